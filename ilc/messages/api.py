"""Messages between the staff and the laboratories."""

from typing import Any
from uuid import UUID

from django.http import FileResponse
from django.shortcuts import get_object_or_404
from rest_framework import serializers

from documents.attachments import LIMITS, MAX_ATTACHMENTS, AttachmentField
from documents.models import StoredFile
from ilc.messages import actions
from ilc.messages.forms import MessageForm
from ilc.models.messages import Message
from ilc.rounds.access import EVALUATE, SEE_SUBMISSIONS, Access, access_to
from ilc.rounds.operations import FileSerializer, ReasonSerializer, on_round
from web.api.fields import Input, Output, Upload, text_like
from web.api.operations import Arguments, operation

# An attachment is then looked for in its message.
_REACH = {"message": actions.messages_for, "attachment": lambda access: StoredFile.objects}


class AttachmentSerializer(FileSerializer):
    class Meta:
        model = StoredFile
        fields = ["id", *FileSerializer.Meta.fields]


def attachments() -> serializers.ListField:
    return serializers.ListField(
        child=Upload(AttachmentField),
        required=False,
        max_length=MAX_ATTACHMENTS,
        help_text=f"Give the key once for each file. {LIMITS}",
    )


class MessageSerializer(Output):
    id = serializers.UUIDField()
    participation = serializers.UUIDField(allow_null=True, help_text="Null if it is to all.")
    is_from_staff = serializers.BooleanField()
    author = serializers.CharField()
    sent_at = serializers.DateTimeField()
    answers = serializers.UUIDField(allow_null=True, help_text="The message that it answers.")
    is_waiting = serializers.BooleanField(help_text="For an answer from the staff.")
    taken_back_at = serializers.DateTimeField(
        allow_null=True, help_text="Its recipients then get no subject, text or files."
    )
    subject = serializers.CharField(allow_blank=True)
    text = serializers.CharField(allow_blank=True)
    files = AttachmentSerializer(many=True)


class NewMessageSerializer(Input):
    subject = text_like(MessageForm, "subject")
    text = text_like(MessageForm, "text")
    participation = serializers.UUIDField(
        required=False,
        help_text="Whom the staff write to: all laboratories unless this or `answers` says one.",
    )
    answers = serializers.UUIDField(required=False, help_text="The message that this answers.")
    files = attachments()


def _shown(access: Access, message: Any) -> dict[str, object]:
    plain = ["id", "is_from_staff", "author", "sent_at", "is_waiting", "taken_back_at"]
    is_readable = actions.is_readable(access, message)
    return {name: getattr(message, name) for name in plain} | {
        "participation": message.participation_id,
        "answers": message.answers_id,
        "subject": message.subject if is_readable else "",
        "text": message.text if is_readable else "",
        "files": message.files.all() if is_readable else [],
    }


def _as_sender(request: Any, round_id: UUID, message_id: UUID) -> Arguments:
    access = access_to(request.user, round_id)
    message = get_object_or_404(actions.messages_for(access), id=message_id)
    actions.require_sender(access, message)
    return {"access": access, "message": message}


def _afresh(access: Access, message: Message) -> dict[str, object]:
    return _shown(access, actions.messages_for(access).get(id=message.id))


@on_round(SEE_SUBMISSIONS, gives=MessageSerializer, paged=True)
def list_messages(access: Access) -> list[dict[str, object]]:
    """List messages, the newest first.

    The staff get all of them, and a laboratory its own and those to all.
    """
    return [_shown(access, each) for each in actions.messages_for(access)]


@on_round(
    SEE_SUBMISSIONS, takes=NewMessageSerializer, gives=MessageSerializer, status=201, is_upload=True
)
def send_message(access: Access, body: Any) -> dict[str, object]:
    """Send a message, at any stage.

    The staff write to one laboratory or all, and a laboratory to the staff.
    """
    return _afresh(access, actions.send_message(access, **body))


@on_round(SEE_SUBMISSIONS, _REACH, gives="*/*")
def download_message_attachment(
    access: Access, message: Message, attachment: StoredFile
) -> FileResponse:
    """Download a message's attachment.

    For those who can read the message.
    """
    return get_object_or_404(actions.attachments_of(access, message), id=attachment.id).download()


@on_round(EVALUATE, _REACH, gives=MessageSerializer)
def settle_message(access: Access, message: Message) -> dict[str, object]:
    """Mark a laboratory's message as needing no answer.

    For the staff.
    """
    actions.settle_message(access, message)
    return _afresh(access, message)


@operation(_as_sender, takes=ReasonSerializer, gives=MessageSerializer)
def take_back_message(access: Access, message: Message, body: Any) -> dict[str, object]:
    """Take back a message that was sent by mistake.

    For its senders. The recipients are not told the reason.
    """
    actions.take_back_message(access, message, **body)
    return _afresh(access, message)
