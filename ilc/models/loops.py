import uuid
from collections.abc import Iterable

from django.core.exceptions import ValidationError
from django.db import models
from django.utils.translation import gettext_lazy as _

from ilc.core.plan import PlannedLoop
from ilc.core.wording import loop_name
from ilc.models.enrolment import Participation
from ilc.models.rounds import Artefact, Round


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

    def serials_of(self, artefact: Artefact) -> str:
        """Give the serial numbers of its original specimen."""
        if not self.number:
            return artefact.serial_numbers
        return self.serial_numbers.get(str(artefact.id), "")

    def planned(self, artefacts: Iterable[Artefact] = ()) -> PlannedLoop:
        serials = {str(each.id): self.serials_of(each) for each in artefacts}
        later = {str(each.id): each.replaced_by(self.number) for each in artefacts}
        return PlannedLoop(
            name=self.name,
            serial_numbers={id: text for id, text in serials.items() if text},
            replacements={id: own for id, own in later.items() if own and self.number},
        )


def loop_names(round: Round) -> list[str]:
    """Name the loops in the order of their numbers. A single loop has the empty name."""
    return list(round.loops.values_list("name", flat=True)) or [""]


def checked_loop(round: Round, loop: int) -> str:
    """Give a loop's name, or refuse a number that the round does not have."""
    if loop not in range(len(names := loop_names(round))):
        refusal = _("The round has no such loop. Its loops are numbered from 0 to %(last)d.")
        raise ValidationError({"loop": refusal % {"last": len(names) - 1}})
    return names[loop]


def laboratories_in(round: Round, loop: int) -> models.QuerySet[Participation]:
    """Find a loop's laboratories, whatever their status. A single loop has them all."""
    everyone = round.participations.all()
    return everyone.filter(loops__number=loop) if round.loops.exists() else everyone
