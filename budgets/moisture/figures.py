"""Results as unrounded JSON, the same from the command, the download and the API."""

from typing import Any

from msgspec import to_builtins

from budgets.moisture.batch import Batch, Results, Sample
from metrology.moisture import K, limit_from_criterion, limit_of_quantification


def sample_figures(sample: Sample) -> dict[str, Any]:
    result = sample.result
    return {
        "id": str(sample.id),
        "sample": sample.name,
        "moisture": result.w,
        "dry_matter": result.dry_matter,
        "u": result.u,
        "U": result.U,
        "k": K,
        "percent": {
            "moisture": 100 * result.w,
            "dry_matter": 100 * result.dry_matter,
            "U": 100 * result.U,
        },
        "determinations": [float(each.w) for each in sample.determinations],
        "shares": result.shares,
        "budget": [
            {
                "input": each.input,
                "component": each.component.label,
                "distribution": each.component.distribution,
                "u": each.component.u,
                "sensitivity": each.sensitivity,
                "contribution": each.contribution,
                "share": each.share,
            }
            for each in result.contributions
        ],
        "u_dry_and_precision": result.u_dry_and_precision,
        "u_precision_only": result.u_precision_only,
        "flags": to_builtins(sample.flags),
    }


def batch_figures(batch: Batch, results: Results) -> dict[str, Any]:
    portion = float(batch.profile.portion)
    return {
        "samples": [sample_figures(sample) for sample in results.samples],
        "faults": to_builtins(results.faults),
        "limit_of_quantification": limit_of_quantification(batch.profile, portion),
        "limit_from_criterion": limit_from_criterion(batch.profile, portion),
    }
