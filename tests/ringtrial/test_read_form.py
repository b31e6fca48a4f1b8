import json
from io import BytesIO

import pytest
from msgspec.structs import replace
from openpyxl import load_workbook

from ilc.results.blank_form import write_form
from ilc.results.reading.own_form import named_measurand, plan_of
from ringtrial.cli import main
from tests.forms import FORMS

EXPECTED = json.loads((FORMS / "expected.json").read_text())
POINTS = ["--points", "10,15,30,50,80"]


def run(capsys, name, *options):
    status = main(["read-form", str(FORMS / name), *options])
    return status, *capsys.readouterr()


@pytest.mark.parametrize("name", EXPECTED)
def test_each_sample_form_gives_its_expected_answer(name, capsys):
    expected = EXPECTED[name]
    status, out, err = run(capsys, name, *POINTS, "--json")
    if "refused" in expected:
        assert (status, out) == (2, "")
        assert name in err and f"cell {expected['refused']['cell']}:" in err.splitlines()[0]
        return
    read = json.loads(out)
    results = [{key: each[key] for key in ("point", "value", "U", "k")} for each in read["results"]]
    assert (status, results, read["laboratory"]) == (0, expected["results"], "Kalibrering Åby AB")
    assert (read["calibration_date"], read["is_cmc"]) == (
        expected["calibration_date"],
        expected["is_cmc"],
    )
    assert bool(read["warnings"]) == bool(err) == ("warns" in expected)


def test_only_our_own_form_needs_no_points(capsys):
    status, out, _err = run(capsys, "own/rows-inserted.xlsx")
    assert status == 0 and "Balance A, 100 g falling" in out
    status, _out, err = run(capsys, "classic.xlsx")
    assert status == 2 and "--points" in err


def test_an_open_number_refuses_until_it_is_answered(tmp_path, capsys):
    form = tmp_path / "form.csv"
    form.write_text("Nominal;Error;U\n10;1,234;2\n")
    status, _out, err = run(capsys, form, *POINTS)
    assert status == 2 and "--answer 'number:B2=1.234'" in err
    status, out, _err = run(capsys, form, *POINTS, "--answer", "number:B2=1.234")
    assert status == 0 and "1.234" in out


def test_a_missing_file_is_named(capsys):
    status, _out, err = run(capsys, "absent.xlsx", *POINTS)
    assert status == 2 and "absent.xlsx: The file cannot be opened" in err


def test_our_own_form_for_measurands_needs_no_options(tmp_path, capsys):
    rows = [("A", "Lead", "mg/kg"), ("B", "Lead", "mg/kg"), ("B", "pH", "")]
    plan = plan_of([named_measurand(*row) for row in rows], 2)
    book = load_workbook(BytesIO(write_form(replace(plan, round_id="1"), "Alpha")))
    first, second, _third = [row for row in book.active if row[0].value in ("A", "B")]
    first[3].value, first[4].value, first[5].value, second[3].value = "41,2", "41,5", 4, "<0.5"
    book.save(path := tmp_path / "form.xlsx")
    status, out, err = run(capsys, path, "--json")
    keys = ("item", "measurand", "unit", "value", "values", "censored", "U", "k")
    assert [[each[key] for key in keys] for each in json.loads(out)["measured"]] == [
        ["A", "Lead", "mg/kg", 41.35, [41.2, 41.5], "", 4, 2],
        ["B", "Lead", "mg/kg", 0.5, [0.5], "<", None, None],
    ]
    assert (status, err) == (0, "Warning: These measurands were not reported: B, pH.\n")
    assert "A, Lead 41.35 4 2 mg/kg 41.2; 41.5" in " ".join(run(capsys, path)[1].split())


def test_a_table_of_ones_own_is_read_for_the_measurands_given(tmp_path, capsys):
    (path := tmp_path / "own.csv").write_text("Sample;Lead (mg/kg)\nA;41,2\nB;55\n")
    items = ["--item", "Soil A", "--item", "Soil B"]
    status, out, err = run(capsys, path, *items, "--measurand", "Lead=mg/kg")
    assert (status, err) == (0, "") and "Soil B, Lead 55 mg/kg" in " ".join(out.split())
    assert "0.055" in run(capsys, path, *items, "--measurand", "Lead=g/kg")[1]
    assert "converted to g/L" in run(capsys, path, *items, "--measurand", "Lead=g/L")[2]
    for options in ([], items):
        status, _out, err = run(capsys, path, *options)
        assert status == 2 and "--measurand Lead=mg/kg" in err
