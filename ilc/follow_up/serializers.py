"""What the follow-up's API takes and gives."""

from typing import get_args

from rest_framework import serializers

from documents.fields import above_zero
from ilc.core.plan import MAX_POINTS
from ilc.follow_up.scores import AgainstCmc
from ilc.models.follow_up import NOTE_TEXTS, NoteVersion
from ilc.models.reports import Report
from ilc.reports.scores_api import (
    PrintedMeasurandSerializer,
    PrintedResultSerializer,
)
from ilc.rounds.pages import ReasonForm
from metrology.proficiency import ScoreName
from metrology.scores import Grade, Power
from web.api.fields import Choice, Day, Input, Number, Output, text_like
from web.api.operations import PageQuery


class NewPointCmcSerializer(Input):
    point = serializers.UUIDField(help_text="The id of a point or a measurand.")
    U = Number(validators=[above_zero], help_text="Expanded, in the unit of the results.")


class NewCmcSerializer(Input):
    points = NewPointCmcSerializer.many_init(max_length=MAX_POINTS)
    reason = text_like(
        ReasonForm, "reason", required=False, allow_blank=True, help_text="The staff give one."
    )


class PointCmcSerializer(Output):
    point = serializers.UUIDField()
    U = Number()


class CmcSerializer(Output):
    points = PointCmcSerializer(many=True)
    may_change = serializers.BooleanField()


class OwnScoreSerializer(Output):
    """Rounded as the report prints it."""

    point = serializers.UUIDField()
    point_name = serializers.CharField()
    quantity = serializers.CharField()
    error_unit = serializers.CharField()
    error = Number()
    U = Number()
    k = Number()
    reference = Number()
    U_reference = Number()
    En = Number(allow_null=True)
    score = Number(help_text="The one that gives the verdict.")
    scored_by = Choice(get_args(ScoreName))
    verdict = Choice(get_args(Grade))
    power = Choice(get_args(Power), allow_null=True, help_text="Of En, unless by a consensus.")
    U_needed = Number(allow_null=True, help_text="To pass, if unsatisfactory.")
    cmc = Number(allow_null=True)
    U_against_cmc = Choice(get_args(AgainstCmc), allow_null=True)


class OwnResultSerializer(Output):
    """In a round with measurands, rounded as the report prints it."""

    measurand = PrintedMeasurandSerializer()
    result = PrintedResultSerializer()
    cmc = Number(allow_null=True)
    U_against_cmc = Choice(get_args(AgainstCmc), allow_null=True)


class IndividualReportSerializer(Output):
    identifier = serializers.CharField()
    certificate_identifier = serializers.CharField(allow_null=True, help_text="If there is one.")
    participation = serializers.UUIDField(source="participation_id")
    report = serializers.UUIDField(source="report_id")
    kind = Choice(Report.Kind.values, source="report.kind")
    superseded = serializers.BooleanField(source="report.superseded")
    laboratory = serializers.CharField(source="addressee.laboratory.name", help_text="As issued.")


class IndividualScoresSerializer(Output):
    individual_report = IndividualReportSerializer()
    calibration_date = Day(allow_null=True)
    scores = OwnScoreSerializer(many=True, help_text="In a round with points.")
    results = OwnResultSerializer(many=True, help_text="In a round with measurands.")


class _FromReport(Output):
    round = serializers.UUIDField()
    title = serializers.CharField()
    provider = serializers.CharField()
    report = serializers.UUIDField()
    report_identifier = serializers.CharField()


class PastScoreSerializer(OwnScoreSerializer, _FromReport):
    calibration_date = Day(allow_null=True)


class PastResultSerializer(OwnResultSerializer, _FromReport):
    issued = Day(help_text="The report's date.")


class NoteEditSerializer(Input, serializers.ModelSerializer):
    version = serializers.IntegerField(help_text="The one that you read; refused if overtaken.")

    class Meta:
        model = NoteVersion
        fields = [*NOTE_TEXTS, "is_closed", "version"]


class NoteVersionSerializer(Output, serializers.ModelSerializer):
    class Meta:
        model = NoteVersion
        fields = ["version", *NOTE_TEXTS, "is_closed", "at", "by"]


class CorrectiveActionSerializer(Output):
    status = Choice(["none", "open", "closed"])
    unsatisfactory = OwnScoreSerializer(many=True, help_text="In the newest final report.")
    results = OwnResultSerializer(
        many=True, help_text="Its unsatisfactory and questionable results for measurands."
    )
    amendments = serializers.ListField(child=serializers.CharField(), help_text="Of verdicts.")
    versions = NoteVersionSerializer(many=True, help_text="The last is the current one.")


class QuantityQuery(Input):
    quantity = serializers.CharField(required=False, help_text="In any letter case.")


class ScoresQuery(PageQuery, QuantityQuery):
    pass
