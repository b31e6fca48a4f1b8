"""What describes a measurand's results and items, apart from its reference value and scores."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from decimal import Decimal
from typing import Any

import msgspec

from ilc.core import snapshot as stored
from ilc.core.inputs import Study
from ilc.core.observations import Observation
from metrology.assignment import centred, uncentred
from metrology.consensus import NoConsensus, consensus
from metrology.homogeneity import homogeneity, stability
from metrology.precision import NoPrecision, OutlierTest, precision

Results = Mapping[str, Observation]  # by code


def _test(test: OutlierTest, names: Sequence[str]) -> stored.OutlierTest:
    subjects = [names[i] for i in test.cells]
    return msgspec.convert(vars(test) | {"subjects": subjects}, stored.OutlierTest)


def summary_of(values: Sequence[Decimal], name: str = "") -> stored.Summary:
    ordered, n = sorted(values), len(values)
    centre = ordered[n // 2]
    xs = [centred(value, centre) for value in ordered]

    def estimate(method: str) -> Any:
        try:
            return consensus(method, xs)
        except NoConsensus:
            return None

    plain, robust = estimate("mean"), estimate("algorithm-a")
    return stored.Summary(
        name=name,
        results=n,
        mean=uncentred(plain.value if plain else 0.0, centre),
        median=uncentred((xs[(n - 1) // 2] + xs[n // 2]) / 2, centre),
        s=plain and plain.u * n**0.5,
        robust_mean=robust and uncentred(robust.value, centre),
        robust_s=robust and robust.scale,
    )


def groups_of(results: Results) -> list[stored.Summary]:
    """Sum the results up by their method of measurement, if any names one."""
    groups = defaultdict(list)
    for result in results.values():
        groups[result.method].append(result.value)
    names = sorted(groups, key=lambda name: (not name, -len(groups[name]), name))
    return [summary_of(groups[name], name) for name in names] if any(names) else []


def precision_of(results: Results) -> tuple[stored.Precision | None, dict[str, dict[str, Any]]]:
    """Give the precision by ISO 5725-2, and Mandel's h and k by code."""
    cells = {code: each.values for code, each in results.items() if len(each.values) > 1}
    centre = sorted(cell[0] for cell in cells.values())[len(cells) // 2] if cells else Decimal()
    try:
        found = precision([[centred(x, centre) for x in cell] for cell in cells.values()])
    except NoPrecision:
        return None, {}
    tests = [_test(test, list(cells)) for test in found.tests]
    figures: dict[str, Any] = vars(found) | {"m": uncentred(found.m, centre), "tests": tests}
    mandel = zip(cells, figures.pop("h"), figures.pop("k"), strict=True)
    return stored.Precision(**figures), {code: {"h": h, "k": k} for code, h, k in mandel}


def _portions(study: Study, centre: Decimal) -> list[list[float]]:
    return [[centred(x, centre) for x in item.values] for item in study.items]


def homogeneity_of(study: Study, sigma_pt: float | None) -> stored.Homogeneity:
    centre = study.items[0].values[0]
    found = homogeneity(_portions(study, centre), sigma_pt)
    cochran = found.cochran and _test(found.cochran, [item.name for item in study.items])
    figures: dict[str, Any] = {"mean": uncentred(found.mean, centre), "cochran": cochran}
    return stored.Homogeneity(**vars(found) | figures)


def stability_of(before: Study, after: Study, sigma_pt: float | None) -> stored.Stability:
    centre = before.items[0].values[0]
    figures = vars(stability(_portions(before, centre), _portions(after, centre), sigma_pt))
    means = {name: uncentred(figures[name], centre) for name in ("mean_before", "mean_after")}
    return msgspec.convert(figures | means, stored.Stability)
