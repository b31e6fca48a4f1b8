"""The power-moderated mean of Pommé and Keightley, which the BIPM uses for radionuclides.

It lies between the Paule-Mandel mean and the plain one, and nears the first as results are added.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from metrology.consensus.estimate import checked
from metrology.consensus.results import Consensus, Results
from metrology.consensus.weighted import paule_mandel, pool


def power_moderated_mean(
    values: Sequence[float], u: Sequence[float]
) -> tuple[Consensus, list[float]]:
    """Give the mean, with Paule-Mandel's s as its `tau`, and each result's weight in it.

    >>> found, weights = power_moderated_mean([10.0, 10.0, 10.0], [1.0, 2.0, 2.0])
    >>> [round(each, 9) for each in weights]
    [0.5, 0.25, 0.25]
    """
    given = checked("the power-moderated mean", 2, values, u)
    order = np.lexsort((given.u, given.x))
    x, n = given.x[order], len(order)
    widened = paule_mandel(Results(x, given.u[order]))
    S2 = max(float(x.var(ddof=1)), n * widened.u**2)
    power = 2 - 3 / n
    g = ((given.u**2 + (widened.tau or 0.0) ** 2) / S2) ** (-power / 2) / S2
    pooled = pool(x, g[order])
    return replace(widened, value=pooled.value, u=pooled.u), (g * pooled.u**2).tolist()
