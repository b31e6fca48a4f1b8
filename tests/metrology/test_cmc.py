import math
import random
from decimal import Decimal

import pytest
from scipy.optimize import linprog

from metrology.cmc import FORMS, covering, tightest

X = [10, 30, 50, 70, 90]


def table(seed):
    rng = random.Random(seed)
    scale, size = 10 ** rng.uniform(-9, 6), 10 ** rng.uniform(-6, 6)
    x = [rng.choice([0, *[rng.uniform(-0.3, 1)] * 9]) for _ in range(rng.randint(1, 12))]
    slope = rng.uniform(0, 8)
    return [size * at for at in x], [scale * (rng.uniform(1, 1.5) + slope * abs(at)) for at in x]


@pytest.mark.parametrize(
    ("U", "written"),
    [
        (lambda x: 0.421, "0.43 Pa"),
        (lambda x: 0.002 * x, "0.0020·|x|"),
        (lambda x: 0.3 + 0.007 * x, "0.30 Pa + 0.0070·|x|"),
        (lambda x: math.hypot(0.3, 0.012 * x), "√((0.30 Pa)² + (0.012·|x|)²)"),
        (lambda x: 1 - 0.005 * x, "0.95 Pa"),
    ],
)
def test_a_table_made_from_a_formula_gives_that_formula(U, written):
    assert tightest(X, [U(x) for x in X]).written("Pa") == written


@pytest.mark.parametrize("seed", range(25))
def test_every_form_covers_every_point_with_two_digits(seed):
    x, U = table(seed)
    for cmc in filter(None, (covering(x, U, form) for form in FORMS)):
        assert all(len(term.normalize().as_tuple().digits) <= 2 for term in (cmc.a, cmc.b))
        for at, each in zip(x, U, strict=True):
            assert cmc.reaches(at)
            assert min(cmc.at(at), float(cmc.stated_at(at))) >= each * (1 - 1e-8)


@pytest.mark.parametrize("seed", range(25))
def test_only_rounding_and_simplicity_part_it_from_the_optimum_of_a_linear_programme(seed):
    x, U = table(seed)
    size = max(map(abs, x)) or 1
    rows = [(max(U) / each, abs(at) / size * max(U) / each) for at, each in zip(x, U, strict=True)]
    bounds = [[-a, -b, 0] for a, b in rows] + [[a, b, -1] for a, b in rows]
    optimum = linprog([0, 0, 1], bounds, [-1] * len(x) + [0] * len(x)).fun
    assert tightest(x, U).excess(x, U) <= optimum * 1.1 * 1.05
    if linear := covering(x, U, "linear"):
        assert linear.excess(x, U) >= optimum * (1 - 1e-6)


def test_a_share_cannot_cover_zero_and_nothing_is_said_outside_the_range():
    assert covering([0, 10], [0.1, 0.2], "proportional") is None
    cmc = tightest([-20, 60], [0.1, 0.2])
    assert [cmc.reaches(x) for x in (-20.1, -20, 60, 60.1)] == [False, True, True, False]
    assert tightest([0], [0.0991]).a == Decimal("0.1")


@pytest.mark.parametrize(
    ("x", "U"), [([], []), ([1], [0]), ([1, 2], [1]), ([math.nan], [1]), ([1], [math.inf])]
)
def test_a_table_without_usable_points_is_refused(x, U):
    with pytest.raises(ValueError, match="a CMC needs"):
        tightest(x, U)
