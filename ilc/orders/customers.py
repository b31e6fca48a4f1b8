"""A laboratory that places an order becomes the provider's customer."""

from accounts.models import Organisation, User
from accounts.organisations import managers_of
from ilc.models.customers import MAX_CONTACTS, Contact, Customer, folded_name


def _listed_already(
    provider: Organisation, laboratory: Organisation, user: User
) -> Customer | None:
    """Find the one record, as yet without an account, with its name or else the user's address."""
    free = provider.customers.filter(laboratory=None, country__in=["", laboratory.country])
    by_name = free.filter(folded_name=folded_name(laboratory.name))
    for candidates in (by_name, free.filter(contacts__email=user.email.lower())):
        if len(found := list(candidates[:2])) == 1:
            return found[0]
    return None


def new_customer(provider: Organisation, laboratory: Organisation) -> Customer:
    details = {name: getattr(laboratory, name) for name in ("name", "country", "address")}
    return provider.customers.get_or_create(laboratory=laboratory, defaults=details)[0]


def note_customer(
    provider: Organisation, laboratory: Organisation, user: User, vat_number: str
) -> None:
    """Add the laboratory and the user, within a change. What the provider has entered stays."""
    if laboratory == provider:
        return
    if not laboratory.members.contains(user):  # the staff entered it, at its request
        user = managers_of(laboratory).first() or user
    known = provider.customers.filter(laboratory=laboratory)
    if not known.exists() and (listed := _listed_already(provider, laboratory, user)):
        provider.customers.filter(id=listed.id, laboratory=None).update(laboratory=laboratory)
    customer = known.select_for_update().get(id=new_customer(provider, laboratory).id)
    contacts, email = list(customer.contacts.all()), user.email.lower()
    is_new = all(each.email != email for each in contacts) and len(contacts) < MAX_CONTACTS
    # As the last, so that taking a customer's name is no way to get its invitations.
    if is_new and laboratory.members.contains(user):
        position = len(contacts)
        contacts.append(
            Contact.objects.create(
                customer=customer, position=position, name=user.name, email=email
            )
        )
    customer.country = customer.country or laboratory.country
    customer.vat_number, customer.is_former = customer.vat_number or vat_number, False
    customer.fold(contacts)
    customer.save()
