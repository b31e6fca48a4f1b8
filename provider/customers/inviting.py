"""Invite customers to a round."""

from collections.abc import Sequence
from typing import NamedTuple

from django.core.exceptions import ValidationError
from django.db.models import QuerySet
from django.utils.translation import gettext as _

from accounts.invitations import unanswered
from accounts.models import Organisation
from ilc.enrolment.forms import MAX_ADDRESSES
from ilc.enrolment.invitations import invite
from ilc.models.customers import Customer
from ilc.models.enrolment import Role
from ilc.models.rounds import UNDER_WAY, Round
from ilc.rounds.access import RUN, access_in
from provider.access import ProviderAccess
from provider.customers.listing import invitee_of


class Invitee(NamedTuple):
    customer: Customer
    email: str
    why_not: str  # empty if it gets an invitation


def open_rounds(provider: Organisation) -> QuerySet[Round]:
    return provider.rounds.filter(stage__in=UNDER_WAY, imported_from=None)


def invitees(round: Round, customers: Sequence[Customer]) -> list[Invitee]:
    """Say who would get an invitation, and why the others would not."""
    if len(customers) > MAX_ADDRESSES:
        raise ValidationError(_("Invite at most %(limit)d at a time.") % {"limit": MAX_ADDRESSES})
    joined = set(round.participations.values_list("laboratory", flat=True))
    waiting = unanswered(round.invitations.filter(role=Role.PARTICIPANT))
    invited, found = {each.email for each in waiting if each.is_open}, []
    for customer in customers:
        contact = invitee_of(customer)
        email, why_not = contact.email if contact else "", ""
        if customer.is_former:
            why_not = _("It is no longer a customer.")
        elif customer.laboratory_id in joined:
            why_not = _("It has applied or joined already.")
        elif not email:
            why_not = _("It has no contact with an e-mail address.")
        elif email in invited:
            why_not = _("This address is invited already.")
        else:
            invited.add(email)
        found.append(Invitee(customer, email, why_not))
    return found


def invite_customers(
    access: ProviderAccess, round: Round, customers: Sequence[Customer]
) -> list[Invitee]:
    """Invite those that can be. Doing so again invites nobody twice."""
    organiser = access_in(round, access.user)
    with organiser.changing(RUN, UNDER_WAY):
        found = invitees(round, customers)
        for each in found:
            if not each.why_not:
                invite(organiser, each.email, Role.PARTICIPANT)
    return found
