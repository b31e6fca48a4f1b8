import uuid

from django.db import models
from django.utils.translation import gettext_lazy as _

from accounts.models import countries
from documents.models import ReportedNumberField
from ilc.models.enrolment import Participation
from ilc.models.money import currency_field, money


class Order(models.Model):
    """A laboratory's order for one round, with its own copy of the fee and terms as accepted."""

    id = models.UUIDField(primary_key=True, default=uuid.uuid4)
    participation = models.OneToOneField(Participation, models.CASCADE, related_name="order")

    order_number = models.CharField(
        _("order number"),
        max_length=100,
        blank=True,
        help_text=_("Your purchase order or reference, for the invoice."),
    )
    vat_number = models.CharField(
        _("VAT number"),
        max_length=50,
        blank=True,
        help_text=_("For the invoice, and for the customs papers of your parcels."),
    )
    billing_address = models.TextField(
        _("billing address"),
        max_length=500,
        blank=True,
        help_text=_("With any e-mail address for invoices. Leave empty for the postal address."),
    )
    delivery_address = models.TextField(
        _("delivery address"),
        max_length=500,
        blank=True,
        help_text=_("Where parcels go, if not to the laboratory's postal address."),
    )
    delivery_country = models.CharField(
        _("country of delivery"),
        max_length=2,
        choices=countries,
        blank=True,
        help_text=_("Only if it is not the laboratory's own."),
    )

    fee = ReportedNumberField(_("fee"), null=True)
    currency = currency_field()
    terms = models.TextField(_("terms"), blank=True)
    accepted_at = models.DateTimeField(
        null=True, help_text="Null if the laboratory joined without placing an order."
    )
    accepted_by = models.TextField(blank=True, help_text="Name and address as they were then.")

    invoiced_on = models.DateField(_("invoiced on"), null=True)
    invoice_number = models.CharField(_("invoice number"), max_length=100, blank=True)

    class Meta:
        ordering = ["-participation__applied_at", "id"]

    def __str__(self) -> str:
        return str(self.participation)

    @property
    def stated_fee(self) -> str:
        return money(self.fee, self.currency)
