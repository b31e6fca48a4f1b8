"""From the reporting form to the receipt."""

from dataclasses import replace
from typing import Any
from uuid import UUID

from django.contrib import messages
from django.core.exceptions import ValidationError
from django.db.models import QuerySet
from django.http import FileResponse, Http404, HttpRequest, HttpResponse, HttpResponseBase
from django.shortcuts import get_object_or_404, redirect
from django.utils.translation import gettext as _

from documents.models import download, file_stem
from ilc.circulation import deadlines
from ilc.core.entry import Entry
from ilc.core.plan import Plan
from ilc.models.enrolment import Participation
from ilc.models.submissions import PendingSubmission, Submission
from ilc.results import asked
from ilc.results import pending as holding
from ilc.results.actions import needs_reason, why_closed
from ilc.results.blank_form import write_form
from ilc.results.checks import described, needs_date
from ilc.results.display import results_table, shown_entry
from ilc.results.forms import EntryForm
from ilc.results.picture import choices_in, picture_of
from ilc.results.prefill import fill, offer_to
from ilc.results.upload_forms import ConfirmForm, UploadForm
from ilc.rounds.access import READ_PLAN, SEE_SUBMISSIONS, Access
from ilc.rounds.certificate_status import status_of
from ilc.rounds.definitions import UnitGuard
from ilc.rounds.exports import workbook_of
from ilc.rounds.pages import page, round_view
from web.pages import posted, refusals_on
from web.rate_limits import limited


def blank_form_for(access: Access) -> FileResponse:
    laboratory = str(access.own[0]) if len(access.own) == 1 else ""
    form = write_form(access.round.plan(), laboratory)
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
        posted(request), request.FILES or None, takes_certificates=access.round.reports_errors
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
        certificate=status_of(participation) if access.round.asks_certificates else None,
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
    round, plan, step = access.round, access.round.plan(), request.POST.get("step")
    offer = offer_to(access, participation, plan, request.POST.get("saved_work", ""))
    initial: dict[str, Any] = {"laboratory": str(participation), "reporting_date": round.today}
    if step:  # a step on the way keeps what was typed, and does not judge it yet
        initial = request.POST.dict()
    elif start:
        initial = EntryForm.initial_from(start)
    elif participation in access.own:
        initial |= {"contact_name": access.user.name, "contact_email": access.user.email}
    filled: list[str] = []
    refusals: list[str] = []
    if step == "fill":
        try:
            cells, filled = fill(initial, offer, plan)
            initial |= cells
        except ValidationError as refusal:
            refusals = refusal.messages
    data = None if step else posted(request)
    form = EntryForm(data, plan, initial, step == "widen", needs_date(round))
    units = UnitGuard(request, round, plan)
    if form.is_valid():
        with refusals_on(form), units.saving():
            file = held.file if held else None
            held = holding.hold_typed(access, participation, form.entry(), file)
            return redirect("ilc:pending", round.id, held.id)
    return page(
        request,
        access,
        "submissions/type",
        participation=participation,
        form=form,
        units=units,
        advice=asked.advice(plan),
        offer=offer,
        measurands=plan.names().items(),
        filled=filled,
        refusals=refusals,
        chosen={} if filled else request.POST,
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


def _changes(shown: holding.Review, plan: Plan) -> list[tuple[str, str, str]]:
    if not shown.replaces:
        return []
    old, new = described(shown.replaces.entry(), plan), described(shown.entry, plan)
    names = [name for name in plan.names().values() if old.get(name) != new.get(name)]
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
    lacks_date = needs_date(access.round) and not shown.entry.calibration_date
    form = ConfirmForm(
        posted(request),
        missing_date=asked.details(plan)["calibration_date"] if lacks_date else "",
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
    table = results_table(submission.entry(), access.round.plan(), title)
    return workbook_of(access.round, title, table)
