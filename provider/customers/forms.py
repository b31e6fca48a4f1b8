from typing import Any

import msgspec
from django import forms
from django.core import signing
from django.core.exceptions import ValidationError
from django.utils.translation import gettext_lazy as _

from documents.fields import PasteField, TableField, text_area
from documents.problems import Refused
from ilc.models.customers import MAX_CONTACTS, Contact, Customer
from provider.customers.actions import CONTACT_FIELDS, FIELDS
from provider.customers.reading import CustomerRow, read_customers
from provider.filters import FilterForm


class CustomerFilterForm(FilterForm):
    find = forms.CharField(label=_("Name, place or note"), max_length=200)
    former = forms.TypedChoiceField(
        label=_("Show"), coerce=bool, choices=[("", _("Customers")), ("1", _("Former customers"))]
    )


class CustomerForm(forms.ModelForm):
    class Meta:
        model = Customer
        fields = FIELDS
        widgets = {"address": text_area(), "note": text_area(2)}

    def details(self) -> dict[str, Any]:
        """Give line breaks as an import does, so that the next one finds nothing changed."""
        texts = {n: self.cleaned_data[n].replace("\r\n", "\n") for n in ("address", "note")}
        return self.cleaned_data | texts


class ContactForm(forms.ModelForm):
    class Meta:
        model = Contact
        fields = CONTACT_FIELDS

    def has_changed(self) -> bool:
        return True  # so that an untouched row is kept


ContactFormSet = forms.formset_factory(
    ContactForm, extra=2, max_num=MAX_CONTACTS, absolute_max=MAX_CONTACTS, validate_max=True
)


class ImportForm(forms.Form):
    """Reads a table. The page that shows what it would change sends it back as `checked`."""

    file = TableField(label=_("Table of customers"), required=False)
    pasted = PasteField()
    checked = forms.CharField(required=False, widget=forms.HiddenInput)

    def clean(self) -> dict[str, Any]:
        if checked := self.cleaned_data.get("checked"):
            try:
                rows = signing.loads(checked, salt=__name__)
            except signing.BadSignature as error:
                raise ValidationError(_("Choose the table again.")) from error
            return {"rows": msgspec.convert(rows, list[CustomerRow]), "is_checked": True}
        if self.errors:
            return {}
        given = [name for name in ("file", "pasted") if self.cleaned_data[name]]
        if len(given) != 1:
            raise ValidationError(_("Choose a file or paste a table, but not both."))
        try:
            rows, remarks = read_customers(self.cleaned_data[given[0]].content)
        except Refused as refusal:
            raise ValidationError({given[0]: [*map(str, refusal.problems)]}) from refusal
        return {"rows": rows, "remarks": remarks, "is_checked": False}

    def as_checked(self) -> str:
        rows = msgspec.to_builtins(self.cleaned_data["rows"])
        return signing.dumps(rows, salt=__name__, compress=True)
