import json
import subprocess
import sys

import pytest
from pytest import approx

from ringtrial.cli import main
from tests.metrology.test_published_curves import as_printed
from tests.reference_data import reference_data

LINE = b"x,y\n1,2.1\n2,3.9\n3,6.1\n4,7.9\n"


@pytest.fixture
def fit(tmp_path, capsys):
    def run(table, options, covariance=None):
        (tmp_path / "points.csv").write_bytes(table)
        (tmp_path / "U.json").write_bytes(covariance or b"")
        more = ["--covariance", str(tmp_path / "U.json")] if covariance else []
        status = main(["fit", str(tmp_path / "points.csv"), *options.split(), *more])
        out, errors = capsys.readouterr()
        return status, json.loads(out) if out and "--json" in options else out, errors

    return run


def case(name):
    return [reference_data(f"curves/{name}.{kind}") for kind in ("csv", "json")]


@pytest.mark.parametrize("name", ["norris", "pontius", "filip", "wampler1", "wampler2"])
def test_nist_to_eight_digits(fit, name):
    table, known = case(f"nist_{name}")
    B = json.loads(known)["published"]["B"]
    found = fit(table, f"--model polynomial:{len(B) - 1} --json")[1]
    assert found["coefficients"] == approx(B, rel=1e-8, abs=0)


@pytest.mark.parametrize("clause", ["6a", "6b", "7", "8", "9", "10", "annex_e"])
def test_iso_ts_28037(fit, clause):
    table, text = case(f"iso28037_{clause}")
    known = json.loads(text)
    found = fit(table, "--model linear --json", text if known.keys() & {"Ux", "Uy"} else None)[1]
    known = known.get("published") or known["third_party_reference"]
    assert found["coefficients"] + found["u"] == [
        as_printed(known[n]) for n in ("a", "b", "u_a", "u_b")
    ]


def test_iso_6143_example_2(fit):
    found = fit(case("iso6143_ex2")[0], "--model polynomial:2 --inverse --json")[1]
    assert found["chi2"] == approx(1.3963, abs=1e-4)


def test_readings_are_corrected_and_extrapolation_is_flagged(fit):
    status, out, errors = fit(LINE, "--model linear --reading 5 --reading 20")
    assert status == 0 and "y = 0.1000 + 1.960·x" in out and "2.5000" in out
    assert "20 is extrapolated" in errors


def test_a_refused_reading_leaves_the_others(fit):
    status, found, errors = fit(LINE, "--model power --reading -1 --reading 5 --json")
    assert (status, len(found["predictions"])) == (2, 1) and "above zero" in errors


@pytest.mark.parametrize(
    ("table", "covariance", "said"),
    [
        (
            b"x,y\n1,1\n\n0,2\n3,3\n",
            None,
            "points.csv: A power law needs values above zero, but row 4",
        ),
        (b"x,y\n1,1\n2,two\n", None, "points.csv: Cell B3"),
        (LINE, b"{", "U.json: This is not JSON"),
        (LINE, b"[]", "U.json: The file must hold Ux"),
        (LINE, b'{"Uy": [[1]]}', "U.json: Uy does not fit the 4 points"),
    ],
)
def test_bad_input_names_its_file_and_place(fit, table, covariance, said):
    status, out, errors = fit(table, "--model power", covariance)
    assert (status, out) == (2, "") and said in errors


def test_the_command_needs_no_django():
    code = "import sys, ringtrial.commands.fit; sys.exit('django' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0


def test_a_negative_reading_is_not_taken_for_an_option(fit):
    found = fit(LINE, "--model linear --json --reading -1e-3 --reading -1,5")[1]
    assert [each["reading"] for each in found["predictions"]] == [-0.001, -1.5]
