"""What rounding to a display's step does to replicate readings.

A reading is taken as the true response plus normal noise σ, rounded to the step q, with the
response anywhere between two steps. Rounding adds q²/12 to its variance. The part τ² of that is
the same in all replicates, so that it neither shows in their scatter nor averages down.
"""

import math

import numpy as np

_HARMONICS = np.arange(1, 2001)
_WHOLE = 1 / 12  # the variance of rounding, in steps squared


def _shared(noise: float) -> float:
    """Give τ²/q² for a noise of σ/q, from the Fourier series of the rounding error."""
    damped = -np.expm1(-((2 * math.pi * noise * _HARMONICS) ** 2)) / _HARMONICS**2
    tail = math.erf(2 * math.pi * noise * len(_HARMONICS)) / (len(_HARMONICS) + 0.5)
    return max(_WHOLE - (float(damped.sum()) + tail) / (2 * math.pi**2), 0.0)


def shared_variance(within: float, resolution: float) -> float:
    """Estimate τ² from the variance within replicates, which is σ² + q²/12 − τ².

    >>> round(shared_variance(0, 1), 4), shared_variance(1, 1)
    (0.0833, 0.0)
    """
    from scipy.optimize import brentq  # slow to import

    if within >= resolution**2 / 2:  # τ² is then below a billionth of it
        return 0.0
    scatter = within / resolution**2
    noise = brentq(lambda s: s**2 + _WHOLE - _shared(s) - scatter, 0, 1)
    return _shared(noise) * resolution**2
