"""Read typed observations, in which a space may part two numbers or group one number's digits."""

import re
from collections.abc import Sequence
from itertools import chain

from budgets.general.file import number
from documents.i18n import gettext as _
from documents.values import quoted

_DOUBT = " (?)"  # keeps an entry unreadable until someone has looked at it
_THOUSANDS = re.compile(r"[+−-]?[1-9][0-9]{0,2}( [0-9]{3})+([.,][0-9]*)?")
_DECIMALS = re.compile(r"[+−-]?[0-9]+( [0-9]{3})*[.,]([0-9]{3} )+[0-9]{1,4}")
_MOST_GROUPS = 10


def _grouped(words: Sequence[str]) -> list[str]:
    """Join each run of words that can be one number with its digits in threes."""
    found: list[str] = []
    for word in words:
        joined = f"{found[-1]} {word}" if found else ""
        is_one = _THOUSANDS.fullmatch(joined) or _DECIMALS.fullmatch(joined)
        if is_one and joined.count(" ") < _MOST_GROUPS:
            found[-1] = joined
        else:
            found.append(word)
    return found


def _are_alike(texts: Sequence[str]) -> bool:
    """Tell whether these could be repeated observations of one quantity: within a factor of 2."""
    try:
        values = [number(text.replace(" ", "").replace(",", ".")) for text in texts]
    except ValueError:
        return False
    return len(values) > 1 and max(values) - min(values) <= max(map(abs, values)) / 2


def split_observations(text: str) -> list[str]:
    """Part observations, and mark those whose spaces can be taken either way.

    >>> split_observations("1 000.12; 1 000.15"), split_observations("998 999 1000")
    (['1000.12', '1000.15'], ['998', '999', '1000'])
    >>> split_observations("100 101; 102 103")
    ['100 101 (?)', '102 103 (?)']
    """
    # A no-break space stays inside a number: spreadsheets group thousands with it.
    parts = re.split(r",?[\t\r\n;]|, ", text + "\n")
    entries = [words for part in parts if (words := re.findall("[^ ]+", part))]
    apart, grouped = [*chain(*entries)], [*chain(*map(_grouped, entries))]
    # Grouped decimals count only for a number that stands alone: see "9.999 10 10.001".
    is_likely = len(grouped) == len(entries) or not any(map(_DECIMALS.fullmatch, grouped))
    suits_grouped = is_likely and _are_alike(grouped)
    if apart == grouped or (_are_alike(apart) and not suits_grouped):
        return apart
    if suits_grouped and not _are_alike(apart):
        return [each.replace(" ", "") for each in grouped]
    return [each + _DOUBT if " " in each else each for each in grouped]


def split_cell(text: str) -> list[str]:
    """Part a table's cell, which may hold one number as well as several.

    >>> split_cell("101 325"), split_cell("101 150"), split_cell("1.5 1.6")
    (['101325'], ['101 150 (?)'], ['1.5', '1.6'])
    """
    if len(words := text.split()) == 1 or len(_grouped(words)) > 1:
        return split_observations(text)
    return [text + _DOUBT] if _are_alike(words) else ["".join(words)]


def observations_as_text(observations: Sequence[str]) -> str:
    """Write what `split_observations` reads back as the same numbers and the same doubts."""
    return "; ".join(
        each.removesuffix(_DOUBT) if each.endswith(_DOUBT) else each.replace(" ", "\xa0")
        for each in observations
    )


def doubt_about(observation: str) -> str:
    if not observation.endswith(_DOUBT):
        return ""
    return _(
        "Is %(text)s one number or several? Take the spaces out of a number, and put a semicolon "
        "or a new line between two."
    ) % {"text": quoted(observation.removesuffix(_DOUBT))}


def number_cut_apart(observations: Sequence[str]) -> str:
    """Find, in a stored series, the first number that seems to have been cut at its spaces."""
    grouped = _grouped(observations)
    if len(grouped) == len(observations) or _are_alike(observations) or not _are_alike(grouped):
        return ""
    return next(filter(_THOUSANDS.fullmatch, grouped), "")
