"""The part of an evaluation's snapshot that a round with assigned values adds.

Stored snapshots must keep opening: add fields with defaults, and never rename or remove one.
"""

from decimal import Decimal
from typing import Literal

from msgspec import Struct

from metrology.proficiency import CensoredPolicy, Censoring, MedianScale, Part, ScoreName, mean_of
from metrology.scores import Grade
from metrology.sigma_pt import SigmaRule

GivenKind = Literal["certified", "opening", "closing"]  # the last two are the reference's
StudyKind = Literal["homogeneity", "stability"]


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


class Rule(Struct, frozen=True, kw_only=True):
    method: str
    sigma_rule: SigmaRule
    sigma: Decimal | None = None  # in the measurand's unit if fixed, in per cent if relative
    tolerance: Decimal | None = None  # the limit of the per cent difference
    widened: bool = False  # σ_pt takes in the items' s_s


class Given(Struct, frozen=True, kw_only=True):
    kind: GivenKind
    value: Decimal
    U: Decimal
    k: Decimal = Decimal(2)
    certificate: str = ""
    coverage: Decimal | None = None


class StudiedItem(Struct, frozen=True, kw_only=True):
    name: str
    values: list[Decimal]


class Study(Struct, frozen=True, kw_only=True):
    kind: StudyKind
    items: list[StudiedItem]
    note: str = ""  # method, storage and dates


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


class AssignedValue(Struct, frozen=True, kw_only=True):
    value: float
    u: float
    results: int  # how many it rests on; 0 if it is given
    scale: float | None = None  # the robust standard deviation
    tau: float | None = None
    chi2: float | None = None
    p_value: float | None = None
    birge_ratio: float | None = None
    ties: list[list[str]] = []  # other consistent subsets as large, by the codes that they omit
    more_ties: bool = False
    U_95: float | None = None  # for En, where that is not 2u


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


class Summary(Struct, frozen=True, kw_only=True):
    """Of the uncensored results that are not left out."""

    name: str = ""  # of a method; empty for all results, or for those in no named group
    results: int
    mean: float
    median: float
    s: float | None
    robust_mean: float | None  # by Algorithm A
    robust_s: float | None


class OutlierTest(Struct, frozen=True, kw_only=True):
    name: str  # as in `metrology.precision`
    statistic: float
    subjects: list[str]  # codes, or the names of items
    critical_5: float | None
    critical_1: float | None
    finding: Literal["correct", "straggler", "outlier"] | None


class Precision(Struct, frozen=True, kw_only=True):
    p: int
    n: int
    m: float
    s_r: float
    s_L: float
    s_R: float
    robust_s_r: float | None
    h_5: float | None
    h_1: float | None
    k_5: float | None
    k_1: float | None
    tests: list[OutlierTest]


class Homogeneity(Struct, frozen=True, kw_only=True):
    """Judged against σ_pt before any widening."""

    g: int
    m: int
    mean: float
    s_x: float
    s_w: float
    s_s: float
    limit: float | None
    expanded_limit: float | None
    passes: bool | None
    passes_expanded: bool | None
    precise_enough: bool | None
    cochran: OutlierTest | None


class Stability(Struct, frozen=True, kw_only=True):
    mean_before: float  # of the homogeneity study
    mean_after: float
    difference: float
    limit: float | None
    expanded_limit: float | None
    passes: bool | None
    passes_expanded: bool | None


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
