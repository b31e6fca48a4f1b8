"""Files that go with a message. They are kept as they came, and never opened by the site."""

from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

from django import forms
from django.core.exceptions import ValidationError
from django.utils.text import format_lazy
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from documents.fields import UploadField
from documents.models import StoredFile

MAX_ATTACHMENTS = 5
MAX_ATTACHMENT_BYTES = 10 * 10**6
LIMITS = format_lazy(
    gettext_lazy("Up to {count} files of {size} MB each."),
    count=MAX_ATTACHMENTS,
    size=MAX_ATTACHMENT_BYTES // 10**6,
)


class Attachment(NamedTuple):
    data: bytes
    name: str


Attachments = Sequence[Attachment]


class AttachmentField(UploadField):
    def __init__(self, **kwargs: Any) -> None:
        super().__init__(limit=MAX_ATTACHMENT_BYTES, accept="", **kwargs)

    def checked(self, data: bytes, name: str) -> Attachment:
        return Attachment(data, name)


class _FilesInput(forms.ClearableFileInput):
    allow_multiple_selected = True


class AttachmentsField(AttachmentField):
    widget = _FilesInput

    def __init__(self) -> None:
        super().__init__(label=gettext_lazy("Attachments"), required=False, help_text=LIMITS)

    def clean(self, data: Any, initial: Any = None) -> list[Attachment]:
        if len(uploads := data or []) > MAX_ATTACHMENTS:
            refusal = _("These are %(count)d files, and the limit is %(limit)d.")
            raise ValidationError(refusal % {"count": len(uploads), "limit": MAX_ATTACHMENTS})
        attachments = []
        for upload in uploads:
            try:
                attachments.append(super().clean(upload))
            except ValidationError as fault:
                raise ValidationError(f"{upload.name}: {' '.join(fault.messages)}") from fault
        return attachments


def listed(files: Iterable[StoredFile]) -> str:
    """Name files for an audit trail, each with its checksum."""
    return "\n".join(f"{each.name} (SHA-256 {each.sha256})" for each in files)
