"""The evaluation as JSON. Every key is always there, and what does not apply is null."""

import math
from collections import Counter
from typing import Any

import msgspec

from ilc.quick.engine.choices import Choices
from ilc.quick.engine.scoring import Evaluation, Line, Point
from metrology.scores import power_of

Record = dict[str, Any]

_ASSIGNED = ("value", "u", "results", "scale", "tau", "chi2", "p_value", "birge_ratio")
_OF_LABORATORY = ("deviation", "U_deviation", "En", "verdict", "score", "part")
_SCORED = ("En", "z", "z_prime", "zeta", "verdict", "score", "part", "deviation", "U_deviation")


def _of_fit(point: Point) -> Record:
    if not (fit := point.evaluated.fit):
        assigned = point.assigned
        dof = assigned.results - 1 if assigned and assigned.chi2 is not None else None
        return {"dof": dof, "start": None, "specimens": []}
    specimens = [
        {
            "specimen": point.specimen(each.loop) or None,
            "value": each.value,
            "u": each.u,
            "drift_per_year": each.drift,
            "u_drift": each.u_drift,
            "covariance": None if each.drift is None else each.covariance,
            "linked": each.is_linked,
        }
        for each in fit.specimens
    ]
    return {
        **{key: getattr(fit, key) for key in ("results", "chi2", "dof", "p_value")},
        "birge_ratio": math.sqrt(fit.chi2 / fit.dof) if fit.dof else None,
        "date_dependent": bool(fit.start),
        "start": fit.start and fit.start.isoformat(),
        "specimens": specimens,
    }


def point_record(point: Point, choices: Choices) -> Record:
    evaluated, assigned = point.evaluated, point.assigned
    has_interval = assigned and assigned.low_95 is not None
    midway = point.reference.midway() if point.reference else None
    return {
        "point": point.name or None,
        "unit": point.shown.planned.unit or None,
        **{key: getattr(assigned, key, None) for key in _ASSIGNED},
        "U": assigned.U_95 or 2 * assigned.u if assigned else None,
        "interval": [assigned.low_95, assigned.high_95] if assigned and has_interval else None,
        "ties": assigned.ties if assigned else [],
        "more_ties": bool(assigned and assigned.more_ties),
        "sigma_pt": evaluated.sigma_pt,
        "cause": evaluated.problem and evaluated.problem.in_full(),
        "drift": midway and midway.drift,
        "provisional": bool(choices.allows_for_drift and midway and midway.provisional),
        "date_dependent": bool(point.reference and point.reference.depends_on_date),
        "history": msgspec.to_builtins(evaluated.trend),
        "precision": msgspec.to_builtins(point.precision[0]),
        **_of_fit(point),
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
        "specimen": row.specimen or None,
        "date": row.day and row.day.isoformat(),
        "weight": line.point.weights.get((row.lab, line.measurement)),
    }


def laboratory_records(point: Point) -> list[Record]:
    """Give each laboratory's one degree of equivalence, from all its results at the point."""
    counts = Counter(each.code for each in point.shown.case.measurements)
    return [
        {"lab": scored.code, "point": point.name or None, "results": counts[scored.code]}
        | {key: getattr(scored, key) for key in _OF_LABORATORY}
        for scored in point.evaluated.scores
    ]


def content_of(evaluation: Evaluation, choices: Choices) -> Record:
    pairs = (
        {"point": point.name or None, "lab": lab, "other": other, "deviation": d, "U_deviation": U}
        for point in evaluation.points
        for lab, other, d, U in point.pairs()
    )
    laboratories = (each for point in evaluation.points for each in laboratory_records(point))
    return {
        "method": choices.method,
        "points": [point_record(point, choices) for point in evaluation.points],
        "scores": [score_record(line, choices) for line in evaluation.lines],
        "laboratories": list(laboratories) if choices.is_fitted else None,
        "pairs": list(pairs) if choices.pairwise else None,
    }
