"""Fill rows of the grid from the points of a saved budget."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from decimal import Decimal
from typing import Any

from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _

from accounts.saved_results import SavedCmc, SavedResult
from documents.notation import typed, written
from documents.units import conversion, convert
from documents.values import BadValue, parse_typed_number
from ilc.core.entry import as_reported
from ilc.core.figures import Figure, converted, is_own_unit
from ilc.core.plan import Plan, PlannedMeasurand
from ilc.results.forms import VALUE_COLUMNS
from ilc.results.prefill import Offer
from ilc.results.saved.cmc import caution_of, figure_for, formula_of
from ilc.results.saved.matching import distance
from ilc.results.saved.units import in_result_unit

U_ONLY = "uncertainty"


def meanings(plan: Plan) -> dict[str, str]:
    """Name what a budget's result can be to this round. Its model does not tell."""
    U_only = {U_ONLY: _("Take U and k only; I type the results")}
    if not plan.reports_errors:
        return {"value": _("The measured value")} | U_only
    return {
        "error": _("The error: the indication minus the true value"),
        "correction": _("The correction: the true value minus the indication"),
        "indication": _("The indication: the error is this minus the nominal value"),
        "true": _("The true value: the error is the nominal value minus this"),
    } | U_only


def floors(offer: Offer) -> dict[str, tuple[str, SavedCmc]]:
    """Give the CMCs that U can be raised to, each with its name, by key."""
    own = {f"own:{r.quantity}": r.cmc for r in offer.results.values() if r.cmc}
    found = {key: (_("This budget’s CMC"), cmc) for key, cmc in own.items()}
    return found | {str(kept.id): (kept.title, formula_of(kept)) for kept in offer.kept}


def figures(
    result: SavedResult, measurand: PlannedMeasurand, meaning: str
) -> tuple[Decimal | None, Decimal]:
    """Give the value, which at a point is an error, and U in the round's unit. Raises BadValue."""
    if not result.U:
        raise BadValue(_("The budget gives no U."))
    U = in_result_unit(result.U, result.unit, measurand, "uncertainty")
    if meaning == U_ONLY:
        return None, U
    if meaning in ("indication", "true") and measurand.nominal is not None:
        reading = convert(result.value, result.unit or measurand.unit, measurand.unit)
        error = converted(Figure(reading - measurand.nominal, measurand.unit), measurand, "result")
        if not result.unit:
            U = converted(Figure(U, measurand.unit), measurand, "uncertainty")
        return as_reported(error, "correction" if meaning == "true" else "error"), U
    value = in_result_unit(result.value, result.unit, measurand, "result", result.is_difference)
    return as_reported(value, meaning), U


@dataclass
class _Filling:
    """The cells that change, and what to tell the user."""

    form: Mapping[str, Any]
    plan: Plan
    chosen: dict[str, SavedResult]  # by measurand
    meaning: str
    floor: SavedCmc | None
    cells: dict[str, str] = field(default_factory=dict)
    said: list[str] = field(default_factory=list)
    at_cmc: set[str] = field(default_factory=set)

    def text(self, column: str, id: str) -> str:
        return str(self.form.get(f"{column}_{id}", "")).strip()

    @property
    def others(self) -> list[str]:
        return [each.id for each in self.plan.measurands if each.id not in self.chosen]

    def settle_sign(self) -> str:
        """Say whether the grid holds errors or corrections, choosing only for an empty one."""
        if not self.plan.reports_errors or self.meaning == U_ONLY:
            return "error"
        if (sign := self.form.get("reported_as")) not in ("error", "correction"):
            if any(self.text("value", id) for id in self.others):
                message = _(
                    "Say above whether the figures that you typed are errors or corrections."
                )
                raise ValidationError(message)
            sign = "correction" if self.meaning == "correction" else "error"
            self.cells["reported_as"] = sign
        if {sign, self.meaning} == {"error", "correction"}:
            self.said.append(_("The signs are reversed, to agree with what this form reports."))
        return str(sign)

    def settle_coverage(self) -> None:
        """The form has one coverage probability, which counts wherever k is not 2."""
        stated = {each.coverage for each in self.chosen.values() if each.k != 2}
        wanted = typed(coverage) if (coverage := next(iter(stated), None)) else ""
        if not stated or wanted == str(self.form.get("coverage", "")).strip():
            return
        if any(self.text("U", id) and self.text("k", id) != "2" for id in self.others):
            message = _(
                "The form takes one coverage probability, and other rows whose k is not 2 do not "
                "have the budget’s. Empty those rows, or change the coverage probability."
            )
            raise ValidationError(message)
        self.cells["coverage"] = wanted

    def _raised(self, U: Decimal, measurand: PlannedMeasurand, value: Decimal | None) -> Decimal:
        if not self.floor:
            return U
        if value is None and measurand.nominal is None and self.text("value", measurand.id):
            value = parse_typed_number(self.text("value", measurand.id), measurand.unit)
        if (cmc := figure_for(self.floor, measurand, value)) < U:
            return U
        self.at_cmc.add(measurand.id)
        return cmc

    def _mind_cmc(
        self, cmc: SavedCmc, measurand: PlannedMeasurand, value: Decimal | None, U: Decimal
    ) -> None:
        """A formula that covers every U lies above most, which a report would call not allowed."""
        text = _(
            "If you mean to state this budget’s CMC, fill in again with “Raise U to a CMC”: its "
            "formula lies above some of these uncertainties."
        )
        with suppress(BadValue):
            self.said += [text] if figure_for(cmc, measurand, value) > U else []

    def row(self, measurand: PlannedMeasurand, name: str, sign: str) -> None:
        result, id = self.chosen[measurand.id], measurand.id
        value, own_U = figures(result, measurand, self.meaning)
        U = self._raised(own_U, measurand, value)
        columns = ["U"] if value is None else ["U", *VALUE_COLUMNS]
        if any(self.text(c, id) for c in columns) and not self.form.get("saved_replaces"):
            raise BadValue(_("It has numbers already. Tick the box if they are to be replaced."))
        row = {column: "" for column in columns if f"{column}_{id}" in self.form}
        row |= {"U": typed(U), "k": typed(result.k)}
        if value is not None:
            row["value"] = typed(as_reported(value, sign))
        if f"dof_{id}" in self.form:
            row["dof"] = typed(result.dof) if result.dof else ""
        self.cells |= {f"{column}_{id}": text for column, text in row.items()}
        words = {"name": name, "point": result.sample, "from": result.unit}
        words |= {"to": measurand.result_unit, "U": written(U), "own": written(own_U)}
        if distance(result, measurand):
            self.said.append(_("%(name)s takes the budget’s point “%(point)s”.") % words)
        if own_U != U:
            self.said.append(_("%(name)s: U is raised from %(own)s to the CMC, %(U)s.") % words)
        if not result.unit and measurand.result_unit:
            self.said.append(_("The budget has no unit, and is taken to be in the round’s."))
        elif not is_own_unit(result.unit, measurand, "result"):
            self.said.append(_("The figures are converted from %(from)s to %(to)s.") % words)
        step = conversion(result.unit, measurand.unit, difference=result.is_difference)
        if step and step.offset and self.meaning == "value":
            self.said.append(_("The result is taken as a temperature, and not as a difference."))
        self.said += [_("The budget warns: %(text)s") % {"text": each} for each in result.remarks]
        if result.cmc and not self.floor:
            self._mind_cmc(result.cmc, measurand, value, U)

    def settle_cmc(self) -> None:
        with_U = {*self.chosen, *(id for id in self.others if self.text("U", id))}
        if self.floor and self.at_cmc == with_U:
            self.cells["is_cmc"] = "on"
        elif self.form.get("is_cmc"):
            self.said.append(_("The form still says that your uncertainties are your CMC."))


def fill_from_budget(
    form: Mapping[str, Any], offer: Offer, plan: Plan
) -> tuple[dict[str, str], list[str]]:
    """Give the cells that change and what to tell the user. If any row is refused, none changes."""
    names = plan.names()
    keys = {id: key for id in names if (key := form.get(f"point_{id}"))}
    if not set(keys.values()) <= offer.results.keys():
        raise ValidationError(_("That saved work has changed. Check its points again."))
    if not keys:
        raise ValidationError(_("Choose a point of the budget for at least one row."))
    if (meaning := form.get("saved_meaning", "")) not in meanings(plan):
        raise ValidationError(_("Say what the budget’s result is. Its sign depends on that."))
    floor = floors(offer).get(form.get("saved_floor", ""))
    if form.get("saved_floor") and not floor:
        raise ValidationError(_("That CMC is no longer there. Choose again."))
    chosen = {id: offer.results[key] for id, key in keys.items()}
    filling = _Filling(form, plan, chosen, meaning, floor[1] if floor else None)
    sign, faults = filling.settle_sign(), dict[str, list[str]]()
    filling.settle_coverage()
    for measurand in (each for each in plan.measurands if each.id in chosen):
        try:
            filling.row(measurand, names[measurand.id], sign)
        except BadValue as error:
            faults.setdefault(str(error), []).append(names[measurand.id])
    if faults:
        raise ValidationError([f"{'; '.join(rows)}: {cause}" for cause, rows in faults.items()])
    filling.settle_cmc()
    for kept in offer.kept:
        if str(kept.id) == form.get("saved_floor") and (caution := caution_of(kept)):
            words = {"name": kept.title, "caution": caution}
            filling.said.append(_("The kept CMC “%(name)s”: %(caution)s") % words)
    origins = {f"origin_{id}": offer.origin(each, meaning) for id, each in chosen.items()}
    lead = _("Filled in from %(work)s: %(rows)s.")
    lead %= {"work": offer.caption, "rows": "; ".join(names[id] for id in chosen)}
    return filling.cells | origins, [lead, *dict.fromkeys(filling.said)]
