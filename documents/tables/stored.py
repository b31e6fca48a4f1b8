"""From the float that a spreadsheet stores to the decimal or date that its author meant."""

import math
import re
from datetime import date, timedelta
from decimal import Decimal
from functools import lru_cache
from itertools import takewhile
from typing import NamedTuple

from documents.notation import shifted, typed
from documents.tables.book import Kind
from documents.tables.noise import without_noise

_LITERALS = re.compile(r'"[^"]*"|[\\_*].|\[[^\]]*\]|general', re.IGNORECASE)
_TOKEN = re.compile(r'"[^"]*"|[\\_*].|\[[^\]]*\]|general|.', re.IGNORECASE)


class NumberFormat(NamedTuple):
    places: int = 0  # decimals that are shown even when they are zero
    scientific: bool = False
    percent: bool = False
    is_date: bool = False
    adds_minus: bool = False
    censoring: str = ""  # a < or > that is shown before the number
    scale: int = 0  # the power of ten that the number is shown divided by
    unit: str = ""  # shown after the number


def unit_shown(suffix: str) -> str:
    """Keep the text after a number if it can be a unit, unlike a bracket or a currency's sign."""
    suffix = " ".join(suffix.split())
    return suffix if re.match(r"[(\[]?(?:[^\W\d_]|[%‰°′″×]|/\D)", suffix) else ""


def _after_digits(code: str) -> tuple[int, str]:
    """Give the scale and the unit that follow the digits of a format's first section."""
    tokens = [*takewhile(lambda token: token != ";", _TOKEN.findall(code))]
    digits = [i for i, token in enumerate(tokens) if token.lower() in ("0", "#", "?", "general")]
    if not digits:
        return 0, ""
    # Each comma that ends the digits, or their whole part, divides by a thousand.
    commas = re.findall(r"(?<=[0#?]),+(?![0#?,])", _LITERALS.sub("", "".join(tokens)))
    shown = [
        token[1:] if token[0] == "\\" else token.strip('"')
        for token in tokens[digits[-1] + 1 :]
        if token[0] not in "_*[,%" and token != "."
    ]
    return 3 * len("".join(commas)), unit_shown("".join(shown))


@lru_cache(maxsize=256)
def number_format(code: str) -> NumberFormat:
    bare = _LITERALS.sub("", code[:255]).split(";")[0].lower()
    zeros = re.search(r"\.(0{1,30})", bare)
    shown = re.sub(r'[_*].|\[[^\]<>=]*\]|["\\ ]', "", code[:255])
    scale, unit = _after_digits(code[:255])
    return NumberFormat(
        scale=scale,
        unit=unit,
        adds_minus=bool(re.match("[-−–]([0#?]|general)", shown, re.IGNORECASE)),
        censoring=shown[0] if re.match("[<>≤≥]=?([0#?]|general)", shown, re.IGNORECASE) else "",
        places=len(zeros[1]) if zeros else 0,
        scientific="e+" in bare or "e-" in bare,
        percent="%" in bare,
        is_date=bool(re.search("[dmyhs]", bare)) and not re.search("[0#]", bare.split("s")[0]),
    )


def as_shown(x: float, form: NumberFormat, formula: bool | str = False) -> str:
    """Write a number with the trailing zeros that its format shows, and the digits it hides.

    >>> as_shown(0.2, number_format("0.00")), as_shown(0.0125, number_format("0.0%"))
    ('0.20', '1.25%')
    """
    short = f"{x + 0.0:.12g}"
    if not (form.percent or form.scientific or "e" in short) and float(short) == x:
        # Nearly every cell ends here, several times quicker than through Decimal.
        whole, _point, decimals = short.partition(".")
        return f"{whole}.{decimals.ljust(form.places, '0')}".removesuffix(".")
    number = without_noise(x, formula)
    if form.percent:
        number = shifted(number, -2) if number else number
    sign, digits, exponent = number.as_tuple()
    zeros = form.places + (1 - len(digits) if form.scientific else int(exponent))
    if zeros > 0 and number.adjusted() < 15:
        number = Decimal((sign, digits + (0,) * zeros, int(exponent) - zeros))
    return typed(number) + "%" * form.percent


def stored_cell(
    x: float, form: NumberFormat, formula: bool | str, from_1904: bool
) -> tuple[str, Kind]:
    if not math.isfinite(x):
        return "#NUM!", "error"
    if not form.is_date:
        # A scaled number is written as it is stored, with the digits that its format shows.
        digits = as_shown(x, form._replace(places=max(form.places - form.scale, 0)), formula)
        text = f"{form.censoring}{digits} {form.unit}".rstrip()
        if form.adds_minus and x:
            return text, "masked"
        return text, "scaled" if form.scale and x else "number"
    try:
        start = date(1904, 1, 1) if from_1904 else date(1899, 12, 30)
        return (start + timedelta(days=math.floor(x + 1e-8))).isoformat(), "date"
    except OverflowError:
        return "#####", "error"
