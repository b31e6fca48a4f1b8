"""Tell the lines that are rows of figures, and give them the rest of their wrapped cells."""

import re

from documents.pdf_text.lines import TIGHT, Line, Spot, is_figure

Extent = tuple[float, float]  # left and right

MAX_COLUMNS = 40
_FAR = 9.0  # in font sizes, as are the gaps below
_HALF_A_LINE_IN = -0.2


def overlap(cell: Spot, extent: Extent) -> float:
    """Give the width that the two share, which is negative by their distance."""
    return min(cell.box.right, extent[1]) - max(cell.box.left, extent[0])


def is_data(line: Line) -> bool:
    figures = [cell.text for cell in line.cells if is_figure(cell)]
    if not figures or not 2 <= len(line.cells) <= MAX_COLUMNS:
        return False
    # A header may hold a coverage probability, the unit 1, or the numbers of replicates.
    is_remark = all(re.fullmatch(r"95(?:[.,]\d+)? ?%|1", each) for each in figures)
    is_counting = figures == [str(n) for n in range(1, len(figures) + 1)]
    is_wordy = len(line.cells) > len(figures) + 1 and not is_figure(line.cells[0])
    return not (is_wordy and (is_remark or is_counting))


def _place_in(cells: list[Spot], cell: Spot) -> int | None:
    extent = cell.box.left, cell.box.right
    return next((n for n, each in enumerate(cells) if overlap(each, extent) > 0), None)


def _with_wrapped(row: Line, part: Line) -> Line:
    cells = list(row.cells)
    for cell in part.cells:
        if (at := _place_in(cells, cell)) is None:
            cells.append(cell)
        else:
            upper, lower = sorted((cells[at], cell), key=lambda each: each.box.top)
            box = upper.box._replace(bottom=lower.box.bottom)
            cells[at] = Spot(f"{upper.text} {lower.text}"[:500], box)
    cells.sort(key=lambda cell: cell.box.left)
    offset = part.baseline - row.baseline
    return row._replace(cells=cells, rise=max(row.rise, -offset), drop=max(row.drop, offset))


def _is_wrapped(line: Line, row: Line, near: float, far: float) -> bool:
    """Judge a line by its gap to a row and that on its other side."""
    if len(line.cells) >= len(row.cells) or near >= TIGHT:
        return False
    places = [_place_in(row.cells, cell) for cell in line.cells]
    is_remark = all(at and not is_figure(row.cells[at]) for at in places)
    # Where rows are set as close as lines, nothing tells a wrapped name from a subheading.
    is_nearer = line.baseline > row.baseline and near + 0.15 < far < 0.9
    return near < _HALF_A_LINE_IN or is_remark or is_nearer


def unwrapped(lines: list[Line]) -> list[Line]:
    """Put the further lines of a wrapped cell, centred or not, in the line with its figures."""
    data, rows = [*map(is_data, lines)], dict(enumerate(lines))
    gaps = [_FAR, *map(Line.gap_to, lines, lines[1:]), _FAR]
    for at in (n for n in range(len(lines)) if data[n]):
        for step in (-1, 1):
            other = at + step
            while other in rows and not data[other]:
                near, far = gaps[other : other + 2][::step]
                if far < near - 0.05 or not _is_wrapped(lines[other], rows[at], near, far):
                    break
                rows[at] = _with_wrapped(rows[at], rows.pop(other))
                other += step
    return list(rows.values())
