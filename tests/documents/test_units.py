"""Factors are from the SI Brochure (9th edition, tables 7 and 8) and NIST SP 811, appendix B."""

import subprocess
import sys
from decimal import Decimal

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from documents import units
from documents.units.symbols import SYMBOLS
from documents.values import BadValue
from metrology.sigma_pt import mass_fraction


@pytest.mark.parametrize(
    ("x", "unit", "to", "expected"),
    [
        ("0.060", "mV", "V", "0.000060"),
        ("12.50", "bar", "MPa", "1.250"),
        ("1013.25", "mbar", "hPa", "1013.25"),
        ("520", "ug/kg", "mg·kg⁻¹", "0.520"),
        ("6.0", "ppm", "μV/V", "6.0"),
        ("0.0006", "%", "µΩ/Ω", "6"),
        ("3.0", "×10⁻⁶", "uV/V", "3.0"),
        ("1.20", "g/100 g", "g/kg", "12.0"),
        ("1.20", "% (m/m)", "g/t", "1.20E+4"),
        ("10.0", "kOhm", "Ω", "1.00E+4"),
        ("2.50", "ml", "cm3", "2.50"),
        ("2.50", "mg/dL", "g*m^-3", "25.0"),
        ("11.5", "ppm/K", "µm/(m·°C)", "11.5"),
        ("5.0", "Nm", "cN m", "5.0E+2"),
        ("20.00", "degC", "K", "293.15"),
        ("68.0", "°F", "℃", "20.00"),
        ("300", "mK", "°C", "-272.850"),
        ("1.0", "in", "mm", "25.4"),
        ("1.5", "min", "s", "90"),
        ("1.000", "psi", "kPa", "6.894757"),
        ("1.000", "Torr", "Pa", "133.3224"),
        ("1.000", "mmHg", "Pa", "133.3224"),
        ("1.000", "lbf", "N", "4.448222"),
        ("1.000", "°", "mrad", "17.45329"),
        ("90", "″", "′", "1.50"),
        ("1.2", "% r.h.", "%RH", "1.2"),
        ("1.2", "dB", "dB", "1.2"),
    ],
)
def test_a_figure_is_converted_with_its_digits(x, unit, to, expected):
    assert str(units.convert(Decimal(x), unit, to)) == expected


def test_a_difference_of_temperatures_has_no_offset():
    for unit, expected in [("K", "0.18"), ("mK", "0.00018"), ("°F", "0.100"), ("C", "0.18")]:
        assert str(units.convert(Decimal("0.18"), unit, "°C", difference=True)) == expected


UNLIKE = """
V|A µV/V|mg/kg µV/V|µΩ/Ω mL/L|g/kg %v/v|%m/m ppm|mg/L %RH|ppm %RH|1 dB|% dBm|mW ppt|ng/kg a|s
gr|g mil|mm mil|rad C|nC F|°C min|in ms|mS nm|Nm Mg/kg|mg/kg MV|V rad|% Gy|Sv Bq|Hz mean|m mt|kg
J/kg·K|J/(kg·K) barg|bar
10V|V V|
"""


@pytest.mark.parametrize("pair", UNLIKE.split())
def test_unlike_and_doubtful_units_are_refused_by_name(pair):
    unit, to = pair.split("|")
    with pytest.raises(units.IncompatibleUnits, match="cannot be converted") as error:
        units.convert(Decimal(1), unit, to)
    assert unit in str(error.value)
    assert not units.are_compatible(to, unit)


def test_quantities_are_compared_by_value():
    assert units.same_quantity(Decimal("0.1"), "V", Decimal(100), "mV")
    assert units.same_quantity(Decimal(0), "°C", Decimal("273.15"), "K")
    assert not units.same_quantity(Decimal(1), "kHz", Decimal("1000.0001"), "Hz")
    assert not units.same_quantity(Decimal(1), "V", Decimal(1), "A")


def test_absolute_and_relative_convert_through_a_value():
    assert str(units.through("ppm", "mV", Decimal(-100), "V")(Decimal("4.0"))) == "0.40"
    assert str(units.through("mΩ", "µΩ/Ω", Decimal(3), "kΩ")(Decimal(10))) == "3.3333"
    assert units.through("µV/V", "Ω", Decimal(10), "kΩ") is None
    assert units.through("mA", "µV/V", Decimal(10), "V") is None
    with pytest.raises(BadValue, match="zero"):
        units.through("%", "V", Decimal(0), "V")


@pytest.mark.parametrize("unit", ["µg/kg", "g/100 g", "ng/g", "% (m/m)", "‰", "ppb"])
def test_the_mass_fractions_of_horwitzs_function_are_the_same(unit):
    assert float(units.convert(Decimal(1), unit, "g/g")) == pytest.approx(mass_fraction(unit))


def test_pint_knows_every_symbol():
    assert [symbol for symbol in SYMBOLS if units.are_compatible(symbol, "m·s·A")] == []
    assert all(map(units.is_known, SYMBOLS))


@settings(max_examples=200, derandomize=True, deadline=None)
@given(st.text("mkgVKsµ°C%/()·*^-+0129eE⁻² ", max_size=70))
def test_any_text_is_itself_and_raises_nothing(text):
    assert units.convert(Decimal("1.0"), text, text) == 1
    assert units.are_compatible(text, "m/s") == units.are_compatible("m/s", text)


def test_prefixes_are_converted_without_loading_pint():
    script = (
        "import sys; from documents.units import are_compatible as fit;"
        "assert fit('mV', 'V') and fit('ppm', 'uV/V') and 'pint' not in sys.modules"
    )
    assert subprocess.run([sys.executable, "-c", script], check=False).returncode == 0
