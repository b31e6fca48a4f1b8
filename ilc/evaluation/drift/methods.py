"""The ways to allow for drift, side by side."""

from typing import NamedTuple

from msgspec.structs import replace

from documents.blocks import Cell, Column, Row, Table, rich
from documents.i18n import gettext as _
from ilc.core.evaluate import cases
from ilc.core.inputs import Inputs, code_order
from ilc.core.snapshot import EvaluatedMeasurand, Score
from ilc.core.wording import capitalised, drift_names, with_loop
from ilc.evaluation.formatting import Measurands
from ilc.evaluation.tables import score_cell
from ilc.evaluation.terms import Terms

Key = tuple[str, str]  # code, measurand


class Outcome(NamedTuple):
    method: str
    measurands: list[EvaluatedMeasurand]
    obstacle: str = ""  # why the round cannot be evaluated in this way

    @property
    def scores(self) -> dict[Key, Score]:
        return {(s.code, m.measurand): s for m in self.measurands for s in m.scores if s.verdict}


def outcome_of(inputs: Inputs, method: str) -> Outcome:
    every = cases(replace(inputs, scheme=replace(inputs.scheme, drift=method)))
    scored = [case.scored() for case in every]
    for case, found in zip(every, scored, strict=True):
        is_calibrated = "reference laboratory" in case.method.needs and len(case.given) > 1
        if (
            is_calibrated
            and found.problem
            and found.problem.code == "stated"
            and not found.has_reference
        ):
            return Outcome(method, [], _("This method needs calibrations on different dates."))
        undated = {each.code for each in case.measurements if not each.day and each.is_scored}
        if any(score.problem and score.code in undated for score in found.scores):
            return Outcome(method, [], _("This method needs the date of every result."))
    return Outcome(method, scored)


def outcomes(inputs: Inputs) -> list[Outcome]:
    return [outcome_of(inputs, method) for method in drift_names()]


def contested(compared: list[Outcome]) -> list[Key]:
    """Find the results whose verdict depends on the method."""
    verdicts: dict[Key, set[str | None]] = {}
    for outcome in compared:
        for key, score in outcome.scores.items():
            verdicts.setdefault(key, set()).add(score.verdict)
    keys = [key for key, found in verdicts.items() if len(found) > 1]
    return sorted(keys, key=lambda key: code_order(key[0]))


def _heading(outcome: Outcome, in_use: str) -> str:
    name = drift_names()[outcome.method]
    return _("%(name)s (in use)") % {"name": name} if outcome.method == in_use else name


def references_table(
    measurands: Measurands, terms: Terms, compared: list[Outcome], in_use: str
) -> Table:
    possible = [outcome for outcome in compared if not outcome.obstacle]
    dated = any(len(each.evaluated.intervals) > 1 for each in measurands)
    columns = [
        Column(capitalised(terms.measurand)),
        Column(_("Unit")),
        *([Column(_("From"))] if dated else []),
    ]
    for outcome in possible:
        heading = _heading(outcome, in_use)
        columns += [Column(rich(symbol), "", True, heading) for symbol in (terms.x, terms.U)]
    rows = []
    for place, shown in enumerate(measurands):
        each_way = [outcome.measurands[place].intervals for outcome in possible]
        for intervals in zip(*each_way, strict=True):
            loop = shown.snapshot.inputs.plan.loop_called(intervals[0].loop)
            cells = [Cell(with_loop(shown.name, loop)), Cell(shown.unit)]
            cells += [Cell(str(intervals[0].start))] if dated else []
            rows.append(Row(cells + [shown.cell(x) for i in intervals for x in (i.value, i.U)]))
    note = _("Linear drift gives each laboratory its own value; the one half-way is shown.")
    return Table(_("Reference values by method"), columns, rows, [note], _("Methods"))


def verdicts_table(
    measurands: Measurands, terms: Terms, compared: list[Outcome], in_use: str
) -> Table:
    possible = [outcome for outcome in compared if not outcome.obstacle]
    names, scores = {m.id: m.name for m in measurands}, [outcome.scores for outcome in possible]
    columns = [Column(_("Code")), Column(capitalised(terms.measurand))]
    columns += [Column(_heading(outcome, in_use), numeric=True) for outcome in possible]
    rows = [
        Row([Cell(code), Cell(names[id]), *(score_cell(s[code, id], marked=True) for s in scores)])
        for code, id in contested(compared)
    ]
    caption = _("Scores of the results whose verdict depends on the method")
    return Table(caption, columns, rows, ["*\xa0" + _("Unsatisfactory.")], _("Verdicts"))
