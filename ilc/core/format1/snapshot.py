"""The stored form of an evaluation. It knows laboratories by code alone.

Stored snapshots must keep opening: add fields with defaults, and never rename or remove one.
"""

from datetime import date
from decimal import Decimal
from typing import Literal

from msgspec import Struct

from ilc.core.format1.measurand_snapshot import EvaluatedMeasurand, Measured, Scheme
from ilc.core.plan import Plan
from metrology.scores import Power, Verdict

FORMAT = 2

Standing = Literal["reported", "not_reported", "withdrawn", "excluded"]
CalibrationKind = Literal["opening", "intermediate", "closing"]


class CalibratedValue(Struct, frozen=True, kw_only=True):
    point: str
    value: Decimal
    U: Decimal
    k: Decimal = Decimal(2)
    cmc: Decimal | None = None
    coverage: Decimal | None = None  # in per cent, if stated


class ArtefactCalibration(Struct, frozen=True, kw_only=True):
    artefact: str
    kind: CalibrationKind
    day: date
    certificate: str
    values: list[CalibratedValue]
    specimen: int = 0  # 0 for the original, then each replacement in turn


class Replaced(Struct, frozen=True, kw_only=True):
    artefact: str
    specimen: int
    first_day: date  # with the schedule this tells where it broke: reports leave it out
    serial_numbers: str
    reason: str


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


class Interval(Struct, frozen=True, kw_only=True):
    """The reference for one point between two successive calibrations, at its middle."""

    start: date
    end: date | None  # None where a single calibration stands alone
    value: float
    U: float
    drift: float | None
    specimen: int = 0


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


def code_order(code: str) -> tuple[int, str]:
    """Sort 2 before 10."""
    return len(code), code
