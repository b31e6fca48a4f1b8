"""The conditions of a point or measurand, such as a frequency, and when two are the same."""

import re
import unicodedata
from collections.abc import Iterable, Sequence
from decimal import Decimal
from functools import lru_cache

from msgspec import Struct

from documents.units import are_compatible, convert, is_known, same_quantity
from documents.values import BadValue, folded, parse_typed_number, unit_in

MAX_CONDITIONS = 6  # names in a round
MAX_NAME, MAX_VALUE = 40, 40  # characters

DIRECTIONS = {
    "rising": {"rising", "increasing", "ascending", "up", "upward", "upwards"}
    | {"stigande", "steigend"},
    "falling": {"falling", "decreasing", "descending", "down", "downward", "downwards"}
    | {"fallande", "fallend"},
}
_SIGNS = str.maketrans({"↑": "up", "↓": "down", "−": "-", "–": "-"})


class Condition(Struct, frozen=True):
    name: str
    value: str  # as the organiser wrote it: a number with its unit, or words


def in_words(conditions: Iterable[Condition]) -> str:
    return ", ".join(f"{each.name} {each.value}" for each in conditions)


def in_name(conditions: Sequence[Condition]) -> str:
    """Give what conditions add to a name.

    >>> "10 V" + in_name([Condition("Frequency", "1 kHz")])
    '10 V (Frequency 1 kHz)'
    """
    return f" ({in_words(conditions)})" if conditions else ""


def names_in(text: str) -> list[str]:
    """Split a list of names, as an organiser types it."""
    names = (" ".join(each.split()) for each in re.split(r"[;,\n]", text))
    return [name for name in names if name]


def distinct_names(names: Iterable[str]) -> list[str]:
    """Keep the first spelling of each name."""
    first: dict[str, str] = {}
    for name in names:
        first.setdefault(folded(name), name)
    return [*first.values()]


def direction_of(label: str) -> str:
    """Give "rising" or "falling" for a label that means one of them, and otherwise ""."""
    return next((name for name, words in DIRECTIONS.items() if folded(label) in words), "")


@lru_cache(maxsize=2048)
def quantity_in(text: str) -> tuple[Decimal, str] | None:
    try:
        return parse_typed_number(text, unit := unit_in(text)), unit
    except BadValue:
        return None


@lru_cache(maxsize=2048)
def _as_words(text: str) -> str:
    """Drop case, spaces and hyphens, but keep signs: a polarity may be just + or -."""
    text = unicodedata.normalize("NFKC", text).casefold().translate(_SIGNS)
    text = re.sub(r"(?<=\w)-(?=[^\W\d])|\s", "", text)
    return (text.isalpha() and direction_of(text)) or text


def same_value(one: str, other: str) -> bool:
    """Compare quantities by value, and anything else as words.

    >>> same_value("1 kHz", "1000 Hz"), same_value("1 mHz", "1 MHz"), same_value("4-wire", "4 Wire")
    (True, False, True)
    """
    x, y = quantity_in(one), quantity_in(other)
    if x and y and x[1] and y[1]:
        if same_quantity(*x, *y):
            return True
        if is_known(x[1]) and is_known(y[1]):
            return False
    elif x and y:
        return x == y
    return _as_words(one) == _as_words(other)


def same_conditions(one: Sequence[Condition], other: Sequence[Condition]) -> bool:
    values = {folded(each.name): each.value for each in other}
    return len(one) == len(other) and all(
        (name := folded(each.name)) in values and same_value(each.value, values[name])
        for each in one
    )


class Spellings:
    """Gives each value as it was first written, so that equal values become equal texts.

    >>> spellings = Spellings()
    >>> [spellings.first(each) for each in ("1 kHz", "1000 Hz", "1 MHz", "Up", "rising")]
    ['1 kHz', '1 kHz', '1 MHz', 'Up', 'Up']
    """

    def __init__(self) -> None:
        self._first: dict[object, str] = {}
        self._bases: dict[str, str] = {}  # for each unit, the first that it converts to

    def _key(self, text: str) -> object:
        if not (quantity := quantity_in(text)):
            return _as_words(text)
        number, unit = quantity
        if not (unit and is_known(unit)):
            return number, _as_words(unit)
        if unit not in self._bases:
            earlier = dict.fromkeys(self._bases.values())
            self._bases[unit] = next((u for u in earlier if are_compatible(unit, u)), unit)
        return convert(number, unit, self._bases[unit]), self._bases[unit]

    def first(self, text: str) -> str:
        first = self._first.setdefault(self._key(text), text)
        return first if same_value(first, text) else text
