import json
import math
from contextlib import suppress

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

from budgets.general.calculation import calculate, run_trials
from budgets.general.checking import check, placed
from budgets.general.examples import examples
from budgets.general.file import as_json, from_json, read_budget, write_budget
from budgets.general.wording import plus_minus, statements, verdict
from documents.problems import Refused


def one(x, **more):
    return {"model": "y = x", "inputs": {"x": x}, **more}


def calculated(raw):
    return calculate(check(read_budget(json.dumps(raw).encode())), None)


@pytest.mark.parametrize(
    ("x", "value", "u"),
    [
        ({"value": -200, "u": "3 %"}, -200, 6),
        ({"value": 1, "U": 0.6, "k": 3}, 1, 0.2),
        ({"value": "1,5", "dist": "triangular", "half_width": 6}, 1.5, math.sqrt(6)),
        ({"value": 1, "dist": "rectangular", "u": 2}, 1, 2),
        ({"observations": [1, 2, 3]}, 2, 1 / math.sqrt(3)),
        ({"value": 1, "components": [{"u": 3}, {"U": 8, "k": 2}]}, 1, 5),
        ({"value": 6.62607015e-34}, 6.62607015e-34, 0),
    ],
)
def test_each_way_to_state_an_uncertainty_gives_its_u(x, value, u):
    gum = calculated(one(x)).results[0].gum
    assert (gum.value, gum.u) == approx((value, u), rel=1e-12, abs=0)


@pytest.mark.parametrize(
    ("raw", "words"),
    [
        (one({"value": 1, "sigma": 1}), "inputs.x: “sigma” is not known"),
        (one({"value": 1, "u": 1, "half_width": 1}), "exactly one"),
        (one({"value": 1, "half_width": 1}), "needs the dist"),
        (one({"value": 1, "u": 1, "dist": "gamma"}), "“gamma” is not known"),
        (one({"value": 1, "U": 1}), "component 1, k: A number is needed"),
        (one({"value": 1, "u": -1}), "cannot be negative"),
        (one({"value": 0, "u": "1 %"}), "percentage of the value 0"),
        (one({"value": math.nan, "u": 1}), "Value of x"),
        (one({"value": True, "u": 1}), "A number is needed"),
        (one({"observations": [1]}), "At least two"),
        (one({"value": 1}, k=2, probability=0.95), "not both"),
        (one({"value": 1}, trials=10**9), "trials: A whole number"),
        (one({"value": 1}, format_version=2), "version 1 only"),
        (one({"value": 1}, correlations=[["x", "z", 0.5]]), "“z” is not an input"),
        (one({"value": 0}, model="1/x"), "divides by zero"),
        (one({"value": 0}, model="x + z"), "no value: z"),
        (one({"value": 0}, title="\0"), "Plain text"),
    ],
)
def test_a_fault_is_named_with_its_place(raw, words):
    with pytest.raises(Refused) as refusal:
        calculated(raw)
    assert words in " ".join(map(placed, refusal.value.problems))


def test_typed_digits_survive_export_and_import():
    file = read_budget(b'{"model": "x", "inputs": {"x": {"value": 2.50, "u": "0.10"}}, "z": 1}')
    assert b'"value": 2.50' in write_budget(file) and b'"u": 0.10' in write_budget(file)
    assert read_budget(write_budget(file)) == file


KEYS = "value u U k dof dist half_width observations components label unit x"
TOP = "models inputs observations correlations observed_together results units k seed"
ANYTHING = st.recursive(
    st.none() | st.floats() | st.integers(-3, 3) | st.sampled_from(["x", "t", "1 %", "", "1e999"]),
    lambda inner: st.lists(inner) | st.dictionaries(st.sampled_from(KEYS.split()), inner),
    max_leaves=6,
)


@settings(derandomize=True, max_examples=200, deadline=None)
@given(ANYTHING, st.dictionaries(st.sampled_from(TOP.split()), ANYTHING, max_size=1))
def test_any_json_is_refused_or_else_is_stored_without_change(x, more):
    try:
        file = read_budget(json.dumps(one(x) | more).encode())
    except Refused:
        return
    assert as_json(from_json(as_json(file))) == as_json(file)
    with suppress(Refused):
        calculate(check(file), None)


def test_k_is_2_with_a_warning_if_that_covers_too_little():
    few = one({"observations": [1, 2, 3, 4, 5]})
    assert calculated(few).results[0].k == 2
    assert "k = 2.78" in calculated(few).warnings[0]  # the GUM's table G.2
    stated = calculated(few | {"probability": "95 %"})
    assert (round(stated.results[0].k, 2), stated.warnings) == (2.78, [])
    assert not calculated(one({"value": 1, "u": 1, "dof": 50})).warnings


@pytest.mark.parametrize(
    ("value", "U", "text"),
    [
        (10.0576, 0.0274, "(10.058 ± 0.027)"),
        (-1.23456, 0.0996, "(−1.23 ± 0.10)"),
        (123456, 1234, "(123500 ± 1200)"),
        (1.23456e-9, 2.5e-12, "(1.2346 ± 0.0025) × 10⁻⁹"),
    ],
)
def test_a_statement_has_two_digits_of_U(value, U, text):
    assert plus_minus(value, U) == text


def test_the_examples_give_their_published_results():
    found = {key: calculate(check(file), None) for key, file in examples().items()}
    assert statements(found["cadmium"].results[0], found["cadmium"])[0][1] == (
        "c_Cd = (1002.7 ± 1.7) mg/L, k = 2"
    )
    [gauge] = found["end-gauge"].results
    assert (gauge.gum.value, round(gauge.gum.u), round(gauge.k, 2)) == (50000838, 32, 2.92)
    assert [r.gum.u for r in found["impedance"].results] == approx([0.071, 0.295, 0.236], abs=7e-4)
    checked = found["comparison-loss"].checked
    loss = calculate(checked, run_trials(checked))
    assert loss.results[0].monte_carlo.u == approx(112e-6, abs=1e-6)
    assert [each[0] for each in statements(loss.results[0], loss)] == [
        "Monte Carlo",
        "Law of propagation",
    ]


def test_trials_that_leave_out_stated_degrees_of_freedom_are_not_preferred():
    checked = check(from_json(one({"value": 0, "u": 1, "dof": 4}, probability="95 %")))
    found = calculate(checked, run_trials(checked))
    assert statements(found.results[0], found)[0][1] == "y = (0.0 ± 2.8), k = 2.78, p = 95 %"
    assert "Keep the wider one" in verdict(found.results[0])
