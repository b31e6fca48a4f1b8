"""A provider's customers. The tables are here, below `provider`, since joining a round adds one."""

import uuid
from collections.abc import Iterable

from django.db import models
from django.utils.translation import gettext_lazy as _

from accounts.models import Organisation, countries, country_names
from documents.values import folded

MAX_CONTACTS = 20


class Customer(models.Model):
    """One provider's own record. It is tied to a laboratory only when that joins a round."""

    id = models.UUIDField(primary_key=True, default=uuid.uuid4)
    provider = models.ForeignKey(Organisation, models.CASCADE, related_name="customers")
    laboratory = models.ForeignKey(Organisation, models.PROTECT, null=True, related_name="+")

    name = models.CharField(_("name"), max_length=200)
    number = models.CharField(_("customer number"), max_length=50, blank=True)
    country = models.CharField(_("country"), max_length=2, choices=countries, blank=True)
    address = models.TextField(_("postal address"), max_length=500, blank=True)
    vat_number = models.CharField(_("VAT number"), max_length=50, blank=True)
    note = models.TextField(
        _("note"),
        max_length=2000,
        blank=True,
        help_text=_("Such as its fields of work, to search by. The customer never sees it."),
    )
    is_former = models.BooleanField(
        _("No longer a customer"),
        default=False,
        help_text=_("It then leaves the list and gets no invitations, and its history is kept."),
    )

    # The database can neither sort nor search without regard to accents.
    folded_name = models.TextField()
    folded_text = models.TextField()

    class Meta:
        ordering = ["folded_name", "id"]
        indexes = [models.Index(fields=["provider", "folded_name"], name="customers_by_name")]
        constraints = [
            models.UniqueConstraint(fields=["provider", "laboratory"], name="one_customer")
        ]

    def __str__(self) -> str:
        return self.name

    def get_country_display(self) -> str:  # type: ignore[no-redef]
        return country_names().get(self.country, "")

    def fold(self, contacts: "Iterable[Contact]") -> None:
        """Set what it is sorted and searched by, before it is saved."""
        texts = [self.name, self.number, self.get_country_display(), self.address, self.vat_number]
        texts += [self.note, *(text for each in contacts for text in (each.name, each.email))]
        self.folded_name = folded_name(self.name)
        self.folded_text = " ".join(map(folded, texts))


def folded_name(name: str) -> str:
    return (folded(name) or name)[:400]


class Contact(models.Model):
    id = models.UUIDField(primary_key=True, default=uuid.uuid4)
    customer = models.ForeignKey(Customer, models.CASCADE, related_name="contacts")
    position = models.PositiveSmallIntegerField(
        default=0, help_text="The first with an address gets the invitations."
    )
    name = models.CharField(_("name"), max_length=200, blank=True)
    email = models.EmailField(_("e-mail"), blank=True, db_index=True)
    phone = models.CharField(_("telephone"), max_length=50, blank=True)

    class Meta:
        ordering = ["position"]

    def __str__(self) -> str:
        return ", ".join(filter(None, [self.name, self.email, self.phone]))
