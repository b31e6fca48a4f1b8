import hashlib
from typing import Any

from django import forms
from django.core.exceptions import ValidationError
from django.core.validators import RegexValidator
from django.utils.translation import gettext_lazy as _

from documents.fields import UploadField, too_large
from ilc.evidence.bundle import MAX_BUNDLE_BYTES

is_sha256 = RegexValidator(
    r"^[0-9a-fA-F]{64}$", _("A SHA-256 has 64 characters, each a digit or a letter from a to f.")
)


class ChecksumField(UploadField):
    """Gives a file's checksum. The file is neither opened nor kept."""

    def __init__(self, **kwargs: Any) -> None:
        super().__init__(limit=MAX_BUNDLE_BYTES, accept=".pdf,.zip,.xlsx", **kwargs)

    def to_python(self, data: Any) -> Any:
        if not (upload := forms.FileField.to_python(self, data)):
            return None
        if (upload.size or 0) > self.limit:
            raise ValidationError(too_large(self.limit))
        digest = hashlib.sha256()
        for chunk in upload.chunks():  # anyone may send one, so it is never whole in memory
            digest.update(chunk)
        return digest.hexdigest()


def asked_checksum(file: str | None = None, sha256: str = "") -> str:
    if bool(file) == bool(sha256):
        raise ValidationError(_("Give either the file or its SHA-256."))
    return file or sha256.lower()


class CheckForm(forms.Form):
    file = ChecksumField(
        label=_("The file"),
        help_text=_("A PDF, its tables or an evidence bundle, of up to 90 MB. It is not kept."),
        required=False,
    )
    sha256 = forms.CharField(
        label=_("Or its SHA-256"),
        help_text=_("If you would rather not send the file."),
        required=False,
        validators=[is_sha256],
        widget=forms.TextInput({"autocomplete": "off", "spellcheck": "false"}),
    )
