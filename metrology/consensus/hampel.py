"""The finite-step Hampel estimator (ISO 13528 C.5.3), with the Q method's scale."""

import numpy as np

from metrology.consensus.q_method import q_scale
from metrology.consensus.results import Consensus, Floats, Results
from metrology.consensus.robust import middle, robust_consensus, running_sums

# Hampel's ψ is 0 far to the left, and its slope changes by these amounts at these corners.
CORNERS = np.array([-4.5, -3.0, -1.5, 1.5, 3.0, 4.5])
BENDS = np.array([-1.0, 1.0, 1.0, -1.0, -1.0, 1.0])

NEGLIGIBLE = 1e-9  # in units of s*


def q_hampel(results: Results) -> Consensus:
    """Take s* from every replicate by the Q method, and the value from the laboratories' means."""
    return with_scale(results, q_scale(results.replicates or results.x[:, None]))


def with_scale(results: Results, scale: float) -> Consensus:
    centre = middle(results.x)
    shift = scale * _hampel((results.x - centre) / scale) if scale else 0.0
    return robust_consensus(results, centre + shift, scale)


def _hampel(z: Floats) -> float:
    """Give the root of Σψ(z − x) nearest to the median, which is 0, or 0 if two are as near."""
    # A gap of 9 between results holds a root, so those farther out than this have no say.
    z = z[np.abs(z) < 9 * (len(z) + 1)]
    nodes = np.unique(np.append(z[:, None] + CORNERS, 0.0))
    sums, psi = running_sums(z), np.zeros(len(nodes))
    stop = np.searchsorted(z, nodes + CORNERS[-1])
    for corner, bend in zip(CORNERS[:-1], BENDS[:-1], strict=True):
        start = np.searchsorted(z, nodes + corner)
        psi += bend * (sums[stop] - sums[start] - (nodes + corner) * (stop - start))
    psi[np.abs(psi) < NEGLIGIBLE] = 0.0
    at = np.flatnonzero(psi[:-1] * psi[1:] < 0)
    crossings = nodes[at] + (nodes[at + 1] - nodes[at]) * psi[at] / (psi[at] - psi[at + 1])
    roots = np.concatenate([nodes[psi == 0], crossings])
    nearest = roots[np.abs(roots) <= np.abs(roots).min() + NEGLIGIBLE]
    return 0.0 if nearest.min() < 0 < nearest.max() else float(nearest[0])
