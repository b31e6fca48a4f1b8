"""Merge a table's rows into the list. An empty cell changes nothing, and nobody is removed."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field

from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _

from accounts.models import Organisation
from documents.problems import Problem
from ilc.models.customers import MAX_CONTACTS, Contact, Customer, folded_name
from ilc.rounds.audit.trail import differences
from provider.access import ProviderAccess
from provider.audit.trail import record
from provider.customers.actions import DETAILS, described
from provider.customers.reading import MAX_PROBLEMS, CustomerRow
from provider.models.audit import ProviderAction


@dataclass(eq=False)
class Merged:
    """A customer as the import leaves it. It is not saved yet."""

    customer: Customer
    contacts: list[Contact]
    before: dict[str, object] = field(default_factory=dict)  # empty for a new one
    stated: dict[str, CustomerRow] = field(default_factory=dict)  # the row that gave each detail

    @property
    def after(self) -> dict[str, object]:
        return described(self.customer, self.contacts)

    @property
    def changes(self) -> list[dict[str, str]]:
        return differences(self.before, self.after)


def _fault(row: CustomerRow, message: str) -> ValidationError:
    return ValidationError(str(Problem(message, cell=row.place)))


def _agree(one: str, other: str) -> bool:
    return not (one and other) or one == other


class _Index:
    """Finds the customer that a row means: by number, then by name, and last by e-mail address."""

    def __init__(self, customers: Sequence[Customer], rows: Sequence[CustomerRow]) -> None:
        self.by_number: dict[str, Merged] = {}
        self.by_name: dict[str, list[Merged]] = defaultdict(list)
        self.by_email: dict[str, list[Merged]] = defaultdict(list)
        self.names_at: dict[str, set[str]] = defaultdict(set)
        for row in rows:
            self.names_at[row.email].add(folded_name(row.name))
        named = set[str]().union(*self.names_at.values())
        for customer in customers:
            merged = Merged(customer, list(customer.contacts.all()))
            self.add(merged)
            # It named itself on joining, perhaps otherwise than the table does.
            if customer.laboratory_id and customer.folded_name not in named:
                for email in filter(None, (each.email for each in merged.contacts)):
                    self.by_email[email].append(merged)

    def add(self, merged: Merged, name: str = "") -> None:
        if merged.customer.number:
            self.by_number[merged.customer.number] = merged
        namesakes = self.by_name[folded_name(name or merged.customer.name)]
        if merged not in namesakes:
            namesakes.append(merged)

    def find(self, row: CustomerRow) -> Merged | None:
        if row.number in self.by_number:
            return self.by_number[row.number]
        by_email = self.by_email[row.email] if len(self.names_at[row.email]) == 1 else []
        found = [
            each
            for each in self.by_name[folded_name(row.name)] or by_email
            if _agree(each.customer.number, row.number)
            and _agree(each.customer.country, row.country)
        ]
        if len(found) > 1 and row.email:
            found = [m for m in found if any(c.email == row.email for c in m.contacts)] or found
        if len(found) > 1:
            message = _("Several of your customers could be %(name)s. Give its customer number.")
            raise _fault(row, message % {"name": row.name})
        return found[0] if found else None


def _merge_details(merged: Merged, row: CustomerRow) -> None:
    customer = merged.customer
    # Only its number shows that a customer has a new name, and is not just spelt otherwise.
    may_rename = bool(row.number) and row.number == merged.before.get("Customer number")
    for name in (each for each in DETAILS if getattr(row, each)):
        text, first = getattr(row, name), merged.stated.setdefault(name, row)
        if folded_name(getattr(first, name)) != folded_name(text):
            message = _("This is the customer of cell %(cell)s again, but with another %(what)s.")
            what = Customer._meta.get_field(name).verbose_name  # type: ignore[union-attr]
            raise _fault(row, message % {"cell": first.place, "what": what})
        if first is row and (name != "name" or may_rename):
            setattr(customer, name, text)


def _merge_contact(merged: Merged, row: CustomerRow) -> None:
    if not (row.contact or row.email or row.phone):
        return
    contacts, name = merged.contacts, folded_name(row.contact)
    same = [each for each in contacts if row.email and each.email == row.email] or [
        each
        for each in contacts
        if _agree(each.email, row.email)
        and (folded_name(each.name) == name if name else row.phone and each.phone == row.phone)
    ]
    if not same:
        if len(contacts) >= MAX_CONTACTS:
            message = _("A customer has at most %(limit)d contacts.") % {"limit": MAX_CONTACTS}
            raise _fault(row, message)
        contacts.append(Contact(customer=merged.customer, position=len(contacts)))
    contact = same[0] if same else contacts[-1]
    contact.name, contact.email = row.contact or contact.name, row.email or contact.email
    contact.phone = row.phone or contact.phone


def merge(provider: Organisation, rows: Sequence[CustomerRow]) -> list[Merged]:
    """Work out what an import would do to each customer that it names, and save nothing."""
    index = _Index(list(provider.customers.prefetch_related("contacts")), rows)
    touched: dict[Merged, None] = {}
    faults = []
    # The rows that say most come first, so that their order in the table does not matter.
    for row in sorted(rows, key=lambda row: (not row.number, not row.country)):
        try:
            merged = index.find(row) or Merged(Customer(provider=provider, name=row.name), [])
            if merged not in touched and not merged.customer._state.adding:
                merged.before = merged.after
            touched[merged] = None
            _merge_details(merged, row)
            _merge_contact(merged, row)
            index.add(merged, row.name)
        except ValidationError as fault:
            faults.append(fault)
    if faults:
        raise ValidationError(faults[:MAX_PROBLEMS])
    return list(touched)


def import_customers(
    access: ProviderAccess, rows: Sequence[CustomerRow], mends: Sequence[str] = ()
) -> list[Merged]:
    with access.changing() as provider:
        # An application changes a customer under its row's lock, without the provider's.
        list(provider.customers.select_for_update().values_list("id"))
        found = merge(provider, rows)
        changed = [each for each in found if each.changes]
        before, after = dict[str, object](), dict[str, object]()
        for number, each in enumerate(changed, 1):
            each.customer.fold(each.contacts)
            if each.before:
                each.customer.save()
            start = f"{number}. {each.customer}"
            before |= {f"{start}: {label}": value for label, value in each.before.items()}
            after |= {f"{start}: {label}": value or None for label, value in each.after.items()}
        Customer.objects.bulk_create(each.customer for each in changed if not each.before)
        Contact.objects.bulk_create(
            [contact for each in changed for contact in each.contacts],
            update_conflicts=True,
            update_fields=["name", "email", "phone"],
            unique_fields=["id"],
        )
        if changed:
            before = {label: value or None for label, value in before.items()}
            after["Corrected cells"] = " ".join(mends) or None
            record(access, ProviderAction.CUSTOMERS_IMPORTED, len(changed), before, after)
    return found


def counts(found: Sequence[Merged]) -> dict[str, int]:
    added = sum(not each.before for each in found)
    changed = sum(bool(each.before and each.changes) for each in found)
    return {"added": added, "changed": changed, "unchanged": len(found) - added - changed}
