import uuid

from django.db import models

from accounts.models import Organisation, User

MAX_REASON = 300


class Edition(models.Model):
    """A piece of work as it was once saved. It outlives the work, which can so be restored."""

    id = models.UUIDField(primary_key=True, default=uuid.uuid4)
    organisation = models.ForeignKey(Organisation, models.PROTECT, related_name="+")
    kind = models.CharField(max_length=100, help_text="The label of the work's model.")
    work_id = models.UUIDField()
    edition = models.PositiveIntegerField(help_text="Counted from 0.")
    title = models.CharField(max_length=200)
    state = models.JSONField()
    reason = models.CharField(max_length=MAX_REASON, blank=True)
    saved_by = models.ForeignKey(User, models.PROTECT, related_name="+")
    saved_at = models.DateTimeField()
    approved_by = models.ForeignKey(User, models.PROTECT, null=True, related_name="+")
    approved_at = models.DateTimeField(null=True)
    approved_version = models.CharField(max_length=40, blank=True, help_text="Of Ringtrial.")
    approved_for = models.TextField(blank=True, help_text="The organisation's name at the time.")
    withdrawn_by = models.ForeignKey(User, models.PROTECT, null=True, related_name="+")
    withdrawn_at = models.DateTimeField(null=True)
    withdrawal_reason = models.CharField(max_length=MAX_REASON, blank=True)
    # On the last edition only.
    deleted_by = models.ForeignKey(User, models.PROTECT, null=True, related_name="+")
    deleted_at = models.DateTimeField(null=True)

    class Meta:
        ordering = ["-edition"]
        constraints = [models.UniqueConstraint(fields=["work_id", "edition"], name="edition_once")]

    def __str__(self) -> str:
        return f"{self.title} ({self.number})"

    @property
    def number(self) -> int:
        """The number that pages and documents give it."""
        return self.edition + 1

    @property
    def is_approved(self) -> bool:
        return self.approved_at is not None and self.withdrawn_at is None
