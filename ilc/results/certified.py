"""Find the results of a Digital Calibration Certificate that may stand for each measurand."""

from collections.abc import Iterator
from decimal import Decimal, localcontext
from typing import Literal, NamedTuple

from documents import units
from documents.dcc import Dcc, DccRow, Reading, convert
from documents.notation import typed, written
from documents.values import folded
from ilc.core.conditions import direction_of, quantity_in
from ilc.core.plan import Plan, PlannedMeasurand, PlannedPoint
from metrology.coverage import in_per_cent

# What was subtracted from the measured value: nothing, the certificate's reference or nominal
# value, or the round's nominal value.
Basis = Literal["stated", "reference", "nominal", "point"]


class Certified(NamedTuple):
    """A certificate's row in the units of the measurand that it may stand for."""

    row: DccRow
    at: Decimal | None  # None for a measurand without a nominal value
    mean: Decimal | None
    error: Decimal  # or the value of such a measurand
    U: Decimal | None
    k: Decimal | None
    coverage: Decimal | None = None  # in per cent
    basis: Basis = "stated"
    name: str = ""  # of the certificate's quantity
    is_standard: bool = False  # the certificate gives u
    has_borrowed_U: bool = False  # U is given with the reading, and not with the error
    is_unsure: bool = False  # it has another name, or other conditions
    suffix: str = ""  # tells a row's error from its measured value, where either may be meant
    own_value: str = ""  # as the certificate has it, if that is in another unit
    own_U: str = ""

    @property
    def key(self) -> str:
        return f"{self.row.number}{self.suffix}"


def place_of(row: DccRow) -> str:
    """Say where a result was measured, as far as the certificate does."""
    readings = [each[-1] for each in [row.nominal or row.reference, *row.conditions] if each]
    return ", ".join(f"{written(each.value)} {each.unit}" for each in readings)


def reach_of(point: PlannedPoint, plan: Plan) -> Decimal:
    """Give how far from its nominal value a point may be realised."""
    peers = (p for p in plan.points_of(point.artefact) if p.unit == point.unit)
    gaps = [abs(p.nominal - point.nominal) for p in peers if p.nominal != point.nominal]
    return min(gaps) / 10 if gaps else abs(point.nominal) / 50


def _in(unit: str, readings: list[Reading], difference: bool = False) -> Decimal | None:
    ordered = sorted(readings, key=lambda reading: reading.unit != unit)
    converted = (convert(each.value, each.unit, unit, difference) for each in ordered)
    return next((x for x in converted if x is not None), None)


def _difference(readings: list[Reading], measurand: PlannedMeasurand) -> Decimal | None:
    """Give an error or a U in the unit of results, if need be as a part of the nominal value."""
    unit = measurand.result_unit or measurand.unit
    if (x := _in(unit, readings, difference=True)) is not None or not measurand.nominal:
        return x
    steps = ((units.through(r.unit, unit, measurand.nominal, measurand.unit), r) for r in readings)
    return next((step(each.value) for step, each in steps if step), None)


def _as_stated(readings: list[Reading], measurand: PlannedMeasurand) -> str:
    """Write the figure that gets converted, so that a receipt can show both."""
    unit = measurand.result_unit or measurand.unit
    if any(each.unit == unit for each in readings):
        return ""
    fitting = [each for each in readings if _difference([each], measurand) is not None]
    # On a form, a bare share may be of the result or of nothing; D-SI leaves no such doubt.
    plain = [
        each for each in fitting[:1] if units.is_known(each.unit) and not units.is_share(each.unit)
    ]
    return f"{typed(plain[0].value)} {plain[0].unit}" if plain else ""


def _with_U(
    found: Certified, own: list[Reading], other: list[Reading], measurand: PlannedMeasurand
) -> Certified:
    """Add the U of a quantity, or else that of the other result in its row."""
    for readings in (own, other):
        stated = [each for each in readings if each.U is not None]
        figures = [Reading(each.U or Decimal(0), each.unit) for each in stated]
        if (U := _difference(figures, measurand)) is not None:
            p = stated[0].coverage
            return found._replace(
                U=U,
                own_U=_as_stated(figures, measurand),
                k=stated[0].k,
                coverage=in_per_cent(p) if p and 0.5 <= p < 1 else None,
                is_standard=stated[0].is_standard,
                has_borrowed_U=readings is other,
            )
    return found


def _minus(measured: list[Reading], others: list[Reading]) -> list[Reading]:
    """Subtract in each unit of the measured value, first where that needs no conversion."""
    pairs = [(one, other) for one in measured for other in others]
    pairs.sort(key=lambda pair: pair[0].unit != pair[1].unit)
    converted = [(one, convert(other.value, other.unit, one.unit)) for one, other in pairs]
    with localcontext(prec=100):
        return [Reading(one.value - x, one.unit) for one, x in converted if x is not None]


def _at_point(row: DccRow, point: PlannedPoint, reach: Decimal) -> Certified | None:
    stated = [each for each in (row.nominal, row.reference) if each] or [row.measured]
    places = [x for each in stated if (x := _in(point.unit, each)) is not None]
    at = min(places, key=lambda x: abs(x - point.nominal), default=None)
    if at is None or abs(at - point.nominal) > reach:
        return None
    basis: Basis = "stated"
    if not (errors := row.error):
        basis = "reference" if row.reference else "nominal" if row.nominal else "point"
        planned = Reading(point.nominal, point.unit)
        errors = _minus(row.measured, row.reference or row.nominal or [planned])
    if (error := _difference(errors, point)) is None:
        return None
    is_through = _in(point.result_unit or point.unit, errors, difference=True) is None
    if is_through and point.nominal < 0:  # as on a form, a relative error has the nominal's sign
        error = error.copy_negate()
    at = point.nominal if basis == "point" else at
    mean = _in(point.unit, row.measured)
    found = Certified(row, at, mean, error, None, None, basis=basis, name=row.quantity)
    found = found._replace(own_value=_as_stated(errors, point))
    return _with_U(found, row.error or row.measured, row.measured if row.error else [], point)


def _values(row: DccRow, measurand: PlannedMeasurand, others: set[str]) -> Iterator[Certified]:
    """Give a row's measured value and its error, unless they are named as one of `others`."""
    for suffix, own, other in (("", row.measured, row.error), ("e", row.error, row.measured)):
        if (value := _in(measurand.unit, own, difference=own is row.error)) is None:
            continue
        names = set(map(folded, own[0].names))
        is_named = bool({folded(measurand.name), folded(measurand.bare_name)} & names)
        if is_named or not names & others:
            name = next(iter(own[0].names), row.quantity if own is row.error or not other else "")
            found = Certified(row, None, None, value, None, None, name=name, suffix=suffix)
            stated = _as_stated(own, measurand) if own is row.measured else ""
            yield _with_U(
                found._replace(is_unsure=not is_named, own_value=stated), own, other, measurand
            )


def _for_measurand(dcc: Dcc, measurand: PlannedMeasurand, plan: Plan) -> list[Certified]:
    others = {folded(name) for each in plan.measurands for name in (each.name, each.bare_name)}
    fitting = [each for row in dcc.rows for each in _values(row, measurand, others)]
    return [each for each in fitting if not each.is_unsure] or fitting


def _for_point(dcc: Dcc, point: PlannedPoint, plan: Plan) -> list[Certified]:
    reach, wanted = reach_of(point, plan), direction_of(point.label)
    near = [each for row in dcc.rows if (each := _at_point(row, point, reach))]
    # A bare value, such as a coefficient, yields to a result that says where it was measured.
    near = [each for each in near if each.basis != "point"] or near
    return [each for each in near if not wanted or each.row.direction in {wanted, ""}]


def _under_conditions(rows: list[Certified], measurand: PlannedMeasurand) -> list[Certified]:
    """Prefer the rows that state the measurand's conditions. One that states others is unsure."""
    for condition in measurand.conditions:
        if not (wanted := quantity_in(condition.value)):
            direction = direction_of(condition.value)
            rows = [each for each in rows if not direction or each.row.direction in {direction, ""}]
            continue
        fitting, others = [], []
        for each in rows:
            stated = [reading for column in each.row.conditions for reading in column]
            alike = [r for r in stated if units.are_compatible(r.unit, wanted[1])]
            if any(units.same_quantity(r.value, r.unit, *wanted) for r in alike):
                fitting.append(each)
            else:
                others.append(each._replace(is_unsure=each.is_unsure or bool(alike)))
        rows = fitting or others
    return rows


def candidates(dcc: Dcc, plan: Plan) -> dict[str, list[Certified]]:
    """For each point or measurand, the rows that may stand for it."""
    ids = set(map(folded, dcc.item_ids)) - {""}
    named = {a.id for a in plan.artefacts if ids & set(map(folded, a.known_serials))}
    points = {point.id: point for point in plan.points}
    found = {
        each.id: _for_point(dcc, points[each.id], plan)
        if each.id in points
        else _for_measurand(dcc, each, plan)
        for each in plan.measurands
        if not named or each.artefact in named
    }
    found = {m.id: _under_conditions(found.get(m.id, []), m) for m in plan.measurands}
    return {id: rows for id, rows in found.items() if rows}
