"""Read one value of a budget file, or refuse it with its place."""

import re
from decimal import Decimal
from typing import Any

from documents.i18n import gettext as _
from documents.notation import typed
from documents.problems import Refused
from documents.values import parse_number
from metrology.propagation.formula import NAME

MAX_OBSERVATIONS, MAX_CORRELATIONS, MAX_ROWS = 10_000, 500, 200
SHORT, LINE, LONG = 60, 200, 10_000  # characters

PLAIN_NUMBER = re.compile(r"[+-]?([0-9]{1,40}(\.[0-9]{0,40})?|\.[0-9]{1,40})([eE][+-]?[0-9]{1,3})?")
_UNSTORABLE = re.compile("[\x00\ud800-\udfff]")


def number(text: str) -> Decimal:
    """Unlike a measured result, an input may be as small as Planck's constant."""
    if PLAIN_NUMBER.fullmatch(plain := text.strip().replace("−", "-")):
        if not -100 < (found := Decimal(plain)).adjusted() < 100:
            raise ValueError(_("A number's size must be between 1e-99 and 1e99."))
        return found
    if text.count(",") + text.count(".") > 1:
        raise ValueError(_("“%(text)s” is not one number.") % {"text": text})
    return parse_number(text)


def wrong(place: str, message: str) -> Refused:
    return Refused(f"{place}: {message}")


def read_text(value: Any, place: str, most: int = SHORT) -> str:
    if value is None:
        return ""
    if not isinstance(value, str) or _UNSTORABLE.search(value):
        raise wrong(place, _("Plain text is needed here."))
    if len(value) > most:
        raise wrong(place, _("This has more than %(most)d characters.") % {"most": most})
    return value


def read_digits(value: Any, place: str) -> str:
    if isinstance(value, bool | list | dict):
        raise wrong(place, _("A number is needed here."))
    if isinstance(value, Decimal) and value.is_finite() and abs(value.adjusted()) < 100:
        value = typed(value)
    return read_text(None if value is None else str(value).strip(), place, LINE)


def read_list(value: Any, place: str, most: int) -> list[Any]:
    if not isinstance(value, list | None):
        raise wrong(place, _("A list is needed here, in square brackets."))
    if len(value or []) > most:
        raise wrong(place, _("This has more than %(most)d entries.") % {"most": most})
    return value or []


def read_object(value: Any, place: str, keys: tuple[str, ...] = ()) -> dict[str, Any]:
    """An object with the given keys, or else one whose keys are names of quantities."""
    if not isinstance(value, dict | None):
        raise wrong(place, _("An object is needed here, in braces."))
    for key in read_list(list(value or {}), place, MAX_ROWS):
        if keys and key not in keys:
            message = _("“%(key)s” is not known here. Known: %(keys)s.")
            raise wrong(place, message % {"key": read_text(key, place), "keys": ", ".join(keys)})
        if not NAME.fullmatch(read_text(key, place)):
            raise wrong(place, _("“%(key)s” cannot be a quantity's name.") % {"key": key})
    return {key: each for key, each in (value or {}).items() if not keys or each is not None}


def read_flag(value: Any, place: str) -> bool | None:
    if not isinstance(value, bool | None):
        raise wrong(place, _("true or false is needed here."))
    return value
