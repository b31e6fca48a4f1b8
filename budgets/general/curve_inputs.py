"""An input that is an instrument's reading, converted by a copy of its calibration curve."""

import datetime
import math
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Any

import msgspec

from accounts.curve_copies import SavedCurve
from budgets.general.json_values import read_flag, read_object, read_text, wrong
from budgets.general.structs import BudgetFile, CurveUse, Quantity
from documents.i18n import gettext as _
from documents.units import Conversion, conversion
from documents.values import YEARS, BadValue
from metrology.propagation import Component, Input

_ENCODER = msgspec.json.Encoder(decimal_format="number")
_MOST_COEFFICIENTS = 20


def copy_as_text(copy: SavedCurve | None) -> str:
    return _ENCODER.encode(copy).decode() if copy else ""


def copy_from_text(text: str | bytes) -> SavedCurve | None:
    with suppress(ValueError, RecursionError):
        copy = msgspec.json.decode(text, type=SavedCurve)
        if len(copy.equation.b) <= _MOST_COEFFICIENTS and "\\u0000" not in copy_as_text(copy):
            return copy
    return None


def read_curve(value: Any, place: str) -> CurveUse:
    raw, copy = read_object(value, place, ("calibration", "date", "corrects_drift", "copy")), None
    if "copy" in raw:
        with suppress(ValueError, TypeError, RecursionError):
            copy = copy_from_text(_ENCODER.encode(raw["copy"]))
        if not copy:
            raise wrong(f"{place}.copy", _("This is not a calibration as the site copies it."))
    return CurveUse(
        read_text(raw.get("calibration"), f"{place}.calibration"),
        read_text(raw.get("date"), f"{place}.date"),
        bool(read_flag(raw.get("corrects_drift"), f"{place}.corrects_drift")),
        copy,
    )


def _day(text: str) -> datetime.date:
    with suppress(ValueError):
        if (day := datetime.date.fromisoformat(text)).year in YEARS:
            return day
    raise BadValue(_("Give the date of use as year-month-day, such as 2026-03-31."))


def through_curve(reading: Input, quantity: Quantity) -> tuple[Input, list[str]]:
    """Convert a reading and its components, and add the calibration's. Also give any warnings."""
    if not (use := quantity.curve) or not (copy := use.copy):
        raise BadValue(_("The calibration has not been copied. Save the budget on the site."))
    if quantity.unit and conversion(quantity.unit, copy.y_unit) != Conversion():
        message = _("This calibration takes readings in %(unit)s, not in %(typed)s.")
        raise BadValue(message % {"unit": copy.y_unit or "1", "typed": quantity.unit})
    day, is_observed = _day(use.date), any(each.observations for each in reading.components)
    try:
        found = copy.at(
            reading.value, day, with_scatter=not is_observed, corrects_drift=use.corrects_drift
        )
    except (ValueError, ArithmeticError, LookupError, TypeError) as error:
        message = _("The calibration cannot convert the reading %(reading).10g. %(cause)s")
        raise BadValue(message % {"reading": reading.value, "cause": error}) from error
    slope, warnings = float(found.sensitivity), list(found.warnings)
    components = [
        replace(x, u=x.u * abs(slope), observations=tuple(slope * y for y in x.observations))
        for x in reading.components
    ]
    components += [
        Component(float(term.u), term.distribution, max(term.dof or math.inf, 1), term.name)
        for term in found.terms
    ]
    if copy.u_resolution and any(source.given == "resolution" for source in quantity.sources):
        warnings.append(_("The calibration has the resolution already, so it counts twice."))
    return Input(reading.name, float(found.value), components), warnings


def shared_curve_warnings(file: BudgetFile, used: Sequence[str]) -> list[str]:
    names: dict[object, list[str]] = {}
    for name, quantity in file.inputs.items():
        if name in used and quantity.curve and quantity.curve.copy:
            names.setdefault(quantity.curve.copy.instrument_id, []).append(name)
    stated = [{a, b} for a, b, _r in file.correlations]
    warning = _(
        "%(names)s are read with one instrument, so their errors are correlated. They count as "
        "independent unless you state a correlation."
    )
    return [
        warning % {"names": ", ".join(group)}
        for group in names.values()
        if len(group) > 1 and not any(pair <= set(group) for pair in stated)
    ]


def curve_in_words(quantity: Quantity) -> str:
    """Say which calibration was used. The components listed after this are the reading's."""
    if not (use := quantity.curve) or not use.copy:
        return ""
    text = _("Reading %(reading)s through %(label)s. Used on %(date)s, with drift as a component.")
    if use.corrects_drift:
        text = _("Reading %(reading)s through %(label)s. Used on %(date)s, corrected for drift.")
    reading = f"{quantity.value or _('as observed, in')} {use.copy.y_unit}".strip()
    return text % {"reading": reading, "label": use.copy.label, "date": use.date}
