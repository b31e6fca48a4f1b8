"""How the corrected value of the same readings moves from one calibration to the next."""

import datetime
import math
from collections.abc import Sequence
from contextlib import suppress
from decimal import Decimal
from uuid import UUID

from django.utils.translation import gettext as _
from msgspec import Struct

from accounts.curve_copies import DriftRate
from accounts.owned import with_approval
from calibration.correction import round_readings
from calibration.history import counted
from calibration.in_use import InUse, in_use
from calibration.models import Calibration, Instrument
from metrology.curves import FitError, drift_rate, predict

Curves = Sequence[tuple[Calibration, InUse]]


class Value(Struct, frozen=True):
    x: float
    u: float  # of the curve alone, or the certificate's
    change: float  # since the first calibration


class Step(Struct, frozen=True):
    id: UUID
    title: str
    date: datetime.date
    values: list[Value]  # one for each reading


class Drift(Struct):
    readings: list[Decimal] = []
    calibrations: list[Step] = []
    rates: list[DriftRate] = []  # one for each reading, or none if all are from one day
    notes: list[str] = []


def rate_at(curves: Curves, reading: float) -> DriftRate | None:
    """Each calibration counts with its curve's uncertainty and its reference standard's."""
    found = [predict(used.equation, reading) for _saved, used in curves]
    us = [
        math.hypot(each.u_coefficients, used.record.u_reference)
        for each, (_saved, used) in zip(found, curves, strict=True)
    ]
    if not (line := drift_rate([saved.date for saved, _used in curves], [p.x for p in found], us)):
        return None
    return DriftRate(reading, line.rate, line.u, line.dof if line.dof < 1e6 else None)


def _values(curves: Curves, reading: float) -> list[Value]:
    found = [predict(used.equation, reading) for _saved, used in curves]
    return [
        Value(
            each.x,
            used.record.u_reference if used.record.certificate else each.u_coefficients,
            each.x - found[0].x,
        )
        for each, (_saved, used) in zip(found, curves, strict=True)
    ]


def drift_of(instrument: Instrument) -> Drift:
    entries, notes = counted(with_approval(instrument.calibrations.all()), instrument.figures())
    drift, curves = Drift(notes=notes), []
    for entry in entries:
        if used := in_use(entry.record):
            curves.append((entry.saved, used))
        else:
            message = _("“%(title)s” is not shown: it has no equation in use.")
            drift.notes.append(message % {"title": entry.saved.title})
    if len(curves) < 2:
        drift.notes.append(_("Drift shows once two calibrations have an equation in use."))
        return drift
    low = max(used.readings[0] for _saved, used in curves)
    high = min(used.readings[1] for _saved, used in curves)
    columns = []
    steps = round_readings(low, high, 12) if low < high else []
    for reading in sorted({*steps[:1], *steps[len(steps) // 2 :][:1], *steps[-1:]}):
        with suppress(FitError):
            columns.append(_values(curves, float(reading)))
            drift.readings.append(reading)
            drift.rates += filter(None, [rate_at(curves, float(reading))])
    if not columns:
        drift.notes.append(_("There is no reading that all the calibrations can correct."))
        return drift
    if not drift.rates:
        drift.notes.append(_("A rate needs calibrations from two dates."))
    for (saved, _used), *values in zip(curves, *columns, strict=True):
        drift.calibrations.append(Step(saved.id, saved.title, saved.date, values))
    return drift
