"""The blank form, results sent as JSON, and every version that was received."""

from typing import Any

from django.core.exceptions import ValidationError
from django.db.models import QuerySet
from django.http import FileResponse, Http404, HttpResponseBase
from django.utils.translation import gettext as _
from rest_framework import serializers

from ilc.core.entry import Entry, ReportedResult, as_reported
from ilc.core.plan import Plan
from ilc.models.enrolment import Participation
from ilc.models.submissions import DETAILS, Source, Submission, latest_submissions
from ilc.results import taking_back
from ilc.results.actions import accept_submission
from ilc.results.laboratory_views import blank_form_for
from ilc.results.serializers import NewSubmissionSerializer, SubmissionSerializer
from ilc.rounds.access import READ_PLAN, RUN, SEE_SUBMISSIONS, Access
from ilc.rounds.operations import XLSX, ReasonSerializer, in_planned_units, on_round
from web.api.fields import Choice, Input
from web.api.operations import PageQuery
from web.rate_limits import limited


class SubmissionFilters(PageQuery):
    participation = serializers.UUIDField(required=False, help_text="One laboratory's versions.")
    versions = Choice(
        ["all", "latest"], required=False, help_text="All, or the latest of each measurement."
    )


class FormFilters(Input):
    loop = serializers.IntegerField(
        required=False, help_text="The loop whose specimens it names. Your own, if you have one."
    )


@on_round(READ_PLAN, filters=FormFilters, gives=XLSX)
@limited("document")
def download_blank_form(access: Access, filters: dict[str, Any]) -> FileResponse:
    """Download the round's reporting form."""
    return blank_form_for(access, **filters)


def _results_in(body: Any, plan: Plan) -> list[ReportedResult]:
    """Give the rows of a request as results, and a mistaken id or unit its place in it."""
    key, id = ("results", "point") if plan.reports_errors else ("measured", "measurand")
    if "measured" in body and plan.reports_errors:
        raise ValidationError({"measured": _("This round has points. Give `results`.")})
    if "results" in body and not plan.reports_errors:
        raise ValidationError({"results": _("This round has measurands. Give `measured`.")})
    rows, planned = body[key], {each.id: each for each in plan.measurands}
    if unknown := [n for n, row in enumerate(rows) if str(row[id]) not in planned]:
        message = _("This is not the id of a %(what)s of this round.") % {"what": id}
        raise ValidationError({f"{key}[{n}].{id}": message for n in unknown})
    results = []
    for row in in_planned_units(rows, [planned[str(row[id])] for row in rows], key, keep=True):
        if "value" in row:
            row["values"] = [as_reported(row.pop("value"), body["reported_as"])]
        results.append(ReportedResult(measurand=str(row.pop(id)), **row))
    return results


@on_round(SEE_SUBMISSIONS, takes=NewSubmissionSerializer, gives=SubmissionSerializer, status=201)
def submit_results(access: Access, participation: Participation, body: Any) -> Submission:
    """Submit a laboratory's results as a new version.

    For the laboratory, until the draft. The organiser can submit on its behalf, and the staff can
    correct its results with a reason. The new version replaces the whole of the earlier one of the
    same measurement. The same request sent again within 10 minutes gets the same receipt, and makes
    no new version.
    """
    details = {name: body[name] for name in DETAILS if name in body}
    entry = Entry(results=_results_in(body, access.round.plan()), **details)
    more = {name: body[name] for name in ("reason", "measurement", "loop") if name in body}
    return accept_submission(access, participation, entry, Source.API, **more)


@on_round(SEE_SUBMISSIONS, filters=SubmissionFilters, gives=SubmissionSerializer, paged=True)
def list_submissions(access: Access, filters: dict[str, Any]) -> QuerySet[Submission]:
    """List submissions in the order received.

    The staff get all of them, and a participant its own.
    """
    found = access.submissions().order_by("received_at", "version")
    if "participation" in filters:
        found = found.filter(participation=access.participation(filters["participation"]))
    if filters.get("versions") == "latest":
        found = found.filter(id__in=latest_submissions(access.round))
    return found.select_related("entered_by", "file", "participation__round").prefetch_related(
        "results"
    )


@on_round(SEE_SUBMISSIONS, gives=SubmissionSerializer)
def read_submission(access: Access, submission: Submission) -> Submission:
    """Read one version of a laboratory's results."""
    return submission


@on_round(SEE_SUBMISSIONS, gives="*/*")
def download_original_file(access: Access, submission: Submission) -> HttpResponseBase:
    """Download the file that a submission was read from, as it came."""
    if not submission.file:
        raise Http404
    return submission.file.download()


@on_round(RUN, takes=ReasonSerializer)
def take_back_submission(access: Access, submission: Submission, body: Any) -> None:
    """Take back the current version, if the staff entered it by mistake.

    For the organiser. Any version before counts again, and the audit trail keeps the values.
    """
    taking_back.take_back_submission(access, submission, **body)


@on_round(SEE_SUBMISSIONS, takes=ReasonSerializer)
def take_back_measurement(access: Access, submission: Submission, body: Any) -> None:
    """Take back the whole measurement that this is a version of.

    For the laboratory until the draft, and for the staff. Another of its measurements must remain.
    """
    taking_back.take_back_measurement(access, submission, **body)
