"""How the corrected value of the same readings moves from one calibration to the next."""

import datetime
from contextlib import suppress
from decimal import Decimal
from uuid import UUID

from django.utils.translation import gettext as _
from msgspec import Struct

from calibration.comparison import curve_in_use
from calibration.correction import round_readings
from calibration.models import Instrument
from metrology.curves import FitError, predict

MAX_CALIBRATIONS = 30


class Value(Struct, frozen=True):
    x: float
    u: float  # of the curve alone
    change: float  # since the first calibration


class Step(Struct, frozen=True):
    id: UUID
    title: str
    date: datetime.date
    values: list[Value]  # one for each reading


class Drift(Struct):
    readings: list[Decimal] = []
    calibrations: list[Step] = []
    notes: list[str] = []


def drift_of(instrument: Instrument) -> Drift:
    figures, drift, curves = instrument.figures(), Drift(), []
    for saved in reversed(instrument.calibrations.all()[:MAX_CALIBRATIONS]):
        record, title = saved.record(), {"title": saved.title}
        if not record.figures.has_units_of(figures):
            drift.notes.append(_("“%(title)s” is not shown: it is in other units.") % title)
        elif curve := curve_in_use(record):
            curves.append((saved, curve))
        else:
            drift.notes.append(_("“%(title)s” is not shown: it has no equation in use.") % title)
    if len(curves) < 2:
        drift.notes.append(_("Drift shows once two calibrations have an equation in use."))
        return drift
    low = max(curve.points.y.min() for _saved, curve in curves)
    high = min(curve.points.y.max() for _saved, curve in curves)
    columns = []
    steps = round_readings(low, high, 12) if low < high else []
    for reading in sorted({*steps[:1], *steps[len(steps) // 2 :][:1], *steps[-1:]}):
        with suppress(FitError):
            found = [predict(curve, float(reading)) for _saved, curve in curves]
            columns.append([Value(p.x, p.u_coefficients, p.x - found[0].x) for p in found])
            drift.readings.append(reading)
    if not columns:
        drift.notes.append(_("There is no reading that all the calibrations can correct."))
        return drift
    for (saved, _curve), *values in zip(curves, *columns, strict=True):
        drift.calibrations.append(Step(saved.id, saved.title, saved.date, values))
    return drift
