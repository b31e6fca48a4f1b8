"""Units that count. Expected figures are worked out here in SI units, or come from GTC."""

import json
import math
import random
from contextlib import suppress

import pytest
from pytest import approx

from budgets.general.calculation import calculate, run_trials
from budgets.general.checking import check
from budgets.general.file import from_json
from documents.problems import Refused
from tests.reference_data import reference_data


def quantity(text):
    value, _space, unit = text.removesuffix(" Δ").removesuffix(" T").partition(" ")
    marked = {" Δ": {"difference": True}, " T": {"difference": False}}.get(text[-2:], {})
    return {"value": value, "unit": unit, "u": "0.001", **marked}


def checked(model, unit, **inputs):
    inputs = {name: quantity(x) if isinstance(x, str) else x for name, x in inputs.items()}
    file = {"model": model, "inputs": inputs, "units": {"y": unit}, "convert_units": True}
    return check(from_json(file | {"trials": 20_000}))


def gum(found):
    return calculate(found, None).results[0].gum


GAS = {"n": "1 mol", "R": "8.314 J/(mol·K)", "V": "24 L"}


@pytest.mark.parametrize(
    ("model", "unit", "inputs", "expected"),
    [
        ("L + d", "m", {"L": "100 mm", "d": "3 µm"}, 0.100003),
        ("V / I", "kΩ", {"V": "5 V", "I": "20 mA"}, 0.25),
        ("m / V", "mg/L", {"m": "100 mg", "V": "100 mL"}, 1000),
        ("L * sin(a)", "mm", {"L": "10 cm", "a": "30 °"}, 50),
        ("L * a", "µm", {"L": "1 m", "a": "1 arcsec"}, 1e6 * math.pi / 648000),
        ("atan(h / L)", "°", {"h": "10 mm", "L": "1 cm"}, 45),
        ("atan2(h; L)", "°", {"h": "10 mm", "L": "1 cm"}, 45),
        ("sqrt(A)", "mm", {"A": "4 cm²"}, 20),
        ("pi * d^2 / 4", "cm²", {"d": "20 mm"}, math.pi),
        ("V * (1 + e)", "V", {"V": "10 V", "e": "20 ppm"}, 10.0002),
        ("(a - b) / b", "%", {"a": "1010 g", "b": "1 kg"}, 1),
        ("p + q", "kPa", {"p": "1 bar", "q": "1 psi"}, 106.894757293),
        ("G + s * d", "dB", {"G": "3 dB", "s": "0.1 dB/K", "d": "500 mK"}, 3.05),
        ("h + s * d", "%RH", {"h": "50 %rh", "s": "3 %RH/K", "d": "100 mK"}, 50.3),
        ("t + d", "°C", {"t": "20 °C", "d": "24 mK"}, 20.024),
        ("d + t", "K", {"t": "20 °C", "d": "24 mK"}, 293.174),
        ("t", "°F", {"t": "100 °C"}, 212),
        ("t - s", "mK", {"t": "68.18 °F", "s": "20 °C"}, 100),
        ("t - s", "°F", {"t": "30 °C", "s": "20 °C"}, 18),
        ("(t + s) / 2", "K", {"t": "30 °C", "s": "20 °C"}, 298.15),
        ("t + d", "K", {"t": "20 °C", "d": "0.5 °C Δ"}, 293.65),
        ("t - T", "K", {"t": "25 °C", "T": "293.15 K"}, 5),
        ("t + d", "°C", {"t": "20 °C", "d": "0.5 K"}, 20.5),
        ("t + d", "°C", {"t": "20 °C", "d": "100 K"}, 120),
        ("t - T", "mK", {"t": "-268.9 °C", "T": "4.2 K"}, 50),
        ("T", "°C", {"T": "4200 mK T"}, -268.95),
        ("t + 273.15", "K", {"t": "20 °C"}, 293.15),
        ("T - 273.15", "°C", {"T": "20 K"}, -253.15),
        ("L * a * (t - 20)", "µm", {"L": "1 m", "a": "11.5e-6 1/K", "t": "22 °C"}, 23),
        ("L * a * (t - s)", "µm", {"L": "1 m", "a": "11.5 ppm/°C", "t": "22 °C", "s": "20 °C"}, 23),
        ("R * (1 + A * t)", "Ω", {"R": "100 Ω", "A": "0.004 1/°C", "t": "50 °C Δ"}, 120),
        ("(R / S - 1) / A", "°C", {"R": "140 Ω", "S": "100 Ω", "A": "0.004 1/K"}, 100),
        ("n * R * t / V", "kPa", GAS | {"t": "20 °C"}, 8.314 * 293.15 / 24),
        ("p * V / (n * R)", "°C", GAS | {"p": "100 kPa"}, 2400 / 8.314 - 273.15),
        ("t + P * r", "°C", {"t": "20 °C", "P": "1 mW", "r": "50 K/W"}, 20.05),
    ],
)
def test_a_model_comes_out_in_its_result_s_unit(model, unit, inputs, expected):
    assert gum(checked(f"y = {model}", unit, **inputs)).value == approx(expected, rel=1e-9)


def test_all_three_methods_convert_millikelvin():
    found = checked(
        "y = t + d",
        "°C",
        t={"value": 20, "unit": "°C", "u": "7 mK"},
        d={"value": 0, "unit": "mK", "u": 24},
    )
    [result] = calculate(found, run_trials(found)).results
    assert [result.gum.u, result.kragten.u] == approx([0.025, 0.025])
    assert result.monte_carlo.u == approx(0.025, rel=0.03)
    assert [each.sensitivity for each in result.gum.contributions] == [1, 0.001]


@pytest.mark.parametrize(
    ("model", "unit", "inputs", "words"),
    [
        ("m + L", "g", {"m": "1 kg", "L": "1 um"}, "“m” is in kg and “L” is in um"),
        ("m + x", "g", {"m": "1 g", "x": "1"}, "“x” has no unit"),
        ("V / I", "W", {"V": "1 V", "I": "1 mA"}, "to be in W, but “V / I” is in V/mA"),
        ("1 + a * L", "", {"a": "1 1/K", "L": "1 mm"}, "cannot be added"),
        ("a + b", "", {"a": "1 µV/V", "b": "1 mg/kg"}, "µV/V and “b” is in mg/kg"),
        ("a + b", "V", {"a": "1 V", "b": "1 millivolts"}, "“millivolts” is not a known unit"),
        ("ln(R)", "", {"R": "1 kΩ"}, "“R” is in kΩ"),
        ("L^n", "", {"L": "1 m", "n": "2"}, "exponent must be"),
        ("t + s", "K", {"t": "20 °C", "s": "1 °C"}, "Taken as temperatures: t, s"),
        ("t - s + d", "mK", {"t": "20 °C", "s": "20 °C", "d": "0 °C"}, "mK is for differences"),
        ("A * t", "", {"A": "0.004 1/°C", "t": "50 °C"}, "mark as a difference: t"),
        ("exp(17.62 * t / (243.12 + t))", "", {"t": "20 °C"}, "mark as a difference: t"),
    ],
)
def test_unlike_units_are_refused_as_they_were_typed(model, unit, inputs, words):
    with pytest.raises(Refused) as refusal:
        checked(f"y = {model}", unit, **inputs)
    assert words in str(refusal.value)


@pytest.mark.parametrize(
    ("model", "unit", "inputs", "words"),
    [
        ("1000 * m / V", "mg/L", {"m": "1 mg", "V": "1 mL"}, "counts twice"),
        ("sin(a * pi / 180)", "", {"a": "30 °"}, "counts twice"),
        ("d / 1000 + L", "mm", {"L": "1 mm", "d": "1 µm"}, "counts twice"),
        ("100 - w", "%", {"w": "5 %"}, "counts twice"),
        ("h + d", "%RH", {"h": "50 %RH", "d": "0"}, "d has no unit"),
        ("t + d", "°C", {"t": "20 °C", "d": "0.1 °C"}, "Mark those that are differences"),
        ("t - s + d", "K", {"t": "20 °C", "s": "20 °C", "d": "0 °C"}, "as a temperature"),
        ("T + d", "K", {"T": "293 K", "d": "0.1 °C"}, "Large as it is, “T”"),
        ("T + d", "K", {"T": "4.2 K", "d": "0 °C"}, "Taken as temperatures: d"),
        ("a * t", "", {"a": "1e-5 1/K", "t": "0.5 °C"}, "from absolute zero"),
    ],
)
def test_a_likely_mistake_is_warned_of(model, unit, inputs, words):
    assert words in " ".join(checked(f"y = {model}", unit, **inputs).warnings)


def test_the_budget_says_how_it_took_kelvin():
    found = checked("y = t - T + d", "K", t="25 °C", T="293.15 K", d="0.1 K")
    assert found.notes == [
        "T, in K, is taken as a temperature.",
        "d, in K, is taken as a difference of temperatures.",
    ]


def test_a_result_without_a_unit_is_given_the_one_that_it_comes_out_in():
    assert checked("y = V^2 / R", "", V="1 mV", R="1 Ω").units == {"y": "mV²/Ω"}
    found = checked("y = L * a * d", "", L="1 mm", a="2 1/K", d="500 mK")
    assert (found.units, gum(found).value) == ({"y": "mm"}, approx(1))


def test_the_choice_of_units_changes_no_result():
    lengths = {"m": 1, "mm": 1e-3, "µm": 1e-6, "km": 1e3, "in": 0.0254}
    angles = {"rad": 1, "°": math.pi / 180, "mrad": 1e-3}
    scales = {"K": (1, 0), "°C": (1, 273.15), "°F": (5 / 9, 459.67 * 5 / 9)}
    chance, found = random.Random(0), []
    for _round in range(30):

        def given(x, units):
            unit, size = chance.choice(list(units.items()))
            size, zero = size if isinstance(size, tuple) else (size, 0)
            return {"value": repr((x - zero) / size), "unit": unit, "u": repr(1e-3 / size)}

        unit = chance.choice(list(lengths))
        inputs = {"a": given(3, lengths), "b": given(4, lengths), "φ": given(0.5, angles)}
        inputs |= {"t": given(300, scales), "s": given(290, scales)}
        model = "y = sqrt(a^2 + b^2) * cos(φ) * (1 + c * (t - s))"
        result = gum(checked(model, unit, c={"value": 0.01, "unit": "1/K"}, **inputs))
        found.append((result.value * lengths[unit], result.u * lengths[unit]))
    u = 1e-3 * math.hypot(1.1 * math.cos(0.5), 5.5 * math.sin(0.5), 0.05 * math.cos(0.5) * 2**0.5)
    assert found == [approx((5.5 * math.cos(0.5), u))] * 30


@pytest.mark.parametrize(
    ("amount", "value", "unit", "expected"),
    [
        ("24 mK", 20, "°C", 0.024),
        ("0.9 °F", 20, "°C", 0.5),
        ("20 ppm", -10, "V", 2e-4),
        ("20 µV/V", 10, "V", 2e-4),
        ("0.02 % + 5 mK", -50, "°C", 0.015),
        ("±(0,02% of reading + 2 digits)", 10, "V", 0.022),
        ("1e+1 mV+1 digit", 10, "V", 0.02),
        ("0.005 % of 1 kV", 10, "V", 0.05),
        ("0.02 % + 1 mV", 0, "V", 0.001),
        ("0.5 %RH", 50, "%RH", 0.5),
        ("2 mg/kg", 5, "g/kg", 0.002),
        ("2 ppm of value", 5, "ppm", 1e-5),
        ("1 % of z", 0, "V", 0.002),
    ],
)
def test_an_amount_is_read_as_a_data_sheet_means_it(amount, value, unit, expected):
    x = {"value": value, "unit": unit, "u": amount, "resolution": 0.01}
    found = checked("y = x\nw = z", unit, x=x, z="200 mV")
    assert found.budget.inputs[0].u == approx(expected)


@pytest.mark.parametrize(
    ("amount", "unit", "words"),
    [
        ("5 mg", "°C", "“mg” cannot be converted to °C"),
        ("5 mg", "", "has no unit"),
        ("2 digits", "V", "resolution"),
        ("2 ppm", "mg/kg", "two ways"),
        ("0.01 % of range", "V", "how large the range is"),
        ("0.01 % FS", "V", "how large the range is"),
        ("1 % of q", "V", "“q” is not an input"),
        ("1 % + -2 mV", "V", "negative"),
        ("1 % +", "V", "number"),
    ],
)
def test_an_amount_that_is_unclear_is_refused_at_its_field(amount, unit, words):
    with pytest.raises(Refused) as refusal:
        checked("y = x", unit, x={"value": 1, "unit": unit, "u": amount})
    [problem] = refusal.value.problems
    assert problem.key == "inputs.x.0.u" and words in problem.message


def test_a_resolution_is_a_rectangle_one_digit_wide_and_gives_digits_their_size():
    x = {"value": 1, "unit": "V", "components": [{"resolution": "1 mV"}, {"u": "2 digits"}]}
    parts = checked("y = x", "V", x=x).budget.inputs[0].components
    assert [each.u for each in parts] == approx([0.001 / math.sqrt(12), 0.002])
    assert parts[0].distribution == "rectangular"


def test_without_being_asked_units_stay_labels_with_a_warning():
    inputs = {"t": {"value": 20, "unit": "°C"}, "d": {"value": 0, "unit": "mK", "u": 5.5}}
    found = check(from_json({"model": "t + d", "inputs": inputs}))
    assert gum(found).u == 5.5 and "Unlike units" in found.warnings[0]


def test_gum_h2_is_the_same_with_its_units_converted():
    h2 = json.loads(reference_data("budgets/gum_h2.json"))
    results = calculate(check(from_json(h2 | {"convert_units": True})), None).results
    published = [h2["published"][f"u_{result.name}"] for result in results]
    assert [result.gum.u for result in results] == approx(published, abs=0.0007)


def test_any_formula_in_any_units_is_refused_or_calculated():
    units = [
        "",
        "°C",
        "K",
        "mK",
        "°F",
        "1/K",
        "1/°C",
        "%",
        "°",
        "mm",
        "m²",
        "dB",
        "/",
        "(",
        "1e-60",
    ]
    chance, calculated = random.Random(0), 0

    def formula(depth):
        if not depth or chance.random() < 0.2:
            return chance.choice(["a", "b", "a", "b", "0", "2", "273.15", "1e300", "pi"])
        shape = chance.choice(
            ["({} + {})", "({} - {})", "{} * {}", "{} / {}", "{}^{}", "-{}"] * 2
            + ["sqrt({})", "abs({})", "sin({})", "atan2({}; {})"]
        )
        return shape.format(formula(depth - 1), formula(depth - 1))

    for _round in range(1500):
        inputs = {n: f"{chance.choice([0, 1, -20, 300])} {chance.choice(units)}" for n in "ab"}
        with suppress(Refused):
            found = checked(f"y = {formula(3)}", chance.choice([""] * 9 + units), **inputs)
            assert math.isfinite(found.budget.estimates[0])
            calculated += 1
    assert calculated > 200
