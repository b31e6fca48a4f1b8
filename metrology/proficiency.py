"""Score the results of one measurand against their reference values (ISO 13528)."""

import math
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from decimal import Decimal
from typing import Literal

from metrology import consensus as estimators
from metrology.assignment import (
    Assigned,
    CensoredPolicy,
    Censoring,
    Part,
    ReferenceValue,
    Result,
    by_consensus,
    by_given,
    centred,
    centred_values,
    mean_of,
    part_of,
    stand_in,
    uncentred,
)
from metrology.consensus import WEIGHTED, NoConsensus, consensus
from metrology.consensus.results import MedianScale
from metrology.coverage import at_95
from metrology.scores import (
    En_score,
    Grade,
    Power,
    as_printed,
    grade_of,
    power_of,
    uncertainty_needed,
    verdict_of,
    z_prime_score,
    z_score,
    zeta_score,
)
from metrology.sigma_pt import NoSigma, SigmaRule, horwitz

# Programs import these from here.
__all__ = ["Assigned", "CensoredPolicy", "Censoring", "MedianScale", "Part", "Result"]
__all__ += ["centred", "mean_of", "stand_in", "uncentred"]

GIVEN = ("reference-laboratory", "certified")
METHODS = (*GIVEN, *estimators.METHODS)
NEGLIGIBLE = 0.3  # of σ_pt

ScoreName = Literal["z", "z-prime", "z-or-z-prime", "zeta", "En", "percent", "equivalence"]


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
    # These two are for En against an independent reference.
    power: Power | None = None
    U_needed: float | None = None  # the U that would have passed
    sigma_pt: float | None = None  # where it follows this result's own reference value


@dataclass(frozen=True)
class Assessment:
    assigned: Assigned | None
    sigma_pt: float | None
    score: ScoreName  # never z-or-z-prime
    scores: list[Scores]  # in the results' order
    cause: str = ""  # why there is no assigned value, or else no σ_pt


def _sigma_pt(rules: Rules, assigned: Assigned, included: list[float]) -> float:
    if rules.sigma_rule == "horwitz":
        sigma = horwitz(assigned.value, rules.unit)
    elif rules.sigma_rule == "robust":
        own = assigned.robust_s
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


def _u_deviation(u: float, reference: ReferenceValue) -> float | None:
    if reference.U_deviation is not None:
        return reference.U_deviation / 2 or None
    own = math.hypot(u, reference.tau)
    if not reference.covariance:
        return math.hypot(own, reference.u) or None
    unshared = own**2 - 2 * reference.covariance
    variance = unshared + reference.u**2
    # A result that all but makes the reference value cannot be compared with it.
    return math.sqrt(variance) if variance > 1e-12 * max(-unshared, 0) else None


def _score(
    result: Result,
    part: Part,
    reference: ReferenceValue | None,
    rules: Rules,
    name: ScoreName,
    sigma: float | None,
) -> Scores:
    if (x := stand_in(result, rules.censored)) is None:
        return Scores(part)
    if reference is None:
        return Scores(part, float(x))
    d, size = centred(x, reference.centre) - reference.offset, abs(reference.value)
    U = U_deviation = zeta = En = None
    if result.U and result.u:
        U, u_d = at_95(result.U, result.k, result.coverage), _u_deviation(result.u, reference)
        U_deviation = u_d and 2 * u_d
        zeta, En = zeta_score(d, result.u, reference.u), En_score(d, U, reference.U)
    equivalence = d / U_deviation if U_deviation else None
    allowed = size * rules.tolerance / 100 if rules.tolerance else 3 * (sigma or 0)
    every = {
        "z": z_score(d, sigma) if sigma else None,
        "z-prime": z_prime_score(d, sigma, reference.u) if sigma else None,
        "zeta": zeta,
        "En": equivalence if reference.is_weighted else En,
        "percent": 100 * d / size if size else None,
        "equivalence": equivalence,
    }
    verdict, power, U_needed = _verdict(every[name], name, rules), None, None
    if U and name == "En" and reference.is_independent:
        power = power_of(U, reference.U)
        if verdict == "unsatisfactory":
            U_needed = uncertainty_needed(d, reference.U, rules.strict)
    return Scores(
        part=part,
        value=float(x),
        deviation=d,
        U_deviation=U_deviation,
        z=every["z"],
        z_prime=every["z-prime"],
        zeta=zeta,
        En=every["En"],
        percent=every["percent"],
        P_A=100 * d / allowed if allowed else None,
        score=every[name],
        verdict=verdict,
        power=power,
        U_needed=U_needed,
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


def _deviations(
    results: Sequence[Result], references: Sequence[ReferenceValue | None], policy: CensoredPolicy
) -> list[float]:
    """Give the results that count, free of any drift of their reference, for their spread."""
    if len({(each.centre, each.offset) for each in references if each}) < 2:
        xs = centred_values(results, policy)[1]
        return [x for x, r in zip(xs, results, strict=True) if x is not None and r.include]
    return [
        centred(x, reference.centre) - reference.offset
        for result, reference in zip(results, references, strict=True)
        if reference and result.include and (x := stand_in(result, policy)) is not None
    ]


def _own_sigma(
    rules: Rules, reference: ReferenceValue | None, typical: Assigned | None
) -> float | None:
    """Give the σ_pt of a result whose reference value is not the typical one, if it differs."""
    is_own = reference and typical and reference.value != typical.value
    if reference and is_own and rules.sigma_rule in ("relative", "horwitz"):
        with suppress(NoSigma):
            return _sigma_pt(rules, Assigned(reference.value, reference.u, 0), [])
    return None


def score_results(
    results: Sequence[Result],
    parts: Sequence[Part],
    references: Sequence[ReferenceValue | None],
    assigned: Assigned | None,
    rules: Rules,
) -> Assessment:
    """Score each result that has a reference value, by whatever method it was assigned.

    `assigned` sets σ_pt and chooses between z and z′. Where each result has a reference value of
    its own, it is a typical one.
    """
    name: ScoreName = "z" if rules.score == "z-or-z-prime" else rules.score
    sigma, cause = None, ""
    if assigned and rules.sigma_rule != "none":
        try:
            sigma = _sigma_pt(rules, assigned, _deviations(results, references, rules.censored))
        except NoSigma as error:
            cause = str(error)
        if rules.score == "z-or-z-prime" and sigma and not is_negligible(assigned.u, sigma):
            name = "z-prime"
    scores = []
    for result, part, reference in zip(results, parts, references, strict=True):
        if own := _own_sigma(rules, reference, assigned) if sigma else None:
            scores.append(replace(_score(result, part, reference, rules, name, own), sigma_pt=own))
        else:
            scores.append(_score(result, part, reference, rules, name, sigma))
    return Assessment(assigned, sigma, name, scores, cause)


def assess(results: Sequence[Result], rules: Rules, given: Sequence[Result] = ()) -> Assessment:
    """Assign the value and score every result, including those that have no part in it.

    `given` holds the certified value, or the reference laboratory's one or two values.

    >>> results = [Result(Decimal(x)) for x in ("9.8", "10.0", "10.1", "11.5")]
    >>> found = assess(results, Rules("median", sigma_rule="fixed", sigma=0.5))
    >>> found.assigned.value, found.scores[3].z, found.scores[3].verdict
    (10.05, 2.9, 'questionable')
    """
    policy, is_given = rules.censored, rules.method in GIVEN
    try:
        if is_given and not given:
            is_certified = rules.method == "certified"
            what = "certified value" if is_certified else "reference laboratory’s value"
            raise NoConsensus(f"the {what} has not been entered")
        assigned, parts, references = (
            by_given(results, policy, given)
            if is_given
            else by_consensus(results, policy, rules.method, rules.median_scale)
        )
    except NoConsensus as error:
        counting: Part = "independent" if is_given else "inside"
        parts = [part_of(each, policy, counting, rules.method in WEIGHTED) for each in results]
        unscored = score_results(results, parts, [None] * len(results), None, rules)
        return replace(unscored, cause=str(error))
    return score_results(results, parts, references, assigned, rules)


def between(first: Result, second: Result, tau: float | None = None) -> tuple[float, float] | None:
    """Give the degree of equivalence of two results, with its U at k = 2, if they have one."""
    if first.censored or second.censored or not (first.u and second.u):
        return None
    dark = math.sqrt(2) * (tau or 0.0)  # each has its own share of it
    return centred(first.value, second.value), 2 * math.hypot(first.u, second.u, dark)
