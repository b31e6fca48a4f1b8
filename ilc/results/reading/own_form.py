"""Recognise our own form, by the defined names that follow its cells when rows are inserted."""

from collections.abc import Iterable
from contextlib import suppress
from typing import Any

from msgspec import Struct
from msgspec.structs import replace

from documents.i18n import gettext as _
from documents.problems import Problem
from documents.tables import Book, Cell, Sheet, Table, remark_of
from documents.values import BadValue, parse_typed_number, quoted
from ilc.core.conditions import MAX_CONDITIONS, Condition, distinct_names
from ilc.core.plan import (
    MAX_POINTS,
    FurtherField,
    Plan,
    PlannedArtefact,
    PlannedMeasurand,
    Reporting,
)
from ilc.results import asked
from ilc.results.asked import REPLICATES
from ilc.results.reading.conditions import conditions_in
from ilc.results.reading.finding import is_field, tables_of
from ilc.results.reading.layout import Layout, layout_of
from ilc.results.reading.vocabulary import (
    CONDITIONS_LABEL,
    FIELDS_LABEL,
    FORMAT_LABEL,
    POINT_HEADER,
    ROUND_LABEL,
    field_of,
)

FORMAT_VERSION = "1"
# A plan of each form of result, which asks for all that such a round can.
_WIDEST = [Plan(reporting=Reporting(replicates=2)), Plan(kind="sequential")]


def defined_name(key: str) -> str:
    return f"ringtrial_{key.lower()}"


def column_name(role: str) -> str:
    # Defined names ignore case, so U cannot go by its symbol.
    return defined_name("column_" + {"U": "expanded", "u": "standard"}.get(role, role))


class OwnForm(Struct):
    sheet: Sheet
    round: Cell
    title: str
    version: str = FORMAT_VERSION
    fields: dict[str, Cell] = {}
    headers: dict[str, Cell] = {}


def _named(book: Book, name: str) -> Cell | None:
    sheet_name, row, column = book.names.get(name, (None, 0, 0))
    sheet = next((each for each in book.sheets if each.name == sheet_name), None)
    return sheet.rows.get(row, {}).get(column, Cell(row, column)) if sheet else None


def _label_before(sheet: Sheet, cell: Cell) -> str:
    before = [each for each in sheet.rows.get(cell.row, {}).values() if each.column < cell.column]
    return before[-1].text if before else ""


def _by_names(book: Book) -> OwnForm | None:
    round_cell, title, version = (
        _named(book, defined_name(n)) for n in ("round", "title", "format")
    )
    if not round_cell:
        return None
    sheet = next(each for each in book.sheets if each.name == book.names[defined_name("round")][0])
    keys = [key for plan in _WIDEST for key in asked.details(plan)]
    roles = [*(role for plan in _WIDEST for role in asked.headers(plan)), "point"]
    fields = {key: cell for key in keys if (cell := _named(book, defined_name(key)))}
    headers = {role: cell for role in roles if (cell := _named(book, column_name(role)))}
    # Some libraries move cells without moving the names, which then point at the wrong ones.
    anchored = (
        _label_before(sheet, round_cell) == ROUND_LABEL
        and ("point" not in headers or headers["point"].text == POINT_HEADER)
        and all(field_of(_label_before(sheet, c)) in ("", key) for key, c in fields.items())
    )
    if not anchored:
        return None
    stated = version.text if version and version.text else FORMAT_VERSION
    return OwnForm(sheet, round_cell, title.text if title else "", stated, fields, headers)


def _beside(sheet: Sheet, label: str) -> Cell | None:
    found = next((cell for cell in sheet.cells() if cell.text == label), None)
    return found and sheet.at(found.row, found.column + 1)


def _by_label(book: Book) -> OwnForm | None:
    for sheet in book.sheets:
        if round_cell := _beside(sheet, ROUND_LABEL):
            title = _beside(sheet, "Comparison")
            version = _beside(sheet, FORMAT_LABEL)
            stated = version.text if version and version.text.isdecimal() else FORMAT_VERSION
            return OwnForm(sheet, round_cell, title.text if title else "", stated)
    return None


def find_own_form(book: Book) -> OwnForm | None:
    return _by_names(book) or _by_label(book)


def loop_named_in(book: Book) -> str:
    """Give the loop that our own form was made for, if it says so."""
    cell = _named(book, defined_name("loop")) if _by_names(book) else None
    return cell.text if cell else ""


def refusal_of(form: OwnForm, plan: Plan) -> Problem | None:
    """Refuse another round's form, and one in a format that we do not know."""
    if form.version != FORMAT_VERSION:
        message = _("This form comes from another version of Ringtrial. Download the form again.")
        return Problem(message, form.sheet.name, key="round")
    if plan.round_id and form.round.text and form.round.text != plan.round_id:
        message = _(
            "This form belongs to another round, %(other)s. Download the form for %(this)s and "
            "use that."
        )
        names = {"other": quoted(form.title or form.round.text), "this": quoted(plan.title)}
        return Problem(message % names, form.sheet.name, form.round.address, "round")
    return None


def with_known_headers(form: OwnForm, sheet: Sheet, layout: Layout) -> tuple[Sheet, list[str]]:
    """Put back the named headers that were translated or typed over.

    A header changed to one that we know, such as "Correction", means what it says.
    """
    vocabulary, ours = layout.vocabulary(), layout.headers
    restored, warnings = {}, []
    for role, named in form.headers.items():
        text = sheet.at(named.row, named.column).text
        if role in ours and not vocabulary.role_of(text)[0]:
            name, remark = vocabulary.columns[role].names[0], remark_of(text[:80])
            restored[named.address] = f"{name} ({remark})" if remark else name
            if text != ours[role]:
                message = _("This header was changed. The column was still read as %(header)s.")
                message %= {"header": quoted(ours[role])}
                warnings.append(str(Problem(message, sheet.name, named.address)))
    return sheet.mended(restored), warnings


def plan_of(measurands: Iterable[PlannedMeasurand], replicates: int = 1) -> Plan:
    """Make a plan where there is no round. Of the measurands that share an id, the first counts."""
    planned: dict[str, PlannedMeasurand] = {}
    for each in measurands:
        planned.setdefault(each.id, each)
    kept = [*planned.values()][:MAX_POINTS]
    has_points = any(each.nominal is not None for each in kept)
    return Plan(
        kind="calibration" if has_points else "simultaneous",
        artefacts=[PlannedArtefact(id=a, name=a) for a in dict.fromkeys(m.artefact for m in kept)],
        measurands=kept,
        reporting=Reporting(replicates=replicates, U_required=has_points),
    )


def named_measurand(
    item: str, name: str, unit: str, conditions: tuple[Condition, ...] = ()
) -> PlannedMeasurand:
    named = PlannedMeasurand(id="", artefact=item, name=name, unit=unit, conditions=conditions)
    return replace(named, id=f"{item}, {named.name}" if item else named.name)


def layout_with(plan: Plan, conditions: Iterable[str]) -> Layout:
    """Give the layout that a plan would have with these conditions."""
    holder = PlannedMeasurand(id="", conditions=tuple(Condition(n, "") for n in conditions))
    return layout_of(replace(plan, measurands=[*plan.measurands, holder]))


def _listed(sheet: Sheet, label: str) -> list[str]:
    """Give the names in a line at the foot of our form."""
    cell = _beside(sheet, label)
    names = (name.strip() for name in cell.text[:500].split(";")) if cell else ()
    return distinct_names(name for name in names if name[:1].isalpha())


def _planned_in(table: Table, row: int, names: list[str]) -> PlannedMeasurand | None:
    roles = ("artefact", "quantity", "unit", "error_unit", "label")
    texts: dict[str, Any] = {role: table.cell(row, role).text for role in roles}
    item, name, id = (table.cell(row, role).text for role in ("item", "measurand", "point"))
    texts["conditions"] = conditions_in(table, row, names)
    if item and name and not is_field(table, row):
        return named_measurand(item, name, texts["unit"], texts["conditions"])
    with suppress(BadValue):  # reading the row reports it
        nominal = parse_typed_number(table.cell(row, "nominal").text, texts["unit"])
        return PlannedMeasurand(id=id, nominal=nominal, **texts) if id else None
    return None


def plan_in_form(book: Book) -> Plan | None:
    """Rebuild the plan that our own form was written for. Other files give None."""
    if not (form := find_own_form(book)):
        return None
    names = _listed(form.sheet, CONDITIONS_LABEL)[:MAX_CONDITIONS]
    for layout in (layout_with(each, names) for each in _WIDEST):
        tables = tables_of(with_known_headers(form, form.sheet, layout)[0], layout, {})
        if planned := [
            each for t in tables for row in t.rows if (each := _planned_in(t, row, names))
        ]:
            plan = plan_of(planned, max(1, len(tables[0].headings.keys() & REPLICATES)))
            fields = [*map(FurtherField, _listed(form.sheet, FIELDS_LABEL)[: asked.MAX_FIELDS])]
            reporting = replace(plan.reporting, further_fields=fields)
            return replace(plan, round_id=form.round.text, title=form.title, reporting=reporting)
    return None
