from typing import Any

from django import forms
from django.db.models import QuerySet
from django.utils.translation import gettext_lazy as _

from accounts.models import Organisation, User, countries
from accounts.owned_forms import SavedForm
from documents.fields import PasteField, TableField
from documents.tables import Book, position_of
from ilc.core.wording import censored_policy_names, drift_names, method_names, score_names
from ilc.models.quick import QuickComparison
from ilc.planning.forms import provider_field
from ilc.quick.engine.choices import CONSENSUS, LEAST_SQUARES, Senseless, parsed
from ilc.quick.engine.comparison import Comparison
from ilc.quick.long_table import as_pasted
from ilc.quick.reading import laboratories_of, read_comparison
from ilc.quick.saved import Entered, Options
from ilc.results.input_tables import results_kind

EXAMPLE_TITLE = _("Simulated example: lead and cadmium")
_LAB, _WITH_DRIFT = "lab:", f"{LEAST_SQUARES}-drift"
_AS_OPTIONS = ("score", "sigma_pt", "tolerance", "censored", "transport", "strict", "pairwise")
_FURTHER = (*_AS_OPTIONS[:4], "allowance", *_AS_OPTIONS[4:])
_TO_SAVE = ("title", "reason", "organisation", "new_organisation", "country")


class _OptionField(forms.CharField):
    """Text that is read as the command reads its option."""

    def __init__(self, option: str, **kwargs: Any) -> None:
        self.option = option
        super().__init__(required=False, max_length=40, **kwargs)

    def validate(self, value: str) -> None:
        try:
            if value:
                parsed(self.option, value)
        except Senseless as error:
            text = str(error).rstrip(".")
            raise forms.ValidationError(f"{text[0].upper()}{text[1:]}.") from error


def _choice(label: Any, usual: Any, names: Any, **kwargs: Any) -> forms.ChoiceField:
    return forms.ChoiceField(
        label=label, required=False, choices=lambda: [("", usual), *names().items()], **kwargs
    )


def initial_of(saved: QuickComparison) -> dict[str, Any]:
    entered = Entered.of(saved)
    options, method = entered.options, entered.options["method"]
    initial: dict[str, Any] = {name: options.get(name, "") for name in _AS_OPTIONS}
    initial["basis"] = _WITH_DRIFT if options.get("drift") == "linear" else method
    if lab := options.get("reference_lab"):
        initial |= {"basis": f"{_LAB}{lab}", "allowance": method if method in drift_names() else ""}
    pasted = as_pasted(entered.rows)
    return initial | {"title": saved.title, "edition": saved.edition, "pasted": pasted}


class ComparisonForm(SavedForm):
    """Compares whenever it is sent, and needs a title and an owner only to be saved."""

    pasted = PasteField()
    file = TableField(label=_("Or choose a file"), required=False)
    basis = forms.CharField(label=_("Compare with"), required=False, widget=forms.Select)
    score = _choice(_("Score that gives the verdict"), _("As the method suggests"), score_names)
    sigma_pt = _OptionField(
        "sigma_pt",
        label=_("σ_pt, for z scores"),
        help_text=_("A number, a percentage such as 5 %, “horwitz” or “robust”."),
    )
    tolerance = _OptionField("tolerance", label=_("Limit of the per cent difference"))
    censored = _choice(
        _("A result such as <10"),
        _("Is left out, and gets no score"),
        lambda: {key: name for key, name in censored_policy_names().items() if key != "leave-out"},
    )
    allowance = _choice(
        _("Drift between the reference laboratory’s dates"),
        _("Mean, if it has several"),
        drift_names,
    )
    transport = _OptionField("transport", label=_("Transport uncertainty, k = 2"))
    strict = forms.BooleanField(label=_("Pass only |En| below 1.00"), required=False)
    pairwise = forms.BooleanField(
        label=_("Compare every two laboratories, under a weighted method"), required=False
    )
    new_organisation = forms.CharField(label=_("Name of your organisation"), max_length=200)
    country = forms.ChoiceField(label=_("Country"), choices=lambda: [("", ""), *countries()])

    def __init__(
        self, data: Any, files: Any, user: User, saved: QuickComparison | None = None
    ) -> None:
        super().__init__(data, files, initial=initial_of(saved) if saved else {})
        self.saved, self.wants_saving = saved, "save" in self.data
        self.entered: Entered | None = None
        self.comparison: Comparison | None = None
        self.offer(user, is_new=not saved)
        self.lacks_organisation = not (saved or self._only)
        if self.lacks_organisation:
            del self.fields["organisation"]
        else:
            del self.fields["new_organisation"], self.fields["country"]
        self._to_save = [name for name in _TO_SAVE if name in self.fields]
        self.fields["pasted"].widget.attrs |= {
            "rows": 9,
            "wrap": "off",
            "spellcheck": "false",
            "data-cells": "",
        }
        self.upload = self.take_table(user, results_kind())
        self._offer_bases([row["lab"] for row in saved.content["rows"]] if saved else [])

    def _offer_bases(self, laboratories: list[str]) -> None:
        names, chosen = method_names(), str(self.data.get("basis", ""))
        laboratories = laboratories + [chosen.removeprefix(_LAB)] * chosen.startswith(_LAB)
        self.fields["basis"].widget.choices = [
            ("", _("What the results call for")),
            (_("A reference laboratory"), [(_LAB + x, x) for x in dict.fromkeys(laboratories)]),
            (_("A consensus"), [(key, names[key]) for key in [*CONSENSUS, _WITH_DRIFT]]),
        ]

    @property
    def further_fields(self) -> list[forms.BoundField]:
        return [self[name] for name in _FURTHER]

    @property
    def saving_fields(self) -> list[forms.BoundField]:
        return [self[name] for name in self._to_save]

    @property
    def may_lack_reference(self) -> bool:
        """Whether the table is refused for a laboratory's rows, as a reference's second are."""
        if not (preview := self.upload.preview):
            return False
        cells = [position_of(x.cell) for x in preview.problems if x.key == "lab" and x.cell]
        names = [(preview.sheet.at(row, column).text, row, column) for row, column in cells]
        return any(
            name and preview.sheet.at(above, column).text == name
            for name, row, column in names
            for above in preview.sheet.rows
            if above < row
        )

    @property
    def has_further_options(self) -> bool:
        return any(field.value() or field.errors for field in self.further_fields)

    @property
    def shown_state(self) -> list[tuple[str, object]]:
        """Give the fields with which a download repeats the comparison that the page shows."""
        given = [(name, self.cleaned_data.get(name)) for name in ("title", "basis", *_FURTHER)]
        return [("kept", self.upload.kept), *((name, x) for name, x in given if x)]

    def _options(self) -> Options:
        given, basis = self.cleaned_data, self.cleaned_data["basis"]
        options = {name: given[name] for name in _AS_OPTIONS}
        if basis.startswith(_LAB):
            return options | {
                "reference_lab": basis.removeprefix(_LAB),
                "method": given["allowance"],
            }
        if basis == _WITH_DRIFT:
            return options | {"method": LEAST_SQUARES, "drift": "linear"}
        return options | {"method": basis}

    def _read(self, book: Book) -> tuple[Entered, Comparison] | None:
        self._offer_bases(laboratories := laboratories_of(book))
        if self.errors.keys() & {"basis", "file", "pasted", *_FURTHER}:
            return None
        earlier = Entered.of(self.saved).rows if self.saved else []
        try:
            return read_comparison(book, self._options(), laboratories, self.upload.notes, earlier)
        except Senseless as error:
            self.add_error(None, str(error))
            return None

    def _drop_example_title(self) -> None:
        """Keep real results from being called simulated, when they replace the example."""
        given = self.cleaned_data
        is_replaced = self.data.get("kept") and (given.get("file") or given.get("pasted"))
        if is_replaced and given.get("title") == str(EXAMPLE_TITLE):
            self._show("title", "")
            self.add_error("title", forms.ValidationError(_("Give it a title."), "required"))

    def clean(self) -> None:
        self._drop_example_title()
        for name in [] if self.wants_saving else self._to_save:
            if self.has_error(name, "required"):
                del self.errors[name]
        owner = self.saved.organisation if self.saved else self.owner()
        if not self.receive_table(self.upload, owner, "file", "pasted"):
            if not self.errors.keys() - {*self._to_save}:
                self.add_error("pasted", _("Paste the results here, or choose a file."))
            return
        if not self.cleaned_data.get("basis") and self.cleaned_data.get("allowance"):
            self.add_error("allowance", _("Choose the reference laboratory under “Compare with”."))
        if found := self.read_table(self.upload, self._read):
            self.entered, self.comparison = found
        if not self.upload.preview:
            self.upload.show()


class RoundForm(forms.Form):
    title = forms.CharField(label=_("Title"), max_length=200)
    identifier = forms.CharField(label=_("Identifier of the round"), max_length=50)
    artefact = forms.CharField(label=_("Artefact or item that was measured"), max_length=100)
    quantity = forms.CharField(label=_("Quantity"), max_length=100)

    def __init__(
        self, data: Any, providers: QuerySet[Organisation], title: str, needs_quantity: bool
    ) -> None:
        super().__init__(data, initial={"title": title})
        self.fields["provider"] = provider_field(providers)
        if not needs_quantity:
            del self.fields["quantity"]
