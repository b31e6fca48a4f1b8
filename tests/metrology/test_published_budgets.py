"""The worked examples of JCGM 100 and 101, EA-4/02 and the Eurachem/CITAC guide."""

import json
import math

import pytest
from pytest import approx

from metrology.propagation import (
    DIVISORS,
    Budget,
    Component,
    Input,
    coverage_factor,
    kragten,
    parse_model,
    propagate,
    simulate,
    type_a,
    validate,
)
from tests.reference_data import reference_data


def example(name):
    return json.loads(reference_data(f"budgets/{name}.json"))


def budget_of(case, model=None):
    inputs = []
    for name, given in case["inputs"].items():
        u = given.get("u") or given["half_width"] / DIVISORS[given["dist"]]
        inputs.append(
            Input(name, given["value"], [Component(u, given["dist"], given.get("dof", math.inf))])
        )
    correlations = [("X1", "X2", case["r"])] if "r" in case else []
    return Budget(parse_model(model or case["model"]), inputs, correlations)


def both(budget):
    return propagate(budget).outputs["y"], simulate(budget).outputs["y"]


def test_gum_h1_end_gauge():
    case = example("gum_h1")
    (first, trials), published = both(budget_of(case)), case["published"]
    assert (first.value, round(first.u)) == (published["y"], published["u"])
    assert first.dof == approx(published["dof"], abs=0.06)
    assert round(k := coverage_factor(0.99, first.dof), 2) == published["k99"]
    assert k * first.u == approx(92.5, abs=0.05)
    assert round(first.u_second_order) == round(trials.u) == published["u_second_order"]


def test_gum_h2_resistance_and_reactance():
    case = example("gum_h2")
    series = {name.partition("_")[0]: values for name, values in case["observations"].items()}
    series["I"] = [current / 1000 for current in series["I"]]
    inputs = [
        Input(name, mean, [component])
        for name, v in series.items()
        for mean, component in [type_a(v)]
    ]
    model = parse_model(
        "\n".join(f"{name} = {formula}" for name, formula in case["models"].items())
    )
    budget = Budget(model, inputs, simultaneous=[list(series)])
    first, trials, published = propagate(budget), simulate(budget), case["published"]
    for name, estimate in first.outputs.items():
        assert estimate.value == approx(published[name], abs=0.0006)
        assert estimate.u == approx(published[f"u_{name}"], abs=0.0007)
        assert estimate.dof == approx(4)
        assert validate(estimate, trials.outputs[name], digits=1).verdict == "validated"
    r = budget.correlation.round(2)
    assert [r[0, 1], r[0, 2], r[1, 2]] == [
        published[key] for key in ("r_V_I", "r_V_phi", "r_I_phi")
    ]
    for pair, found in first.correlations.items():
        assert round(found, 2) == case["third_party_reference"]["r_{}_{}".format(*pair)]
        assert trials.correlations[pair] == approx(found, abs=0.02)


def test_ea_4_02_s2_weight():
    first = propagate(budget_of(example("ea402_s2"))).outputs["y"]
    assert (first.value, round(first.u, 2), first.warnings) == (25, 29.26, [])


def test_ea_4_02_s4_gauge_block_needs_its_second_order_term():
    case = example("ea402_s4")
    first, trials = both(budget_of(case))
    assert first.value == case["published"]["y"]
    assert [first.u_second_order, trials.u] == approx(
        [case["published"]["u_second_order"]] * 2, abs=0.1
    )
    assert "First order misleads" in first.warnings[0]


def test_ea_4_02_s9_multimeter_has_a_dominant_rectangle():
    case = example("ea402_s9")
    (first, trials), published = both(budget_of(case)), case["published"]
    U = (trials.symmetric[1] - trials.symmetric[0]) / 2
    assert [round(x, 2) for x in (first.value, first.u, U)] == [
        published[key] for key in ("y", "u", "U95")
    ]
    # The guide takes the sum for a rectangle. It is a trapezoid, whose k is 1.71.
    assert U / first.u == approx(published["k95"], abs=0.07)
    assert validate(first, trials).verdict == "not validated"


@pytest.mark.parametrize(("name", "digits"), [("quam_a1", 4), ("quam_a5", 6)])
def test_quam_by_kragten(name, digits):
    case = example(name)
    found = kragten(budget_of(case))["y"]
    assert found.value == approx(case["published"]["y"], rel=1e-4)
    assert round(found.u, digits) == case["published"]["u_kragten"]


@pytest.mark.parametrize(
    ("index", "verdict"), [(0, "validated"), (1, "validated"), (2, "not validated")]
)
def test_jcgm_101_9_2_additive_model(index, verdict):
    file = example("jcgm101_9_2")
    case = file["cases"][index]
    (first, trials), published = both(budget_of(case, file["model"])), case["published"]
    assert [first.u, trials.u] == approx([published["u"]] * 2, rel=0.002)
    assert trials.symmetric == approx(published["interval95"], rel=0.004)
    validation = validate(first, trials)
    assert validation.verdict == verdict
    assert validation.interval == approx(published.get("gum_interval95", [-3.92, 3.92]), abs=0.02)


@pytest.mark.parametrize("index", range(6))
def test_jcgm_101_9_4_comparison_loss(index):
    file = example("jcgm101_9_4")
    case = file["cases"][index]
    (first, trials), known = both(budget_of(case, file["model"])), case["third_party_reference"]
    assert [trials.value, trials.u] == approx([known["mean"], known["u"]], rel=0.005)
    assert trials.shortest == approx(known["shortest95"], abs=0.04 * known["u"])
    assert first.u_second_order == approx(known.get("gum_u_second_order", known["u"]), abs=0.5)
    assert first.u == approx(known.get("gum_u_first_order", first.u))
    assert validate(first, trials).verdict == "not validated"
