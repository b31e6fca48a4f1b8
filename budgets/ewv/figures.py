"""A day's results as plain, unrounded values, for the API and the command."""

from typing import Any

from msgspec import to_builtins

from budgets.ewv.day import Method
from budgets.ewv.results import Result, Results, Sample, compared


def _scores(one: Result | None, other: Result | None) -> dict[str, float] | None:
    score = compared(one, other)
    return {"En": score.En, "zeta": score.zeta} if score else None


def _sample(sample: Sample, method: Method) -> dict[str, Any]:
    return {
        "name": sample.name,
        "rows": [run.row for run in sample.runs],
        "reported": to_builtins(sample.by(method)),
        "single_point": to_builtins(sample.single),
        "multi_point": to_builtins(sample.regression),
        "multi_point_kragten": to_builtins(sample.multiple),
        "extrapolated": sample.is_extrapolated,
        "calibrations_compared": _scores(sample.single, sample.multiple),
        "methods_compared": _scores(sample.multiple, sample.regression),
    }


def day_figures(results: Results, method: Method = "regression") -> dict[str, Any]:
    sequence, line, curve = results.sequence, results.line, None
    if line:
        curve = {"coefficients": line.coefficients.tolist(), "covariance": line.covariance.tolist()}
    return {
        "cell_constants": [run.constant for run in sequence.runs if run.portion],
        "void_series": [run.series for run in sequence.runs if run.portion and run.is_void],
        "curve": curve,
        "samples": [_sample(each, method) for each in results.samples],
        "components": to_builtins(results.components),
        "faults": to_builtins(sequence.faults),
        "warnings": to_builtins(sequence.warnings),
    }
