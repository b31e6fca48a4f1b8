"""Bring a D-SI quantity to a unit as people write it, where that is exact."""

import re
from decimal import Decimal, localcontext

from documents.notation import shifted
from documents.values import same_unit

_PREFIXES = {
    "tera": ("T", 12),
    "giga": ("G", 9),
    "mega": ("M", 6),
    "kilo": ("k", 3),
    "hecto": ("h", 2),
    "deci": ("d", -1),
    "centi": ("c", -2),
    "milli": ("m", -3),
    "micro": ("µ", -6),
    "nano": ("n", -9),
    "pico": ("p", -12),
    "femto": ("f", -15),
}
_SYMBOLS = {
    "metre": "m",
    "gram": "g",
    "second": "s",
    "ampere": "A",
    "kelvin": "K",
    "mole": "mol",
    "candela": "cd",
    "pascal": "Pa",
    "bar": "bar",
    "newton": "N",
    "joule": "J",
    "watt": "W",
    "volt": "V",
    "ohm": "Ω",
    "farad": "F",
    "henry": "H",
    "siemens": "S",
    "coulomb": "C",
    "tesla": "T",
    "hertz": "Hz",
    "litre": "L",
    "radian": "rad",
    "lux": "lx",
    "degreecelsius": "°C",
    "degree": "°",
    "minute": "min",
    "hour": "h",
    "decibel": "dB",
    "percent": "%",
    "ppm": "ppm",
    "one": "1",
}
# A unit that is a power of ten times another.
_MULTIPLES = {"bar": ("Pa", 5), "%": ("1", -2), "ppm": ("1", -6)}
# Certificates may spell a derived unit in base units.
_DERIVED = {
    frozenset({("kg", 1), ("m", -1), ("s", -2)}): "Pa",
    frozenset({("kg", 1), ("m", 1), ("s", -2)}): "N",
    frozenset({("kg", 1), ("m", 2), ("s", -3), ("A", -1)}): "V",
    frozenset({("kg", 1), ("m", 2), ("s", -3), ("A", -2)}): "Ω",
}
_PART = re.compile(
    rf"(\\per)?(?:\\({'|'.join(_PREFIXES)}))?\\(kilogram|{'|'.join(_SYMBOLS)})\b"
    r"(?:\\tothe\{([+-]?\d{1,2})\})?"
)
_ICE_POINT = Decimal("273.15")


def symbol_of(dsi: str) -> str:
    r"""Write a D-SI unit with symbols. One that is not understood stays as it is.

    >>> symbol_of(r"\milli\gram"), symbol_of(r"\metre\second\tothe{-1}")
    ('mg', 'm/s')
    """
    if len(dsi) > 200 or _PART.sub("", dsi):
        return dsi.removeprefix("|")[:200]
    parts = [
        (
            (_PREFIXES[prefix][0] if prefix else "") + _SYMBOLS.get(name, "kg"),
            int(power or 1) * (-1 if per else 1),
        )
        for per, prefix, name, power in _PART.findall(dsi)
    ]
    spelt = "".join(
        ("·" if power > 0 else "/") + symbol + (f"^{abs(power)}" if abs(power) != 1 else "")
        for symbol, power in parts
    )
    return _DERIVED.get(frozenset(parts)) or spelt.removeprefix("·")


def _base_and_power(unit: str) -> tuple[str, int]:
    unit = unit.strip().replace("μ", "µ")
    if unit.startswith("%"):
        unit = "%"
    for prefix, power in [("", 0), ("u", -6), *_PREFIXES.values()]:
        if unit.startswith(prefix) and (symbol := unit.removeprefix(prefix)) in _SYMBOLS.values():
            base, own = _MULTIPLES.get(symbol, (symbol, 0))
            return base, power + own
    return unit, 0


def convert(x: Decimal, unit: str, to: str, difference: bool = False) -> Decimal | None:
    """Convert with every digit kept, or give None. A `difference` is the same in K and °C.

    >>> convert(Decimal("0.006"), "1", "%RH"), convert(Decimal("306"), "K", "°C")
    (Decimal('0.6'), Decimal('32.85'))
    """
    if not to or unit == to:
        return x
    (base, power), (wanted, wanted_power) = _base_and_power(unit), _base_and_power(to)
    if {base, wanted} == {"K", "°C"}:
        offset = 0 if difference else _ICE_POINT if base == "°C" else -_ICE_POINT
        with localcontext(prec=100):
            x = shifted(x, -power)
            return shifted(x + offset if offset else x, wanted_power)
    if base == wanted:
        return shifted(x, wanted_power - power)
    return x if same_unit(unit, to) else None
