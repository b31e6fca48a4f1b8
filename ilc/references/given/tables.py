"""The given values that a user may see, as tables."""

from collections.abc import Mapping

from django.utils.translation import gettext as _

from documents.blocks import Cell, Column, Row, Table, number_cell, rich
from ilc.core.plan import Plan
from ilc.core.wording import given_names
from ilc.models.proficiency import GivenValue
from ilc.references.given.entries import Key, current_entries
from ilc.rounds.access import Access
from metrology.proficiency import centred, uncentred
from metrology.reference import Calibration, assign_reference
from metrology.rounding import places_for, round_half_away

Values = Mapping[Key, GivenValue]


def kinds_seen(access: Access) -> list[str]:
    """The reference laboratory measures without knowing the certified value."""
    return [kind for kind in given_names() if access.is_staff or kind != "certified"]


def values_seen(access: Access) -> dict[Key, GivenValue]:
    kinds, values = kinds_seen(access), current_entries(GivenValue, access.round)
    return {key: value for key, value in values.items() if value.kind in kinds}


def _columns(*numeric: str) -> list[Column]:
    figures = [Column(rich(heading), numeric=True) for heading in numeric]
    return [Column(_("Measurand")), *figures, Column(_("Unit"))]


def values_table(plan: Plan, values: Values, kinds: list[str]) -> Table:
    """With several kinds it names each row's, and is the table that is exported."""
    names, rows, is_mixed = plan.measurand_names(), [], len(kinds) > 1
    figures = [_("Value"), "$U$", "$k$", _("Coverage, %%")]
    count = 3 + any(value.coverage for value in values.values())
    for kind in kinds:
        for each in plan.measurands:
            if value := values.get((each.id, kind)):
                numbers = map(number_cell, [value.value, value.U, value.k, value.coverage][:count])
                last = given_names()[kind] if is_mixed else str(value.entered_by)
                texts = map(Cell, [each.result_unit, value.certificate, last])
                rows.append(Row([Cell(names[each.id]), *numbers, *texts]))
    headings = [_("Certificate"), _("Kind") if is_mixed else _("Entered by")]
    entered = _("Entered for %(n)d of %(all)d") % {"n": len(rows), "all": len(names)}
    title = _("Given values") if is_mixed else entered
    columns = [*_columns(*figures[:count]), *map(Column, headings)]
    return Table(title, columns, rows, sheet=title)


def drift_table(plan: Plan, values: Values) -> Table | None:
    names, rows = plan.measurand_names(), []
    for each in plan.measurands:
        if closing := values.get((each.id, "closing")):
            pair = [values[each.id, "opening"], closing]
            both = assign_reference(
                [
                    Calibration(centred(v.value, closing.value), 2 * float(v.U) / float(v.k))
                    for v in pair
                ]
            )
            figures = [uncentred(both.value, closing.value), both.U, both.drift or 0.0]
            cells = [number_cell(round_half_away(x, places_for(both.U, 2))) for x in figures]
            rows.append(Row([Cell(names[each.id]), *cells, Cell(each.result_unit)]))
    note = rich(_("$U$ has $k$ = 2, and includes half the drift."))
    columns = _columns(_("Mean"), "$U$", _("Drift"))
    return Table(_("The two values together"), columns, rows, [note]) if rows else None
