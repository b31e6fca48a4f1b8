"""Which model suits results with uncertainties, by the tests of NIST's Decision Tree."""

from collections.abc import Sequence

import numpy as np

CONSISTENT_FROM = 0.10  # the p-value of the χ² test
GAUSSIAN_FROM = 0.05  # that of the Shapiro-Wilk test


def gaussian_p(values: Sequence[float], u: Sequence[float]) -> float | None:
    """Give Shapiro and Wilk's p-value for (x − median)/u, if there are three and they differ.

    >>> gaussian_p([1, 2, 3, 4, 50], [1] * 5) < GAUSSIAN_FROM < gaussian_p([1, 2, 4], [1] * 3)
    True
    """
    from scipy.stats import shapiro  # takes a third of a second to load, and is seldom needed

    if len(values) < 3:
        return None
    scaled = (np.asarray(values, float) - np.median(values)) / np.asarray(u)
    spread = np.ptp(scaled)
    return float(shapiro(scaled / spread).pvalue) if spread else None
