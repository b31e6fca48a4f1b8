"""The kernel density of a round's results (ISO 13528, 10.3)."""

import math

import numpy as np
from numpy.typing import ArrayLike, NDArray


def bandwidth(p: int, sigma_pt: float | None, robust_s: float | None) -> float | None:
    """Take 0.75 σ_pt, or else Silverman's rule on the robust standard deviation of p results.

    >>> bandwidth(32, 2.0, 1.0), bandwidth(32, None, 1.0), bandwidth(32, None, 0.0)
    (1.5, 0.45, None)
    """
    if sigma_pt:
        return 0.75 * sigma_pt
    return 0.9 * robust_s / p**0.2 if robust_s else None


def density(values: ArrayLike, width: float, at: ArrayLike) -> NDArray[np.float64]:
    """Average normal curves of standard deviation `width`, one on each value."""
    gaps = np.subtract.outer(np.asarray(at, float), np.asarray(values, float))
    # Past 30 widths a curve is nil, and a gross outlier's square could overflow.
    z = np.minimum(np.abs(gaps), 30 * width) / width
    curves: NDArray[np.float64] = np.exp(-z * z / 2).mean(axis=1)
    return curves / (width * math.sqrt(2 * math.pi))
