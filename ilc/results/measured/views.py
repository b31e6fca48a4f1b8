"""What the pages of submissions show in a round with measurands."""

from typing import Any

from django.core.exceptions import ValidationError
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.utils.translation import gettext as _

from documents.blocks import Cell, Column, Row, Table, number_cell
from documents.models import StoredFile
from documents.notation import written
from ilc.core.format1.measurand_snapshot import Measured
from ilc.core.plan import Plan
from ilc.core.result_wording import shown_mean
from ilc.models.enrolment import Participation
from ilc.results.entry import Entry
from ilc.results.measured import wording
from ilc.results.measured.forms import MeasuredForm
from ilc.results.measured.prefill import fill, offer_to
from ilc.results.measured.rules import how_methods_are_shown
from ilc.results.measured.values import Value
from ilc.results.pending import hold_typed
from ilc.rounds.access import Access
from ilc.rounds.definitions import UnitGuard
from ilc.rounds.pages import page
from web.pages import posted, refusals_on


def type_measured(
    request: HttpRequest,
    access: Access,
    participation: Participation,
    initial: dict[str, Any],
    file: StoredFile | None,
) -> HttpResponse:
    plan, step = access.round.plan(), request.POST.get("step")
    offer = offer_to(access, participation, request.POST.get("saved_work", ""))
    filled: list[str] = []
    refusals: list[str] = []
    if step:
        # A step on the way keeps what was typed, and does not judge it yet.
        typed: dict[str, Any] = request.POST.dict()
        if step == "fill":
            try:
                cells, filled = fill(typed, offer, plan)
                typed |= cells
            except ValidationError as refusal:
                refusals = refusal.messages
        form = MeasuredForm(None, plan, typed, wider=step == "widen")
    else:
        form = MeasuredForm(posted(request), plan, initial)
    units = UnitGuard(request, access.round, plan)
    if form.is_valid():
        with refusals_on(form), units.saving():
            held = hold_typed(access, participation, form.entry(), file)
            return redirect("ilc:pending", access.round.id, held.id)
    return page(
        request,
        access,
        "proficiency/results/type",
        participation=participation,
        form=form,
        units=units,
        offer=offer,
        measurands=plan.measurand_names().items(),
        filled=filled,
        refusals=refusals,
        chosen={} if filled else request.POST,
        on_methods=how_methods_are_shown(),
    )


def _shown(measured: Measured) -> dict[str, Any]:
    replicates = [*map(written, measured.values)] if len(measured.values) > 1 else []
    whole, mark, fraction = (measured.censored + written(shown_mean(measured))).partition(".")
    return {"given": measured, "replicates": replicates, "whole": whole, "rest": mark + fraction}


def shown_measured(entry: Entry, plan: Plan) -> dict[str, Any]:
    results = {each.measurand: _shown(each) for each in entry.measured}
    items = {each.id: each.name for each in plan.artefacts}
    details = [(label, getattr(entry, name)) for name, label in wording.labels().items()]
    return {
        "entry": entry,
        "rows": [(items[each.artefact], each, results.get(each.id)) for each in plan.measurands],
        "details": [(label, value) for label, value in details if value],
        "has_replicates": any(len(each.values) > 1 for each in entry.measured),
        "has_censored": any(each.censored for each in entry.measured),
        "on_methods": any(each.method for each in entry.measured) and how_methods_are_shown(),
    }


def results_table(entry: Entry, plan: Plan, title: str) -> Table:
    """The results as a table that can be uploaded again."""
    items = {each.id: each.name for each in plan.artefacts}
    planned, headers = {each.id: each for each in plan.measurands}, wording.headers()
    count, rows = max(len(each.values) for each in entry.measured), []
    for each in entry.measured:
        measurand = planned[each.measurand]
        results = [
            Cell(str(Value(x, each.censored))) if each.censored else number_cell(x)
            for x in each.values
        ]
        results += [Cell()] * (count - len(results))
        mean = [number_cell(None if each.censored else shown_mean(each))] * (count > 1)
        words = map(Cell, [items[measurand.artefact], measurand.name, measurand.unit])
        U = map(number_cell, [each.U, each.U and each.k])
        rows.append(Row([*words, *results, *mean, *U, Cell(each.method)]))
    numbers = [*wording.result_headers(count), *[headers["mean"]] * (count > 1), "U", "k"]
    columns = [
        *(Column(headers[role]) for role in ("item", "measurand", "unit")),
        *(Column(heading, numeric=True) for heading in numbers),
        Column(headers["method"]),
    ]
    return Table(title, columns, rows, sheet=_("Results"))
