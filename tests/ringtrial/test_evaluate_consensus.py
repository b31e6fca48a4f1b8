from functools import partial

import pytest
from pytest import approx

from metrology.consensus import METHODS
from ringtrial.cli import main
from tests.evaluating import evaluated

# The median is 10.1 and the MAD 0.1.
FIVE = "lab,value,U\nA,10.0,0.2\nB,10.1,0.2\nC,10.2,0.2\nD,10.1,0.2\nE,10.6,0.2"
POINT_KEYS = {"point", "value", "u", "U", "scale", "tau", "chi2", "p_value", "birge_ratio", "ties"}
SCORE_KEYS = {"lab", "point", "reference", "U_reference", "En", "z", "z_prime", "zeta", "verdict"}


@pytest.fixture
def evaluate(tmp_path, capsys):
    return partial(evaluated, tmp_path, capsys)


def column(content, key):
    return [score[key] for score in content["scores"]]


@pytest.mark.parametrize("method", METHODS)
def test_robust_methods_are_judged_by_z_and_the_others_by_En(evaluate, method):
    content = evaluate(FIVE, "--method", method)
    point, score = content["points"][0], content["scores"][4]
    is_robust = method in ("algorithm-a", "median", "q-hampel")
    assert point.keys() >= POINT_KEYS and score.keys() >= {*SCORE_KEYS, "power"}
    assert point["sigma_pt"] == point["scale"] and (point["scale"] is not None) == is_robust
    assert score["judged_by"] == ("z" if is_robust else "En")
    assert score["score"] == score[score["judged_by"]] > 0
    assert (point["tau"] is not None) == (method in ("dersimonian-laird", "paule-mandel"))


def test_algorithm_a_is_the_default_and_z_prime_is_advised_for_few_results(evaluate):
    content = evaluate(FIVE)
    assert content["method"] == "algorithm-a" and "z′ is advised" in content["warnings"][0]
    assert evaluate(FIVE, "--sigma-pt", "5")["warnings"] == []
    assert set(column(evaluate(FIVE, "--score", "z-or-z-prime"), "judged_by")) == {"z-prime"}


@pytest.mark.parametrize(
    ("options", "sigma_pt"),
    [
        ([], 0.1483),
        (["--median-scale", "nIQR"], 0.07413),
        (["--sigma-pt", "0,25"], 0.25),
        (["--sigma-pt", "2 %"], 0.202),
        (["--sigma-pt", "Horwitz"], 0.02 * 10.1e-6**0.8495 * 1e6),
    ],
)
def test_sigma_pt_is_robust_fixed_relative_or_horwitz(evaluate, options, sigma_pt):
    content = evaluate(FIVE.replace("value", "value [mg/kg]"), "--method", "median", *options)
    assert content["scores"][4]["z"] == approx(0.5 / sigma_pt)


def test_a_per_cent_sigma_for_results_in_per_cent_says_how_it_was_taken(evaluate):
    content = evaluate(FIVE.replace("value", "value [%]"), "--sigma-pt", "50%")
    assert "taken as a share" in content["warnings"][0]


def test_the_per_cent_difference_is_judged_against_the_tolerance(evaluate):
    content = evaluate(FIVE, "--method", "median", "--score", "percent", "--tolerance", "1")
    assert column(content, "verdict") == ["satisfactory"] * 4 + ["unsatisfactory"]
    assert content["scores"][4]["percent"] == approx(50 / 10.1)


def test_a_result_left_out_is_still_scored(evaluate):
    results = "lab,value,u,include\nA,1,1,\nB,3,1,yes\nC,8,1,no\nD,2,,"
    content = evaluate(results, "--method", "weighted-mean")
    assert content["points"][0]["value"] == approx(2)
    assert column(content, "part") == ["inside", "inside", "left-out", "no-uncertainty"]
    assert column(content, "U_deviation") == approx([2**0.5, 2**0.5, 6**0.5, None])
    assert column(content, "verdict")[2:] == ["unsatisfactory", None]
    assert [warning[-4:] for warning in content["warnings"]] == [": D."] * 2


def test_tied_subsets_are_named_by_laboratory(evaluate):
    results = "lab,value,u,include\nX,9,1,no\nA,0,1,\nB,2.5,1,\nC,5.1,1,"
    content = evaluate(results, "--method", "largest-consistent-subset")
    assert column(content, "part")[3] == "inconsistent"
    assert content["points"][0]["ties"] == [["A"]] and "Leaving out A" in content["warnings"][0]


def test_pairs_come_on_request(evaluate):
    results = "lab,value,u\nA,1,3\nB,3,4\nC,<2,1\nD,2,"
    assert evaluate(results)["pairs"] is None
    assert evaluate(results, "--pairwise")["pairs"] == [
        {"point": None, "lab": "A", "other": "B", "deviation": -2, "U_deviation": 10}
    ]
    many = "lab,value,u\n" + "\n".join(f"L{i},1,1" for i in range(1001))
    assert "at most 500000 pairs" in evaluate(many, "--pairwise")


def test_too_few_results_give_no_score_at_that_point_alone(evaluate):
    content = evaluate("lab,point,value\nA,Pb,1\nA,Cd,1\nB,Cd,2\nC,Cd,3\nB,Pb,2\nA,Hg,<1")
    assert [point["value"] for point in content["points"]] == [None, 2, None]
    assert column(content, "verdict") == [None, *["satisfactory"] * 3, None, None]
    assert "at least 3 results, and there are 2 (point Pb)" in content["warnings"][0]


@pytest.mark.parametrize("method", METHODS)
def test_identical_results_and_a_lone_one_do_not_crash(evaluate, method):
    same = evaluate("lab,value,U\nA,5,1\nB,5,1\nC,5,1", "--method", method)
    assert (same["points"][0]["value"], column(same, "z")) == (5, [None] * 3)
    assert column(same, "verdict")[0] or "most results are identical" in same["warnings"][0]
    assert column(evaluate("lab,value,U\nA,5,1", "--method", method), "verdict") == [None]


def test_large_values_keep_their_last_digits(evaluate):
    results = "lab,value\nA,999999999.999\nB,1000000000.000\nC,1000000000.001"
    assert column(evaluate(results), "z") == approx([-1 / 1.134, 0, 1 / 1.134], abs=1e-12)


def test_a_lower_limit_is_not_halved(evaluate):
    content = evaluate(FIVE + "\nF,<20,\nG,>20,", "--censored", "half-limit", "--sigma-pt", "9")
    assert column(content, "value")[5:] == [10, None] and column(content, "limit")[5:] == [20, 20]
    assert content["warnings"][0] == "Censored results were counted as half the limit: F."
    assert content["warnings"][1].endswith("as with a false negative: G.")
    assert content["warnings"][2].endswith("can be halved: G.")


def test_a_lone_result_among_replicates_is_pointed_out(evaluate):
    results = "lab,replicate,value\nA,1,1\nA,2,3\nB,1,5\nB,2,7\nC,1,9\nc,2,11"
    assert evaluate(results)["warnings"][-1].endswith("others have replicates: C, c.")


def test_the_tables_show_limits_verdicts_and_precision(tmp_path, capsys):
    path = tmp_path / "results.csv"
    path.write_text("lab,rep,value\nA,1,1\nA,2,3\nB,1,5\nB,2,7\nC,1,9\nC,2,11\nD,1,<4")
    assert main(["evaluate", str(path), "--method", "mean", "--sigma-pt", "1.6"]) == 0
    lines = [line.split() for line in capsys.readouterr().out.splitlines()]
    assert ["A", "2.0", "-4.00", "-2.50", "-1.42", "-1.00", "1.00", "questionable"] in lines
    assert ["D", "<4", "no", "score", "censored"] in lines
    assert ["3", "2", "6.00", "1.41", "3.87", "4.12"] in lines


@pytest.mark.parametrize(
    ("results", "options", "message"),
    [
        (FIVE, "--method certified", "Give --reference"),
        (FIVE, "--transport 1", "--transport needs --reference"),
        (FIVE, "--median-scale nIQR", "goes with --method median"),
        (FIVE, "--method mean --score z", "needs --sigma-pt"),
        (FIVE, "--score percent", "needs --tolerance"),
        (FIVE, "--strict", "a rule for En"),
        (FIVE, "--sigma-pt horwitz", "needs a unit of mass fraction"),
        ("lab,value\nA,1\nB,2", "--method paule-mandel", "No result has an uncertainty"),
        ("lab,value\nA,1\nB,2", "--score zeta", "--score zeta needs"),
        ("lab,value,unit\nA,1,g\nB,2,mL", "", "Cell C3: This is in mL, but the point’s first"),
        ("lab,value\nA,1\nA,2", "", "Cell A3: Laboratory “A” has a result"),
    ],
)
def test_what_makes_no_sense_is_refused(evaluate, results, options, message):
    assert message in evaluate(results, *options.split())


@pytest.mark.parametrize("sigma", ["0", "0%", "-1", "horowitz", "%"])
def test_a_bad_sigma_pt_is_refused(sigma, capsys):
    with pytest.raises(SystemExit, match="2"):
        main(["evaluate", "results.csv", f"--sigma-pt={sigma}"])
    assert "argument --sigma-pt" in capsys.readouterr().err


def test_too_few_results_for_anyone_to_fail_are_warned_of(evaluate):
    content = evaluate("lab,value\nA,10.0\nB,10.1\nC,10.2\nD,500")
    assert set(column(content, "verdict")) == {"satisfactory"}
    assert "just 4 results, so none of those can fail" in content["warnings"][0]


@pytest.mark.parametrize(("method", "differs"), [("mean", True), ("weighted-mean", False)])
def test_the_table_gives_what_is_needed_to_check_En(tmp_path, capsys, method, differs):
    (file := tmp_path / "k.csv").write_text("lab,value,U,k\nA,10,0.2,2\nB,10.3,0.3,3\nC,10,0.2,2")
    assert main(["evaluate", str(file), "--method", method]) == 0
    out = capsys.readouterr().out
    assert ["B", "10.3", "0.3", "3", "0.200"] in [line.split()[:5] for line in out.splitlines()]
    assert ("--score equivalence" in out) == differs
