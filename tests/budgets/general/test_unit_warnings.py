import json
from pathlib import Path

import pytest
from pytest import approx

from budgets.general.checking import check
from budgets.general.examples import examples
from budgets.general.file import from_json
from ringtrial.cli import main
from tests.api.caller import Caller
from tests.cast import Person

FILES = Path(__file__).parents[2] / "data/tools"
INPUTS = {
    "a": "15 °",
    "b": "0.2 rad",
    "e": "3 arcsec",
    "L": "200 mm",
    "M": "100 mm",
    "d": "0 µm",
    "t": "25 °C",
    "s": "20 degC",
    "ice": "0.01 °C",
    "T": "293.15 K",
    "Z": "273.15 K",
    "dT": "0.02 K",
    "dt": "0.02 °C",
    "w": "3 ppm",
    "c": "0.0175 ",
}


def warnings(model, unit=""):
    pairs = {name: text.split(" ") for name, text in INPUTS.items()}
    inputs = {name: {"value": x, "unit": label, "u": 0.1} for name, (x, label) in pairs.items()}
    found = check(from_json({"model": model, "units": {"y": unit}, "inputs": inputs})).warnings
    return [each for each in found if "not converted" in each]


@pytest.mark.parametrize(
    ("name", "value", "warning"),
    [
        ("degrees", 130.06, "sin takes radians, but a is in °"),
        ("celsius-minus-kelvin", -268.15, "T is in °C and T0 in K"),
    ],
)
def test_the_command_the_api_and_the_page_warn_and_convert_nothing(
    db, capsys, name, value, warning
):
    path = FILES / f"{name}.json"
    assert main(["budget", str(path), "--json", "--trials", "1000"]) == 0
    printed = capsys.readouterr()
    assert warning in printed.err
    assert json.loads(printed.out)["gum"]["value"] == approx(value, abs=0.005)
    lab = Person("lab", "Alpha Laboratory")
    api = Caller(lab.user)
    made = api.post("budgets/", {"file": json.loads(path.read_bytes()) | {"title": name}})
    assert warning in api.get(f"budgets/{made['id']}/results/")["warnings"][0]
    assert warning in lab.client.get(f"/budgets/{made['id']}/").text


@pytest.mark.parametrize(
    ("model", "unit", "warning"),
    [
        ("y = L*cos(h)\nh = -a/2", "", "cos takes radians"),
        ("y = tan(a*pi/180 + e)", "", "Write e*pi/648000"),
        ("y = (L + d)*M", "", "L is in mm and d in µm"),
        ("y = h - d\nh = L + M", "", "d in µm"),
        ("y = a + atan(L/M)", "", "atan(L/M) in rad"),
        ("y = atan(L/M)", "°", "comes out in rad"),
        ("y = L - M", "µm", "labelled µm, but comes out in mm"),
        ("y = t + dT", "K", "comes out in °C"),
        ("y = ice - T", "", "ice is in °C and T in K"),
        ("y = L*(1 + w)", "mm", "w is in ppm"),
    ],
)
def test_a_missing_conversion_is_warned_of_once(model, unit, warning):
    [found] = warnings(model, unit)
    assert warning in found


@pytest.mark.parametrize(
    ("model", "unit"),
    [
        *[(f"y = L*sin({angle})", "mm") for angle in ("a*pi/180", "a/57.2958", "a*c", "b")],
        ("y = L*sin(h)\nh = 2*π*a/360 + b", "mm"),
        ("y = atan(L/M)*180/pi", "°"),
        ("y = L + d/1000", "mm"),
        ("y = 1000*(L - M) + d", "µm"),
        ("y = t + dT", "°C"),
        ("y = T + dt", "K"),
        ("y = t - s", "K"),
        ("y = t - T + 273.15", "K"),
        ("y = t + Z", "K"),
        ("y = T - Z", "°C"),
        ("y = t + Z - T", "K"),
        ("y = T + t - s", "K"),
        ("y = L*(1 + w*1e-6)", "mm"),
    ],
)
def test_a_sound_model_gets_no_warning(model, unit):
    assert not warnings(model, unit)


def test_the_worked_examples_get_no_warning():
    assert not [text for file in examples().values() for text in check(file).warnings]
