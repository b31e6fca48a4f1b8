"""Time least squares and the hierarchical models, the second against JAGS.

It needs the program `jags`, and PCB 28 from the folder in RINGTRIAL_REFERENCE_DATA.
"""

import csv
import os
import resource
import shutil
import sys
import time
from collections import Counter
from collections.abc import Callable, Iterable
from datetime import date, timedelta
from decimal import Decimal
from pathlib import Path
from random import Random
from statistics import median

import numpy as np
from msgspec.structs import replace

from benchmarks import jags
from ilc.core.evaluate import evaluate
from ilc.core.inputs import Inputs, MeasurandInputs, Rule, Scheme
from ilc.core.observations import Observation
from ilc.core.plan import Plan, PlannedLoop, PlannedMeasurand
from metrology.consensus.hierarchical import hierarchical

MOST_FIT_SECONDS, MOST_ROUND_SECONDS = 1.0, 20.0
LEAST_RATIO, MOST_GRID_ERROR = 50, 0.001


def _inputs(method: str, results: Iterable[Observation], loops: str = "") -> Inputs:
    made, numbered = Counter[tuple[str, str]](), []
    for each in results:
        made[each.measurand, each.code] += 1
        numbered.append(replace(each, measurement=made[each.measurand, each.code]))
    names = dict.fromkeys(each.measurand for each in numbered)
    rule = Rule(method=method, sigma_rule="none")
    return Inputs(
        plan=Plan(
            kind="sequential",
            measurands=[PlannedMeasurand(id=name, name=name) for name in names],
            loops=[PlannedLoop(name=name) for name in loops],
        ),
        scheme=Scheme(measurands=[MeasurandInputs(measurand=name, rule=rule) for name in names]),
        observations=numbered,
    )


def _result(point: int, code: object, x: float, u: float, dof: float | None = None) -> Observation:
    return Observation(
        measurand=str(point),
        code=str(code),
        values=[Decimal(f"{x:.4f}")],
        U=Decimal(f"{2 * u:.4f}"),
        dof=Decimal(dof) if dof else None,
    )


def _times(work: Callable[[], object], runs: int) -> list[float]:
    """Take processor time, which for this work is the wall time of an idle machine."""
    found = []
    for _run in range(runs):
        start = time.process_time()
        work()
        found.append(time.process_time() - start)
    return found


def _evaluated(inputs: Inputs, laboratories: int) -> None:
    for each in evaluate(inputs).measurands:
        if sum(bool(score.verdict) for score in each.scores) != laboratories:
            raise AssertionError(f"not everyone has a score: {each.problem}")


def _least_squares_is_fast() -> bool:
    """The pilot measures each loop three times, and three others measure in two loops."""
    random = Random(1)
    stops = [(0, loop, day) for loop in range(4) for day in (0, 250, 500)]
    stops += [(code, code % 4, 8 * code) for code in range(1, 60)]
    stops += [(code, (code + 1) % 4, 480) for code in (1, 2, 3)]
    results = [
        replace(
            _result(point, code, random.gauss(100 + loop - day / 7, u), u),
            loop=loop,
            day=date(2024, 1, 1) + timedelta(day),
        )
        for point in range(50)
        for code, loop, day in sorted(stops)
        for u in [random.uniform(10, 15)]
    ]
    inputs = _inputs("least-squares-drift", results, "ABCD")
    seconds = median(_times(lambda: _evaluated(inputs, 60), 7))
    print(f"Least squares with drift, 60 laboratories × 4 loops × 50 points: {seconds:.2f} s")
    return seconds < MOST_FIT_SECONDS


def _childrens_seconds() -> float:
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def _grid_error(x: list[float], u: list[float], dof: list[float]) -> float:
    """Give the most that any figure moves on grids four times as fine, as a share of u."""
    usual, fine = (hierarchical("gauss", x, u, dof, fineness=fineness) for fineness in (1, 4))
    figures = [
        [f.consensus.value, f.consensus.u, f.consensus.tau, *f.interval, *f.U_deviations]
        for f in (usual, fine)
    ]
    return float(np.ptp(np.array(figures, float), axis=0).max() / fine.consensus.u)


def _beats_jags() -> bool:
    path = Path(os.environ.get("RINGTRIAL_REFERENCE_DATA", "")) / "comparisons/nist_pcb28.csv"
    if not (path.is_file() and shutil.which("jags")):
        print("PCB 28 was not timed: install jags, and set RINGTRIAL_REFERENCE_DATA.")
        return False
    rows = list(csv.DictReader(path.read_text().splitlines()))
    x, u, dof = ([float(row[name]) for row in rows] for name in ("value", "u", "dof"))
    results = (_result(0, n, *each) for n, each in enumerate(zip(x, u, dof, strict=True)))
    inputs, ours, theirs = _inputs("hierarchical-gauss", results), [], []
    for _turn in range(3):
        ours += _times(lambda: _evaluated(inputs, len(x)), 10)
        before, mu = _childrens_seconds(), jags.sample("gauss", x, u, dof)["mu"]
        theirs.append(_childrens_seconds() - before)
    found = evaluate(inputs).measurands[0].assigned
    assert found
    print(f"PCB 28, Ringtrial: {found.value:.3f}, u {found.u:.3f}, {1000 * median(ours):.1f} ms")
    print(f"PCB 28, JAGS: {mu.mean():.3f}, u {mu.std():.3f}, {1000 * median(theirs):.0f} ms")
    # Four times the sampling error of 8,000 draws.
    np.testing.assert_allclose([found.value, found.u], [mu.mean(), mu.std()], atol=0.06 * found.u)
    ratio, error = median(theirs) / median(ours), _grid_error(x, u, dof)
    print(f"{ratio:.0f} times as fast in processor time; grid error {100 * error:.3f} % of u")
    return ratio >= LEAST_RATIO and error < MOST_GRID_ERROR


def _round_seconds(method: str, dofs: list[int | None]) -> float:
    random = Random(2)
    results = [
        _result(point, code, random.gauss(100, (u**2 + (point % 4) ** 2) ** 0.5), u, dof)
        for point in range(200)
        for code in range(30)
        for u, dof in [(random.uniform(0.5, 2), random.choice(dofs))]
    ]
    inputs = _inputs(method, results)
    (seconds,) = _times(lambda: _evaluated(inputs, 30), 1)
    stated = "with" if any(dofs) else "without"
    print(f"{method}, 200 measurands × 30 laboratories, {stated} dof: {seconds:.1f} s")
    return seconds


def main() -> int:
    met = [_least_squares_is_fast(), _beats_jags()]
    for method in ("hierarchical-gauss", "hierarchical-laplace"):
        for dofs in ([None], [2, 4, 9, 18, 60]):
            met.append(_round_seconds(method, [*dofs]) < MOST_ROUND_SECONDS)
    return 0 if all(met) else 1


if __name__ == "__main__":
    sys.exit(main())
