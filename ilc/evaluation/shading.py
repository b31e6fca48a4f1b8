"""Shade the staff's overview of scores by size, and let each score lead to its result."""

from urllib.parse import urlencode
from uuid import UUID

from django.urls import reverse
from msgspec.structs import replace

from documents.blocks import Cell, Row, Table
from documents.i18n import gettext as _
from ilc.evaluation.formatting import Measurands, ShownMeasurand
from ilc.evaluation.plots.scale import score_limits


def shade_of(shown: ShownMeasurand, code: str) -> int:
    """Give 5 for a score that did not pass, and for others each whole fifth of the limit."""
    score, limits = shown.scores[code], score_limits(shown)
    if score.score is None or not score.verdict:
        return 0
    if score.verdict != "satisfactory":
        return 5
    return min(int(5 * abs(score.score) / limits[0].value), 4) if limits else 0


def shaded(overview: Table, measurands: Measurands, round_id: UUID) -> Table:
    of_laboratory = reverse("ilc:laboratory-scores", args=[round_id])
    pages = [(each, reverse("ilc:measurand", args=[round_id, each.id])) for each in measurands]

    def leading(row: Row) -> Row:
        code, *scores = row.cells
        if not scores:
            return row
        cells: list[Cell] = [replace(code, link=f"{of_laboratory}?{urlencode({'code': row.code})}")]
        found = f"?{urlencode({'find': row.code})}#results"
        for cell, (shown, page) in zip(scores, pages, strict=True):
            if row.code in shown.scores:
                cell = replace(cell, shade=shade_of(shown, row.code), link=page + found)
            cells.append(cell)
        return replace(row, cells=cells)

    key = _(
        "A bar and a shade grow with each fifth of the limit, and are full where a score did not "
        "pass. Open a score for its result, or a code for all of that laboratory’s."
    )
    return replace(overview, rows=[*map(leading, overview.rows)], notes=[key, *overview.notes])
