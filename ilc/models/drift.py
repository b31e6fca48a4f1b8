from django.db import models
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from ilc.models.retractable import Retractable, StandingManager
from ilc.models.rounds import Artefact, Method, Round


class Replacement(Retractable):
    """Another specimen takes an artefact's place. The original is specimen 0."""

    artefact = models.ForeignKey(Artefact, models.PROTECT, related_name="replacements")
    loop = models.PositiveSmallIntegerField(default=0, db_default=0)
    specimen = models.PositiveSmallIntegerField()
    first_day = models.DateField(
        _("first day of the replacement"),
        help_text=_("Results dated on or after this day are judged against the replacement."),
    )
    serial_numbers = models.CharField(_("its serial numbers"), max_length=200)
    reason = models.TextField(
        _("reason"),
        max_length=2000,
        help_text=_("The report prints this, so do not say where it happened."),
    )

    objects = StandingManager["Replacement"]()
    with_taken_back = models.Manager["Replacement"]()

    class Meta:
        ordering = ["artefact__position", "loop", "specimen"]
        constraints = [
            models.UniqueConstraint(
                fields=["artefact", "loop", "specimen"],
                condition=models.Q(taken_back_at=None),
                name="one_specimen",
            )
        ]

    def __str__(self) -> str:
        return f"{self.artefact}, {self.serial_numbers}"


class MethodChange(models.Model):
    round = models.ForeignKey(Round, models.CASCADE, related_name="method_changes")
    before = models.CharField(max_length=30, choices=Method)
    after = models.CharField(max_length=30, choices=Method)
    reason = models.TextField()
    at = models.DateTimeField(default=timezone.now)

    class Meta:
        ordering = ["id"]

    def __str__(self) -> str:
        return f"{self.before} → {self.after}"
