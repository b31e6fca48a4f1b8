"""Rebuild the plan that our own form for measurands was written for."""

from collections.abc import Iterable

from documents.tables import Book
from ilc.core.plan import MAX_POINTS, Plan, PlannedArtefact, PlannedMeasurand, Reporting
from ilc.results.measured import finding, wording
from ilc.results.reporting_form.own_form import find_own_form


def plan_of(measurands: Iterable[tuple[str, str, str]], replicates: int = 1) -> Plan:
    """Plan from each measurand's item, name and unit. The first of those named alike counts."""
    planned: dict[str, PlannedMeasurand] = {}
    for item, name, unit in measurands:
        id = f"{item}, {name}" if item else name
        planned.setdefault(id, PlannedMeasurand(id=id, artefact=item, name=name, unit=unit))
    kept = [*planned.values()][:MAX_POINTS]
    items = dict.fromkeys(each.artefact for each in kept)
    return Plan(
        kind="simultaneous",
        artefacts=[PlannedArtefact(id=item, name=item) for item in items],
        measurands=kept,
        reporting=Reporting(replicates=replicates),
    )


def measurands_in_form(book: Book) -> Plan | None:
    """Other files give None, and so does the form of a calibration round."""
    form = find_own_form(book)
    for table in finding.tables_of(form.sheet, Plan(), {}) if form else []:
        rows = [
            (table.cell(row, "item").text, name, table.cell(row, "unit").text)
            for row in table.rows
            if (name := table.cell(row, "measurand").text) and not finding.is_field(table, row)
        ]
        if rows := [row for row in rows if row[0]]:
            return plan_of(rows, max(1, len(table.headings.keys() & wording.REPLICATES)))
    return None
