"""The form that every kind of saved work starts from."""

from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _

from accounts.models import Organisation, User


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
        self._show("edition", str(edition))

    def _show(self, name: str, text: str) -> None:
        self.data = {**dict(self.data.items()), name: text}
