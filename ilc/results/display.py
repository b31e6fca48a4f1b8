"""An entry as the preview, the receipt and the receipt's export show it."""

from typing import Any

from django.utils.translation import gettext as _

from documents.blocks import Cell, Column, Row, Table, number_cell
from documents.notation import written
from ilc.core.entry import Entry, ReportedResult
from ilc.core.plan import Plan, PlannedMeasurand
from ilc.core.result_wording import shown_mean
from ilc.results import asked
from ilc.results.optional import OPTIONAL
from ilc.results.reading.values import Value


def _figures(result: ReportedResult) -> dict[str, Any]:
    replicates = [*map(written, result.values)] if len(result.values) > 1 else []
    whole, mark, fraction = (result.censored + written(shown_mean(result))).partition(".")
    reported = result.as_reported.in_words(result.censored) if result.as_reported else ""
    return {"replicates": replicates, "whole": whole, "rest": mark + fraction, "reported": reported}


def _on_conversion(entry: Entry, plan: Plan) -> list[str]:
    converted = {each.measurand for each in entry.results if each.as_reported}
    if not converted:
        return []
    said = [_("What was reported is kept. The figures in the round’s units are scored.")]
    if any(point.nominal < 0 and point.id in converted for point in plan.points):
        said.append(_("A relative error is the error divided by the nominal value, with its sign."))
    return said


def _optional_in(entry: Entry) -> list[str]:
    return [role for role in OPTIONAL if any(getattr(r, role) is not None for r in entry.results)]


def shown_entry(entry: Entry, plan: Plan) -> dict[str, Any]:
    """Give the context of the templates `submissions/entry` and `submissions/results`."""
    names, results = plan.names(), {result.measurand: result for result in entry.results}
    asked_for = asked.further_fields(plan).values()
    fields = [name for name in asked_for if any(name in r.further_fields for r in entry.results)]
    rows = []
    for each in plan.measurands:
        group, result = names[each.id].removesuffix(each.name).rstrip(", "), results.get(each.id)
        texts = [result.further_fields.get(name, "") for name in fields] if result else []
        rows.append((group, each, result, result and _figures(result) | {"texts": texts}))
    labels = asked.details(plan)
    values = {name: getattr(entry, name) for name in labels}
    values["is_cmc"] = _("Yes") if entry.is_cmc else _("No")
    has_methods = any(each.method for each in entry.results)
    return {
        "entry": entry,
        "rows": rows,
        "details": [(label, values[name]) for name, label in labels.items() if values[name]],
        "has_replicates": any(len(each.values) > 1 for each in entry.results),
        "has_censored": any(each.censored for each in entry.results),
        "optional": _optional_in(entry),
        "has_means": any(each.mean is not None for each in entry.results),
        "on_conversion": _on_conversion(entry, plan),
        "further_fields": fields,
        "has_sensors": any(each.sensor for each in entry.results),
        "on_methods": asked.how_methods_are_shown() if has_methods else "",
    }


def _cells(
    result: ReportedResult, measurand: PlannedMeasurand, plan: Plan, count: int
) -> dict[str, Cell]:
    texts = asked.planned_texts(plan, measurand) | {
        "sensor": result.sensor,
        "method": result.method,
    }
    texts |= {asked.field_role(name): text for name, text in result.further_fields.items()}
    mean = None if result.censored else shown_mean(result)
    numbers = {
        "nominal": measurand.nominal,
        "mean": result.mean if plan.reports_errors else mean,
        "U": result.U,
        "k": result.U and result.k,
        "coverage": result.coverage,
        "u_shared": result.u_shared,
        "dof": result.dof,
    }
    cells = {role: Cell(text) for role, text in texts.items()}
    cells |= {role: number_cell(x) for role, x in numbers.items() if x is not None}
    for role, x in zip(asked.value_roles(plan, count), result.values, strict=False):
        cells[role] = Cell(str(Value(x, result.censored))) if result.censored else number_cell(x)
    return cells


def results_table(entry: Entry, plan: Plan, title: str) -> Table:
    """Give the results as a table that can be uploaded again."""
    planned, headers = {each.id: each for each in plan.measurands}, asked.headers(plan)
    count = max(len(each.values) for each in entry.results)
    rows = [_cells(each, planned[each.measurand], plan, count) for each in entry.results]
    wanted = {*asked.form_roles(plan, count, _optional_in(entry)), "artefact", "quantity"}
    wanted |= {"mean"} if count > 1 else set()
    wanted |= {"coverage"} if any(each.coverage for each in entry.results) else set()
    roles = [role for role in headers if role in wanted]
    texts = {*asked.planned_texts(plan, plan.measurands[0]), "sensor", "method"}
    texts |= asked.further_fields(plan).keys()
    return Table(
        title,
        [Column(headers[role], numeric=role not in texts) for role in roles],
        [Row([row.get(role, Cell()) for role in roles]) for row in rows],
        sheet=_("Results"),
    )
