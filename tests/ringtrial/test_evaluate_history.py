"""`ringtrial evaluate --method history`, against the sums by hand of the mathematics' tests."""

import math

import pytest
from pytest import approx

from ringtrial.cli import main
from tests.evaluating import evaluated

LONG = "date,value,U\n2000-01-01,0,0.5\n2004-01-01,2,0.5\n2008-01-01,1,0.5\n2012-01-01,3,0.5"
SHORT = "date,value,U\n2012-01-01,3,0.5"
RESULT = "lab,date,value,U\nA,2016-01-01,4.5,1"


def test_four_calibrations_give_a_line(tmp_path, capsys):
    content = evaluated(tmp_path, capsys, RESULT, "--method", "history", reference=LONG)
    (score,), (point,) = content["scores"], content["points"]
    U = math.sqrt(0.25 + 4.302653**2 * 0.9 * 2.5)
    assert (score["reference"], score["U_reference"]) == approx((3.5, U))
    assert score["En"] == approx(1 / math.hypot(1, U))
    assert (point["history"]["drift"], point["value"]) == approx((0.2, 2.7))
    assert point["date_dependent"] and not point["provisional"] and not content["warnings"]


def test_fewer_take_the_drift_limit(tmp_path, capsys):
    options = "--method", "history", "--drift-limit", "0,3"
    (score,) = evaluated(tmp_path, capsys, RESULT, *options, reference=SHORT)["scores"]
    assert (score["reference"], score["U_reference"]) == approx((3, 2 * math.sqrt(0.0625 + 0.48)))


def run(tmp_path, results, reference, *options):
    (tmp_path / "results.csv").write_text(results)
    (tmp_path / "history.csv").write_text(reference)
    files = str(tmp_path / "results.csv"), "--reference", str(tmp_path / "history.csv")
    return main(["evaluate", *files, "--method", "history", *options])


def test_the_table_gives_the_drift_and_the_day(tmp_path, capsys):
    assert run(tmp_path, RESULT, LONG, "--next-due", "2016-01-01") == 0
    printed = capsys.readouterr().out
    assert "drift/year" in printed and "on 2012-01-01" in printed and "satisfactory" in printed


@pytest.mark.parametrize(
    ("results", "reference", "options", "message"),
    [
        (RESULT, SHORT, [], "--drift-limit"),
        (RESULT, LONG, ["--next-due", "2015-12-31"], "after 2015-12-31, when the next calibration"),
        ("lab,value,U\nA,1,1", LONG, [], "needs the date of the result"),
        (RESULT, LONG + "\n,1,1", [], "needs a date"),
        (RESULT, LONG + "\n2012-01-01,1,1", [], "of this date already"),
        (RESULT, LONG, ["--method", "mean", "--drift-limit", "1"], "goes with --method history"),
    ],
)
def test_what_gives_no_reference_is_refused(tmp_path, capsys, results, reference, options, message):
    assert run(tmp_path, results, reference, *options) == 2
    assert message in capsys.readouterr().err
