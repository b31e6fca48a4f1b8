from decimal import Decimal
from functools import partial
from typing import Any

import msgspec
from django import forms
from django.core import signing
from django.db.models import QuerySet
from django.utils.translation import gettext_lazy as _

from accounts.models import Organisation, User
from documents.fields import NumberField, PasteField, TableField, below_one, not_negative
from documents.models import StoredFile
from documents.problems import Refused
from documents.tables import Book, read_book
from ilc.core.wording import method_names
from ilc.history.mending import Attempt, Decided, attempt, in_file
from ilc.history.past_round import Defaults, PastRound
from ilc.history.table import ReferenceRefused, read_past_round
from ilc.models.rounds import Method
from ilc.planning.forms import provider_field


def _defaults(given: dict[str, Any]) -> Defaults:
    return Defaults(
        reference=given["reference_code"],
        pilot=given.get("pilot", ""),
        method=given.get("assigned_value", ""),
        correlation=Decimal("0.5") if given.get("correlation") is None else given["correlation"],
        by_name=given["laboratories_are"] == "names",
        **{name: given[name] for name in ("artefact", "quantity", "unit")},
    )


def past_round_in(results: Book, reference: Book | None, given: dict[str, Any]) -> PastRound:
    try:
        return read_past_round(results, _defaults(given), reference)
    except Refused as refusal:
        file = "reference" if isinstance(refusal, ReferenceRefused) else "results"
        messages = [in_file(file, each) for each in refusal.problems[:100]]
        raise forms.ValidationError(messages) from refusal


class _Kept(msgspec.Struct):
    """What outlasts a request, signed in a hidden field. Both are by "results" and "reference"."""

    ids: dict[str, str] = {}
    decided: dict[str, Decided] = {}


class ImportForm(forms.Form):
    """Files are kept when first sent, so that they outlast a preview or a mistake on the page."""

    title = forms.CharField(label=_("Title"), max_length=200)
    identifier = forms.CharField(label=_("Identifier"), max_length=50)
    artefact = forms.CharField(label=_("Artefact or item"), max_length=100)
    quantity = forms.CharField(label=_("Quantity"), max_length=100, required=False)
    unit = forms.CharField(label=_("Unit"), max_length=30, required=False)
    assigned_value = forms.ChoiceField(
        label=_("Assigned value"),
        choices=lambda: [("", _("As the table suggests")), *method_names().items()],
        help_text=_(
            "That is the reference laboratory’s for points, and for measurands if it has given "
            "every one. Otherwise it is least squares where there are several loops or "
            "measurements, or else Algorithm A."
        ),
        required=False,
    )
    method = forms.ChoiceField(label=_("Drift between calibrations"), choices=Method.choices)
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
    pilot = forms.CharField(
        label=_("What the table calls the pilot"),
        help_text=_("If there was one. It takes part like the others, and its results count once."),
        max_length=200,
        required=False,
    )
    correlation = NumberField(
        label=_("Correlation between one laboratory’s results"),
        help_text=_("0.5 unless given. It holds where the table has no u_shared."),
        validators=[not_negative, below_one],
        required=False,
    )
    reference = TableField(
        label=_("Or a separate table of reference calibrations"),
        help_text=_(
            "With the columns point or measurand, date, value and U. "
            "You can also enter them afterwards."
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
        self.attempt: Attempt | None = None
        self.is_new = False  # a file has come with this request

    def _keep_files(self) -> _Kept:
        try:
            kept = msgspec.convert(self.signer.unsign_object(self.data.get("kept", "")), _Kept)
        except signing.BadSignature:
            kept = _Kept()
        for name, field in [
            ("results", "pasted"),
            ("results", "results"),
            ("reference", "reference"),
        ]:
            if sent := self.cleaned_data.get(field):
                kept.ids[name] = str(StoredFile.keep(sent.data, sent.name).id)
                kept.decided[name] = Decided()
                self.is_new = True
        self.files_kept = {name: StoredFile.objects.get(id=id) for name, id in kept.ids.items()}
        return kept

    def _read(self, kept: _Kept) -> Attempt:
        books = {name: read_book(file.read(), file.name) for name, file in self.files_kept.items()}
        read = partial(attempt, books, _defaults(self.cleaned_data), kept.decided)
        shown = read()
        # Cells that were drawn from one file must not be taken for mends of another.
        if self.is_new or self.data.get("pictured") != shown.file:
            return shown
        shown.decide(self.data, kept.decided[shown.file])
        return read()

    def clean(self) -> None:
        kept = self._keep_files()
        if "results" not in self.files_kept:
            if not self.errors:
                self.add_error("results", _("Choose a file, or paste the table."))
        elif self.errors.keys() <= {"title", "identifier", "method", "assigned_value"}:
            self.attempt = self._read(kept)
            self.past = self.attempt.past
        # Left in its box, the pasted text would come again as a new file, and undo the mends.
        pasted = {"pasted": ""} if self.cleaned_data.get("pasted") else {}
        signed = self.signer.sign_object(msgspec.to_builtins(kept), compress=True)
        self.data = {**dict(self.data.items()), **pasted, "kept": signed}
        if self.attempt and self.attempt.refusals:
            raise forms.ValidationError(self.attempt.refusals)
