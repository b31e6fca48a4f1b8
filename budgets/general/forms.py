from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _

from accounts.models import User
from budgets.general.file import MAX_BYTES, BudgetFile, read_budget
from documents.fields import UploadField


class OwnerForm(forms.Form):
    """Asks whose a new budget is, if the user has several organisations."""

    def __init__(self, user: User, *args: Any) -> None:
        super().__init__(*args)
        self.organisations = user.organisations.all()
        if len(self.organisations) != 1:
            self.fields["organisation"] = forms.ModelChoiceField(
                self.organisations, label=_("Save for"), empty_label=None
            )

    def clean(self) -> dict[str, Any]:
        return {"organisation": self.organisations.first()} | self.cleaned_data


class _BudgetField(UploadField):
    def checked(self, data: bytes, name: str) -> BudgetFile:
        return read_budget(data)


class ImportForm(OwnerForm):
    file = _BudgetField(label=_("Budget file (JSON)"), limit=MAX_BYTES, accept=".json")
