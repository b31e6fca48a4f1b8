"""Conformity with a two-sided tolerance, after JCGM 106:2012."""

import math
from typing import Literal

Decision = Literal["pass", "guard-band", "fail"]


def conformance_probability(error: float, u: float, limit: float, dof: float = math.inf) -> float:
    """Give the probability that the true error lies within ±limit, from the measurement alone.

    The distribution is normal, or Student's t scaled by u where the degrees of freedom are few.

    >>> round(conformance_probability(0.8, 0.1, 1.0), 4)
    0.9772
    """
    from scipy.special import ndtr, stdtr  # slow to import

    if not u:
        return float(decide(error, limit) == "pass")
    z = [(end - abs(error)) / u for end in (limit, -limit)]
    upper, lower = ndtr(z) if math.isinf(dof) else stdtr(dof, z)
    return float(upper - lower)


def decide(error: float, limit: float, guard: float = 0.0) -> Decision:
    """Accept within ±(limit − guard). Without a guard band this is simple acceptance.

    >>> [decide(error, 1.0, 0.2) for error in (-0.8, 0.9, 1.1)]
    ['pass', 'guard-band', 'fail']
    """
    size = abs(error) - 1e-9 * limit  # an error that is on the limit must not fail by float noise
    return "pass" if size <= limit - guard else "guard-band" if size <= limit else "fail"
