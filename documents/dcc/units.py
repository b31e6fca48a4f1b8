"""Write D-SI units as people do."""

import re
from decimal import Decimal

from documents.units import conversion, is_known, is_share

_PREFIXES = {
    "tera": "T",
    "giga": "G",
    "mega": "M",
    "kilo": "k",
    "hecto": "h",
    "deci": "d",
    "centi": "c",
    "milli": "m",
    "micro": "µ",
    "nano": "n",
    "pico": "p",
    "femto": "f",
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


def symbol_of(dsi: str) -> str:
    r"""Write a D-SI unit with symbols. One that is not understood stays as it is.

    >>> symbol_of(r"\milli\gram"), symbol_of(r"\metre\second\tothe{-1}")
    ('mg', 'm/s')
    """
    if len(dsi) > 200 or _PART.sub("", dsi):
        return dsi.removeprefix("|")[:200]
    parts = [
        (
            (_PREFIXES[prefix] if prefix else "") + _SYMBOLS.get(name, "kg"),
            int(power or 1) * (-1 if per else 1),
        )
        for per, prefix, name, power in _PART.findall(dsi)
    ]
    spelt = "".join(
        ("·" if power > 0 else "/") + symbol + (f"^{abs(power)}" if abs(power) != 1 else "")
        for symbol, power in parts
    )
    return _DERIVED.get(frozenset(parts)) or spelt.removeprefix("·")


def convert(x: Decimal, unit: str, to: str, difference: bool = False) -> Decimal | None:
    """Convert a certificate's figure, or give None. A `difference` is the same in K and °C.

    >>> convert(Decimal("0.006"), "1", "%RH"), convert(Decimal("306"), "K", "°C")
    (Decimal('0.6'), Decimal('32.85'))
    """
    if not to or unit == to:
        return x
    # D-SI has no %RH: a humidity is a plain number or a per cent.
    if is_share(unit) and to.startswith("%") and not is_known(to):
        to = "%"
    found = conversion(unit, to, difference=difference)
    return found(x) if found else None
