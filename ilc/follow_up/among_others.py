"""The sections of an individual report that set its results beside the other codes'."""

from django.utils.translation import gettext as _
from msgspec.structs import replace

from documents.blocks import Block, Paragraph, Section, rich
from ilc.evaluation import plots
from ilc.evaluation.formatting import is_veiled
from ilc.evaluation.pairs import own_pairs_table
from ilc.follow_up.meaning import worst_first
from ilc.follow_up.scores import OwnResult

MOST_DETAILED = 12  # measurands that each get a plot and their pairs
MOST_PAIRS = 240  # rows, which is about six pages


def _pairs(detailed: list[OwnResult]) -> list[Block]:
    tables = [t for each in detailed if (t := own_pairs_table(each.shown, each.score.code))]
    if sum(len(table.rows) for table in tables) <= MOST_PAIRS:
        return [*tables]
    most, blocks = MOST_PAIRS // len(tables), []
    text = _(
        "Of %(all)d other codes, %(apart)d are not equivalent to yours. Only the %(most)d with the "
        "largest $d$/$U$($d$) are printed; the API gives every pair."
    )
    for table in tables:
        if len(table.rows) > most:
            apart = sum(bool(row.cells[-1].mark) for row in table.rows)
            rows = sorted(table.rows, key=lambda row: -abs(float(row.cells[-1].number or 0)))[:most]
            note = rich(text, all=len(table.rows), apart=apart, most=most)
            table = replace(table, rows=rows, notes=[note, *table.notes])
        blocks.append(table)
    return [*blocks]


def among_the_others(results: list[OwnResult]) -> list[Section]:
    if len(results[0].shown.snapshot.inputs.laboratories) < 2:
        return []
    chosen = {each.shown.id for each in worst_first(results)[:MOST_DETAILED]}
    detailed = [each for each in results if each.shown.id in chosen]
    text = _("This covers %(some)d of your %(all)d results, those with the worst verdicts.") % {
        "some": len(detailed),
        "all": len(results),
    }
    lead: list[Block] = [Paragraph(text)] * (len(detailed) < len(results))
    figures = filter(None, (plots.results(each.shown, each.score.code) for each in detailed))
    pairs = [] if is_veiled(results[0].shown.snapshot) else _pairs(detailed)
    return [
        Section(_("Your results among the others"), [*lead, *figures]),
        Section(_("Degrees of equivalence with the others"), pairs and [*lead, *pairs]),
    ]
