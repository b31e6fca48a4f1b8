from typing import Any

from django import forms
from django.utils.text import format_lazy
from django.utils.translation import gettext_lazy as _

from documents.annexes.preparing import MAX_BYTES, MAX_PAGES
from documents.attachments import AttachmentField
from documents.pictures import MAX_PIXELS, MAX_PNG_PIXELS
from ilc.annexes.actions import MAX_ANNEXES, MAX_PAGES_IN_ALL

LIMITS = format_lazy(
    _(
        "A PDF of up to {pages} pages, a JPEG of up to {jpeg} million pixels or a PNG of up to "
        "{png} million. A report takes {count} annexes, with {all} pages and {size} MB in all."
    ),
    pages=MAX_PAGES,
    jpeg=MAX_PIXELS // 10**6,
    png=MAX_PNG_PIXELS // 10**6,
    count=MAX_ANNEXES,
    all=MAX_PAGES_IN_ALL,
    size=MAX_BYTES // 10**6,
)


class AnnexField(AttachmentField):
    def __init__(self, **kwargs: Any) -> None:
        super().__init__(**kwargs)
        self.limit, self.accept = MAX_BYTES, ".pdf,.png,.jpg,.jpeg"


def _keeps_text() -> forms.BooleanField:
    return forms.BooleanField(
        label=_("Keep the PDF’s text searchable"),
        help_text=_(
            "The report is then not PDF/A, the format for archives, and text that is merely "
            "covered can still be copied. Otherwise the pages are included as pictures."
        ),
        required=False,
    )


class NewAnnexForm(forms.Form):
    file = AnnexField(label=_("File"), help_text=LIMITS)
    title = forms.CharField(
        label=_("Title"),
        help_text=_("Left empty, it is the file’s name."),
        max_length=200,
        required=False,
    )
    keeps_text = _keeps_text()


class AnnexForm(forms.Form):
    title = forms.CharField(label=_("Title"), max_length=200)
    keeps_text = _keeps_text()
