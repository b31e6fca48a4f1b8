"""The tables of a budget with points. The command prints some of these too."""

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
            return wording.value_cell(each, result.checked)
    return number_cell(beside(result.value_of(name), result.U if name == result.result else 0))


def points_table(results: list[PointResult], covering: Capability | None) -> Table:
    first = results[0]
    name, unit = first.result, first.unit
    against = covering.against if covering and covering.against != name else ""
    rows = []
    for each in results:
        cells = [Cell(each.name), *([abscissa_cell(each, against)] if against else [])]
        cells += [number_cell(beside(each.value, each.U)), number_cell(significant(each.u))]
        cells += [wording.dof_cell(each.gum.dof), fixed(each.k, 2)]
        cells.append(number_cell(beside(each.U, each.U)))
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
    return Table(
        _("%(name)s and its uncertainty at each point.") % {"name": name},
        [Column(_("Point")), *(Column(*each, numeric=True) for each in headings)],
        rows,
        notes,
        sheet=_("Points %(name)s") % {"name": name},
    )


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
