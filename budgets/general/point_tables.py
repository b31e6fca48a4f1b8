"""The tables of a budget with points. The command prints some of these too."""

from contextlib import suppress

from msgspec.structs import replace

from budgets.general import wording
from budgets.general.checking import Checked
from budgets.general.point_values import component_at
from budgets.general.points import Capability, PointResult, Points, capability, varied_inputs
from budgets.general.wording import beside, significant
from documents.blocks import (
    Block,
    Cell,
    Column,
    Paragraph,
    Row,
    Table,
    Text,
    fixed,
    number_cell,
    rich,
)
from documents.i18n import gettext as _
from documents.notation import written
from metrology.propagation import BudgetError, kragten

_MOST_PRINTED_ROWS = 250
_OBSERVATIONS_LISTED = 30


def _with_unit(text: str, unit: str) -> str:
    return f"{text} {unit}".strip()


def summary(points: Points, name: str) -> list[tuple[str, str]]:
    """State the CMC with its range, and the range of U."""
    if not (results := points.results[name]):
        return [(_("Points"), _("No point has a result."))]
    unit, found = results[0].unit, []
    if covering := capability(points, name):
        cmc = covering.cmc
        at = {each.value_of(covering.against): each for each in results}
        ends = (abscissa_cell(at[end], covering.against).text for end in (cmc.low, cmc.high))
        words = dict(zip(("low", "high"), ends, strict=True))
        text = _("U = %(formula)s, for %(name)s from %(low)s to %(high)s")
        text %= words | {"formula": covering.formula, "name": covering.against}
        found.append((_("CMC"), _with_unit(text, covering.against_unit)))
    low, high = (written(significant(pick(each.U for each in results), 2)) for pick in (min, max))
    text = low if low == high else _("%(low)s to %(high)s") % {"low": low, "high": high}
    return [*found, (_("U at the points"), _with_unit(text, unit))]


def abscissa_cell(result: PointResult, name: str) -> Cell:
    for each in result.checked.budget.inputs:
        if each.name == name:
            quantity = result.checked.file.inputs[name]
            if quantity.value and not quantity.curve:
                return wording.value_cell(each, result.checked)
            return number_cell(beside(each.value, each.u, 1))
    return number_cell(beside(result.value_of(name), result.U if name == result.result else 0))


def _holds_trials(result: PointResult) -> bool:
    ends = result.monte_carlo.symmetric if result.monte_carlo else ()
    return all(abs(end - result.value) <= result.U for end in ends)


def may_understate(results: list[PointResult]) -> bool:
    """Tell whether Monte Carlo disputes ±U at a point, and reaches beyond it there."""
    return not all(_holds_trials(each) for each in results if each.is_disputed)


def monte_carlo_verdict(results: list[PointResult]) -> str:
    if not (checked := [each for each in results if each.monte_carlo]):
        return _("Monte Carlo has not checked the points.")
    words = {"count": sum(each.is_disputed for each in checked), "all": len(checked)}
    if not words["count"]:
        return _("Monte Carlo has checked %(all)d points, and found no fault with ±U.") % words
    verdict = _(
        "At %(count)d of %(all)d points, Monte Carlo does not validate the law of propagation to "
        "two digits of u. The table marks them, and gives its intervals."
    )
    if not may_understate(checked):
        verdict += " " + _(
            "At each of them, ±U holds the whole interval, so it errs on the safe side."
        )
    return verdict % words


def _by_kragten(result: PointResult) -> Cell:
    with suppress(BudgetError):
        U = result.k * kragten(result.checked.budget)[result.result].u
        return number_cell(beside(U, U))
    return Cell("–")


def _with_other_methods(table: Table, results: list[PointResult]) -> Table:
    """Add the figures of the method that was chosen, and Monte Carlo's where it disagrees."""
    file, unit, added = results[0].checked.file, results[0].unit, []
    if file.statement == "kragten":
        added.append((Column(rich(_("$U$ by Kragten")), unit, True), [*map(_by_kragten, results)]))
    trials = [each.monte_carlo for each in results]
    if any(trials) and (file.reports_trials or any(each.is_disputed for each in results)):
        kind, heading = "symmetric", _("Monte Carlo, %(p)s")
        if file.statement == "monte-carlo-shortest":
            kind, heading = "shortest", _("Monte Carlo, shortest %(p)s")
        heading %= {"p": wording.per_cent(next(filter(None, trials)).probability)}
        cells = [Cell(wording.interval(getattr(each, kind)) if each else "–") for each in trials]
        added.append((Column(heading, unit, True), cells))
    rows = [
        Row([*row.cells, *(cells[i] for _column, cells in added)])
        for i, row in enumerate(table.rows)
    ]
    return replace(
        table, columns=[*table.columns, *(column for column, _cells in added)], rows=rows
    )


def points_table(results: list[PointResult], covering: Capability | None) -> Table:
    first = results[0]
    name, unit = first.result, first.unit
    against = covering.against if covering and covering.against != name else ""
    rows = []
    for each in results:
        cells = [Cell(each.name), *([abscissa_cell(each, against)] if against else [])]
        cells += [number_cell(beside(each.value, each.U)), number_cell(significant(each.u))]
        cells += [wording.dof_cell(each.gum.dof), fixed(each.k, 2)]
        cells.append(replace(number_cell(beside(each.U, each.U)), mark="*" * each.is_disputed))
        if covering:
            cells.append(number_cell(covering.cmc.stated_at(each.value_of(covering.against))))
        rows.append(Row(cells))
    headings: list[tuple[Text, str]] = [(against, first.unit_of(against))] if against else []
    headings += [(name, unit), (rich("$u$"), unit), (rich("$ν$"), ""), (rich("$k$"), "")]
    headings += [(rich("$U$"), unit), *([(_("CMC"), unit)] if covering else [])]
    notes: list[Text] = [rich(_("By the law of propagation. $ν$: effective degrees of freedom."))]
    if probability := first.checked.probability:
        note = _("The coverage probability is %(p)s wherever $ν$ is known.")
        notes.append(rich(note, p=wording.per_cent(probability)))
    if covering:
        notes.append(_("The CMC is rounded up, and covers the unrounded U."))
    if any(each.is_disputed for each in results):
        notes.append(_("* Monte Carlo does not validate the law of propagation at this point."))
    table = Table(
        _("%(name)s and its uncertainty at each point.") % {"name": name},
        [Column(_("Point")), *(Column(*each, numeric=True) for each in headings)],
        rows,
        notes,
        sheet=_("Points %(name)s") % {"name": name},
    )
    return _with_other_methods(table, results)


def budgets(results: list[PointResult]) -> list[Block]:
    """Give one budget table, with a group of rows for each point."""
    rows = [
        replace(row, group=each.name)
        for each in results
        for row in wording.budget_rows(each.result, each.unit, each.gum, each.checked)
    ]
    if not rows:
        return []
    table = wording.table_of_budget(results[0].result, results[0].unit, rows)
    if len(rows) <= _MOST_PRINTED_ROWS:
        return [table]
    names = {results[0].name, results[len(results) // 2].name, results[-1].name}
    some = replace(table, rows=[row for row in rows if row.group in names], sheet="")
    note = Paragraph(_("These are the first, middle and last points. The workbook has all."))
    return [note, some, replace(table, in_print=False)]


def _as_given(given: str | list[str]) -> Cell:
    if isinstance(given, str):
        return Cell(given or "–")
    count = _("%(count)d observations") % {"count": len(given)}
    return Cell("; ".join(given) if len(given) <= _OBSERVATIONS_LISTED else count)


def values_table(checked: Checked) -> Table:
    """List what each point gives, as it was typed."""
    file, names = checked.file, varied_inputs(checked)
    keys = sorted({key for point in file.points for key in point.amounts})
    rows = [
        Row(
            [
                Cell(each.point),
                *(_as_given(point.values.get(name, "")) for name in names),
                *(_as_given(point.amounts.get(key, "")) for key in keys),
            ]
        )
        for each, point in zip(checked.points, file.points, strict=True)
    ]
    columns = [Column(_("Point")), *(Column(name, file.inputs[name].unit) for name in names)]
    columns += [Column(key, file.inputs[component_at(file, key)[0]].unit) for key in keys]
    note = _("A figure with a unit of its own is converted. At a dash, the input's own holds.")
    return Table(_("What each point gives."), columns, rows, [note], sheet=_("Given at the points"))


def where_checked(checked: Checked) -> str:
    if checked.point:
        return _("The three methods are compared at “%(point)s”.") % {"point": checked.point}
    return _("The three methods are compared at the inputs' own values.")
