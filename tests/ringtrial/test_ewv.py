import json
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from pytest import approx

from ringtrial.cli import main

DATA = Path(__file__).parents[2] / "ringtrial/validation/data/ewv"
SEQUENCE, STANDARDS = DATA / "sequence.csv", ["--standards", str(DATA / "standards.csv")]


def as_exported(text):
    return "\ufeff" + text.replace(",", ";").replace(".", ",").replace("\n", "\r\n")


@pytest.mark.parametrize("rewrite", [str, as_exported, lambda text: text.replace(",", "\t")])
def test_the_example_day_comes_out(rewrite, tmp_path, capsys):
    path = tmp_path / "day.csv"
    path.write_bytes(rewrite(SEQUENCE.read_text()).encode())
    assert main(["ewv", str(path), *STANDARDS, "--json"]) == 0
    found = json.loads(capsys.readouterr().out)
    expected = json.loads((DATA / "expected.json").read_text())
    assert found["cell_constants"] == approx(expected["cell_constants"], rel=1e-6)
    for key, values in expected["curve"].items():
        assert np.array(found["curve"][key]) == approx(np.array(values), rel=1e-6)
    for sample, right in zip(found["samples"], expected["samples"], strict=True):
        assert sample["name"] == right["name"]
        for method in ("single_point", "multi_point"):
            shown = {key: sample[method][key] for key in right[method]}
            assert shown == approx(right[method], rel=1e-6)


def test_a_fault_is_named_by_its_line_in_the_file_and_the_rest_is_printed(tmp_path, capsys):
    path = tmp_path / "day.csv"
    path.write_text(SEQUENCE.read_text().replace("0.1554", "0"))
    assert main(["ewv", str(path), *STANDARDS]) == 2
    printed = capsys.readouterr()
    assert "day.csv: Row 4, “kaolinite clay”: The net mass" in printed.err
    assert "cardboard" in printed.out


def test_it_needs_no_django():
    code = "import sys; from ringtrial.cli import main; main(); sys.exit('django' in sys.modules)"
    command = [sys.executable, "-c", code, "ewv", str(SEQUENCE), *STANDARDS]
    assert b"wood pellets" in subprocess.run(command, capture_output=True, check=True).stdout
