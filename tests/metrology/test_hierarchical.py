"""The hierarchical models against plain sums on even grids, and at their extremes."""

import numpy as np
import pytest
from pytest import approx
from scipy import integrate, optimize, stats

from metrology.consensus import NoConsensus
from metrology.consensus.hierarchical import hierarchical
from metrology.consensus.power_moderated import power_moderated_mean

EFFECTS = ["gauss", "laplace"]
X = np.array([10.1, 9.2, 10.9, 12.6, 9.9, 10.4, 8.8])
U = np.array([0.3, 0.5, 0.4, 0.35, 0.8, 0.3, 0.6])


def density(effects, r, tau, sigma):
    """A Laplace effect is an exponential one with either sign."""
    if effects == "gauss":
        return stats.norm.pdf(r, scale=np.hypot(tau, sigma))
    shape = tau / 2**0.5 / sigma
    return sum(stats.exponnorm.pdf(each, shape, scale=sigma) for each in (r, -r)) / 2


def by_plain_sums(effects, x, u, dof_of_first):
    """Sum SciPy's densities at the midpoints of equal shares of τ's prior."""
    spread = 1.4826 * np.median(abs(x - np.median(x)))
    shares = (np.arange(150) + 0.5) / 150
    tau = stats.halfcauchy.ppf(shares, scale=spread)[:, None]
    mu = np.linspace(2, 19, 341)
    sigma = u[0] * np.geomspace(0.2, 60, 24) if dof_of_first else u[:1]
    weight = np.ones(1)
    if dof_of_first:
        ratio = dof_of_first * u[0] ** 2 / sigma**2
        prior = stats.halfcauchy.pdf(sigma, scale=np.median(u))
        weight = stats.chi2.pdf(ratio, dof_of_first) * ratio * prior * sigma
    others = np.prod([density(effects, x[i] - mu, tau, u[i]) for i in range(1, len(x))], axis=0)
    sigma = sigma[:, None, None]
    joint = weight[:, None, None] * density(effects, x[0] - mu, tau, sigma) * others
    joint /= joint.sum()
    of_mu, of_tau = joint.sum(axis=(0, 1)), joint.sum(axis=(0, 2))
    mean, e = of_mu @ mu, np.hypot(tau, sigma)
    below = integrate.cumulative_simpson(of_mu, initial=0)
    median = np.interp(0.5, of_tau.cumsum() - of_tau / 2, tau[:, 0])

    def held(half):
        ends = stats.norm.cdf((mu - mean + np.array([half, -half])[:, None, None, None]) / e)
        return (joint * (ends[0] - ends[1])).sum() - 0.95

    interval = np.interp([0.025, 0.975], below, mu)
    U_first = optimize.brentq(held, 1, 6, xtol=1e-4)
    return [mean, (of_mu @ (mu - mean) ** 2) ** 0.5, median, *interval, U_first]


def figures(found):
    consensus = found.consensus
    return [consensus.value, consensus.u, consensus.tau, *found.interval, *found.U_deviations]


@pytest.mark.parametrize("effects", EFFECTS)
@pytest.mark.parametrize("dof", [None, 2])
def test_the_posterior_is_that_of_plain_sums(effects, dof):
    found = hierarchical(effects, X, U, [dof, *[None] * 6])
    assert figures(found)[:6] == approx(by_plain_sums(effects, X, U, dof), abs=0.002)


HARD = {
    "three results": ([1, 2, 4], [0.1, 0.2, 0.1], []),
    "all the same": ([5, 5, 5, 5], [1, 2, 1, 3], [1, 1, 1, 1]),
    "no MAD": ([5, 5, 5, 9], [0.1] * 4, []),
    "far closer than their u": ([0, 1e-6, 3e-6], [1, 1, 2], [2, None, 5]),
    "a huge u": ([1, 2, 1.5], [0.3, 0.3, 1e9], []),
    "a tiny u": ([1, 2, 1.5, 1.2], [0.3, 0.3, 1e-12, 0.4], []),
    "a tiny u with one dof": ([1, 2, 1.5, 1.2], [0.3, 0.3, 1e-4, 0.4], [None, None, 1, None]),
    "an outlier that τ explains": ([1, 2, 1.5, 1.2, 1e9], [0.3] * 5, []),
    "an outlier that σ explains": ([1, 2, 1.5, 1.2, 1.1, 1.7, 1e5], [0.3] * 7, [None] * 6 + [1]),
    "either could": ([1, 2, 1.5, 1.2, 1.1, 1.7, 300], [0.3] * 7, [None] * 6 + [5]),
    "two groups": ([0, 0.1, 0.2, 50, 50.1, 50.3], [0.05] * 6, [3, None] * 3),
}


@pytest.mark.parametrize("effects", EFFECTS)
@pytest.mark.parametrize("case", HARD.values(), ids=HARD)
def test_finer_and_wider_grids_change_little(effects, case):
    usual, fine = (hierarchical(effects, *case, fineness=fineness) for fineness in (1, 2))
    assert figures(usual) == approx(figures(fine), rel=0.002, abs=0.002 * fine.consensus.u)


def test_with_identical_results_the_prior_of_tau_takes_the_median_u():
    def mass(tau, power=0):  # μ is integrated out, and has the variance (1 + τ²)/3
        return (1 + tau**2) ** -2 * ((1 + tau**2) / 3) ** power

    total, moment = (integrate.quad(mass, 0, np.inf, args=(power,))[0] for power in (0, 1))
    found = hierarchical("gauss", [7.0] * 3, [1.0] * 3).consensus
    assert (found.value, found.u) == approx((7, (moment / total) ** 0.5), rel=1e-5)


@pytest.mark.parametrize("effects", EFFECTS)
@pytest.mark.parametrize("scale", [1e-40, 1e40])
def test_neither_the_unit_nor_the_order_matters(effects, scale):
    dof = [3, None, 60, 1, None, 9, 2]
    plain = hierarchical(effects, X, U, dof)
    turned = hierarchical(effects, X[::-1] * scale, U[::-1] * scale, dof[::-1])
    turned.U_deviations.reverse()
    assert np.divide(figures(turned), scale) == approx(figures(plain), rel=1e-9)


@pytest.mark.parametrize("effects", EFFECTS)
def test_a_thousand_results_give_back_what_was_simulated(effects):
    random = np.random.default_rng(3)
    u = random.uniform(0.5, 2, 1000)
    own = random.normal(0, 2, 1000) if effects == "gauss" else random.laplace(0, 2**0.5, 1000)
    x = 100 + own + random.normal(0, u)
    found = hierarchical(effects, x, u)
    assert abs(found.consensus.value - 100) < 3 * found.consensus.u < 0.25
    assert found.consensus.tau == approx(2, rel=0.1)
    assert np.mean(abs(x - found.consensus.value) < found.U_deviations) == approx(0.95, abs=0.02)


def test_a_result_that_is_left_out_gets_its_U_and_changes_nothing():
    inside = hierarchical("gauss", X, U)
    found = hierarchical("gauss", X, U, left_out=[(U[0], None), (U[0], 1), (1000, None)])
    assert figures(found)[:-3] == figures(inside)
    same, uncertain, vast = found.U_deviations[-3:]
    assert same == approx(inside.U_deviations[0], rel=1e-3) and uncertain > 1.02 * same
    assert vast == approx(1960, rel=1e-3)


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (([1, 2], [1, 1]), "needs at least 3 results, and there are 2"),
        (([1, 2, 3], [1, 0, 1]), "every uncertainty to be above zero"),
        (([1, 2, float("nan")], [1, 1, 1]), "every result must be a number"),
        (([1, 2, 3], [1, 1, 1], [1, 0, 1]), "degrees of freedom must be above zero"),
    ],
)
def test_what_cannot_be_integrated_is_refused(arguments, cause):
    with pytest.raises(NoConsensus, match=cause):
        hierarchical("gauss", *arguments)


def test_the_power_moderated_mean_of_equal_uncertainties_is_the_plain_mean():
    found, weights = power_moderated_mean(X, [0.3] * 7)
    assert (found.value, found.u) == approx((X.mean(), stats.sem(X)))
    assert weights == approx([1 / 7] * 7)
