"""Reading issued reports, and commenting on drafts."""

from uuid import UUID

from django.contrib import messages
from django.contrib.auth.views import redirect_to_login
from django.forms import Form
from django.http import Http404, HttpRequest, HttpResponse, HttpResponseBase
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST

from accounts.models import User
from documents.marking import marked_copy
from ilc.annexes.issued import annex_download
from ilc.circulation import deadlines
from ilc.issuing import actions
from ilc.issuing.drawings import editable_report, of_report
from ilc.issuing.forms import AnswerForm, CommentForm, PublishNamesForm
from ilc.issuing.jobs import render_report
from ilc.issuing.tidy import report_csv
from ilc.models.reports import Report
from ilc.reports.document import not_evaluated
from ilc.rounds.access import (
    COMMENT,
    EVALUATE,
    READ_PLAN,
    RUN,
    SEE_SUBMISSIONS,
    Access,
    access_to,
    report_to_read,
)
from ilc.rounds.drawing_progress import download_page, progress
from ilc.rounds.pages import ask_first, page, round_view
from ilc.rounds.render_cache import filled
from ilc.rounds.size import is_slow_to_draw
from jobs.models import Job
from jobs.queue import retry
from web.pages import outcome, posted, refusals_on
from web.rate_limits import limited


@round_view(READ_PLAN)
def reports(request: HttpRequest, access: Access) -> HttpResponse:
    issued = list(
        access.round.reports.select_related("issued_by").defer("stored_snapshot").reverse()
    )
    return page(request, access, "reports/list", reports=issued)


def _readable(
    request: HttpRequest, round_id: UUID, report_id: UUID
) -> tuple[Report | None, Access | None]:
    """No report tells a visitor to sign in, whether or not there is one."""
    found, access = report_to_read(request.user, round_id, report_id)
    if not found and isinstance(request.user, User):
        access_to(request.user, round_id)  # leads staff on to set up a second factor
        raise Http404
    return found, access


def report(request: HttpRequest, round_id: UUID, report_id: UUID) -> HttpResponse:
    shown, access = _readable(request, round_id, report_id)
    if not shown:
        return redirect_to_login(request.path)
    if "job" in request.GET:
        return progress(request)
    job = None if shown.pdf_id else render_report.latest(shown.id)
    is_slow = bool(access and access.is_staff and is_slow_to_draw(shown.round))
    context = {
        "access": access,
        "round": shown.round,
        "report": shown,
        "job": job,
        "is_slow": is_slow,
    }
    if request.headers.get("HX-Request"):
        return render(request, "ilc/reports/files.html", context)
    found = of_report(shown, "page").ordered(under_way=job)
    if isinstance(found, Job):
        return render(request, "ilc/reports/report.html", context | {"drawing": found})
    code = access.own_code if access else ""
    copy = marked_copy(found, code, otherwise=not_evaluated(code))
    return filled(render(request, "ilc/reports/report.html", context), copy)


def report_file(
    request: HttpRequest, round_id: UUID, report_id: UUID, which: str
) -> HttpResponseBase:
    shown, _access = _readable(request, round_id, report_id)
    if not shown:
        return redirect_to_login(request.path)
    stored = getattr(shown, which)
    return stored.download() if stored else redirect(shown)


@limited("document")
def results_csv(request: HttpRequest, round_id: UUID, report_id: UUID) -> HttpResponseBase:
    shown, access = _readable(request, round_id, report_id)
    return report_csv(shown, access) if shown else redirect_to_login(request.path)


@limited("document")
def report_annex(
    request: HttpRequest, round_id: UUID, report_id: UUID, annex_number: int
) -> HttpResponseBase:
    shown, _access = _readable(request, round_id, report_id)
    if not shown:
        return redirect_to_login(request.path)
    return annex_download(get_object_or_404(shown.annexes, number=annex_number))


@round_view(EVALUATE)
def complete_bundle(request: HttpRequest, access: Access, report_id: UUID) -> HttpResponseBase:
    shown = get_object_or_404(access.round.reports, id=report_id)
    return shown.bundle.download() if shown.bundle else redirect(shown)


@round_view(EVALUATE)
@limited("document")
def report_docx(request: HttpRequest, access: Access, report_id: UUID) -> HttpResponseBase:
    shown = get_object_or_404(access.round.reports.defer("stored_snapshot"), id=report_id)
    if "progress" in request.GET:
        return download_page(request, access, of_report(shown, "docx"), shown.get_absolute_url())
    return editable_report(shown)


@round_view(EVALUATE)
@require_POST
@limited("calculation")
def retry_report(request: HttpRequest, access: Access, report_id: UUID) -> HttpResponse:
    shown = get_object_or_404(access.round.reports, id=report_id)
    if job := render_report.latest(shown.id):
        retry(job)
    return redirect(shown)


@round_view(RUN)
def make_public(request: HttpRequest, access: Access, report_id: UUID) -> HttpResponse:
    shown = get_object_or_404(access.round.reports, id=report_id)
    is_named = access.round.is_named
    shows = _(
        "It lists the participating laboratories by name, and their results or scores by code."
    )
    if is_named:
        shows = _(
            "It gives each laboratory’s name with its dates, its results and its verdicts, and "
            "any request to check them. The laboratories are told."
        )
    texts = [
        _("Anyone will be able to read it from the catalogue, and to download its files."),
        shows,
        _("It also holds the instructions, the advisory group and the serial numbers."),
    ]
    on_names = _("You can hide the report again, but not the copies that were taken meanwhile.")
    return ask_first(
        request,
        access,
        lambda **_ticked: actions.set_public(access, shown, True),
        title=_("Make the report public?"),
        explanation=" ".join(texts),
        warning=on_names if is_named else "",
        form_class=PublishNamesForm if is_named else Form,
        tells_others=is_named,
        button=_("Make public"),
        done=_("The report is public."),
        back=shown.get_absolute_url(),
    )


@round_view(RUN)
@require_POST
def make_private(request: HttpRequest, access: Access, report_id: UUID) -> HttpResponse:
    shown = get_object_or_404(access.round.reports, id=report_id)
    with outcome(request, _("Only those on the round can read the report now.")):
        actions.set_public(access, shown, False)
    return redirect(shown)


@round_view(SEE_SUBMISSIONS)
def comments(request: HttpRequest, access: Access) -> HttpResponse:
    if request.method == "POST":
        access.require(COMMENT)
    form = CommentForm(posted(request))
    if form.is_valid():
        with refusals_on(form):
            actions.comment_on_draft(access, access.own[0], **form.cleaned_data)
            messages.success(request, _("Your comment has been sent to the evaluator."))
            return redirect(request.path)
    due = deadlines.comments_due(access.round)
    return page(request, access, "reports/comments", form=form, comments=access.comments(), due=due)


@round_view(EVALUATE)
def answer(request: HttpRequest, access: Access, comment_id: UUID) -> HttpResponse:
    comment = get_object_or_404(access.comments(), id=comment_id)
    form = AnswerForm(posted(request))
    if form.is_valid():
        with refusals_on(form):
            actions.answer_comment(access, comment, **form.cleaned_data)
            messages.success(request, _("Your answer has been sent."))
            return redirect("ilc:comments", access.round.id)
    return page(request, access, "reports/answer", form=form, comment=comment)
