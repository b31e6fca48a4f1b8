"""A round's documents, the attachments that it asks of laboratories, and its report's annexes."""

import uuid

from django.db import models
from django.utils import timezone

from accounts.models import User
from documents.models import StoredFile
from ilc.models.enrolment import Participation
from ilc.models.reports import Report
from ilc.models.retractable import Retractable
from ilc.models.rounds import Round


class RoundDocument(models.Model):
    """Something for everyone on the round to download, such as its protocol."""

    id = models.UUIDField(primary_key=True, default=uuid.uuid4)
    round = models.ForeignKey(Round, models.PROTECT, related_name="documents")
    title = models.CharField(max_length=200)

    class Meta:
        ordering = ["title", "id"]

    def __str__(self) -> str:
        return self.title


class DocumentVersion(Retractable):
    id = models.UUIDField(primary_key=True, default=uuid.uuid4)
    document = models.ForeignKey(RoundDocument, models.PROTECT, related_name="versions")
    number = models.PositiveIntegerField()
    file = models.ForeignKey(StoredFile, models.PROTECT, related_name="+")
    note = models.TextField(blank=True, help_text="What has changed.")
    added_by = models.ForeignKey(User, models.PROTECT, related_name="+")
    added_at = models.DateTimeField(default=timezone.now)

    class Meta:
        ordering = ["-number"]
        constraints = [
            models.UniqueConstraint(fields=["document", "number"], name="one_document_version")
        ]

    def __str__(self) -> str:
        return f"{self.document}, version {self.number}"


class AttachmentRequest(Retractable):
    """Something that each laboratory is to send, such as its uncertainty budget."""

    id = models.UUIDField(primary_key=True, default=uuid.uuid4)
    round = models.ForeignKey(Round, models.PROTECT, related_name="attachment_requests")
    title = models.CharField(max_length=200)
    details = models.TextField(blank=True)
    due = models.DateField(null=True)
    asked_at = models.DateTimeField(default=timezone.now)

    class Meta:
        ordering = ["asked_at", "id"]

    def __str__(self) -> str:
        return self.title


class SentAttachment(Retractable):
    id = models.UUIDField(primary_key=True, default=uuid.uuid4)
    request = models.ForeignKey(AttachmentRequest, models.PROTECT, related_name="sent")
    participation = models.ForeignKey(Participation, models.PROTECT, related_name="attachments")
    file = models.ForeignKey(StoredFile, models.PROTECT, related_name="+")
    sent_by = models.ForeignKey(User, models.PROTECT, related_name="+")
    sent_at = models.DateTimeField(default=timezone.now)

    class Meta:
        ordering = ["sent_at", "id"]

    def __str__(self) -> str:
        return f"{self.request}: {self.participation}"


class Annex(models.Model):
    """An annex of the round's next report."""

    id = models.UUIDField(primary_key=True, default=uuid.uuid4)
    round = models.ForeignKey(Round, models.PROTECT, related_name="annexes")
    number = models.PositiveIntegerField()
    title = models.CharField(max_length=200)
    original = models.ForeignKey(StoredFile, models.PROTECT, related_name="+")
    version = models.ForeignKey(DocumentVersion, models.PROTECT, null=True, related_name="+")
    file = models.ForeignKey(
        StoredFile, models.PROTECT, related_name="+", help_text="Redrawn, as readers get it."
    )
    keeps_text = models.BooleanField(help_text="Otherwise its pages are pictures.")
    sizes = models.JSONField(help_text="Each page's width and height, in points.")
    texts = models.JSONField(help_text="Each page's text, to look for names in.")

    class Meta:
        ordering = ["number"]

    def __str__(self) -> str:
        return self.title

    @property
    def pages(self) -> int:
        return len(self.sizes)


class IssuedAnnex(models.Model):
    """An annex of an issued report, whatever has become of it in the round since."""

    id = models.UUIDField(primary_key=True, default=uuid.uuid4)
    report = models.ForeignKey(Report, models.PROTECT, related_name="annexes")
    number = models.PositiveIntegerField()
    title = models.CharField(max_length=200)
    file = models.ForeignKey(StoredFile, models.PROTECT, related_name="+")

    class Meta:
        ordering = ["number"]

    def __str__(self) -> str:
        return self.title
