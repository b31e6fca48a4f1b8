"""One measurand under each way of assigning its value."""

from collections import Counter
from dataclasses import dataclass

from documents.blocks import Cell, Column, Row, Table, rich
from documents.i18n import gettext as _
from ilc.core.evaluate import Case
from ilc.core.snapshot import EvaluatedMeasurand
from ilc.core.wording import SYMBOLS, grade_names, method_names, subscripted
from ilc.evaluation.formatting import ShownMeasurand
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
    evaluated: EvaluatedMeasurand
    changes: list[ChangedVerdict]  # against the method in use; none if it gives no value


def outcomes(case: Case) -> dict[str, Outcome]:
    every = {method: case.under(method=method).scored() for method in method_names()}
    in_use = every[case.inputs.rule.method].scores
    return {
        method: Outcome(
            method,
            found,
            [
                ChangedVerdict(now.code, now.verdict, then.verdict)
                for now, then in zip(in_use, found.scores, strict=True)
                if found.has_reference and now.verdict != then.verdict
            ],
        )
        for method, found in every.items()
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


def _cells(shown: ShownMeasurand, found: EvaluatedMeasurand) -> dict[str, Cell]:
    cells = {"x": Cell(_("by date")), "sigma": shown.cell(found.sigma_pt)}
    if assigned := found.assigned:
        U = found.intervals[0].U if found.intervals else 2 * assigned.u
        cells |= {"x": shown.cell(assigned.value), "U": shown.cell(U)}
        cells |= {"tau": shown.cell(assigned.tau), "p": Cell(str(assigned.results or ""))}
    verdicts = Counter(str(each.verdict) for each in found.scores)
    counted = "\xa0/\xa0".join(str(verdicts[grade]) for grade in _grades(shown))
    return cells | {"score": Cell(SYMBOLS[found.score]), "verdicts": Cell(counted)}


def _grades(shown: ShownMeasurand) -> dict[str, str]:
    """Give the verdicts that this round's score can lead to, with their signs."""
    signs = {"satisfactory": "✓", "questionable": "?", "unsatisfactory": "✗"}
    if shown.evaluated.score in ("En", "equivalence", "percent"):
        del signs["questionable"]
    return signs


def side_by_side(shown: ShownMeasurand, compared: dict[str, Outcome], advised: str) -> Table:
    def figure(heading: str, unit: str = shown.unit) -> Column:
        return Column(rich(heading), unit, numeric=True)

    columns = {
        "x": figure(shown.terms.x),
        "U": figure(shown.terms.U),
        "sigma": figure("$σ_pt$"),
        "tau": figure("$τ$"),
        "p": figure("$p$", ""),
        "score": Column(_("Score")),
        "verdicts": Column(_("Verdicts"), " / ".join(_grades(shown).values())),
        "changes": Column(_("Verdicts that would change")),
    }
    if shown.rule.sigma_rule == "none":
        del columns["sigma"], columns["score"]
    rows = []
    for method, outcome in compared.items():
        found, is_in_use = outcome.evaluated, method == shown.rule.method
        tags = [_("in use")] * is_in_use + [_("advised")] * (method == advised)
        name, tag = Cell(method_names()[method]), ", ".join(tags)
        if not found.has_reference:
            rows.append(Row([name], subscripted(str(found.problem)), tag))
            continue
        cells = _cells(shown, found)
        cells["changes"] = Cell("" if is_in_use else _changes(outcome.changes))
        rows.append(Row([name, *(cells.get(key, Cell()) for key in columns)], highlight=tag))
    note = _(
        "$p$ results make the value. $U$ is expanded, with $k$ = 2. $τ$ is the spread between "
        "laboratories that their uncertainties do not explain. The verdicts are counted as "
        "%(grades)s."
    )
    grades = " / ".join(grade_names()[grade] for grade in _grades(shown))
    headings = [Column(_("Method")), *columns.values()]
    title = _("The methods side by side")
    return Table(title, headings, rows, [rich(note, grades=grades)], _("Methods"))
