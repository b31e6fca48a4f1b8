"""Evaluate a round's inputs. Pure, so that a stored snapshot can be recomputed anywhere."""

from collections import defaultdict
from dataclasses import asdict
from itertools import pairwise

from ilc.evaluation.snapshot import (
    ArtefactCalibration,
    CalibratedValue,
    CodedLaboratory,
    CodedResult,
    EvaluatedPoint,
    Inputs,
    Interval,
    ScoredResult,
    Snapshot,
    Unscored,
)
from ilc.rounds.plan import PlannedPoint
from metrology import __version__
from metrology.reference import Calibration, NoReference, assign_reference, depends_on_date
from metrology.scores import score_result

Calibrated = tuple[ArtefactCalibration, CalibratedValue]
Reported = tuple[CodedLaboratory, CodedResult]

_KIND_ORDER = {"opening": 0, "intermediate": 1, "closing": 2}


def evaluate(inputs: Inputs) -> Snapshot:
    calibrated: dict[str, list[Calibrated]] = defaultdict(list)
    for calibration in sorted(inputs.calibrations, key=lambda c: (c.day, _KIND_ORDER[c.kind])):
        for value in calibration.values:
            calibrated[value.point].append((calibration, value))
    reported: dict[str, list[Reported]] = defaultdict(list)
    for laboratory in inputs.laboratories:
        if laboratory.standing == "reported":
            for result in laboratory.results:
                reported[result.point].append((laboratory, result))
    points = inputs.plan.points
    return Snapshot(
        software=__version__,
        inputs=inputs,
        provisional=not all(_is_closed(calibrated[point.id]) for point in points),
        date_dependent=any(depends_on_date(inputs.method, len(calibrated[p.id])) for p in points),
        points=[_evaluate_point(inputs, p, calibrated[p.id], reported[p.id]) for p in points],
    )


def _is_closed(calibrated: list[Calibrated]) -> bool:
    return {"opening", "closing"} <= {calibration.kind for calibration, _ in calibrated}


def _calibrations(calibrated: list[Calibrated]) -> list[Calibration]:
    return [Calibration(float(v.value), float(v.U), float(v.k), c.day) for c, v in calibrated]


def _intervals(calibrated: list[Calibrated], method: str, U_transport: float) -> list[Interval]:
    intervals = []
    spans = [list(pair) for pair in pairwise(calibrated)] or [[only] for only in calibrated]
    for span in spans:
        start, end = span[0][0].day, span[-1][0].day
        reference = assign_reference(
            _calibrations(span), method, start + (end - start) / 2, U_transport
        )
        intervals.append(
            Interval(
                start=start,
                end=end if len(span) == 2 else None,
                value=reference.value,
                U=reference.U,
                drift=reference.drift,
            )
        )
    return intervals


def _evaluate_point(
    inputs: Inputs, point: PlannedPoint, calibrated: list[Calibrated], reported: list[Reported]
) -> EvaluatedPoint:
    calibrations = _calibrations(calibrated)
    U_transport = float(point.U_transport or 0)
    scores, unscored = [], []
    for laboratory, result in reported:
        try:
            reference = assign_reference(calibrations, inputs.method, laboratory.day, U_transport)
        except NoReference as error:
            unscored.append(Unscored(code=laboratory.code, cause=str(error)))
            continue
        score = score_result(
            float(result.value), float(result.U), reference, float(result.k), inputs.strict
        )
        scores.append(
            ScoredResult(
                code=laboratory.code,
                value=result.value,
                U=result.U,
                k=result.k,
                reference=reference.value,
                U_reference=reference.U,
                outside=reference.outside,
                **asdict(score),
            )
        )
    return EvaluatedPoint(
        point=point.id,
        intervals=_intervals(calibrated, inputs.method, U_transport),
        cmc=max((value.cmc for _, value in calibrated if value.cmc), default=None),
        scores=scores,
        unscored=unscored,
    )
