"""The words and digits in which an evaluation is shown, shared by its tables and plots."""

from collections.abc import Iterable
from decimal import Decimal
from statistics import median_low
from typing import NamedTuple, Protocol

from documents.blocks import Rich, Text, joined, rich
from documents.i18n import gettext as _
from documents.notation import common_exponent, scaled_unit, shifted, written
from ilc.core.format1.snapshot import CodedLaboratory, EvaluatedPoint, ScoredResult, Snapshot
from ilc.core.plan import PlannedPoint
from metrology.rounding import places_for, round_half_away
from metrology.scores import Power, Verdict


def verdict_name(verdict: Verdict) -> str:
    return _("satisfactory") if verdict == "satisfactory" else _("unsatisfactory")


def method_name(method: str) -> str:
    names = {
        "mean": _("Mean"),
        "mean-rectangular": _("Mean, rectangular drift"),
        "linear": _("Linear drift"),
    }
    return names[method]


def power_name(power: Power) -> str:
    return {"strong": _("strong"), "limited": _("limited"), "weak": _("weak")}[power]


def absence(laboratory: CodedLaboratory) -> str:
    """Say why a laboratory has no result at a point."""
    if laboratory.standing == "excluded" and laboratory.reason:
        return _("excluded: %(reason)s") % {"reason": laboratory.reason}
    return {
        "reported": _("point left out"),
        "not_reported": _("not reported"),
        "withdrawn": _("withdrawn"),
        "excluded": _("excluded"),
    }[laboratory.standing]


def own_row(code: str, own_code: str) -> str:
    """Give the word that highlights a row, if it is the reader's."""
    return _("you") if code == own_code else ""


class _HasUnit(Protocol):
    @property
    def unit(self) -> str: ...


def one_unit(rows: Iterable[_HasUnit]) -> str | None:
    """Give the unit that all rows share, if they do."""
    units = {row.unit for row in rows}
    return units.pop() if len(units) == 1 else None


def labelled(snapshot: Snapshot, caption: Text, end: str = "") -> Text:
    """Add to a caption that the evaluation is provisional, if it is."""
    whole = joined([caption, _("(provisional)") if snapshot.provisional else ""])
    return Rich([*whole.spans, *end])


class ShownPoint(NamedTuple):
    """A point with the one unit and the one last digit that all its figures share."""

    planned: PlannedPoint
    evaluated: EvaluatedPoint
    name: str
    exponent: int
    places: int

    @property
    def group(self) -> str:
        """The part of the name that tells artefacts or quantities apart."""
        return self.name.removesuffix(self.planned.name).removesuffix(", ")

    @property
    def where(self) -> str:
        """The name as it reads after "at"."""
        return ", ".join(filter(None, [self.planned.name, self.group]))

    @property
    def unit(self) -> str:
        return scaled_unit(self.planned.error_unit, self.exponent)

    def reported(self, x: Decimal) -> Decimal:
        scaled = shifted(x, self.exponent) if self.exponent else x
        # A plain 0 in a table of millionths would otherwise carry a meaningless exponent.
        return scaled if scaled or int(scaled.as_tuple().exponent) <= 0 else Decimal(0)

    def computed(self, x: float) -> Decimal:
        return self.reported(round_half_away(x, self.places))

    def with_unit(self, value: float, U: float) -> str:
        both = f"{written(self.computed(value))}\xa0±\xa0{written(self.computed(U))}"
        times = "×\xa0" if self.exponent else ""
        return f"({both})\xa0{times}{self.unit}" if self.unit else both

    def veiled_deviation(self, score: ScoredResult) -> Decimal:
        """Round a deviation as coarsely as its result was reported.

        Further digits would be the reference value's own, and tell the date at a glance.
        """
        reported = -int(score.value.as_tuple().exponent)
        places = min(max(reported, self.places - 2), self.places)
        return round_half_away(score.deviation, places)


def shown_point(snapshot: Snapshot, point: EvaluatedPoint | str) -> ShownPoint:
    plan, id = snapshot.inputs.plan, point if isinstance(point, str) else point.point
    place = {planned.id: n for n, planned in enumerate(plan.points)}[id]
    return _shown(snapshot, plan.points[place], snapshot.points[place], plan.point_names()[id])


def shown_points(snapshot: Snapshot) -> dict[str, ShownPoint]:
    plan = snapshot.inputs.plan
    names = plan.point_names()
    return {
        planned.id: _shown(snapshot, planned, evaluated, names[planned.id])
        for planned, evaluated in zip(plan.points, snapshot.points, strict=True)
    }


def _shown(
    snapshot: Snapshot, planned: PlannedPoint, evaluated: EvaluatedPoint, name: str
) -> ShownPoint:
    U = _typical_U(snapshot, planned, evaluated)
    places = places_for(U, 3)
    exponent = common_exponent(round_half_away(U, places))  # 1e-7 may be held as 9.99…e-8
    return ShownPoint(planned, evaluated, name, exponent, places)


def _typical_U(snapshot: Snapshot, planned: PlannedPoint, evaluated: EvaluatedPoint) -> float:
    if evaluated.intervals:
        return min(interval.U for interval in evaluated.intervals)
    laboratories = snapshot.inputs.laboratories
    stated = [r.U for each in laboratories for r in each.results if r.point == planned.id]
    return float(median_low(stated) if stated else planned.U_ceiling or 1)


def bars_key(scores: Iterable[ScoredResult]) -> Rich:
    is_rescaled = any(score.U_at_k2 for score in scores)
    return rich(_("Bars:\xa0±$U$ at 95\xa0%%.") if is_rescaled else _("Bars:\xa0±$U$."))


def is_veiled(snapshot: Snapshot, staff: bool) -> bool:
    """Tell whether results and their reference values must stay out, since they tell the date."""
    return snapshot.date_dependent and not staff
