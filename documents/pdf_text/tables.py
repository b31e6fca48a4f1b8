"""Find tables by where their cells stand: a PDF has only words, and need not rule its tables."""

import re
from collections.abc import Iterator, Sequence

from msgspec import Struct
from msgspec.structs import replace

from documents.pdf_text.lines import TIGHT, Line, Spot, is_figure
from documents.pdf_text.rows import MAX_COLUMNS, Extent, is_data, overlap, unwrapped
from documents.values import folded

Row = list[Spot | None]

_MOST_HEADER_LINES = 7
# Free space in font sizes: between the rows of a table, the lines of a header, and up to a title.
_ROW_GAP, _HEADER_GAP, _TITLE_GAP = 2.0, 1.2, 4.0
_STATE = re.compile(
    r"\b(?:as[ -](?:found|left|received|returned)|(?:before|after|vor|nach|avant|après|före|efter"
    r"|voor|na|antes|después|depois|após|prima|dopo) (?:\w+ )?(?:l')?(?:ad?just|just|repa|rég|reg|"
    r"abgl|afst))",
    re.IGNORECASE,
)


class PdfTable(Struct, frozen=True):
    title: str
    headers: list[str]  # for each column, with its lines apart; empty if there is none
    rows: list[Row]  # one with a single cell of words is a subheading

    @property
    def pages(self) -> list[int]:
        return sorted({cell.box.page for row in self.rows for cell in row if cell})

    def column(self, index: int) -> list[Spot]:
        return [cell for row in self.rows if (cell := row[index]) and not is_subheading(row)]

    def of_columns(self, indices: Sequence[int]) -> "PdfTable":
        rows = [row if is_subheading(row) else [row[n] for n in indices] for row in self.rows]
        rows = [(row + [None] * len(indices))[: len(indices)] for row in rows]
        return PdfTable(self.title, [self.headers[n] for n in indices], rows)


def is_subheading(row: Row) -> bool:
    return row[0] is not None and not any(row[1:]) and not is_figure(row[0])


def _blocks(lines: list[Line]) -> Iterator[range]:
    """Find the runs of lines with figures. One line of words may stand close between two."""
    data, start = [*map(is_data, lines), False, False], 0
    while start < len(lines):
        end = start + 1
        while data[start] and end < len(lines):
            gaps = [lines[n - 1].gap_to(lines[n]) for n in (end, end + 1) if n < len(lines)]
            if data[end] and gaps[0] < _ROW_GAP:
                end += 1
            elif not data[end] and data[end + 1] and max(gaps) < 0.9:
                end += 2
            else:
                break
        if data[start]:
            yield range(start, end)
        start = end


def _placed(cells: list[Spot], extents: list[Extent]) -> Row:
    """Put each cell in its column, and widen the columns. Of two in one, the nearer stays."""
    row: Row = list(cells)
    if len(cells) != len(extents):
        row = [None] * len(extents)
        fits = [max((overlap(c, e), n) for n, e in enumerate(extents)) for c in cells]
        for (_shared, column), cell in sorted(zip(fits, cells, strict=True)):
            row[column] = cell
    for n, each in enumerate(row):
        if each:
            extents[n] = min(extents[n][0], each.box.left), max(extents[n][1], each.box.right)
    return row


def _columns(lines: list[Line]) -> list[Extent]:
    extents: list[Extent] = []
    for line in sorted(lines, key=lambda line: -len(line.cells)):
        for cell in line.cells:
            under = [n for n, extent in enumerate(extents) if overlap(cell, extent) > 0]
            if not under and len(extents) < MAX_COLUMNS:
                extents.append((cell.box.left, cell.box.right))
            elif len(under) == 1:
                left, right = extents[under[0]]
                extents[under[0]] = min(left, cell.box.left), max(right, cell.box.right)
    return sorted(extents)


def _header_lines(above: list[Line], first: Line, extents: list[Extent]) -> list[Line]:
    """Take the lines over a table that head its columns, from the top down."""
    taken: list[Line] = []
    for line in reversed(above[-_MOST_HEADER_LINES:]):
        gap = line.gap_to(taken[0] if taken else first)
        if gap > (_HEADER_GAP if taken else _ROW_GAP) or len(line.cells) > MAX_COLUMNS:
            break
        if len(line.cells) == 1 and line.size > 1.1 * first.size and not taken:
            break
        if len(line.cells) == 1 and taken:
            under = [n for n, extent in enumerate(extents) if overlap(line.cells[0], extent) > 0]
            is_at_margin = line.cells[0].box.left < extents[0][1]
            # Unlike a title, the first line of a wrapped header reaches down to the next.
            is_wrapped = len(under) <= 1 and gap < TIGHT and line.size < 1.05 * taken[0].size
            if _STATE.search(line.text) or len(line.text) > 40 or (is_at_margin and not is_wrapped):
                break
        taken.insert(0, line)
    return taken if any(len(line.cells) > 1 for line in taken) else []


def _headers(lines: list[Line], extents: list[Extent]) -> tuple[list[str], list[Spot]]:
    """Give each column's header, and the headers that stand over several columns."""
    texts: list[dict[int, str]] = [{} for _each in extents]
    spanning: list[Spot] = []
    for at, line in sorted(enumerate(lines), key=lambda each: (-len(each[1].cells), -each[0])):
        own = line.cells
        if any(texts) and len(own) < len(extents):
            spans = [sum(overlap(cell, extent) > 0 for extent in extents) != 1 for cell in own]
            is_higher = at < max(n for each in texts for n in each)
            spanning += [
                cell
                for cell, does in zip(own, spans, strict=True)
                if is_higher and (does or _STATE.search(cell.text))
            ]
            own = [cell for cell in own if cell not in spanning]
        for column, cell in enumerate(_placed(own, extents)):
            texts[column] |= {at: cell.text} if cell else {}
    return ["\n".join(text for _at, text in sorted(each.items())) for each in texts], spanning


def _side_by_side(table: PdfTable, spanning: list[Spot], extents: list[Extent]) -> list[PdfTable]:
    """Part a table whose headers repeat under higher ones, such as "As found" and "As left"."""
    keys = [folded(each) for each in table.headers]
    repeated = [n for n, key in enumerate(keys) if key and keys.count(key) > 1]
    count, spanning = len(spanning), sorted(spanning, key=lambda cell: cell.box.left)
    size = len(repeated) // count if count else 0
    groups = [repeated[n * size : (n + 1) * size] for n in range(count)]
    is_even = size * count == len(repeated) and len({(*(keys[n] for n in g),) for g in groups}) == 1
    if count > 1 and size and is_even:
        return [
            replace(
                table.of_columns([n for n in range(len(keys)) if n in group or n not in repeated]),
                title=", ".join(filter(None, [table.title, cell.text])),
            )
            for cell, group in zip(spanning, groups, strict=True)
        ]
    headers = list(table.headers)
    for cell in spanning:
        nearest = sorted(range(len(extents)), key=lambda n: -overlap(cell, extents[n]))
        for n in [n for n in nearest if overlap(cell, extents[n]) > 0] or nearest[:2]:
            headers[n] = f"{cell.text}\n{headers[n]}".strip()
    return [replace(table, headers=headers)]


def _one_under_another(table: PdfTable) -> list[PdfTable]:
    """Part a table at each subheading such as "As left", and where its header comes again."""
    parts = [replace(table, rows=[])]
    for row in table.rows:
        texts = [folded(cell.text) if cell else "" for cell in row]
        if row[0] and is_subheading(row) and _STATE.search(row[0].text):
            parts.append(replace(table, title=row[0].text, rows=[]))
        elif texts == [*map(folded, table.headers)]:
            parts.append(replace(table, title="", rows=[]))
        else:
            parts[-1].rows.append(row)
    return [each for each in parts if each.rows]


def _tables_on(lines: list[Line]) -> Iterator[tuple[list[PdfTable], list[Extent]]]:
    end = 0
    for block in _blocks(lines):
        own, above, end = lines[block.start : block.stop], lines[end : block.start], block.stop
        if len(extents := _columns([line for line in own if is_data(line)])) < 2:
            continue
        header = _header_lines(above, own[0], extents)
        above = above[: len(above) - len(header)]
        if len(header) > 1 and len((last := header[-1]).cells) == 1:
            is_apart = header[-2].gap_to(last) > TIGHT and last.cells[0].box.left < extents[0][1]
            if is_apart or _STATE.search(last.text):
                own.insert(0, header.pop())
        rest: Row = [None] * (len(extents) - 1)
        rows = [
            [*line.cells, *rest] if len(line.cells) == 1 else _placed(line.cells, extents)
            for line in own
        ]
        is_titled = above and above[-1].gap_to([*header, *own][0]) < _TITLE_GAP
        title = above[-1].text[:120] if is_titled else ""
        figures = list(extents)
        headers, spanning = _headers(header, extents)
        parts = _one_under_another(PdfTable(title, headers, rows))
        yield [t for each in parts for t in _side_by_side(each, spanning, extents)], figures


def _keys(table: PdfTable) -> set[tuple[str, ...]]:
    """Tell rows apart by their first cell and their words."""
    rows = [[cell for cell in row if cell] for row in table.rows]
    return {(*(c.text for n, c in enumerate(row) if not (n and is_figure(c))),) for row in rows}


def _continued(earlier: PdfTable, later: PdfTable) -> PdfTable | None:
    """Join the last table on a page to the first on the next, if they are one."""
    if len(earlier.headers) != len(later.headers) or not any(earlier.headers):
        return None
    state = _STATE.search(later.title)
    if state and folded(state[0]) not in folded(earlier.title):
        return None
    is_same = [*map(folded, earlier.headers)] == [*map(folded, later.headers)]
    if any(later.headers) and not (is_same and not _keys(earlier) & _keys(later)):
        return None
    return replace(earlier, rows=earlier.rows + later.rows)


def tables_in(pages: list[list[Line]]) -> list[PdfTable]:
    """Find the tables of a document, and join those that run over several pages."""
    groups: list[tuple[list[PdfTable], list[Extent]]] = []
    for number, lines in enumerate(pages, start=1):
        for place, (tables, extents) in enumerate(_tables_on(unwrapped(lines))):
            last, columns = groups[-1] if groups else ([], [])
            is_next = not place and len(last) == len(tables) and last[-1].pages[-1] == number - 1
            is_aligned = len(columns) == len(extents) and all(
                a[0] < b[1] and b[0] < a[1] for a, b in zip(columns, extents, strict=True)
            )
            joined = [*filter(None, map(_continued, last, tables))] if is_next else []
            if len(joined) == len(tables) and (is_aligned or any(tables[0].headers)):
                groups[-1] = joined, extents
            else:
                groups.append((tables, extents))
    return [table for tables, _extents in groups for table in tables]
