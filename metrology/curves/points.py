"""Calibration points, with whatever is known of their uncertainties."""

import re
from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike, NDArray

Floats = NDArray[np.float64]

MAX_POINTS = 20_000
MAX_CORRELATED_POINTS = 500  # each step then factorises a matrix of this size
_LARGEST = 1e100


class FitError(ValueError):
    """No curve or prediction can be given. The message says why, and what to do."""

    def by_row(self, rows: Sequence[int]) -> str:
        """Give the message with each point called by its row in the user's table."""
        words = {"point": "row", "Point": "Row"}
        return re.sub(
            r"\b([Pp]oint) (\d+)", lambda m: f"{words[m[1]]} {rows[int(m[2]) - 1]}", str(self)
        )


def _numbers(name: str, given: ArrayLike, *shapes: tuple[int, ...]) -> Floats:
    try:
        array = np.array(given, dtype=float)
    except (TypeError, ValueError) as error:
        raise FitError(f"{name} must hold numbers only, in rows of one length.") from error
    if shapes and array.shape not in shapes:
        count = shapes[0][0]
        raise FitError(f"{name} does not fit the {count} points. Give one row for each point.")
    if not (np.abs(array) < _LARGEST).all():
        raise FitError(f"{name} holds something that is not a number, or is too large.")
    return array


def _is_covariance(matrix: Floats) -> bool:
    variances = np.diag(matrix)
    if (variances < 0).any() or matrix[variances == 0].any():
        return False
    scale = np.sqrt(np.where(variances > 0, variances, 1))
    return bool(np.linalg.eigvalsh(matrix / np.outer(scale, scale))[0] > -1e-9)


def _covariance(axis: str, u: ArrayLike | None, matrix: ArrayLike | None, n: int) -> Floats:
    if u is not None and matrix is not None:
        raise FitError(f"{axis} has both uncertainties and a covariance matrix. Give one of them.")
    if matrix is None:
        each = np.zeros(n) if u is None else _numbers(f"u_{axis}", u, (n,))
        if (each < 0).any():
            raise FitError(f"u_{axis} is negative at point {np.argmax(each < 0) + 1}.")
        return each**2
    return covariance_matrix(axis, matrix, n)


def covariance_matrix(axis: str, matrix: ArrayLike, n: int) -> Floats:
    """Check that this can be the covariance matrix of n values."""
    U = _numbers(f"U{axis}", matrix, (n, n))
    scale = np.sqrt(np.abs(np.outer(np.diag(U), np.diag(U))))
    for row, column in np.argwhere(np.abs(U - U.T) > 1e-9 * scale):
        raise FitError(
            f"U{axis} is not a covariance matrix: row {row + 1}, column {column + 1} differs from "
            f"row {column + 1}, column {row + 1}. Make it symmetric."
        )
    if not _is_covariance(U):
        raise FitError(
            f"U{axis} is not a covariance matrix: it is not positive semi-definite. Check that "
            "its diagonal holds variances, and that no covariance implies a correlation beyond ±1."
        )
    return (U + U.T) / 2


class Points:
    """Each axis takes standard uncertainties or a covariance matrix; `cov_xy` is within a pair.

    Where neither has a matrix, `Ux` and `Uy` hold only their diagonals.
    """

    def __init__(
        self,
        x: ArrayLike,
        y: ArrayLike,
        u_x: ArrayLike | None = None,
        u_y: ArrayLike | None = None,
        cov_xy: ArrayLike | None = None,
        Ux: ArrayLike | None = None,
        Uy: ArrayLike | None = None,
    ) -> None:
        self.x = _numbers("x", x).ravel()
        n = len(self.x)
        self.y = _numbers("y", y, (n,))
        self.is_weighted = any(each is not None for each in (u_x, u_y, cov_xy, Ux, Uy))
        self.is_correlated = Ux is not None or Uy is not None
        if n > (most := MAX_CORRELATED_POINTS if self.is_correlated else MAX_POINTS):
            raise FitError(f"Such a fit takes at most {most} points. Average the replicates.")
        if n < 2:
            raise FitError("A curve needs at least two points, and more to judge it by.")
        if not self.is_weighted:
            return
        self.Ux, self.Uy = _covariance("x", u_x, Ux, n), _covariance("y", u_y, Uy, n)
        self.cov_xy = np.zeros(n) if cov_xy is None else _numbers("cov_xy", cov_xy, (n,))
        variances = [U if U.ndim == 1 else np.diag(U) for U in (self.Ux, self.Uy)]
        self.u_y = np.sqrt(variances[1])
        for point in np.flatnonzero(self.cov_xy**2 > variances[0] * variances[1] * (1 + 1e-9)):
            raise FitError(
                f"At point {point + 1}, cov_xy is larger than u_x·u_y, which no covariance can be. "
                "If it is a correlation, multiply it by the two uncertainties."
            )
        for point in np.flatnonzero(variances[0] + variances[1] == 0):
            raise FitError(f"Point {point + 1} has no uncertainty. Give every point one, or none.")
        if not self.is_correlated:
            return
        self.Ux, self.Uy = (np.diag(U) if U.ndim == 1 else U for U in (self.Ux, self.Uy))
        pairs = np.diag(self.cov_xy)
        if pairs.any() and not _is_covariance(np.block([[self.Ux, pairs], [pairs, self.Uy]])):
            raise FitError("Ux, Uy and cov_xy are impossible together. Make cov_xy smaller.")
