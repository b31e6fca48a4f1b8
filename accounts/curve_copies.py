"""A copy of a calibration curve, which converts readings without Django or a database."""

import datetime
import math
from typing import Literal
from uuid import UUID

import numpy as np
from msgspec import Struct

from documents.i18n import gettext as _
from metrology.curves import (
    CallendarVanDusen,
    Equation,
    Polynomial,
    PowerLaw,
    Shape,
    SteinhartHart,
    predict,
)
from metrology.least_squares import DAYS_IN_A_YEAR


class StoredEquation(Struct, frozen=True, kw_only=True):
    """The fields of a `metrology.curves.Equation` as plain values."""

    model: str  # the name of the shape's class
    through_origin: bool = False
    inverse: bool
    t: list[float]
    b: list[float]
    root: list[list[float]]
    residual_norm: float = 0.0
    dof: int | None = None
    noise: list[list[float]] | None = None

    @classmethod
    def of(cls, equation: Equation) -> "StoredEquation":
        return cls(
            model=type(equation.shape).__name__,
            through_origin=getattr(equation.shape, "through_origin", False),
            inverse=equation.inverse,
            t=equation.t.tolist(),
            b=equation.b.tolist(),
            root=equation.root.tolist(),
            residual_norm=equation.residual_norm,
            dof=equation.dof,
            noise=None if equation.noise is None else equation.noise.tolist(),
        )

    def opened(self) -> Equation:
        shapes: dict[str, Shape] = {
            "Polynomial": Polynomial(len(self.b) - (not self.through_origin), self.through_origin),
            "PowerLaw": PowerLaw(),
            "CallendarVanDusen": CallendarVanDusen(below_zero=len(self.b) == 4),
            "SteinhartHart": SteinhartHart(),
        }
        shape, t, b, root = shapes[self.model], *map(np.array, (self.t, self.b, self.root))
        noise = None if self.noise is None else np.array(self.noise)
        return Equation(
            shape, self.inverse, shape.basis(t), t, b, root, self.residual_norm, self.dof, noise
        )


class DriftRate(Struct, frozen=True):
    """How far the value of one reading moves in a year."""

    reading: float
    rate: float
    u: float
    dof: float | None = None  # None is infinite


class Term(Struct, frozen=True):
    """A standard uncertainty in the value's unit. The terms are independent."""

    key: Literal["curve", "reference", "nonlinearity", "resolution", "drift"]
    name: str
    u: float
    dof: float = math.inf
    distribution: Literal["normal", "rectangular"] = "normal"


class CurveValue(Struct, frozen=True):
    value: float
    terms: list[Term]  # none is zero
    sensitivity: float  # of the value to the reading
    extrapolated: bool
    drift: float | None  # how far the value has moved since the calibration, if that is known
    warnings: list[str]


class SavedCurve(Struct, frozen=True, kw_only=True):
    """A calibration as it was when it was copied. Store it with `msgspec.to_builtins`.

    x is the value and y the reading.
    """

    format: Literal[1] = 1
    id: UUID
    edition: int  # as it is printed, from 1
    is_approved: bool = False
    title: str
    number: str = ""  # of the certificate
    instrument_id: UUID
    instrument: str
    date: datetime.date
    x_unit: str
    y_unit: str
    low: float  # the calibrated range of readings
    high: float
    equation_name: str
    formula: str
    equation: StoredEquation
    simplified: bool = False
    is_typed: bool = False  # from a certificate, whose U/k is then u_reference
    u_reference: float  # in x_unit
    u_nonlinearity: float  # in y_unit
    u_resolution: float  # in y_unit
    drift: list[DriftRate] = []  # by rising reading; empty without an earlier calibration
    warnings: list[str] = []  # such as an equation that is not adequate
    fingerprint: str  # of all that its figures rest on
    history_fingerprint: str  # of the earlier calibrations

    @property
    def label(self) -> str:
        message = _("%(instrument)s: %(title)s, %(date)s, edition %(edition)d")
        return message % {n: getattr(self, n) for n in ("instrument", "title", "date", "edition")}

    def _rate_at(self, reading: float) -> DriftRate:
        readings = [each.reading for each in self.drift]
        rate = float(np.interp(reading, readings, [each.rate for each in self.drift]))
        u = float(np.interp(reading, readings, [each.u for each in self.drift]))
        nearest = min(self.drift, key=lambda each: abs(each.reading - reading))
        return DriftRate(reading, rate, u, nearest.dof)

    def _warnings(self, reading: float, day: datetime.date | None, is_outside: bool) -> list[str]:
        found = list(self.warnings)
        if is_outside:
            found.append(_("The reading lies outside the calibrated range."))
        if day and day < self.date:
            found.append(_("The date of use is before the calibration."))
        if not day or day == self.date:
            return found
        if not self.drift:
            found.append(
                _("The drift is not known without an earlier calibration. Add an estimate.")
            )
        elif not (is_outside or self.drift[0].reading <= reading <= self.drift[-1].reading):
            found.append(
                _("No earlier calibration reaches this reading. The nearest drift is used.")
            )
        return found

    def at(
        self,
        reading: float,
        day: datetime.date | None = None,
        *,
        p: int = 1,
        with_scatter: bool = True,
        corrects_drift: bool = False,
    ) -> CurveValue:
        """Convert the mean of p readings, taken on a day. Raise `FitError` if the curve cannot.

        Without `with_scatter`, the reading's own scatter is left to the caller. Drift that is not
        corrected is added in quadrature to its own uncertainty. Without a day there is no drift.
        """
        u_reading = None if with_scatter else 0.0
        found = predict(self.equation.opened(), float(reading), p, u_reading, self.simplified)
        value, to_x, moved = found.x, abs(found.sensitivity), None
        # A curve through every point leaves only the rounding of floats.
        u_curve = found.u if found.u > 1e-13 * to_x * max(-self.low, self.high) else 0.0
        reference = _("Certificate") if self.is_typed else _("Reference standard")
        maker = _("Nonlinearity and repeatability")
        terms = [
            Term("curve", _("Calibration curve"), u_curve, found.dof),
            Term("reference", reference, self.u_reference),
            Term("nonlinearity", maker, to_x * self.u_nonlinearity, distribution="rectangular"),
            Term(
                "resolution", _("Resolution"), to_x * self.u_resolution, distribution="rectangular"
            ),
        ]
        if day and self.drift:
            years, drift = (day - self.date).days / DAYS_IN_A_YEAR, self._rate_at(float(reading))
            moved, u_moved = drift.rate * years, drift.u * abs(years)
            value += moved * corrects_drift
            u = u_moved if corrects_drift else math.hypot(moved, u_moved)
            dof = drift.dof * (u / u_moved) ** 4 if drift.dof and u_moved else math.inf
            terms.append(Term("drift", _("Drift"), u, dof))
        warnings = self._warnings(reading, day, found.extrapolated)
        terms = [term for term in terms if term.u]
        return CurveValue(value, terms, found.sensitivity, found.extrapolated, moved, warnings)
