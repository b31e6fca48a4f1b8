"""Propagation of distributions (JCGM 101). A seed gives one answer on any number of cores."""

import math
import os
from collections.abc import Callable
from concurrent.futures import Executor, ThreadPoolExecutor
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
_SAMPLE = 10_000  # trials from which to tell where the tails begin

Interval = tuple[float, float]


@dataclass(frozen=True)
class Simulated:
    value: float  # the trials' mean, or their median if an input's tails leave no steady mean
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


def _tails(values: Floats, count: int, pool: Executor) -> Floats:
    """Give in order at least the `count` lowest and highest values: no interval needs the rest."""
    sample = np.sort(values[:_SAMPLE])
    place = int(len(sample) * (count / len(values) + 0.01))
    if place < len(sample) // 4 and sample[place] < sample[-1 - place]:
        low, high = pool.map(
            lambda compare, bound: np.sort(values[compare(values, bound)]),
            (np.less, np.greater),
            (sample[place], sample[-1 - place]),
        )
        if min(len(low), len(high)) >= count:
            return np.concatenate([low, high])
    values.sort()
    return values


def _outside(trials: int, probability: float) -> int:
    return max(trials - int(probability * trials + 0.5), 1)


def _intervals(tails: Floats, outside: int) -> list[Interval]:
    """The symmetric interval, and the shortest (JCGM 101, 7.7)."""
    lows, highs = tails[:outside], tails[-outside:]
    places = (outside + 1) // 2 - 1, int(np.argmin(highs - lows))
    return [(float(lows[at]), float(highs[at])) for at in places]


def _counts(values: Floats, edges: Floats, pool: Executor) -> list[int]:
    if not (np.diff(edges) > 0).all():  # too narrow to divide
        return [int(((edges[0] <= values) & (values <= edges[-1])).sum()), *[0] * (_BINS - 1)]
    parts = np.array_split(values, _MOST_THREADS)
    counts = pool.map(lambda part: np.histogram(part, _BINS, (edges[0], edges[-1]))[0], parts)
    return np.sum(list(counts), axis=0).tolist()


def _summary(
    values: Floats, centre: float, u: float, probability: float, pool: Executor
) -> Simulated:
    trials = len(values)
    outside, outside95 = _outside(trials, probability), _outside(trials, 0.95)
    step = math.ceil(math.sqrt(trials * (1 - probability**2) / 4))
    tails = _tails(values, max(outside, outside95) + step, pool)
    symmetric, shortest = _intervals(tails, outside)
    symmetric95, shortest95 = _intervals(tails, outside95)
    low = (outside + 1) // 2 - 1
    noise = max(
        tails[min(end + step, len(tails) - 1)] - tails[max(end - step, 0)]
        for end in (low, len(tails) - outside + low)
    )
    edges = np.linspace(tails[trials // 2000], tails[-1 - trials // 2000], _BINS + 1)
    return Simulated(
        value=centre,
        u=u,
        probability=probability,
        symmetric=symmetric,
        shortest=shortest,
        symmetric95=symmetric95,
        shortest95=shortest95,
        noise=float(noise) / 2,
        bin_edges=edges.tolist(),
        bin_counts=_counts(values, edges, pool),
    )


def _check(budget: Budget, trials: int, seed: int, probability: float) -> None:
    most = min(MAX_TRIALS, MAX_VALUES // len(budget.model.outputs))
    if not MIN_TRIALS <= trials <= most:
        raise BudgetError(f"The number of trials must lie between {MIN_TRIALS} and {most}.")
    if seed < 0:
        raise BudgetError("A seed cannot be negative.")
    coverage_factor(probability)


def _unsteady(budget: Budget) -> list[str]:
    """Student's t has no mean at one degree of freedom, and a wandering one below two."""
    return [
        each.name
        for each in budget.varied
        if any(c.u and c.distribution == "t" and c.dof < 2 for c in each.components)
    ]


def _warnings(budget: Budget, sampler: Sampler, trials: int, probability: float) -> list[str]:
    warnings = [
        f"With so few degrees of freedom, the t-distribution of {each.name} has no standard "
        "deviation. Use the Monte Carlo intervals, and not its u."
        for each in budget.varied
        if any(c.u and c.distribution == "t" and c.dof <= 2 for c in each.components)
    ]
    if unsteady := _unsteady(budget):
        warnings.append(
            "The Monte Carlo value is the trials' median, since their mean does not settle with "
            f"so few degrees of freedom in {', '.join(unsteady)}."
        )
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

    chunks, threads = [], threads or min(os.cpu_count() or 1, _MOST_THREADS)
    with ThreadPoolExecutor(threads) as pool:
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
    centres = np.array(budget.estimates) + offset
    if _unsteady(budget):
        centres = np.array([np.median(row) for row in values])
    with ThreadPoolExecutor(threads) as pool:
        outputs = {
            name: _summary(values[i], float(centres[i]), float(u[i]), probability, pool)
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
