"""Bring a saved figure to a measurand's unit."""

from decimal import Decimal

from documents.units import IncompatibleUnits, conversion
from ilc.core.figures import Figure, Part, converted
from ilc.core.plan import PlannedMeasurand


def in_result_unit(
    x: Decimal, unit: str, measurand: PlannedMeasurand, part: Part, is_difference: bool = False
) -> Decimal:
    """Convert a result or an uncertainty, or raise BadValue. One without a unit stays as it is.

    Saved work has one unit for its value and its U, so a U in % is not relative to a value in %.
    """
    if not unit:
        return x
    if measurand.nominal is None:
        difference = is_difference or part == "uncertainty"
        if (step := conversion(unit, measurand.unit, difference=difference)) is None:
            raise IncompatibleUnits(unit, measurand.unit)
        return step(x)
    return converted(Figure(x, unit), measurand, part)
