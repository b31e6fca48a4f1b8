"""The table of methods, and the checks that they share."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from metrology.consensus import hampel, robust, subset, weighted
from metrology.consensus.results import Consensus, Floats, MedianScale, NoConsensus, Results

# Within these sizes no square of a ratio leaves the range of a float.
SMALLEST, LARGEST = 1e-60, 1e60


class _Method(NamedTuple):
    name: str
    estimate: Callable[[Results], Consensus]
    fewest: int = 2
    weighted: bool = False


_TABLE = {
    "mean": _Method("the mean", robust.mean),
    "median": _Method("the median", robust.median, fewest=3),
    "algorithm-a": _Method("Algorithm A", robust.clipped_mean, fewest=3),
    "q-hampel": _Method("Q/Hampel", hampel.q_hampel, fewest=3),
    "weighted-mean": _Method("the weighted mean", weighted.weighted_mean, weighted=True),
    "largest-consistent-subset": _Method(
        "the largest consistent subset", subset.largest_consistent_subset, weighted=True
    ),
    "dersimonian-laird": _Method("DerSimonian-Laird", weighted.dersimonian_laird, weighted=True),
    "paule-mandel": _Method("Paule-Mandel", weighted.paule_mandel, weighted=True),
}
METHODS: tuple[str, ...] = tuple(_TABLE)
WEIGHTED: frozenset[str] = frozenset(key for key, method in _TABLE.items() if method.weighted)
FEWEST: dict[str, int] = {key: method.fewest for key, method in _TABLE.items()}


def consensus(
    method: str,
    values: Sequence[float],
    u: Sequence[float] | None = None,
    *,
    median_scale: MedianScale = "MADe",
    replicates: Sequence[Sequence[float]] = (),
) -> Consensus:
    """Estimate one measurand. Only the weighted methods read u, the standard uncertainties.

    Only Q/Hampel reads `replicates`, which holds those that each value is the mean of.
    """
    if method not in _TABLE:
        raise ValueError(f"the method must be one of {', '.join(METHODS)}, not {method!r}")
    if median_scale not in ("MADe", "nIQR"):
        raise ValueError(f"the median's scale must be MADe or nIQR, not {median_scale!r}")
    chosen, p = _TABLE[method], len(values)
    _check_count(chosen.name, chosen.fewest, p)
    x = np.fromiter(values, float, p)
    ordered = np.sort(x)
    _check(ordered)
    if replicates:
        if len(replicates) != p or not all(map(len, replicates)):
            raise ValueError("give the replicates of every value, or of none")
        _check(np.sort(np.concatenate(replicates)))
    if not chosen.weighted:
        return chosen.estimate(Results(ordered, np.empty(0), median_scale, replicates))
    uncertainties = _uncertainties(chosen.name, u, p)
    order = np.lexsort((uncertainties, x))
    found = chosen.estimate(Results(ordered, uncertainties[order]))
    return replace(
        found,
        inside=tuple(np.array(found.inside)[order.argsort()].tolist()),
        ties=tuple(tuple(sorted(order[list(tie)].tolist())) for tie in found.ties),
    )


def algorithm_a(values: ArrayLike) -> tuple[Floats, Floats]:
    """Give x* and s* for each column of a table with a row for each laboratory.

    NaN is a missing result. A measurand with too few results gets NaN for both.

    >>> x, s = algorithm_a([[1, 5], [2, 5], [3, np.nan]])
    >>> x.tolist(), s.round(3).tolist()
    ([2.0, nan], [1.134, nan])
    """
    table = np.asarray(values, dtype=float)
    if table.ndim != 2:
        raise ValueError("give a row for each laboratory and a column for each measurand")
    measurands = table.T.copy()
    measurands.sort()
    x, s = np.full((2, len(measurands)), np.nan)
    for i, p in enumerate((~np.isnan(measurands)).sum(axis=1).tolist()):
        if p >= FEWEST["algorithm-a"]:
            _check(measurands[i, :p])
            x[i], s[i] = robust.fixed_point(measurands[i, :p])
    return x, s


def checked(name: str, fewest: int, values: Sequence[float], u: Sequence[float]) -> Results:
    """Check the results of a weighted method that is not in the table. They keep their order."""
    _check_count(name, fewest, len(values))
    x = np.fromiter(values, float, len(values))
    _check(np.sort(x))
    return Results(x, _uncertainties(name, u, len(x)))


def _check_count(name: str, fewest: int, p: int) -> None:
    if p < fewest:
        count = {0: "are none", 1: "is 1"}.get(p, f"are {p}")
        raise NoConsensus(f"{name} needs at least {fewest} results, and there {count}")


def _check(ordered: Floats) -> None:
    low, high = abs(ordered.item(0)), abs(ordered.item(-1))  # NaN sorts last
    if not (low <= LARGEST and high <= LARGEST):
        raise NoConsensus(f"every result must be a number between {-LARGEST:g} and {LARGEST:g}")
    if 0 < max(low, high) < SMALLEST:
        raise NoConsensus(f"the results are all smaller than {SMALLEST:g}, so need a smaller unit")


def _uncertainties(name: str, u: Sequence[float] | None, p: int) -> Floats:
    given = np.asarray(() if u is None else u, dtype=float)
    if given.shape != (p,) or np.isnan(given).any():
        raise NoConsensus(f"{name} needs an uncertainty for every result")
    if given.min() <= 0:
        raise NoConsensus(f"{name} needs every uncertainty to be above zero")
    if given.min() < SMALLEST or given.max() > LARGEST:
        raise NoConsensus(f"every uncertainty must be between {SMALLEST:g} and {LARGEST:g}")
    return given
