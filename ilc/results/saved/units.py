"""Bring a saved figure to a measurand's unit."""

from decimal import Decimal

from django.utils.translation import gettext as _

from documents.units import IncompatibleUnits, conversion
from documents.values import BadValue
from ilc.core.figures import Figure, Part, converted, is_own_unit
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
    if unit == "%" and measurand.unit.startswith("%") and not is_own_unit(unit, measurand, part):
        message = _("“%%” may mean %(unit)s, or a share of the value. Write the unit in full.")
        raise BadValue(message % {"unit": measurand.unit})
    return converted(Figure(x, unit), measurand, part)
