import json

import pytest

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
