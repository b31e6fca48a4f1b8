"""Turn a request into a round that is ready for its parcel, in one change."""

import re
from datetime import date

from django.core.exceptions import ValidationError
from django.utils import timezone
from django.utils.translation import gettext as _

from accounts.models import Organisation
from ilc.circulation.actions import announce_schedule, propose_schedule
from ilc.circulation.custody import record_dispatch, record_receipt
from ilc.circulation.planner import DAY, Visit, plan_slots, working_days_after
from ilc.circulation.route import announced_route
from ilc.core.period import Period
from ilc.enrolment.actions import accept_laboratory
from ilc.enrolment.disclosure.wording import statement
from ilc.models.audit import Action
from ilc.models.circulation import Stop
from ilc.models.rounds import Disclosure, Kind, Round
from ilc.orders.actions import OFFER, place_order
from ilc.planning.actions import create_round, publish_round
from ilc.rounds.access import Access, access_in
from ilc.rounds.audit.trail import record
from provider.access import ProviderAccess
from provider.bilaterals.offers import why_unfit
from provider.bilaterals.requests import Status, set_status
from provider.bilaterals.seen import seen_before
from provider.models.bilaterals import BilateralRequest
from provider.models.stock import StockArtefact
from provider.stock.outings import away_with, clashes_with, outings_of
from provider.stock.uses import take_from_stock

TRANSIT_DAYS = 2
_SCORING = {"method": "history", "score": "En", "sigma_rule": "none", "U_required": True}
_FROM_OFFER = ["title", "description", "conditions", "instructions", "asks_certificates"]


def next_identifier(provider: Organisation) -> str:
    """Suggest the next of this year's, such as BIL-2027-3."""
    stem = f"BIL-{timezone.localdate().year}-"
    taken = provider.rounds.filter(identifier__istartswith=stem).values_list(
        "identifier", flat=True
    )
    numbers = [
        int(each[len(stem) :]) for each in taken if re.fullmatch("[0-9]+", each[len(stem) :])
    ]
    return f"{stem}{max(numbers, default=0) + 1}"


def first_day(request: BilateralRequest) -> date:
    """Give the first working day on which the parcel can leave."""
    return working_days_after(max(timezone.localdate(), request.not_before or date.min) - DAY, 1)


def _check_dates(
    request: BilateralRequest, stock: StockArtefact, slots: list[Period], is_meant: bool
) -> None:
    home, away, back = slots
    if stock.next_due and away.last > stock.next_due:
        text = _(
            "The laboratory would measure until %(last)s, but the next calibration is due on "
            "%(due)s. Send it sooner, give fewer days, or have it calibrated first."
        )
        raise ValidationError({"send_on": text % {"last": away.last, "due": stock.next_due}})
    doubts = clashes_with(Period(home.first, back.last), outings_of([stock])[stock.id])
    doubts += seen_before(request.laboratory, [stock])[stock.id]
    if request.not_before and away.first < request.not_before:
        text = _("The laboratory asked not to get the parcel before %(day)s.")
        doubts.append(text % {"day": request.not_before})
    if doubts and not is_meant:
        raise ValidationError({"is_meant": doubts})


def _enrol(staff: Access, request: BilateralRequest) -> None:
    """Enter the laboratory with what it accepted in its request."""
    round = staff.round
    participation = round.participations.create(
        laboratory=request.laboratory,
        message=request.message,
        accepted_disclosure=round.disclosure,
    )
    said = {"Requested by": request.requested_by, "Requested at": request.requested_at}
    said |= {"Message": request.message, "Disclosure": statement(round)}
    record(staff, Action.REQUEST_TAKEN_UP, participation, after=said)
    order = place_order(staff, participation, request.order)
    order.accepted_at, order.accepted_by = request.requested_at, request.requested_by
    order.save(update_fields=["accepted_at", "accepted_by"])
    accept_laboratory(staff, participation)


def start_bilateral(
    access: ProviderAccess,
    request: BilateralRequest,
    stock: StockArtefact | None = None,
    identifier: str = "",
    send_on: date | None = None,
    days: int | None = None,
    transit_days: int = TRANSIT_DAYS,
    is_meant: bool = False,
) -> Round:
    """Accept a request. `is_meant` confirms a clash of dates, or values that were seen before."""
    with access.changing() as provider:
        set_status(access, request, Status.OPEN, Status.STARTED)
        offer, send_on = request.offer, send_on or first_day(request)
        stock, days = provider.stock.get(id=(stock or offer.stock).id), days or offer.days
        if faults := why_unfit(stock):
            raise ValidationError({"stock": faults})
        if send_on < request.requested_at.date() - DAY:  # in any time zone
            raise ValidationError({"send_on": _("This is before the request was made.")})
        slots = plan_slots(send_on, [Visit(n, transit_days) for n in (1, days, 1)])
        _check_dates(request, stock, slots, is_meant)
        is_at_home = not away_with(outings_of([stock])[stock.id])
        latest = provider.rounds.first()
        round = create_round(
            access.user,
            provider,
            scoring=_SCORING,
            kind=Kind.CALIBRATION if stock.reports_errors else Kind.SEQUENTIAL,
            identifier=identifier or next_identifier(provider),
            is_bilateral=True,
            is_by_invitation=True,
            disclosure=Disclosure.NAMED,
            time_zone=latest.time_zone if latest else "UTC",
            circulation_start=slots[0].first,
            circulation_end=slots[1].last,
            days_per_laboratory=days,
            **{name: getattr(offer, name) for name in _FROM_OFFER},
            **{name: getattr(request, name) for name in OFFER},
        )
        take_from_stock(access, round, stock)
        publish_round(staff := access_in(round, access.user))
        _enrol(staff, request)
        propose_schedule(staff, start=send_on, transit_days=transit_days, reference_days=1)
        announce_schedule(staff)
        if is_at_home and (home := first_stop(round)):
            # So that the laboratory can record the arrival, should nobody record the sending.
            record_receipt(staff, home, min(send_on, round.today), Stop.Condition.GOOD)
        request.round = round
        request.save(update_fields=["round"])
    return round


def first_stop(round: Round) -> Stop | None:
    route = announced_route(round)
    return route.stops[0] if route else None


def send_parcel(access: ProviderAccess, home: Stop, date: date, **carriage: str) -> None:
    """Record that the parcel has left the provider."""
    staff = access_in(home.schedule.round, access.user)
    with access.changing():
        if not home.received_on:
            record_receipt(staff, home, date, Stop.Condition.GOOD)
        record_dispatch(staff, home, date, **carriage)
