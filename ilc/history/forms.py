from decimal import Decimal
from typing import Any

from django import forms
from django.db.models import QuerySet
from django.utils.translation import gettext_lazy as _

from accounts.models import Organisation, User
from accounts.table_uploads import MOST_SHOWN, TableForm
from documents.fields import NumberField, PasteField, TableField, below_one, not_negative
from documents.problems import Refused
from documents.tables import Book
from ilc.core.wording import method_names
from ilc.history.columns import past_round_kind
from ilc.history.past_round import Defaults, PastRound
from ilc.history.table import ReferenceRefused, read_past_round
from ilc.models.rounds import Method
from ilc.planning.forms import provider_field
from ilc.results.input_tables import reference_kind


def _defaults(given: dict[str, Any]) -> Defaults:
    return Defaults(
        reference=given["reference_code"],
        pilot=given.get("pilot", ""),
        method=given.get("assigned_value", ""),
        correlation=Decimal("0.5") if given.get("correlation") is None else given["correlation"],
        by_name=given["laboratories_are"] == "names",
        **{name: given[name] for name in ("artefact", "quantity", "unit")},
    )


def in_file(file: str, text: object) -> str:
    message = _("In the reference table: %(problem)s") if file == "reference" else "%(problem)s"
    return str(message) % {"problem": text}


def past_round_in(results: Book, reference: Book | None, given: dict[str, Any]) -> PastRound:
    try:
        return read_past_round(results, _defaults(given), reference)
    except Refused as refusal:
        file = "reference" if isinstance(refusal, ReferenceRefused) else "results"
        messages = [in_file(file, each) for each in refusal.problems[:MOST_SHOWN]]
        raise forms.ValidationError(messages) from refusal


class ImportForm(TableForm):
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

    def __init__(self, *args: Any, user: User, providers: QuerySet[Organisation]) -> None:
        super().__init__(*args)
        self.fields["provider"] = provider_field(providers)
        self.table = self.take_table(user, past_round_kind())
        self.calibrations = self.take_table(user, reference_kind(), "reference-")
        self.past: PastRound | None = None

    def _read(self) -> PastRound | None:
        table, calibrations = self.table, self.calibrations
        reference = calibrations.book if calibrations.is_given else None
        answers = {"results": table.answers, "reference": calibrations.answers}
        try:
            past = read_past_round(table.book, _defaults(self.cleaned_data), reference, answers)
        except Refused as refusal:
            file = "reference" if isinstance(refusal, ReferenceRefused) else "results"
            (calibrations if file == "reference" else table).refuse(refusal)
            told = [in_file(file, each) for each in refusal.problems[:MOST_SHOWN]]
            self.add_error(None, forms.ValidationError(told))
            return None
        for file, upload in [("results", table), ("reference", calibrations)]:
            past.mends += [in_file(file, mend) for mend in upload.mends]
            past.warnings[:0] = [in_file(file, role) for role in upload.roles_in_words]
        table.show(doubted=past.doubted)
        return past

    def clean(self) -> None:
        provider = self.cleaned_data.get("provider")
        is_readable = self.errors.keys() <= {"title", "identifier", "method", "assigned_value"}
        has_table = self.receive_table(self.table, provider, "results", "pasted")
        self.receive_table(self.calibrations, provider, "reference")
        if has_table and is_readable:
            self.past = self._read()
        elif not (has_table or self.errors):
            self.add_error("results", _("Choose a file, or paste the table."))
        for upload in self.uploads:
            if upload.is_given and not upload.preview:
                upload.show()
