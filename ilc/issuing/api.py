"""Writing, issuing and reading reports, and commenting on drafts."""

from typing import Any
from uuid import UUID

from django.db.models import QuerySet
from django.http import FileResponse, Http404
from django.shortcuts import get_object_or_404
from django.utils.translation import gettext as _
from rest_framework import exceptions

from accounts.models import User
from documents.models import StoredFile
from ilc.annexes.issued import annex_download
from ilc.issuing import actions
from ilc.issuing.assemble import assemble, fingerprint
from ilc.issuing.drawings import editable_report, preview_file
from ilc.issuing.jobs import render_report
from ilc.issuing.readiness import cautions, obstacles
from ilc.issuing.serializers import (
    AnswerSerializer,
    CommentSerializer,
    IssueSerializer,
    NewCommentSerializer,
    NewReportTextsSerializer,
    PublicitySerializer,
    ReadinessSerializer,
    ReportSerializer,
    ReportSummarySerializer,
    ReportTextsSerializer,
)
from ilc.issuing.tidy import report_csv
from ilc.models.documents import IssuedAnnex
from ilc.models.reports import Comment, Report, ReportTexts
from ilc.reports.scores_api import (
    PairsQuery,
    PrintedPairSerializer,
    printed_outcome,
    printed_pairs,
)
from ilc.rounds.access import (
    COMMENT,
    EVALUATE,
    READ_PLAN,
    RUN,
    SEE_SUBMISSIONS,
    Access,
    access_in,
    reports_for,
)
from ilc.rounds.operations import DOCX, XLSX, on_round
from jobs.queue import retry
from web.api.fields import chosen
from web.api.operations import Arguments, operation
from web.rate_limits import limited

_SUMMARY = ["id", "identifier", "title", "kind", "issued_at", "is_amended", "superseded"]
_SUMMARY += ["is_public"]


@on_round(EVALUATE, gives=ReportTextsSerializer)
def read_report_texts(access: Access) -> ReportTexts:
    """Read the free text of the next report.

    For the staff.
    """
    return access.round.texts


@on_round(EVALUATE, takes=NewReportTextsSerializer, gives=ReportTextsSerializer)
def change_report_texts(access: Access, body: dict[str, Any]) -> ReportTexts:
    """Write the free text of the next report.

    For the staff. Blank lines part paragraphs. Only the texts named in `markdown` are markup.
    """
    return actions.save_texts(access, **body)


@on_round(EVALUATE, gives="application/pdf")
@limited("document")
def download_preview(access: Access) -> FileResponse:
    """Download the report as it would be now.

    For the staff.
    """
    return preview_file(access.round, "pdf")


@on_round(EVALUATE, gives=DOCX)
@limited("document")
def download_editable_preview(access: Access) -> FileResponse:
    """Download the report as it would be now, as an editable copy.

    For the staff.
    """
    return preview_file(access.round, "docx")


@on_round(EVALUATE, gives=ReadinessSerializer)
def read_readiness(access: Access) -> dict[str, object]:
    """See what stands in the way of a draft and of a final report.

    For the staff.
    """
    round = access.round
    snapshot = assemble(round, "final")
    hindrances = {
        kind: {
            "obstacles": obstacles(round, snapshot, final),
            "cautions": cautions(round, snapshot, final),
        }
        for kind, final in [("draft", False), ("final", True)]
    }
    return {"fingerprint": fingerprint(snapshot), "changes": snapshot.changes, **hindrances}


def _shown(report: Report, access: Access | None) -> dict[str, object]:
    snapshot = report.read()
    own_codes = {each.code for each in access.own} if access else set()
    return {name: getattr(report, name) for name in _SUMMARY} | {
        "authorised_by": snapshot.authorised_by,
        "has_files": report.pdf_id is not None,
        "has_bundle": report.readers_bundle_id is not None,
        "superseded_by": report.superseded_by,
        "amendment": snapshot.amendment,
        "job": render_report.latest(report.id) if access and access.is_staff else None,
        "changes": snapshot.changes,
        "pilot": snapshot.pilot,
        "checks": snapshot.checks,
        "annexes": report.annexes.select_related("file"),
        "outcome": printed_outcome(snapshot.evaluation, own_codes),
    }


@on_round(EVALUATE, takes=IssueSerializer, gives=ReportSerializer, status=201)
def issue_draft_report(access: Access, body: dict[str, Any]) -> dict[str, object]:
    """Issue a draft.

    For the staff. Everyone on the round can then read it, and participants can submit no more.
    """
    return _shown(actions.issue_draft_report(access, body.get("fingerprint", "")), access)


@on_round(RUN, takes=IssueSerializer, gives=ReportSerializer, status=201)
def issue_final_report(access: Access, body: dict[str, Any]) -> dict[str, object]:
    """Authorise and issue the final report.

    For the organiser. This closes the round. While an amendment is open, it issues the amended
    report, which is public if the original is.
    """
    return _shown(actions.issue_final_report(access, body.get("fingerprint", "")), access)


@on_round(READ_PLAN, gives=ReportSummarySerializer, paged=True)
def list_reports(access: Access) -> list[dict[str, object]]:
    """List the issued reports, oldest first."""
    issued = access.round.reports.defer("stored_snapshot")
    reports = [{name: getattr(each, name) for name in _SUMMARY} for each in issued]
    return [
        {**each, "superseded_by": reports[-1] if each["superseded"] else None} for each in reports
    ]


def _readable(request: Any, round_id: UUID, report_id: UUID) -> Arguments:
    user = request.user
    report = reports_for(user).filter(round=round_id, id=report_id).first()
    if not report:
        # A visitor is asked for a token, whether or not there is such a report.
        raise Http404 if isinstance(user, User) else exceptions.NotAuthenticated
    return {"report": report, "user": user if isinstance(user, User) else None}


@operation(_readable, gives=ReportSerializer, is_open=True)
def read_report(report: Report, user: User | None) -> dict[str, object]:
    """Read a report's scores, rounded as it prints them.

    For everyone on the round, and for anyone once it is public.
    """
    return _shown(report, access_in(report.round, user) if user else None)


def _with_measurand(request: Any, round_id: UUID, report_id: UUID, measurand_id: UUID) -> Arguments:
    report = _readable(request, round_id, report_id)["report"]
    if not report.round.measurands.filter(id=measurand_id).exists():
        raise Http404
    return {"report": report, "measurand": str(measurand_id)}


@operation(
    _with_measurand, gives=PrintedPairSerializer, paged=True, filters=PairsQuery, is_open=True
)
def list_pairs(report: Report, measurand: str, filters: dict[str, Any]) -> list[dict[str, object]]:
    """List the degrees of equivalence between one code and each of the others.

    For whoever can read the report. A result that is censored or has no uncertainty has none,
    and nor has any where the reference values depend on the date.
    """
    return printed_pairs(report.read().evaluation, measurand, filters["code"])


class _NotReady(exceptions.APIException):
    status_code = 409


def _download(stored: StoredFile | None) -> FileResponse:
    if not stored:
        raise _NotReady(_("The report's files are not ready. Ask again when `has_files` is true."))
    return stored.download()


@operation(_readable, gives="application/pdf", is_open=True, may_be_unready=True)
def download_report(report: Report, user: User | None) -> FileResponse:
    """Download a report."""
    return _download(report.pdf)


def _with_annex(request: Any, round_id: UUID, report_id: UUID, annex_number: int) -> Arguments:
    report = _readable(request, round_id, report_id)["report"]
    return {"annex": get_object_or_404(report.annexes, number=annex_number)}


@operation(_with_annex, gives="application/pdf", is_open=True)
@limited("document")
def download_report_annex(annex: IssuedAnnex) -> FileResponse:
    """Download one of a report's annexes.

    For whoever can read the report.
    """
    return annex_download(annex)


@operation(_readable, gives=XLSX, is_open=True, may_be_unready=True)
@limited("document")
def download_report_tables(report: Report, user: User | None) -> FileResponse:
    """Download a report's tables."""
    return _download(report.workbook)


@operation(_readable, gives="text/csv", is_open=True)
@limited("document")
def download_report_csv(report: Report, user: User | None) -> FileResponse:
    """Download a report's results and scores as one tidy table.

    For whoever can read the report. It holds what the disclosure allows, and your own results.
    """
    return report_csv(report, access_in(report.round, user) if user else None)


@operation(_readable, gives="application/zip", is_open=True, may_be_unready=True)
def download_evidence(report: Report, user: User | None) -> FileResponse:
    """Download a report's evidence bundle, without dates of measurement.

    For whoever can read the report. Where the figures depend on those dates there is none.
    """
    if report.pdf_id and not report.readers_bundle:
        raise _NotReady(_("This report has no bundle for its readers: it would show too much."))
    return _download(report.readers_bundle)


@on_round(EVALUATE, gives="application/zip", may_be_unready=True)
def download_complete_evidence(access: Access, report: Report) -> FileResponse:
    """Download a report's complete evidence bundle.

    For the staff. That of a round with a schedule holds each code's date of measurement, so it
    must not reach a participant.
    """
    return _download(report.bundle)


@on_round(EVALUATE, gives=DOCX)
@limited("document")
def download_editable_report(access: Access, report: Report) -> FileResponse:
    """Download an editable copy of a report.

    For the staff.
    """
    return editable_report(report)


@on_round(RUN, takes=PublicitySerializer, gives=ReportSerializer)
def change_report_publicity(access: Access, report: Report, body: Any) -> dict[str, object]:
    """Make a final report public, or private again.

    For the organiser. Making the standing report private makes those that it superseded so too.
    A named report then shows anyone the laboratories' names with their results, and they are told.
    """
    if body:
        actions.set_public(access, report, body["is_public"])
    return _shown(report, access)


@on_round(EVALUATE, gives=ReportSerializer)
@limited("calculation")
def retry_report(access: Access, report: Report) -> dict[str, object]:
    """Queue the making of a report's files again, if it failed.

    For the staff.
    """
    if job := render_report.latest(report.id):
        retry(job)
    return _shown(report, access)


@on_round(SEE_SUBMISSIONS, gives=CommentSerializer, paged=True)
def list_comments(access: Access) -> QuerySet[Comment]:
    """List the comments on drafts, with their answers.

    The staff get all of them, and a participant its own.
    """
    return access.comments().defer("report__stored_snapshot")


@on_round(COMMENT, takes=NewCommentSerializer, gives=CommentSerializer, status=201)
def comment_on_draft(access: Access, body: dict[str, Any]) -> Comment:
    """Comment on the draft.

    For participants. Only your laboratory and the staff can read it.
    """
    refusal = _("This is not the id of one of your own participations.")
    participation = chosen(access.own, body, "participation", refusal)
    return actions.comment_on_draft(access, participation, body["text"])


@on_round(EVALUATE, takes=AnswerSerializer, gives=CommentSerializer)
def answer_comment(access: Access, comment: Comment, body: dict[str, Any]) -> Comment:
    """Answer a comment, once.

    For the staff. The answer goes to that laboratory alone.
    """
    actions.answer_comment(access, comment, **body)
    return comment
