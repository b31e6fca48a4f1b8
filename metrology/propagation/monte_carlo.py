"""Propagation of distributions (JCGM 101). A seed gives one answer on any number of cores."""

import math
import os
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from itertools import combinations
from typing import Literal, NamedTuple

import numpy as np

from metrology.propagation.budget import Budget
from metrology.propagation.first_order import Estimate, coverage_factor
from metrology.propagation.formula import BudgetError
from metrology.propagation.model import Floats
from metrology.propagation.sampling import Sampler
from metrology.rounding import places_for

MIN_TRIALS = 1000
MAX_TRIALS = 10_000_000
MAX_VALUES = 30_000_000  # trials × outputs, all of which are kept

# Each chunk has its own generator, so this number is part of what a seed means.
_CHUNK = 25_000
_MOST_THREADS = 8
_BINS = 80

Interval = tuple[float, float]


@dataclass(frozen=True)
class Simulated:
    value: float
    u: float
    probability: float
    symmetric: Interval
    shortest: Interval
    symmetric95: Interval
    shortest95: Interval
    noise: float  # the standard error of the symmetric interval's ends, from the trials' number
    bin_edges: list[float]
    bin_counts: list[int]  # the outermost 0.05 % on each side are left out


@dataclass(frozen=True)
class Simulation:
    trials: int
    seed: int
    outputs: dict[str, Simulated]
    correlations: dict[tuple[str, str], float]
    warnings: list[str]


class _Chunk(NamedTuple):
    """Sums are of differences from the estimates, which keeps 1e9 ± 1e-3 exact enough."""

    sums: Floats
    products: Floats
    failed: int
    fault: str


def _run_chunk(budget: Budget, sampler: Sampler, seed: int, index: int, into: Floats) -> _Chunk:
    random = np.random.Generator(np.random.SFC64(np.random.SeedSequence(seed, spawn_key=(index,))))
    drawn = sampler.draw(random, into.shape[1])
    for row, values in enumerate(budget.model.evaluate(drawn, checked=False)):
        into[row] = values
    with np.errstate(all="ignore"):
        offsets = into - np.array(budget.estimates)[:, None]
        sums, products = offsets.sum(axis=1), np.einsum("ik,jk->ij", offsets, offsets)
    if np.isfinite(products).all():
        return _Chunk(sums, products, 0, "")
    try:
        budget.model.evaluate(drawn)
        fault = "the result is too large to calculate with"
    except BudgetError as error:
        fault = str(error)
    return _Chunk(sums, products, int((~(np.abs(into) < 1e150).all(axis=0)).sum()) or 1, fault)


def _symmetric_places(trials: int, probability: float) -> tuple[int, int]:
    inside = min(int(probability * trials + 0.5), trials - 1)
    return (trials - inside + 1) // 2 - 1, inside


def _intervals(ordered: Floats, probability: float) -> list[Interval]:
    """The symmetric interval, and the shortest."""
    low, inside = _symmetric_places(len(ordered), probability)
    start = int(np.argmin(ordered[inside:] - ordered[: len(ordered) - inside]))
    return [(float(ordered[at]), float(ordered[at + inside])) for at in (low, start)]


def _summary(values: Floats, mean: float, u: float, probability: float) -> Simulated:
    values.sort()
    trials = len(values)
    low, inside = _symmetric_places(trials, probability)
    symmetric, shortest = _intervals(values, probability)
    symmetric95, shortest95 = _intervals(values, 0.95)
    step = math.ceil(math.sqrt(trials * (1 - probability**2) / 4))
    noise = max(
        values[min(end + step, trials - 1)] - values[max(end - step, 0)]
        for end in (low, low + inside)
    )
    edges = np.linspace(values[trials // 2000], values[-1 - trials // 2000], _BINS + 1)
    ends = [np.searchsorted(values, edges[0]), *np.searchsorted(values, edges[1:], "right")]
    return Simulated(
        value=mean,
        u=u,
        probability=probability,
        symmetric=symmetric,
        shortest=shortest,
        symmetric95=symmetric95,
        shortest95=shortest95,
        noise=float(noise) / 2,
        bin_edges=edges.tolist(),
        bin_counts=np.diff(ends).tolist(),
    )


def _check(budget: Budget, trials: int, seed: int, probability: float) -> None:
    most = min(MAX_TRIALS, MAX_VALUES // len(budget.model.outputs))
    if not MIN_TRIALS <= trials <= most:
        raise BudgetError(f"The number of trials must lie between {MIN_TRIALS} and {most}.")
    if seed < 0:
        raise BudgetError("A seed cannot be negative.")
    coverage_factor(probability)


def _warnings(budget: Budget, sampler: Sampler, trials: int, probability: float) -> list[str]:
    warnings = [
        f"With so few degrees of freedom, the t-distribution of {each.name} has no standard "
        "deviation. Use the Monte Carlo intervals, and not its u."
        for each in budget.varied
        if any(c.u and c.distribution == "t" and c.dof <= 2 for c in each.components)
    ]
    if not sampler.is_exact:
        warnings.append(
            "Correlated inputs that are not all normal are joined by a Gaussian copula, so their "
            "correlations in the trials differ a little from those stated."
        )
    if trials < (advised := round(1e4 / (1 - probability))):
        warnings.append(f"JCGM 101 advises at least {advised} trials for this coverage.")
    return warnings


def simulate(
    budget: Budget,
    trials: int = 1_000_000,
    seed: int = 1,
    probability: float = 0.95,
    threads: int | None = None,
    progress: Callable[[int, int], None] | None = None,
) -> Simulation:
    """Run the trials. `progress` hears how many chunks are done, and of how many."""
    _check(budget, trials, seed, probability)
    names, sampler = budget.model.outputs, Sampler(budget)
    values, starts = np.empty((len(names), trials)), range(0, trials, _CHUNK)

    def run(start: int) -> _Chunk:
        return _run_chunk(budget, sampler, seed, start // _CHUNK, values[:, start : start + _CHUNK])

    chunks = []
    with ThreadPoolExecutor(threads or min(os.cpu_count() or 1, _MOST_THREADS)) as pool:
        for chunk in pool.map(run, starts):
            chunks.append(chunk)
            if progress:
                progress(len(chunks), len(starts))
    # Dropping such trials would quietly change the inputs' distributions.
    if failed := [chunk for chunk in chunks if chunk.failed]:
        raise BudgetError(
            f"In {sum(chunk.failed for chunk in failed)} of {trials} trials, {failed[0].fault}. "
            "Give the inputs distributions that stay where the model is defined."
        )
    offset = np.sum([chunk.sums for chunk in chunks], axis=0) / trials
    products = np.sum([chunk.products for chunk in chunks], axis=0)
    covariance = (products - trials * np.outer(offset, offset)) / (trials - 1)
    u = np.sqrt(np.maximum(np.diag(covariance), 0))
    outputs = {
        name: _summary(values[i], float(budget.estimates[i] + offset[i]), float(u[i]), probability)
        for i, name in enumerate(names)
    }
    correlations = {
        (names[i], names[j]): float(np.clip(covariance[i, j] / u[i] / u[j], -1, 1))
        for i, j in combinations(range(len(names)), 2)
        if u[i] and u[j]
    }
    return Simulation(
        trials, seed, outputs, correlations, _warnings(budget, sampler, trials, probability)
    )


@dataclass(frozen=True)
class Validation:
    verdict: Literal["validated", "not validated", "undecided"]  # undecided: more trials would tell
    interval: Interval  # first order's, for the same probability
    difference: float  # the larger of the two between the intervals' ends
    tolerance: float


def validate(estimate: Estimate, simulated: Simulated, digits: int = 2) -> Validation:
    """Compare the two coverage intervals to so many digits of u, as in JCGM 101, clause 8."""
    U = coverage_factor(simulated.probability, estimate.dof) * estimate.u
    interval = (estimate.value - U, estimate.value + U)
    difference = max(abs(a - b) for a, b in zip(interval, simulated.symmetric, strict=True))
    tolerance = 10.0 ** -places_for(estimate.u, digits) / 2 if estimate.u else 0.0
    if difference <= tolerance + 4 * math.ulp(estimate.value):
        return Validation("validated", interval, difference, tolerance)
    is_noise = difference <= tolerance + 3 * simulated.noise
    return Validation("undecided" if is_noise else "not validated", interval, difference, tolerance)
