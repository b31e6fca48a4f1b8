import pytest
from pytest import approx

from budgets.general.calculation import calculate, run_trials
from budgets.general.checking import check
from budgets.general.file import from_json
from budgets.general.wording import budget_table, methods_table, statements
from documents.problems import Refused


def calculated(model, inputs, **more):
    checked = check(from_json({"model": model, "inputs": inputs, "trials": 100_000, **more}))
    return calculate(checked, run_trials(checked))


def stated(calculation):
    return dict(statements(calculation.results[0], calculation))


def test_no_probability_is_claimed_without_degrees_of_freedom():
    inputs = {"a": {"value": 10, "u": 1, "dof": 3}, "b": {"value": 0, "u": 1, "dof": 5}}
    found = calculated("y = a + b", inputs, correlations=[["a", "b", 0.5]], probability=0.95)
    expected = "y = (10.0 ± 3.4), k = 1.96, coverage probability not known"
    assert stated(found)["Law of propagation"] == expected


def test_two_observations_give_a_monte_carlo_value_at_their_centre():
    found = calculated("y = a", {"a": {"observations": [1.0, 1.2]}})
    assert found.results[0].monte_carlo.value == approx(1.1, abs=0.002)
    assert stated(found)["Monte Carlo"].startswith("y = 1.1, ")
    assert methods_table(found.results[0], found).rows[0].cells[3].text == "1.10"
    assert any("median" in each for each in found.warnings)


@pytest.mark.parametrize(
    ("name", "coverage"),
    [("p", "k = 1.96, coverage probability 95 %"), ("k", "coverage factor 1.96, p = 95 %")],
)
def test_a_symbol_has_one_meaning_in_a_statement(name, coverage):
    found = calculated(f"{name} = a", {"a": {"value": 10, "u": 1}}, probability=0.95)
    assert stated(found)["Law of propagation"] == f"{name} = (10.0 ± 2.0), {coverage}"


@pytest.mark.parametrize("model", ["y = f", "y = f - 1e7"])
@pytest.mark.parametrize(("u", "warned"), [(2e-9, True), (2e-6, False)])
def test_an_uncertainty_beyond_the_digits_of_a_float_is_warned_of(model, u, warned):
    found = calculated(model, {"f": {"value": 1e7, "u": u}})
    assert any("15 digits" in each for each in found.warnings) == warned


@pytest.mark.parametrize(("more", "warned"), [([], True), ([{"u": 0.03}], False)])
def test_equal_observations_ask_for_the_resolution(more, warned):
    found = calculated("y = a", {"a": {"components": [{"observations": [1, 1, 1]}, *more]}})
    assert any("resolution" in each for each in found.warnings) == warned


def test_components_without_labels_are_told_apart():
    components = [{"u": 1}, {"u": 1, "label": "drift"}, {"u": 1}]
    inputs = {"a": {"value": 1, "components": components}, "b": {"value": 1, "u": 1}}
    found = calculated("y = a + b", inputs)
    names = [row.cells[0].text for row in budget_table(found.results[0], found).rows]
    assert names == ["a: component 1", "a: drift", "a: component 3", "b", "y"]


@pytest.mark.parametrize("amount", ["45 mg", "4,5e1mg", "15 ppm + 1 mg"])
def test_an_amount_with_a_unit_is_asked_for_in_the_unit_of_its_input(amount):
    with pytest.raises(Refused, match=r"not converted.* in g,"):
        calculated("y = m", {"m": {"value": 1000, "unit": "g", "u": amount}})


@pytest.mark.parametrize("amount", ["2.5e-7", "2,5E-07", "2.5×10^-7", "2.5 x 10⁻⁷"])
def test_a_power_of_ten_is_not_taken_for_a_unit(amount):
    assert calculated("y = m", {"m": {"value": 0, "u": amount}}).results[0].gum.u == 2.5e-7


@pytest.mark.parametrize(
    ("model", "advice"),
    [("a*5%", "0.05"), ("√(a)", "sqrt"), ("|a|", "abs"), ("a [kg]", "leave units out")],
)
def test_a_sign_from_handwriting_is_answered_with_what_to_type(model, advice):
    with pytest.raises(Refused, match=advice):
        calculated(f"y = {model}", {"a": {"value": 1}})


def test_a_formula_pasted_from_a_spreadsheet_gives_y():
    [result] = calculated("=A1*B1", {"A1": {"value": 2}, "B1": {"value": 3}}).results
    assert (result.name, result.gum.value) == ("y", 6)
