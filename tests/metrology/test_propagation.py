import math
from concurrent.futures import ThreadPoolExecutor

import GTC
import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st
from pytest import approx
from scipy import stats

from metrology.propagation import (
    Budget,
    BudgetError,
    Component,
    Input,
    kragten,
    parse_model,
    propagate,
    simulate,
    validate,
)
from metrology.propagation.operations import FUNCTIONS

seeded = settings(derandomize=True, max_examples=200, deadline=None)


def budget(model, correlations=(), **inputs):
    """Each input is a value, or a value followed by a Component's arguments."""
    listed = [
        Input(name, given[0], [Component(*given[1:])])
        if isinstance(given, tuple)
        else Input(name, given)
        for name, given in inputs.items()
    ]
    return Budget(parse_model(model), listed, correlations)


@pytest.mark.parametrize(
    ("formula", "value"),
    [
        ("-2^2", -4),
        ("2^3^2", 512),
        ("2**-1", 0.5),
        ("8/4/2", 1),
        ("1-2-3", -4),
        ("3² × 1,5e1 − 10⁻¹", 134.9),
        ("atan2(1; 1) * 4 / pi", 1),
        ("y = 2*b\nb = SQRT(9)  # a comment", 6),
    ],
)
def test_formulas_read_as_in_print(formula, value):
    assert budget(formula).estimates == approx([value])


def test_names_that_programs_reserve_are_ordinary():
    values = {"E": 2, "I": 3, "lambda": 5, "ρ": 7, "Δt": 11, "e": 13, "y": 17}
    assert budget("*".join(values), **values).estimates == [510510]


@pytest.mark.parametrize(
    ("model", "message"),
    [
        ("9^9^9", "“9\\^9\\^9” is too large"),
        ("__import__('os')", "not a function"),
        ("x.real", "“.” cannot stand after “x”"),
        ("2x", "An operator"),
        ("(x", "closing bracket is missing"),
        ("a = 1\nb = x +", "Line 2"),
        ("a = b\nb = a", "defined through itself"),
        ("a = 1\na = 2", "defined twice"),
        ("(" * 31 + "x" + ")" * 31, "nested more than 30"),
        ("+".join("x" * 300), "200 operations"),
        ("x" * 4001, "4000 characters"),
        ("1e999", "too large"),
        ("x + q", "no value: q"),
        ("1 / (x - 1)", "“1 / \\(x - 1\\)” divides by zero"),
        ("sqrt(x - 1)", "no finite derivative by x"),
    ],
    ids=lambda text: text[:20],
)
def test_a_bad_model_is_refused_by_name(model, message):
    with pytest.raises(BudgetError, match=message):
        propagate(budget(model, x=(1, 0.1)))


@seeded
@given(
    st.lists(
        st.sampled_from([*"x()+-*/^=,;.2 \n²", "0", "1e300", "ln(", "atan2(", "y"]), max_size=14
    )
)
def test_any_text_is_calculated_or_refused(pieces):
    try:
        found = propagate(budget("".join(pieces), x=(1.5, 0.1)))
    except BudgetError as error:
        assert str(error)
    else:
        assert all(math.isfinite(each.value + each.u) for each in found.outputs.values())


one_argument = sorted(set(FUNCTIONS) - {"atan2", "ln", "abs"})
formulas = st.recursive(
    st.sampled_from(["a", "b", "c"]),
    lambda inner: (
        st.builds("({}{}{})".format, inner, st.sampled_from(["+", "-", "*", "/", "**"]), inner)
        | st.builds("{}({})".format, st.sampled_from(one_argument), inner)
        | st.builds("atan2({}, {})".format, inner, inner)
    ),
    max_leaves=6,
)


@seeded
@given(formulas, st.floats(0.1, 0.9), st.floats(0.1, 0.9), st.floats(0.1, 0.9))
def test_value_uncertainty_and_dof_agree_with_gtc(formula, a, b, c):
    inputs = {"a": (a, 0.01, 4), "b": (b, 0.02, 9), "c": (c, 0.03, math.inf)}
    try:
        ours = propagate(
            budget(formula, **{n: (x, u, "normal", dof) for n, (x, u, dof) in inputs.items()})
        ).outputs["y"]
        theirs = eval(formula, vars(GTC) | {n: GTC.ureal(*given) for n, given in inputs.items()})
    except (ValueError, ArithmeticError):
        assume(False)
    assume(1e-9 < ours.u < 1e9)
    assert (ours.value, ours.u) == approx((theirs.x, theirs.u), rel=1e-7)
    assert 1 / ours.dof == approx(1 / theirs.df, abs=1e-5)


def test_x_plus_x_equals_twice_x_in_every_figure():
    one, other = (budget(model, x=(3, 0.1, "t", 5)) for model in ("x + x", "2*x"))
    for method in (propagate, kragten, lambda each: simulate(each, 10_000)):
        assert method(one) == method(other)


def test_no_uncertainty_makes_a_constant_even_where_there_is_no_derivative():
    found = budget("sqrt(c) + x^n", c=(0, 0.0), n=2, x=(-3, 0.1))
    assert propagate(found).outputs["y"].u == approx(0.6)
    constant = budget("2*c", c=(4, 0.0))
    first, trials = propagate(constant).outputs["y"], simulate(constant, 1000).outputs["y"]
    assert (first.u, kragten(constant)["y"].u, trials.u, trials.shortest) == (0, 0, 0, (8, 8))
    assert validate(first, trials).verdict == "validated"


def test_a_square_at_zero_is_warned_of():
    first = propagate(budget("x^2", x=(0, 1))).outputs["y"]
    assert (first.u, first.u_second_order) == (0, approx(math.sqrt(2)))
    assert "misleads" in first.warnings[0]


def test_welch_satterthwaite_is_not_applied_to_correlated_inputs_of_finite_dof():
    def dof(a_dof):
        found = budget(
            "a+b+c", [("a", "b", 0.5)], a=(0, 1, "normal", a_dof), b=(0, 1), c=(0, 1, "normal", 3)
        )
        return propagate(found).outputs["y"].dof

    assert dof(5) is None
    assert dof(math.inf) == approx(4**2 * 3)


def test_impossible_correlations_are_named():
    correlations = [("a", "b", 0.9), ("b", "c", 0.9), ("a", "c", -0.9)]
    with pytest.raises(BudgetError, match="between a, b, c are impossible"):
        budget("a+b+c+d", correlations, **dict.fromkeys("abcd", (0, 1)))


@pytest.mark.parametrize("kind", ["normal", "rectangular", "triangular", "arcsine"])
def test_fully_correlated_inputs_cancel(kind):
    found = budget("a - b", [("a", "b", 1)], a=(5, 1, kind), b=(2, 1, kind))
    assert propagate(found).outputs["y"].u == 0
    assert simulate(found, 10_000).outputs["y"].u < 1e-9


@pytest.mark.parametrize("correlations", [[], [("x", "other", 0.6)]])
@pytest.mark.parametrize(
    ("given", "known"),
    [
        ((1, "normal"), stats.norm()),
        ((1, "t", 5), stats.t(5)),
        ((3**-0.5, "rectangular"), stats.uniform(-1, 2)),
        ((6**-0.5, "triangular"), stats.triang(0.5, -1, 2)),
        ((2**-0.5, "arcsine"), stats.arcsine(-1, 2)),
    ],
)
def test_each_distribution_is_scipys(given, known, correlations):
    found = budget("x + 0*other", correlations, x=(0, *given), other=(0, 1))
    trials = simulate(found, 200_000, probability=0.8).outputs["y"]
    assert (trials.u, *trials.symmetric) == approx((known.std(), *known.interval(0.8)), rel=0.012)


def test_the_components_of_a_correlated_input_add_up_to_the_stated_correlation():
    inputs = [Input("a", 0, [Component(3), Component(4)]), Input("b", 0, [Component(5)])]
    found = Budget(parse_model("a + b"), inputs, [("a", "b", -0.5)])
    assert [propagate(found).outputs["y"].u, simulate(found).outputs["y"].u] == approx(
        [5, 5], rel=0.003
    )


def test_trials_outside_a_functions_domain_are_counted_and_named():
    with pytest.raises(
        BudgetError, match=r"In 1[56]\d\d of 10000 trials, “sqrt\(x\)” takes the root"
    ):
        simulate(budget("1 + sqrt(x)", x=(1, 1)), 10_000)


def test_a_large_value_does_not_swallow_its_uncertainty():
    assert simulate(budget("x", x=(1e9, 1e-3)), 100_000).outputs["y"].u == approx(1e-3, rel=0.01)


def test_a_seed_gives_one_answer_on_any_number_of_threads_and_beside_other_budgets():
    found = budget(
        "a*b/c", [("a", "b", 0.3)], a=(1, 0.1), b=(2, 0.1, "rectangular"), c=(3, 0.1, "t", 9)
    )
    alone = [simulate(found, 110_000, seed, threads=1) for seed in range(8)]
    with ThreadPoolExecutor(8) as pool:
        assert (
            list(pool.map(lambda seed: simulate(found, 110_000, seed, threads=3), range(8)))
            == alone
        )
    assert alone[0].outputs != alone[1].outputs


@pytest.mark.parametrize("formula", ["x", "x^2", "abs(x) + x", "1e16 + x"])
@pytest.mark.parametrize("probability", [0.5, 0.95, 0.999])
def test_intervals_from_the_tails_alone_are_those_of_all_trials_in_order(
    formula, probability, monkeypatch
):
    budget = Budget(parse_model(formula), [Input("x", 0, [Component(1)])])
    from_tails = simulate(budget, 50_001, probability=probability)
    monkeypatch.setattr(
        "metrology.propagation.monte_carlo._tails", lambda values, *_: np.array(sorted(values))
    )
    assert simulate(budget, 50_001, probability=probability) == from_tails
