"""Find a provider's customers, and what each has had to do with that provider."""

from collections.abc import Iterable

from django.db.models import Count, OuterRef, QuerySet, Subquery
from django.utils.translation import gettext as _

from accounts.models import Organisation
from documents.blocks import Cell, Column, Row, Table
from documents.values import folded
from ilc.models.customers import Contact, Customer
from ilc.models.enrolment import Participation, Role, RoundInvitation

MAX_WORDS = 10


def customers_of(
    provider: Organisation, find: str = "", former: bool = False
) -> QuerySet[Customer]:
    """Each word of `find` must be somewhere in a customer's details or contacts."""
    customers = provider.customers.filter(is_former=former)
    for word in find.split()[:MAX_WORDS]:
        customers = customers.filter(folded_text__contains=folded(word) or word)
    return customers.prefetch_related("contacts")


def with_counts(customers: QuerySet[Customer]) -> QuerySet[Customer]:
    """Add `round_count`: how many of this provider's rounds each was accepted for, or None."""
    own = Participation.objects.filter(
        laboratory=OuterRef("laboratory"), round__provider=OuterRef("provider")
    )
    counted = own.exclude(code="").order_by().values("laboratory").annotate(count=Count("id"))
    return customers.annotate(round_count=Subquery(counted.values("count")))


def invitee_of(customer: Customer) -> Contact | None:
    return next((each for each in customer.contacts.all() if each.email), None)


def participations_of(customer: Customer) -> QuerySet[Participation]:
    own = Participation.objects.filter(
        laboratory=customer.laboratory_id, round__provider=customer.provider_id
    )
    return own.select_related("round", "order").order_by("-applied_at")


def invitations_of(customer: Customer) -> QuerySet[RoundInvitation]:
    """List those that were neither accepted nor withdrawn."""
    sent = RoundInvitation.objects.filter(
        round__provider=customer.provider_id,
        role=Role.PARTICIPANT,
        email__in=customer.contacts.values("email"),
        accepted_at=None,
        revoked_at=None,
    )
    return sent.select_related("round").order_by("-expires_at")


def customers_table(customers: Iterable[Customer]) -> Table:
    """Give a row for each contact, under the headers that the import reads."""
    headings = ["Customer", "Customer number", "Country", "Address", "VAT number", "Note"]
    headings += ["Contact", "E-mail", "Telephone"]
    rows = []
    for each in customers:
        details = [each.name, each.number, each.country, each.address, each.vat_number, each.note]
        for contact in each.contacts.all() or [Contact()]:
            rows.append(Row([*map(Cell, [*details, contact.name, contact.email, contact.phone])]))
    return Table(_("Customers"), [*map(Column, headings)], rows, sheet=_("Customers"))
