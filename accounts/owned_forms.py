"""The form that every kind of saved work starts from."""

from collections.abc import Iterable, Mapping
from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _

from accounts.models import Organisation, User
from documents.grids import is_header, names_column
from documents.problems import Refused
from documents.tables import Book
from documents.values import quoted


class SavedForm(forms.Form):
    """New work asks whose it is only where the user has several organisations."""

    title = forms.CharField(label=_("Title"), max_length=200)
    organisation = forms.ModelChoiceField(Organisation.objects.none(), label=_("Organisation"))
    edition = forms.IntegerField(required=False, widget=forms.HiddenInput)

    def offer(self, user: User, is_new: bool) -> None:
        field: Any = self.fields["organisation"]
        field.queryset, field.empty_label = user.organisations.all(), None
        self._only = field.queryset.first()
        if not is_new or field.queryset.count() == 1:
            del self.fields["organisation"]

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

    def _show(self, name: str, text: str) -> None:
        self.data = {**dict(self.data.items()), name: text}


class SavedGridForm(SavedForm):
    """Saved work whose grid also takes rows from the fields `file` and `pasted`."""

    def add_rows(self, book: Book) -> None:
        """Add a table's rows to the grid, or raise Refused."""
        raise NotImplementedError

    def clean(self) -> None:
        for name in ("file", "pasted"):
            if not (table := self.cleaned_data.get(name)):
                continue
            try:
                self.add_rows(table.content)
            except Refused as refusal:
                self.add_error(name, forms.ValidationError([*map(str, refusal.problems)]))
            else:
                # The rows are in the grid now, and must not be added again if the page comes back.
                self._show(name, "")
