"""The weighted mean, and the two estimators that add a variance τ² between laboratories."""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy.special import chdtrc

from metrology.consensus.results import Consensus, Floats, Results


class Pooled(NamedTuple):
    value: float
    u: float
    residuals: Floats
    chi2: float


def pool(x: Floats, w: Floats) -> Pooled:
    # Centred on the heaviest result, whose residual is the one that can least afford rounding.
    centre, total = x.item(w.argmax()), float(w.sum())
    d = x - centre
    shift = float((w * d).sum()) / total
    d -= shift
    return Pooled(centre + shift, total**-0.5, d, float((w * d * d).sum()))


def weighted_mean(results: Results) -> Consensus:
    pooled, dof = pool(results.x, results.u**-2), len(results.x) - 1
    return Consensus(
        pooled.value,
        pooled.u,
        results.everyone,
        chi2=pooled.chi2,
        p_value=float(chdtrc(dof, pooled.chi2)),
        birge_ratio=math.sqrt(pooled.chi2 / dof),
    )


def dersimonian_laird(results: Results) -> Consensus:
    w = np.sort(results.u**-2)
    excess = pool(results.x, results.u**-2).chi2 - (len(w) - 1)
    # Σw − Σw²/Σw as a sum over pairs, which does not cancel when one weight dwarfs the rest.
    slope = 2 * float((w[1:] / w.sum() * w[:-1].cumsum()).sum())
    return _widened(results, max(0.0, excess / slope))


def paule_mandel(results: Results) -> Consensus:
    """Find the τ² at which χ² equals its degrees of freedom.

    1/χ² is concave in τ², so Newton's method on it climbs to the root and never passes it.
    """
    tau2, dof = 0.0, len(results.x) - 1
    while True:
        w = 1 / (results.u**2 + tau2)
        pooled = pool(results.x, w)
        if pooled.chi2 <= dof * (1 + 1e-14):
            return _widened(results, tau2)
        shares = w * pooled.residuals**2 / pooled.chi2
        tau2 += (pooled.chi2 / dof - 1) / float((w * shares).sum())


def _widened(results: Results, tau2: float) -> Consensus:
    pooled = pool(results.x, 1 / (results.u**2 + tau2))
    return replace(weighted_mean(results), value=pooled.value, u=pooled.u, tau=math.sqrt(tau2))
