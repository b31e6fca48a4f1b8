"""An evaluation's tables and plots as HTML, and its tables as a workbook."""

from collections import Counter
from uuid import UUID

import msgspec
from django.template.loader import render_to_string
from msgspec.structs import replace

from documents.blocks import Block, Document, Figure, Pair, Table
from documents.i18n import gettext as _
from documents.workbook import render_workbook
from ilc.core.disclosure import for_staff
from ilc.core.format1.conversion import read_snapshot
from ilc.core.snapshot import Snapshot
from ilc.core.wording import SYMBOLS, method_names
from ilc.evaluation import plots, tables
from ilc.evaluation.counts import counts
from ilc.evaluation.formatting import Measurands, ShownMeasurand, shown_measurands
from ilc.evaluation.measurement_table import measurement_table
from ilc.evaluation.naming import with_names
from ilc.evaluation.pairs import matrices
from ilc.evaluation.reference_tables import check_table, no_reference, reference_table
from ilc.evaluation.shading import shaded
from ilc.evaluation.terms import terms_of
from ilc.rounds.render_cache import drawer
from jobs.child import Progress

# The workbook and each measurand's own page have everything, so that this page stays quick.
MOST_CELLS, MOST_PAIRS, MOST_IN_FULL, MOST_PLOTTED = 1500, 10, 600, 30


def _is_key_comparison(snapshot: Snapshot) -> bool:
    return snapshot.has_loops_or_repeats or any(each.fit for each in snapshot.measurands)


def figures_of(snapshot: Snapshot) -> dict[str, Figure]:
    """Draw the page's plots: by a measurand's id, by that and a number, or by two ids."""
    measurands = shown_measurands(for_staff(snapshot)).values()
    drawn = {f"{a.id}/{b.id}": plots.youden(a, b) for a, b in plots.pairs(measurands)[:MOST_PAIRS]}
    if len(measurands) <= MOST_PLOTTED and len(snapshot.scores) <= MOST_IN_FULL:
        drawn |= {each.id: plots.results(each, staff=True) for each in measurands if each.scores}
        for each in measurands if _is_key_comparison(snapshot) else []:
            drawn |= {f"{each.id} {n}": figure for n, figure in enumerate(plots.in_time(each))}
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
        "by": _("by specimen") if evaluated.fit and not evaluated.fit.start else _("by date"),
        "left_out": sum(bool(each.left_out) for each in shown.case.measurements),
        "verdicts": dict(Counter(score.verdict for score in evaluated.scores)),
    }


def _in_full(shown: ShownMeasurand, figures: dict[str, Figure], pairs: Table | None) -> list[Block]:
    in_time = [figure for key, figure in figures.items() if key.startswith(f"{shown.id} ")]
    blocks = [
        Pair(tables.results_table(shown, staff=True), figures[shown.id]),
        *in_time,
        measurement_table(shown),
        pairs,
    ]
    return with_names([*filter(None, blocks)], shown.snapshot)


@drawer
def evaluation_scores(source: bytes, progress: Progress) -> bytes:
    shape = tuple[UUID, msgspec.Raw, dict[str, Figure]]
    round_id, stored, figures = msgspec.json.decode(source, type=shape)
    snapshot = read_snapshot(stored)
    by_id = shown_measurands(snapshot)
    measurands = by_id.values()
    overview, is_cut = _overview(snapshot, measurands)
    is_fitted = any(each.evaluated.fit for each in measurands)
    is_calibrated = any(each.evaluated.intervals or each.evaluated.trend for each in measurands)
    in_full = [by_id[id] for id in figures if id in by_id]
    pairs = matrices(in_full) if _is_key_comparison(snapshot) else {}
    context = {
        "round_id": round_id,
        "terms": terms_of(snapshot.inputs.plan),
        "counts": counts(snapshot),
        "lines": [*map(_line, measurands)],
        "has_sigma": any(each.rule.sigma_rule != "none" for each in measurands),
        "is_graded": snapshot.inputs.scheme.score not in ("En", "equivalence", "percent"),
        "may_check": any(each.case.method.is_independent for each in measurands),
        "is_fitted": is_fitted,
        "calibrated": (is_calibrated or is_fitted) and reference_table(snapshot, measurands),
        "check": check_table(snapshot, measurands),
        "overview": with_names([shaded(overview, measurands, round_id)], snapshot)[0],
        "is_cut": is_cut,
        "in_full": [(each, _in_full(each, figures, pairs.get(each.id))) for each in in_full],
        "paired": [figure for key, figure in figures.items() if "/" in key],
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
        *map(measurement_table, measurands),
        *(replace(each, in_print=False) for each in matrices(measurands).values()),
        *empty.front,
    ]
    progress(1, 2)
    return render_workbook(replace(empty, front=with_names([*filter(None, sheets)], snapshot)))
