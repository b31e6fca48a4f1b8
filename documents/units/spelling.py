"""Read a unit's symbols, powers and factors. This needs no Pint."""

import re
import unicodedata
from collections import Counter
from functools import lru_cache
from typing import NamedTuple

from documents.units.symbols import ALIASES, SHARES, SYMBOLS

MAX_LENGTH = 60
_SCALES = {"kelvin": "K", "degree_Celsius": "°C", "degree_Fahrenheit": "°F"}
_RAISED = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")
_DEGREES = re.compile(r"(?:° ?|(?<![a-z])deg(?:rees?)?[ ._]?|^o)([CF])\b", re.IGNORECASE)
_TEN = r"(?:[x×] ?)?(?:10 ?\^ ?(?P<ten>[+-]?\d\d?)|(?:10(?=-)|1?[eE])(?P<e>[+-]\d\d?))"
_FACTOR = re.compile(
    rf"(?:{_TEN}|1(?P<zeros>0{{1,3}})(?= ?[^\W\d])"
    r"|(?P<symbol>[^\W\d_]+|m?°[CF]?|[%‰]|[′']+|1(?!\d))(?:\^?(?P<power>[+-]?[1-4]))?(?!\d))"
    r" ?[·⋅*.]? ?"
)


class Unit(NamedTuple):
    """A power of ten times Pint's units, of which those above and below the line are kept."""

    exponent: int
    parts: tuple[tuple[str, int], ...]

    @property
    def net(self) -> dict[str, int]:
        powers = Counter[str]()
        for name, power in self.parts:
            powers[name] += power
        return {name: power for name, power in powers.items() if power}

    @property
    def scale(self) -> str:
        """Give K, °C or °F for a temperature that stands alone."""
        is_alone = len(self.parts) == 1 and self.parts[0][1] == 1
        return _SCALES.get(self.parts[0][0], "") if is_alone else ""


def _tidied(text: str) -> str:
    # Mark powers first: normalising alone would turn 10² into 102, and º into o.
    text = re.sub("[⁺⁻⁰¹²³⁴-⁹]+", r"^\g<0>", re.sub("[º˚]", "°", text))
    text = " ".join(unicodedata.normalize("NFKC", text).replace("−", "-").split())
    text = _DEGREES.sub(lambda found: "°" + found[1].upper(), text.replace("**", "^"))
    if text[:1] + text[-1:] in ("()", "[]"):
        text = text[1:-1].strip()
    return ALIASES.get(re.sub(r"[()]|(?<=%) | (?=%)", "", text), text)


def _product(text: str, is_divisor: bool) -> Unit | None:
    is_bracketed = text[:1] + text[-1:] == "()"
    text = text[1:-1].strip() if is_bracketed else text
    exponent, parts, at = 0, list[tuple[str, int]](), 0
    while at < len(text):
        if not (found := _FACTOR.match(text, at)):
            return None
        at, symbol, power = found.end(), found["symbol"], int(found["power"] or 1)
        # "100 g" is a unit under the line. Above it, as in "Error (10 V)", it is a range.
        if found["zeros"] and not is_divisor:
            return None
        if not symbol:
            exponent += int(found["ten"] or found["e"] or len(found["zeros"]))
        elif symbol in SHARES and not found["power"] and not parts:
            exponent += SHARES[symbol]
            # In "% K" or "ppm S", what follows says what was measured.
            if at < len(text) and not re.search(r"-\d$", text):
                return None
        elif symbol in SYMBOLS:
            name, own = SYMBOLS[symbol]
            exponent += own * power
            parts.append((name, power))
        else:
            return None
    # J/kg·K can be read in two ways.
    if not text or (is_divisor and len(parts) > 1 and not is_bracketed):
        return None
    return Unit(exponent, tuple(parts))


@lru_cache(maxsize=1024)
def _parsed(text: str) -> Unit | None:
    exponent, parts = 0, list[tuple[str, int]]()
    text = _tidied(text)
    for place, piece in enumerate(("1" + text if text[:1] == "/" else text).split("/")):
        if (unit := _product(piece.strip(), place > 0)) is None:
            return None
        sign = -1 if place else 1
        exponent += sign * unit.exponent
        parts += [(name, sign * power) for name, power in unit.parts]
    return Unit(exponent, tuple(parts)) if len(parts) <= 8 and abs(exponent) <= 60 else None


def parse(text: str) -> Unit | None:
    """Give None for a unit that is not known.

    >>> parse("mg kg⁻¹")
    Unit(exponent=-6, parts=(('gram', 1), ('gram', -1)))
    """
    return _parsed(text) if len(text) <= MAX_LENGTH else None


def as_written(unit: str) -> str:
    """Give back the µ and the raised powers that reading a number's cell takes from its unit.

    >>> as_written("μg/m^3")
    'µg/m³'
    """
    raised = re.sub(r"\^(-?\d+)", lambda found: found[1].translate(_RAISED), unit)
    return raised.replace("μ", "µ")


def is_known(unit: str) -> bool:
    """Tell whether a unit can be converted to others.

    >>> is_known("kOhm"), is_known("%RH"), is_known("ppt")
    (True, False, False)
    """
    return parse(unit) is not None


def is_share(unit: str) -> bool:
    """Tell a part of anything, such as %, ppm or 10⁻⁶, from other units."""
    parsed = parse(unit)
    return parsed is not None and not parsed.parts


def is_ratio(unit: str) -> bool:
    """Tell whether a unit is a share, or a unit over itself, as µV/V and mg/kg are."""
    parsed = parse(unit)
    return parsed is not None and not parsed.net


def temperature_scale(unit: str) -> str:
    """Give K, °C or °F if the unit is a temperature's, with or without a prefix, and else "".

    >>> temperature_scale("mK"), temperature_scale("deg C"), temperature_scale("K/min")
    ('K', '°C', '')
    """
    parsed = parse(unit)
    return parsed.scale if parsed else ""
