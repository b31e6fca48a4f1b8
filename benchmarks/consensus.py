"""Time Algorithm A against pt13528, and the two costly estimators alone, on simulated results."""

import math
import sys
import time
from collections.abc import Callable, Mapping
from contextlib import suppress
from functools import partial
from importlib.metadata import version

import numpy as np
from pt13528.robust import algorithm_a as rival_algorithm_a

from metrology.consensus import NoConsensus, algorithm_a, consensus

LABORATORIES, MEASURANDS = 1000, 200
LEAST_RATIO = 5
MOST_Q_HAMPEL_SECONDS = 0.2


def _least_seconds(contenders: Mapping[str, Callable[[], object]], runs: int) -> dict[str, float]:
    least = dict.fromkeys(contenders, math.inf)
    # Taking turns and keeping minima evens out whatever else the machine is doing.
    for _run in range(runs):
        for name, contender in contenders.items():
            start = time.perf_counter()
            contender()
            least[name] = min(least[name], time.perf_counter() - start)
    return least


def _with_outliers(*shape: int) -> np.ndarray:
    random = np.random.default_rng(1)
    return random.normal(100, np.where(random.random(shape) < 0.1, 10, 1))


def _algorithm_a_is_fast() -> bool:
    table = _with_outliers(LABORATORIES, MEASURANDS)
    arrays, lists = list(table.T.copy()), table.T.tolist()

    def one_by_one() -> list:
        return [(c.value, c.scale) for c in (consensus("algorithm-a", x) for x in lists)]

    def rival(measurands: list) -> list:
        fits = (rival_algorithm_a(x, tol=1e-10) for x in measurands)
        return [(fit["location"], fit["scale"]) for fit in fits]

    ours: dict[str, Callable] = {
        "algorithm_a(), one table": lambda: np.column_stack(algorithm_a(table)),
        "consensus(), a list each": one_by_one,
    }
    rivals: dict[str, Callable] = {
        f"pt13528 {version('pt13528')}, an array each": partial(rival, arrays),
        f"pt13528 {version('pt13528')}, a list each": partial(rival, lists),
    }
    expected = rival(arrays)
    for contender in ours.values():
        np.testing.assert_allclose(contender(), expected, rtol=1e-8)
    least = _least_seconds(ours | rivals, runs=15)
    faster = min(least[name] for name in rivals)
    for name, seconds in least.items():
        print(f"{name:32}{1000 * seconds:7.1f} ms  {faster / seconds:5.1f} times as fast")
    return all(faster >= LEAST_RATIO * least[name] for name in ours)


def _q_hampel_is_fast() -> bool:
    x = _with_outliers(LABORATORIES).tolist()
    (seconds,) = _least_seconds({"Q/Hampel": partial(consensus, "q-hampel", x)}, runs=5).values()
    print(f"Q/Hampel, {LABORATORIES} results: {1000 * seconds:.0f} ms")
    return seconds < MOST_Q_HAMPEL_SECONDS


def _time_subsets(p: int) -> None:
    def search(x: np.ndarray) -> None:
        with suppress(NoConsensus):
            consensus("largest-consistent-subset", x.tolist(), u)

    random = np.random.default_rng(2)
    u = random.uniform(0.8, 1.2, p).tolist()
    cases = {
        "a tenth outliers": partial(search, _with_outliers(p)),
        "spread twice u": partial(search, random.normal(100, 2, p)),
        "no two agree": partial(search, 10.0 * np.arange(p)),
    }
    for name, seconds in _least_seconds(cases, runs=3).items():
        print(f"Largest consistent subset, {p} results, {name}: {1000 * seconds:.0f} ms")


def main() -> int:
    met = [_algorithm_a_is_fast(), _q_hampel_is_fast()]
    _time_subsets(100)
    _time_subsets(LABORATORIES)
    return 0 if all(met) else 1


if __name__ == "__main__":
    sys.exit(main())
