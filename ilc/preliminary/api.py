"""Preliminary reports."""

from typing import Any

from django.db.models import QuerySet
from django.http import FileResponse
from rest_framework import serializers

from ilc.follow_up.api import at_points, of_measurands
from ilc.follow_up.serializers import OwnResultSerializer, OwnScoreSerializer
from ilc.models.enrolment import Participation
from ilc.models.preliminary import PreliminaryReport
from ilc.preliminary import actions
from ilc.preliminary.content import own_results
from ilc.rounds.access import EVALUATE, SEE_SUBMISSIONS, Access
from ilc.rounds.operations import ReasonSerializer, on_round
from web.api.fields import Output
from web.rate_limits import limited

_REACH = {"preliminary": actions.preliminary_for}


class PreliminaryReportSerializer(Output):
    id = serializers.UUIDField()
    identifier = serializers.CharField()
    participation = serializers.UUIDField(source="participation_id")
    issued_at = serializers.DateTimeField()
    taken_back_at = serializers.DateTimeField(allow_null=True)


class PreliminaryScoresSerializer(Output):
    preliminary_report = PreliminaryReportSerializer()
    superseded_by = serializers.CharField(allow_blank=True, help_text="A report's identifier.")
    scores = OwnScoreSerializer(many=True, help_text="In a round with points.")
    results = OwnResultSerializer(many=True, help_text="In a round with measurands.")


def _scores(report: PreliminaryReport) -> dict[str, object]:
    results = own_results(report.evaluation())
    return {
        "preliminary_report": report,
        "superseded_by": report.superseded_by,
        "scores": at_points(results),
        "results": of_measurands(results),
    }


@on_round(SEE_SUBMISSIONS, gives=PreliminaryReportSerializer, paged=True)
def list_preliminary_reports(access: Access) -> QuerySet[PreliminaryReport]:
    """List the preliminary reports.

    The staff get all of them, and a laboratory its own.
    """
    return actions.preliminary_for(access)


@on_round(EVALUATE, gives=PreliminaryScoresSerializer, status=201)
@limited("document")
def issue_preliminary_report(access: Access, participation: Participation) -> dict[str, object]:
    """Give a laboratory its provisional scores.

    For the staff, after its last measurement. This shows it the reference values, and locks its
    results for good.
    """
    return _scores(actions.issue_preliminary_report(access, participation))


@on_round(SEE_SUBMISSIONS, _REACH, gives=PreliminaryScoresSerializer)
def read_preliminary_report(access: Access, preliminary: PreliminaryReport) -> dict[str, object]:
    """Read a preliminary report's scores as they were sent.

    For the laboratory and the staff.
    """
    return _scores(preliminary)


@on_round(SEE_SUBMISSIONS, _REACH, gives="application/pdf")
@limited("document")
def download_preliminary_report(access: Access, preliminary: PreliminaryReport) -> FileResponse:
    """Download a preliminary report.

    For the laboratory and the staff.
    """
    return preliminary.pdf.download()


@on_round(EVALUATE, _REACH, takes=ReasonSerializer, gives=PreliminaryReportSerializer)
def take_back_preliminary_report(
    access: Access, preliminary: PreliminaryReport, body: Any
) -> PreliminaryReport:
    """Take back a preliminary report.

    For the staff. The laboratory's results stay locked.
    """
    actions.take_back_preliminary_report(access, preliminary, **body)
    return preliminary
