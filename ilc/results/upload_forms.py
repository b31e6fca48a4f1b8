"""The forms by which a file of results is sent and then confirmed."""

from typing import Any, NamedTuple

from django import forms
from django.utils.text import format_lazy
from django.utils.translation import gettext_lazy as _

from documents.fields import TABLE_FILES, DayField, PasteField, UploadField, text_area
from documents.tables import MAX_FILE_BYTES
from ilc.results.intake import Content, open_results


class UploadedResults(NamedTuple):
    data: bytes
    name: str
    content: Content


class ResultsField(UploadField):
    def __init__(self, **kwargs: Any) -> None:
        formats = _(
            "An xlsx, xls, ods or CSV file, or your certificate as a PDF or as XML (DCC), "
            "of up to {limit} MB."
        )
        kwargs.setdefault("help_text", format_lazy(formats, limit=MAX_FILE_BYTES // 10**6))
        super().__init__(limit=MAX_FILE_BYTES, accept=f"{TABLE_FILES},.xml,.pdf", **kwargs)

    def checked(self, data: bytes, name: str) -> UploadedResults:
        return UploadedResults(data, name, open_results(data, name))


class UploadForm(forms.Form):
    file = ResultsField(label=_("Filled-in form"), required=False)
    pasted = PasteField()

    def clean(self) -> None:
        if not self.errors and not any(self.cleaned_data.values()):
            self.add_error("file", _("Choose a file, or paste the table."))


class ConfirmForm(forms.Form):
    seen = forms.CharField(widget=forms.HiddenInput)
    calibration_date = DayField(help_text=_("It has not been given yet."))
    reason = forms.CharField(
        label=_("Reason for the change"),
        help_text=_(
            "The laboratory can read it. After a draft or a preliminary report, the next report "
            "prints it beside the code. Unless the round is named, leave out names, places, dates "
            "and whatever tells a code."
        ),
        max_length=2000,
        widget=text_area(2),
    )

    def __init__(self, *args: Any, missing_date: str, needs_reason: bool, **kwargs: Any) -> None:
        """`missing_date` is the label of the date, if that must still be given."""
        super().__init__(*args, **kwargs)
        self.fields["calibration_date"].label = missing_date
        if not missing_date:
            del self.fields["calibration_date"]
        if not needs_reason:
            del self.fields["reason"]
