"""The assigned value and the scores of one measurand in format 1."""

import math
from collections.abc import Sequence
from dataclasses import replace
from decimal import Decimal
from statistics import median_low

from ilc.core.format1.q_method import q_hampel
from metrology.consensus import WEIGHTED, Consensus, NoConsensus, consensus
from metrology.proficiency import (
    GIVEN,
    Assessment,
    Assigned,
    Part,
    Result,
    Rules,
    ScoreName,
    Scores,
    centred,
    is_negligible,
    mean_of,
    stand_in,
    uncentred,
)
from metrology.reference import Calibration, assign_reference
from metrology.scores import Grade, as_printed, grade_of, verdict_of, z_prime_score, z_score
from metrology.sigma_pt import NoSigma, horwitz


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
        [Calibration(centred(x.value, value), 2 * (x.U or 0.0) / x.k) for x in given]
    )
    return centred(value, centre), Assigned(float(value), reference.U / 2, 0)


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
        En = d / math.hypot(result.U, 2 * assigned.u)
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
            )
            if rules.method == "q-hampel":
                found = q_hampel([xs[i] or 0.0 for i in used])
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
