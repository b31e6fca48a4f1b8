import uuid
from typing import cast

import msgspec
from django.db import models
from django.utils import timezone

from accounts.models import User
from documents.models import ReportedNumberField
from ilc.core import wording
from ilc.core.given import Given, GivenKind
from ilc.core.inputs import StudiedItem, Study, StudyKind
from ilc.models.enrolment import Participation
from ilc.models.measurands import Measurand
from ilc.models.submissions import Result


class LeftOut(models.Model):
    """A result that has no part in the statistics. As a rule it is still scored."""

    participation = models.ForeignKey(Participation, models.PROTECT, related_name="left_out")
    measurand = models.ForeignKey(Measurand, models.PROTECT, related_name="left_out")
    result = models.ForeignKey(
        Result, models.PROTECT, related_name="+", help_text="As it stood at the time."
    )
    measurement = models.PositiveSmallIntegerField(
        default=0, db_default=0, help_text="One of the laboratory's several, or 0 for all."
    )
    reason = models.TextField()
    is_scored = models.BooleanField(default=True)

    class Meta:
        constraints = [
            models.UniqueConstraint(
                fields=["participation", "measurand", "measurement"], name="left_out_once"
            )
        ]

    def __str__(self) -> str:
        return f"{self.participation}, {self.measurand}"


class _Entered(models.Model):
    """Never edited: a correction supersedes it."""

    id = models.UUIDField(primary_key=True, default=uuid.uuid4)
    entered_by = models.ForeignKey(User, models.PROTECT, related_name="+")
    entered_at = models.DateTimeField(default=timezone.now)
    reason = models.TextField(blank=True, help_text="For a correction.")
    superseded = models.BooleanField(default=False)

    class Meta:
        abstract = True


class GivenValue(_Entered):
    """A value that does not come from the participants."""

    measurand = models.ForeignKey(Measurand, models.PROTECT, related_name="given")
    kind = models.CharField(max_length=20, choices=wording.given_names)
    value = ReportedNumberField()
    U = ReportedNumberField()
    k = ReportedNumberField()
    coverage = ReportedNumberField(null=True, help_text="Of U in per cent, if stated.")
    certificate = models.CharField(max_length=200, blank=True)

    class Meta:
        constraints = [
            models.UniqueConstraint(
                fields=["measurand", "kind"], condition=models.Q(superseded=False), name="one_given"
            )
        ]

    def __str__(self) -> str:
        return f"{self.measurand}, {self.get_kind_display()}"

    def given(self) -> Given:
        kind = cast(GivenKind, self.kind)
        return Given(
            kind=kind,
            value=self.value,
            U=self.U,
            k=self.k,
            certificate=self.certificate,
            coverage=self.coverage,
        )


class ItemStudy(_Entered):
    measurand = models.ForeignKey(Measurand, models.PROTECT, related_name="studies")
    kind = models.CharField(max_length=20, choices=wording.study_names)
    items = models.JSONField(help_text="Each a StudiedItem, with its numbers as text.")
    note = models.TextField(blank=True)

    class Meta:
        constraints = [
            models.UniqueConstraint(
                fields=["measurand", "kind"], condition=models.Q(superseded=False), name="one_study"
            )
        ]

    def __str__(self) -> str:
        return f"{self.measurand}, {self.get_kind_display()}"

    def study(self) -> Study:
        items = msgspec.convert(self.items, list[StudiedItem])
        return Study(kind=cast(StudyKind, self.kind), items=items, note=self.note)
