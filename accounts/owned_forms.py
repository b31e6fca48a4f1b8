"""The form that every kind of saved work starts from."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _

from accounts.editions.models import MAX_REASON
from accounts.models import Organisation, User
from accounts.table_uploads import TableForm, TableUpload
from documents.grids import is_header, names_column
from documents.problems import Problem, Refused
from documents.tables import Book
from documents.values import quoted


class SavedForm(TableForm):
    """New work asks whose it is only where the user has several organisations."""

    title = forms.CharField(label=_("Title"), max_length=200)
    organisation = forms.ModelChoiceField(Organisation.objects.none(), label=_("Organisation"))
    edition = forms.IntegerField(required=False, widget=forms.HiddenInput)
    reason = forms.CharField(
        label=_("Why you are changing it"),
        required=False,
        max_length=MAX_REASON,
        help_text=_("Kept with this edition."),
    )

    def offer(self, user: User, is_new: bool) -> None:
        field: Any = self.fields["organisation"]
        field.queryset, field.empty_label = user.organisations.all(), None
        self._only = field.queryset.first()
        if not is_new or field.queryset.count() == 1:
            del self.fields["organisation"]
        if is_new:
            del self.fields["reason"]

    def owner(self) -> Organisation:
        return self.cleaned_data.get("organisation", self._only)

    def allow_overwriting(self, edition: int) -> None:
        """Having been told of a colleague's change, the user may save over it."""
        if self.cleaned_data.get("edition") not in {None, edition}:
            advice = _(
                "Saving again replaces what was saved since you opened this page. "
                "To see that first, open the page in another tab."
            )
            self.add_error(None, advice)
        self._show("edition", str(edition))

    def is_own_header(
        self, row: Mapping[str, str], labels: Mapping[str, Any], numeric: Iterable[str]
    ) -> bool:
        """Tell whether a grid's row repeats its headers. Other headers are refused.

        Passing over those would hide that the columns are in another order or unit.
        """
        if not is_header([row.get(name, "") for name in numeric]):
            return False
        for name, text in row.items():
            if text and not names_column(text, name, str(labels.get(name, ""))):
                message = _(
                    "A row holds headers, and %(text)s is not this grid's. Check the order and "
                    "the units of the columns and empty that row, or use “Paste the table instead”."
                )
                self.add_error(None, message % {"text": quoted(text)})
                return False
        return True


class SavedGridForm(SavedForm):
    """Saved work whose grid also takes rows from the fields `file` and `pasted`."""

    upload: TableUpload
    warnings: list[str]
    belongs_to: Organisation | None = None  # unless the form asks whose it is

    def read_rows(self, book: Book) -> Any:
        """Read a table whose rows fit into the grid, or raise Refused."""
        raise NotImplementedError

    def faults_in(self, reading: Any) -> Sequence[Problem]:
        return ()

    def add_rows(self, reading: Any) -> None:
        raise NotImplementedError

    def clean(self) -> None:
        upload, given = self.upload, self.cleaned_data
        beside_file = given.get("file") and given.get("pasted")
        if not self.receive_table(upload, self.belongs_to or self.owner(), "file", "pasted"):
            return
        must_wait = bool(self.errors.keys() & {"file", "pasted"}) and not upload.is_new
        if reading := self.read_table(upload, self.read_rows, self.faults_in, must_wait):
            self.warnings += upload.notes
            self.add_rows(reading)
            # The rows are in the grid now, and must not be added again if the page comes back.
            upload.drop()
        if beside_file:
            try:
                self.add_rows(self.read_rows(beside_file.content))
            except Refused as refusal:
                self.add_error("pasted", forms.ValidationError([*map(str, refusal.problems)]))
            else:
                self._show("pasted", "")
