"""The evaluation as JSON. Every key is always there, and what does not apply is null."""

from typing import Any

import msgspec

from metrology.scores import power_of
from ringtrial.commands.evaluate.options import Choices
from ringtrial.commands.evaluate.scoring import Evaluation, Line, Point

Record = dict[str, Any]

_ASSIGNED = ("value", "u", "results", "scale", "tau", "chi2", "p_value", "birge_ratio")
_SCORED = ("En", "z", "z_prime", "zeta", "verdict", "score", "part", "deviation", "U_deviation")


def point_record(point: Point, choices: Choices) -> Record:
    evaluated, assigned = point.evaluated, point.assigned
    midway = point.reference.midway() if point.reference else None
    return {
        "point": point.name or None,
        "unit": point.shown.planned.unit or None,
        **{key: getattr(assigned, key, None) for key in _ASSIGNED},
        "U": assigned.U_95 or 2 * assigned.u if assigned else None,
        "ties": assigned.ties if assigned else [],
        "more_ties": bool(assigned and assigned.more_ties),
        "sigma_pt": evaluated.sigma_pt,
        "cause": str(evaluated.problem or "") or None,
        "drift": midway and midway.drift,
        "provisional": bool(choices.allows_for_drift and midway and midway.provisional),
        "date_dependent": bool(point.reference and point.reference.depends_on_date),
        "precision": msgspec.to_builtins(point.precision[0]),
    }


def score_record(line: Line, choices: Choices) -> Record:
    row, scored, power = line.row, line.scored, None
    # A consensus is no independent test of a laboratory's uncertainty.
    if choices.has_reference and row.U and scored.U_reference and scored.deviation is not None:
        power = power_of(scored.U_at_k2 or float(row.U), scored.U_reference)
    return {
        "lab": row.lab,
        "point": line.point.name or None,
        "value": scored.value,
        "U": float(row.U) if row.U else None,
        "censored": row.censored or None,
        "limit": float(row.value) if row.censored else None,
        "replicates": len(row.replicates) or 1,
        "reference": scored.reference,
        "U_reference": scored.U_reference,
        "sigma_pt": scored.sigma_pt or line.point.evaluated.sigma_pt,
        **{key: getattr(scored, key) for key in (*_SCORED, "percent", "P_A")},
        "judged_by": scored.verdict and line.judged_by,
        "mandel_h": scored.h,
        "mandel_k": scored.k,
        "power": power,
        "U_needed": scored.U_needed,
        "outside": scored.outside,
    }


def content_of(evaluation: Evaluation, choices: Choices) -> Record:
    pairs = (
        {"point": point.name or None, "lab": lab, "other": other, "deviation": d, "U_deviation": U}
        for point in evaluation.points
        for lab, other, d, U in point.pairs()
    )
    return {
        "method": choices.method,
        "points": [point_record(point, choices) for point in evaluation.points],
        "scores": [score_record(line, choices) for line in evaluation.lines],
        "pairs": list(pairs) if choices.pairwise else None,
    }
