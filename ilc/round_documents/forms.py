from typing import Any

from django import forms
from django.utils.text import format_lazy
from django.utils.translation import gettext_lazy as _

from documents.annexes.preparing import MAX_BYTES
from documents.attachments import AttachmentField, AttachmentsField
from documents.fields import DayField, text_area

LIMIT = format_lazy(_("Any kind of file, of up to {size} MB."), size=MAX_BYTES // 10**6)


class DocumentField(AttachmentField):
    def __init__(self, **kwargs: Any) -> None:
        super().__init__(**kwargs)
        self.limit = MAX_BYTES


class VersionForm(forms.Form):
    file = DocumentField(label=_("File"), help_text=LIMIT)
    note = forms.CharField(
        label=_("What has changed"), max_length=2000, required=False, widget=text_area()
    )


class DocumentForm(forms.Form):
    title = forms.CharField(
        label=_("Title"), help_text=_("Such as “Technical protocol”."), max_length=180
    )
    file = DocumentField(label=_("File"), help_text=LIMIT)


class RequestForm(forms.Form):
    title = forms.CharField(
        label=_("What to send"), help_text=_("Such as “Uncertainty budget”."), max_length=200
    )
    details = forms.CharField(
        label=_("Details"), max_length=2000, required=False, widget=text_area()
    )
    due = DayField(label=_("Due"), required=False)


class SendingForm(forms.Form):
    def __init__(self, data: Any, files: Any) -> None:
        super().__init__(data, files)
        self.fields["files"] = field = AttachmentsField()
        field.label, field.required = _("Files"), True
