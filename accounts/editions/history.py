"""A piece of work's editions, each with what it changed."""

from collections.abc import Sequence
from itertools import islice
from typing import NamedTuple

from accounts.editions.differences import Difference, differences
from accounts.editions.models import Edition
from accounts.editions.standing import Standing, last_approved, standing_of
from accounts.owned import Owned

MAX_DIFFERENCES = 200


class Entry(NamedTuple):
    kept: Edition
    standing: Standing
    page: str
    is_first: bool
    differences: list[Difference]
    has_more: bool


def changes_since(work: Owned, before: Edition, after: Edition) -> tuple[list[Difference], bool]:
    """List the first differences, and tell whether there are more."""
    every = differences(before.state, after.state, work.LABELS, work.CHOICES, work.NAMED)
    found = [*islice(every, MAX_DIFFERENCES + 1)]
    return found[:MAX_DIFFERENCES], len(found) > MAX_DIFFERENCES


def last_change(work: Owned) -> Edition:
    """Give the latest edition that changed anything, or else the first."""
    editions = work.editions.filter(edition__lte=work.edition).iterator(chunk_size=5)
    after = next(editions)
    for before in editions:
        if changes_since(work, before, after)[0]:
            break
        after = before
    return after


def entries(work: Owned, editions: Sequence[Edition]) -> list[Entry]:
    """Describe a run of editions, which are given the latest first."""
    approved, found = last_approved(work), []
    earlier = work.editions.filter(edition__lt=editions[-1].edition).first()
    for kept, before in zip(editions, [*editions[1:], earlier], strict=True):
        changes = changes_since(work, before, kept) if before else ([], False)
        page = work.page_for(kept.id)
        found.append(Entry(kept, standing_of(kept, approved), page, not before, *changes))
    return found
