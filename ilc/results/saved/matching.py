"""Propose which of a budget's points belongs to each of a round's. The user confirms it."""

from collections import Counter
from collections.abc import Mapping, Sequence
from decimal import Decimal
from fractions import Fraction
from typing import NamedTuple

from django.utils.translation import gettext as _

from accounts.saved_results import SavedResult
from documents.units import conversion
from documents.values import folded
from ilc.core.figures import Figure
from ilc.core.plan import Plan, PlannedMeasurand
from ilc.results.prefill import Offer

_MOST_OPTIONS = 20_000  # on a page; beyond that, a row offers only its proposal
_NEAR = Fraction(2, 100)  # of the nominal value; at zero, of the next one


class Match(NamedTuple):
    key: str  # empty if the user must choose
    why: str
    is_sure: bool = False


def distance(result: SavedResult, point: PlannedMeasurand) -> Fraction | None:
    """Give how far a budget's point is from a nominal value, if their units are of one kind."""
    if result.at is None or point.nominal is None:
        return None
    step = conversion(result.at_unit or point.unit, point.unit)
    return abs(step.exact(result.at) - Fraction(point.nominal)) if step else None


def _is_named_alike(result: SavedResult, *names: str) -> bool:
    # Not folded, which would drop the sign of −20 °C and the point of 1.0 V.
    def plain(name: str) -> str:
        return "".join(name.split()).replace("−", "-").replace("%RH", "%rh")

    return bool(result.sample) and plain(result.sample) in map(plain, names)


def _reach(point: PlannedMeasurand, plan: Plan) -> Fraction:
    others = (abs(m.nominal) for m in plan.measurands if m.nominal and m.unit == point.unit)
    return _NEAR * Fraction(
        abs(point.nominal) if point.nominal else min(others, default=Decimal(0))
    )


def _by_nominal(
    results: Mapping[str, SavedResult], point: PlannedMeasurand, name: str, plan: Plan
) -> Match:
    apart = {k: d for k, each in results.items() if (d := distance(each, point)) is not None}
    reach = _reach(point, plan)
    found = [k for k, d in apart.items() if not d] or [k for k, d in apart.items() if d <= reach]
    if len(found) > 1:
        named = [k for k in found if _is_named_alike(results[k], point.name, name)]
        if len(found := named) != 1:
            return Match("", _("Several of the budget’s points are at this value. Choose one."))
    if not found:
        return Match("", _("The budget has no point at this value."))
    result = results[found[0]]
    assert result.at is not None
    words = {"at": Figure(result.at, result.at_unit), "unit": point.unit}
    if apart[found[0]]:
        return Match(found[0], _("%(at)s is near, but not equal. Check it.") % words)
    if not result.at_unit and point.unit:
        return Match(found[0], _("%(at)s has no unit, and is taken as %(unit)s.") % words)
    return Match(found[0], _("Same value: %(at)s.") % words, True)


def _by_name(results: Mapping[str, SavedResult], measurand: PlannedMeasurand, name: str) -> Match:
    found = [k for k, each in results.items() if _is_named_alike(each, measurand.name, name)]
    wanted = folded(measurand.name)
    if not found and wanted.isalpha():
        found = [k for k, r in results.items() if wanted == folded(r.sample or r.quantity)]
    if len(found) == 1:
        return Match(found[0], _("Same name."), True)
    return Match("", _("No single point of the budget has this name."))


def _first_result(results: Mapping[str, SavedResult]) -> dict[str, SavedResult]:
    """Keep the model's first result at each point. Any others can still be chosen."""
    first = next(iter(results.values())).quantity
    return {key: each for key, each in results.items() if each.quantity == first}


def _without_twins(
    found: dict[str, Match], results: Mapping[str, SavedResult], plan: Plan
) -> dict[str, Match]:
    """Take back a proposal that suits several rows, as of two items, unless its name decides."""
    names, uses = plan.names(), Counter(each.key for each in found.values())
    shared = Match("", _("The budget’s point would suit several rows. Choose it where it belongs."))
    return {
        id: shared
        if match.key and uses[match.key] > 1 and not _is_named_alike(results[match.key], names[id])
        else match
        for id, match in found.items()
    }


def matches(results: Mapping[str, SavedResult], plan: Plan) -> dict[str, Match]:
    """Give a proposal for each measurand, by its id."""
    names, measurands = plan.names(), plan.measurands
    first = _first_result(results)
    has_points = any(each.sample for each in results.values())
    if not has_points and len(measurands) == 1:
        return {measurands[0].id: Match(next(iter(first)), _("The budget has one point."))}
    if not has_points and plan.reports_errors:
        why = _("The budget has one point. Choose it where it applies.")
        return dict.fromkeys(names, Match("", why))
    found = {
        each.id: _by_name(first if has_points else results, each, names[each.id])
        if each.nominal is None
        else _by_nominal(first, each, names[each.id], plan)
        for each in measurands
    }
    return _without_twins(found, results, plan)


class MatchRow(NamedTuple):
    """One line of the table in which the proposals are confirmed."""

    id: str
    name: str
    chosen: str
    match: Match
    choices: Sequence[tuple[str, str]]  # keys and names


def match_rows(
    offer: Offer,
    plan: Plan,
    chosen: Mapping[str, str],
    only: Sequence[str] | None = None,
) -> list[MatchRow]:
    """Give the proposals, or what the user has `chosen` among these same results instead."""
    results, named = offer.results, dict(offer.choices)
    proposed, names, rows = matches(results, plan), plan.names(), []
    ids = list(names) if only is None else only
    every = list(named.items()) if len(ids) * len(results) <= _MOST_OPTIONS else []
    for id in ids:
        key = chosen.get(f"point_{id}")
        if key is None or (key and key not in results):
            key = proposed[id].key
        own = [(each, named[each]) for each in dict.fromkeys([proposed[id].key, key]) if each]
        rows.append(MatchRow(id, names[id], key, proposed[id], every or own))
    return rows
