import json
import math
import random

import GTC
import pytest
from pytest import approx

from budgets.general.calculation import calculate
from budgets.general.checking import check, placed
from budgets.general.examples import examples
from budgets.general.file import from_json, read_budget, write_budget
from budgets.general.point_figures import plots
from budgets.general.point_values import point_names
from budgets.general.points import all_warnings, calculate_points, capability
from budgets.general.points_table import points_as_text, read_points
from budgets.general.structs import Point
from documents.problems import Refused
from documents.values import BadValue
from ringtrial.cli import main

ROOT_3 = math.sqrt(3)


def results_of(key, **more):
    file = examples()[key]
    for name, value in more.items():
        setattr(file, name, value)
    [results] = calculate_points(check(file)).results.values()
    return file, results


def observed(texts):
    return GTC.type_a.estimate([float(text) for text in texts])


def error(u):
    return GTC.ureal(0, u)


def agrees(result, expected):
    return (result.value, result.u, result.gum.dof) == approx(
        (expected.x, expected.u, expected.df), rel=1e-8
    )


def test_the_hygrometer_agrees_with_gtc_and_has_a_k_for_each_point():
    file, results = results_of("hygrometer", probability="95 %")
    assert len(results) == 5
    for point, result in zip(file.points, results, strict=True):
        t_d = float(point.values["t_d"]) + error(0.030) + error(0.030 / ROOT_3)
        t = float(point.values["t"]) + error(0.012) + error(0.05)
        h_ref = 100 * GTC.exp(17.62 * t_d / (243.12 + t_d) - 17.62 * t / (243.12 + t))
        E = observed(point.values["h_x"]) + error(0.05 / ROOT_3) - h_ref + error(0.15 / ROOT_3)
        assert agrees(result, E)
        assert result.k == approx(GTC.reporting.k_factor(math.floor(E.df)), rel=1e-6)


def test_the_thermometer_agrees_with_gtc():
    file, results = results_of("thermometer")
    for point, result, U in zip(file.points, results, [20, 15, 20, 24, 35], strict=True):
        t = float(point.values["t_ref"])
        t_ref = t + error(U / 2000) + error((5e-5 * abs(t) + 0.004) / ROOT_3) + error(0.01 / ROOT_3)
        t_x = observed(point.values["t_x"]) + error(0.005 / ROOT_3)
        assert agrees(result, t_x - t_ref - error(0.009) - error(0.004))


def test_the_weight_agrees_with_gtc():
    m_ref = 1000.00031 + error(0.00025) + error(2e-7 * 1000.00031 / ROOT_3)
    mg = (
        observed(["1.2", "1.4", "1.1", "1.3", "1.3", "1.2"])
        + error(0.05 / ROOT_3)
        + error(0.1 / ROOT_3)
    )
    mg += (GTC.ureal(1.172, 0.001172) - 1.2) * (GTC.ureal(125.8, 1.1) - GTC.ureal(124.85, 0.03))
    assert agrees(results_of("weight")[1][0], m_ref + mg / 1000)


def test_the_pressure_gauge_agrees_with_gtc():
    file, results = results_of("pressure-gauge")
    for point, result in zip(file.points, results, strict=True):
        p = 1e3 * float(point.values["p_ref"])
        p_ref = p + error((1e-4 * p + 20) / 2) + error(50 / ROOT_3)
        p_x = (
            1e5 * float(point.values["p_x"]) + error(50 / ROOT_3) + error(100 / ROOT_3) + error(40)
        )
        head = GTC.ureal(915, 9.15 / ROOT_3) * 9.81 * GTC.ureal(0.015, 0.002 / ROOT_3)
        assert agrees(result, (p_x - p_ref - head) / 100)


@pytest.mark.parametrize(
    ("key", "against"), [("hygrometer", "h_x"), ("thermometer", "t_ref"), ("pressure-gauge", "p_x")]
)
def test_the_cmc_covers_every_point_and_follows_the_quantity_that_is_set(key, against):
    checked = check(examples()[key])
    found = capability(points := calculate_points(checked), "E")
    ratios = [found.cmc.at(each.inputs[against]) / each.U for each in points.results["E"]]
    assert found.against == against and 1 <= min(ratios) <= max(ratios) < 1.3
    assert not all_warnings(calculate(checked, None), points)


def budget(*points, **more):
    inputs = {
        "t": {"unit": "°C", "components": [{"label": "certificate", "U": "0.1 %", "k": 2}]},
        "d": {"value": 0, "unit": "K", "u": 0.1},
    }
    file = {"model": "y = t + d", "inputs": inputs, "convert_units": True, "points": [*points]}
    return from_json(file | more)


def test_a_pasted_table_has_units_observations_amounts_and_decimal_commas():
    text = "Point (°C)\tt [K]\tt 2 (°F)\tt: certificate (mK)\t\r\n20\t293,15\t68,18\t24\t\r\n\r\n"
    file = budget()
    file.points = read_points(text + "hot ; 373.15 373.35 ; ; 1 %", file)
    first, second = calculate_points(check(file)).results["y"]
    assert (first.name, first.value, second.name, second.value) == (
        "20 °C",
        approx(20.05),
        "hot",
        approx(100.1),
    )
    assert [first.u, second.u] == approx(
        [math.hypot(0.012, 0.05, 0.1), math.hypot(0.5005, 0.1, 0.1)]
    )


def test_the_table_that_is_shown_reads_back_as_the_same_points():
    chance, file = random.Random(0), budget()
    cells = ["1", "-2.50", "3e-7", "4 mK", "5 mK", "6 °F", "words"]
    for _round in range(200):
        file.points = [
            Point(
                chance.choice(["", "20", "a; b", 'say "x"']),
                {"t": chance.choice([chance.choice(cells), chance.choices(cells, k=3)])},
                chance.choice([{}, {"t: certificate": chance.choice([*cells, "1 % + 2 mK"])}]),
            )
            for _point in range(chance.randint(1, 3))
        ]
        assert read_points(points_as_text(file), file) == file.points
        assert read_budget(write_budget(file)) == file


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("20\t1\n30\t2", "Column 1 is headed “20”"),
        ("Point;T\na;1", "Column 2 is headed “T”"),
        ("t\n1;2", "Row 2: It has more cells"),
        ("t", "no point under them"),
        ("t;t: drift\n1;2", "does not name one component"),
        ("t;t: 1;t: certificate\n1;2;3", "Two columns"),
        ("t\n100 101", "one number or several"),
        ("t" + "\n1" * 201, "at most 200 points"),
    ],
)
def test_a_table_that_cannot_be_read_says_where(text, words):
    with pytest.raises(BadValue, match=words):
        read_points(text, budget())


@pytest.mark.parametrize(
    ("values", "words"),
    [
        ({"t": "warm"}, "At “b”: t: “warm” is not a number"),
        ({"t": "5 kg"}, "At “b”: t: “kg” cannot be converted to °C"),
        ({"t": "24 mK"}, "a temperature or a difference"),
        ({"t": 1, "d": "1 °C"}, "a temperature or a difference"),
        ({"t": 1, "x": 1}, "At “b”: “x” is not an input"),
        ({}, "At “b”: Value of t"),
        ({"t": [1]}, "two observations"),
    ],
)
def test_a_fault_at_one_point_names_it(values, words):
    with pytest.raises(Refused) as refusal:
        check(budget({"name": "a", "values": {"t": 1}}, {"name": "b", "values": values}))
    assert words in placed(refusal.value.problems[0])


def test_kelvin_is_not_pasted_unasked_into_a_formula_that_counts_from_the_ice_point():
    file = examples()["hygrometer"]
    file.points[0].values["t"] = "296.15 K"
    with pytest.raises(Refused, match="Give it in °C"):
        check(file)


def test_a_fault_that_all_points_have_is_said_once_at_its_field():
    file = budget({"values": {"t": 1}}, {"values": {"t": 2}})
    file.inputs["d"].sources[0].amount = "some"
    with pytest.raises(Refused) as refusal:
        check(file)
    assert [problem.key for problem in refusal.value.problems] == ["inputs.d.0.u"]


def test_a_share_of_zero_at_one_point_is_only_warned_of():
    points = calculate_points(check(budget({"values": {"t": 0}}, {"values": {"t": 50}})))
    assert points.warnings == ["At “0 °C”: For t, “0.1 %” is a share of 0, which is 0."]


def test_the_command_gives_points_beside_the_inputs_own_result(tmp_path, capsys):
    points = [{"name": "zero", "values": {"x": 0}}, {"name": "four", "values": {"x": 4}}]
    file = {"model": "sqrt(x)", "inputs": {"x": {"value": 9, "u": 0.06}}, "points": points}
    (path := tmp_path / "b.json").write_text(json.dumps(file | {"trials": 1000}))
    assert main(["budget", str(path), "--json"]) == 0
    found = json.loads(capsys.readouterr().out)
    assert [
        [each[key] for key in ("name", "value", "u", "k", "U")] for each in found["points"]
    ] == [
        ["zero", None, None, None, None],
        ["four", 2, 0.015, 2, 0.03],
    ]
    assert (found["gum"]["value"], found["cmc"]) == (3, None)
    assert "At “zero”: No first-order result" in found["warnings"][0]
    path.write_bytes(write_budget(examples()["thermometer"]))
    assert main(["budget", str(path), "--trials", "1000"]) == 0
    assert "for t_ref from −20.012 to 150.034 °C" in capsys.readouterr().out


def test_a_point_without_a_name_is_called_by_the_quantity_of_the_cmc():
    inputs = {name: {"unit": "bar", "u": "0.1"} for name in ("shown", "p")}
    points = [{"values": {"p": "5", "shown": "5.02"}}]
    file = from_json({"model": "E = shown - p", "inputs": inputs, "points": points})
    assert point_names(file) == ["5.02 bar"]
    file.cmc_against = "p"
    assert point_names(file) == ["5 bar"]


def test_a_k_that_all_points_share_is_given_once_under_the_plot():
    for more, is_shared in [
        ({"k": "2", "probability": ""}, True),
        ({"probability": "95 %"}, False),
    ]:
        figure = plots(results_of("hygrometer", **more)[1], None)[-1]
        assert ("All have k = 2.00." in str(figure.caption)) == is_shared
