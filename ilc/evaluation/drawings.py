"""An evaluation's tables and plots as HTML, and its tables as a workbook."""

from uuid import UUID

import msgspec
from django.template.loader import render_to_string
from msgspec.structs import replace

from documents.blocks import Document, Figure, Pair
from documents.workbook import render_workbook
from ilc.core.format1.snapshot import Snapshot
from ilc.evaluation import point_tables as tables
from ilc.evaluation.method_choice import overview
from ilc.models.rounds import Method, Round
from ilc.rounds.render_cache import drawer
from jobs.child import Progress


def _tables_and_plots(
    round: Round, snapshot: Snapshot, figures: dict[str, Figure]
) -> dict[str, object]:
    if round.has_measurands:
        return overview.page_of(snapshot, figures)
    names = snapshot.inputs.plan.point_names()
    return {
        "method": Method(snapshot.inputs.method).label,
        "counts": tables.counts(snapshot),
        "reference": tables.reference_table(snapshot),
        "overview": tables.overview_table(snapshot),
        "points": [
            (names[point], Pair(tables.point_table(snapshot, point, staff=True), figure))
            for point, figure in figures.items()
        ],
    }


@drawer
def evaluation_scores(source: bytes, progress: Progress) -> bytes:
    shape = tuple[UUID, str, Snapshot, dict[str, Figure]]
    round_id, kind, snapshot, figures = msgspec.json.decode(source, type=shape)
    round = Round(id=round_id, kind=kind)
    context = {"round": round, "snapshot": snapshot, **_tables_and_plots(round, snapshot, figures)}
    progress(1, 2)
    return render_to_string("ilc/evaluation/scores.html", context).encode()


@drawer
def evaluation_workbook(source: bytes, progress: Progress) -> bytes:
    empty, snapshot = msgspec.json.decode(source, type=tuple[Document, Snapshot])
    if snapshot.inputs.scheme:
        sheets = overview.tables_of(snapshot)
    else:
        sheets = [tables.overview_table(snapshot), tables.reference_table(snapshot)]
        sheets += [tables.point_table(snapshot, p, staff=True) for p in snapshot.points if p.scores]
    progress(1, 2)
    return render_workbook(replace(empty, front=[*sheets]))
