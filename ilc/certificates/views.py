from io import BytesIO
from typing import Any
from uuid import UUID

from csp.decorators import csp_replace
from django.contrib import messages
from django.http import FileResponse, Http404, HttpRequest, HttpResponse, HttpResponseBase
from django.shortcuts import get_object_or_404, redirect
from django.utils.translation import gettext as _
from django.views.decorators.clickjacking import xframe_options_sameorigin

from documents.dcc import read_dcc
from documents.models import NotRetrieved, StoredFile
from ilc.certificates import actions
from ilc.certificates.checklist import drafted_comments, save_checklist
from ilc.certificates.comparison import compare_with_its_own
from ilc.certificates.forms import ChecklistForm, ReviewForm, SendForm
from ilc.certificates.pdf_findings import picture_response, search_certificate
from ilc.circulation import deadlines
from ilc.models.enrolment import Participation
from ilc.models.submissions import Submission
from ilc.results.dcc import workings_of
from ilc.results.display import shown_entry
from ilc.results.measurements import Measurements
from ilc.rounds.access import EVALUATE, SEE_SUBMISSIONS, SEND_CERTIFICATE, Access
from ilc.rounds.certificate_status import CertificateStatus, status_of, statuses_in
from ilc.rounds.features import asks_certificates
from ilc.rounds.pages import page, round_view
from web.edit_guard import EditGuard
from web.pages import posted, refusals_on


@round_view(EVALUATE, where=asks_certificates)
def certificates(request: HttpRequest, access: Access) -> HttpResponse:
    round, statuses = access.round, statuses_in(access.round)

    def saved() -> dict[str, object]:
        items = enumerate(round.checklist.all(), start=1)
        return {_("Item %(number)d") % {"number": number}: item.text for number, item in items}

    guard = EditGuard(request, saved, round)
    form = ChecklistForm(posted(request), list(round.checklist.all()))
    if form.is_valid():
        with refusals_on(form), guard.saving():
            save_checklist(access, form.items())
            messages.success(request, _("The checklist is saved."))
            return redirect(request.path)
    rows = [(each, statuses[each.id]) for each in access.participations() if each.id in statuses]
    return page(
        request,
        access,
        "certificates/list",
        rows=rows,
        form=form,
        guard=guard,
        drafted=drafted_comments(round),
    )


def _searched(
    request: HttpRequest, file: StoredFile, participation: Participation, asked: Submission | None
) -> dict[str, Any]:
    try:
        searched = search_certificate(file, participation)
    except NotRetrieved as error:
        messages.error(request, str(error))
        return {}
    if not (submission := asked if asked in searched.findings else searched.likeliest()):
        return {"searched": searched}
    return {
        "searched": searched,
        "submission": submission,
        "findings": searched.findings[submission],
        "counts": searched.counts(submission),
        "pages": searched.pages(submission),
    }


def _shown(request: HttpRequest, access: Access, participation: Participation) -> dict[str, Any]:
    events = list(participation.certificate_events.select_related("file", "user", "submission"))
    uploads = [event for event in events if event.file]
    asked = [event for event in uploads if str(event.id) == request.GET.get("file")]
    upload, submission = next(reversed(asked or uploads), None), participation.submissions.last()
    shown = {
        "participation": participation,
        "events": events,
        "upload": upload,
        "submission": submission,
    }
    if not submission:
        return shown
    own, due = (
        Measurements(access, participation),
        deadlines.certificate_due(access.round, submission),
    )
    chosen = {str(number): each for number, each in own.current.items()}
    submission = chosen.get(request.GET.get("measurement", ""), submission)
    if upload and upload.file and upload.is_dcc:
        try:
            shown["dcc"] = dcc = read_dcc(upload.file.read())
        except NotRetrieved as error:  # the page must stay open for another upload
            messages.error(request, str(error))
        else:
            submission, compared = compare_with_its_own(dcc, participation)
            shown["compared"] = compared
            shown["workings"] = workings_of(each.certified for each in compared if each.certified)
            shown["has_others"] = any(each.others for each in compared)
    elif upload and upload.file:
        asked_for = chosen.get(request.GET.get("measurement", ""))
        searched = _searched(request, upload.file, participation, asked_for)
        shown, submission = shown | searched, searched.get("submission", submission)
    if len(own.current) > 1:
        shown["measurements"] = [(each, own.described(each)) for each in own.current.values()]
    entry = shown_entry(submission.entry(), access.round.plan())
    return shown | entry | {"due": due, "submission": submission}


def _send(access: Access, participation: Participation, form: SendForm) -> str:
    file, text = form.cleaned_data["file"], form.cleaned_data["text"]
    if file:
        actions.upload_certificate(access, participation, file[0], file[1], text)
        return _("The certificate is uploaded.")
    actions.answer_query(access, participation, text)
    return _("Your answer has been sent.")


@round_view(SEE_SUBMISSIONS, where=asks_certificates)
def certificate(request: HttpRequest, access: Access, participation_id: UUID) -> HttpResponse:
    participation = access.enrolled(participation_id)
    status, reviewing = status_of(participation), "seen" in request.POST
    if request.method == "POST":
        access.require(EVALUATE if reviewing else SEND_CERTIFICATE)
    is_queried = status == CertificateStatus.QUERIED and participation in access.own
    form = SendForm(
        None if reviewing else posted(request), request.FILES or None, is_queried=is_queried
    )
    ticks = participation.ticks.all()
    review = ReviewForm(
        request.POST if reviewing else None,
        items=list(access.round.checklist.all()),
        initial={f"item_{tick.item_id}": "met" if tick.is_met else "unmet" for tick in ticks},
    )
    if form.is_valid():
        with refusals_on(form):
            messages.success(request, _send(access, participation, form))
            return redirect(request.path)
    if review.is_valid():
        with refusals_on(review):
            actions.review_certificate(access, participation, **review.cleaned_data)
            messages.success(
                request, _("Your check of %(name)s is saved.") % {"name": participation}
            )
            return redirect("ilc:certificates", access.round.id)
    return page(
        request,
        access,
        "certificates/certificate",
        status=status,
        form=form,
        review=review,
        seen=actions.state_of(participation),
        **_shown(request, access, participation),
    )


@xframe_options_sameorigin
@csp_replace({"frame-ancestors": ["'self'"], "object-src": ["'self'"]})  # for the PDF viewer
@round_view(SEE_SUBMISSIONS, where=asks_certificates)
def certificate_file(request: HttpRequest, access: Access, event_id: UUID) -> HttpResponseBase:
    event = get_object_or_404(access.certificate_events(), id=event_id)
    if not event.file:
        raise Http404
    if event.is_dcc:
        return event.file.download()
    # Whatever the file is called or holds, the browser is told to treat it as a PDF only.
    return FileResponse(
        BytesIO(event.file.read()), filename=event.file.name, content_type="application/pdf"
    )


@round_view(SEE_SUBMISSIONS, where=asks_certificates)
def certificate_picture(request: HttpRequest, access: Access, pdf_id: UUID) -> HttpResponseBase:
    event, number = (
        get_object_or_404(access.certificate_events(), id=pdf_id),
        request.GET.get("page", "1"),
    )
    return picture_response(event, int(number) if number.isdecimal() and len(number) < 5 else 0)
