"""Generalised least squares for a comparison with drift, several specimens and repeated results.

Result i, of specimen a at time t, is y = μ_a + β_a·t + e. Results of different laboratories are
independent, and those of one laboratory are correlated. With one specimen, no drift and one
result each, this is the weighted mean.

>>> found = fit([Measurement("A", 0, 10.0, 1.0), Measurement("B", 0, 15.0, 2.0)])
>>> round(found.lines[0].value, 9), round(found.degrees["B"].deviation, 9)
(11.0, 4.0)
"""

import math
from collections import defaultdict
from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from typing import Literal, NamedTuple

import numpy as np
from scipy.special import chdtrc

from metrology.consensus.results import Floats

DEFAULT_CORRELATION = 0.5
DAYS_IN_A_YEAR = 365.25

Cause = Literal["correlation", "shared-part", "covariance", "no-result", "one-date"]
_CAUSES: dict[Cause, str] = {
    "correlation": "the correlation r must be at least 0 and below 1, and is {}",
    "shared-part": "the shared part of u that {} states is larger than u itself",
    "covariance": "the uncertainties that {} states do not make a covariance matrix",
    "no-result": "specimen {} has no result in the fit",
    "one-date": "the drift of specimen {} needs results in the fit from two dates",
}


class NoFit(ValueError):
    """`subject` is the laboratory, the specimen or the correlation that is at fault."""

    def __init__(self, cause: Cause, subject: Hashable) -> None:
        super().__init__(_CAUSES[cause].format(subject))
        self.cause, self.subject = cause, subject


class Measurement(NamedTuple):
    laboratory: str
    specimen: Hashable
    value: float
    u: float
    u_shared: float | None = None  # the part of u that the laboratory's results have in common
    t: float = 0.0  # in years
    included: bool = True


class Line(NamedTuple):
    """One specimen's value at t = 0, and its drift in a year."""

    value: float
    u: float
    drift: float | None = None
    u_drift: float | None = None
    covariance: float = 0.0  # of the two

    def at(self, t: float) -> tuple[float, float]:
        """Give the value at a time, with its standard uncertainty."""
        variance = self.u**2 + 2 * t * self.covariance + (t * (self.u_drift or 0.0)) ** 2
        return self.value + t * (self.drift or 0.0), math.sqrt(max(variance, 0.0))


class Degree(NamedTuple):
    """A deviation from the fit. It has no u if its own results alone make the fit."""

    deviation: float
    u: float | None
    u_reference: float


@dataclass(frozen=True)
class _Terms:
    """For some linear combinations A of the results, what cov(A·d) is made of."""

    own: Floats  # the diagonal of A·V·Aᵀ
    design: Floats  # A·X
    shared: Floats  # A·V·Gᵀ
    covariance: Floats  # of the parameters

    def degrees(self, deviations: Floats) -> list[Degree]:
        fitted = ((self.design @ self.covariance) * self.design).sum(axis=1).clip(0)
        variance = self.own - 2 * (self.design * self.shared).sum(axis=1) + fitted
        rows = zip(
            *(each.tolist() for each in (deviations, variance, self.own, fitted)), strict=True
        )
        return [Degree(d, _root(v, own), math.sqrt(f)) for d, v, own, f in rows]

    def u_difference(self, i: int, j: int) -> float | None:
        """Give the u of the difference of two combinations that have no laboratory in common."""
        design, own = self.design[i] - self.design[j], float(self.own[i] + self.own[j])
        shared = self.shared[i] - self.shared[j]
        return _root(own + float(design @ (self.covariance @ design - 2 * shared)), own)


def _root(variance: float, scale: float) -> float | None:
    """Take the root of a variance, unless it is the rounding noise of terms of size `scale`."""
    return math.sqrt(variance) if variance > 1e-11 * scale else None


@dataclass(frozen=True)
class Fit:
    lines: dict[Hashable, Line]  # by specimen
    chi2: float
    dof: int
    residuals: list[Degree]  # one for each measurement
    degrees: dict[str, Degree]  # by laboratory
    _terms: _Terms
    _places: dict[str, int]

    @property
    def p_value(self) -> float | None:
        return float(chdtrc(self.dof, self.chi2)) if self.dof else None

    def between(self, first: str, second: str) -> tuple[float, float] | None:
        """Give the difference of two laboratories' degrees of equivalence, with its u."""
        u = self._terms.u_difference(self._places[first], self._places[second])
        return (self.degrees[first].deviation - self.degrees[second].deviation, u) if u else None


def covariance_of(
    own: Sequence[Measurement], correlation: float, u_transport: float = 0.0
) -> Floats:
    """Give the covariance matrix of one laboratory's results, or raise NoFit."""
    if not 0 <= correlation < 1:
        raise NoFit("correlation", correlation)
    if any((each.u_shared or 0.0) > each.u * (1 + 1e-9) for each in own):
        raise NoFit("shared-part", own[0].laboratory)
    if len(own) == 1:
        return np.array([[own[0].u ** 2 + u_transport**2]])
    u = np.array([each.u for each in own])
    shared = np.array([np.nan if each.u_shared is None else each.u_shared for each in own])
    stated = np.outer(shared, shared)
    V = np.where(np.isnan(stated), correlation * np.outer(u, u), stated)
    np.fill_diagonal(V, u**2 + u_transport**2)
    scale = np.sqrt(V.diagonal())
    if np.linalg.eigvalsh(V / np.outer(scale, scale))[0] < 1e-9:
        raise NoFit("covariance", own[0].laboratory)
    return V


def weights_of(V: Floats) -> Floats:
    """Give the weights of the best mean of correlated results. Some may be negative."""
    if len(V) == 1:
        return np.ones(1)
    w = np.linalg.solve(V, np.ones(len(V)))
    return np.asarray(w / w.sum())


def _mean_times(measurements: Sequence[Measurement], drift: bool) -> dict[Hashable, float]:
    """Give each specimen the mean time of its results in the fit, or raise NoFit."""
    times: dict[Hashable, list[float]] = {each.specimen: [] for each in measurements}
    for each in measurements:
        times[each.specimen] += [each.t] * each.included
    for specimen, own in times.items():
        if not own:
            raise NoFit("no-result", specimen)
        if drift and len(set(own)) < 2:
            raise NoFit("one-date", specimen)
    return {specimen: sum(own) / len(own) for specimen, own in times.items()}


def _design(
    measurements: Sequence[Measurement], times: dict[Hashable, float], drift: bool
) -> Floats:
    """Give X, with each specimen's value in one column and then its drift in another."""
    columns = {specimen: n for n, specimen in enumerate(times)}
    X = np.zeros((len(measurements), len(times) * (1 + drift)))
    for row, each in zip(X, measurements, strict=True):
        row[columns[each.specimen]] = 1
        if drift:  # about the mean time, which keeps the two columns far from parallel
            row[len(times) + columns[each.specimen]] = each.t - times[each.specimen]
    return X


def _lines(times: dict[Hashable, float], theta: Floats, C: Floats) -> dict[Hashable, Line]:
    lines, n = {}, len(times)
    for i, (specimen, t) in enumerate(times.items()):
        line = Line(theta.item(i), math.sqrt(C[i, i]))
        if len(theta) > n:
            drift, variance, covariance = theta.item(n + i), C.item(n + i, n + i), C.item(i, n + i)
            middle = Line(line.value, line.u, drift, math.sqrt(variance), covariance)
            line = Line(*middle.at(-t), drift, middle.u_drift, covariance - t * variance)
        lines[specimen] = line
    return lines


def fit(
    measurements: Sequence[Measurement],
    drift: bool = False,
    correlation: float = DEFAULT_CORRELATION,
    u_transport: float = 0.0,
) -> Fit:
    """Fit the included results, and compare every result and laboratory with that fit.

    Two results of a laboratory have the covariance s·s′ where both state a shared part, and
    otherwise `correlation`·u·u′. `u_transport` adds to each result's own variance alone.
    """
    rows: dict[str, list[int]] = defaultdict(list)
    for i, each in enumerate(measurements):
        rows[each.laboratory].append(i)
    blocks = [
        (own, covariance_of([measurements[i] for i in own], correlation, u_transport))
        for own in rows.values()
    ]
    times = _mean_times(measurements, drift)
    X, y = _design(measurements, times, drift), np.array([each.value for each in measurements])

    # V is block diagonal, so each laboratory is whitened alone: no matrix of all results is made.
    whitened, whiteners = [], []
    for own, V in blocks:
        inside = [n for n, i in enumerate(own) if measurements[i].included]
        W = np.linalg.inv(np.linalg.cholesky(V[inside][:, inside])) if len(V) > 1 else V**-0.5
        used = [own[n] for n in inside]
        W = W[: len(used), : len(used)]
        whitened.append(W @ np.column_stack([X[used], y[used]]))
        whiteners.append(V[:, inside] @ W.T)
    stacked = np.vstack(whitened)
    Q, R = np.linalg.qr(stacked[:, :-1])
    # SciPy's triangular solver wakes its threads, which takes longer than the whole fit.
    R_inverse = np.linalg.inv(R)
    theta, C = R_inverse @ (Q.T @ stacked[:, -1]), R_inverse @ R_inverse.T
    misfit = stacked[:, -1] - stacked[:, :-1] @ theta

    variances, shared = np.empty(len(y)), np.empty_like(X)
    for (own, V), part, whitener in zip(blocks, whitened, whiteners, strict=True):
        variances[own], shared[own] = V.diagonal(), whitener @ part[:, :-1] @ C
    d = y - X @ theta
    means = [(own, V, weights_of(V)) for own, V in blocks]
    terms = _Terms(
        np.array([a @ V @ a for _own, V, a in means]),
        np.array([a @ X[own] for own, _V, a in means]),
        np.array([a @ shared[own] for own, _V, a in means]),
        C,
    )
    degrees = terms.degrees(np.array([a @ d[own] for own, _V, a in means]))
    return Fit(
        lines=_lines(times, theta, C),
        chi2=float(misfit @ misfit) if (dof := len(stacked) - len(theta)) else 0.0,
        dof=dof,
        residuals=_Terms(variances, X, shared, C).degrees(d),
        degrees=dict(zip(rows, degrees, strict=True)),
        _terms=terms,
        _places={laboratory: n for n, laboratory in enumerate(rows)},
    )


def unlinked(measurements: Sequence[Measurement]) -> list[Hashable]:
    """List the specimens that no chain of laboratories in the fit links to the first.

    >>> unlinked([Measurement(lab, specimen, 0, 1) for lab, specimen in ["Aa", "Ab", "Bc"]])
    ['c']
    """
    measured = defaultdict(set)
    for each in measurements:
        if each.included:
            measured[each.laboratory].add(each.specimen)
    specimens = list(dict.fromkeys(each.specimen for each in measurements))
    linked = set(specimens[:1])
    while more := {s for own in measured.values() if own & linked for s in own} - linked:
        linked |= more
    return [each for each in specimens if each not in linked]
