"""Offer a bilateral in the catalogue."""

from typing import Any

from django.core.exceptions import ValidationError
from django.utils import timezone
from django.utils.translation import gettext as _

from ilc.orders.actions import OFFER
from ilc.planning.rules import history_fault
from ilc.rounds.audit.trail import differences, values_of
from provider.access import ProviderAccess
from provider.audit.trail import record
from provider.models.audit import ProviderAction
from provider.models.bilaterals import BilateralOffer
from provider.models.stock import StockArtefact
from web.edit_guard import reload_locked

FIELDS = ["stock", "title", "description", "conditions", "instructions", "days", *OFFER]
FIELDS += ["asks_certificates", "is_listed"]


def why_unfit(stock: StockArtefact) -> list[str]:
    """Say why an artefact's history would give no reference values today."""
    faults: dict[str, list[str]] = {}
    for point, history in stock.histories().items():
        faults.setdefault(history_fault(history, None), []).append(str(point))
    found = [f"{'; '.join(points)}: {fault}" for fault, points in faults.items() if fault]
    if stock.next_due and stock.next_due < timezone.localdate():
        text = _("Its calibration was due on %(due)s. Enter the new one in your stock.")
        found.append(text % {"due": stock.next_due})
    return found


def save_offer(
    access: ProviderAccess, offer: BilateralOffer | None, **values: Any
) -> BilateralOffer:
    """Add or change an offer. Requests that were made keep their fee and terms."""
    with access.changing() as provider:
        if offer:
            reload_locked(offer)
        before = values_of(offer, FIELDS) if offer else {}
        offer = offer or BilateralOffer(provider=provider)
        for name, value in values.items():
            setattr(offer, name, value)
        if offer.stock.provider_id != provider.id:
            raise ValidationError({"stock": _("This artefact is not in your stock.")})
        if offer.stock.is_retired and offer.is_listed:
            raise ValidationError({"stock": _("This artefact is retired.")})
        if offer.fee is not None and not offer.currency:
            raise ValidationError({"currency": _("Say which currency the fee is in.")})
        if provider.offers.filter(title__iexact=offer.title).exclude(id=offer.id).exists():
            raise ValidationError({"title": _("Another of your offers has this title.")})
        offer.save()
        if differences(before, after := values_of(offer, FIELDS)):
            record(access, ProviderAction.OFFER_SAVED, offer, before, after)
    return offer


def remove_offer(access: ProviderAccess, offer: BilateralOffer) -> None:
    with access.changing():
        reload_locked(offer)
        if offer.requests.exists():
            raise ValidationError(_("It has requests, which are kept. Take it off the catalogue."))
        record(access, ProviderAction.OFFER_REMOVED, offer, before=values_of(offer, FIELDS))
        offer.delete()
