"""Performance scores of one result against its reference value."""

import math
from dataclasses import dataclass
from decimal import Decimal
from typing import Literal

from metrology.coverage import at_95
from metrology.reference import Reference
from metrology.rounding import round_half_away

Verdict = Literal["satisfactory", "unsatisfactory"]
Grade = Literal["satisfactory", "questionable", "unsatisfactory"]
Power = Literal["strong", "limited", "weak"]


@dataclass(frozen=True)
class Score:
    deviation: float
    En: float
    zeta: float
    verdict: Verdict
    power: Power
    U_needed: float | None  # the U that would have passed, for an unsatisfactory result


def as_printed(score: float) -> Decimal:
    return round_half_away(score, 2)


def verdict_of(En: float, strict: bool = False) -> Verdict:
    """Judge the score as printed, so that 1.00 never stands beside a fail.

    >>> verdict_of(1.004), verdict_of(-1.005), verdict_of(0.996, strict=True)
    ('satisfactory', 'unsatisfactory', 'unsatisfactory')
    """
    size = abs(as_printed(En))
    return "satisfactory" if size < 1 or (size == 1 and not strict) else "unsatisfactory"


def grade_of(z: float) -> Grade:
    """Judge z, z′ or ζ as printed.

    >>> grade_of(2.004), grade_of(-2.01), grade_of(2.996)
    ('satisfactory', 'questionable', 'unsatisfactory')
    """
    size = abs(as_printed(z))
    return "satisfactory" if size <= 2 else "questionable" if size < 3 else "unsatisfactory"


def power_of(U: float, U_reference: float) -> Power:
    """Tell how well the comparison can test a claimed U."""
    ratio = as_printed(U_reference / U)
    if ratio <= Decimal("0.33"):
        return "strong"
    return "weak" if ratio >= 1 else "limited"


def uncertainty_needed(deviation: float, U_reference: float, strict: bool = False) -> float:
    """Find the U that brings |En| down to its limit: 1.00, or 0.99 under the strict rule."""
    span = abs(deviation) / (0.99 if strict else 1.0)
    return math.sqrt(max(span - U_reference, 0.0)) * math.sqrt(span + U_reference)


def score_result(
    value: float,
    U: float,
    reference: Reference,
    k: float = 2.0,
    strict: bool = False,
    coverage: float | None = None,
) -> Score:
    """Score a result. En and the power take U at about 95 %; ζ takes u = U/k.

    >>> as_printed(score_result(0.20, 1.40, Reference(0.555, 0.555)).En)
    Decimal('-0.24')
    """
    deviation, u, U = value - reference.value, U / k, at_95(U, k, coverage)
    En = En_score(deviation, U, reference.U)
    verdict = verdict_of(En, strict)
    failed = verdict == "unsatisfactory"
    return Score(
        deviation=deviation,
        En=En,
        zeta=zeta_score(deviation, u, reference.u),
        verdict=verdict,
        power=power_of(U, reference.U),
        U_needed=uncertainty_needed(deviation, reference.U, strict) if failed else None,
    )


def En_score(deviation: float, U: float, U_reference: float) -> float:
    return deviation / math.hypot(U, U_reference)


def zeta_score(deviation: float, u: float, u_reference: float) -> float:
    return deviation / math.hypot(u, u_reference)


def z_score(deviation: float, sigma_pt: float) -> float:
    return deviation / sigma_pt


def z_prime_score(deviation: float, sigma_pt: float, u_reference: float) -> float:
    return deviation / math.hypot(sigma_pt, u_reference)
