"""Likely typing slips in a past round's names and points, which would split one into two."""

from collections.abc import Collection, Iterator, Mapping
from difflib import SequenceMatcher
from itertools import combinations

from documents.values import folded

_MAX_COMPARED = 150  # names, each with each


def alike(points: Mapping[str, Collection[object]]) -> Iterator[tuple[str, str]]:
    """Pair names that may be one laboratory's. `points` has those that each name reported."""
    firsts: dict[str, str] = {}
    for name in points:
        if (first := firsts.setdefault(folded(name), name)) != name:
            yield first, name
    if len(firsts) > _MAX_COMPARED:
        return
    for (key, one), (other_key, other) in combinations(firsts.items(), 2):
        # Two that report the same point are two laboratories, however alike their names.
        apart = set(points[one]).isdisjoint(points[other])
        if apart and SequenceMatcher(None, key, other_key).ratio() >= 0.85:
            yield one, other


def resembles_reference(name: str, reference: str) -> bool:
    first = folded(name.partition(" ")[0])
    return bool(first) and first in (folded(reference), "ref", "reference", "pilot")
