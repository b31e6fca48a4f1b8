"""What a laboratory adds to its record: rounds of other providers, and its participation plan."""

import datetime
import re
from typing import Any
from uuid import UUID

import msgspec
from django.core.exceptions import ValidationError
from django.db import models, transaction
from django.urls import reverse
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from accounts.models import Organisation
from accounts.owned import Owned
from ilc.core.entered import EnteredResult

MAX_ENTERED_ROUNDS = 500


def name_key(name: str) -> list[str]:
    """Reduce a name to its words and numbers, so that “PT 2024/1” is “pt2024-1”."""
    return re.findall(r"\d+|[^\W\d_]+", name.casefold())


def lock_record(laboratory_id: UUID) -> None:
    """Make changes to one laboratory's record wait for each other."""
    Organisation.objects.select_for_update(no_key=True).get(id=laboratory_id)


class AttachedReport(msgspec.Struct, frozen=True):
    """A stored file. The work names it, so each edition keeps the files that it had."""

    id: UUID
    name: str
    size: int
    sha256: str


class EnteredRound(Owned):
    """A round of another provider, as the laboratory itself has copied it from the report."""

    provider = models.CharField(max_length=200)
    scheme = models.CharField(max_length=200, blank=True)
    date = models.DateField()
    content = models.JSONField()
    files = models.JSONField(default=list)

    KIND = _("Round of another provider")
    LABELS = {
        "title": _("round"),
        "provider": _("provider"),
        "scheme": _("scheme"),
        "results": _("row"),
        "name": _("measurand or point"),
        "stated_quantity": _("quantity"),
        "unit": _("unit"),
        "censored": _("limit"),
        "value": _("result"),
        "assigned": _("assigned value"),
        "U_assigned": _("U of the assigned value"),
        "sigma_pt": "σₚₜ",
        "kind": _("kind of score"),
        "score": _("score"),
        "stated_verdict": _("verdict"),
        "files": _("report"),
        **dict.fromkeys(["id", "size", "sha256"]),
    }

    class Meta:
        ordering = ["date", "title", "id"]

    def save(self, *args: Any, **options: Any) -> None:
        """Refuse a repeat here, since restoring and going back to an edition can make one too."""
        with transaction.atomic():
            lock_record(self.organisation_id)
            self._check_against_others()
            super().save(*args, **options)

    def _check_against_others(self) -> None:
        others = EnteredRound.objects.filter(organisation=self.organisation_id).exclude(id=self.id)
        if others.count() >= MAX_ENTERED_ROUNDS:
            message = gettext("A laboratory can enter up to %(limit)d rounds.")
            raise ValidationError(message % {"limit": MAX_ENTERED_ROUNDS})
        for other in others.filter(date__year=self.date.year):
            has_same_figures = other.date == self.date and other._figures() == self._figures()
            if other._names() == self._names() or (has_same_figures and self._figures()):
                message = gettext(
                    "Your laboratory has entered this round already, as “%(title)s” of "
                    "%(provider)s, dated %(date)s. Correct that entry instead. If this is "
                    "another round, give it a name of its own."
                )
                raise ValidationError(message % vars(other), code="repeat")

    def _names(self) -> list[list[str]]:
        return [name_key(each) for each in (self.provider, self.scheme, self.title)]

    def _figures(self) -> set[tuple[object, ...]]:
        scored = (each for each in self.results() if each.score is not None)
        return {(each.name.casefold(), each.value, each.score) for each in scored}

    @classmethod
    def page_for(cls, address: UUID) -> str:
        return reverse("ilc:entered-round", args=[address])

    def prepare_copy(self) -> None:
        raise ValidationError(gettext("A round cannot be copied, since it would count twice."))

    @property
    def name(self) -> str:
        return " ".join(filter(None, [self.scheme, self.title]))

    def results(self) -> list[EnteredResult]:
        return msgspec.convert(self.content["results"], list[EnteredResult])

    def reports(self) -> list[AttachedReport]:
        return msgspec.convert(self.files, list[AttachedReport])


class Area(msgspec.Struct, frozen=True, kw_only=True):
    """Work that one round can stand for. Add fields with defaults, and never remove one."""

    id: UUID
    name: str
    months: int
    quantities: list[str] = []  # a round with a score for one of these counts
    also_counted: list[UUID] = []  # rounds of this site, or entered ones
    not_counted: list[UUID] = []
    first_due: datetime.date | None = None  # while no round counts
    remark: str = ""


class ParticipationPlan(Owned):
    content = models.JSONField()

    KIND = _("Participation plan")
    LABELS = {
        "areas": _("area"),
        "id": None,
        "name": _("name"),
        "months": _("months between rounds"),
        "quantities": _("quantity"),
        "also_counted": _("round that also counts"),
        "not_counted": _("round that does not count"),
        "first_due": _("first round due"),
        "remark": _("remark"),
    }

    class Meta(Owned.Meta):
        constraints = [models.UniqueConstraint(fields=["organisation"], name="one_plan")]

    @classmethod
    def page_for(cls, address: UUID) -> str:
        return reverse("ilc:participation-plan-edition", args=[address])

    def prepare_copy(self) -> None:
        raise ValidationError(gettext("A laboratory has one plan, so it cannot be copied."))

    def areas(self) -> list[Area]:
        return msgspec.convert(self.content["areas"], list[Area])
