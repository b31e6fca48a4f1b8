"""A round's documents, and the attachments that it asks of its laboratories."""

from typing import Any

from django.db.models import QuerySet
from django.http import FileResponse
from rest_framework import serializers

from ilc.messages.api import attachments as files_field
from ilc.models.documents import AttachmentRequest, DocumentVersion, RoundDocument, SentAttachment
from ilc.models.enrolment import Participation
from ilc.round_documents import attachments, documents
from ilc.round_documents.forms import LIMIT, DocumentField, DocumentForm, RequestForm, VersionForm
from ilc.rounds.access import COMMENT, EVALUATE, READ_PLAN, SEE_SUBMISSIONS, Access
from ilc.rounds.operations import FileSerializer, ReasonSerializer, on_round
from web.api.fields import Day, Input, Output, Upload, text_like

_REACH = {
    "document": lambda access: access.round.documents,
    "version": documents.versions_for,
    "asked": attachments.requests_for,
    "sent": attachments.sent_for,
}


class DocumentVersionSerializer(Output):
    id = serializers.UUIDField()
    document = serializers.UUIDField(source="document_id")
    title = serializers.CharField(source="document.title")
    number = serializers.IntegerField()
    note = serializers.CharField(allow_blank=True, help_text="What has changed.")
    file = FileSerializer()
    added_at = serializers.DateTimeField()
    taken_back_at = serializers.DateTimeField(allow_null=True, help_text="Only the staff see such.")


class NewDocumentVersionSerializer(Input):
    file = Upload(DocumentField, help_text=LIMIT)
    note = text_like(VersionForm, "note")


class NewDocumentSerializer(NewDocumentVersionSerializer):
    title = text_like(DocumentForm, "title")


class AttachmentRequestSerializer(Output):
    id = serializers.UUIDField()
    title = serializers.CharField()
    details = serializers.CharField(allow_blank=True)
    due = serializers.DateField(allow_null=True)


class NewAttachmentRequestSerializer(Input):
    title = text_like(RequestForm, "title")
    details = text_like(RequestForm, "details")
    due = Day(required=False)


class SentAttachmentSerializer(Output):
    id = serializers.UUIDField()
    request = serializers.UUIDField(source="request_id")
    participation = serializers.UUIDField(source="participation_id")
    file = FileSerializer()
    sent_at = serializers.DateTimeField()


class NewAttachmentsSerializer(Input):
    files = files_field()


class SentAttachmentsSerializer(Output):
    sent = SentAttachmentSerializer(many=True)


_VERSION: dict[str, Any] = {"gives": DocumentVersionSerializer, "status": 201, "is_upload": True}


@on_round(READ_PLAN, gives=DocumentVersionSerializer, paged=True)
def list_documents(access: Access) -> QuerySet[DocumentVersion]:
    """List the versions of the round's documents, each document's newest first.

    For everyone on the round.
    """
    return documents.versions_for(access)


@on_round(EVALUATE, takes=NewDocumentSerializer, **_VERSION)
def add_document(access: Access, body: Any) -> DocumentVersion:
    """Add a document for everyone on the round. The laboratories are told.

    For the staff.
    """
    return documents.add_document(access, **body)


@on_round(EVALUATE, _REACH, takes=NewDocumentVersionSerializer, **_VERSION)
def add_document_version(access: Access, document: RoundDocument, body: Any) -> DocumentVersion:
    """Add a new version of a document. The laboratories are told.

    For the staff.
    """
    return documents.add_version(access, document, **body)


@on_round(READ_PLAN, _REACH, gives="*/*")
def download_document(access: Access, version: DocumentVersion) -> FileResponse:
    """Download a version of a document.

    For everyone on the round.
    """
    return version.file.download()


@on_round(EVALUATE, _REACH, takes=ReasonSerializer, gives=DocumentVersionSerializer)
def take_back_document(access: Access, version: DocumentVersion, body: Any) -> DocumentVersion:
    """Take back a version that was added by mistake.

    For the staff.
    """
    documents.take_back_version(access, version, **body)
    return version


@on_round(SEE_SUBMISSIONS, gives=AttachmentRequestSerializer, paged=True)
def list_attachment_requests(access: Access) -> QuerySet[AttachmentRequest]:
    """List what each laboratory is asked to send.

    For the staff and the laboratories.
    """
    return attachments.requests_for(access)


@on_round(
    EVALUATE, takes=NewAttachmentRequestSerializer, gives=AttachmentRequestSerializer, status=201
)
def ask_for_attachment(access: Access, body: Any) -> AttachmentRequest:
    """Ask every laboratory for an attachment.

    For the staff.
    """
    return attachments.ask_for_attachment(access, **body)


@on_round(EVALUATE, _REACH, takes=ReasonSerializer, status=204)
def take_back_attachment_request(access: Access, asked: AttachmentRequest, body: Any) -> None:
    """Stop asking for an attachment.

    For the staff.
    """
    attachments.take_back_request(access, asked, **body)


@on_round(SEE_SUBMISSIONS, gives=SentAttachmentSerializer, paged=True)
def list_attachments(access: Access) -> QuerySet[SentAttachment]:
    """List the files that laboratories have sent on request.

    The staff get all of them, and a laboratory its own.
    """
    return attachments.sent_for(access)


@on_round(
    COMMENT,
    _REACH,
    takes=NewAttachmentsSerializer,
    gives=SentAttachmentsSerializer,
    status=201,
    is_upload=True,
)
def send_attachments(
    access: Access, asked: AttachmentRequest, participation: Participation, body: Any
) -> dict[str, object]:
    """Send files that were asked for.

    For the laboratory itself.
    """
    files = body.get("files", [])
    return {"sent": attachments.send_attachments(access, asked, participation, files)}


@on_round(SEE_SUBMISSIONS, _REACH, gives="*/*")
def download_attachment(access: Access, sent: SentAttachment) -> FileResponse:
    """Download a file that a laboratory sent.

    For that laboratory and the staff.
    """
    return sent.file.download()


@on_round(COMMENT, _REACH, takes=ReasonSerializer, status=204)
def take_back_attachment(access: Access, sent: SentAttachment, body: Any) -> None:
    """Take back a file that was sent by mistake.

    For the laboratory that sent it.
    """
    attachments.take_back_attachment(access, sent, **body)
