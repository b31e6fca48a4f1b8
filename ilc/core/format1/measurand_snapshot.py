"""The part of a format 1 snapshot that a round with measurands added."""

from decimal import Decimal

from msgspec import Struct

from ilc.core.given import Given, GivenKind  # noqa: F401
from ilc.core.inputs import Rule, StudiedItem, Study, StudyKind  # noqa: F401
from ilc.core.snapshot import (  # noqa: F401
    AssignedValue,
    Homogeneity,
    OutlierTest,
    Precision,
    Stability,
    Summary,
)
from metrology.proficiency import CensoredPolicy, Censoring, MedianScale, Part, ScoreName, mean_of
from metrology.scores import Grade


class Measured(Struct, frozen=True, kw_only=True, omit_defaults=True, gc=False):
    """One laboratory's result for one measurand."""

    measurand: str
    values: list[Decimal]  # the replicates, or the one result, or the limit of a censored one
    censored: Censoring = ""
    U: Decimal | None = None  # of the mean
    k: Decimal = Decimal(2)
    method: str = ""  # in a snapshot, only a name that too many share for it to tell a code
    coverage: Decimal | None = None  # of U in per cent, if stated

    @property
    def value(self) -> Decimal:
        return mean_of(self.values)


class MeasurandInputs(Struct, frozen=True, kw_only=True):
    measurand: str
    rule: Rule
    announced: Rule | None = None  # where it differs
    reason: str = ""  # for the difference
    given: list[Given] = []  # certified, opening, closing
    studies: list[Study] = []
    left_out: dict[str, str] = {}  # the reason, by code


class Scheme(Struct, frozen=True, kw_only=True):
    score: ScoreName
    censored: CensoredPolicy = "leave-out"
    median_scale: MedianScale = "MADe"
    measurands: list[MeasurandInputs] = []  # in the plan's order


class Scored(Struct, frozen=True, kw_only=True, omit_defaults=True, gc=False):
    """As `metrology.proficiency.Scores`, for a code."""

    code: str
    part: Part
    value: float | None = None
    deviation: float | None = None
    U_deviation: float | None = None
    z: float | None = None
    z_prime: float | None = None
    zeta: float | None = None
    En: float | None = None
    percent: float | None = None
    P_A: float | None = None
    score: float | None = None
    verdict: Grade | None = None
    h: float | None = None  # Mandel's
    k: float | None = None


class EvaluatedMeasurand(Struct, frozen=True, kw_only=True):
    measurand: str
    assigned: AssignedValue | None
    sigma_pt: float | None
    score: ScoreName  # the one that gives the verdicts here; never z-or-z-prime
    cause: str = ""  # why there is no assigned value, or else no σ_pt
    scores: list[Scored] = []  # one for each result, in code order
    summary: Summary | None = None
    groups: list[Summary] = []  # by method
    precision: Precision | None = None
    homogeneity: Homogeneity | None = None
    stability: Stability | None = None
