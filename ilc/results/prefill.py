"""Fill a row of the grid from a result that the laboratory has saved in one of the tools."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _

from accounts.saved_results import MAX_OFFERED, Listed, Opened, SavedResult, listed_work, open_work
from documents.notation import written
from documents.units import conversion
from documents.values import folded
from ilc.core.entry import ReportedResult
from ilc.core.plan import MAX_REPLICATES, Plan, PlannedMeasurand, Reporting
from ilc.core.result_wording import stated_result
from ilc.models.enrolment import Participation
from ilc.models.saved_work import KeptCmc
from ilc.results.forms import VALUE_COLUMNS, cells_of
from ilc.results.saved.cmc import kept_by, with_standing
from ilc.rounds.access import Access
from metrology.sigma_pt import mass_fraction

__all__ = ["MAX_OFFERED", "Offer", "converted", "fill", "offer_to"]


@dataclass
class Offer:
    """The laboratory's saved work by kind, and the results of the one that is open."""

    work: Listed = field(default_factory=list)
    opened: str = ""
    title: str = ""
    results: dict[str, SavedResult] = field(default_factory=dict)
    edition: Opened | None = None
    kept: list[KeptCmc] = field(default_factory=list)

    @property
    def choices(self) -> list[tuple[str, str]]:
        return [(key, _named(result)) for key, result in self.results.items()]

    @property
    def caption(self) -> str:
        return self.edition.caption if self.edition else self.title

    @property
    def is_budget(self) -> bool:
        return bool(self.edition and self.edition.source.has_points)

    def origin(self, result: SavedResult, meaning: str = "") -> str:
        """Give the hidden cell by which a row remembers where it came from."""
        return f"{self.edition.key}|{meaning}|{result.key}" if self.edition else ""


def _named(result: SavedResult) -> str:
    U = f" ± {written(result.U)}" if result.U else ""
    name = ", ".join(filter(None, [result.sample, result.quantity]))
    return f"{name}: {written(result.value)}{U} {result.unit}".strip()


def offer_to(
    access: Access,
    participation: Participation,
    plan: Plan,
    opened: str,
    budgets_only: bool = False,
) -> Offer:
    """Offer only the reporting laboratory's own work, and only to its own members."""
    if participation not in access.own:
        return Offer()
    user, laboratory = access.user, participation.laboratory
    budgets_only = budgets_only or plan.reports_errors  # the other tools save values
    offer = Offer(listed_work(user, laboratory, budgets_only))
    found = open_work(user, laboratory, opened)
    if not found or (budgets_only and not found.source.has_points):
        return offer
    saved = found.saved
    offer.opened, offer.title, offer.edition = opened, saved.title, found
    # With the edition in the key, nothing is filled in but what was shown.
    offer.results = {f"{saved.id}:{saved.edition}:{each.key}": each for each in found.results}
    offer.kept = list(with_standing(kept_by(laboratory)))
    if not any(key == opened for _kind, listed in offer.work for key, _name in listed):
        offer.work.insert(0, (_("Open now"), [(opened, found.caption)]))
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
    if not (result and measurand) or offer.is_budget:
        raise ValidationError(_("Choose a saved result, and the measurand that it is for."))
    reporting = plan.reporting
    measured = converted(result, measurand, reporting)
    name = plan.names()[measurand.id]
    row = [cell for c in [*VALUE_COLUMNS, "U"] if (cell := f"{c}_{measurand.id}") in typed]
    if any(typed[cell].strip() for cell in row) and not typed.get("saved_replaces"):
        refusal = _("%(name)s has numbers already. Tick the box if they are to be replaced.")
        raise ValidationError(refusal % {"name": name})
    cells = dict.fromkeys(row, "") | cells_of(measured)
    cells[f"origin_{measurand.id}"] = offer.origin(result)
    names = {"name": name, "saved": _named(result), "work": offer.caption, "from": result.unit}
    names |= {"to": measurand.unit, "result": stated_result(measured, measurand.unit)}
    said = [_("%(name)s is filled in from %(work)s, with %(saved)s.") % names]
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
