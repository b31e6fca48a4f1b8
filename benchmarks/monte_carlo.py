"""Time a million trials of the GUM's H.1 beside suncal and MetroloPy, and check memory and threads.

Each contender draws the same nine inputs, and gives the mean, u and a 95 % interval.
"""

import math
import resource
import subprocess
import sys
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from importlib.metadata import version
from typing import Any

import numpy as np

from metrology.propagation import DIVISORS, Budget, Component, Input, parse_model, simulate

TRIALS, RUNS = 1_000_000, 15
MOST_RATIO, MOST_MB = 0.7, 500
PUBLISHED_U = 34  # nm, with the second-order terms

MODEL = "ls + d0 + d1 + d2 - ls * (da * (tb + De) + als * dt)"
# Value, distribution, and u or half-width, from JCGM 100:2008, H.1.
INPUTS: dict[str, tuple[float, Any, float]] = {
    "ls": (50000623, "normal", 25),
    "d0": (215, "normal", 5.8),
    "d1": (0, "normal", 3.9),
    "d2": (0, "normal", 6.7),
    "als": (11.5e-6, "rectangular", 2e-6),
    "da": (0, "rectangular", 1e-6),
    "dt": (0, "rectangular", 0.05),
    "tb": (-0.1, "normal", 0.2),
    "De": (0, "arcsine", 0.5),
}

Contender = Callable[[], float]  # runs the trials and gives u


def _length(x: dict[str, Any]) -> Any:
    expansion = x["da"] * (x["tb"] + x["De"]) + x["als"] * x["dt"]
    return x["ls"] + x["d0"] + x["d1"] + x["d2"] - x["ls"] * expansion


def _budget() -> Budget:
    inputs = [
        Input(name, value, [Component(size / DIVISORS.get(kind, 1), kind)])
        for name, (value, kind, size) in INPUTS.items()
    ]
    return Budget(parse_model(MODEL), inputs)


def _ringtrial(threads: int | None = None) -> Contender:
    budget = _budget()
    return lambda: simulate(budget, TRIALS, threads=threads).outputs["y"].u


def _suncal() -> Contender:
    import suncal

    model = suncal.Model(f"y = {MODEL}")
    for name, (value, kind, size) in INPUTS.items():
        spread = {"std" if kind == "normal" else "a": size}
        model.var(name).measure(value).typeb(dist=kind.replace("rectangular", "uniform"), **spread)

    def run() -> float:
        result = model.monte_carlo(samples=TRIALS)
        result.expand("y", conf=0.95)
        return float(result.uncertainty["y"])

    return run


def _metrolopy() -> Contender:
    import metrolopy as uc

    shapes = {"rectangular": uc.UniformDist, "arcsine": uc.ArcSinDist}
    y = _length(
        {
            name: uc.gummy(shapes[kind](center=value, half_width=size))
            if kind in shapes
            else uc.gummy(value, size)
            for name, (value, kind, size) in INPUTS.items()
        }
    )
    y.p, y.cimethod = 0.95, "symmetric"

    def run() -> float:
        uc.gummy.simulate([y], n=TRIALS)
        _mean, u, _interval = y.xsim, y.usim, y.cisim
        return float(u)

    return run


def _numpy() -> float:
    random = np.random.default_rng(1)
    shapes = {
        "normal": lambda: random.standard_normal(TRIALS),
        "rectangular": lambda: random.uniform(-1, 1, TRIALS),
        "arcsine": lambda: np.sin(random.uniform(0, 2 * math.pi, TRIALS)),
    }
    y = _length({name: x + size * shapes[kind]() for name, (x, kind, size) in INPUTS.items()})
    _mean, _interval = y.mean(), np.quantile(y, [0.025, 0.975])
    return float(y.std(ddof=1))


def _is_fast() -> bool:
    rivals = {f"suncal {version('suncal')}": _suncal()}
    rivals[f"MetroloPy {version('metrolopy')}"] = _metrolopy()
    contenders = {"Ringtrial": _ringtrial(), "Ringtrial, one thread": _ringtrial(1)}
    contenders |= {**rivals, "Plain NumPy": _numpy}
    least = dict.fromkeys(contenders, math.inf)
    # Taking turns and keeping minima evens out whatever else the machine is doing.
    for _run in range(RUNS):
        for name, contender in contenders.items():
            start, u = time.perf_counter(), contender()
            least[name] = min(least[name], time.perf_counter() - start)
            if round(u) != PUBLISHED_U:
                sys.exit(f"{name} gives u = {u}, not {PUBLISHED_U}.")
    faster = min(least[name] for name in rivals)
    for name, seconds in least.items():
        print(f"{name:24}{1000 * seconds:6.0f} ms  {seconds / faster:5.2f} of the faster rival's")
    return least["Ringtrial"] <= MOST_RATIO * faster


def _is_small() -> bool:
    subprocess.run([sys.executable, "-m", "benchmarks.monte_carlo", "ten-million"], check=True)
    peak = resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss
    megabytes = peak * (1 if sys.platform == "darwin" else 1024) / 1e6
    print(f"Ten million trials: the process peaks at {megabytes:.0f} MB")
    return megabytes < MOST_MB


def _is_repeatable() -> bool:
    budget, seeds = _budget(), range(8)
    alone = [simulate(budget, TRIALS, seed, threads=1) for seed in seeds]
    start = time.perf_counter()
    with ThreadPoolExecutor(len(seeds)) as pool:
        same = alone == list(pool.map(lambda seed: simulate(budget, TRIALS, seed), seeds))
    outcome = "identical to" if same else "DIFFERENT from"
    print(f"Eight at once: {time.perf_counter() - start:.2f} s, {outcome} each alone on one thread")
    return same


def main() -> int:
    if sys.argv[1:] == ["ten-million"]:
        simulate(_budget(), 10 * TRIALS)
        return 0
    # Memory comes first, since a child's peak starts from the size of its parent.
    return 0 if all([_is_small(), _is_fast(), _is_repeatable()]) else 1


if __name__ == "__main__":
    sys.exit(main())
