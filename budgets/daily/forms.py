import datetime
from collections.abc import Sequence
from typing import Any

from django import forms
from django.db.models.fields.json import KT
from django.utils import timezone
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _
from msgspec.structs import asdict

from accounts.models import User
from accounts.owned import Owned, owned_by
from accounts.owned_forms import SavedGridForm
from budgets.daily.particulars import MAX_NAME, Particulars, labels
from documents.fields import DayField
from documents.values import quoted


class DailyForm(SavedGridForm):
    """A grid of one day's work. A file's date, analyst and balance replace those only suggested."""

    date = DayField(label=_("Measured on"))
    analyst = forms.CharField(label=_("Analyst"), required=False, max_length=MAX_NAME)
    balance = forms.CharField(label=_("Balance"), required=False, max_length=MAX_NAME)

    notes: Sequence[str] = ()  # on how a file was read, which need no action

    def take_particulars(self, found: Particulars) -> None:
        self.notes = [*self.notes, *self.upload.roles_in_words]
        is_new = self.belongs_to is None
        for name, value in asdict(found).items():
            typed = self.cleaned_data.get(name)
            if not value or value == typed:
                continue
            words = {"field": labels()[name], "file": quoted(str(value)), "own": quoted(str(typed))}
            if not typed or (is_new and typed == self.initial.get(name)):
                self.cleaned_data[name] = value
                self.errors.pop(name, None)
                self._show(name, str(value))
                self.notes.append(gettext("%(field)s: %(file)s was taken from the file.") % words)
            else:
                message = gettext("%(field)s: the file gives %(file)s, but %(own)s was kept.")
                self.warnings.append(message % words)


def suggested(user: User, model: type[Owned]) -> dict[str, Any]:
    """Suggest for new work: today, this user, and the balance of the user's last work."""
    last = owned_by(user, model).filter(saved_by=user).order_by("-saved_at")
    balance = last.annotate(name=KT("content__balance")).values_list("name", flat=True).first()
    return {"date": timezone.localdate(), "analyst": user.name, "balance": str(balance or "")}


class PeriodForm(forms.Form):
    first = DayField(label=_("From"), required=False)
    last = DayField(label=_("To"), required=False)
    approved = forms.BooleanField(
        label=_("Only approved editions"),
        required=False,
        help_text=_("Otherwise the latest edition of each, draft or not."),
    )

    @classmethod
    def for_month_to(cls, today: datetime.date) -> Any:
        return cls(initial={"first": today.replace(day=1), "last": today})
