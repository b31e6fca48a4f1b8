import uuid

from django.db import models
from django.utils.translation import gettext_lazy as _

from ilc.core.plan import PlannedLoop
from ilc.core.wording import loop_name
from ilc.models.enrolment import Participation
from ilc.models.rounds import Round


class Loop(models.Model):
    """One circulation of a round that has several. A round with a single loop has no row.

    Other tables name a loop by its number, so that 0 serves a round with or without rows.
    """

    id = models.UUIDField(primary_key=True, default=uuid.uuid4)
    round = models.ForeignKey(Round, models.CASCADE, related_name="loops")
    number = models.PositiveSmallIntegerField(help_text="From 0, with no gaps.")
    name = models.CharField(_("name"), max_length=30, help_text=_("Such as A, or Europe."))
    serial_numbers = models.JSONField(
        default=dict, help_text="Of its specimens, by artefact. Loop 0 has the artefacts' own."
    )
    participations = models.ManyToManyField(Participation, related_name="loops")

    class Meta:
        ordering = ["number"]
        constraints = [models.UniqueConstraint(fields=["round", "number"], name="one_loop")]

    def __str__(self) -> str:
        return loop_name(self.name)

    def planned(self) -> PlannedLoop:
        return PlannedLoop(name=self.name, serial_numbers=self.serial_numbers)
