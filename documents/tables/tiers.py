"""Join a header of two or three rows into one row."""

import re
from collections.abc import Iterator
from itertools import islice
from typing import NamedTuple

from msgspec.structs import replace

from documents.tables import phrases
from documents.tables.book import Cell, Sheet
from documents.tables.headers import Vocabulary, remarks_in
from documents.tables.words import names_of
from documents.values import folded, is_left_out, starts_with_number

TIERS = 3  # the most rows that a header takes
_ROWS_SEARCHED = 500
_REMARK = re.compile(r"[(\[]|(?:^|\s)in\s|\s(?=[%°])|\s/\s?")
# The symbols of a content, which say nothing that the tier above has not.
_SYMBOLS = {"w", "c", "x", "y", "β", "ρ", "ω"}
_VALUE = set(map(folded, names_of("value")))

Line = dict[int, Cell]


class Joined(NamedTuple):
    sheet: Sheet
    is_needed: bool  # since one of the tiers alone would be read as something else


def _counts(line: Line) -> bool:
    """Tell whether a row's numbers count 1, 2, 3 across, once or several times."""
    numbers = {c: cell.text for c, cell in line.items() if starts_with_number(cell.text)}
    return bool(numbers) and all(
        numbers.get(c + 1) == "2"
        if text == "1"
        else text.isdecimal() and len(text) < 3 and numbers.get(c - 1) == str(int(text) - 1)
        for c, text in numbers.items()
    )


def _is_tier(line: Line) -> bool:
    texts = [cell.text for cell in line.values()]
    if any(len(t) > 120 or t[0] in "<>≤≥#=" or is_left_out(t) for t in texts):
        return False
    return bool(texts) and (not any(map(starts_with_number, texts)) or _counts(line))


def _blocks(sheet: Sheet, vocabulary: Vocabulary, keeps_groups: bool) -> Iterator[list[int]]:
    """Find the rows that make one header: only one of them heads the column that names rows."""
    rows, done = [*islice(sheet.rows, _ROWS_SEARCHED)], -1
    lines = [*(sheet.rows[row] for row in rows), {}]
    for at, line in enumerate(lines):
        if at <= done or not _is_tier(line):
            continue
        roles = {c: role for c, cell in line.items() if (role := vocabulary.role_at(cell)[0])}
        below = lines[at + 1]
        is_group = min(line) not in roles and _is_group(line, below)
        if not roles or (_is_tier(below) and min(below) < min(line) + is_group):
            continue
        naming = [c for c, role in roles.items() if not vocabulary.columns[role].numeric]
        key = naming[0] if naming else min(line)
        near = range(max(done + 1, at - TIERS), min(len(rows), at + TIERS))
        tiers = {n for n in near if _is_tier(lines[n]) and key not in lines[n]}
        tiers = {n for n in tiers if min(lines[n]) >= min(line)}
        if keeps_groups and not naming and at - 1 in near and _is_tier(lines[at - 1]):
            tiers.add(at - 1)  # no column names the rows, so a group starts in the first
        top = bottom = at
        while bottom + 1 in tiers and bottom - top < TIERS - 1:
            bottom += 1
        # What stands apart above is a title.
        while top - 1 in tiers and rows[top - 1] == rows[top] - 1 and bottom - top < TIERS - 1:
            top -= 1
        # Numbers under headers of their own are results.
        counted = (n for n in range(top + 1, bottom + 1) if _counts(lines[n]))
        twos = [(n, c) for n in counted for c, cell in lines[n].items() if cell.text == "2"]
        if bottom > top and not any(_differs(lines[n - 1], c) for n, c in twos):
            done = bottom
            yield rows[top : bottom + 1]


def _is_group(line: Line, below: Line) -> bool:
    return min(line) + 1 in below.keys() - line.keys() and min(line) in below


def _differs(line: Line, column: int) -> bool:
    return column in line and (column - 1 not in line or line[column].text != line[column - 1].text)


def _parts(lines: list[Line]) -> dict[int, list[str]]:
    """Give each column's headers from the top down. A group holds until the next one starts."""
    parts, spanning = {}, [""] * len(lines)
    for column in sorted(set().union(*lines)):
        own = [n for n, line in enumerate(lines) if column in line]
        spanning[own[0] :] = [
            line[column].text if column in line else "" for line in lines[own[0] :]
        ]
        parts[column] = [" ".join(phrases.narrowed(text).split()) for text in spanning if text]
        spanning = ["" if text.isdecimal() else text for text in spanning]
    return parts


def _split(part: str) -> tuple[str, str]:
    """Part one tier of a header into its name and its remark, such as a unit."""
    if phrases.is_unit(part) or re.fullmatch(r"[^\s/]{1,5}/[^\s/]{1,5}", part):
        symbol, _slash, unit = part.partition("/")
        return "", f"({unit if symbol in _SYMBOLS else part})"
    found = _REMARK.search(part)
    return (part[: found.start()].strip(), part[found.start() :].strip()) if found else (part, "")


def _header(parts: list[str], vocabulary: Vocabulary, keeps_groups: bool) -> str:
    if len(parts) == 1 and not parts[0].isdecimal():
        return parts[0]
    names, remarks = list[str](), list[str]()
    for index, part in enumerate(parts):
        # At the top, K and V are names and not units.
        name, remark = (part, "") if not index and part.isalpha() else _split(part)
        if name and not (name in _SYMBOLS and names and names[-1].isdecimal()):
            names.append(name)
        if remarks_in(remark).unit:  # a column's own unit goes before its group's
            remarks = [each for each in remarks if not remarks_in(each).unit]
        remarks += [remark if remark[0] in "([" else f"({remark})"] if remark else []
    if names and names[0].isdecimal():
        names.insert(0, "Replicate")
    while not keeps_groups and len(names) > 1 and not vocabulary.role_of(" ".join(names))[0]:
        group = vocabulary.role_of(names[0])[0]
        if group and len(names) == 2 and folded(names[1]) in _VALUE:
            names.pop()
        elif (
            names[1].isdecimal()
            or phrases.sense_of_note(names[0])
            or (group in ("U", "u") and vocabulary.role_of(names[1])[0] not in ("U", "u", "k"))
        ):
            break
        else:
            del names[0]
    return " ".join(names + remarks)


def joined_tiers(sheet: Sheet, vocabulary: Vocabulary, keeps_groups: bool = False) -> Joined | None:
    """Copy a sheet with each such header in its last row, or give None if it has none.

    With `keeps_groups`, "Lead" over "U" is "Lead U". Otherwise an unknown group stays a title.
    """
    # A role that the user gives a header must not change the headers that are offered.
    vocabulary = vocabulary.unaided()
    rows, is_needed = dict(sheet.rows), False
    blocks = [*_blocks(sheet, vocabulary, keeps_groups)]
    for block in blocks:
        lines, last = [sheet.rows[row] for row in block], block[-1]
        rows[last] = {}
        for column, parts in _parts(lines).items():
            header = _header(parts, vocabulary, keeps_groups) or parts[-1]
            rows[last][column] = Cell(last, column, header, "text")
            roles = [vocabulary.role_of(text)[0] for text in (parts[0], " ".join(parts))]
            is_needed |= all(roles) and roles[0] != roles[1]
        is_needed |= any(map(_counts, lines))
        for row in block[:-1]:
            rows[row] = {
                column: cell
                for column, cell in sheet.rows[row].items()
                if not (starts_with_number(cell.text) or vocabulary.role_at(cell)[0])
                and not keeps_groups
            }
    if not blocks:
        return None
    rows = {row: line for row, line in rows.items() if line}
    widths = dict(sheet.widths)
    for block in blocks if widths else ():
        widths[block[-1]] = max(widths.get(row, 0) for row in block)
    return Joined(replace(sheet, rows=rows, widths=widths, source=sheet.source or sheet), is_needed)
