"""A sample's one result, by the laboratory's chosen method, rounded as it is reported."""

from decimal import Decimal

from msgspec import Struct

from budgets.ewv.day import Day
from budgets.ewv.results import Result, Results, Sample
from documents.i18n import gettext as _
from metrology.rounding import places_for, round_half_away, significant


class Reported(Struct, frozen=True):
    sample: Sample
    n: int
    content: Decimal | None
    U: Decimal | None
    obstacle: str  # why there is no content, or no U


def rounded(result: Result | None) -> tuple[Decimal | None, Decimal | None]:
    if result and result.U:
        return round_half_away(result.value, places_for(result.U)), significant(result.U)
    return significant(result.value, 4) if result else None, None


def _obstacle(day: Day, result: Result | None) -> str:
    method = day.settings.reported
    if result is None and method == "single":
        return _("No result: no standard was run before it.")
    if result is None:
        return _("No result: the day has no line.")
    if result.U:
        return ""
    if method == "regression":
        return _("No U: it needs two replicates or a history, and net water.")
    return _("No U: the Kragten budget is not complete.")


def reported(day: Day, results: Results) -> list[Reported]:
    """Another method never stands in for the chosen one."""
    method = day.settings.reported
    return [
        Reported(s, s.count(method), *rounded(s.by(method)), _obstacle(day, s.by(method)))
        for s in results.samples
    ]
