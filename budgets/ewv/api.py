"""Settings, days and traces."""

from collections.abc import Sequence
from typing import Any
from uuid import UUID

from django.core.exceptions import ValidationError
from django.db.models import QuerySet
from django.http import FileResponse
from django.shortcuts import get_object_or_404
from django.utils.translation import gettext as _
from msgspec.structs import asdict

from accounts.api.owned import owner_in
from accounts.editions.actions import delete_work
from accounts.editions.standing import signed
from accounts.models import Organisation, User
from accounts.owned import own, owned_by
from budgets.daily.period import results_file
from budgets.daily.serializers import PeriodSerializer
from budgets.ewv import actions
from budgets.ewv import serializers as shapes
from budgets.ewv.day import Row, Settings, Standard, Typed, key_of
from budgets.ewv.document import day_document
from budgets.ewv.figures import day_figures
from budgets.ewv.flat import EWV
from budgets.ewv.history import notices_for
from budgets.ewv.models import EwvDay, settings_of
from budgets.ewv.reading import read_sequence, read_trace, runs_kind, trace_kind
from budgets.ewv.results import calculate
from documents.downloads import as_pdf, as_workbook
from documents.values import quoted
from web.api.operations import Arguments, operation
from web.api.tables import adjusted, refused_as
from web.rate_limits import limited

_XLSX = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"
_RESULTS = shapes.EwvResultsSerializer


def _own(request: Any, day_id: UUID) -> Arguments:
    return {"user": request.user, "saved": own(request.user, EwvDay, day_id)}


def _member(request: Any, organisation_id: UUID) -> Arguments:
    organisation = get_object_or_404(request.user.organisations, id=organisation_id)
    return {"user": request.user, "organisation": organisation}


def _results(saved: EwvDay, warnings: Sequence[str] = ()) -> dict[str, Any]:
    day = saved.day()
    stored = {"settings": day.settings, "rows": day.rows, "typed": day.typed}
    stored |= {"analyst": day.analyst, "balance": day.balance, "notices": notices_for(saved)}
    figures = day_figures(calculate(day), day.settings.reported)
    return vars(saved) | stored | figures | {"file_warnings": warnings}


@operation(_member, gives=shapes.EwvSettingsSerializer)
def read_ewv_settings(user: User, organisation: Organisation) -> Settings:
    """Read an organisation's instrument, balance and standards."""
    return settings_of(organisation)[0]


@operation(_member, takes=shapes.NewEwvSettingsSerializer, gives=shapes.EwvSettingsSerializer)
def replace_ewv_settings(user: User, organisation: Organisation, body: Any) -> Settings:
    """Replace the settings. Saved days keep their own copy."""
    standards = tuple(Standard(**each) for each in body["standards"])
    kept: dict[str, Any] = {"reported": settings_of(organisation)[0].reported}
    settings = Settings(**{**kept, **body, "standards": standards})
    actions.save_settings(user, organisation, settings)
    return settings


@operation(gives=shapes.EwvDaySerializer, paged=True)
def list_ewv_days(user: User) -> QuerySet[EwvDay]:
    """List your organisations' days."""
    return owned_by(user, EwvDay).defer("content")


def _create(user: User, body: Any, rows: list[Row]) -> EwvDay:
    given = {name: body[name] for name in ("in_history", "analyst", "balance") if name in body}
    return actions.create_day(
        user, owner_in(user, body), body["title"], body["date"], rows, **given
    )


@operation(takes=shapes.NewEwvDaySerializer, gives=_RESULTS, status=201)
def create_ewv_day(user: User, body: Any) -> dict[str, Any]:
    """Save and calculate a day's runs. Cells are text. A faulty row is kept, and is in `faults`."""
    return _results(_create(user, body, [Row(**each) for each in body["rows"]]))


@operation(takes=shapes.EwvUploadSerializer, gives=_RESULTS, status=201, is_upload=True)
def upload_ewv_day(user: User, body: Any) -> dict[str, Any]:
    """Save and calculate a day from a table with kind, name, mass_g and water_ug."""
    book, mends = adjusted(body["file"].content, runs_kind(), body)
    with refused_as("file"):
        standards = settings_of(owner_in(user, body))[0].standards
        reading = read_sequence(book, [each.name for each in standards])
    body = asdict(reading.particulars) | dict(body)
    return _results(_create(user, body, reading.rows), mends + reading.on_dates + reading.warnings)


@operation(_own, gives=_RESULTS)
def read_ewv_day(user: User, saved: EwvDay) -> dict[str, Any]:
    """Read a day with its results, unrounded and in g/100 g."""
    return _results(saved)


def _typed(given: Any, rows: list[Row]) -> Typed:
    samples = {key_of(name): u for name, u in given.get("samples", {}).items()}
    if unknown := samples.keys() - {key_of(row.name) for row in rows}:
        message = _("The day has no sample %(name)s.") % {"name": quoted(min(unknown))}
        raise ValidationError({"typed": message})
    return Typed(**{**given, "samples": samples})


@operation(_own, takes=shapes.EwvDayChangeSerializer, gives=_RESULTS)
def change_ewv_day(user: User, saved: EwvDay, body: Any) -> dict[str, Any]:
    """Change a day. It keeps its settings and history. `rows` and `typed` are replaced whole."""
    changes = dict(body)
    if "rows" in body:
        changes["rows"] = [Row(**each) for each in body["rows"]]
    if "typed" in body:
        changes["typed"] = _typed(body["typed"], changes.get("rows") or saved.day().rows)
    actions.change_day(user, saved, **changes)
    return _results(saved)


@operation(_own)
def delete_ewv_day(user: User, saved: EwvDay) -> None:
    """Delete a day. Other days keep what they have taken from it."""
    delete_work(user, saved)


@operation(_own, takes=shapes.EwvTraceSerializer, gives=_RESULTS, is_upload=True)
def upload_ewv_trace(user: User, saved: EwvDay, body: Any) -> dict[str, Any]:
    """Replace a run's water by a table with time_s and current_mA."""
    book, warnings = adjusted(body["file"].content, trace_kind(), body)
    with refused_as("file"):
        trace = read_trace(book, body.get("baseline_mA"), warnings)
    actions.attach_trace(user, saved, body["row"], trace)
    return _results(saved, warnings)


@operation(_own, gives=_RESULTS)
def recalculate_ewv_day(user: User, saved: EwvDay) -> dict[str, Any]:
    """Recalculate a day with the settings and the history as they stand now."""
    actions.recalculate_day(user, saved)
    return _results(saved)


@operation(_own, gives="application/pdf")
@limited("document")
def download_ewv_pdf(user: User, saved: EwvDay) -> FileResponse:
    """Download a day as PDF."""
    return as_pdf(signed(day_document(saved), saved))


@operation(_own, gives=_XLSX)
@limited("document")
def download_ewv_workbook(user: User, saved: EwvDay) -> FileResponse:
    """Download a day as a workbook."""
    return as_workbook(signed(day_document(saved), saved))


@operation(filters=PeriodSerializer, gives="text/csv")
@limited("document")
def download_ewv_results_csv(user: User, filters: Any) -> FileResponse:
    """Download a row for each sample of your days, with its edition and approval, as CSV."""
    return results_file(user, EWV, "csv", **filters)


@operation(filters=PeriodSerializer, gives=_XLSX)
@limited("document")
def download_ewv_results_workbook(user: User, filters: Any) -> FileResponse:
    """Download a row for each sample of your days, with its edition and approval, as xlsx."""
    return results_file(user, EWV, "xlsx", **filters)
