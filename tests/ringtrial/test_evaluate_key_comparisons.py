"""The methods of key comparisons through the command: published figures, loops and faults."""

import csv
import json
import math
from functools import partial

import pytest
from pytest import approx

from ringtrial.cli import main
from tests.evaluating import evaluated
from tests.key_comparison import LOOPS
from tests.reference_data import reference_data

FIT = "--method=least-squares"
GAUGE_BLOCKS = (LOOPS / "results.csv").read_text()


@pytest.fixture
def evaluate(tmp_path, capsys):
    return partial(evaluated, tmp_path, capsys)


def published(name):
    answers = json.loads(reference_data(f"consensus/{name}.json"), parse_float=str, parse_int=str)
    folder = "comparisons" if answers["data"].startswith("nist") else "consensus"
    return reference_data(f"{folder}/{answers['data']}").decode(), answers


def printed(text, digits=None):
    """Allow half a unit of the last digit, or of the last of so many significant ones."""
    unit = 10.0 ** -len(text.partition(".")[2])
    if digits:
        unit = 10.0 ** (math.floor(math.log10(abs(float(text)))) + 1 - digits)
    return approx(float(text), abs=unit * 0.5001)


@pytest.mark.parametrize("name", ["bipm_ag110m", "bipm_ce139", "bipm_ra223"])
def test_the_bipms_power_moderated_means_come_out_to_every_digit(evaluate, name):
    table, answers = published(name)
    found, due = evaluate(table, "--method=power-moderated-mean"), answers["published"]
    (point,), scores = found["points"], {each["lab"]: each for each in found["scores"]}
    assert point["u"] == printed(due["u"], digits=2)
    assert point["value"] == approx(float(due["value"]), abs=printed(due["u"], digits=2).abs)
    factor = 1 if due["doe_unit"] == answers["unit"] else 1000
    linked = [each for comparison in due["linked_doe"].values() for each in comparison.items()]
    for lab, degree in [*due["doe"].items(), *linked]:
        assert scores[lab]["deviation"] / factor == printed(degree["D"])
        assert scores[lab]["U_deviation"] / factor == printed(degree["U"])


def test_pairs_take_in_tau_unless_it_only_moderates_the_weights(evaluate):
    for method, share in [("power-moderated-mean", 0), ("hierarchical-gauss", 2)]:
        found = evaluate("lab,value,u\nA,1,3\nB,20,4\nC,40,5", "--method", method, "--pairwise")
        tau = found["points"][0]["tau"]
        assert tau > 10
        assert found["pairs"][0]["U_deviation"] == approx(2 * math.sqrt(25 + share * tau**2))


@pytest.mark.parametrize("name", ["nicob_pcb28", "nicob_gauge_blocks", "nicob_rf_power"])
def test_the_consensus_builders_examples_come_out(evaluate, name):
    """They were sampled. Left untested is what each file warns of."""
    table, answers = published(name)
    due = answers["published"]["gauss_gauss"]
    (point,) = evaluate(table, "--method=hierarchical-gauss")["points"]
    sampling = 0.06 * point["u"]
    assert point["value"] == approx(float(due["value"]), abs=sampling)
    assert point["interval"][1] == approx(float(due["interval95"][1]), abs=sampling)
    if name != "nicob_rf_power":
        assert point["u"] == printed(due["u"])
        assert point["interval"][0] == approx(float(due["interval95"][0]), abs=sampling)
    due = answers["published"]["linear_pool"]
    (point,) = evaluate(table, "--method=linear-pool")["points"]
    assert point["value"] == approx(float(due["value"]), abs=0.03 * point["u"])
    assert name == "nicob_pcb28" or point["u"] == approx(float(due["u"]), rel=0.01)


def test_the_decision_trees_laplace_example_comes_out(evaluate):
    table, answers = published("ndt_17labs_laplace")
    found, due = evaluate(table, "--method=hierarchical-laplace"), answers["published"]
    (point,) = found["points"]
    assert point["value"] == printed(due["value"])
    assert point["chi2"] == approx(float(due["Q"]), rel=0.005)  # the table's u are rounded
    assert point["u"] == approx(float(due["u"]), rel=0.005)
    (warning,) = found["warnings"]  # its results are not consistent
    assert len(found["scores"]) == 17 and warning.startswith("A pass may hide a mistake")
    for each in found["scores"]:
        degree = due["doe"][each["lab"]]
        assert each["deviation"] == approx(float(degree["D"]), abs=0.02 * point["u"])
        assert each["U_deviation"] == approx(float(degree["U95"]), rel=0.04)


@pytest.mark.parametrize("name", ["standin_loops_gleser_a", "standin_loops_gleser_b"])
def test_gleser_and_olkins_linked_studies_come_out(evaluate, name):
    table, answers = published(name)
    due = answers["published"]
    count = len(due["estimate"])
    # Two results that are left out differ by the fitted values, and so show their covariance.
    lines = [line + ",yes" for line in table.split()[1:]]
    lines += [f"probe {n},{n + 1},0,0.001,,no" for n in range(count)]
    found = evaluate("\n".join([table.split()[0] + ",include", *lines]), FIT, "--pairwise")
    (point,), C = found["points"], [[*map(float, row)] for row in due["covariance"]]
    assert point["chi2"] == printed(due["chi2"])
    assert [each["value"] for each in point["specimens"]] == approx(
        [*map(float, due["estimate"])], abs=5e-5
    )
    assert [each["u"] ** 2 for each in point["specimens"]] == approx(
        [C[n][n] for n in range(count)], rel=3e-4
    )
    pairs = [each for each in found["pairs"] if each["lab"].startswith("probe")]
    assert len(pairs) == math.comb(count, 2)
    for each in pairs:
        i, j = int(each["lab"][-1]), int(each["other"][-1])
        variance = (each["U_deviation"] / 2) ** 2 - 2e-6
        assert variance == approx(C[i][i] + C[j][j] - 2 * C[i][j], rel=1e-3)


def with_include():
    header, *lines = GAUGE_BLOCKS.split()
    return "\n".join([f"{header},include", *(f"{x},{x.startswith('PILOT')}" for x in lines)])


@pytest.mark.parametrize(
    ("case", "table", "options"),
    [
        ("everyone", GAUGE_BLOCKS, []),
        ("everyone", GAUGE_BLOCKS.replace("specimen", "Loop"), ["--correlation", "0,5"]),
        ("everyone", GAUGE_BLOCKS.replace("specimen", "artefact"), []),
        ("pilot only", GAUGE_BLOCKS, ["--pilot", "PILOT"]),
        ("pilot only", with_include(), []),
    ],
    ids=["specimen", "loop", "artefact", "--pilot", "include"],
)
def test_the_simulated_gauge_blocks_come_out(evaluate, case, table, options):
    due = json.loads((LOOPS / "expected.json").read_text())[case]
    found = evaluate(table, FIT, "--drift=linear", *options)
    (point,) = found["points"]
    assert (point["chi2"], point["start"]) == (approx(due["chi2"], abs=1e-5), "2025-06-02")
    assert point["dof"] == (14 if case == "everyone" else 2)
    for key, name, rows in [
        ("specimens", "specimen", point["specimens"]),
        ("laboratories", "lab", [each for each in found["laboratories"] if each["En"]]),
    ]:
        assert [each[name] for each in rows] == [*due[key]]
        for each in rows:
            figures = due[key][each[name]]
            assert {x: each[x] for x in figures} == approx(figures, abs=1e-6)
    rows = list(csv.DictReader(GAUGE_BLOCKS.split()))
    assert [(x["lab"], x["date"], x["value"]) for x in found["scores"]] == [
        (row["lab"], row["date"], float(row["value"])) for row in rows
    ]
    for each in found["scores"]:
        assert each["value"] - each["reference"] == approx(each["deviation"])
    alone = ["No verdict, as the fit rests on its results alone: PILOT."]
    assert found["warnings"] == ([] if case == "everyone" else alone)


def test_the_text_gives_the_specimens_and_one_degree_for_each_laboratory(capsys):
    assert main(["evaluate", str(LOOPS / "results.csv"), FIT, "--drift=linear"]) == 0
    lines = [" ".join(line.split()) for line in capsys.readouterr().out.splitlines()]
    assert any(line.startswith("A 2025-06-02 143.7") and "-50.7" in line for line in lines)
    assert "PILOT 6 -3.6 13.4 -0.27 satisfactory" in lines
    assert sum("satisfactory" in line for line in lines) == 12


def test_one_result_each_gives_the_weighted_mean(evaluate):
    table = "lab,value,U,include\nA,1.0,0.2,\nB,1.3,0.4,\nC,0.8,0.3,\nD,3,0.3,no\nE,1.1,,"
    fitted, mean = (evaluate(table, x, "--pairwise") for x in (FIT, "--method=weighted-mean"))
    for key, names in [
        ("points", ["value", "u", "chi2", "dof", "p_value"]),
        ("scores", ["deviation", "U_deviation", "En", "verdict", "part"]),
        ("pairs", ["lab", "other", "deviation", "U_deviation"]),
    ]:
        for one, other in zip(fitted[key], mean[key], strict=True):
            assert [one[x] for x in names] == approx([other[x] for x in names])


def test_the_correlation_and_transport_set_what_a_laboratorys_repeats_weigh(evaluate):
    table = "lab,value,u\nP,9,1\nP,11,1\nA,15,1"
    for options, variance in [([], 0.75), (["--correlation=0"], 0.5), (["--correlation=.8"], 0.9)]:
        (point,) = evaluate(table, FIT, *options)["points"]
        assert point["value"] == approx((10 / variance + 15) / (1 / variance + 1))
    (point,) = evaluate(table, FIT, "--transport=2")["points"]
    assert point["u"] == approx((1 / 1.25 + 1 / 2) ** -0.5)


def test_a_drift_that_is_ignored_is_pointed_out(evaluate):
    warning = " ".join(evaluate(GAUGE_BLOCKS, FIT)["warnings"]).replace("\xa0", " ")
    assert "The results of PILOT show a drift of −50.94 ± " in warning and "χ² test" in warning


GOOD = "lab,point,loop,date,value,u,u_shared\n" + "".join(
    f"{lab},good,A,2025-0{n}-01,1,1,\n" for n, lab in enumerate("PQR", 1)
)
FAULTS = {
    "the drift of specimen B needs results in the fit from two dates": [
        "P A 1 1", "Q A 2 1", "P B 3 1"
    ],
    "one has none (Q)": ["P A 1 1", "Q A - 1", "R A 3 1"],
    "larger than u itself (P)": ["P A 1 1 1.5", "Q A 2 1"],
    "no part of u that is not shared (P)": ["P A 1 1 1", "P A 2 1 1", "Q A 3 1"],
    "needs at least 2 results with an uncertainty": ["P A 1 1"],
}  # fmt: skip


def beside_a_good_point(rows):
    lines = []
    for lab, loop, month, u, *shared in map(str.split, rows):
        day = "" if month == "-" else f"2025-0{month}-01"
        lines.append(f"{lab},bad,{loop},{day},{len(lines)},{u},{''.join(shared)}")
    return GOOD + "\n".join(lines)


@pytest.mark.parametrize(("cause", "rows"), FAULTS.items(), ids=range(len(FAULTS)))
def test_a_fault_is_named_and_other_points_are_evaluated(evaluate, cause, rows):
    found = evaluate(beside_a_good_point(rows), FIT, "--drift=linear", "--pairwise")
    good, bad = found["points"]
    assert good["specimens"] and not bad["specimens"] and bad["cause"].endswith(cause)
    assert f"{cause} (point bad)." in found["warnings"][0]
    assert {each["point"] for each in found["laboratories"] if each["verdict"]} == {"good"}


def test_a_loop_without_a_link_and_a_negative_weight_are_warned_of(evaluate):
    unlinked = beside_a_good_point(["P A 1 1", "Q A 2 1", "R B 3 1", "S B 4 1"])
    found = evaluate(unlinked, FIT)
    assert [each["linked"] for each in found["points"][1]["specimens"]] == [True, False]
    assert "links Loop B to Loop A" in found["warnings"][0]
    cause = evaluate(unlinked, FIT, "--pilot=P")["points"][1]["cause"]
    assert cause == "the pilot has not measured specimen B, so nothing links it"
    found = evaluate(beside_a_good_point(["P A 1 1", "P A 2 3", "Q A 3 1"]), FIT)
    assert "negative weight" in found["warnings"][0] and "(code P)" in found["warnings"][0]
    assert found["scores"][4]["weight"] == approx(-0.5 / 7)  # (1 − 1.5)/(1 + 9 − 3)


@pytest.mark.parametrize("r", ["1", "-0.1", "1.5", "high"])
def test_r_outside_its_range_is_bad_input(capsys, r):
    with pytest.raises(SystemExit) as stop:
        main(["evaluate", str(LOOPS / "results.csv"), FIT, f"--correlation={r}"])
    assert stop.value.code == 2 and "--correlation" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("table", "options", "message"),
    [
        ("lab,value,u\nA,1,1\nB,2,1", [FIT, "--drift=linear"], "Add a column “date”"),
        ("lab,value\nA,1\nB,2", [FIT], "No result has an uncertainty"),
        (GAUGE_BLOCKS, [FIT, "--pilot=pilot"], "the laboratories are “PILOT”, “A1”"),
        (GAUGE_BLOCKS, ["--drift=linear"], "--drift goes with --method least-squares"),
        (GAUGE_BLOCKS, ["--method=weighted-mean"], "Only --method least-squares tells specimens"),
        ("lab,loop,value,u\nA,1,1,1\nB,,2,1", [FIT], "Cell B3: The specimen is missing"),
        ("lab,value,u,u_shared\nA,1,1,-1", [FIT], "Cell D2: The shared part of u cannot be"),
        ("lab,value (mm),u,u_shared (µm)\nA,1,1,1", [FIT], "Cell D1: Give the shared part of u in"),
        ("lab,value,u,dof\nA,1,1,0", ["--method=hierarchical-gauss"], "Cell D2: The degrees of"),
    ],
    ids=range(9),
)
def test_bad_input_is_refused_with_its_place_and_cause(evaluate, table, options, message):
    assert message in evaluate(table, *options)


def test_other_methods_do_not_read_the_new_columns(evaluate):
    """In a proficiency test, each laboratory has a specimen of its own."""
    table = "lab,artefact,value,u,dof,u_shared\nA,jar 1,1,1,large,all\nB,jar 2,3,1,4,1"
    found = evaluate(table, "--method=weighted-mean")
    assert found["points"][0]["value"] == 2 and found["laboratories"] is None
    assert sum("was not read" in each for each in found["warnings"]) == 3


def test_infinitely_many_degrees_of_freedom_are_as_none(evaluate):
    table, method = "lab,value,u,dof\nA,1,1,{}\nB,3,1,{}\nC,7,1,2", "--method=hierarchical-gauss"
    assert evaluate(table.format("∞", "Inf"), method) == evaluate(table.format("", ""), method)


def test_an_artefact_beside_a_loop_counts_only_where_a_point_has_several(evaluate):
    rows = ["P,1,block,A", "Q,1,block,a", "P,1,block,B", "P,2,ring,A", "P,2,plug,A", "Q,2,plug,A"]
    table = "lab,point,artefact,loop,value,u\n" + "".join(f"{row},1,1\n" for row in rows)
    names = [[x["specimen"] for x in each["specimens"]] for each in evaluate(table, FIT)["points"]]
    assert names == [["A", "B"], ["ring, A", "plug, A"]]


def test_numbered_replicates_of_one_date_make_one_result(evaluate):
    rows = ["P,01,1,9", "P,01,2,11", "P,06,1,20", "P,06,2,22", "Q,03,,15", "Q,03,,15"]
    lines = ("{},2025-{}-01,{},{},1".format(*row.split(",")) for row in rows)
    found = evaluate("\n".join(["lab,date,replicate,value,u", *lines]), FIT, "--drift=linear")
    assert [(x["value"], x["replicates"]) for x in found["scores"]] == [
        (10, 2), (21, 2), (15, 1), (15, 1)
    ]  # fmt: skip
    assert "Cell D7: This repeats the result in D6" in found["warnings"][0]


def test_a_limit_or_a_result_without_u_among_several_has_no_part(evaluate):
    found = evaluate("lab,value,u\nP,10,1\nP,<5,\nP,50,\nA,12,1", FIT)
    assert found["points"][0]["value"] == approx(11)
    assert [x["part"] for x in found["scores"]] == [
        "inside",
        "censored",
        "no-uncertainty",
        "inside",
    ]
    assert found["laboratories"][0]["deviation"] == approx(-1)


@pytest.mark.parametrize("spelt", ["Pilot", "PILOT.", "ＰＩＬＯＴ"])
def test_a_laboratory_that_is_spelt_in_two_ways_is_pointed_out(evaluate, spelt):
    found = evaluate(GAUGE_BLOCKS.replace("PILOT", spelt, 1), FIT, "--drift=linear")
    (warning,) = found["warnings"]
    assert f"Cell A3: “PILOT” was taken as other than “{spelt}” in A2." in warning
