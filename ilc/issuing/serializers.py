"""What the operations on reports take and give."""

from rest_framework import serializers

from ilc.issuing.amendment_api import AmendmentSerializer
from ilc.issuing.forms import AnswerForm, CommentForm
from ilc.models.reports import SECTIONS, Comment, Report, ReportTexts
from ilc.reports.scores_api import (
    PrintedOutcomeSerializer,
)
from ilc.rounds.operations import JobSerializer
from web.api.fields import Choice, Input, Output, text_like


class NewReportTextsSerializer(Input, serializers.ModelSerializer):
    edition = serializers.IntegerField(
        required=False, help_text="The one that you read. A later one is then not overwritten."
    )
    markdown = serializers.ListField(
        child=Choice(SECTIONS),
        required=False,
        max_length=len(SECTIONS),
        help_text="All the texts that are Markdown. Without this, a text that you change is plain.",
    )

    class Meta:
        model = ReportTexts
        fields = [*SECTIONS, "is_accredited", "markdown", "edition"]


class ReportTextsSerializer(Output, serializers.ModelSerializer):
    markdown = serializers.ListField(child=Choice(SECTIONS), help_text="The texts that are.")

    class Meta:
        model = ReportTexts
        fields = [*SECTIONS, "is_accredited", "markdown", "edition"]


class ChangeSerializer(Output):
    subject = serializers.CharField()
    before = serializers.CharField()
    after = serializers.CharField()
    reason = serializers.CharField(allow_blank=True)


class HindrancesSerializer(Output):
    obstacles = serializers.ListField(child=serializers.CharField(), help_text="These prevent it.")
    cautions = serializers.ListField(child=serializers.CharField(), help_text="These do not.")


class ReadinessSerializer(Output):
    fingerprint = serializers.CharField(help_text="Of the report as it would be issued now.")
    changes = ChangeSerializer(many=True, help_text="Since the last report.")
    draft = HindrancesSerializer()
    final = HindrancesSerializer()


class IssueSerializer(Input):
    fingerprint = serializers.CharField(
        required=False, help_text="From `readiness/`. A report that has changed since is refused."
    )


class PublicitySerializer(Input):
    is_public = serializers.BooleanField()


class SuccessorSerializer(Output):
    id = serializers.UUIDField()
    identifier = serializers.CharField()


class ReportSummarySerializer(Output):
    id = serializers.UUIDField()
    identifier = serializers.CharField()
    title = serializers.CharField(help_text="Such as Draft A, or Final report.")
    kind = Choice(Report.Kind.values)
    issued_at = serializers.DateTimeField()
    is_amended = serializers.BooleanField(help_text="It replaces an earlier final report.")
    superseded = serializers.BooleanField()
    superseded_by = SuccessorSerializer(allow_null=True, help_text="The round's latest report.")
    is_public = serializers.BooleanField()


class PilotMeasurementSerializer(Output):
    number = serializers.IntegerField()
    day = serializers.DateField(allow_null=True)
    loop = serializers.IntegerField(help_text="From 0.")
    saw_others = serializers.BooleanField(help_text="When the version that counts was entered.")


class PrintedPilotSerializer(Output):
    is_provider = serializers.BooleanField()
    in_sight = serializers.IntegerField(help_text="Measurements entered in sight of others'.")
    of = serializers.IntegerField(help_text="All its measurements, or 0 if none was in sight.")
    measurements = PilotMeasurementSerializer(many=True, help_text="In a named report alone.")


class PrintedCheckRequestSerializer(Output):
    code = serializers.CharField()
    measurands = serializers.ListField(child=serializers.CharField(), help_text="Empty for all.")
    answer = Choice(["confirmed", "corrected", "unanswered", "taken back"])
    explanation = serializers.CharField(allow_blank=True)
    is_withheld = serializers.BooleanField(help_text="The explanation could give a code away.")
    asked_on = serializers.DateField(allow_null=True, help_text="In a named report alone.")
    answered_on = serializers.DateField(allow_null=True)
    changes = ChangeSerializer(many=True, help_text="With figures if the report shows results.")


class IssuedAnnexSerializer(Output):
    number = serializers.IntegerField()
    title = serializers.CharField()
    sha256 = serializers.CharField(source="file.sha256")


class ReportSerializer(ReportSummarySerializer):
    authorised_by = serializers.CharField()
    has_files = serializers.BooleanField(help_text="The PDF and the workbook are ready.")
    has_bundle = serializers.BooleanField(help_text="There is an `evidence.zip` for its readers.")
    amendment = AmendmentSerializer(allow_null=True)
    job = JobSerializer(allow_null=True, help_text="That makes the files. For the staff alone.")
    changes = ChangeSerializer(many=True, help_text="Since the report before.")
    pilot = PrintedPilotSerializer(allow_null=True)
    checks = PrintedCheckRequestSerializer(many=True, help_text="Requests to check results.")
    annexes = IssuedAnnexSerializer(many=True)
    outcome = PrintedOutcomeSerializer()


class NewCommentSerializer(Input):
    text = text_like(CommentForm, "text")
    participation = serializers.UUIDField(required=False, help_text="Needed if you have several.")


class AnswerSerializer(Input):
    answer = text_like(AnswerForm, "answer")


class CommentSerializer(Output, serializers.ModelSerializer):
    report = serializers.UUIDField(source="report_id")
    participation = serializers.UUIDField(source="participation_id")
    code = serializers.CharField(source="participation.code")
    author = serializers.CharField()
    answered_by = serializers.CharField(allow_null=True)

    class Meta:
        model = Comment
        fields = [
            *["id", "report", "participation", "code", "author", "made_at", "text"],
            *["answer", "answered_by", "answered_at"],
        ]
