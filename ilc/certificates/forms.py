from typing import Any
from uuid import UUID

from django import forms
from django.utils.translation import gettext_lazy as _

from documents.fields import UploadField, text_area
from ilc.certificates.actions import MAX_CERTIFICATE_BYTES, Kind, check_certificate
from ilc.models.certificates import ChecklistItem


class CertificateField(UploadField):
    def __init__(self, **kwargs: Any) -> None:
        super().__init__(limit=MAX_CERTIFICATE_BYTES, accept=".pdf,.xml", **kwargs)

    def checked(self, data: bytes, name: str) -> tuple[bytes, str]:
        check_certificate(data)
        return data, name


class SendForm(forms.Form):
    """The laboratory's turn: a file, an answer, or both."""

    file = CertificateField(
        label=_("Certificate"),
        help_text=_("A PDF, or a Digital Calibration Certificate as XML, of up to 20 MB."),
    )
    text = forms.CharField(
        label=_("Your answer"), max_length=5000, required=False, widget=text_area()
    )

    def __init__(self, *args: Any, is_queried: bool, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.fields["file"].required = not is_queried
        if is_queried:
            self.order_fields(["text"])
            self.fields["file"].label = _("A corrected certificate")
        else:
            self.fields["text"].widget = forms.HiddenInput()

    def clean(self) -> None:
        if not self.errors and not any(self.cleaned_data.values()):
            raise forms.ValidationError(_("Write an answer, or choose a corrected certificate."))


class ReviewForm(forms.Form):
    seen = forms.CharField(widget=forms.HiddenInput)
    verdict = forms.ChoiceField(
        choices=[(k, k) for k in (Kind.AGREED, Kind.QUERIED)], required=False
    )
    text = forms.CharField(
        label=_("Message to the laboratory"),
        help_text=_(
            "Needed for a query, or to accept a difference. Before the draft, "
            "give no hint of the reference value."
        ),
        max_length=5000,
        required=False,
        widget=text_area(2),
    )

    def __init__(self, *args: Any, items: list[ChecklistItem], **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.items = {f"item_{item.id}": item for item in items}
        choices = [("met", _("Yes")), ("unmet", _("No")), ("", _("Not examined"))]
        for name, item in self.items.items():
            self.fields[name] = forms.ChoiceField(label=item.text, choices=choices, required=False)

    def checklist(self) -> list[forms.BoundField]:
        return [self[name] for name in self.items]

    def clean(self) -> None:
        found = {item.id: self.cleaned_data.pop(name, "") for name, item in self.items.items()}
        for key, answer in (("ticks", "met"), ("unmet", "unmet")):
            self.cleaned_data[key] = [id for id in found if found[id] == answer]


class ChecklistForm(forms.Form):
    def __init__(self, data: Any, items: list[ChecklistItem]) -> None:
        super().__init__(data)
        self.ids: dict[str, UUID | None] = {f"item_{item.id}": item.id for item in items}
        self.ids |= {f"new_{number}": None for number in range(3)}
        texts = {item.id: item.text for item in items}
        for number, (name, item_id) in enumerate(self.ids.items(), start=1):
            self.fields[name] = forms.CharField(
                max_length=200, required=False, initial=item_id and texts[item_id]
            )
            self.fields[name].widget.attrs["aria-label"] = _("Item %(number)d") % {"number": number}

    def items(self) -> list[tuple[UUID | None, str]]:
        # An item that someone else has added meanwhile was not on the page, and is kept.
        texts = {
            name: self.cleaned_data[name] if name in self.data else self[name].initial
            for name in self.ids
        }
        return [(self.ids[name], text) for name, text in texts.items() if text]
