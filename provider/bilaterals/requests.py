"""A laboratory asks for a bilateral, or withdraws; the provider declines, or takes that back."""

from datetime import date

from django.core.exceptions import ValidationError
from django.utils import timezone
from django.utils.translation import gettext as _

from accounts.mail import notify
from accounts.models import Organisation, User
from accounts.organisations import managers_of
from ilc.enrolment.actions import require_member
from ilc.enrolment.disclosure.wording import bilateral_statement
from ilc.models.orders import Order
from ilc.orders.actions import (
    DETAILS,
    OFFER,
    OFFER_CHANGED,
    Details,
    check_delivery,
    completed,
    offer_of,
)
from ilc.rounds.audit.trail import values_of
from provider.access import ProviderAccess
from provider.audit.trail import record
from provider.models.audit import ProviderAction
from provider.models.bilaterals import BilateralOffer, BilateralRequest
from web.edit_guard import reload_locked
from web.links import site_link

Status = BilateralRequest.Status


def _tell_provider(request: BilateralRequest) -> None:
    provider = request.offer.provider
    link = site_link("provider:bilateral", provider.id, request.id)
    notify(managers_of(provider), "bilateral_request", None, provider, asked=request, link=link)


def _check_no_other(offer: BilateralOffer, laboratory: Organisation) -> None:
    if offer.requests.filter(laboratory=laboratory, status=Status.OPEN).exists():
        text = _("%(name)s has a request for this already, which awaits its answer.")
        raise ValidationError(text % {"name": laboratory})


def request_bilateral(
    user: User,
    offer: BilateralOffer,
    laboratory: Organisation,
    message: str = "",
    not_before: date | None = None,
    order: Details | None = None,
) -> BilateralRequest:
    """Ask, and thereby accept a named report, the fee and the terms. `order` is as in applying."""
    require_member(user, laboratory)
    access, order = ProviderAccess(user, offer.provider), order or {}
    with access.changing() as provider:
        reload_locked(offer)
        if not offer.takes_requests:
            raise ValidationError(_("This is no longer on offer."))
        if order.get("offer", offer_of(offer)) != offer_of(offer):
            raise ValidationError(OFFER_CHANGED)
        if managers_of(provider).filter(organisations=laboratory).exists():
            raise ValidationError(
                _("A member of this laboratory manages the provider, and so knows the values.")
            )
        _check_no_other(offer, laboratory)
        if not_before and not_before < timezone.localdate():
            raise ValidationError({"not_before": _("This day has passed.")})
        details = dict.fromkeys(DETAILS, "") | completed(order, laboratory, provider)
        check_delivery(placed := Order(**details))
        if not (placed.delivery_address or laboratory.address):
            refusal = _("Give an address for the parcel: your laboratory has no postal address.")
            raise ValidationError({"delivery_address": refusal})
        request = offer.requests.create(
            laboratory=laboratory,
            message=message,
            not_before=not_before,
            order=details,
            requested_by=f"{user.name} ({user.email})",
            **{name: getattr(offer, name) for name in OFFER},
        )
        said = (
            values_of(placed, DETAILS)
            | values_of(request, OFFER)
            | {"Disclosure": bilateral_statement()}
        )
        said |= {"Message": message, "Not before": not_before}
        record(access, ProviderAction.BILATERAL_REQUESTED, request, after=said)
        _tell_provider(request)
    return request


def set_status(
    access: ProviderAccess, request: BilateralRequest, was: Status, now: Status, reason: str = ""
) -> None:
    """Move a request on, within a change that has locked the provider."""
    reload_locked(request)
    if request.status != was:
        text = _("This cannot be done: the request’s status is “%(status)s”.")
        raise ValidationError(text % {"status": request.get_status_display()})
    request.status, request.reason = now, reason
    request.save(update_fields=["status", "reason"])
    after = {"Status": now.label, "Reason": reason}
    record(access, ProviderAction.BILATERAL_ANSWERED, request, {"Status": was.label}, after)


def withdraw_request(user: User, request: BilateralRequest) -> None:
    require_member(user, request.laboratory)
    access = ProviderAccess(user, request.offer.provider)
    with access.changing():
        set_status(access, request, Status.OPEN, Status.WITHDRAWN)
        _tell_provider(request)


def _tell_laboratory(request: BilateralRequest) -> None:
    members, link = request.laboratory.members.all(), site_link("provider:offer", request.offer_id)
    notify(members, "bilateral_answer", None, request.offer.provider, asked=request, link=link)


def decline_request(access: ProviderAccess, request: BilateralRequest, reason: str) -> None:
    with access.changing():
        set_status(access, request, Status.OPEN, Status.DECLINED, reason)
        _tell_laboratory(request)


def reopen_request(access: ProviderAccess, request: BilateralRequest) -> None:
    """Take back a mistaken refusal, or a start whose round has since been cancelled."""
    with access.changing():
        reload_locked(request)
        _check_no_other(request.offer, request.laboratory)
        was = Status.STARTED if request.is_cancelled else Status.DECLINED
        set_status(access, request, was, Status.OPEN)
        request.round = None
        request.save(update_fields=["round"])
        _tell_laboratory(request)
