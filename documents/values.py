"""Numbers, units, dates and ticks, as people type them."""

import re
import unicodedata
from contextlib import suppress
from datetime import date
from decimal import Decimal
from functools import lru_cache
from typing import Literal

from documents.i18n import gettext as _

# Squares and ratios of such numbers stay far inside the range of a float.
MAX_EXPONENT = 30
MAX_DIGITS = 30
YEARS = range(1950, 2101)

DateOrder = Literal["day-first", "month-first"]


class BadValue(ValueError):
    """The text cannot be read. The message is written for the user."""


class AmbiguousNumber(BadValue):
    """A mark that can be a decimal mark or a thousands separator. `readings` are in that order."""

    def __init__(self, text: str, readings: list[Decimal]) -> None:
        super().__init__(
            _("%(text)s can be the decimal number %(small)s or the whole number %(large)s.")
            % {"text": quoted(text), "small": readings[0], "large": readings[1]}
        )
        self.readings = readings


class AmbiguousDate(BadValue):
    def __init__(self, text: str, readings: list[date]) -> None:
        dates = _(" or ").join(map(spelt_date, readings))
        super().__init__(_("%(text)s can be %(dates)s.") % {"text": quoted(text), "dates": dates})
        self.readings = readings


def quoted(text: str) -> str:
    """Quote a user's text in a message, on one short line."""
    line = " ".join(text[:200].split())
    return f"“{line}”" if len(line) <= 60 else f"“{line[:59]}…”"


def folded(text: str) -> str:
    """Reduce a label to its letters and digits, so that case, accents and hyphens do not count.

    >>> folded("Mät-\\nosäkerhet:")
    'matosakerhet'
    """
    return "".join(filter(str.isalnum, unicodedata.normalize("NFKD", text.casefold())))


_SIGNS = str.maketrans("−–—‐‑‒’", "------'", "\u200b\u200e\u200f\u2060\ufeff\xad")


def _tidied(text: str) -> str:
    if text.isascii():
        return " ".join(text.split())
    # Mark powers first: normalising alone would turn 10² into 102.
    text = re.sub("[⁺⁻⁰¹²³⁴-⁹]+", r"^\g<0>", text)
    return " ".join(unicodedata.normalize("NFKC", text).translate(_SIGNS).split())


def unit_key(unit: str) -> str:
    """Reduce a unit to what its spellings have in common."""
    key = re.sub(r"[\s.·*^]", "", _tidied(unit[:200].replace("º", "°")))
    key = key.replace("μ", "u").replace("Ω", "ohm")
    if re.fullmatch(r"%(rh|rf|hr|ur|rv)|(rh|rf|hr)%", key, re.IGNORECASE):
        return "%rh"
    if key.casefold() in ("c", "degc", "oc"):
        return "°c"
    # Case matters only where it tells milli from mega, or pico from peta.
    return key[:1] + key[1:].casefold() if key[:1] in "mMpP" else key.casefold()


def same_unit(stated: str, expected: str) -> bool:
    """Tell whether two spellings name one unit. A bare % stands for any kind of per cent.

    >>> same_unit("% r.h.", "%RH"), same_unit("um", "µm"), same_unit("MPa", "mPa")
    (True, True, False)
    """
    one, other = unit_key(stated), unit_key(expected)
    return one == other or ("%" in (one, other) and one[:1] == other[:1])


_NUMBER = re.compile(
    r"(?:(?P<sign>±|\+/?-|[+-]) ?)?"
    r"(?P<digits>[.,]?[0-9](?:[0-9]|[.,' ](?=[0-9]))*[.,]?)"
    r"(?:[eE](?P<e>[+-]?[0-9]+)| ?[x×*·⋅] ?10 ?\^ ?(?P<power>[+-]?[0-9]+))?"
    r" ?(?P<unit>.*)"
)
_COULD_BE_THOUSANDS = re.compile(r"[1-9][0-9]{0,2}[.,][0-9]{3}")
_WHOLE = re.compile(r"[0-9]*|[1-9][0-9]{0,2}([.,' ])[0-9]{3}(\1[0-9]{3})*")
_FRACTION = re.compile(r"[0-9]*|([0-9]{3} )+[0-9]{1,4}")


def _match_number(text: str) -> re.Match[str] | None:
    return _NUMBER.fullmatch(_tidied(text)) if len(text) <= 200 else None


def _mark_in(digits: str) -> str:
    """Find the last mark, unless it is repeated and so separates thousands."""
    marks = [each for each in digits if each in ".,"]
    return marks[-1] if marks and marks.count(marks[-1]) == 1 else ""


def starts_with_number(text: str) -> bool:
    return _match_number(text) is not None


def unit_in(text: str) -> str:
    """Give what follows a number.

    >>> unit_in("50 % RH")
    '% RH'
    """
    match = _match_number(text)
    return match["unit"] if match else ""


def decimal_mark_of(text: str) -> str | None:
    """Tell which decimal mark a number proves its writer to use, if any.

    >>> decimal_mark_of("0,52"), decimal_mark_of("1,234")
    (',', None)
    """
    match = _match_number(text)
    if not match or _COULD_BE_THOUSANDS.fullmatch(match["digits"]):
        return None
    return _mark_in(match["digits"]) or None


def _not_a_number(text: str) -> BadValue:
    return BadValue(_("%(text)s is not a number.") % {"text": quoted(text)})


def _check_unit(text: str, stated: str, unit: str) -> None:
    if not stated or (unit and same_unit(stated, unit)):
        return
    if not re.fullmatch(r"(?![eE]$)[%‰°\w]\D*\d?", stated) or stated[0].isdigit():
        raise _not_a_number(text)
    if unit:
        message = _("%(text)s is not a number in %(unit)s. Give the number alone, in that unit.")
    else:
        message = _("%(text)s is not a plain number. Give the number alone.")
    raise BadValue(message % {"text": quoted(text), "unit": unit})


def _within_limits(text: str, digits: str, exponent: str) -> Decimal:
    number = Decimal(f"{digits}e{exponent}") if len(exponent) <= 5 else None
    if number is None or not -MAX_EXPONENT <= number.adjusted() < MAX_EXPONENT:
        raise BadValue(
            _("%(text)s is out of range. Its size must be between 1e-%(limit)s and 1e%(limit)s.")
            % {"text": quoted(text), "limit": MAX_EXPONENT}
        )
    if len(number.as_tuple().digits) > MAX_DIGITS:
        raise BadValue(
            _("%(text)s has more than %(limit)s digits.")
            % {"text": quoted(text), "limit": MAX_DIGITS}
        )
    return number if number else number.copy_abs()


def parse_number(text: str, *, unit: str = "", decimal_mark: str | None = None) -> Decimal:
    """Read a number, keeping its digits. It may be followed by `unit` and by nothing else.

    A lone mark before three digits is a decimal mark only if it is `decimal_mark` (by default
    the point). It is never taken for a thousands separator unasked.

    >>> parse_number("±0,20 % RH", unit="%RH"), parse_number("−2.5×10⁻⁷")
    (Decimal('0.20'), Decimal('-2.5E-7'))
    """
    if not text.strip():
        raise BadValue(_("A number is needed here."))
    match = _match_number(text)
    if not match:
        raise _not_a_number(text)
    _check_unit(text, match["unit"], unit)
    digits, exponent = match["digits"], match["e"] or match["power"]
    mark = _mark_in(digits)
    whole, fraction = digits.split(mark) if mark else (digits, "")
    if not (_WHOLE.fullmatch(whole) and _FRACTION.fullmatch(fraction)):
        raise _not_a_number(text)
    sign = "-" if match["sign"] == "-" else ""
    plain = sign + re.sub("[.,' ]", "", whole) + "." + fraction.replace(" ", "")
    number = _within_limits(text, plain, exponent or "0")
    if not exponent and mark != (decimal_mark or ".") and _COULD_BE_THOUSANDS.fullmatch(digits):
        raise AmbiguousNumber(text, [number, Decimal(sign + whole + fraction)])
    return number


def implausible_coverage() -> str:
    return _("A coverage probability lies between 50 % and 100 %, and is usually 95 %.")


def parse_typed_number(text: str, unit: str = "") -> Decimal:
    """Read a field on a page, where a lone comma or point is always the decimal mark.

    >>> parse_typed_number("1,234")
    Decimal('1.234')
    """
    try:
        return parse_number(text, unit=unit)
    except AmbiguousNumber as error:
        return error.readings[0]


# English, the Scandinavian languages, German, Dutch, French, Spanish, Italian and Portuguese.
_MONTHS = [
    "january januari januar janner janvier enero gennaio janeiro",
    "february februari februar fevrier febrero febbraio fevereiro",
    "march mars marts marz mrz maart mrt marzo marco",
    "april avril abril aprile",
    "may maj mai mei mayo maggio maio",
    "june juni juin junio giugno junho",
    "july juli juillet julio luglio julho",
    "august augusti augustus aout agosto",
    "september septembre septiembre settembre setembro",
    "october oktober octobre octubre ottobre outubro",
    "november novembre noviembre novembro",
    "december desember dezember decembre diciembre dicembre dezembro",
]
_TIME = re.compile(
    r"(T|,? )\d{1,2}:\d\d(:\d\d([.,]\d+)?)? ?([ap]m)? ?(Z|UTC|[+-]\d\d:?\d\d)?$", re.IGNORECASE
)


def spelt_date(day: date) -> str:
    return f"{day.day} {day:%B %Y}"


def _month_named(word: str) -> str:
    months = [
        str(number)
        for number, names in enumerate(_MONTHS, 1)
        if len(word) >= 3 and any(name.startswith(word) for name in names.split())
    ]
    return months[0] if len(months) == 1 else "0"


def _orders(text: str) -> dict[str, tuple[str, str, str]]:
    """List each way to take the text as (year, month, day)."""
    if re.fullmatch(r"\d{8}", text):
        return {"year-first": (text[:4], text[4:6], text[6:])}
    text = re.sub(r"(?<=\d)(st|nd|rd|th|er)\b|\b(of|de|den)\b|[年月日]", " ", text.casefold())
    parts = [folded(part) for part in re.findall(r"\d+|[^\W\d_]+", text)]
    if len(parts) != 3:
        return {}
    a, b, c = parts
    if a.isalpha():
        return {"named": (c, _month_named(a), b)}
    if b.isalpha():
        return {"named": (a, _month_named(b), c) if len(a) == 4 else (c, _month_named(b), a)}
    if len(a) == 4:
        return {"year-first": (a, b, c)}
    if "." in text:  # nobody puts the month first between full stops
        # 24.09.10 may begin with its year, but 09.10.24 is hardly from 2009.
        may_be_year = len(a) == len(c) == 2 and (a + c).isdecimal() and int(a) > int(c) - 5
        return {"day-first": (c, b, a)} | ({"year-first": (a, b, c)} if may_be_year else {})
    return {"day-first": (c, b, a), "month-first": (c, a, b), "year-first": (a, b, c)}


def date_readings(text: str) -> dict[str, date]:
    """Give each date that a text can mean, by the order of its parts."""
    readings = {}
    for order, (year, month, day) in _orders(_TIME.sub("", _tidied(text[:200]))).items():
        with suppress(ValueError, OverflowError):
            full_year = int(year) + (2000 if len(year) == 2 else 0)
            if full_year in YEARS and len(day) <= 2:
                readings[order] = date(full_year, int(month), int(day))
    return readings


def date_order_of(text: str) -> DateOrder | None:
    """Tell which order a date such as 31/01/2024 proves its writer to use, if any."""
    orders = list(date_readings(text))
    if orders == ["day-first"] and not re.search(r"\.\s*\d{4}", text):
        return "day-first"
    return "month-first" if orders == ["month-first"] else None


def parse_date(text: str, *, order: str | None = None) -> date:
    """Read a date. One such as 03/04/2025 needs `order`, or raises AmbiguousDate.

    >>> parse_date("10 Sep 2024"), parse_date("13/04/2025")
    (datetime.date(2024, 9, 10), datetime.date(2025, 4, 13))
    """
    readings = date_readings(text)
    if order and order in readings:
        return readings[order]
    days = list(dict.fromkeys(readings.values()))
    if len(days) > 1:
        raise AmbiguousDate(text, days)
    if not days:
        raise BadValue(
            _("%(text)s is not a date. Write it as year-month-day, such as 2025-04-30.")
            % {"text": quoted(text)}
        )
    return days[0]


_TICKED = re.compile(
    "true|sant|sann|sand|wahr|waar|vrai|vero|verdadero|verdadeiro|tosi|prawda|pravda|igaz|истина"
    "|yes|y|ja|j|oui|s[iíì]|sim|kyllä|tak|ano|igen|да|x|1|[×✓✔✗✘☑☒✅√]"
)
_UNTICKED = re.compile(
    "false|falskt?|usann|falsch|onwaar|faux|falso|epätosi|fałsz|nepravda|hamis|ложь"
    "|no|n|nej|nei|nein|nee|non|não|ei|nie|ne|nem|нет|0|[☐□]"
)
_LEFT_OUT = re.compile(
    r"-*|/|n[./]? ?[am]\.?|none|not (measured|applicable|reported|calibrated|done)|left out"
    r"|ej (mätt|uppmätt)|nicht gemessen|entfällt|non mesuré"
    r"|no medido|não medido|non misurato|niet gemeten"
)


@lru_cache(maxsize=64)
def is_left_out(text: str) -> bool:
    """Tell whether a cell is empty or says that there is no result, as "n/a" and "-" do."""
    return len(text) <= 200 and bool(_LEFT_OUT.fullmatch(_tidied(text).casefold()))


def parse_tick(text: str) -> bool:
    """Read a tick box or a yes or no. An empty box is not ticked.

    >>> parse_tick("SANT"), parse_tick("x"), parse_tick("nein"), parse_tick("")
    (True, True, False, False)
    """
    word = _tidied(text[:200]).casefold().strip("[]()!. \ufe0f")
    if _TICKED.fullmatch(word):
        return True
    if _UNTICKED.fullmatch(word) or is_left_out(word):
        return False
    raise BadValue(_("%(text)s is neither yes nor no.") % {"text": quoted(text)})
