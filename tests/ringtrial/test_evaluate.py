import json
import subprocess
import sys

import pytest
from pytest import approx

from metrology.scores import as_printed
from ringtrial.cli import main
from tests.evaluating import evaluated
from tests.humidity import PUBLISHED_EN, PUBLISHED_REFERENCE, REFERENCE, RESULTS, ROOT

HUMIDITY = ["evaluate", str(RESULTS), "--reference", str(REFERENCE)]
STEADY = "value,U\n0,0.4\n0,0.4"
THREE = "date,value,U\n2025-01-01,0,1\n2025-01-11,1,1\n2025-01-31,5,1"


@pytest.fixture
def evaluate(tmp_path, capsys):
    return lambda results, reference, *options: evaluated(
        tmp_path, capsys, results, *options, reference=reference
    )


def test_all_published_scores_come_out(capsys):
    assert main([*HUMIDITY, "--json"]) == 0
    content = json.loads(capsys.readouterr().out)
    scores = {(s["lab"], s["point"]): str(abs(as_printed(s["En"]))) for s in content["scores"]}
    assert scores == PUBLISHED_EN and len(scores) == 56
    for point in content["points"]:
        assert (point["value"], point["U"]) == approx(PUBLISHED_REFERENCE[point["point"]])


def test_the_table_is_printed_without_loading_the_site():
    script = (
        f"import sys; from ringtrial.cli import main; main({HUMIDITY!r}); "
        "sys.exit(bool({'django', 'matplotlib'} & set(sys.modules)))"
    )
    done = subprocess.run([sys.executable, "-c", script], cwd=ROOT, capture_output=True, text=True)
    assert done.returncode == 0 and done.stdout.count("satisfactory") == 56


def test_a_method_for_drift_needs_a_reference_file(capsys):
    assert main(["evaluate", str(RESULTS), "--method", "linear"]) == 2
    assert "reference file is needed" in capsys.readouterr().err


def test_small_u_is_a_standard_uncertainty(evaluate):
    assert evaluate("LAB,Value,U\nA,1,0.3", STEADY)["scores"][0]["En"] == approx(2)
    assert evaluate("LAB,Value,u\nA,1,0.15", STEADY)["scores"][0]["En"] == approx(2)


def test_sigma_pt_fills_z_while_En_gives_the_verdict(evaluate):
    scores = evaluate("lab,value,U\nA,0.375,0.3\nB,0.375,", STEADY, "--sigma-pt", "0.15")["scores"]
    assert (scores[0]["z"], scores[0]["z_prime"]) == approx((2.5, 1.5))
    assert [(s["En"], s["verdict"]) for s in scores] == [
        (approx(0.75), "satisfactory"),
        (None, "questionable"),
    ]


def test_strict_fails_an_En_of_one(evaluate):
    results = "lab,value,U\nA,0.5,0.3"
    assert evaluate(results, STEADY)["scores"][0]["verdict"] == "satisfactory"
    assert evaluate(results, STEADY, "--strict")["scores"][0]["verdict"] == "unsatisfactory"


def test_transport_adds_in_quadrature_and_the_column_comes_first(evaluate):
    reference = "point,value,U,U_transport\n1,0,3,\n2,0,5,12"
    content = evaluate("lab,point,value,U\nA,1.0,0,1", reference, "--transport", "4")
    assert [point["U"] for point in content["points"]] == approx([5, 13])
    assert "Provisional" in content["warnings"][0]


def test_each_result_meets_the_reference_of_its_own_date(evaluate):
    results = "lab,value,U,date\nA,0,1,2025-01-06\nB,0,1,2025-01-26\nC,0,1,2025-03-01"
    content = evaluate(results, THREE, "--method", "linear")
    assert [score["reference"] for score in content["scores"]] == approx([0.5, 4, 5])
    assert content["points"][0]["value"] == approx(2)  # 16 January
    assert content["warnings"][0].endswith("nearest: C.")


@pytest.mark.parametrize(
    ("results", "reference", "message"),
    [
        ("lab,value,U\nA,NaN,1", STEADY, "results.csv: Cell B2: “NaN” is not a number"),
        ("lab,value,U\nA,1,0", STEADY, "Cell C2: An uncertainty must be above zero"),
        ("lab,value,U\nA,1,", STEADY, "Cell C2: The uncertainty is missing"),
        ("lab,value,U\nA,1,1", THREE, "needs a date"),
        (
            "lab,point,value,U\nA,2,1,1",
            "point,value,U\n1,0,1",
            "Cell B2: The reference file has no",
        ),
        ("lab,value [g],U\nA,1,1", "value [mL],U\n0,1", "“mL” cannot be converted to g"),
        ("lab,value,U\nA,1,1", "value,U\n0,1\n1,", "reference.csv: Cell B3"),
        ("lab,value,U\nA,1,1", "value,U\n0,1\n1,1\n2,1", "each need a date"),
    ],
)
def test_bad_input_is_refused_by_file_cell_and_cause(evaluate, results, reference, message):
    assert message in evaluate(results, reference)


def test_a_limit_is_never_scored_as_a_number_unasked(evaluate):
    results = "lab,qualifier,value,U\nA,<,1,0.3\nB,,<1,\nC,,1,0.3"
    content = evaluate(results, STEADY)
    assert [score["En"] for score in content["scores"]] == [None, None, approx(2)]
    assert content["warnings"] == [
        "Censored results were left out and have no score (see --censored): A, B."
    ]
    halved = evaluate(results, STEADY, "--censored", "half-limit", "--sigma-pt", "0.2")["scores"]
    assert (halved[0]["En"], halved[1]["z"]) == approx((1, 2.5))


def test_replicates_are_averaged_before_they_meet_the_reference(evaluate):
    content = evaluate("lab,replicate,value,U\nA,1,0.9,0.3\nA,2,1.1,\nB,1,0,1\nB,2,0.2,1", STEADY)
    assert content["scores"][0]["En"] == approx(2)
    assert content["points"][0]["precision"]["s_r"] == approx(0.02**0.5)


def test_another_score_can_give_the_verdict_on_each_result_s_own_date(evaluate):
    results = "lab,value,date\nA,0.6,2025-01-06\nB,4.1,2025-01-26\nC,3,2025-01-21"
    options = ["--method", "linear", "--score", "z", "--sigma-pt"]
    scores = evaluate(results, THREE, *options, "5%")["scores"]
    assert [score["z"] for score in scores] == approx([4, 0.5, 0], abs=1e-9)
    assert [score["verdict"] for score in scores] == ["unsatisfactory", *["satisfactory"] * 2]
    content = evaluate(results, THREE, *options, "robust")
    assert content["scores"][0]["z"] == approx(0.1 / content["points"][0]["sigma_pt"])


def test_a_certified_value_is_not_provisional_and_keeps_its_digits(evaluate):
    results, reference = "lab,value,U\nA,1000000000.001,0.0003", "value,U,k\n1000000000,0.0006,3"
    content = evaluate(results, reference, "--method", "certified")
    assert content["scores"][0]["En"] == approx(2, rel=1e-12)
    assert (content["warnings"], content["points"][0]["provisional"]) == ([], False)


def test_a_reference_laboratory_s_two_values_allow_for_drift(evaluate):
    reference = "point,value,U\nPb,1,0.3\nPb,1.2,0.3\nCd,5,1"
    content = evaluate(
        "lab,point,value,U\nA,pb,1.6,0.3", reference, "--method=reference-laboratory"
    )
    assert [(p["value"], p["U"]) for p in content["points"]] == [approx((1.1, 0.4)), (5, 1)]
    assert content["scores"][0]["En"] == approx(1)


@pytest.mark.parametrize(
    ("reference", "options", "message"),
    [
        (STEADY, "--method median", "leave out --reference"),
        (STEADY, "--method certified", "Cell A3: --method certified takes one value"),
        (THREE, "--method reference-laboratory", "Cell B4: --method reference-laboratory takes"),
        ("value,U\n1,1", "--method certified --transport 1", "--transport needs"),
        ("value,U,U_transport\n1,1,1", "--method certified", "no transport uncertainty"),
        ("qualifier,value,U\n<,1,1", "", "reference.csv: Cell A2: “<” marks a limit"),
        ("value,U\n<1,1", "", "reference.csv: Cell A2: “<1” is not a number"),
    ],
)
def test_a_reference_that_does_not_suit_the_method_is_refused(
    evaluate, reference, options, message
):
    assert message in evaluate("lab,value,U\nA,1,1", reference, *options.split())


def test_en_takes_both_uncertainties_at_95_per_cent_and_says_which_verdict_rests_on_that(
    tmp_path, capsys
):
    results, reference = tmp_path / "results.csv", tmp_path / "reference.csv"
    results.write_text("lab,value,U,k,coverage\nA,0.13,0.10,2.87,\nB,0.13,0.10,2.87,99\n")
    reference.write_text("value,U,k\n0,0.10,2.87\n0,0.10,2.87\n")
    assert main(["evaluate", str(results), "--reference", str(reference), "--json"]) == 0
    printed = capsys.readouterr()
    first, second = json.loads(printed.out)["scores"]
    assert [round(each["En"], 2) for each in (first, second)] == [0.92, 1.07]
    assert first["zeta"] == pytest.approx(0.13 * 2.87 / 0.10 / 2**0.5)
    assert "code A has En 0.92, and could have 1.07" in printed.err
