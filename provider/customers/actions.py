"""Add, change and remove customers."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _

from ilc.models.customers import MAX_CONTACTS, Contact, Customer, folded_name
from ilc.orders.customers import new_customer
from ilc.rounds.audit.trail import differences, values_of
from provider.access import ProviderAccess
from provider.audit.trail import record
from provider.models.audit import ProviderAction
from web.edit_guard import reload_locked

DETAILS = ["name", "number", "country", "address", "vat_number", "note"]
FIELDS = [*DETAILS, "is_former"]
CONTACT_FIELDS = ["name", "email", "phone"]


def described(customer: Customer, contacts: Iterable[Contact] | None = None) -> dict[str, object]:
    listed = customer.contacts.all() if contacts is None else contacts
    return values_of(customer, FIELDS) | {"Contacts": "; ".join(map(str, listed))}


def _contacts(customer: Customer, rows: Sequence[Mapping[str, str]]) -> list[Contact]:
    filled = [row for row in rows if any(row.values())]
    contacts = [Contact(customer=customer, position=n, **row) for n, row in enumerate(filled)]
    if len(contacts) > MAX_CONTACTS:
        refusal = _("A customer has at most %(limit)d contacts.") % {"limit": MAX_CONTACTS}
        raise ValidationError({"contacts": refusal})
    seen = set()
    for each in contacts:
        each.email = each.email.lower()
        if each.email and each.email in seen:
            refusal = _("%(address)s is given twice.") % {"address": each.email}
            raise ValidationError({"contacts": refusal})
        seen.add(each.email)
    return contacts


def _check_unique(customer: Customer, changed: set[str]) -> None:
    others = customer.provider.customers.exclude(id=customer.id)
    if customer.number and (other := others.filter(number=customer.number).first()):
        raise ValidationError({"number": _("%(name)s has this number.") % {"name": other}})
    namesakes = others.filter(folded_name=folded_name(customer.name), country=customer.country)
    if changed & {"name", "country"} and not customer.number and namesakes.exists():
        refusal = _(
            "You have a customer of this name, perhaps among the former ones. If this is another, "
            "give it a customer number or add its town to its name."
        )
        raise ValidationError({"name": refusal})


def save_customer(
    access: ProviderAccess,
    customer: Customer | None,
    contacts: Sequence[Mapping[str, str]] | None = None,
    **details: Any,
) -> Customer:
    """Add a customer, or change one. `contacts`, if given, take the place of all its contacts."""
    with access.changing() as provider:
        if customer:
            reload_locked(customer)
        before = described(customer) if customer else {}
        customer = customer or Customer(provider=provider)
        changed = {name for name, value in details.items() if getattr(customer, name) != value}
        for name in changed:
            setattr(customer, name, details[name])
        _check_unique(customer, changed)
        listed = (
            list(customer.contacts.all()) if contacts is None else _contacts(customer, contacts)
        )
        customer.fold(listed)
        customer.save()
        if contacts is not None:
            customer.contacts.all().delete()
            Contact.objects.bulk_create(listed)
        if differences(before, after := described(customer, listed)):
            record(access, ProviderAction.CUSTOMER_SAVED, customer, before, after)
    return customer


def remove_customer(access: ProviderAccess, customer: Customer) -> None:
    with access.changing():
        reload_locked(customer)
        if customer.laboratory_id:
            raise ValidationError(
                _("It has joined your rounds, so it stays. Mark it as no longer a customer.")
            )
        record(access, ProviderAction.CUSTOMER_REMOVED, customer, described(customer))
        customer.delete()


def separate_laboratory(access: ProviderAccess, customer: Customer) -> Customer:
    """Give a laboratory that was taken for this customer a record of its own, and return that."""
    with access.changing() as provider:
        reload_locked(customer)
        if not (laboratory := customer.laboratory):
            raise ValidationError(_("No laboratory has joined a round as this customer."))
        customer.laboratory = None
        customer.save()
        own = new_customer(provider, laboratory)
        own.fold([])
        own.save()
        record(access, ProviderAction.RETRACTED, customer, {"Takes part as": laboratory})
    return own
