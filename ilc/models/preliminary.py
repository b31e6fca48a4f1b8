import uuid

import msgspec
from django.db import models
from django.urls import reverse
from django.utils import timezone

from accounts.models import User
from documents.blocks import Document
from documents.models import StoredFile
from ilc.core.snapshot import Snapshot
from ilc.models.enrolment import Participation
from ilc.models.retractable import Retractable


class PreliminaryReport(Retractable):
    """One laboratory's provisional scores as they were sent. Taken back, it still locks."""

    id = models.UUIDField(primary_key=True, default=uuid.uuid4)
    participation = models.ForeignKey(
        Participation, models.PROTECT, related_name="preliminary_reports"
    )
    number = models.PositiveIntegerField(help_text="Among the laboratory's.")
    identifier = models.CharField(max_length=70)
    version = models.PositiveIntegerField(help_text="The laboratory's last at the time.")
    issued_by = models.ForeignKey(User, models.PROTECT, related_name="+")
    issued_at = models.DateTimeField(default=timezone.now)
    stored_evaluation = models.TextField(help_text="Of this laboratory's results alone.")
    stored_document = models.TextField()
    pdf = models.ForeignKey(StoredFile, models.PROTECT, related_name="+")

    class Meta:
        ordering = ["participation_id", "number"]
        constraints = [
            models.UniqueConstraint(fields=["participation", "number"], name="one_preliminary")
        ]

    def __str__(self) -> str:
        return self.identifier

    def get_absolute_url(self) -> str:
        return reverse("ilc:preliminary-report", args=[self.participation.round_id, self.id])

    def evaluation(self) -> Snapshot:
        return msgspec.json.decode(self.stored_evaluation, type=Snapshot)

    def document(self) -> Document:
        return msgspec.json.decode(self.stored_document, type=Document)

    @property
    def superseded_by(self) -> str:
        """The identifier of the round's latest report, or else of a later preliminary one."""
        own = self.participation
        later = own.preliminary_reports.filter(number__gt=self.number, taken_back_at=None)
        names = (each.values_list("identifier", flat=True) for each in (own.round.reports, later))
        return next(filter(None, (each.last() for each in names)), "")
