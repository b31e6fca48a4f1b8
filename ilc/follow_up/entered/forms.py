from itertools import zip_longest
from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _

from accounts.models import Organisation, User
from accounts.owned_forms import SavedGridForm
from documents.attachments import AttachmentsField
from documents.fields import DayField, PasteField, TableField, not_future
from documents.problems import Refused
from documents.tables import Book
from documents.values import BadValue
from ilc.core.entered import FIGURES, MAX_RESULTS, EnteredResult
from ilc.follow_up.entered import reading
from ilc.follow_up.entered.actions import at_row, row_faults
from ilc.models.record import EnteredRound

_PROBLEMS_SHOWN = 10
_ABOUT = ("title", "provider", "scheme", "date")


class EnteredRoundForm(SavedGridForm):
    """The grid's rows stay text, and as they were typed, until all of them can be read."""

    provider = forms.CharField(
        label=_("Provider"),
        max_length=200,
        widget=forms.TextInput({"list": "provider-suggestions"}),
    )
    scheme = forms.CharField(
        label=_("Scheme"),
        max_length=200,
        required=False,
        widget=forms.TextInput({"list": "scheme-suggestions"}),
    )
    title = forms.CharField(label=_("Round"), max_length=200, help_text=_("Its name or number."))
    date = DayField(
        label=_("Date"),
        validators=[not_future],
        help_text=_("When you measured, or else the report’s date."),
    )
    scored_by = forms.ChoiceField(
        label=_("Kind of score"),
        required=False,
        choices=[("", "–"), ("En", "En"), ("z", "z"), ("z-prime", "z′"), ("zeta", "ζ")],
        help_text=_("For the rows that name none."),
    )
    file = TableField(label=_("Add results from a file"), required=False)
    pasted = PasteField()

    def __init__(
        self, data: Any, files: Any, user: User, owner: Organisation, saved: EnteredRound | None
    ) -> None:
        initial = {name: getattr(saved, name) for name in (*_ABOUT, "edition") if saved}
        super().__init__(data, files, initial=initial)
        del self.fields["organisation"]
        if not saved:
            del self.fields["reason"]
        self.upload, self.belongs_to = self.take_table(user, reading.results_kind()), owner
        self.labels = reading.grid_labels()
        stored = saved.results() if saved else []
        self.rows = self._typed(data) if self.is_bound else [*map(reading.as_texts, stored)]
        self.faults: dict[int, str] = {}
        self.warnings: list[str] = []
        self.results: list[EnteredResult] = []

    def _typed(self, data: Any) -> list[dict[str, str]]:
        lines = zip_longest(*map(data.getlist, self.labels), fillvalue="")
        rows = [dict(zip(self.labels, map(str.strip, line), strict=True)) for line in lines]
        return [row for row in rows if any(row.values())]

    def read_rows(self, book: Book) -> reading.ResultTable:
        table = reading.read_entered(book, self.cleaned_data.get("scored_by", ""), for_grid=True)
        if len(self.rows) + len(table.results) > MAX_RESULTS:
            raise Refused(reading.too_many_results())
        return table

    def add_rows(self, table: reading.ResultTable) -> None:
        self.rows += map(reading.as_texts, table.results)
        self.warnings += table.warnings

    def clean(self) -> None:
        self.rows = [r for r in self.rows if not self.is_own_header(r, self.labels, FIGURES)]
        super().clean()
        usual_kind = self.cleaned_data.get("scored_by", "")
        for number, row in enumerate(self.rows, 1):
            try:
                self.results.append(reading.typed_result(row, usual_kind))
            except BadValue as error:
                self.faults[number] = str(error)
        self.faults = self.faults or row_faults(self.results)
        for number, fault in list(self.faults.items())[:_PROBLEMS_SHOWN]:
            self.add_error(None, at_row(number, fault))

    def given(self) -> dict[str, Any]:
        names = [name for name in (*_ABOUT, "reason") if name in self.fields]
        return {name: self.cleaned_data[name] for name in names} | {"results": self.results}

    def grid(self) -> list[tuple[list[tuple[str, str, str]], str]]:
        columns, blank = self.labels.items(), [dict[str, str]()] * max(3 - len(self.rows), 1)
        return [
            ([(name, label, row.get(name, "")) for name, label in columns], self.faults.get(n, ""))
            for n, row in enumerate(self.rows + blank, 1)
        ]


class ReportsForm(forms.Form):
    reports = AttachmentsField()

    def __init__(self, data: Any, files: Any) -> None:
        super().__init__(data, files)
        self.fields["reports"].label = _("The provider’s report")
