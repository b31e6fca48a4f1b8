import math
from dataclasses import replace
from decimal import Decimal

import pytest
from GTC import ureal
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

from metrology.moisture import (
    PUBLISHED,
    Determination,
    WorkingRange,
    dry_basis,
    leaching,
    limit_from_criterion,
    limit_of_quantification,
    moisture,
    precision_from,
)

seeded = settings(derandomize=True, deadline=None, max_examples=40)


def weighed(capsule, wet, *dry):
    return Determination(Decimal(capsule), Decimal(wet), tuple(map(Decimal, dry)))


A, B = weighed("43.8445", "46.4741", "46.2486"), weighed("44.1434", "49.3992", "46.0999")


@st.composite
def determinations(draw):
    capsule, net = draw(st.integers(0, 900_000)), draw(st.integers(1000, 200_000))
    masses = (capsule, capsule + net, capsule + draw(st.integers(0, net)))
    return weighed(*(Decimal(mass).scaleb(-4) for mass in masses))


@pytest.mark.parametrize(
    ("sludge", "printed"),
    [
        (A, ["0.08575", "0.00194", "0.0039", "0.0003", "0.32", "0.000006", "0.68"]),
        (B, ["0.62774", "0.00692", "0.014", "0.000001", "0.0064", "0.000007", "0.99"]),
    ],
)
def test_a_published_sludge_comes_out_to_every_printed_digit(sludge, printed):
    result = moisture([sludge], PUBLISHED)
    found = [result.w, result.u, result.U, *result.shares.values()]
    assert [f"{x:.{len(text) - 2}f}" for x, text in zip(found, printed, strict=True)] == printed


def test_both_published_limits_of_quantification():
    assert limit_of_quantification(PUBLISHED, 2) == approx(0.0216, abs=5e-5)
    assert limit_from_criterion(PUBLISHED, 2) == approx(0.025)


@pytest.mark.parametrize(("distribution", "u"), [("rectangular", 0.0029), ("triangular", 0.0020)])
def test_the_constant_mass_term_follows_its_distribution(distribution, u):
    profile = replace(PUBLISHED, distribution=distribution, u_dry=None)
    assert math.hypot(*(c.u for c in profile.components("m_dry", 46))) == approx(u, abs=5e-5)


def by_gtc(found, u_wet=0.00010, u_dry=0.0029, u_capsule=0.00015):
    wet, dry, capsule = ureal(0, u_wet), ureal(0, u_dry), ureal(0, u_capsule)
    w = sum(
        (float(d.wet) + wet - float(d.dry[-1]) - dry)
        / (float(d.wet) + wet - float(d.capsule) - capsule)
        for d in found
    ) / len(found)
    return w + ureal(0, 0.0016 if round(w.x, 11) <= 0.1 else 0.0069)


@seeded
@given(st.lists(determinations(), min_size=1, max_size=4))
def test_any_sample_agrees_with_gtc_and_its_shares_make_one(found):
    result, expected = moisture(found, PUBLISHED), by_gtc(found)
    assert (result.w, result.u) == approx((expected.x, expected.u), rel=1e-9, abs=1e-12)
    assert sum(result.shares.values()) == approx(1)
    assert result.u_precision_only <= result.u_dry_and_precision <= result.u * (1 + 1e-12)


def test_a_calibration_function_agrees_with_gtc():
    profile = replace(
        PUBLISHED,
        **dict.fromkeys(["u_wet", "u_capsule", "u_dry"]),
        resolution=Decimal("0.001"),
        u_calibration=Decimal("0.0004"),
        u_calibration_relative=Decimal("2e-5"),
        distribution="triangular",
    )
    wet, dry, capsule = (
        math.hypot(0.001 / 12**0.5, 0.0004 + 2e-5 * m) for m in (46.4741, 46.2486, 43.8445)
    )
    expected = by_gtc([A], wet, math.hypot(dry, 0.005 / 6**0.5), capsule)
    assert moisture([A], profile).u == approx(expected.u, rel=1e-9)


@seeded
@given(determinations(), st.integers(2, 10))
def test_repeating_a_determination_does_not_shrink_u(one, count):
    assert moisture([one] * count, PUBLISHED).u == approx(moisture([one], PUBLISHED).u)


def test_a_result_exactly_on_a_boundary_belongs_to_the_lower_range():
    assert (46.1 - 45.9) / (46.1 - 44.1) > 0.1
    assert moisture([weighed("44.1", "46.1", "45.9")], PUBLISHED).u_precision_only == 0.0016


@seeded
@given(st.floats(0.5, 50))
def test_at_the_limit_of_quantification_gtc_gives_ten_per_cent(portion):
    limit = limit_of_quantification(PUBLISHED, portion)
    w = by_gtc([weighed(0, portion, portion * (1 - limit))])
    assert w.u / w.x == approx(0.1, rel=1e-6)


def test_the_limit_may_lie_in_a_higher_range_or_nowhere():
    assert limit_of_quantification(PUBLISHED, 0.1) == approx(0.298, abs=1e-3)
    poor = WorkingRange(Decimal(1), Decimal("0.2"), Decimal("0.1"))
    assert limit_of_quantification(replace(PUBLISHED, ranges=(poor,)), 2) is None


@pytest.mark.parametrize("sludge", [A, B])
def test_dry_basis_and_leaching_agree_with_gtc(sludge):
    result, w = moisture([sludge], PUBLISHED), by_gtc([sludge])
    portion = 0.1 / (1 - w)
    expected = [ureal(120, 4) / (1 - w), portion, 1 - portion * w]
    for found, right in zip([dry_basis(result, 120, 4), *leaching(result)], expected, strict=True):
        assert (found.value, found.u) == approx((right.x, right.u), rel=1e-9)


def test_precision_is_the_mean_range_over_1_128():
    assert precision_from([(0.10, 0.12), (0.25, 0.21)]) == approx((0.03, 0.026596, 0.09801), 1e-4)


def test_impossible_weighings_are_never_calculated():
    with pytest.raises(ValueError, match="impossible"):
        moisture([weighed(44, 46, 47)], PUBLISHED)
