"""Fit every equation to a calibration, and say in words which will do."""

import math
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from decimal import Decimal
from functools import cached_property

import numpy as np

from calibration.certificate import doubts_about
from calibration.formulas import equation_of as equation_of
from calibration.formulas import printed_coefficients as printed_coefficients
from calibration.record import EQUATIONS, Record, at_row
from calibration.screening import is_flat, slip_in
from documents.grids import left_out_by_mistake, reason_left_out
from documents.i18n import gettext as _
from documents.notation import written
from metrology.curves import (
    Adequacy,
    CallendarVanDusen,
    Curve,
    FitError,
    Points,
    Polynomial,
    PowerLaw,
    Sensor,
    Shape,
    SteinhartHart,
    assess,
    fit_curve,
    predict,
    turning_points,
)
from metrology.rounding import significant


def shape_name(shape: Shape) -> str:
    if isinstance(shape, PowerLaw):
        return _("Power law")
    if isinstance(shape, Sensor):
        return "Steinhart-Hart" if isinstance(shape, SteinhartHart) else "Callendar-Van Dusen"
    names = {1: _("Line"), 2: _("Quadratic"), 3: _("Cubic")}
    name = names.get(shape.degree, _("Polynomial of degree %(n)d") % {"n": shape.degree})
    return _("%(name)s through the origin") % {"name": name} if shape.through_origin else name


def method_name(inverse: bool) -> str:
    return _("inverse") if inverse else _("classical")


@dataclass(frozen=True)
class Fit:
    """One equation: its curve, or else the reason why there is none."""

    key: str
    shape: Shape
    inverse: bool
    curve: Curve | None = None
    adequacy: Adequacy | None = None
    turns: Sequence[float] = ()
    u: float | None = None  # u(x) of one reading, as a root mean square over the range
    problem: str = ""

    @property
    def name(self) -> str:
        if isinstance(self.shape, Sensor):  # which is fitted one way only
            return shape_name(self.shape)
        return f"{shape_name(self.shape)}, {method_name(self.inverse)}"

    @property
    def is_adequate(self) -> bool | None:
        if self.turns or not self.adequacy or self.flat_in_words:
            return False
        return self.adequacy.is_adequate

    @property
    def verdict(self) -> str:
        if not self.curve:
            return _("not fitted")
        words = {True: _("adequate"), False: _("not adequate"), None: _("cannot be tested")}
        return words[self.is_adequate]

    @property
    def reason(self) -> str:
        if not self.adequacy:
            return self.problem
        fault = self.turn_in_words or self.flat_in_words
        return " ".join(filter(None, [_test_in_words(self.adequacy), fault]))

    @property
    def flat_in_words(self) -> str:
        if not (self.curve and self.adequacy and self.adequacy.is_adequate and is_flat(self.curve)):
            return ""
        return _(
            "Its rise over the range is within its uncertainty, so a reading says nothing of the "
            "value. Check the points, or calibrate over a wider range."
        )

    @property
    def turn_in_words(self) -> str:
        if not self.turns:
            return ""
        return _(
            "The curve turns inside its range, at %(axis)s = %(places)s. Use a simpler equation, "
            "or calibrate each side of the turn by itself."
        ) % {"axis": "xy"[self.inverse], "places": ", ".join(f"{t:.4g}" for t in self.turns)}


def _test_in_words(adequacy: Adequacy) -> str:
    if adequacy.test == "exact":
        return _("The curve goes through every point, so its own uncertainty comes out as zero.")
    if adequacy.p is None:
        return _("The points are too few to show whether it fits. Calibrate at more of them.")
    passed, failed = {
        "lack of fit": (
            _("The points depart from it no more than the replicates scatter (lack-of-fit test"),
            _("The points depart from it more than the replicates scatter (lack-of-fit test"),
        ),
        "pattern": (
            _("The residuals show no pattern (test of further terms"),
            _("The residuals show a pattern (test of further terms"),
        ),
        "rounding": (_("The residuals are no larger than rounding makes them (χ² test"), ""),
        "chi-squared": (
            _("The residuals are within the stated uncertainties (χ² test"),
            _("The residuals are too large for the stated uncertainties (χ² test"),
        ),
    }[adequacy.test]
    symbol, dof = "χ²" if len(adequacy.dof) == 1 else "F", ", ".join(map(str, adequacy.dof))
    p = "p < 0.001" if adequacy.p < 0.001 else f"p = {adequacy.p:.3f}"
    words = passed if adequacy.is_adequate else failed
    # Residuals that are all but nil make F as large as floating point allows.
    size = f"= {adequacy.statistic:.2f}" if (adequacy.statistic or 0) < 1e6 else "> 10⁶"
    sentence = f"{words}: {symbol}({dof}) {size}, {p})."
    if not adequacy.resolution:
        return sentence
    step = written(Decimal(f"{adequacy.resolution:.12g}"))
    return f"{sentence} " + _("This allows for the resolution, %(step)s.") % {"step": step}


def _typical_u(curve: Curve, simplified: bool) -> float | None:
    with suppress(FitError):
        readings = np.linspace(curve.points.y.min(), curve.points.y.max(), 7)[1:-1]
        us = [predict(curve, float(y), simplified=simplified).u for y in readings]
        return float(np.sqrt(np.mean(np.square(us))))
    return None


def try_fit(
    points: Points,
    rows: Sequence[int],
    shape: Shape,
    inverse: bool,
    simplified: bool,
    key: str = "",
    resolution: float = 0.0,
) -> Fit:
    try:
        curve = fit_curve(points, shape, inverse)
    except FitError as error:
        return Fit(key, shape, inverse, problem=error.by_row(rows))
    turns, u = turning_points(curve), _typical_u(curve, simplified)
    return Fit(key, curve.shape, curve.inverse, curve, assess(curve, resolution), turns, u)


def _sensor_equations(record: Record) -> list[str]:
    """Give platinum's equation where ohms rise with °C, and a thermistor's where they fall."""
    figures, used = record.figures, [each for each in record.points if not each.left_out]
    if not (used and figures.is_resistance_thermometer):
        return []
    coldest, warmest = (end(used, key=lambda point: point.x) for end in (min, max))
    return ["callendar-van-dusen" if warmest.y > coldest.y else "steinhart-hart"]


def offered(record: Record) -> list[str]:
    """List the equations, the simplest first. A sensor's own comes straight after the lines."""
    if record.certificate:
        return []
    keys = [key for key in EQUATIONS if record.through_origin or not key.startswith("origin")]
    lines = keys.index("power")
    return [*keys[:lines], *_sensor_equations(record), *keys[lines:]]


def fit_of(record: Record, key: str, points: Points | None = None) -> Fit:
    shapes: dict[str, Shape] = {
        "origin": Polynomial(1, through_origin=True),
        "linear": Polynomial(1),
        "power": PowerLaw(),
        "polynomial": Polynomial(record.degree),
        "callendar-van-dusen": CallendarVanDusen(),
        "steinhart-hart": SteinhartHart(),
    }
    shape, inverse = key.removesuffix("-inverse"), key.endswith("-inverse")
    points = points or record.fitted_points()
    rows, resolution = record.rows_used, float(record.figures.resolution)
    return try_fit(points, rows, shapes[shape], inverse, record.simplified, key, resolution)


def curve_in_use(record: Record) -> Curve | None:
    return fit_of(record, record.equation).curve if record.equation else None


class Comparison:
    """A record with typed coefficients has no points, and so no fits."""

    def __init__(self, record: Record) -> None:
        self.record = record
        self.fits = [fit_of(record, key, self.points) for key in offered(record)]
        self.has_curve = any(fit.curve for fit in self.fits)
        self.recommended = next((fit for fit in self.fits if fit.is_adequate), None)
        self.chosen = next((fit for fit in self.fits if fit.key == record.equation), None)

    @cached_property
    def points(self) -> Points:
        return self.record.fitted_points()

    def inflation(self, fit: Fit) -> float | None:
        """Give u over the recommended equation's. Stated uncertainties are not inflated."""
        if self.points.is_weighted or not (best := self.recommended) or not (best.u and fit.u):
            return None
        return None if best.adequacy and best.adequacy.test == "exact" else fit.u / best.u

    def explanation(self, fit: Fit) -> str:
        # With few points, a test can pass an equation that is far worse than the recommended one.
        is_poor = fit.curve and (fit.is_adequate is False or (self.inflation(fit) or 0) >= 10)
        if not is_poor or fit.flat_in_words:
            return fit.reason
        if self.points.is_weighted:
            return f"{fit.reason} " + _("Its u does not include this misfit, and is too small.")
        if (ratio := self.inflation(fit) or 0) < 1.005:
            return fit.reason
        if ratio >= 10:
            more = _("It makes u(x) %(times)s times the recommended equation's.")
            return f"{fit.reason} " + more % {"times": written(significant(ratio))}
        more = _("It makes u(x) %(percent).0f %% larger than the recommended equation does.")
        return f"{fit.reason} " + more % {"percent": 100 * (ratio - 1)}

    @property
    def advice(self) -> str:
        if self.record.certificate:
            return ""
        if self.recommended:
            message = _("%(name)s: the simplest adequate equation.")
            return message % {"name": self.recommended.name}
        if not self.has_curve:
            return _("No equation could be fitted.") + " " + self.fits[0].problem
        for fit in self.fits:
            if fit.turns and not fit.inverse and fit.adequacy and fit.adequacy.is_adequate:
                return _("None: no equation is adequate.") + f" {fit.name}: {fit.turn_in_words}"
        if any(fit.is_adequate is None for fit in self.fits):
            return _(
                "None: these points cannot tell whether any equation is adequate. Calibrate at "
                "more points, or repeat the readings."
            )
        return _(
            "None: no equation is adequate. Look in the residuals for a slip, try another degree "
            "or a narrower range, and check any stated uncertainties."
        )

    def _slip_warnings(self) -> list[str]:
        # The closest curve, so that a simpler one's misfit is not blamed on a point.
        curves = [fit.curve for fit in self.fits if fit.curve and not fit.inverse]
        closest, figures = min(curves, key=lambda c: c.s or 0, default=None), self.record.figures
        if not closest or not (slip := slip_in(closest, float(figures.resolution))):
            return []
        message = _(
            "The reading in row %(row)d lies %(distance)s from the curve through the other points, "
            "far beyond their scatter. It inflates u, and can make a wrong equation seem adequate. "
            "If it is a slip, edit the points and correct it or leave it out."
        )
        distance = f"{written(significant(slip.distance))} {figures.y_unit}".strip()
        return [message % {"row": self.record.rows_used[slip.index], "distance": distance}]

    def _resolution_warnings(self) -> list[str]:
        figures = self.record.figures
        least = float(figures.resolution) / math.sqrt(12)
        if self.recommended or not self.points.is_weighted or not self.points.u_y.any():
            return []
        message = _(
            "Some u_y are below %(least)s, which the resolution alone gives. The χ² test rests on "
            "the stated uncertainties, so include the resolution in them."
        ) % {"least": f"{written(significant(least))} {figures.y_unit}".strip()}
        return [message] if self.points.u_y.min() < 0.95 * least else []

    @property
    def warnings(self) -> list[str]:
        if self.record.certificate:
            return doubts_about(self.record.certificate)
        record, found = self.record, weighting_warnings(self.points) + self._slip_warnings()
        found += self._resolution_warnings()
        for row, point in enumerate(record.points, 1):
            if point.left_out and not reason_left_out(point.left_out):
                found.append(at_row(row, left_out_by_mistake(point.left_out)))
        shares = record.shared_x or any(any(row[:i]) for i, row in enumerate(record.Ux or []))
        if shares and record.figures.U_ref and not record.includes_reference:
            message = _(
                "The reference values share an uncertainty, and the budget adds the reference "
                "standard's as well. If they are the same thing it is counted twice: edit the "
                "points, and tick that their uncertainties include the reference standard's."
            )
            found.append(message)
        if self.chosen and not self.chosen.is_adequate:
            message = _("The equation in use: %(verdict)s.") % {"verdict": self.chosen.verdict}
            found.append(f"{message} {self.explanation(self.chosen)}")
        return found


def weighting_warnings(points: Points) -> list[str]:
    if not points.is_weighted or points.u_y.any():
        return []
    return [_("The readings have no u_y, so a new one counts as exact unless it is given a u.")]
