"""The evaluation of a calibration round in format 1."""

import math
from collections import defaultdict
from dataclasses import replace
from datetime import date
from itertools import pairwise

from ilc.core.format1.snapshot import (
    ArtefactCalibration,
    CodedLaboratory,
    CodedResult,
    EvaluatedPoint,
    Inputs,
    ScoredResult,
    Unscored,
)
from ilc.core.given import CalibratedValue
from ilc.core.plan import PlannedPoint
from ilc.core.snapshot import Interval
from metrology.reference import (
    Calibration,
    DateNeeded,
    NoReference,
    Reference,
    assign_reference,
    depends_on_date,
)
from metrology.scores import power_of, uncertainty_needed, verdict_of

Calibrated = tuple[ArtefactCalibration, CalibratedValue]
Reported = tuple[CodedLaboratory, CodedResult]

_KIND_ORDER = {"opening": 0, "intermediate": 1, "closing": 2}


def points_of(inputs: Inputs) -> list["_Point"]:
    calibrated: dict[str, list[Calibrated]] = defaultdict(list)
    for calibration in sorted(inputs.calibrations, key=lambda c: (c.day, _KIND_ORDER[c.kind])):
        for value in calibration.values:
            calibrated[value.point].append((calibration, value))
    reported: dict[str, list[Reported]] = defaultdict(list)
    for laboratory in inputs.laboratories:
        if laboratory.standing == "reported":
            for result in laboratory.results:
                reported[result.point].append((laboratory, result))
    return [_Point(inputs, p, calibrated[p.id], reported[p.id]) for p in inputs.plan.points]


def _calibrations(calibrated: list[Calibrated]) -> list[Calibration]:
    """Bring every calibration to k = 2, whatever its coverage."""
    return [
        Calibration(float(each.value), 2 * float(each.U) / float(each.k), 2.0, made.day)
        for made, each in calibrated
    ]


def _midway(calibrations: list[Calibration], method: str, U_transport: float) -> Reference:
    """Assign the reference value exactly halfway from the first calibration to the last."""
    days = [each.day for each in calibrations if each.day]
    if not days:
        return assign_reference(calibrations, method, None, U_transport)
    # A date holds no half days, so time is stretched to twice its length.
    first = min(days)
    stretched = [replace(c, day=c.day and date.min + 2 * (c.day - first)) for c in calibrations]
    return assign_reference(stretched, method, date.min + (max(days) - first), U_transport)


def _intervals(calibrated: list[Calibrated], method: str, U_transport: float) -> list[Interval]:
    intervals = []
    spans = [list(pair) for pair in pairwise(calibrated)] or [[only] for only in calibrated]
    for span in spans:
        start, end = span[0][0].day, span[-1][0].day
        reference = _midway(_calibrations(span), method, U_transport)
        intervals.append(
            Interval(
                start=start,
                end=end if len(span) == 2 else None,
                value=reference.value,
                U=reference.U,
                drift=reference.drift,
                specimen=span[0][0].specimen,
            )
        )
    return intervals


class _Point:
    """One point, with the calibrations of each specimen that counts there."""

    def __init__(
        self,
        inputs: Inputs,
        point: PlannedPoint,
        calibrated: list[Calibrated],
        reported: list[Reported],
    ) -> None:
        self.inputs, self.point, self.reported = inputs, point, reported
        self.U_transport = float(point.U_transport or 0)
        self.first_days = [r.first_day for r in inputs.replacements if r.artefact == point.artefact]
        self.references: dict[date | None, Reference] = {}
        # A replaced specimen counts only while some result was measured on it.
        used = {self._specimen(lab.day) for lab, _result in reported if lab.day}
        self.specimens = {
            specimen: [each for each in calibrated if each[0].specimen == specimen]
            for specimen in sorted(used | {len(self.first_days)})
        }

    def _specimen(self, day: date | None) -> int:
        if day is None and self.first_days:
            raise DateNeeded("the artefact was replaced, so the result needs a date")
        return sum(day is not None and day >= first_day for first_day in self.first_days)

    @property
    def is_closed(self) -> bool:
        *replaced, last = self.specimens.values()
        closed = {"opening", "closing"} <= {calibration.kind for calibration, _value in last}
        return closed and all(len(calibrated) > 1 for calibrated in replaced)

    @property
    def depends_on_date(self) -> bool:
        counts = [len(calibrated) for calibrated in self.specimens.values()]
        return len(counts) > 1 or depends_on_date(self.inputs.method, counts[0])

    def _score(self, laboratory: CodedLaboratory, result: CodedResult) -> ScoredResult:
        specimen = self._specimen(laboratory.day)
        if (day := laboratory.day) not in self.references:
            calibrations, method = _calibrations(self.specimens[specimen]), self.inputs.method
            self.references[day] = assign_reference(calibrations, method, day, self.U_transport)
        reference = self.references[day]
        U, strict = float(result.U), self.inputs.strict
        deviation = float(result.value) - reference.value
        En = deviation / math.hypot(U, reference.U)  # U as reported, whatever its k
        verdict = verdict_of(En, strict)
        failed = verdict == "unsatisfactory"
        return ScoredResult(
            code=laboratory.code,
            value=result.value,
            U=result.U,
            k=result.k,
            reference=reference.value,
            U_reference=reference.U,
            outside=reference.outside,
            specimen=specimen,
            deviation=deviation,
            En=En,
            zeta=deviation / math.hypot(U / float(result.k), reference.U / 2),
            verdict=verdict,
            power=power_of(U, reference.U),
            U_needed=uncertainty_needed(deviation, reference.U, strict) if failed else None,
        )

    def evaluated(self) -> EvaluatedPoint:
        scores, unscored = [], []
        for laboratory, result in self.reported:
            try:
                scores.append(self._score(laboratory, result))
            except NoReference as error:
                unscored.append(Unscored(code=laboratory.code, cause=str(error)))
        every = list(self.specimens.values())
        return EvaluatedPoint(
            point=self.point.id,
            intervals=[
                i for each in every for i in _intervals(each, self.inputs.method, self.U_transport)
            ],
            cmc=max(
                (value.cmc for each in every for _made, value in each if value.cmc), default=None
            ),
            scores=scores,
            unscored=unscored,
        )
