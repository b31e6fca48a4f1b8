"""Make one result of a laboratory's several measurements, so that it counts once."""

import math
from collections.abc import Hashable, Iterable, Sequence
from dataclasses import dataclass, replace
from decimal import Decimal
from typing import TypeVar

from msgspec import structs

from ilc.core.observations import Observation, as_float
from ilc.core.problems import Problem
from metrology.assignment import ReferenceValue, centred, shifted
from metrology.least_squares import Measurement, NoFit, covariance_of, weights_of

_T = TypeVar("_T", bound=Hashable)


@dataclass(frozen=True)
class Combination:
    """One laboratory's measurements of a measurand, and their mean."""

    result: Observation
    measurements: Sequence[Observation]
    weights: Sequence[float]  # 0 for one that has no part in the mean
    problem: Problem | None = None  # why there is no mean; the last measurement stands in

    def reference(
        self, references: Sequence[ReferenceValue | Problem | None]
    ) -> ReferenceValue | Problem | None:
        """Take the same mean of the measurements' reference values, as fully correlated."""
        every = zip(self.weights, self.measurements, references, strict=True)
        terms = []
        for weight, measured, reference in every:
            if weight and not isinstance(reference, ReferenceValue):
                return reference
            if weight and isinstance(reference, ReferenceValue):
                terms.append((weight, measured, reference))
        if len(terms) == 1:
            return terms[0][2]
        d = sum(a * (centred(x.value, r.centre) - r.offset) for a, x, r in terms)
        return replace(
            terms[0][2],
            value=sum(a * r.value for a, _x, r in terms),
            u=sum(abs(a) * r.u for a, _x, r in terms),
            U=sum(abs(a) * r.U for a, _x, r in terms),
            centre=self.result.value,
            offset=-d,
            outside=any(r.outside for _a, _x, r in terms),
        )


def as_measurement(each: Observation, value: float = 0.0) -> Measurement:
    u = float(each.U or 0) / float(each.k)
    return Measurement(each.code, (each.loop, each.specimen), value, u, as_float(each.u_shared))


def problem_of(error: NoFit) -> Problem:
    """Restate a fault in the correlation, or in one laboratory's uncertainties."""
    name = "r" if error.cause == "correlation" else "laboratory"
    return Problem(error.cause, {name: str(error.subject)})


def counting(own: Sequence[Observation], with_left_out: bool) -> list[Observation]:
    """Choose the measurements that make a laboratory's result. The last stands in for none."""
    scored = [each for each in own if each.is_scored] or list(own)
    numbers = [each for each in scored if not each.censored]
    usable = [each for each in numbers if each.U] or numbers
    retained = [] if with_left_out else [each for each in usable if not each.left_out]
    return retained or usable or scored[-1:]


def _common(values: Iterable[_T], otherwise: _T) -> _T:
    found = set(values)
    return found.pop() if len(found) == 1 else otherwise


def _mean(chosen: Sequence[Observation], weights: Sequence[float], u: float) -> Observation:
    last = chosen[-1]
    offset = sum(
        a * centred(each.value, last.value) for a, each in zip(weights, chosen, strict=True)
    )
    k, coverage = _common(((each.k, each.coverage) for each in chosen), (Decimal(2), None))
    return structs.replace(
        last,
        values=[shifted(last.value, offset)],
        U=Decimal(repr(u * float(k))) if u else None,
        k=k,
        coverage=coverage,
        dof=min((each.dof for each in chosen if each.dof), default=None),
        u_shared=None,
        day=_common((each.day for each in chosen), None),
        method=_common((each.method for each in chosen), ""),
        left_out=last.left_out if all(each.left_out for each in chosen) else "",
    )


def combined(
    own: Sequence[Observation], correlation: float, u_transport: float, with_left_out: bool
) -> Combination:
    """Take the best mean of correlated measurements, or the plain one if they have no U."""
    if len(own) == 1:
        return Combination(own[0], own, [1.0])
    chosen = counting(own, with_left_out)
    weights, u = [1 / len(chosen)] * len(chosen), 0.0
    if len(chosen) > 1 and chosen[0].U:
        try:
            V = covariance_of([*map(as_measurement, chosen)], correlation, u_transport)
        except NoFit as error:
            last = [float(each is chosen[-1]) for each in own]
            return Combination(chosen[-1], own, last, problem_of(error))
        a = weights_of(V)
        # Transport has a say in the weights, but is no part of what the laboratory stated.
        variance = float(a @ V @ a - u_transport**2 * (a @ a))
        weights, u = a.tolist(), math.sqrt(max(variance, 0.0))
    by_number = {each.measurement: a for each, a in zip(chosen, weights, strict=True)}
    result = _mean(chosen, weights, u) if len(chosen) > 1 else chosen[0]
    return Combination(result, own, [by_number.get(each.measurement, 0.0) for each in own])
