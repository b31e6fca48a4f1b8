"""The staff's pages for writing, previewing and issuing a report."""

from functools import partial
from typing import Literal

from django.contrib import messages
from django.core.exceptions import NON_FIELD_ERRORS
from django.db import transaction
from django.http import HttpRequest, HttpResponse, HttpResponseBase
from django.shortcuts import redirect
from django.urls import reverse
from django.utils.translation import gettext as _
from msgspec.structs import replace

from documents.blocks import Table
from documents.marking import marked_copy
from ilc.certificates.checklist import drafted_comments
from ilc.core.report_snapshot import causes_first
from ilc.core.snapshot import Snapshot
from ilc.evaluation.formatting import shown_measurands
from ilc.evaluation.sizes import MOST_CHANGES, is_large
from ilc.evaluation.tables import laboratory_table
from ilc.issuing import actions
from ilc.issuing.assemble import assemble, fingerprint
from ilc.issuing.checklist import by_subject
from ilc.issuing.drawings import of_preview, preview_file
from ilc.issuing.forms import BilateralIssueForm, IssueForm, TextsForm
from ilc.issuing.readiness import caution_lines, obstacle_lines
from ilc.issuing.section_actions import add_picture
from ilc.models.reports import ReportTexts
from ilc.reports.document import MOST_CODES_LISTED
from ilc.rounds.access import EVALUATE, RUN, Access
from ilc.rounds.drawing_progress import download_page, progress
from ilc.rounds.pages import page, round_view
from ilc.rounds.render_cache import filled
from ilc.rounds.size import is_slow_to_draw
from jobs.models import Job
from web.pages import posted, refusals_on
from web.rate_limits import limited


@transaction.atomic
def _save_texts(access: Access, form: TextsForm) -> None:
    given = form.cleaned_data
    texts = {name: given[name] for name in form.names}
    if name := given["picture_in"]:
        texts[name] = form.with_picture(texts[name], partial(add_picture, access))
    actions.save_texts(
        access, given["edition"], given["markdown"], given.get("is_accredited"), **texts
    )


@round_view(EVALUATE)
def write(request: HttpRequest, access: Access) -> HttpResponse:
    saved = ReportTexts.objects.get(round=access.round)
    form = TextsForm(posted(request), request.FILES or None, saved=saved)
    theirs: list[tuple[object, str]] = []
    if form.is_valid():
        with refusals_on(form):
            _save_texts(access, form)
            messages.success(request, _("The text is saved."))
            onward = "report-sections" if "sections" in request.POST else "report-text"
            onward = "preview" if "preview" in request.POST else onward
            return redirect(f"ilc:{onward}", access.round.id)
        saved.refresh_from_db()
        if saved.edition != form.cleaned_data["edition"] and NON_FIELD_ERRORS in form.errors:
            # Now that the writer is shown the other version, saving again may replace it.
            form.data = again = request.POST.copy()
            again["edition"] = str(saved.edition)
            theirs = [
                (form[name].label, getattr(saved, name))
                for name in form.names
                if getattr(saved, name) != form.cleaned_data[name]
            ]
    return page(
        request,
        access,
        "reports/write",
        form=form,
        theirs=theirs,
        drafted=drafted_comments(access.round) if access.round.asks_certificates else "",
    )


@round_view(EVALUATE)
@limited("calculation")
def preview(request: HttpRequest, access: Access) -> HttpResponse:
    if "job" in request.GET:
        return progress(request)
    found, is_slow = of_preview(access.round, "page").ordered(), is_slow_to_draw(access.round)
    if isinstance(found, Job):
        return page(request, access, "reports/preview", is_slow=is_slow, drawing=found)
    html = marked_copy(found, "", otherwise=[])
    return filled(page(request, access, "reports/preview", is_slow=is_slow), html)


def _preview_download(
    request: HttpRequest, access: Access, form: Literal["pdf", "docx"]
) -> HttpResponseBase:
    if "progress" not in request.GET:
        return preview_file(access.round, form)
    asks_at = reverse("ilc:preview", args=[access.round.id])
    return download_page(request, access, of_preview(access.round, form), asks_at)


@round_view(EVALUATE)
@limited("document")
def preview_pdf(request: HttpRequest, access: Access) -> HttpResponseBase:
    return _preview_download(request, access, "pdf")


@round_view(EVALUATE)
@limited("document")
def preview_docx(request: HttpRequest, access: Access) -> HttpResponseBase:
    return _preview_download(request, access, "docx")


def _only_laboratory(evaluation: Snapshot) -> Table:
    (laboratory,), measurands = evaluation.inputs.laboratories, shown_measurands(evaluation)
    table = laboratory_table(evaluation, measurands.values(), laboratory.code)
    return replace(table, caption=laboratory.name or table.caption)


def _issue(request: HttpRequest, access: Access, final: bool) -> HttpResponse:
    form = IssueForm(posted(request))
    if is_at_once := final and access.round.skips_draft:
        written = {"conclusions": access.round.texts.conclusions}
        form = BilateralIssueForm(posted(request), initial=written)
    if form.is_valid():
        with refusals_on(form):
            issue = actions.issue_final_report if final else actions.issue_draft_report
            report = issue(access, **form.cleaned_data)
            messages.success(request, _("%(report)s is issued.") % {"report": report})
            return redirect(report)
    snapshot = assemble(access.round, "final" if final else "draft")
    obstacles = obstacle_lines(access.round, snapshot, final)
    cautions = caution_lines(access.round, snapshot, final)
    is_cut = len(snapshot.changes) > MOST_CHANGES and is_large(snapshot.evaluation)
    return page(
        request,
        access,
        "reports/issue",
        form=form,
        final=final,
        scores=is_at_once and _only_laboratory(snapshot.evaluation),
        overtaken_by=access.round.reports.last() if form.errors and access.is_closed else None,
        snapshot=snapshot,
        changes=causes_first(snapshot.changes)[:MOST_CHANGES] if is_cut else snapshot.changes,
        is_cut=is_cut,
        most_codes=MOST_CODES_LISTED,
        will_be_public=access.round.reports.filter(superseded=False, is_public=True).exists(),
        previewed=fingerprint(snapshot),
        obstacles=[each.text for each in obstacles],
        checklist=by_subject(access.round, obstacles, cautions, has_comments=final),
    )


@round_view(EVALUATE)
def issue_draft(request: HttpRequest, access: Access) -> HttpResponse:
    return _issue(request, access, final=False)


@round_view(RUN)
def issue_final(request: HttpRequest, access: Access) -> HttpResponse:
    return _issue(request, access, final=True)
