"""What the staff's pages show of an evaluation. The snapshot is read once for each part."""

from collections.abc import Callable
from functools import cached_property
from hashlib import sha256

import msgspec

from documents.blocks import Document
from ilc.core.snapshot import Snapshot
from ilc.evaluation.drawings import evaluation_scores, evaluation_workbook
from ilc.evaluation.drift.watch import recall_warnings
from ilc.evaluation.formatting import Measurands, shown_measurands
from ilc.evaluation.hints import Hint, hints
from ilc.evaluation.warnings import staff_warnings
from ilc.models.evaluation import Evaluation
from ilc.models.rounds import Round
from ilc.rounds.render_cache import Drawing, drawn
from ilc.rounds.size import is_slow_to_tabulate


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
        return self.evaluation.read()

    @cached_property
    def _measurands(self) -> Measurands:
        return shown_measurands(self._snapshot).values()

    @property
    def _which(self) -> tuple[str, ...]:
        # After a restore, a revision's number can be given again.
        evaluation = self.evaluation
        return str(self.round.id), str(evaluation.revision), evaluation.created_at.isoformat()

    def _kept(self, part: str, draw: Callable[[], bytes]) -> bytes:
        return drawn(("evaluation", part, *self._which), draw)

    def drawn(self, part: str, draw: Callable[[Snapshot], bytes]) -> bytes:
        """Draw another part from the snapshot, once."""
        return self._kept(part, lambda: draw(self._snapshot))

    def calls_for_recall(self) -> bool:
        return bool(
            self._kept("recall", lambda: "".join(recall_warnings(self._measurands)).encode())
        )

    def notices(self) -> Notices:
        kept = self._kept("notices", lambda: msgspec.json.encode(self._notices()))
        return msgspec.json.decode(kept, type=Notices)

    def scores(self) -> Drawing:
        """The tables and plots, as HTML."""

        def source() -> bytes:
            stored = self.evaluation.stored_snapshot, self.evaluation.stored_figures or "{}"
            return msgspec.json.encode([self.round.id, *map(msgspec.Raw, stored)])

        return Drawing(self._which, evaluation_scores, source, self._is_slow)

    def workbook(self, empty: Document) -> Drawing:
        """The tables, under the headings of that document and before its own tables."""

        def source() -> bytes:
            return msgspec.json.encode([empty, msgspec.Raw(self.evaluation.stored_snapshot)])

        headings = empty.title, empty.issuer, empty.identifier, str(empty.issued_at.date())
        own = sha256(msgspec.json.encode(empty.front)).hexdigest()
        return Drawing((*self._which, *headings, own), evaluation_workbook, source, self._is_slow)

    def _is_slow(self) -> bool:
        return is_slow_to_tabulate(self.round)

    def _notices(self) -> Notices:
        shown = self._snapshot, self._measurands
        return Notices(staff_warnings(*shown), hints(*shown))
