"""What changed between two editions, in the words of the pages."""

import json
from collections.abc import Collection, Iterator, Mapping
from difflib import SequenceMatcher
from itertools import zip_longest
from typing import Any, NamedTuple

from django.utils.text import Truncator, capfirst
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy, ngettext

_LONGEST = 300
# Longer lists, such as a trace, are compared place by place, since aligning them is quadratic.
_MOST_ALIGNED = 600
_LABELS: dict[str, Any] = {"content": "", "format": None, "created_at": None}
_LABELS |= {"title": gettext_lazy("title"), "date": gettext_lazy("date")}


class Difference(NamedTuple):
    place: str
    before: str
    after: str


class _Comparison:
    """`key` is the stored key that a value stands under, and is empty under a user's own name."""

    def __init__(
        self, labels: Mapping[str, Any], choices: Mapping[str, Any], named: Collection[str]
    ) -> None:
        self.labels, self.choices, self.named = _LABELS | dict(labels), choices, named

    def parts(self, value: Mapping[str, Any], key: str) -> Iterator[tuple[str, str, str]]:
        """Give the name, the label and the key of each part that is shown."""
        for name in value:
            if key in self.named:
                yield name, name, ""
            elif (label := self.labels.get(name, name)) is not None:
                yield name, str(label), name

    def in_words(self, value: Any, key: str) -> str:
        match value:
            case None:
                return ""
            case bool():
                return _("yes") if value else _("no")
            case dict():
                parts = self.parts(value, key)
                texts = [(label, self.in_words(value[name], own)) for name, label, own in parts]
                return ", ".join(f"{label} {text}".strip() for label, text in texts if text)
            case list() if len(value) > 20:
                count = len(value)
                return ngettext("%(count)d entry", "%(count)d entries", count) % {"count": count}
            case list():
                return "; ".join(filter(None, (self.in_words(each, key) for each in value)))
        return str(self.choices.get(key, {}).get(value, value))

    def between(self, old: Any, new: Any, place: list[str], key: str = "") -> Iterator[Difference]:
        if old == new:
            return
        if isinstance(old, dict) and isinstance(new, dict):
            for name, label, own in self.parts(old | new, key):
                yield from self.between(old.get(name), new.get(name), [*place, label], own)
        elif isinstance(old, list) and isinstance(new, list):
            for number, before, after in _aligned(old, new):
                yield from self.between(before, after, [*place[:-1], f"{place[-1]} {number}"], key)
        # A field that a later version added is no change while it is empty or off.
        elif any(x or type(x) in (int, float) for x in (old, new)):
            before, after = (Truncator(self.in_words(x, key)).chars(_LONGEST) for x in (old, new))
            yield Difference(capfirst(", ".join(filter(None, place))) or "", before, after)


def _aligned(old: list[Any], new: list[Any]) -> Iterator[tuple[int, Any, Any]]:
    """Pair the rows that differ, so that one inserted row does not shift all after it."""
    runs: Any = [("replace", 0, len(old), 0, len(new))]
    if max(len(old), len(new)) <= _MOST_ALIGNED:
        a, b = ([json.dumps(row, sort_keys=True) for row in rows] for rows in (old, new))
        runs = SequenceMatcher(None, a, b, autojunk=False).get_opcodes()
    for tag, i, i_end, j, j_end in runs:
        if tag != "equal":
            for n, (before, after) in enumerate(zip_longest(old[i:i_end], new[j:j_end]), 1):
                yield (i if after is None else j) + n, before, after


def differences(
    old: Mapping[str, Any],
    new: Mapping[str, Any],
    labels: Mapping[str, Any],
    choices: Mapping[str, Any] | None = None,
    named: Collection[str] = (),
) -> Iterator[Difference]:
    """Compare two editions' states. A row is numbered as in the edition that has it."""
    return _Comparison(labels, choices or {}, named).between(dict(old), dict(new), [])
