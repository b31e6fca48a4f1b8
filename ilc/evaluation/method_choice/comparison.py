"""One measurand under each way of assigning its value."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass

from documents.blocks import Cell, Column, Row, Table, rich
from documents.i18n import gettext as _
from ilc.core.evaluate import Case
from ilc.core.methods import METHODS
from ilc.core.methods.base import Method
from ilc.core.problems import stated
from ilc.core.snapshot import EvaluatedMeasurand
from ilc.core.wording import SYMBOLS, grade_names, method_names, subscripted
from ilc.evaluation.formatting import ShownMeasurand
from metrology.scores import Grade

_MOST_LISTED = 8
# What a hierarchical model may cost while a page waits, counted in results with a known σ.
_MOST_COST, _COST_OF_DOF = 1200, 15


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


def has_several_specimens(case: Case) -> bool:
    return len({(each.loop, each.specimen) for each in case.measurements if each.is_scored}) > 1


def _suits(method: Method, case: Case, travels: bool) -> bool:
    """Tell whether the round has what sets a method apart from the others."""
    if "pilot" in method.needs and not case.pilot:
        return False
    if "history" in method.needs:  # which a round holds only where it was chosen
        return False
    if "dates" in method.needs:
        return travels and len({each.day for each in case.measurements} - {None}) > 1
    if method.key == "least-squares":  # which is otherwise the weighted mean
        return has_several_specimens(case) or bool(case.settings.U_transport)
    return True


def _is_slow(method: Method, case: Case) -> bool:
    results = (each for each in case.retained.values() if each.U)
    return method.reads_dof and sum(_COST_OF_DOF if x.dof else 1 for x in results) > _MOST_COST


def _not_compared(in_use: EvaluatedMeasurand) -> EvaluatedMeasurand:
    cause = _("not compared, as it takes too long with so many results; it can still be chosen")
    return EvaluatedMeasurand(
        measurand=in_use.measurand, assigned=None, score=in_use.score, problem=stated(cause)
    )


def outcomes(
    case: Case, in_use: EvaluatedMeasurand | None = None, travels: bool = True
) -> dict[str, Outcome]:
    """Score under each method that suits the round, and always the announced one.

    `in_use` is the case as it is scored, if that is at hand.
    """
    current, inputs = in_use or case.scored(), case.inputs
    chosen = {inputs.rule.method, (inputs.announced or inputs.rule).method}

    def scored(method: Method) -> EvaluatedMeasurand:
        if method.key == inputs.rule.method:
            return current
        if _is_slow(method, case) and not has_several_specimens(case):
            return _not_compared(current)
        return case.under(method=method.key).scored()

    every = {
        key: scored(method)
        for key, method in METHODS.items()
        if key in chosen or _suits(method, case, travels)
    }
    return {
        method: Outcome(
            method,
            found,
            [
                ChangedVerdict(now.code, now.verdict, then.verdict)
                for now, then in zip(current.scores, found.scores, strict=False)
                if found.has_reference and now.verdict != then.verdict
            ],
        )
        for method, found in every.items()
    }


def outcomes_of(shown: ShownMeasurand) -> dict[str, Outcome]:
    return outcomes(shown.case, shown.evaluated, shown.snapshot.inputs.plan.has_schedule)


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
    if fit := found.fit:
        cells["x"] = Cell(_("by date") if fit.start else _("by specimen"))
        cells["p"] = Cell(str(fit.results))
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


def _unusable(shown: ShownMeasurand, compared: dict[str, Outcome]) -> dict[str, str]:
    """Give, by method, the one cause that rules out a whole family. It is said once."""
    lack_U = not any(each.U for each in shown.case.measurements)
    found = {}
    for key, outcome in compared.items():
        problem = outcome.evaluated.problem
        if problem and problem.code in ("several-loops", "several-specimens"):
            found[key] = _("Methods that give one value are not shown, since %(cause)s.") % {
                "cause": problem
            }
        elif lack_U and "uncertainties" in METHODS[key].needs:
            found[key] = _("Methods that need uncertainties are not shown: no result has one.")
    found.pop(shown.rule.method, None)
    return found


def _intervals(shown: ShownMeasurand, compared: dict[str, Outcome]) -> Iterator[str]:
    text = _("%(method)s: the 95\xa0%% interval is from %(low)s to %(high)s.")
    for key, outcome in compared.items():
        if (assigned := outcome.evaluated.assigned) and assigned.low_95 is not None:
            low, high = (shown.with_unit(end or 0.0) for end in (assigned.low_95, assigned.high_95))
            yield text % {"method": METHODS[key].name(), "low": low, "high": high}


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
    if not any(each.evaluated.assigned for each in compared.values()) and shown.evaluated.fit:
        del columns["U"], columns["tau"]
    rows, unusable = [], _unusable(shown, compared)
    for method, outcome in compared.items():
        if method in unusable:
            continue
        found, is_in_use = outcome.evaluated, method == shown.rule.method
        tags = [_("in use")] * is_in_use + [_("advised")] * (method == advised)
        name, tag = Cell(method_names()[method]), ", ".join(tags)
        if not found.has_reference:
            cause = found.problem.in_full() if found.problem else ""
            rows.append(Row([name], subscripted(cause), tag))
            continue
        cells = _cells(shown, found)
        cells["changes"] = Cell("" if is_in_use else _changes(outcome.changes))
        rows.append(Row([name, *(cells.get(key, Cell()) for key in columns)], highlight=tag))
    on_U = _(
        "$U$ is expanded, with $k$ = 2. $τ$ is the spread between laboratories that their "
        "uncertainties do not explain."
    )
    counted = _("The verdicts are counted as %(grades)s.")
    note = " ".join([_("$p$ results make the value."), *[on_U] * ("U" in columns), counted])
    grades = " / ".join(grade_names()[grade] for grade in _grades(shown))
    headings = [Column(_("Method")), *columns.values()]
    title = _("The methods side by side")
    more = [*_intervals(shown, compared), *dict.fromkeys(unusable.values())]
    return Table(title, headings, rows, [rich(note, grades=grades), *more], _("Methods"))
