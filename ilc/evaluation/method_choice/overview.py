"""What the evaluation's page, workbook and job make of a snapshot with measurands."""

from collections import Counter

from msgspec.structs import replace

from documents.blocks import Figure, Table
from ilc.core.format1.snapshot import Snapshot
from ilc.core.wording import SYMBOLS, method_names
from ilc.evaluation import measurand_tables as tables
from ilc.evaluation import old_plots as plots
from ilc.evaluation.measurand_formatting import shown_measurands

# The workbook has everything; a page stays quick.
MOST_CELLS, MOST_PAIRS = 1500, 10


def figures_of(snapshot: Snapshot) -> dict[str, Figure]:
    pairs = plots.pairs(shown_measurands(snapshot).values())[:MOST_PAIRS]
    drawn = {f"{first.id}/{second.id}": plots.youden(first, second) for first, second in pairs}
    return {key: figure for key, figure in drawn.items() if figure}


def _worst_first(snapshot: Snapshot) -> list[str]:
    flagged = Counter(
        score.code
        for each in snapshot.measurands
        for score in each.scores
        if score.verdict in tables.MARKS
    )
    return [code for code, _count in flagged.most_common()]


def page_of(snapshot: Snapshot, figures: dict[str, Figure]) -> dict[str, object]:
    measurands = shown_measurands(snapshot).values()
    laboratories, listed = snapshot.inputs.laboratories, snapshot
    if is_cut := len(laboratories) > (room := MOST_CELLS // max(len(measurands), 15)):
        worst = set(_worst_first(snapshot)[:room])
        kept = [each for each in laboratories if each.code in worst]
        listed = replace(snapshot, inputs=replace(snapshot.inputs, laboratories=kept))
    return {
        "snapshot": snapshot,
        "tally": dict(tables.tally(snapshot)),
        "reported": sum(each.standing == "reported" for each in laboratories),
        "measurands": [
            {
                "shown": each,
                "method": method_names()[each.case.inputs.rule.method],
                "assigned": (a := each.evaluated.assigned) and each.with_unit(a.value, 2 * a.u),
                "sigma_pt": (sigma := each.evaluated.sigma_pt) and each.with_unit(sigma),
                "score": SYMBOLS[each.evaluated.score],
                "verdicts": dict(Counter(score.verdict for score in each.evaluated.scores)),
            }
            for each in measurands
        ],
        "overview": tables.overview_table(listed, measurands),
        "is_cut": is_cut,
        "figures": figures.values(),
    }


def tables_of(snapshot: Snapshot) -> list[Table]:
    measurands = shown_measurands(snapshot).values()
    return [
        tables.overview_table(snapshot, measurands),
        tables.assigned_table(measurands),
        *(tables.results_table(each) for each in measurands if each.scores),
    ]
