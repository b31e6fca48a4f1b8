"""The staff's pages for writing, previewing and issuing a report."""

from django.contrib import messages
from django.core.exceptions import NON_FIELD_ERRORS
from django.http import FileResponse, HttpRequest, HttpResponse, HttpResponseBase
from django.shortcuts import redirect
from django.utils.translation import gettext as _

from documents.models import download, file_stem
from documents.pdf import render_pdf
from ilc.access import EVALUATE, RUN, Access
from ilc.certificates.checklist import drafted_comments
from ilc.evaluation.sizes import MOST_CHANGES, is_large
from ilc.pages import page, round_view
from ilc.reports import actions
from ilc.reports.assemble import assemble, fingerprint
from ilc.reports.content import compose
from ilc.reports.editable import editable_copy
from ilc.reports.forms import IssueForm, TextsForm
from ilc.reports.models import SECTIONS, ReportTexts
from ilc.reports.readiness import cautions, obstacles
from ilc.reports.snapshot import causes_first
from web.pages import posted, refusals_on
from web.rate_limits import limited


@round_view(EVALUATE)
def write(request: HttpRequest, access: Access) -> HttpResponse:
    form = TextsForm(posted(request), instance=ReportTexts.objects.get(round=access.round))
    theirs: list[tuple[object, str]] = []
    if form.is_valid():
        with refusals_on(form):
            actions.save_texts(access, **form.cleaned_data)
            messages.success(request, _("The text is saved."))
            return redirect(
                "ilc:preview" if "preview" in request.POST else "ilc:report-text", access.round.id
            )
        saved = ReportTexts.objects.get(round=access.round)
        if saved.edition != form.cleaned_data["edition"] and NON_FIELD_ERRORS in form.errors:
            # Now that the writer is shown the other version, saving again may replace it.
            form.data = {**request.POST.dict(), "edition": saved.edition}
            theirs = [
                (form[name].label, getattr(saved, name))
                for name in SECTIONS
                if name in form.fields and getattr(saved, name) != form.cleaned_data[name]
            ]
    return page(
        request,
        access,
        "reports/write",
        form=form,
        theirs=theirs,
        drafted="" if access.round.has_measurands else drafted_comments(access.round),
    )


@round_view(EVALUATE)
@limited("calculation")
def preview(request: HttpRequest, access: Access) -> HttpResponse:
    document = compose(assemble(access.round, "preview"))
    return page(request, access, "reports/preview", document=document)


def preview_pdf_for(access: Access) -> FileResponse:
    pdf = render_pdf(compose(assemble(access.round, "preview")))
    return download(pdf, f"{file_stem(access.round.identifier)}-preview.pdf")


@round_view(EVALUATE)
@limited("document")
def preview_pdf(request: HttpRequest, access: Access) -> HttpResponseBase:
    return preview_pdf_for(access)


@round_view(EVALUATE)
@limited("document")
def preview_docx(request: HttpRequest, access: Access) -> HttpResponseBase:
    return editable_copy(assemble(access.round, "preview"))


def _issue(request: HttpRequest, access: Access, final: bool) -> HttpResponse:
    form = IssueForm(posted(request))
    if form.is_valid():
        with refusals_on(form):
            issue = actions.issue_final_report if final else actions.issue_draft_report
            report = issue(access, **form.cleaned_data)
            messages.success(request, _("%(report)s is issued.") % {"report": report})
            return redirect(report)
    snapshot = assemble(access.round, "final" if final else "draft")
    is_cut = len(snapshot.changes) > MOST_CHANGES and is_large(snapshot.evaluation)
    return page(
        request,
        access,
        "reports/issue",
        form=form,
        final=final,
        overtaken_by=access.round.reports.last() if form.errors and access.is_closed else None,
        snapshot=snapshot,
        changes=causes_first(snapshot.changes)[:MOST_CHANGES] if is_cut else snapshot.changes,
        is_cut=is_cut,
        will_be_public=access.round.reports.filter(superseded=False, is_public=True).exists(),
        previewed=fingerprint(snapshot),
        obstacles=obstacles(access.round, snapshot, final),
        cautions=cautions(access.round, snapshot, final),
    )


@round_view(EVALUATE)
def issue_draft(request: HttpRequest, access: Access) -> HttpResponse:
    return _issue(request, access, final=False)


@round_view(RUN)
def issue_final(request: HttpRequest, access: Access) -> HttpResponse:
    return _issue(request, access, final=True)
