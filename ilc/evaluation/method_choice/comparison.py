"""One measurand under each way of assigning its value."""

from collections import Counter
from dataclasses import dataclass

from documents.blocks import Cell, Column, Row, Table, rich
from documents.i18n import gettext as _
from ilc.core.wording import SYMBOLS, grade_names, method_names, subscripted
from ilc.evaluation.cases import Case
from ilc.evaluation.measurand_formatting import ShownMeasurand
from metrology.proficiency import Assessment
from metrology.scores import Grade

_MOST_LISTED = 8


@dataclass(frozen=True)
class ChangedVerdict:
    code: str
    now: Grade | None
    then: Grade | None


@dataclass(frozen=True)
class Outcome:
    method: str
    assessment: Assessment
    changes: list[ChangedVerdict]  # against the method in use; none if it gives no value


def outcomes(case: Case) -> dict[str, Outcome]:
    assessed = {method: case.assessed(method=method) for method in method_names()}
    in_use = assessed[case.inputs.rule.method].scores
    return {
        method: Outcome(
            method,
            found,
            [
                ChangedVerdict(code, now.verdict, then.verdict)
                for code, now, then in zip(case.measured, in_use, found.scores, strict=True)
                if found.assigned and now.verdict != then.verdict
            ],
        )
        for method, found in assessed.items()
    }


def _changes(changes: list[ChangedVerdict]) -> str:
    names: dict[str | None, str] = {None: _("no score")}
    names.update(grade_names().items())
    codes: dict[str, list[str]] = {}
    for each in changes:
        codes.setdefault(f"{names[each.now]} → {names[each.then]}", []).append(each.code)
    parts = [
        f"{move}: {', '.join(each)}"
        if len(each) <= _MOST_LISTED
        else f"{move}: " + _("%(n)d codes") % {"n": len(each)}
        for move, each in codes.items()
    ]
    return "; ".join(parts) or _("none")


def side_by_side(shown: ShownMeasurand, compared: dict[str, Outcome], advised: str) -> Table:
    def figure(heading: str, unit: str = shown.unit) -> Column:
        return Column(rich(heading), unit, numeric=True)

    columns = [Column(_("Method")), figure("$x_pt$"), figure("$U$($x_pt$)"), figure("$σ_pt$")]
    columns += [figure("$τ$"), figure("$p$", ""), Column(_("Score"))]
    columns += [Column(_("Verdicts"), "✓ / ? / ✗"), Column(_("Verdicts that would change"))]
    rows = []
    for method, outcome in compared.items():
        found, is_in_use = outcome.assessment, method == shown.case.inputs.rule.method
        tags = [_("in use")] * is_in_use + [_("advised")] * (method == advised)
        name, tag = Cell(method_names()[method]), ", ".join(tags)
        if not (assigned := found.assigned):
            rows.append(Row([name], subscripted(found.cause), tag))
            continue
        tau = assigned.consensus.tau if assigned.consensus else None
        verdicts = Counter(str(each.verdict) for each in found.scores)
        cells = [name, *map(shown.cell, [assigned.value, 2 * assigned.u, found.sigma_pt, tau])]
        cells += [Cell(str(assigned.results or "")), Cell(SYMBOLS[found.score])]
        cells += [Cell("\xa0/\xa0".join(str(verdicts[grade]) for grade in grade_names()))]
        cells += [Cell("" if is_in_use else _changes(outcome.changes))]
        rows.append(Row(cells, highlight=tag))
    note = _(
        "$p$ results make the value. $U$ is expanded, with $k$ = 2. $τ$ is the spread between "
        "laboratories that their uncertainties do not explain. The verdicts are counted as "
        "satisfactory / questionable / unsatisfactory."
    )
    return Table(_("The methods side by side"), columns, rows, [rich(note)], _("Methods"))
