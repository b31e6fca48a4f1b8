"""Find runs that are there twice, in one day or in several, so that each counts once.

One run can equal another by chance. A stretch of them cannot.
"""

from collections.abc import Iterable, Mapping, Sequence
from difflib import SequenceMatcher
from typing import TypeVar

from msgspec.structs import replace

from budgets.ewv.day import Day, Evidence, Row, key_of
from budgets.ewv.sequence import measured

T = TypeVar("T")
_TARE = "tare"
_MOST_EDITED = 3  # runs in a row that differ, among others that repeat


def readings_of(rows: Sequence[Row], day: Day) -> dict[int, str]:
    """Give each run's mass and water by row, without what a user may rename or leave out."""
    found = {}
    for number, row in enumerate(rows, 1):
        mass, water = measured(row, day)
        if water is not None and key_of(row.kind) == _TARE:
            found[number] = f"{_TARE} {water:.9g}"
        elif water is not None and mass is not None:
            found[number] = f"{float(mass):.9g} {water:.9g}"
    return found


def _weighed(readings: Iterable[str]) -> set[str]:
    return {each for each in readings if not each.startswith(_TARE)}


def repeats_within(readings: Mapping[int, str]) -> dict[int, int]:
    """Give the rows that repeat an earlier stretch of the same day, each with its original."""
    rows, texts = list(readings), list(readings.values())
    found: dict[int, int] = {}
    for shift in range(3, len(rows)):
        start = shift
        for end in range(shift, len(rows) + 1):
            if end < len(rows) and texts[end] == texts[end - shift]:
                continue
            if len(stretch := set(texts[start:end])) >= 3 and len(_weighed(stretch)) >= 2:
                found |= {rows[i]: rows[i - shift] for i in range(start, end)}
            start = end + 1
    return dict(sorted(found.items()))


def repeats_of(readings: Mapping[int, str], earlier: Mapping[int, str]) -> set[int]:
    """Give the rows that are also among `earlier`, even if a few have been edited since."""
    own, other = _weighed(readings.values()), _weighed(earlier.values())
    shared = len(own & other)
    if 2 * shared <= min(len(own), len(other)) or (shared < 2 and own != other):
        return set()
    rows, known = list(readings), set(earlier.values())
    matcher = SequenceMatcher(None, [*earlier.values()], [*readings.values()], autojunk=False)
    # Round masses and whole micrograms recur, but not in the same order.
    in_order = sum(block.size for block in matcher.get_matching_blocks() if block.size > 1)
    if 2 * in_order <= min(len(readings), len(earlier)):
        return set()
    found = {row for row, text in readings.items() if text in known and text in own}
    for tag, first, last, start, end in matcher.get_opcodes():
        if tag == "equal" or (tag == "replace" and end - start <= min(last - first, _MOST_EDITED)):
            found.update(rows[start:end])
    return found


def _without(day: Evidence, rows: set[int]) -> Evidence:
    def kept(values: dict[int, T]) -> dict[int, T]:
        return {row: value for row, value in values.items() if row not in rows}

    contents = {name: kept(values) for name, values in day.contents.items()}
    return replace(day, tares=kept(day.tares), standards=kept(day.standards), contents=contents)


def counted_once(day: Day) -> tuple[Day, list[tuple[Evidence, Evidence | None]]]:
    """Take out of the history what this day, or a nearer one, already holds.

    Also give each day that lost runs, with the day where they count. None is this one.
    """
    seen: list[tuple[Evidence | None, dict[int, str]]] = [(None, readings_of(day.rows, day))]
    history, repeating = [], []
    for each in day.history:
        found = [(other, rows) for other, known in seen if (rows := repeats_of(each.runs, known))]
        rows = set(repeats_within(each.runs)).union(*(rows for _other, rows in found))
        history.append(_without(each, rows))
        repeating += [(each, other) for other, _rows in found[:1]]
        seen.append((each, each.runs))
    return replace(day, history=history), repeating
