"""Certificates, the exchange about them, and the checklist."""

from typing import Any

from django.http import FileResponse, Http404
from rest_framework import serializers

from documents.dcc import read_dcc
from documents.models import NotRetrieved
from documents.pdf_text import MAX_PAGES
from ilc.certificates import actions
from ilc.certificates.checklist import drafted_comments, save_checklist
from ilc.certificates.comparison import AGREEMENTS, ComparedPoint, compare_with_its_own
from ilc.certificates.forms import CertificateField, ReviewForm, SendForm
from ilc.certificates.pdf_findings import Searched, picture_response, search_certificate
from ilc.certificates.search import OUTCOMES
from ilc.models.certificates import CertificateEvent, ChecklistItem
from ilc.models.enrolment import Participation
from ilc.rounds.access import COMMENT, EVALUATE, SEE_SUBMISSIONS, SEND_CERTIFICATE, Access
from ilc.rounds.certificate_status import CertificateStatus, status_of
from ilc.rounds.features import asks_certificates
from ilc.rounds.operations import FileSerializer, on_round
from web.api.fields import Choice, Input, Number, Output, Upload, text_like


class NewCertificateSerializer(Input):
    file = Upload(CertificateField, help_text="A PDF or a Digital Calibration Certificate.")
    text = text_like(SendForm, "text")


class QueryAnswerSerializer(Input):
    text = text_like(SendForm, "text", required=True, allow_blank=False)


class CertificateReviewSerializer(Input):
    verdict = Choice([actions.Kind.AGREED.value, actions.Kind.QUERIED.value], required=False)
    text = text_like(ReviewForm, "text", help_text="To the laboratory. Needed for a query.")
    ticks = serializers.ListField(
        child=serializers.UUIDField(), required=False, help_text="The checklist items that are met."
    )
    unmet = serializers.ListField(
        child=serializers.UUIDField(),
        required=False,
        help_text="The items that are not met. Those in neither list are not examined. Without "
        "this list, all the others are not met, unless `ticks` is empty.",
    )
    seen = serializers.CharField(required=False, help_text="`state`, as you last read it.")


class CertificateEventSerializer(Output, serializers.ModelSerializer):
    submission = serializers.UUIDField(source="submission_id")
    file = FileSerializer(allow_null=True)
    user = serializers.CharField()

    class Meta:
        model = CertificateEvent
        fields = ["id", "kind", "submission", "file", "is_dcc", "text", "user", "at"]


class AgreementSerializer(Output):
    point = serializers.UUIDField(source="point.id")
    agreement = Choice(AGREEMENTS)


class BoxSerializer(Output):
    page = serializers.IntegerField()
    left = serializers.FloatField()
    top = serializers.FloatField()
    right = serializers.FloatField()
    bottom = serializers.FloatField()


class PdfFindingSerializer(Output):
    measurand = serializers.UUIDField(source="measurand.id", help_text="Or point.")
    figure = serializers.CharField(help_text="`value` or `U`.")
    submitted = Number()
    outcome = Choice(OUTCOMES)
    printed = serializers.CharField(allow_blank=True, help_text="What its row has in that place.")
    column = serializers.CharField(allow_blank=True, help_text="The header over that.")
    table = serializers.CharField(allow_blank=True, help_text="The title over that.")
    remark = serializers.CharField(allow_blank=True)
    box = BoxSerializer(allow_null=True, help_text="In points from the top left of the picture.")


class SearchedMeasurementSerializer(Output):
    submission = serializers.UUIDField()
    measurement = serializers.IntegerField()
    findings = PdfFindingSerializer(many=True)


class PageSizeSerializer(Output):
    width = serializers.FloatField()
    height = serializers.FloatField()


class PdfSearchSerializer(Output):
    event = serializers.UUIDField(help_text="The upload that was searched.")
    problem = serializers.CharField(allow_blank=True, help_text="Why it could not be, if so.")
    warnings = serializers.ListField(child=serializers.CharField())
    pages = PageSizeSerializer(many=True, help_text="In points.")
    measurements = SearchedMeasurementSerializer(many=True, help_text="Newest first.")


class PictureQuery(Input):
    page = serializers.IntegerField(
        required=False, min_value=1, max_value=MAX_PAGES, help_text="The first unless given."
    )


class CertificateSerializer(Output):
    status = Choice(CertificateStatus.values)
    state = serializers.CharField(help_text="Changes with the results and with each event.")
    events = CertificateEventSerializer(many=True)
    comparison = AgreementSerializer(many=True, help_text="If the newest file is a digital one.")
    search = PdfSearchSerializer(allow_null=True, help_text="If the newest file is a PDF.")
    ticks = serializers.ListField(child=serializers.UUIDField(), help_text="For the staff only.")
    unmet = serializers.ListField(child=serializers.UUIDField(), help_text="Likewise.")


class NewChecklistItemSerializer(Input):
    id = serializers.UUIDField(required=False, help_text="Give it to keep the item's ticks.")
    text = serializers.CharField(max_length=200, help_text="Completes “Most laboratories …”.")


class NewChecklistSerializer(Input):
    items = NewChecklistItemSerializer(many=True)


class ChecklistItemSerializer(Output, serializers.ModelSerializer):
    class Meta:
        model = ChecklistItem
        fields = ["id", "text"]


class ChecklistSerializer(Output):
    items = ChecklistItemSerializer(many=True)
    drafted = serializers.CharField(allow_blank=True, help_text="The report's comments.")


def _search(event: CertificateEvent | None) -> dict[str, object] | None:
    if not (event and event.file) or event.is_dcc:
        return None
    try:
        searched = search_certificate(event.file, event.participation)
    except NotRetrieved as error:  # the exchange must stay open for another upload
        searched = Searched(problem=str(error))
    return {
        "event": event.id,
        "problem": searched.problem,
        "warnings": searched.warnings,
        "pages": [{"width": width, "height": height} for width, height in searched.sizes],
        "measurements": [
            {"submission": each.id, "measurement": each.measurement, "findings": findings}
            for each, findings in searched.findings.items()
        ],
    }


def _described(access: Access, participation: Participation) -> dict[str, object]:
    events = list(participation.certificate_events.select_related("file", "user"))
    newest = next((event for event in reversed(events) if event.file), None)
    comparison: list[ComparedPoint] = []
    if newest and newest.file and newest.is_dcc and participation.last_submission():
        _submission, comparison = compare_with_its_own(read_dcc(newest.file.read()), participation)
    ticks = participation.ticks.all() if access.is_staff else []
    return {
        "status": status_of(participation),
        "state": actions.state_of(participation),
        "events": events,
        "comparison": comparison,
        "search": _search(newest),
        "ticks": [tick.item_id for tick in ticks if tick.is_met],
        "unmet": [tick.item_id for tick in ticks if not tick.is_met],
    }


@on_round(SEE_SUBMISSIONS, where=asks_certificates, gives=CertificateSerializer)
def read_certificate(access: Access, participation: Participation) -> dict[str, object]:
    """See where a laboratory's certificate stands.

    For the laboratory and the staff.
    """
    return _described(access, participation)


@on_round(
    SEND_CERTIFICATE,
    where=asks_certificates,
    takes=NewCertificateSerializer,
    is_upload=True,
    gives=CertificateSerializer,
    status=201,
)
def upload_certificate(
    access: Access, participation: Participation, body: Any
) -> dict[str, object]:
    """Upload a calibration certificate, after the results.

    For the laboratory and the organiser.
    """
    data, name = body["file"]
    actions.upload_certificate(access, participation, data, name, body.get("text", ""))
    return _described(access, participation)


@on_round(
    COMMENT, where=asks_certificates, takes=QueryAnswerSerializer, gives=CertificateSerializer
)
def answer_query(access: Access, participation: Participation, body: Any) -> dict[str, object]:
    """Answer the evaluator's query on your certificate."""
    actions.answer_query(access, participation, **body)
    return _described(access, participation)


@on_round(
    EVALUATE,
    where=asks_certificates,
    takes=CertificateReviewSerializer,
    gives=CertificateSerializer,
)
def review_certificate(
    access: Access, participation: Participation, body: Any
) -> dict[str, object]:
    """Tick the checklist, and mark a certificate as agreeing or return it with a query.

    For the staff.
    """
    actions.review_certificate(access, participation, **body)
    return _described(access, participation)


@on_round(SEE_SUBMISSIONS, where=asks_certificates, gives="*/*")
def download_certificate(access: Access, event: CertificateEvent) -> FileResponse:
    """Download the file of a certificate event.

    For the laboratory and the staff.
    """
    if not event.file:
        raise Http404
    return event.file.download()


@on_round(
    SEE_SUBMISSIONS,
    reach={"pdf": Access.certificate_events},
    where=asks_certificates,
    filters=PictureQuery,
    gives="image/png",
)
def picture_of_certificate(access: Access, pdf: CertificateEvent, filters: Any) -> FileResponse:
    """Get a picture of one page of a certificate event's PDF.

    For the laboratory and the staff.
    """
    return picture_response(pdf, filters.get("page", 1))


def _checklist(access: Access) -> dict[str, object]:
    return {"items": access.round.checklist.all(), "drafted": drafted_comments(access.round)}


@on_round(EVALUATE, where=asks_certificates, gives=ChecklistSerializer)
def read_checklist(access: Access) -> dict[str, object]:
    """Read the checklist for certificates, and the comments drafted from its ticks.

    For the staff.
    """
    return _checklist(access)


@on_round(
    EVALUATE, where=asks_certificates, takes=NewChecklistSerializer, gives=ChecklistSerializer
)
def replace_checklist(access: Access, body: Any) -> dict[str, object]:
    """Replace the checklist for certificates.

    For the staff.
    """
    save_checklist(access, [(item.get("id"), item["text"]) for item in body["items"]])
    return _checklist(access)
