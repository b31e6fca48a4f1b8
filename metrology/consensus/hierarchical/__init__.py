"""The hierarchical models of the NIST Consensus Builder (Koepke et al., 2020), without sampling.

Result i is N(μ + λ_i, σ_i²). The laboratories' effects λ are Gaussian or Laplace, with the
standard deviation τ. σ_i is u_i, or uncertain where u_i has degrees of freedom. The posterior is
integrated on grids that depend on the results alone, so the same results give the same figures.

>>> found = hierarchical("gauss", [9.0, 10.0, 11.0], [0.5, 0.5, 0.5])
>>> round(found.consensus.value, 6), round(sum(found.interval), 6)
(10.0, 20.0)
"""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from metrology.consensus.estimate import checked
from metrology.consensus.hierarchical.grid import posterior_of
from metrology.consensus.hierarchical.model import Effects, Model
from metrology.consensus.hierarchical.predictive import half_widths
from metrology.consensus.results import Consensus, Floats, NoConsensus, Results
from metrology.consensus.weighted import weighted_mean

__all__ = ["FEWEST", "Effects", "Hierarchical", "hierarchical"]

FEWEST = 3
_NAME = "a hierarchical model"


class Hierarchical(NamedTuple):
    consensus: Consensus  # μ's posterior mean and standard deviation, and τ's median
    interval: tuple[float, float]  # leaves 2.5 % of μ's posterior on each side
    U_deviations: list[float]  # at 95 %, of the results and then of those left out
    mean_tau: float


def _degrees(dof: Sequence[float | None], count: int) -> Floats:
    found = np.array([math.inf if each is None else each for each in dof or [None] * count], float)
    if found.shape != (count,) or not (found > 0).all():
        raise NoConsensus("degrees of freedom must be above zero")
    return found


def hierarchical(
    effects: Effects,
    values: Sequence[float],
    u: Sequence[float],
    dof: Sequence[float | None] = (),
    left_out: Sequence[tuple[float, float | None]] = (),
    fineness: int = 1,
) -> Hierarchical:
    """Integrate the posterior, or raise NoConsensus.

    `left_out` has the u and degrees of freedom of results that only need their U(d). A `fineness`
    above 1 divides every step and widens every range, which shows the grids' own error.
    """
    given, degrees = checked(_NAME, FEWEST, values, u), _degrees(dof, len(values))
    order = np.lexsort((degrees, given.u, given.x))
    results = Results(given.x[order], given.u[order])
    model = Model(effects, results.x, results.u, degrees[order], fineness)
    posterior = posterior_of(model)
    U = half_widths(model, posterior, model.groups)[order.argsort()].tolist()
    if left_out:
        others = checked(_NAME, 1, [0.0] * len(left_out), [each[0] for each in left_out]).u
        groups = model.groups_apart(others, _degrees([each[1] for each in left_out], len(others)))
        U += half_widths(model, posterior, groups).tolist()
    found = replace(
        weighted_mean(results), value=posterior.mean, u=posterior.u, tau=posterior.median_tau()
    )
    interval = posterior.quantile(0.025), posterior.quantile(0.975)
    return Hierarchical(found, interval, U, posterior.mean_tau)
