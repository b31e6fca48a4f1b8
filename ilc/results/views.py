"""From the reporting form to the receipt."""

from dataclasses import replace
from typing import Any
from uuid import UUID

from django.contrib import messages
from django.db.models import QuerySet
from django.http import FileResponse, Http404, HttpRequest, HttpResponse, HttpResponseBase
from django.shortcuts import get_object_or_404, redirect
from django.utils.translation import gettext as _

from documents.blocks import Cell, Column, Row, Table, number_cell
from documents.models import download, file_stem
from ilc.circulation import deadlines
from ilc.core.plan import Plan
from ilc.models.enrolment import Participation
from ilc.models.submissions import PendingSubmission, Submission
from ilc.results import pending as holding
from ilc.results.actions import described, needs_reason, why_closed
from ilc.results.entry import Entry
from ilc.results.forms import ConfirmForm, EntryForm, UploadForm
from ilc.results.measured.blank_form import MeasurandFormWriter
from ilc.results.measured.forms import MeasuredForm
from ilc.results.measured.views import results_table, shown_measured, type_measured
from ilc.results.picture import choices_in, picture_of
from ilc.results.reporting_form import write_form
from ilc.results.reporting_form.wording import labels
from ilc.rounds.access import READ_PLAN, SEE_SUBMISSIONS, Access
from ilc.rounds.certificate_status import status_of
from ilc.rounds.definitions import UnitGuard
from ilc.rounds.exports import workbook_of
from ilc.rounds.pages import page, round_view
from web.pages import posted, refusals_on
from web.rate_limits import limited


def blank_form_for(access: Access) -> FileResponse:
    writer = MeasurandFormWriter if access.round.has_measurands else None
    laboratory = str(access.own[0]) if len(access.own) == 1 else ""
    form = write_form(access.round.plan(), laboratory, writer)
    return download(form, file_stem(f"{access.round.identifier}-reporting-form") + ".xlsx")


@round_view(READ_PLAN)
@limited("document")
def blank_form(request: HttpRequest, access: Access) -> HttpResponseBase:
    return blank_form_for(access)


def _taken_back(participation: Participation) -> QuerySet[Submission]:
    every = Submission.with_taken_back.filter(participation=participation)
    return every.exclude(taken_back_at=None)


@round_view(SEE_SUBMISSIONS)
def laboratory(request: HttpRequest, access: Access, participation_id: UUID) -> HttpResponse:
    participation = access.enrolled(participation_id)
    form = UploadForm(
        posted(request), request.FILES or None, takes_certificates=not access.round.has_measurands
    )
    if form.is_valid():
        with refusals_on(form):
            upload = form.cleaned_data["file"] or form.cleaned_data["pasted"]
            held = holding.hold_file(access, participation, upload.data, upload.name)
            return redirect("ilc:pending", access.round.id, held.id)
    return page(
        request,
        access,
        "submissions/laboratory",
        participation=participation,
        form=form,
        closed=why_closed(access, participation),
        stop=deadlines.measuring_stop(participation),
        certificate=None if access.round.has_measurands else status_of(participation),
        pending=participation.unconfirmed_by(access.user),
        taken_back=list(_taken_back(participation)),
        submissions=list(participation.submissions.select_related("entered_by").reverse()),
    )


def _type(
    request: HttpRequest,
    access: Access,
    participation: Participation,
    start: Entry | None,
    held: PendingSubmission | None = None,
) -> HttpResponse:
    if request.method != "POST" and why_closed(access, participation):
        return redirect("ilc:laboratory", access.round.id, participation.id)
    initial = {"laboratory": str(participation), "reporting_date": access.round.today}
    if start:
        initial = (MeasuredForm if access.round.has_measurands else EntryForm).initial_from(start)
    elif participation in access.own:
        initial |= {"contact_name": access.user.name, "contact_email": access.user.email}
    file = held.file if held else None
    if access.round.has_measurands:
        return type_measured(request, access, participation, initial, file)
    form = EntryForm(posted(request), access.round.plan(), initial=initial)
    units = UnitGuard(request, access.round, form.plan)
    if form.is_valid():
        with refusals_on(form), units.saving():
            held = holding.hold_typed(access, participation, form.entry(), file)
            return redirect("ilc:pending", access.round.id, held.id)
    return page(
        request, access, "submissions/type", participation=participation, form=form, units=units
    )


@round_view(SEE_SUBMISSIONS)
def type_results(request: HttpRequest, access: Access, participation_id: UUID) -> HttpResponse:
    participation = access.enrolled(participation_id)
    last = participation.submissions.last()
    return _type(request, access, participation, last.entry() if last else None)


@round_view(SEE_SUBMISSIONS)
def edit_pending(request: HttpRequest, access: Access, pending_id: UUID) -> HttpResponse:
    held = get_object_or_404(access.pending(), id=pending_id)
    shown = holding.review(access, held)
    if shown.redefined and request.method != "POST":
        advice = _("Your figures are as you gave them, and were not converted.")
        messages.warning(request, " ".join([*shown.redefined, advice]))
    return _type(request, access, held.participation, shown.entry, held)


def shown_entry(entry: Entry, plan: Plan) -> dict[str, Any]:
    if not plan.reports_errors:
        return shown_measured(entry, plan)
    names, results = plan.point_names(), {result.point: result for result in entry.results}
    values = {name: getattr(entry, name) for name in labels()}
    values["is_cmc"] = _("Yes") if entry.is_cmc else _("No")
    return {
        "entry": entry,
        "rows": [
            (names[p.id].removesuffix(p.name).rstrip(", "), p, results.get(p.id))
            for p in plan.points
        ],
        "details": [(label, values[name]) for name, label in labels().items() if values[name]],
    }


def _changes(shown: holding.Review, plan: Plan) -> list[tuple[str, str, str]]:
    if not shown.replaces:
        return []
    old, new = described(shown.replaces.entry(), plan), described(shown.entry, plan)
    planned = plan.point_names() | plan.measurand_names()
    names = [name for name in planned.values() if old.get(name) != new.get(name)]
    return [(name, old.get(name, _("left out")), new.get(name, _("left out"))) for name in names]


@round_view(SEE_SUBMISSIONS)
def pending(request: HttpRequest, access: Access, pending_id: UUID) -> HttpResponse:
    held = get_object_or_404(access.pending(), id=pending_id)
    if held.submission_id:
        return redirect("ilc:submission", access.round.id, held.submission_id)
    if held.taken_back_at:
        messages.warning(request, _("Those results were discarded, and have not been submitted."))
        return redirect("ilc:laboratory", access.round.id, held.participation_id)
    shown, plan = holding.review(access, held), access.round.plan()
    picture = picture_of(shown.reading, held.choices["mends"]) if shown.reading else None
    if "mend" in request.POST and shown.reading and picture:
        holding.decide(held, **choices_in(request.POST, shown.reading, picture))
        return redirect(request.path)
    is_dated = not (access.round.imported_from_id or access.round.has_measurands)
    form = ConfirmForm(
        posted(request),
        needs_date=is_dated and not shown.entry.calibration_date,
        needs_reason=needs_reason(access, held.participation),
    )
    if form.is_valid():
        with refusals_on(form):
            submission = holding.confirm(access, held, shown=shown, **form.cleaned_data)
            messages.success(request, _("The results are submitted. This is the receipt."))
            return redirect("ilc:submission", access.round.id, submission.id)
        # A colleague's results may have come in while this request waited for the lock.
        shown = replace(shown, replaces=held.participation.last_submission())
    return page(
        request,
        access,
        "submissions/pending",
        participation=held.participation,
        pending=held,
        review=shown,
        reading=shown.reading,
        picture=picture,
        changes=_changes(shown, plan),
        cautions=holding.cautions_on(held, shown.entry, plan, shown.reading),
        closed=why_closed(access, held.participation),
        form=form,
        **shown_entry(shown.entry, plan),
    )


@round_view(SEE_SUBMISSIONS)
def receipt(request: HttpRequest, access: Access, submission_id: UUID) -> HttpResponse:
    submission = get_object_or_404(access.submissions(), id=submission_id)
    return page(
        request,
        access,
        "submissions/receipt",
        submission=submission,
        participation=submission.participation,
        is_current=submission == submission.participation.last_submission(),
        **shown_entry(submission.entry(), access.round.plan()),
    )


@round_view(SEE_SUBMISSIONS)
def original_file(request: HttpRequest, access: Access, submission_id: UUID) -> HttpResponseBase:
    if stored := get_object_or_404(access.submissions(), id=submission_id).file:
        return stored.download()
    raise Http404


@round_view(SEE_SUBMISSIONS)
@limited("document")
def workbook(request: HttpRequest, access: Access, submission_id: UUID) -> HttpResponseBase:
    submission = get_object_or_404(access.submissions(), id=submission_id)
    title = _("Results, version %(version)d") % {"version": submission.version}
    if access.round.has_measurands:
        table = results_table(submission.entry(), access.round.plan(), title)
        return workbook_of(access.round, title, table)
    texts = [_("Artefact"), _("Quantity"), _("Label"), _("Unit"), _("Unit of error and U")]
    numbers = [_("Nominal value"), _("Measured mean"), _("Error"), "U", "k"]
    rows = []
    for result in submission.results.select_related("point__artefact"):
        point = result.point
        words = [point.artefact.name, point.quantity, point.label, point.unit, point.unit_of_error]
        figures = [point.nominal, result.mean, result.value, result.U, result.k]
        rows.append(Row([*map(Cell, words), *map(number_cell, figures)]))
    columns = [*map(Column, texts), *(Column(heading, numeric=True) for heading in numbers)]
    return workbook_of(access.round, title, Table(title, columns, rows, sheet=_("Results")))
