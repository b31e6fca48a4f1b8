"""A provider's own sections of a report, its standing texts, and the pictures in both."""

import uuid

from django.db import models
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from accounts.models import Organisation
from documents.blocks import Raster
from documents.models import StoredFile
from ilc.models.rounds import MAX_TEXT, Round


class TitledText(models.Model):
    id = models.UUIDField(primary_key=True, default=uuid.uuid4)
    title = models.CharField(_("heading"), max_length=120)
    text = models.TextField(_("text"), max_length=MAX_TEXT)  # Markdown
    edition = models.PositiveIntegerField(default=0, help_text="Rises with every save.")

    class Meta:
        abstract = True

    def __str__(self) -> str:
        return self.title


class OwnSection(TitledText):
    """Its place, and whether it is hidden, are in the round's `ReportTexts`."""

    round = models.ForeignKey(Round, models.CASCADE, related_name="own_sections")

    class Meta:
        ordering = ["title", "id"]

    @property
    def key(self) -> str:
        return str(self.id)


class StandingText(TitledText):
    """A section that a provider keeps for its reports. A round takes a copy."""

    provider = models.ForeignKey(Organisation, models.CASCADE, related_name="standing_texts")
    after = models.CharField(
        _("place"), max_length=40, blank=True, help_text="The built-in section that it follows."
    )
    starts_rounds = models.BooleanField(_("every new round starts with it"), default=False)

    class Meta:
        ordering = ["title", "id"]


class TextPicture(models.Model):
    """A picture that a round's texts can show, or else a provider's standing texts."""

    id = models.UUIDField(primary_key=True, default=uuid.uuid4)
    round = models.ForeignKey(Round, models.CASCADE, null=True, related_name="text_pictures")
    provider = models.ForeignKey(
        Organisation, models.CASCADE, null=True, related_name="text_pictures"
    )
    name = models.CharField(max_length=30, help_text="From its checksum, so a copy keeps it.")
    file = models.ForeignKey(StoredFile, models.PROTECT, related_name="+")
    width = models.PositiveIntegerField()
    height = models.PositiveIntegerField()
    added_at = models.DateTimeField(default=timezone.now)

    class Meta:
        ordering = ["added_at", "name"]
        constraints = [
            models.UniqueConstraint(fields=["round", "name"], name="one_picture_in_a_round"),
            models.UniqueConstraint(fields=["provider", "name"], name="one_standing_picture"),
        ]

    def __str__(self) -> str:
        return self.name

    def read(self) -> Raster:
        return Raster(self.file.read(), self.width, self.height)
