"""An instrument's figures and a calibration as they are stored. Nothing here needs Django."""

import math
from collections.abc import Sequence
from decimal import Decimal
from typing import Any, Literal

import numpy as np
from msgspec import Struct

from documents.i18n import gettext as _
from documents.values import same_unit
from metrology.curves import FitError, Points, covariance_matrix

MAX_ROWS, MAX_MATRIX, MAX_READINGS, MAX_TEXT = 500, 200, 1000, 200
UNCERTAINTIES = ("u_x", "u_y", "cov_xy", "r_xy")
EQUATIONS = tuple(
    shape + method
    for shape in ("origin", "linear", "power", "polynomial")
    for method in ("", "-inverse")
)
SENSOR_EQUATIONS = ("callendar-van-dusen", "steinhart-hart")
TYPED_EQUATIONS = (*SENSOR_EQUATIONS, "polynomial", "polynomial-inverse")

Matrix = list[list[Decimal]]


def _is_same(unit: str, other: str) -> bool:
    return unit == other or same_unit(unit, other)


class Figures(Struct, frozen=True, kw_only=True):
    """Resolution and nonlinearity are in the reading's unit, and U_ref in the reference's."""

    format: Literal[1] = 1
    x_unit: str = ""
    y_unit: str = ""
    resolution: Decimal
    nonlinearity: Decimal | None = None
    nonlinearity_is: Literal["", "full_width", "half_width"] = ""
    standard: str = ""
    U_ref: Decimal
    k_ref: Decimal

    @property
    def has_one_unit(self) -> bool:
        return _is_same(self.x_unit, self.y_unit)

    @property
    def is_resistance_thermometer(self) -> bool:
        return same_unit(self.x_unit, "°C") and same_unit(self.y_unit, "Ω")

    @property
    def u_nonlinearity(self) -> float:
        width = (self.nonlinearity or 0) * (2 if self.nonlinearity_is == "half_width" else 1)
        return float(width) / math.sqrt(12)

    @property
    def u_resolution(self) -> float:
        return float(self.resolution) / math.sqrt(12)

    def has_units_of(self, other: "Figures") -> bool:
        """Tell whether the units are the same, however they are spelt."""
        return _is_same(self.x_unit, other.x_unit) and _is_same(self.y_unit, other.y_unit)


class Point(Struct, frozen=True):
    x: Decimal
    y: Decimal
    u_x: Decimal | None = None
    u_y: Decimal | None = None
    cov_xy: Decimal | None = None
    r_xy: Decimal | None = None
    left_out: str = ""  # the reason


class Certificate(Struct, frozen=True, kw_only=True):
    """Coefficients as a certificate states them. U is in the reference's unit."""

    equation: str  # one of TYPED_EQUATIONS
    coefficients: dict[str, Decimal]  # by name
    low: Decimal  # the range of values, but of readings for an inverse polynomial
    high: Decimal
    U: Decimal
    k: Decimal
    issuer: str = ""


class Tolerance(Struct, frozen=True, kw_only=True):
    """The largest permitted error, limit + percent·|x|/100, in the reference's unit."""

    limit: Decimal = Decimal(0)
    percent: Decimal = Decimal(0)
    rule: Literal["simple", "guard-band"]
    guard: Decimal = Decimal(1)  # the guard band, as a multiple of U
    R0: Decimal | None = None  # of the IEC 60751 curve that turns a resistance into an indication


class Record(Struct, frozen=True, kw_only=True):
    """It holds its own copy of the figures, so that no later change reaches its results."""

    format: Literal[1] = 1
    figures: Figures
    points: list[Point]
    shared_x: Decimal | None = None  # a standard uncertainty common to all points
    shared_y: Decimal | None = None
    Ux: Matrix | None = None  # one row for each point, left out or not
    Uy: Matrix | None = None
    includes_reference: bool = False  # the points' uncertainties already hold u_ref
    degree: int = 2
    through_origin: bool = False
    simplified: bool = False
    equation: str = ""  # one of EQUATIONS or SENSOR_EQUATIONS, once the user has chosen
    certificate: Certificate | None = None  # in place of points
    customer: str = ""
    number: str = ""  # of the certificate
    tolerance: Tolerance | None = None
    adjusted: bool = False  # the instrument was adjusted first, so its drift starts anew

    @property
    def has_equation(self) -> bool:
        return bool(self.equation or self.certificate)

    @property
    def u_reference(self) -> float:
        """The standard uncertainty that the curve's own does not hold."""
        if self.certificate:
            return float(self.certificate.U / self.certificate.k)
        return 0.0 if self.includes_reference else float(self.figures.U_ref / self.figures.k_ref)

    @property
    def rows_used(self) -> list[int]:
        return [row for row, point in enumerate(self.points, 1) if not point.left_out]

    def fitted_points(self) -> Points:
        rows = range(1, len(self.points) + 1)
        return points_of(self.points, rows, self.Ux, self.Uy, self.shared_x, self.shared_y)


def fault_of(point: Point) -> str:
    if any(u is not None and u < 0 for u in (point.u_x, point.u_y)):
        return _("An uncertainty cannot be negative.")
    if point.cov_xy is not None and point.r_xy is not None:
        return _("Give a covariance or a correlation, not both.")
    if point.r_xy is not None and abs(point.r_xy) > 1:
        return _("A correlation lies between −1 and 1.")
    if point.r_xy and not (point.u_x and point.u_y):
        return _("A correlation needs both u_x and u_y.")
    if point.left_out and not any(map(str.isalpha, point.left_out)):
        return _("Say in words why the point is left out, or empty that cell.")
    if len(point.left_out) > MAX_TEXT or not point.left_out.isprintable():
        return _("A reason has at most %(limit)d printable characters.") % {"limit": MAX_TEXT}
    return ""


def at_row(row: int, message: str) -> str:
    return _("Row %(row)d: %(message)s") % {"row": row, "message": message}


def _column(used: list[tuple[int, Point]], name: str) -> list[float] | None:
    if not (lacking := [row for row, point in used if getattr(point, name) is None]):
        return [float(getattr(point, name)) for _row, point in used]
    if len(lacking) == len(used):
        return None
    message = _("%(name)s is missing. Give it in every row or in none; 0 will do.")
    raise FitError(at_row(lacking[0], message % {"name": name}))


def _check_diagonal(axis: str, own: list[float], variances: np.ndarray, rows: list[int]) -> None:
    """A matrix takes the place of the rows' uncertainties, so they may differ only by rounding."""
    for row, u, implied in zip(rows, own, np.sqrt(variances), strict=True):
        if abs(u - implied) > 0.05 * implied:
            message = _(
                "u_%(axis)s is %(u)g, but the diagonal of U%(axis)s gives %(implied).3g. The "
                "matrix must hold the whole variances, u². Correct it, or empty the column "
                "u_%(axis)s."
            )
            raise FitError(at_row(row, message % {"axis": axis, "u": u, "implied": implied}))


def points_of(
    points: Sequence[Point],
    rows: Sequence[int],
    Ux: Any = None,
    Uy: Any = None,
    shared_x: Decimal | None = None,
    shared_y: Decimal | None = None,
) -> Points:
    """Gather the points that are not left out. A refusal names a point by its number in `rows`."""
    for row, point in zip(rows, points, strict=True):
        if fault := fault_of(point):
            raise FitError(at_row(row, fault))
    kept = [i for i, point in enumerate(points) if not point.left_out]
    if len(kept) < 2:
        raise FitError(_("A curve needs at least two points, and more to judge it by."))
    used = [points[i] for i in kept]
    numbers = [rows[i] for i in kept]
    by_row = list(zip(numbers, used, strict=True))
    given: dict[str, Any] = {name: _column(by_row, name) for name in ("u_x", "u_y")}
    if any(point.cov_xy or point.r_xy for point in used):
        given["cov_xy"] = [
            float(p.cov_xy or (p.r_xy or 0) * (p.u_x or 0) * (p.u_y or 0)) for p in used
        ]
    for axis, matrix, shared in (("x", Ux, shared_x), ("y", Uy, shared_y)):
        own = given[f"u_{axis}"]
        if matrix is not None:
            # Checked whole, so that a refusal counts rows and columns as the user does.
            whole = covariance_matrix(axis, matrix, len(points))
            if own:
                _check_diagonal(axis, own, np.diag(whole)[kept], numbers)
            U = whole[np.ix_(kept, kept)] + float(shared or 0) ** 2
            given |= {f"u_{axis}": None, f"U{axis}": U}
        elif shared:
            variances = np.square(own or [0.0] * len(kept))
            given |= {f"u_{axis}": None, f"U{axis}": np.diag(variances) + float(shared) ** 2}
    try:
        return Points([float(p.x) for p in used], [float(p.y) for p in used], **given)
    except FitError as error:
        raise FitError(error.by_row(numbers)) from error
