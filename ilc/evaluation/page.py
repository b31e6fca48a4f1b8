"""What the staff's pages show of an evaluation. The snapshot is read once for each part."""

from collections.abc import Callable
from functools import cached_property

import msgspec
from django.template.loader import render_to_string

from documents.blocks import Pair
from ilc.drift.watch import recall_warnings
from ilc.evaluation import tables
from ilc.evaluation.hints import Hint, hints
from ilc.evaluation.models import Evaluation
from ilc.evaluation.snapshot import Snapshot
from ilc.evaluation.warnings import staff_warnings
from ilc.proficiency.deciding import overview
from ilc.proficiency.deciding.notices import slips_in, warnings_on
from ilc.proficiency.formatting import shown_measurands
from ilc.render_cache import drawn
from ilc.rounds.models import Method, Round


class Notices(msgspec.Struct, frozen=True):
    warnings: list[str]
    hints: list[Hint]


class ShownEvaluation:
    def __init__(self, round: Round, evaluation: Evaluation) -> None:
        self.round, self.evaluation = round, evaluation

    @classmethod
    def newest(cls, round: Round) -> "ShownEvaluation | None":
        found = round.evaluations.defer("stored_snapshot", "stored_figures").last()
        return cls(round, found) if found else None

    @cached_property
    def _snapshot(self) -> Snapshot:
        return self.evaluation.snapshot()

    def _kept(self, part: str, draw: Callable[[], bytes]) -> bytes:
        # After a restore, a revision's number can be given again.
        which = str(self.round.id), self.evaluation.revision, self.evaluation.created_at.isoformat()
        return drawn(("evaluation", part, *which), draw)

    def calls_for_recall(self) -> bool:
        return bool(self._kept("recall", lambda: "".join(recall_warnings(self._snapshot)).encode()))

    def notices(self) -> Notices:
        kept = self._kept("notices", lambda: msgspec.json.encode(self._notices()))
        return msgspec.json.decode(kept, type=Notices)

    def scores(self) -> bytes:
        """The tables and plots, as HTML."""
        return self._kept("scores", self._scores)

    def _notices(self) -> Notices:
        if not self.round.has_measurands:
            return Notices(staff_warnings(self._snapshot), hints(self._snapshot))
        measurands = shown_measurands(self._snapshot).values()
        return Notices(warnings_on(measurands), slips_in(measurands))

    def _scores(self) -> bytes:
        context = {"round": self.round, "snapshot": self._snapshot, **self._tables_and_plots()}
        return render_to_string("ilc/evaluation/scores.html", context).encode()

    def _tables_and_plots(self) -> dict[str, object]:
        figures, snapshot = self.evaluation.figures(), self._snapshot
        if self.round.has_measurands:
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
