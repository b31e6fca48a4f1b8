"""Fill a row of the grid from a result that the laboratory has saved in one of the tools."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from django.core.exceptions import ValidationError
from django.utils import timezone
from django.utils.translation import gettext as _

from accounts.saved_results import SavedResult, saved_work
from documents.notation import written
from documents.units import conversion
from documents.values import folded
from ilc.core.entry import ReportedResult
from ilc.core.plan import MAX_REPLICATES, Plan, PlannedMeasurand, Reporting
from ilc.core.result_wording import stated_result
from ilc.models.enrolment import Participation
from ilc.results.forms import VALUE_COLUMNS, cells_of
from ilc.rounds.access import Access
from metrology.sigma_pt import mass_fraction

MAX_OFFERED = 200  # of each kind of work, the latest first


@dataclass
class Offer:
    """The laboratory's saved work by kind, and the results of the one that is open."""

    work: list[tuple[str, list[tuple[str, str]]]] = field(default_factory=list)
    opened: str = ""
    title: str = ""
    results: dict[str, SavedResult] = field(default_factory=dict)

    @property
    def choices(self) -> list[tuple[str, str]]:
        return [(key, _named(result)) for key, result in self.results.items()]


def _named(result: SavedResult) -> str:
    U = f" ± {written(result.U)}" if result.U else ""
    return f"{result.sample}, {result.quantity}: {written(result.value)}{U} {result.unit}"


def offer_to(access: Access, participation: Participation, plan: Plan, opened: str) -> Offer:
    """Offer only the reporting laboratory's own work, and only to its own members."""
    offer = Offer()
    if participation not in access.own or plan.reports_errors:  # the tools save values
        return offer
    for source, work in saved_work(access.user, participation.laboratory):
        listed = []
        for id, title, saved_at in work.values_list("id", "title", "saved_at")[:MAX_OFFERED]:
            key = f"{source.key}:{id}"
            listed.append((key, f"{title} ({timezone.localdate(saved_at)})"))
            if key == opened:
                saved = work.get(id=id)
                offer.opened, offer.title = key, title
                # With the edition in the key, nothing is filled in but what was shown.
                offer.results = {
                    f"{id}:{saved.edition}:{each.key}": each for each in source.results_of(saved)
                }
        if listed:
            offer.work.append((source.label, listed))
    return offer


def converted(
    result: SavedResult, measurand: PlannedMeasurand, reporting: Reporting
) -> ReportedResult:
    """Give a saved result in the measurand's unit, or raise ValidationError."""
    names = {"quantity": result.quantity, "name": measurand.name, "unit": result.unit}
    if re.search(result.unlike, measurand.name, re.IGNORECASE):
        refusal = _("This saved result is %(quantity)s, but the round asks for “%(name)s”.")
        raise ValidationError(refusal % names)
    step = conversion(result.unit, measurand.unit)
    if not (step and mass_fraction(measurand.unit)):
        refusal = _(
            "The saved result is in %(unit)s, and cannot be converted: the unit of “%(name)s” is "
            "not one of mass fraction, such as %% or mg/kg."
        )
        raise ValidationError(refusal % names)
    are_wanted = reporting.replicates > 1 and 1 < len(result.replicates) <= MAX_REPLICATES
    listed = {folded(name): name for name in reporting.methods}
    return ReportedResult(
        measurand=measurand.id,
        values=[step(x) for x in (result.replicates if are_wanted else [result.value])],
        U=result.U and step(result.U),
        k=result.k,
        method=listed.get(folded(result.method), result.method),
    )


def fill(typed: Mapping[str, Any], offer: Offer, plan: Plan) -> tuple[dict[str, str], list[str]]:
    """Give the cells that change and what to tell the user, or raise ValidationError."""
    result = offer.results.get(typed.get("saved_result", ""))
    measurand = next((m for m in plan.measurands if m.id == typed.get("saved_for")), None)
    if typed.get("saved_result") and not result:
        raise ValidationError(_("That saved work has changed. Choose its result again."))
    if not (result and measurand):
        raise ValidationError(_("Choose a saved result, and the measurand that it is for."))
    reporting = plan.reporting
    measured = converted(result, measurand, reporting)
    name = plan.names()[measurand.id]
    row = [cell for c in [*VALUE_COLUMNS, "U"] if (cell := f"{c}_{measurand.id}") in typed]
    if any(typed[cell].strip() for cell in row) and not typed.get("saved_replaces"):
        refusal = _("%(name)s has numbers already. Tick the box if they are to be replaced.")
        raise ValidationError(refusal % {"name": name})
    cells = dict.fromkeys(row, "") | cells_of(measured)
    names = {"name": name, "saved": _named(result), "title": offer.title, "from": result.unit}
    names |= {"to": measurand.unit, "result": stated_result(measured, measurand.unit)}
    said = [_("%(name)s is filled in from “%(title)s” (%(saved)s).") % names]
    if result.unit != measurand.unit:
        said.append(
            _("It was converted from %(from)s to %(to)s, as a mass fraction: %(result)s.") % names
        )
    if len(measured.values) < len(result.replicates):
        mean = _("The mean of its %(count)d replicates was taken.")
        said.append(mean % {"count": len(result.replicates)})
    if not result.U:
        said.append(_("The saved result has no uncertainty."))
    if typed.get(method := f"method_{measurand.id}", "").strip():
        cells[method] = typed[method]
        said.append(_("The method that was typed is kept."))
    elif reporting.methods and measured.method not in ("", *reporting.methods):
        unlisted = _(
            "“%(method)s” is not on the round’s list. If it is one of these, choose that, so that "
            "your result is grouped with its like: %(listed)s."
        )
        said.append(unlisted % {"method": measured.method, "listed": "; ".join(reporting.methods)})
    return cells, said + result.remarks
