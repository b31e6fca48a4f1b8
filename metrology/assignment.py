"""Give each result of one measurand its reference value, keeping every digit of the results."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from decimal import Context, Decimal
from functools import reduce
from statistics import median_low
from typing import Literal, NamedTuple

from metrology.consensus import WEIGHTED, Consensus, NoConsensus, consensus
from metrology.consensus.results import MedianScale
from metrology.reference import Calibration, Reference, assign_reference

Censoring = Literal["", "<", ">"]
CensoredPolicy = Literal["leave-out", "half-limit", "limit"]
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
    dof: float | None = None  # the degrees of freedom of u, if stated

    @property
    def u(self) -> float | None:
        return self.U / self.k if self.U else None


@dataclass(frozen=True)
class Assigned:
    value: float
    u: float
    results: int  # how many it rests on; 0 if it is given
    consensus: Consensus | None = None  # for its statistics: its own value is centred
    U_95: float | None = None  # for En, where that is not 2u
    robust_s: float | None = None  # the robust standard deviation that goes with it


@dataclass(frozen=True)
class ReferenceValue:
    """What one result is compared with. `value` is `centre` + `offset`, as a float."""

    value: float
    u: float
    U: float  # at about 95 %
    centre: Decimal = Decimal(0)
    offset: float = 0.0
    covariance: float = 0.0  # with the result
    tau: float = 0.0  # the spread between laboratories that adds to the result's own u
    is_weighted: bool = False  # so that En is d/U(d)
    is_independent: bool = False  # of all participants
    outside: bool = False  # the result is dated outside the calibrations
    U_deviation: float | None = None  # where the method gives it itself; 0 if there is none


class Referred(NamedTuple):
    """One assigned value, and how each result stands to it."""

    assigned: Assigned
    parts: list[Part]
    references: list[ReferenceValue]


def mean_of(values: Sequence[Decimal]) -> Decimal:
    if len(values) == 1:
        return values[0]
    return _EXACT.divide(reduce(_EXACT.add, values, Decimal(0)), len(values))


def centred(value: Decimal, centre: Decimal) -> float:
    """Subtract before floats lose the last digits of a value such as 1e9 + 0.001."""
    return float(_EXACT.subtract(value, centre))


def shifted(centre: Decimal, offset: float) -> Decimal:
    return _EXACT.add(centre, Decimal(offset))


def uncentred(offset: float, centre: Decimal) -> float:
    return float(shifted(centre, offset))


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


def part_of(result: Result, policy: CensoredPolicy, counting: Part, needs_U: bool = False) -> Part:
    """Give a result's part, which is `counting` unless something keeps it apart."""
    if stand_in(result, policy) is None:
        return "censored"
    if not result.include:
        return "left-out"
    return "no-uncertainty" if needs_U and not result.U else counting


def independent(reference: Reference, centre: Decimal) -> ReferenceValue:
    """Restore a reference that was assigned from calibrations less `centre`."""
    return ReferenceValue(
        value=uncentred(reference.value, centre),
        u=reference.u,
        U=reference.U,
        centre=centre,
        offset=reference.value,
        is_independent=True,
        outside=reference.outside,
    )


def assigned_from(reference: ReferenceValue) -> Assigned:
    is_at_k2 = 2 * reference.u == reference.U
    return Assigned(reference.value, reference.u, 0, U_95=None if is_at_k2 else reference.U)


def by_given(
    results: Sequence[Result], policy: CensoredPolicy, given: Sequence[Result]
) -> Referred:
    """Assign a certified value, or the mean of a reference laboratory's two undated values."""
    # Taken from the values as entered, so that its digits cannot depend on the results.
    centre = mean_of([each.value for each in given])
    values = [
        Calibration(centred(x.value, centre), x.U or 0.0, x.k, None, x.coverage) for x in given
    ]
    reference = independent(replace(assign_reference(values), value=0.0), centre)
    parts = [part_of(result, policy, "independent") for result in results]
    return Referred(assigned_from(reference), parts, [reference] * len(results))


def centred_values(
    results: Sequence[Result], policy: CensoredPolicy
) -> tuple[Decimal, list[float | None]]:
    """Give the middle result, and each one's distance from it if it counts as a number."""
    values = [stand_in(result, policy) for result in results]
    numbers = [value for value in values if value is not None]
    centre = median_low(numbers) if numbers else Decimal(0)
    return centre, [None if value is None else centred(value, centre) for value in values]


def _replicates(result: Result, x: float, centre: Decimal) -> list[float]:
    """A censored result enters with the one number that it counts as."""
    return [centred(each, centre) for each in result.replicates if not result.censored] or [x]


def estimated(found: Consensus, centre: Decimal) -> Assigned:
    value = uncentred(found.value, centre)
    # Rounding noise in place of zero would make vast per cent differences and relative z scores.
    if abs(value) <= 1e-12 * max(abs(found.value), found.u):
        value = 0.0
    return Assigned(value, found.u, sum(found.inside), found, robust_s=found.scale)


def _covariance(method: str, result: Result, assigned: Assigned) -> float:
    """Give the covariance of a consensus with a result inside it. A robust one has next to none."""
    if method in WEIGHTED:
        return assigned.u**2
    return (result.u or 0.0) ** 2 / assigned.results if method == "mean" else 0.0


@contextmanager
def counting_those_without_U(parts: Sequence[Part]) -> Iterator[None]:
    """Add to a NoConsensus how many results could not be used for want of an uncertainty."""
    try:
        yield
    except NoConsensus as error:
        if lacking := parts.count("no-uncertainty"):
            raise NoConsensus(f"{error} ({lacking} more came without an uncertainty)") from error
        raise


def by_consensus(
    results: Sequence[Result],
    policy: CensoredPolicy,
    method: str,
    median_scale: MedianScale = "MADe",
) -> Referred:
    """Assign a value from the results themselves, or raise NoConsensus."""
    is_weighted = method in WEIGHTED
    centre, xs = centred_values(results, policy)
    parts = [part_of(result, policy, "inside", is_weighted) for result in results]
    used = [i for i, part in enumerate(parts) if part == "inside"]
    with counting_those_without_U(parts):
        found = consensus(
            method,
            [xs[i] or 0.0 for i in used],
            [results[i].u or 0.0 for i in used] if is_weighted else None,
            median_scale=median_scale,
            replicates=[_replicates(results[i], xs[i] or 0.0, centre) for i in used]
            if method == "q-hampel"
            else (),
        )
    for i, is_inside in zip(used, found.inside, strict=True):
        parts[i] = "inside" if is_inside else "inconsistent"
    assigned = estimated(found, centre)
    apart = ReferenceValue(
        value=assigned.value,
        u=found.u,
        U=2 * found.u,
        centre=centre,
        offset=found.value,
        tau=found.tau or 0.0,
        is_weighted=is_weighted,
    )
    covariances = (
        _covariance(method, result, assigned) if part == "inside" else 0.0
        for result, part in zip(results, parts, strict=True)
    )
    references = [replace(apart, covariance=each) if each else apart for each in covariances]
    return Referred(assigned, parts, references)
