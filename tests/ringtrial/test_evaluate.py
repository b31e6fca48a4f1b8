import json
import subprocess
import sys

import pytest
from pytest import approx

from metrology.scores import as_printed
from ringtrial.cli import main
from tests.humidity import PUBLISHED_EN, PUBLISHED_REFERENCE, REFERENCE, RESULTS, ROOT

HUMIDITY = ["evaluate", str(RESULTS), "--reference", str(REFERENCE)]
STEADY = "value,U\n0,0.4\n0,0.4"
THREE = "date,value,U\n2025-01-01,0,1\n2025-01-11,1,1\n2025-01-31,5,1"


@pytest.fixture
def evaluate(tmp_path, capsys):
    """Give the JSON, or else the message of a refusal."""

    def run(results, reference, *options):
        paths = [tmp_path / "results.csv", tmp_path / "reference.csv"]
        for path, text in zip(paths, [results, reference], strict=True):
            path.write_text(text, encoding="utf-8")
        status = main(["evaluate", str(paths[0]), "--reference", str(paths[1]), "--json", *options])
        out, err = capsys.readouterr()
        assert status == (0 if out else 2)
        return json.loads(out) if out else err

    return run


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


def test_a_reference_file_is_needed(capsys):
    assert main(["evaluate", str(RESULTS)]) == 2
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
        ("lab,value [g],U\nA,1,1", "value [mg],U\n0,1", "in g, but the reference value is in mg"),
        ("lab,value,U\nA,1,1", "value,U\n0,1\n1,", "reference.csv: Cell B3"),
        ("lab,value,U\nA,1,1", "value,U\n0,1\n1,1\n2,1", "each need a date"),
    ],
)
def test_bad_input_is_refused_by_file_cell_and_cause(evaluate, results, reference, message):
    assert message in evaluate(results, reference)
