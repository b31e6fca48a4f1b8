"""What a laboratory brings to rounds from its own records. Only its members may read these."""

import uuid
from functools import cached_property

import msgspec
from django.db import models
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from accounts.editions.models import Edition
from accounts.models import Organisation, User
from accounts.saved_results import SavedResult
from documents.models import ReportedNumberField
from ilc.models.measurands import Measurand
from ilc.models.submissions import PendingSubmission


class ResultOrigin(models.Model):
    """The edition of saved work from which one result was filled in."""

    pending = models.ForeignKey(PendingSubmission, models.CASCADE, related_name="origins")
    measurand = models.ForeignKey(Measurand, models.CASCADE, related_name="+")
    work = models.CharField(max_length=60, help_text="The kind of work, and its edition's id.")
    caption = models.TextField(help_text="Its title, edition and approval at the time.")
    is_draft = models.BooleanField()
    meaning = models.CharField(max_length=20, blank=True, help_text="What its value was taken as.")
    stored_result = models.JSONField(help_text="A copy, since a draft may be deleted.")
    value = ReportedNumberField(null=True, help_text="As filled in; at a point, as an error.")
    U = ReportedNumberField(null=True, help_text="The work's own, in the round's unit.")

    class Meta:
        ordering = ["measurand__artefact__position", "measurand__position"]
        constraints = [models.UniqueConstraint(fields=["pending", "measurand"], name="one_origin")]

    def __str__(self) -> str:
        return self.caption

    @cached_property
    def result(self) -> SavedResult:
        return msgspec.convert(self.stored_result, SavedResult)


class KeptCmc(models.Model):
    """One line of a laboratory's scope, kept to be offered in its later rounds."""

    class Form(models.TextChoices):
        CONSTANT = "constant", _("A constant: a")
        PROPORTIONAL = "proportional", _("A share of the value: b·|x|")
        LINEAR = "linear", _("Their sum: a + b·|x|")
        QUADRATURE = "quadrature", _("Their root sum of squares: √(a² + (b·x)²)")

    id = models.UUIDField(primary_key=True, default=uuid.uuid4)
    organisation = models.ForeignKey(Organisation, models.CASCADE, related_name="+")
    title = models.CharField(max_length=200)
    form = models.CharField(max_length=20, choices=Form)
    a = ReportedNumberField()
    b = ReportedNumberField()
    unit = models.CharField(max_length=60, blank=True)
    unit_of_x = models.CharField(max_length=60, blank=True)
    low = ReportedNumberField()
    high = ReportedNumberField()
    origin = models.TextField(blank=True, help_text="The budget's edition, unless it was typed.")
    edition = models.ForeignKey(Edition, models.SET_NULL, null=True, related_name="+")
    saved_by = models.ForeignKey(User, models.PROTECT, related_name="+")
    saved_at = models.DateTimeField(default=timezone.now)

    class Meta:
        ordering = ["title", "saved_at"]

    def __str__(self) -> str:
        return self.title
