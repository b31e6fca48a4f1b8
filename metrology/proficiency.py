"""Assign a value to one measurand and score its results (ISO 13528)."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from decimal import Context, Decimal
from functools import reduce
from statistics import median_low
from typing import Literal

from metrology import consensus as estimators
from metrology.consensus import WEIGHTED, Consensus, NoConsensus, consensus
from metrology.coverage import at_95
from metrology.reference import Calibration, assign_reference
from metrology.scores import Grade, as_printed, grade_of, verdict_of, z_prime_score, z_score
from metrology.sigma_pt import NoSigma, SigmaRule, horwitz

GIVEN = ("reference-laboratory", "certified")
METHODS = (*GIVEN, *estimators.METHODS)
NEGLIGIBLE = 0.3  # of σ_pt

ScoreName = Literal["z", "z-prime", "z-or-z-prime", "zeta", "En", "percent", "equivalence"]
Censoring = Literal["", "<", ">"]
CensoredPolicy = Literal["leave-out", "half-limit", "limit"]
MedianScale = Literal["MADe", "nIQR"]
# What part a result has in the assigned value.
Part = Literal["inside", "independent", "left-out", "censored", "no-uncertainty", "inconsistent"]

_EXACT = Context(prec=120)


@dataclass(frozen=True)
class Result:
    value: Decimal  # the limit, if it is censored
    U: float | None = None
    k: float = 2.0
    censored: Censoring = ""
    include: bool = True
    coverage: float | None = None  # of U in per cent, if stated
    replicates: Sequence[Decimal] = ()  # if the value is their mean

    @property
    def u(self) -> float | None:
        return self.U / self.k if self.U else None


@dataclass(frozen=True)
class Rules:
    method: str = "algorithm-a"
    score: ScoreName = "z"  # the one that gives the verdict
    sigma_rule: SigmaRule = "robust"
    sigma: float | None = None  # σ_pt if it is fixed, or its per cent if relative
    unit: str = ""  # Horwitz needs a mass fraction
    s_s: float = 0.0  # the items' own spread, where σ_pt is widened by it
    tolerance: float | None = None  # the limit of the per cent difference
    censored: CensoredPolicy = "leave-out"
    median_scale: MedianScale = "MADe"
    strict: bool = False


@dataclass(frozen=True)
class Assigned:
    value: float
    u: float
    results: int  # how many it rests on; 0 if it is given
    consensus: Consensus | None = None  # for its statistics: its own value is centred
    U_95: float | None = None  # for En, where that is not 2u


@dataclass(frozen=True)
class Scores:
    part: Part
    value: float | None = None  # as it was scored, which for a censored result is a stand-in
    deviation: float | None = None
    U_deviation: float | None = None  # with the deviation, the degree of equivalence
    z: float | None = None
    z_prime: float | None = None
    zeta: float | None = None
    En: float | None = None
    percent: float | None = None
    P_A: float | None = None  # the deviation in per cent of the allowed one
    score: float | None = None  # the one that gives the verdict
    verdict: Grade | None = None


@dataclass(frozen=True)
class Assessment:
    assigned: Assigned | None
    sigma_pt: float | None
    score: ScoreName  # never z-or-z-prime
    scores: list[Scores]  # in the results' order
    cause: str = ""  # why there is no assigned value, or else no σ_pt


def mean_of(values: Sequence[Decimal]) -> Decimal:
    if len(values) == 1:
        return values[0]
    return _EXACT.divide(reduce(_EXACT.add, values, Decimal(0)), len(values))


def centred(value: Decimal, centre: Decimal) -> float:
    """Subtract before floats lose the last digits of a value such as 1e9 + 0.001."""
    return float(_EXACT.subtract(value, centre))


def uncentred(offset: float, centre: Decimal) -> float:
    return float(_EXACT.add(centre, Decimal(offset)))


def stand_in(result: Result, policy: CensoredPolicy) -> Decimal | None:
    """Give the number that a result counts as, if any.

    >>> stand_in(Result(Decimal(10), censored="<"), "half-limit")
    Decimal('5')
    """
    if not result.censored or policy == "limit":
        return result.value
    # Half of a lower bound, or of a negative one, lies on the side that was ruled out.
    if policy == "half-limit" and result.censored == "<" and result.value > 0:
        return _EXACT.divide(result.value, 2)
    return None


def _part(result: Result, x: float | None, method: str) -> Part:
    if x is None:
        return "censored"
    if not result.include:
        return "left-out"
    if method in GIVEN:
        return "independent"
    return "no-uncertainty" if method in WEIGHTED and not result.U else "inside"


def _given(given: Sequence[Result], method: str, centre: Decimal) -> tuple[float, Assigned]:
    if not given:
        what = "certified value" if method == "certified" else "reference laboratory’s value"
        raise NoConsensus(f"the {what} has not been entered")
    # Taken from the values as entered, so that its digits cannot depend on the results.
    value = mean_of([each.value for each in given])
    reference = assign_reference(
        [Calibration(centred(x.value, value), x.U or 0.0, x.k, None, x.coverage) for x in given]
    )
    U_95 = None if reference.k == 2 else reference.U
    return centred(value, centre), Assigned(float(value), reference.u, 0, U_95=U_95)


def _replicates(result: Result, x: float, centre: Decimal) -> list[float]:
    """A censored result enters with the one number that it counts as."""
    return [centred(each, centre) for each in result.replicates if not result.censored] or [x]


def _estimated(found: Consensus, centre: Decimal) -> Assigned:
    value = uncentred(found.value, centre)
    # Rounding noise in place of zero would make vast per cent differences and relative z scores.
    if abs(value) <= 1e-12 * max(abs(found.value), found.u):
        value = 0.0
    return Assigned(value, found.u, sum(found.inside), found)


def _sigma_pt(rules: Rules, assigned: Assigned, included: list[float]) -> float | None:
    if rules.sigma_rule == "none":
        return None
    if rules.sigma_rule == "horwitz":
        sigma = horwitz(assigned.value, rules.unit)
    elif rules.sigma_rule == "robust":
        own = assigned.consensus.scale if assigned.consensus else None
        try:
            sigma = own if own is not None else consensus("algorithm-a", included).scale or 0.0
        except NoConsensus as error:
            raise NoSigma(f"σ_pt is s*, but {error}") from error
        if not sigma:
            raise NoSigma("σ_pt is s*, which is zero because most results are identical")
    elif not rules.sigma:
        raise NoSigma("σ_pt has not been set")
    elif rules.sigma_rule == "fixed":
        sigma = rules.sigma
    elif not (sigma := abs(assigned.value) * rules.sigma / 100):
        raise NoSigma("σ_pt is a share of the assigned value, which is zero")
    # s* already holds the items' spread.
    return sigma if rules.sigma_rule == "robust" else math.hypot(sigma, rules.s_s)


def is_negligible(u: float, sigma_pt: float) -> bool:
    """Tell whether the assigned value's uncertainty may be left out of z."""
    return u <= NEGLIGIBLE * sigma_pt * (1 + 1e-12)


def contradicts(limit: Result, value: float, u: float, sigma_pt: float | None) -> bool:
    """Tell whether a censored result rules the assigned value out, as a false negative does.

    The limit must miss it by more than its U, and by more than 2 σ_pt or half the value.

    >>> [contradicts(Result(Decimal(x), censored="<"), 25.7, 0.3, 2.6) for x in (1, 25, 30)]
    [True, False, False]
    """
    if not limit.censored:
        return False
    miss = (value - float(limit.value)) * (1 if limit.censored == "<" else -1)
    return miss > max(2 * u, min(2 * (sigma_pt or 0), abs(value) / 2 or math.inf))


def _u_deviation(u: float, part: Part, assigned: Assigned, method: str) -> float | None:
    tau = (assigned.consensus.tau if assigned.consensus else None) or 0.0
    own = math.hypot(u, tau)
    if part == "inside" and method in WEIGHTED:
        # A result that all but makes the reference value cannot be compared with it.
        share = 1 - (assigned.u / own) ** 2
        return own * math.sqrt(share) if share > 1e-12 else None
    if part == "inside" and method == "mean":
        own *= math.sqrt(1 - 2 / assigned.results)
    return math.hypot(own, assigned.u) or None


def _scores(
    scores: Scores, d: float, result: Result, whole: Assessment, assigned: Assigned, rules: Rules
) -> Scores:
    sigma, size = whole.sigma_pt, abs(assigned.value)
    U_deviation = zeta = En = None
    if result.U and result.u:
        u_d = _u_deviation(result.u, scores.part, assigned, rules.method)
        U_deviation = u_d and 2 * u_d
        zeta = d / math.hypot(result.u, assigned.u)
        U = at_95(result.U, result.k, result.coverage)
        En = d / math.hypot(U, assigned.U_95 or 2 * assigned.u)
    equivalence = d / U_deviation if U_deviation else None
    if rules.method in WEIGHTED:
        En = equivalence
    allowed = size * rules.tolerance / 100 if rules.tolerance else 3 * (sigma or 0)
    every = {
        "z": z_score(d, sigma) if sigma else None,
        "z-prime": z_prime_score(d, sigma, assigned.u) if sigma else None,
        "zeta": zeta,
        "En": En,
        "percent": 100 * d / size if size else None,
        "equivalence": equivalence,
    }
    return Scores(
        part=scores.part,
        value=scores.value,
        deviation=d,
        U_deviation=U_deviation,
        z=every["z"],
        z_prime=every["z-prime"],
        zeta=zeta,
        En=En,
        percent=every["percent"],
        P_A=100 * d / allowed if allowed else None,
        score=every[whole.score],
        verdict=_verdict(every[whole.score], whole.score, rules),
    )


def _verdict(score: float | None, name: ScoreName, rules: Rules) -> Grade | None:
    if score is None:
        return None
    if name in ("En", "equivalence"):
        return verdict_of(score, rules.strict)
    if name != "percent":
        return grade_of(score)
    if not rules.tolerance:
        return None
    passes = abs(as_printed(score)) <= Decimal(repr(rules.tolerance))
    return "satisfactory" if passes else "unsatisfactory"


def assess(results: Sequence[Result], rules: Rules, given: Sequence[Result] = ()) -> Assessment:
    """Assign the value and score every result, including those that have no part in it.

    `given` holds the certified value, or the reference laboratory's one or two values.

    >>> results = [Result(Decimal(x)) for x in ("9.8", "10.0", "10.1", "11.5")]
    >>> found = assess(results, Rules("median", sigma_rule="fixed", sigma=0.5))
    >>> found.assigned.value, found.scores[3].z, found.scores[3].verdict
    (10.05, 2.9, 'questionable')
    """
    values = [stand_in(result, rules.censored) for result in results]
    numbers = [value for value in values if value is not None]
    centre = median_low(numbers) if numbers else Decimal(0)
    xs = [None if value is None else centred(value, centre) for value in values]
    scores = [
        Scores(_part(result, x, rules.method), None if value is None else float(value))
        for result, x, value in zip(results, xs, values, strict=True)
    ]
    name: ScoreName = "z" if rules.score == "z-or-z-prime" else rules.score
    try:
        if rules.method in GIVEN:
            offset, assigned = _given(given, rules.method, centre)
        else:
            used = [i for i, each in enumerate(scores) if each.part == "inside"]
            found = consensus(
                rules.method,
                [xs[i] or 0.0 for i in used],
                [results[i].u or 0.0 for i in used] if rules.method in WEIGHTED else None,
                median_scale=rules.median_scale,
                replicates=[_replicates(results[i], xs[i] or 0.0, centre) for i in used]
                if rules.method == "q-hampel"
                else (),
            )
            for i, is_inside in zip(used, found.inside, strict=True):
                scores[i] = scores[i] if is_inside else replace(scores[i], part="inconsistent")
            offset, assigned = found.value, _estimated(found, centre)
    except NoConsensus as error:
        lacking = sum(each.part == "no-uncertainty" for each in scores)
        more = f" ({lacking} more came without an uncertainty)" if lacking else ""
        return Assessment(None, None, name, scores, f"{error}{more}")
    included = [x for x, r in zip(xs, results, strict=True) if x is not None and r.include]
    try:
        sigma, cause = _sigma_pt(rules, assigned, included), ""
    except NoSigma as error:
        sigma, cause = None, str(error)
    if rules.score == "z-or-z-prime" and sigma and not is_negligible(assigned.u, sigma):
        name = "z-prime"
    whole = Assessment(assigned, sigma, name, [], cause)
    return replace(
        whole,
        scores=[
            each if x is None else _scores(each, x - offset, result, whole, assigned, rules)
            for each, x, result in zip(scores, xs, results, strict=True)
        ],
    )


def between(first: Result, second: Result, tau: float | None = None) -> tuple[float, float] | None:
    """Give the degree of equivalence of two results, with its U at k = 2, if they have one."""
    if first.censored or second.censored or not (first.u and second.u):
        return None
    dark = math.sqrt(2) * (tau or 0.0)  # each has its own share of it
    return centred(first.value, second.value), 2 * math.hypot(first.u, second.u, dark)
