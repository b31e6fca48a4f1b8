"""From the float that a spreadsheet stores to the decimal or date that its author meant."""

import math
import re
from datetime import date, timedelta
from decimal import Decimal
from functools import lru_cache
from typing import NamedTuple

from documents.notation import shifted, typed
from documents.tables.book import Kind

_LITERALS = re.compile(r'"[^"]*"|[\\_*].|\[[^\]]*\]|general', re.IGNORECASE)


class NumberFormat(NamedTuple):
    places: int = 0  # decimals that are shown even when they are zero
    scientific: bool = False
    percent: bool = False
    is_date: bool = False
    adds_minus: bool = False
    censoring: str = ""  # a < or > that is shown before the number


@lru_cache(maxsize=256)
def number_format(code: str) -> NumberFormat:
    bare = _LITERALS.sub("", code[:255]).split(";")[0].lower()
    zeros = re.search(r"\.(0{1,30})", bare)
    shown = re.sub(r'[_*].|\[[^\]<>=]*\]|["\\ ]', "", code[:255])
    return NumberFormat(
        adds_minus=bool(re.match("[-−–]([0#?]|general)", shown, re.IGNORECASE)),
        censoring=shown[0] if re.match("[<>≤≥]=?([0#?]|general)", shown, re.IGNORECASE) else "",
        places=len(zeros[1]) if zeros else 0,
        scientific="e+" in bare or "e-" in bare,
        percent="%" in bare,
        is_date=bool(re.search("[dmyhs]", bare)) and not re.search("[0#]", bare.split("s")[0]),
    )


def without_noise(x: float, formula: bool = False) -> Decimal:
    """Drop the digits that binary arithmetic added.

    A difference such as 30.99 − 30 loses leading digits, so its noise reaches well into the 15
    digits that a spreadsheet keeps. It shows as a long run of nines or zeros.

    >>> without_noise(0.989999999999998), without_noise(10000000.000012)
    (Decimal('0.99'), Decimal('10000000.000012'))
    """
    short = f"{x:.12g}"
    if float(short) == x:
        return Decimal(short)
    if formula or float(f"{x:.14g}") != x:
        for digits in range(1, 7):
            rounded = f"{x:.{digits}g}"
            # A reading may truly lie parts in 10¹² from a round nominal value.
            tolerance = 1e-13 if digits == 1 and abs(x) > 0.5 else 1e-9
            if math.isclose(float(rounded), x, rel_tol=tolerance):
                return Decimal(f"{float(rounded):.15g}")
    return Decimal(f"{x:.15g}")


def as_shown(x: float, form: NumberFormat, formula: bool = False) -> str:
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


def stored_cell(x: float, form: NumberFormat, formula: bool, from_1904: bool) -> tuple[str, Kind]:
    if not math.isfinite(x):
        return "#NUM!", "error"
    if not form.is_date:
        text = form.censoring + as_shown(x, form, formula)
        return text, "masked" if form.adds_minus and x else "number"
    try:
        start = date(1904, 1, 1) if from_1904 else date(1899, 12, 30)
        return (start + timedelta(days=math.floor(x + 1e-8))).isoformat(), "date"
    except OverflowError:
        return "#####", "error"
