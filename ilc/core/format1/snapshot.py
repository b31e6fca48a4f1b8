"""A snapshot as format 1 stored it, which is also the shape that released programs get."""

from datetime import date
from decimal import Decimal
from typing import Literal

from msgspec import Struct

from ilc.core.format1.measurand_snapshot import EvaluatedMeasurand, Measured, Scheme
from ilc.core.format1.plan import Plan
from ilc.core.given import CalibratedValue
from ilc.core.inputs import Replaced, Standing, code_order  # noqa: F401
from ilc.core.snapshot import Interval
from metrology.scores import Power, Verdict

FORMAT = 2

CalibrationKind = Literal["opening", "intermediate", "closing"]


class ArtefactCalibration(Struct, frozen=True, kw_only=True):
    artefact: str
    kind: CalibrationKind
    day: date
    certificate: str
    values: list[CalibratedValue]
    specimen: int = 0  # 0 for the original, then each replacement in turn


class CodedResult(Struct, frozen=True, kw_only=True, gc=False):
    point: str
    value: Decimal
    U: Decimal
    k: Decimal = Decimal(2)
    coverage: Decimal | None = None


class CodedLaboratory(Struct, frozen=True, kw_only=True):
    code: str
    standing: Standing = "reported"
    reason: str = ""  # why it was excluded
    version: int = 0
    day: date | None = None  # with the schedule this names the laboratory: never show it by code
    is_cmc: bool = False
    results: list[CodedResult] = []
    measured: list[Measured] = []


class Inputs(Struct, frozen=True, kw_only=True):
    plan: Plan
    method: str = "mean"
    announced_method: str = ""  # where it differs
    method_reason: str = ""
    strict: bool = False
    shows_deviations: bool = True  # of other codes; it counts only where the date matters
    replacements: list[Replaced] = []
    calibrations: list[ArtefactCalibration] = []
    laboratories: list[CodedLaboratory] = []  # in code order
    scheme: Scheme | None = None  # of a round with measurands


class ScoredResult(Struct, frozen=True, kw_only=True, gc=False):
    code: str
    value: Decimal
    U: Decimal
    k: Decimal
    reference: float
    U_reference: float
    deviation: float
    En: float
    zeta: float
    verdict: Verdict
    power: Power
    U_needed: float | None
    outside: bool  # dated outside the reference calibrations
    specimen: int = 0
    coverage: Decimal | None = None
    U_at_k2: float | None = None  # if the score takes this in place of the reported U

    @property
    def U_scored(self) -> float:
        return self.U_at_k2 or float(self.U)


class Unscored(Struct, frozen=True, kw_only=True):
    code: str
    cause: str


class EvaluatedPoint(Struct, frozen=True, kw_only=True):
    point: str
    intervals: list[Interval]  # empty until the opening calibration is in
    cmc: Decimal | None
    scores: list[ScoredResult]  # in code order
    unscored: list[Unscored] = []


class Snapshot(Struct, frozen=True, kw_only=True):
    format: int = FORMAT
    software: str
    inputs: Inputs
    provisional: bool  # a closing calibration is missing
    date_dependent: bool  # a result's reference value would give its date away
    points: list[EvaluatedPoint]  # in the plan's order
    measurands: list[EvaluatedMeasurand] = []  # likewise; a round has one or the other

    @property
    def scores(self) -> list[ScoredResult]:
        return [score for point in self.points for score in point.scores]
