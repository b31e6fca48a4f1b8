"""The report's section that sums the results up by the method that gave them."""

from collections.abc import Collection

from msgspec.structs import replace

from documents.blocks import Cell, Column, Paragraph, Row, Section, Table, rich
from documents.i18n import gettext as _
from ilc.core.snapshot import Summary
from ilc.evaluation.formatting import ShownMeasurand
from ilc.reports.sections.listing import figure, fixed, heading_of

_MOST_PRINTED = 400  # rows
# None of four results can lie 1.5 s* from their mean, so Algorithm A would give the plain mean.
_FEWEST_ROBUST = 5


def _row(shown: ShownMeasurand, name: str, summary: Summary) -> Row:
    assigned, robust = shown.evaluated.assigned, [summary.robust_mean, summary.robust_s]
    if summary.results < _FEWEST_ROBUST:
        robust = [None, None]
    difference = summary.median - assigned.value if assigned else None
    figures = [summary.mean, summary.s, *robust, summary.median, difference]
    cells = [Cell(name), fixed(summary.results, 0), *map(shown.cell, figures)]
    return Row(cells, group=heading_of(shown))


def section(measurands: Collection[ShownMeasurand]) -> Section:
    title, rows = _("Results by method"), []
    for shown in measurands:
        groups, summary = shown.evaluated.groups, shown.evaluated.summary
        rows += [_row(shown, each.name or _("Other or not stated"), each) for each in groups]
        if len(groups) > 1 and summary:
            rows.append(_row(shown, _("All methods"), summary))
    if not rows:
        return Section(title, [])
    words = next(iter(measurands)).terms._asdict()
    text = _(
        "Here the results are grouped by the method that each laboratory named. A group whose "
        "median lies well away from the {reference}, compared with its spread, may have a bias "
        "of the method; a small group says little. Every result is scored against the same "
        "{reference}, whatever its group."
    ).format(**words)
    note = _(
        "$p$ results have the standard deviation $s$. $x$* and $s$* are their robust mean and "
        "standard deviation by Algorithm A, which needs five to resist an outlier. Left-out and "
        "censored results are not counted. A method that fewer than three laboratories used is not "
        "named, as it could identify them."
    )
    headings = [
        "$p$",
        _("Mean"),
        "$s$",
        "$x$*",
        "$s$*",
        _("Median"),
        _("Median − {x}").format(**words),
    ]
    columns = [Column(_("Method")), *map(figure, headings)]
    table = Table(_("Summary by method"), columns, rows, [rich(note)], _("Methods"))
    if len(rows) > _MOST_PRINTED:
        text += " " + _("The table has %(n)d rows, so it is in the workbook alone.") % {
            "n": len(rows)
        }
        table = replace(table, in_print=False)
    return Section(title, [Paragraph(text), table])
