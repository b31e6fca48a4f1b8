"""The ways to allow for drift, side by side."""

from typing import NamedTuple

from msgspec.structs import replace

from documents.blocks import Cell, Column, Row, Table, number_cell, rich
from documents.i18n import gettext as _
from ilc.core.format1.conversion import evaluate_as_released
from ilc.core.format1.snapshot import Inputs, ScoredResult, Snapshot
from ilc.core.inputs import code_order
from ilc.evaluation.wording import method_name, shown_points
from metrology.reference import METHODS
from metrology.scores import as_printed

Key = tuple[str, str]  # code, point


class Outcome(NamedTuple):
    method: str
    snapshot: Snapshot | None
    obstacle: str = ""  # why the round cannot be evaluated in this way

    @property
    def scores(self) -> dict[Key, ScoredResult]:
        points = self.snapshot.points if self.snapshot else []
        return {(score.code, point.point): score for point in points for score in point.scores}


def outcome_of(inputs: Inputs, method: str) -> Outcome:
    snapshot = evaluate_as_released(replace(inputs, method=method))
    if inputs.calibrations and not any(point.intervals for point in snapshot.points):
        return Outcome(method, None, _("This method needs calibrations on different dates."))
    undated = {lab.code for lab in inputs.laboratories if lab.results and not lab.day}
    if undated & {
        each.code for point in snapshot.points if point.intervals for each in point.unscored
    }:
        return Outcome(method, None, _("This method needs the date of every result."))
    return Outcome(method, snapshot)


def outcomes(inputs: Inputs) -> list[Outcome]:
    return [outcome_of(inputs, method) for method in METHODS]


def contested(compared: list[Outcome]) -> list[Key]:
    """Find the results whose verdict depends on the method."""
    verdicts: dict[Key, set[str]] = {}
    for outcome in compared:
        for key, score in outcome.scores.items():
            verdicts.setdefault(key, set()).add(score.verdict)
    keys = [key for key, found in verdicts.items() if len(found) > 1]
    return sorted(keys, key=lambda key: code_order(key[0]))


def _heading(outcome: Outcome, current: Snapshot) -> str:
    name = method_name(outcome.method)
    return (
        _("%(name)s (in use)") % {"name": name} if outcome.method == current.inputs.method else name
    )


def references_table(current: Snapshot, compared: list[Outcome]) -> Table:
    possible = [outcome for outcome in compared if outcome.snapshot]
    dated = any(len(point.intervals) > 1 for point in current.points)
    columns = [Column(_("Point")), Column(_("Unit")), *([Column(_("From"))] if dated else [])]
    for outcome in possible:
        columns += [
            Column(rich(s), "", True, _heading(outcome, current)) for s in ("$x_ref$", "$U_ref$")
        ]
    rows = []
    for place, point in enumerate(shown_points(current).values()):
        each_way = [o.snapshot.points[place].intervals for o in possible if o.snapshot]
        for intervals in zip(*each_way, strict=True):
            cells = [
                Cell(point.name),
                Cell(point.unit),
                *([Cell(str(intervals[0].start))] if dated else []),
            ]
            cells += [number_cell(point.computed(x)) for i in intervals for x in (i.value, i.U)]
            rows.append(Row(cells))
    note = _("Linear drift gives each laboratory its own value; the one half-way is shown.")
    return Table(_("Reference values by method"), columns, rows, [note], _("Methods"))


def verdicts_table(current: Snapshot, compared: list[Outcome]) -> Table:
    possible = [outcome for outcome in compared if outcome.snapshot]
    names, scores = current.inputs.plan.point_names(), [outcome.scores for outcome in possible]

    def cell(score: ScoredResult) -> Cell:
        En = number_cell(as_printed(score.En))
        return En if score.verdict == "satisfactory" else replace(En, style="alert", mark="*")

    return Table(
        rich(_("$E_n$ of the results whose verdict depends on the method")),
        [
            Column(_("Code")),
            Column(_("Point")),
            *(Column(_heading(o, current), numeric=True) for o in possible),
        ],
        [
            Row([Cell(code), Cell(names[point]), *(cell(each[code, point]) for each in scores)])
            for code, point in contested(compared)
        ],
        ["*\xa0" + _("Unsatisfactory.")],
        _("Verdicts"),
    )
