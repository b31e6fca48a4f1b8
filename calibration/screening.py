"""Two faults in the points that let a useless equation pass its test."""

from dataclasses import dataclass

import numpy as np

from metrology.curves import Curve

_SLIP_LEVEL = 0.01  # for the calibration as a whole


def _t(dof: float, p: float) -> float:
    """Give the two-sided critical value."""
    from scipy.special import stdtrit  # slow to import

    return float(stdtrit(dof, 1 - p / 2))


def is_flat(curve: Curve) -> bool:
    """Tell whether the curve's rise from end to end could be nothing, at 95 %."""
    ends = np.array([curve.t.min(), curve.t.max()])
    rise = np.ptp(curve.basis.value(curve.b, ends))
    u = np.linalg.norm(np.diff(curve.basis.gradient(curve.b, ends), axis=0) @ curve.root)
    return bool(rise < u * _t(np.inf if curve.points.is_weighted else curve.dof, 0.05))


@dataclass(frozen=True)
class Slip:
    index: int
    distance: float  # from the curve through the other points


def slip_in(curve: Curve, resolution: float) -> Slip | None:
    """Test the largest externally studentised residual, with Bonferroni's correction."""
    if curve.points.is_weighted or curve.dof < 3:
        return None
    residuals = curve.residuals
    free = 1 - np.square(np.linalg.qr(curve.basis.gradient(curve.b, curve.t))[0]).sum(axis=1)
    # A point that alone decides a coefficient cannot be judged by the others.
    shares = np.divide(residuals**2, free, out=np.zeros_like(free), where=free > 1e-6)
    i = int(shares.argmax())
    variance = max(float(residuals @ residuals - shares[i]), 0) / (curve.dof - 1)
    if shares[i] <= variance * _t(curve.dof - 1, _SLIP_LEVEL / len(residuals)) ** 2:
        return None
    distance = float(abs(residuals[i]) / free[i])
    # A coarse display flickers by a step, however well the other readings agree.
    if distance <= max(2 * resolution, 1e-9 * float(np.abs(curve.v).max())):
        return None
    return Slip(i, distance)
