"""The stored form of an evaluation.

Stored snapshots must keep opening: add fields with defaults, and never rename or remove one.
"""

from datetime import date
from decimal import Decimal
from functools import cached_property
from typing import Literal

from msgspec import Struct

from ilc.core.inputs import Inputs
from ilc.core.problems import Problem
from metrology.proficiency import Part, ScoreName
from metrology.scores import Grade, Power

FORMAT = 3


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
    # The ends of the 95 % interval, where the method gives a distribution.
    low_95: float | None = None
    high_95: float | None = None


class Interval(Struct, frozen=True, kw_only=True):
    """The reference for one measurand between two successive calibrations, at its middle."""

    start: date
    end: date | None  # None where a single calibration stands alone
    value: float
    U: float
    drift: float | None
    specimen: int = 0
    loop: int = 0


class FittedSpecimen(Struct, frozen=True, kw_only=True):
    loop: int
    specimen: int
    value: float  # on the day of the measurand's first result
    u: float
    drift: float | None = None  # in a year
    u_drift: float | None = None
    covariance: float = 0.0  # of the value and the drift
    is_linked: bool = True  # to the first, by laboratories that measured more than one


class Fit(Struct, frozen=True, kw_only=True):
    """The specimens of one measurand, as least squares finds them."""

    start: date | None  # of the first result
    specimens: list[FittedSpecimen]
    results: int  # how many it rests on
    chi2: float
    dof: int
    p_value: float | None


class Trend(Struct, frozen=True, kw_only=True):
    """What an artefact's history gives for one measurand, on the day of its last calibration."""

    calibrations: int
    day: date
    value: float
    U: float
    # Of the fitted line, which needs four calibrations.
    drift: float | None = None  # in a year
    U_drift: float | None = None  # at 95 %
    s: float | None = None  # of the residuals


class Residual(Struct, frozen=True, kw_only=True, omit_defaults=True, gc=False):
    """One measurement's comparison with its reference value. No verdict rests on it alone."""

    code: str
    measurement: int
    part: Part
    weight: float = 0.0  # in its laboratory's result
    reference: float | None = None
    U_reference: float | None = None
    deviation: float | None = None
    U_deviation: float | None = None
    outside: bool = False


class Score(Struct, frozen=True, kw_only=True, omit_defaults=True, gc=False):
    """One laboratory's comparison with its reference value, in every score that it can have."""

    code: str
    part: Part
    value: float | None = None  # as it was scored, which for a censored result is a stand-in
    reference: float | None = None
    U_reference: float | None = None  # at about 95 %
    deviation: float | None = None
    U_deviation: float | None = None
    z: float | None = None
    z_prime: float | None = None
    zeta: float | None = None
    En: float | None = None
    percent: float | None = None
    P_A: float | None = None
    score: float | None = None  # the one that gives the verdict
    verdict: Grade | None = None
    power: Power | None = None
    U_needed: float | None = None
    sigma_pt: float | None = None  # where it follows this result's own reference value
    U_at_k2: float | None = None  # if En takes this in place of the reported U
    outside: bool = False  # dated outside the reference calibrations
    problem: Problem | None = None  # why this result has no reference value, where others may
    h: float | None = None  # Mandel's
    k: float | None = None


class Check(Struct, frozen=True, kw_only=True):
    """A consensus beside an independent reference value. No verdict rests on it."""

    method: str
    results: int = 0
    value: float | None = None  # None where the reference depends on the date
    U: float | None = None
    difference: float | None = None  # the consensus less the reference
    En: float | None = None
    problem: Problem | None = None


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
    assigned: AssignedValue | None  # None also where each date or specimen has its own
    intervals: list[Interval] = []  # where it comes from dated calibrations
    fit: Fit | None = None  # where it comes from least squares
    trend: Trend | None = None  # where it comes from the artefact's history
    sigma_pt: float | None = None
    score: ScoreName  # the one that gives the verdicts here; never z-or-z-prime
    problem: Problem | None = None  # why there is no reference value, or else no σ_pt
    provisional: bool = False  # a closing calibration is missing
    reveals_date: bool = False  # a result's reference value would give its date away
    cmc: Decimal | None = None  # the reference laboratory's
    check: Check | None = None
    scores: list[Score] = []  # one for each laboratory with a result, in code order
    residuals: list[Residual] = []  # one for each measurement, with a fit or with repeats
    summary: Summary | None = None
    groups: list[Summary] = []  # by method
    precision: Precision | None = None
    homogeneity: Homogeneity | None = None
    stability: Stability | None = None

    @property
    def has_reference(self) -> bool:
        return bool(self.assigned or self.intervals or self.fit or self.trend)

    @property
    def has_repeats(self) -> bool:
        return len(self.residuals) > len(self.scores)


class Snapshot(Struct, frozen=True, kw_only=True, dict=True):
    format: int = FORMAT  # tells by what rules it was scored
    software: str
    inputs: Inputs
    measurands: list[EvaluatedMeasurand]  # in the plan's order

    @cached_property
    def provisional(self) -> bool:
        return any(each.provisional for each in self.measurands)

    @cached_property
    def date_dependent(self) -> bool:
        """Whether a result beside its score would tell its date, and so its laboratory."""
        return any(each.reveals_date for each in self.measurands)

    @cached_property
    def has_loops_or_repeats(self) -> bool:
        """Whether a code's result may be a mean, or of another specimen than the next code's."""
        repeats = (each.has_repeats for each in self.measurands)
        return bool(self.inputs.plan.loops) or any(repeats)

    @property
    def scores(self) -> list[Score]:
        return [score for each in self.measurands for score in each.scores]
