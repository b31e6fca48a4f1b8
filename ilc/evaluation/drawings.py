"""An evaluation's tables and plots as HTML, and its tables as a workbook."""

from collections import Counter
from uuid import UUID

import msgspec
from django.template.loader import render_to_string
from msgspec.structs import replace

from documents.blocks import Document, Figure, Pair, Table
from documents.workbook import render_workbook
from ilc.core.format1.conversion import read_snapshot
from ilc.core.snapshot import Snapshot
from ilc.core.wording import SYMBOLS, method_names
from ilc.evaluation import plots, tables
from ilc.evaluation.counts import counts
from ilc.evaluation.formatting import Measurands, ShownMeasurand, shown_measurands
from ilc.evaluation.reference_tables import check_table, no_reference, reference_table
from ilc.evaluation.terms import terms_of
from ilc.rounds.render_cache import drawer
from jobs.child import Progress

# The workbook and each measurand's own page have everything, so that this page stays quick.
MOST_CELLS, MOST_PAIRS, MOST_IN_FULL, MOST_PLOTTED = 1500, 10, 600, 30


def figures_of(snapshot: Snapshot) -> dict[str, Figure]:
    """Draw the page's plots: by a measurand's id, or for paired samples by two."""
    measurands = shown_measurands(snapshot).values()
    drawn = {f"{a.id}/{b.id}": plots.youden(a, b) for a, b in plots.pairs(measurands)[:MOST_PAIRS]}
    if len(measurands) <= MOST_PLOTTED and len(snapshot.scores) <= MOST_IN_FULL:
        drawn |= {each.id: plots.results(each, staff=True) for each in measurands if each.scores}
    return {key: figure for key, figure in drawn.items() if figure}


def _overview(snapshot: Snapshot, measurands: Measurands) -> tuple[Table, bool]:
    """Give the scores by code, of the worst alone if there are many, and whether it is cut."""
    laboratories, room = snapshot.inputs.laboratories, MOST_CELLS // max(len(measurands), 15)
    if is_cut := len(laboratories) > room:
        flagged = Counter(each.code for each in snapshot.scores if each.verdict in tables.MARKS)
        worst = {code for code, _count in flagged.most_common(room)}
        kept = [each for each in laboratories if each.code in worst]
        snapshot = replace(snapshot, inputs=replace(snapshot.inputs, laboratories=kept))
    return tables.overview_table(snapshot, measurands), is_cut


def _line(shown: ShownMeasurand) -> dict[str, object]:
    evaluated = shown.evaluated
    return {
        "shown": shown,
        "lacking": "" if evaluated.has_reference else no_reference(shown),
        "method": method_names()[shown.rule.method],
        "sigma_pt": evaluated.sigma_pt and shown.with_unit(evaluated.sigma_pt),
        "score": SYMBOLS[evaluated.score],
        "left_out": sum(bool(each.left_out) for each in shown.results.values()),
        "verdicts": dict(Counter(score.verdict for score in evaluated.scores)),
    }


@drawer
def evaluation_scores(source: bytes, progress: Progress) -> bytes:
    shape = tuple[UUID, msgspec.Raw, dict[str, Figure]]
    round_id, stored, figures = msgspec.json.decode(source, type=shape)
    snapshot = read_snapshot(stored)
    by_id = shown_measurands(snapshot)
    measurands = by_id.values()
    overview, is_cut = _overview(snapshot, measurands)
    is_calibrated = any(each.evaluated.intervals for each in measurands)
    context = {
        "round_id": round_id,
        "terms": terms_of(snapshot.inputs.plan),
        "counts": counts(snapshot),
        "lines": [*map(_line, measurands)],
        "has_sigma": any(each.rule.sigma_rule != "none" for each in measurands),
        "is_graded": snapshot.inputs.scheme.score not in ("En", "equivalence", "percent"),
        "may_check": any(each.case.method.is_independent for each in measurands),
        "calibrated": is_calibrated and reference_table(snapshot, measurands),
        "check": check_table(snapshot, measurands),
        "overview": overview,
        "is_cut": is_cut,
        "in_full": [
            (by_id[id], Pair(tables.results_table(by_id[id], staff=True), figure))
            for id, figure in figures.items()
            if id in by_id
        ],
        "paired": [figure for id, figure in figures.items() if id not in by_id],
    }
    progress(1, 2)
    return render_to_string("ilc/evaluation/scores.html", context).encode()


@drawer
def evaluation_workbook(source: bytes, progress: Progress) -> bytes:
    empty, stored = msgspec.json.decode(source, type=tuple[Document, msgspec.Raw])
    snapshot = read_snapshot(stored)
    measurands = shown_measurands(snapshot).values()
    sheets = [
        tables.overview_table(snapshot, measurands),
        reference_table(snapshot, measurands),
        check_table(snapshot, measurands),
        *(tables.results_table(each, staff=True) for each in measurands if each.scores),
    ]
    progress(1, 2)
    return render_workbook(replace(empty, front=[*filter(None, sheets)]))
