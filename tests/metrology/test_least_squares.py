"""Least squares against a dense computation with whole matrices, and in simulations."""

from itertools import combinations

import numpy as np
import pytest
from pytest import approx
from scipy import stats

from metrology.consensus import consensus
from metrology.least_squares import Measurement, NoFit, fit


def covariance(rows, r, u_transport):
    V = np.zeros((len(rows), len(rows)))
    for i, a in enumerate(rows):
        for j, b in enumerate(rows):
            if i == j:
                V[i, j] = a.u**2 + u_transport**2
            elif a.laboratory == b.laboratory:
                both = a.u_shared is not None and b.u_shared is not None
                V[i, j] = a.u_shared * b.u_shared if both else r * a.u * b.u
    return V


class Dense:
    """The equations as the manual gives them, with no use of their structure."""

    def __init__(self, rows, drift, r, u_transport):
        self.specimens = sorted({each.specimen for each in rows})
        X = np.array([[each.specimen == s for s in self.specimens] for each in rows], float)
        self.X = X = np.hstack([X, X * [[each.t] for each in rows]]) if drift else X
        self.y, self.V = np.array([each.value for each in rows]), covariance(rows, r, u_transport)
        inside = np.array([each.included for each in rows])
        W = np.linalg.inv(self.V[inside][:, inside])
        self.C = np.linalg.inv(X[inside].T @ W @ X[inside])
        G = np.zeros(X.T.shape)
        G[:, inside] = self.C @ X[inside].T @ W
        self.theta, self.M = G @ self.y, np.eye(len(rows)) - X @ G
        misfit = (self.M @ self.y)[inside]
        self.chi2, self.dof = misfit @ W @ misfit, inside.sum() - X.shape[1]
        self.means = {}
        for laboratory in {each.laboratory for each in rows}:
            own = np.array([each.laboratory == laboratory for each in rows])
            a = np.zeros(len(rows))
            a[own] = np.linalg.inv(self.V[own][:, own]).sum(axis=1)
            self.means[laboratory] = a / a.sum()

    def degree(self, a):
        variance = a @ self.M @ self.V @ self.M.T @ a
        return a @ self.M @ self.y, variance**0.5 if variance > 1e-9 else None


def design(random):
    """A pilot in every loop, and others who measure up to three times, some of them left out."""
    loops, alone = random.integers(1, 4), random.random() < 0.2
    stops = [("P", loop, True) for loop in range(loops) for _time in range(random.integers(2, 4))]
    for n in range(random.integers(2, 8)):
        for _time in range(random.choice([1, 1, 2, 3])):
            stops.append((f"L{n}", random.integers(loops), not alone and random.random() < 0.8))
    rows = []
    for n in random.permutation(len(stops)):
        (laboratory, loop, included), u = stops[n], random.uniform(0.5, 3)
        shared = random.choice([None, 0.0, u * random.uniform(0.3, 0.7)])
        value, t = random.normal(50 * loop, 4), random.uniform(0, 3)
        rows.append(Measurement(laboratory, int(loop), value, u, shared, t, bool(included)))
    return rows


@pytest.mark.parametrize("drift", [False, True])
def test_every_figure_is_that_of_the_dense_matrices(drift):
    random = np.random.default_rng(6)
    for _case in range(60):
        rows, r, u_transport = design(random), random.choice([0, 0.3]), random.choice([0, 0.8])
        found, due = fit(rows, drift, r, u_transport), Dense(rows, drift, r, u_transport)
        assert (found.chi2, found.dof) == approx((due.chi2, due.dof), abs=1e-7)
        assert found.p_value == (approx(stats.chi2.sf(due.chi2, due.dof)) if due.dof else None)
        n, u = len(due.specimens), due.C.diagonal() ** 0.5
        for i, specimen in enumerate(due.specimens):
            slope = (due.theta[n + i], u[n + i], due.C[i, n + i]) if drift else (None, None, 0)
            assert found.lines[specimen] == approx((due.theta[i], u[i], *slope), abs=1e-7)
        every = [*zip(found.residuals, np.eye(len(rows)), strict=True)]
        every += [(found.degrees[laboratory], a) for laboratory, a in due.means.items()]
        for degree, a in every:
            u_reference = (a @ due.X @ due.C @ due.X.T @ a) ** 0.5
            assert degree == approx((*due.degree(a), u_reference), abs=1e-7)
        for first, second in combinations(due.means, 2):
            pair = due.degree(due.means[first] - due.means[second])
            assert found.between(first, second) == (approx(pair, abs=1e-7) if pair[1] else None)


def test_one_result_each_of_one_specimen_gives_the_weighted_mean():
    random = np.random.default_rng(7)
    for n in range(2, 30):
        x, u = random.normal(0, 2, n), np.exp(random.normal(0, 1, n))
        rows = [Measurement(str(i), 0, x[i], u[i]) for i in range(n)]
        found = fit([*rows, Measurement("out", 0, 9.0, 1.0, included=False)])
        due = consensus("weighted-mean", x, u)
        figures = (*found.lines[0][:2], found.chi2, found.p_value)
        assert figures == approx((due.value, due.u, due.chi2, due.p_value), rel=1e-11, abs=1e-13)
        inside = [found.degrees[str(i)].u for i in range(n)]
        assert inside == approx(np.sqrt(u**2 - due.u**2), rel=1e-10)
        assert found.degrees["out"].u == approx(np.hypot(1, due.u), rel=1e-12)
        assert found.between("0", "1") == approx((x[0] - x[1], np.hypot(u[0], u[1])), rel=1e-11)


@pytest.mark.parametrize("scale", [1e-25, 1e25])
def test_the_unit_does_not_matter(scale):
    rows = [each._replace(u_shared=None) for each in design(np.random.default_rng(8))]
    scaled = fit([each._replace(value=each.value * scale, u=each.u * scale) for each in rows], True)
    for laboratory, (d, u, _u_reference) in fit(rows, True).degrees.items():
        assert scaled.degrees[laboratory][:2] == approx((d * scale, u and u * scale), 1e-12, 0)


STOPS = "P0 P1 A0 B1 L0 C0 D1 P0 P1 L1 E0 F1 G0 H1 P0 P1"


@pytest.mark.parametrize("left_out", ["", "AFL", "ABCDEFGHL"], ids=["all", "some", "pilot alone"])
def test_the_intervals_of_a_simulated_comparison_cover_95_per_cent(left_out):
    """The errors are drawn as their causes make them: a laboratory's bias, its noise, transport."""
    random, covered = np.random.default_rng(9), {"d": [], "pairs": [], "value": [], "drift": []}
    for _case in range(700):
        own_u = {stop[0]: random.uniform(8, 20) for stop in STOPS.split()}
        bias = {laboratory: random.normal() for laboratory in own_u}
        rows = []
        for n, (laboratory, loop) in enumerate(STOPS.split()):
            u, t, is_stated = own_u[laboratory], n / 10, laboratory == "P"
            shared = u * (0.8 if is_stated else 0.5**0.5)
            error = shared * bias[laboratory] + random.normal(0, (u**2 - shared**2) ** 0.5)
            value = 140 - 55 * t + error + random.normal(0, 4)
            stated, included = shared if is_stated else None, laboratory not in left_out
            rows.append(Measurement(laboratory, loop, value, u, stated, t, included))
        found = fit(rows, drift=True, u_transport=4)
        pairs = [found.between(*pair) for pair in ["AB", "PL", "CF", "GH"]]
        covered["d"] += [abs(d) <= 2 * u for d, u, _u in found.degrees.values() if u]
        covered["pairs"] += [abs(d) <= 2 * u for d, u in pairs]
        covered["value"] += [abs(x.value - 140) <= 2 * x.u for x in found.lines.values()]
        covered["drift"] += [abs(x.drift + 55) <= 2 * x.u_drift for x in found.lines.values()]
    shares = {name: 100 * np.mean(each) for name, each in covered.items()}
    assert shares == approx(dict.fromkeys(covered, 95), abs=1.5)


def test_a_stated_shared_part_beside_the_rounds_r_can_make_no_covariance():
    """The first two share nothing, so the third cannot be all but the same as both."""
    shared = [0.0, 0.0, None]
    rows = [Measurement("A", 0, 1.0, 1.0, each) for each in shared]
    with pytest.raises(NoFit, match="that A states do not make a covariance matrix"):
        fit(rows, correlation=0.9)
