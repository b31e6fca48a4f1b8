"""Place an order, correct it, and mark it as invoiced."""

import hashlib
from collections.abc import Mapping
from datetime import date
from decimal import Decimal
from typing import Protocol
from uuid import UUID

from django.core.exceptions import ValidationError
from django.utils import timezone
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from accounts.mail import notify
from accounts.models import Organisation
from accounts.organisations import managers_of
from documents.fields import not_future
from ilc.circulation.access import require_own
from ilc.circulation.replanning import follow_address
from ilc.models.audit import Action
from ilc.models.enrolment import Participation, Role
from ilc.models.orders import Order
from ilc.orders.customers import note_customer
from ilc.rounds.access import RUN, Access, Right
from ilc.rounds.audit.trail import differences, record, values_of
from web.links import site_link

SEE_ORDER: Right = RUN | {Role.PARTICIPANT}

BILLING = ["order_number", "vat_number", "billing_address"]
DELIVERY = ["delivery_address", "delivery_country"]
DETAILS = [*BILLING, *DELIVERY]
OFFER = ["fee", "currency", "terms"]
_INVOICE = ["invoiced_on", "invoice_number"]
OFFER_CHANGED = gettext_lazy(
    "The fee or the terms have changed since you saw them. Read them again."
)

# Any of DETAILS, and `offer`: the `offer_of` the round that the laboratory was shown.
Details = Mapping[str, str]


class Offering(Protocol):
    """What can be ordered: a round, or a bilateral on request."""

    @property
    def id(self) -> UUID: ...
    @property
    def provider(self) -> Organisation: ...
    @property
    def fee(self) -> Decimal | None: ...
    @property
    def stated_fee(self) -> str: ...
    @property
    def terms(self) -> str: ...
    @property
    def stays_put(self) -> bool: ...


def offer_of(round: Offering) -> str:
    """Give a fingerprint of the fee and terms, to tell whether they changed after being shown."""
    stated = f"{round.stated_fee}\0{' '.join(round.terms.split())}"
    return hashlib.sha256(stated.encode()).hexdigest()[:16]


def order_of(participation: Participation) -> Order:
    """Give its order, or an empty and unsaved one if it joined without."""
    found = Order.objects.filter(participation=participation).first() or Order()
    found.participation = participation
    return found


def last_order(laboratory: Organisation, provider: Organisation) -> Order | None:
    """Look only at this provider's, so that nothing given to one provider reaches another."""
    own = Order.objects.filter(participation__laboratory=laboratory)
    return own.filter(participation__round__provider=provider).first()


def usual_details(order: Order | None) -> dict[str, str]:
    """Give what carries over from an earlier order. Its number was for that purchase alone."""
    return {name: getattr(order, name) for name in DETAILS if order and name != "order_number"}


def completed(details: Details, laboratory: Organisation, provider: Organisation) -> dict[str, str]:
    """Take the details that are not given from the laboratory's last order with this provider."""
    values = usual_details(last_order(laboratory, provider))
    if "delivery_address" in details:
        values.pop("delivery_country", None)  # it belonged to the earlier address
    return values | {name: details[name] for name in DETAILS if name in details}


def check_delivery(order: Order) -> None:
    if order.delivery_country and not order.delivery_address:
        refusal = _("Give the delivery address too, or leave the country empty.")
        raise ValidationError({"delivery_country": refusal})


def _save(access: Access, order: Order, values: Mapping[str, object], action: Action) -> bool:
    before = values_of(order, values)
    for name, value in values.items():
        setattr(order, name, value)
    check_delivery(order)
    order.save()
    after = values_of(order, values)
    if is_changed := bool(differences(before, after)):
        record(access, action, order, before, after)
    return is_changed


def place_order(access: Access, participation: Participation, details: Details | None) -> Order:
    """Accept the fee and terms, within the change in which the laboratory applies or joins.

    Details that are not given are those of its last order with this provider.
    """
    round, details = access.round, details or {}
    if details.get("offer", offer_of(round)) != offer_of(round):
        raise ValidationError(OFFER_CHANGED)
    order = order_of(participation)
    if order.invoiced_on:
        return order
    values: dict[str, object] = {}
    if order._state.adding:
        values |= completed(details, participation.laboratory, round.provider)
    values |= {name: details[name] for name in DETAILS if name in details}
    values |= {name: getattr(round, name) for name in OFFER}
    order.accepted_at = timezone.now()
    order.accepted_by = f"{access.user.name} ({access.user.email})"
    _save(access, order, values, Action.ORDER_PLACED)
    note_customer(round.provider, participation.laboratory, access.user, order.vat_number)
    return order


def change_order(access: Access, participation: Participation, **details: str) -> Order:
    """Correct any of DETAILS. The fee and terms stay as they were accepted."""
    with access.changing(SEE_ORDER) as round:
        require_own(access, participation)
        order = order_of(participation)
        changed = {name for name, text in details.items() if text != getattr(order, name)}
        if order.invoiced_on and not access.runs and changed & set(BILLING):
            refusal = _("The order has been invoiced, so only the organiser can change this.")
            raise ValidationError(dict.fromkeys(changed & set(BILLING), refusal))
        if not changed:
            return order
        _save(access, order, details, Action.ORDER_CHANGED)
        if changed & set(DELIVERY):
            follow_address(round, participation)
        if not access.runs:
            link = site_link("ilc:order", round.id, participation.id)
            notify(managers_of(round.provider), "order_changed", round, order=order, link=link)
    return order


def mark_invoiced(
    access: Access,
    participation: Participation,
    invoiced_on: date | None = None,
    invoice_number: str = "",
) -> Order:
    with access.changing(RUN) as round:
        order = order_of(participation)
        if order.invoiced_on:
            refusal = _("The order of %(name)s was marked as invoiced on %(day)s already.")
            raise ValidationError(refusal % {"name": participation, "day": order.invoiced_on})
        not_future(invoiced_on, "invoiced_on")
        values = {"invoiced_on": invoiced_on or round.today, "invoice_number": invoice_number}
        _save(access, order, values, Action.INVOICED)
    return order


def unmark_invoiced(access: Access, participation: Participation, reason: str) -> Order:
    with access.changing(RUN):
        order = order_of(participation)
        if not order.invoiced_on:
            raise ValidationError(_("This order is not marked as invoiced."))
        before = values_of(order, _INVOICE)
        order.invoiced_on, order.invoice_number = None, ""
        order.save()
        record(access, Action.RETRACTED, order, before, {"Reason": reason})
    return order
