from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _

from accounts.models import Organisation
from documents.fields import DayField, text_area
from ilc.models.orders import Order
from ilc.orders.actions import (
    DELIVERY,
    DETAILS,
    OFFER_CHANGED,
    Offering,
    last_order,
    offer_of,
    usual_details,
)


class DetailsForm(forms.ModelForm):
    class Meta:
        model = Order
        fields = DETAILS
        widgets = {"billing_address": text_area(), "delivery_address": text_area()}

    def __init__(self, data: Any, round: Offering, **more: Any) -> None:
        super().__init__(data, **more)
        self.round = round
        for name in DELIVERY if round.stays_put else []:
            del self.fields[name]
            self.fields["vat_number"].help_text = ""

    def details(self) -> dict[str, str]:
        given = {name: self.cleaned_data[name] for name in DETAILS if name in self.fields}
        return {name: text.replace("\r\n", "\n") for name, text in given.items()}


class OrderForm(DetailsForm):
    """The order that goes with joining a round. It draws itself, with the fee and terms.

    Pass `details()` on as the `order` of `apply_to_round` or `accept_invitation`.
    """

    template_name = "ilc/orders/form.html"
    accepts = forms.BooleanField(
        label=_("Our laboratory accepts the fee and terms above"),
        error_messages={"required": _("Tick this to take part.")},
    )

    def __init__(self, data: Any, round: Offering, laboratory: Organisation | None = None) -> None:
        """It starts from the `laboratory`'s last order with this round's provider."""
        self.last = last_order(laboratory, round.provider) if laboratory else None
        self.offer = offer_of(round)
        is_stale = data is not None and data.get("offer", self.offer) != self.offer
        if is_stale:  # the tick was for another text
            data = {name: data[name] for name in data if name != "accepts"}
        super().__init__(data, round, initial=usual_details(self.last))
        if is_stale:
            self.fields["accepts"].error_messages = {"required": OFFER_CHANGED}
        if self.last and self.last.participation.round_id == round.id:
            self.initial["order_number"] = self.last.order_number
        elif self.last and self.last.order_number:
            text = _("Your purchase order or reference, for the invoice. Last time: %(number)s")
            self.fields["order_number"].help_text = text % {"number": self.last.order_number}
        if round.fee is None and not round.terms:
            del self.fields["accepts"]
        elif round.fee is None:
            self.fields["accepts"].label = _("Our laboratory accepts the terms above")
        elif not round.terms:
            self.fields["accepts"].label = _("Our laboratory accepts the fee above")

    @property
    def has_details(self) -> bool:
        return any(self[name].value() for name in DETAILS if name in self.fields)

    @property
    def is_unfolded(self) -> bool:
        return self.round.fee is not None or self.has_details

    def details(self) -> dict[str, str]:
        shown = {"offer": self.data["offer"]} if "offer" in self.data else {}
        return super().details() | shown


class InvoiceForm(forms.Form):
    invoiced_on = DayField(label=_("Invoiced on"))
    invoice_number = forms.CharField(label=_("Invoice number"), max_length=100, required=False)
