"""A budget's points and its CMC, offered for reporting in a round."""

import math
from contextlib import suppress
from decimal import Decimal

from django.utils.translation import gettext as _

from accounts.saved_results import Contribution, SavedCmc, SavedResult
from budgets.general.calculation import calculate
from budgets.general.checking import Checked, check
from budgets.general.models import SavedBudget
from budgets.general.points import PointResult, abscissa, calculate_points, capability
from budgets.general.unit_algebra import is_difference_by_unit
from budgets.general.wording import beside, source_name
from documents.problems import Refused
from documents.units.dimensions import is_understood
from documents.values import BadValue, parse_typed_number, unit_in
from metrology.coverage import is_at_95
from metrology.rounding import round_half_away

_AS_GOOD_AS_INFINITE = 1e6  # degrees of freedom


def _nominal(point: PointResult, against: str, given: set[str]) -> tuple[Decimal | None, str]:
    """Read it from a `given` name such as "20 °C", or else take the quantity that is varied."""
    if not point.name:
        return None, ""
    with suppress(BadValue):
        if point.name in given and (unit := unit_in(point.name)) and is_understood(unit):
            return parse_typed_number(point.name, unit), unit
    return Decimal(f"{point.value_of(against):.12g}"), point.unit_of(against)


def _contributions(point: PointResult) -> list[Contribution]:
    inputs, found = point.checked.file.inputs, []
    for each in point.gum.contributions:
        name, about = source_name(each, point.gum), inputs[each.input].description
        found.append(
            Contribution(f"{name} ({about})" if about else name, each.contribution, each.share)
        )
    return found


def _on_monte_carlo(saved: SavedBudget, checked: Checked) -> dict[str, list[str]]:
    """Warn, for each result, where the budget does not stand by the ±U that a round takes."""
    warning = _("A round takes ±U with k, which Monte Carlo does not validate for this budget.")
    if checked.file.statement not in ("", "gum"):
        other = _(
            "A round takes ±U with k by the law of propagation, and not the budget’s statement."
        )
        return {name: [other] for name in checked.model.outputs}
    return {
        each.name: [warning]
        for each in calculate(checked, saved.trials()).results
        if each.validation and each.validation.verdict == "not validated"
    }


def _result(
    key: str,
    point: PointResult,
    nominal: tuple[Decimal | None, str],
    cmc: SavedCmc | None,
    remarks: list[str],
) -> SavedResult:
    probability, dof = point.checked.probability, point.gum.dof
    at, at_unit = nominal
    return SavedResult(
        key=key,
        sample=point.name,
        quantity=point.result,
        unit=point.unit,
        value=beside(point.value, point.U),
        replicates=[],
        U=beside(point.U, point.U) if point.U else None,
        k=round_half_away(point.k, 2) if probability else Decimal(f"{point.k:g}"),
        method="",
        unlike="(?!)",
        remarks=remarks,
        at=at,
        at_unit=at_unit,
        is_difference=bool(is_difference_by_unit(point.unit)),
        coverage=Decimal(f"{100 * probability:.6g}") if probability and dof else None,
        dof=round_half_away(dof, 1) if dof and dof < _AS_GOOD_AS_INFINITE else None,
        u=point.u,
        contributions=_contributions(point),
        is_correlated=not math.isclose(point.gum.correlation_share, 0, abs_tol=1e-9),
        cmc=cmc,
    )


def _can_be_cmc(results: list[PointResult]) -> bool:
    """A CMC is stated over a range, and at about 95 %."""
    return len(results) > 1 and all(
        is_at_95(each.k, (p := each.checked.probability) and round(100 * p, 6)) for each in results
    )


def budget_results(saved: SavedBudget) -> list[SavedResult]:
    """Give each result at each point, rounded as the budget states it. Unfinished work has none."""
    try:
        checked = check(saved.file())
    except Refused:
        return []
    points, doubts, found = calculate_points(checked), _on_monte_carlo(saved, checked), []
    given = {point.name for point in checked.file.points}
    for name, results in points.results.items():
        covered = capability(points, name) if _can_be_cmc(results) else None
        cmc = SavedCmc(covered.cmc, covered.unit, covered.against_unit) if covered else None
        against = abscissa(results) if results else ""
        remarks = [*points.warnings, *doubts.get(name, [])]
        found += [
            _result(f"{name}:{place}", each, _nominal(each, against, given), cmc, remarks)
            for place, each in enumerate(results)
        ]
    return found
