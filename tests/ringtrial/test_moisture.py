import json
import subprocess
import sys
from pathlib import Path

import pytest
from pytest import approx

from ringtrial.cli import main

SLUDGES = Path(__file__).parents[1] / "data" / "moisture" / "sludges.csv"
HEADER = "sample,m_capsule,m_wet,m_dry\n"


@pytest.fixture
def run(tmp_path, capsys):
    def run(text):
        (path := tmp_path / "batch.csv").write_text(text, encoding="utf-8")
        status = main(["moisture", str(path), "--json"])
        out, err = capsys.readouterr()
        return status, json.loads(out)["samples"] if out else None, err

    return run


def test_the_sludges_come_out_as_published(run):
    status, (a, b), err = run(SLUDGES.read_text())
    assert (status, err, a["sample"]) == (0, "", "sludge A")
    assert [a[key] for key in ("moisture", "dry_matter", "u")] == approx(
        [0.08575, 0.91425, 0.00194], abs=5e-6
    )
    assert (b["moisture"], b["u"]) == approx((0.62774, 0.00692), abs=5e-6)


def test_the_table_is_rounded_and_needs_no_django():
    code = "import sys; from ringtrial.cli import main; main(); assert 'django' not in sys.modules"
    command = [sys.executable, "-c", code, "moisture", str(SLUDGES)]
    done = subprocess.run(command, capture_output=True, text=True, check=True)
    assert done.stdout.splitlines()[1].split()[3:] == ["0.0858", "0.9142", "0.0019", "0.0039"]


@pytest.mark.parametrize(
    ("row", "cause"),
    [
        ("44,46,47", "above the wet mass"),
        ("44,46,2", "below the capsule"),
        ("44,44,44", "not above the capsule"),
        ("-1,2,1", "negative"),
        ("44,46,", "dry mass is missing"),
        ("44,4b,45", "Cell C3"),
        ("44,46,#DIV/0!", "spreadsheet error"),
        ("44,46,45,5", "decimal comma"),
        ('44.5,"46,123",45.5', "whole number"),
    ],
)
def test_a_bad_row_is_named_and_the_others_are_printed(run, row, cause):
    status, samples, err = run(f"{HEADER}a,44,46.5,45\nbad,{row}\nc,44,47,45\n")
    assert (status, [each["sample"] for each in samples]) == (2, ["a", "c"])
    assert "batch.csv: Row 3, “bad”" in err and cause in err


def test_milligrams_decimal_commas_and_successive_weighings_are_read(run):
    text = "Sample;Capsule (mg);Wet (g);Dry 1 (g);Dry 2 (mg)\nA;43844,5;46,4741;46,2500;46248,6\n"
    status, [sample], err = run(text)
    assert (status, err) == (0, "")
    assert (sample["moisture"], sample["u"]) == approx((0.08575, 0.00194), abs=5e-6)


def test_three_decimals_after_a_comma_are_grams_and_it_says_so(run):
    status, [sample], err = run("sample;m_capsule;m_wet;m_dry\nA;44,000;46,000;45,000\n")
    assert (status, sample["moisture"], sample["flags"]) == (0, 0.5, [])
    assert "decimal comma" in err


def test_an_unknown_unit_or_too_many_rows_refuses_the_file(run):
    for text, cause in [
        ("sample,m_capsule,m_wet (oz),m_dry\na,1,3,2\n", "Cell C1: “oz”"),
        (HEADER + "a,1,3,2\n" * 501, "at most 500"),
    ]:
        status, samples, err = run(text)
        assert (status, samples) == (2, None) and cause in err


def test_a_closing_total_is_not_taken_for_a_sample(run):
    status, samples, err = run(f"{HEADER}a,1,3,2\nb,1,4,2\nTotal:,2,7,4\n")
    assert (status, len(samples)) == (0, 2) and "Cell A4" in err


def test_the_table_comes_in_per_cent_when_asked(capsys):
    assert main(["moisture", str(SLUDGES), "--percent"]) == 0
    headings, first, _second = capsys.readouterr().out.splitlines()
    assert "Moisture %" in headings and first.split()[-4:] == ["8.58", "91.42", "0.19", "0.39"]
