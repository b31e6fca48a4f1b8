from typing import Any

import msgspec
from django import forms
from django.core import signing
from django.core.exceptions import ValidationError
from django.utils.translation import gettext_lazy as _

from accounts.table_uploads import TableForm
from documents.fields import PasteField, TableField, text_area
from ilc.models.customers import MAX_CONTACTS, Contact, Customer
from provider.access import ProviderAccess
from provider.customers.actions import CONTACT_FIELDS, FIELDS
from provider.customers.reading import CustomerRow, customers_kind, read_customers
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


class ImportForm(TableForm):
    """Reads a table. The page that shows what it would change sends it back as `checked`."""

    file = TableField(label=_("Table of customers"), required=False)
    pasted = PasteField()
    checked = forms.CharField(required=False, widget=forms.HiddenInput)

    def __init__(self, data: Any, files: Any, access: ProviderAccess) -> None:
        super().__init__(data, files)
        self.provider, self.upload = access.provider, self.take_table(access.user, customers_kind())

    def clean(self) -> dict[str, Any]:
        if checked := self.cleaned_data.get("checked"):
            try:
                rows, mends = signing.loads(checked, salt=__name__)
            except signing.BadSignature as error:
                raise ValidationError(_("Choose the table again.")) from error
            rows = msgspec.convert(rows, list[CustomerRow])
            return {"rows": rows, "mends": mends, "is_checked": True}
        upload, is_twice = self.upload, all(map(self.cleaned_data.get, ("file", "pasted")))
        if is_twice or not self.receive_table(upload, self.provider, "file", "pasted"):
            if self.errors:
                return {}
            raise ValidationError(_("Choose a file or paste a table, but not both."))
        if not (found := self.read_table(upload, read_customers, must_wait=bool(self.errors))):
            return {}
        return {"rows": found[0], "remarks": upload.notes + found[1], "is_checked": False}

    def as_checked(self) -> str:
        rows = msgspec.to_builtins(self.cleaned_data["rows"])
        return signing.dumps([rows, self.upload.mends_with_name], salt=__name__, compress=True)
