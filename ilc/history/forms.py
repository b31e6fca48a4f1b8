from typing import Any

from django import forms
from django.core import signing
from django.db.models import QuerySet
from django.utils.translation import gettext_lazy as _

from accounts.models import Organisation, User
from documents.fields import PasteField, TableField
from documents.models import StoredFile
from documents.problems import Refused
from documents.tables import Book, read_book
from ilc.history.table import Defaults, PastRound, read_past_round
from ilc.rounds.forms import provider_field
from ilc.rounds.models import Method


def past_round_in(results: Book, reference: Book | None, given: dict[str, Any]) -> PastRound:
    defaults = Defaults(
        reference=given["reference_code"],
        by_name=given["laboratories_are"] == "names",
        **{name: given[name] for name in ("artefact", "quantity", "unit")},
    )
    try:
        return read_past_round(results, defaults, reference)
    except Refused as refusal:
        raise forms.ValidationError([str(each) for each in refusal.problems[:100]]) from refusal


class ImportForm(forms.Form):
    """Files are kept when first sent, so that they outlast a preview or a mistake on the page."""

    title = forms.CharField(label=_("Title"), max_length=200)
    identifier = forms.CharField(label=_("Identifier"), max_length=50)
    artefact = forms.CharField(label=_("Artefact"), max_length=100)
    quantity = forms.CharField(label=_("Quantity"), max_length=100)
    unit = forms.CharField(label=_("Unit"), max_length=30)
    method = forms.ChoiceField(label=_("Reference value"), choices=Method.choices)
    results = TableField(label=_("Table of results"), required=False)
    pasted = PasteField()
    laboratories_are = forms.ChoiceField(
        label=_("The column “lab” holds"),
        widget=forms.RadioSelect,
        choices=[
            ("codes", _("Codes, which are kept")),
            ("names", _("Names, which get random codes")),
        ],
    )
    reference_code = forms.CharField(
        label=_("What the table calls the reference laboratory"),
        help_text=_("Its rows become the reference calibrations, one for each date."),
        initial="REF",
        max_length=200,
        required=False,
    )
    reference = TableField(
        label=_("Or a separate table of reference calibrations"),
        help_text=_(
            "With the columns point, date, value and U. You can also enter them afterwards."
        ),
        required=False,
    )
    kept = forms.CharField(widget=forms.HiddenInput, required=False)

    def __init__(self, *args: Any, user: User, providers: QuerySet[Organisation]) -> None:
        super().__init__(*args)
        self.fields["provider"] = provider_field(providers)
        self.signer = signing.Signer(salt=f"import {user.id}")
        self.files_kept: dict[str, StoredFile] = {}
        self.past: PastRound | None = None

    def _keep_files(self) -> None:
        try:
            ids = self.signer.unsign_object(self.cleaned_data.get("kept") or "")
        except signing.BadSignature:
            ids = {}
        self.files_kept = {name: StoredFile.objects.get(id=id) for name, id in ids.items()}
        for name, field in [
            ("results", "pasted"),
            ("results", "results"),
            ("reference", "reference"),
        ]:
            if sent := self.cleaned_data.get(field):
                self.files_kept[name] = StoredFile.keep(sent.data, sent.name)
        ids = {name: str(file.id) for name, file in self.files_kept.items()}
        self.data = {**dict(self.data.items()), "kept": self.signer.sign_object(ids)}

    def clean(self) -> None:
        self._keep_files()
        if self.errors:
            return
        if "results" not in self.files_kept:
            raise forms.ValidationError({"results": _("Choose a file, or paste the table.")})
        books = {name: read_book(file.read(), file.name) for name, file in self.files_kept.items()}
        self.past = past_round_in(books["results"], books.get("reference"), self.cleaned_data)
