"""Scores do not depend on the unit that a result is reported in."""

import json
import random
from decimal import Decimal

import pytest
from pytest import approx

from ringtrial.cli import main
from tests.evaluating import evaluated

# How many of a round's unit each other is: SI Brochure, tables 7 and 8; NIST SP 811, B.8.
FACTORS = {
    "kPa": {"Pa": "1e-3", "MPa": "1e3", "bar": "100", "psi": "6.894757", "Torr": "0.1333224"},
    "mm": {"µm": "1e-3", "m": "1e3", "in": "25.4", "ft": "304.8"},
    "N": {"kN": "1e3", "lbf": "4.448222", "kgf": "9.80665"},
    "mg/kg": {"µg/kg": "1e-3", "g/kg": "1e3", "ppm": "1", "g/t": "1", "g/100 g": "1e4"},
    "mL": {"L": "1e3", "cm³": "1", "m³": "1e6"},
    "K": {"mK": "1e-3", "°C": "1", "°F": "0.5555556"},
}
SCORES = ("En", "z", "zeta")


def drawn(draw, centre, spread):
    return Decimal(f"{draw.gauss(centre, spread):.6f}")


def table(rows):
    return "lab;unit;value;U\n" + "\n".join(";".join(map(str, row)) for row in rows)


def scores(found):
    return [each[name] for each in found["scores"] for name in SCORES if each.get(name)]


@pytest.mark.parametrize("unit", FACTORS)
def test_evaluate_scores_alike_in_any_unit(unit, tmp_path, capsys):
    draw = random.Random(unit)
    rows = [(f"L{n}", unit, drawn(draw, 3, 0.5), drawn(draw, 0.8, 0.1)) for n in range(12)]
    mixed = rows[:1]
    for lab, _unit, x, U in rows[1:]:
        other, factor = draw.choice(list(FACTORS[unit].items()))
        mixed.append((lab, other, *(f"{each / Decimal(factor):.9e}" for each in (x, U))))
    options = "--method", "weighted-mean", "--sigma-pt", "0.5"
    expected, found = (evaluated(tmp_path, capsys, table(t), *options) for t in (rows, mixed))
    assert scores(expected) and scores(found) == approx(scores(expected), abs=1e-5)
    assert any("converted to" in each for each in found["warnings"])


@pytest.mark.parametrize("unit", [each for each in FACTORS if each != "mg/kg"])
def test_a_form_gives_the_same_En_in_any_unit(unit, tmp_path, capsys):
    draw, nominals = random.Random(unit), range(10, 210, 10)
    lines, expected = ["Nominal;Error;U"], []
    for nominal in nominals:
        shares = {"%": Decimal(nominal) / 100, "ppm": Decimal(nominal) / 10**6}
        x, U, cells = drawn(draw, 0, 0.5), drawn(draw, 0.8, 0.1), [str(nominal)]
        for each in (x, U):
            other, factor = draw.choice(list((FACTORS[unit] | shares).items()))
            cells.append(f"{each / Decimal(factor):.9e} {other}")
        lines.append(";".join(cells))
        expected.append((float(x) - 0.1) / (float(U) ** 2 + 0.2**2) ** 0.5)
    (form := tmp_path / "form.csv").write_text("\n".join(lines), encoding="utf-8")
    points = ",".join(map(str, nominals))
    assert main(["read-form", str(form), "--points", points, "--unit", unit, "--json"]) == 0
    results = json.loads(capsys.readouterr().out)["results"]
    text = "lab,point,value,U" + "".join(f"\nA,{r['point']},{r['value']},{r['U']}" for r in results)
    reference = "point,value,U" + "".join(f"\n{each},0.1,0.2" for each in nominals)
    found = evaluated(tmp_path, capsys, text, reference=reference)
    assert [each["En"] for each in found["scores"]] == approx(expected, abs=1e-5)


def test_temperatures_are_told_from_differences(tmp_path, capsys):
    rows = [("A", "°C", "20.0", "0.1"), ("B", "K", "293.35", "0.1"), ("C", "°F", "68.72", "0.18")]
    found = evaluated(tmp_path, capsys, table(rows), "--method", "weighted-mean")
    assert found["points"][0]["value"] == approx(20.2)
    assert any("as temperatures" in each for each in found["warnings"])


def test_the_reference_is_brought_to_the_unit_of_the_results(tmp_path, capsys):
    results = "lab;point;unit;value;U\nA;10 V;µV/V;8;4\nB;10 V;mV;0.08;0.04"
    reference = "point;value [µV];U [mV]\n10 V;30;0.03"
    found = evaluated(tmp_path, capsys, results, reference=reference)
    assert [each["En"] for each in found["scores"]] == approx([1, 1])
    assert found["points"][0]["unit"] == "µV/V"
    refusal = evaluated(tmp_path, capsys, results, reference=reference.replace("V]", "A]"))
    assert "reference file" in refusal and "“µA” cannot be converted" in refusal


def test_a_row_without_a_unit_is_refused_among_several_units(tmp_path, capsys):
    rows = [("A", "g", "1", "1"), ("B", "mg", "900", "900"), ("C", "", "1", "1")]
    assert "B4: This row states no unit" in evaluated(
        tmp_path, capsys, table(rows), "--method", "mean"
    )
