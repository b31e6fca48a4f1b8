import json
import subprocess
import sys

import pytest
from pytest import approx

from ringtrial.cli import main
from tests.reference_data import reference_data


@pytest.fixture
def budget(tmp_path, capsys):
    def run(content, *options, status=0):
        (path := tmp_path / "budget.json").write_text(json.dumps(content))
        assert main(["budget", str(path), "--json", *options]) == status
        printed = capsys.readouterr()
        return printed.err if status else json.loads(printed.out)

    return run


def case(name):
    return json.loads(reference_data(f"budgets/{name}.json"))


@pytest.mark.parametrize(
    ("name", "key", "method", "figure", "within"),
    [
        ("gum_h1", "u", "gum", "u", 0.5),
        ("gum_h1", "dof", "gum", "dof", 0.06),
        ("gum_h1", "u_second_order", "monte_carlo", "u", 0.5),
        ("ea402_s2", "u", "gum", "u", 0.07),
        ("ea402_s4", "u_second_order", "monte_carlo", "u", 0.1),
        ("ea402_s9", "u", "gum", "u", 0.0005),
        ("quam_a1", "u_kragten", "kragten", "u", 0.0001),
        ("quam_a5", "u_kragten", "kragten", "u", 0.000001),
    ],
)
def test_published_budgets_come_out(budget, name, key, method, figure, within):
    found, published = budget(case(name)), case(name)["published"]
    assert found["gum"]["value"] == approx(published["y"], rel=5e-5)
    assert found[method][figure] == approx(published[key], abs=within)


def test_gum_h2_gives_three_correlated_results_and_says_what_it_converted(budget):
    h2 = case("gum_h2")
    found = budget(h2)
    assert [result["name"] for result in found["results"]] == ["R", "X", "Z"]
    for result in found["results"]:
        published = [h2["published"][key] for key in (result["name"], f"u_{result['name']}")]
        assert [result["gum"]["value"], result["gum"]["u"]] == approx(published, abs=0.0007)
    coefficients = [round(each["gum"], 2) for each in found["correlations"]]
    assert coefficients == list(h2["third_party_reference"].values())
    assert "converted to A" in found["warnings"][0]


def test_jcgm_101_cases_come_out(budget):
    additive, loss = case("jcgm101_9_2"), case("jcgm101_9_4")
    for each in additive["cases"]:
        found = budget(each | {"model": additive["model"]})["monte_carlo"]
        assert found["symmetric95"] == approx(each["published"]["interval95"], rel=0.005)
    for each in loss["cases"]:
        file = each | {"model": loss["model"], "correlations": [["X1", "X2", each["r"]]]}
        found, expected = budget(file)["monte_carlo"], each["third_party_reference"]
        assert found["u"] == approx(expected["u"], rel=0.01)
        assert found["shortest95"] == approx(expected["shortest95"], abs=0.05 * expected["u"])


@pytest.mark.parametrize(
    ("model", "value", "absent", "cause"),
    [
        ("sqrt(x)", 1, ["monte_carlo"], "root of a negative"),
        ("sqrt(x^2)", 0, ["gum"], "no finite derivative"),
        ("1/(x - 1)", 0, ["kragten"], "divides by zero"),
    ],
)
def test_a_method_that_cannot_run_is_null_with_its_cause(budget, model, value, absent, cause):
    found = budget({"model": model, "inputs": {"x": {"value": value, "u": 1}}}, "--trials", "5000")
    assert [key for key in ("gum", "kragten", "monte_carlo") if found[key] is None] == absent
    assert cause in " ".join(found["warnings"])


def test_the_95_intervals_stay_so_whatever_probability_is_stated(budget):
    file = {"model": "x", "inputs": {"x": {"value": 0, "u": 1}}, "probability": 0.99}
    found = budget(file)["monte_carlo"]
    assert [found["symmetric95"][1], found["symmetric"][1]] == approx([1.960, 2.576], abs=0.02)
    assert budget(file, "--seed", "0")["monte_carlo"]["u"] != found["u"]


def test_bad_input_exits_with_2_and_names_the_file(budget):
    assert "budget.json: model: " in budget({"model": "9^9^9"}, status=2)
    assert "trials" in budget({"model": "1"}, "--trials", "5", status=2)


def test_the_command_prints_a_statement_without_django_or_matplotlib(tmp_path):
    (path := tmp_path / "b.json").write_text('{"model":"2*x","inputs":{"x":{"value":1,"u":0.1}}}')
    script = (
        "import sys; from ringtrial.cli import main; main(sys.argv[1:]); "
        "assert not {'django', 'matplotlib'} & set(sys.modules)"
    )
    printed = subprocess.check_output([sys.executable, "-c", script, "budget", path], text=True)
    assert "y = (2.00 ± 0.40), k = 2" in printed
