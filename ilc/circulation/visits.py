"""Visits to an item that stays put. The organiser offers days, and a laboratory books some.

A booking is a stop in the round's schedule, which has no route since nothing travels.
"""

from datetime import date

from django.core.exceptions import ValidationError
from django.db.models import Q, QuerySet
from django.utils import timezone
from django.utils.translation import gettext as _

from accounts.mail import notify
from accounts.organisations import managers_of
from ilc.circulation.access import SEE_STOPS, require_own
from ilc.circulation.actions import check_measurements
from ilc.circulation.measurements import expected_measurements
from ilc.circulation.planner import DAY
from ilc.core.period import Period
from ilc.models.audit import Action
from ilc.models.circulation import MAX_DAYS, Schedule, Stop, VisitSlot
from ilc.models.enrolment import Participation, Role
from ilc.models.rounds import Round, Stage
from ilc.rounds.access import RUN, Access, Right
from ilc.rounds.audit.trail import record
from web.links import site_link

BOOK: Right = RUN | {Role.PARTICIPANT}
BOOKING = (Stage.PUBLISHED, Stage.IN_CIRCULATION)
MAX_SLOTS = 500


def slots_for(access: Access) -> QuerySet[VisitSlot]:
    """The staff see all. Others see the free days to come and their own, and no more."""
    access.require(SEE_STOPS)
    round = access.round
    slots = round.visit_slots.select_related("stop__participation__laboratory")
    if access.is_staff:
        return slots
    own = Q(stop__participation__in=access.own)
    is_free = Q(stop=None, first__gte=round.today)
    return slots.filter(own | is_free if round.stage in BOOKING else own)


def free_slots(round: Round) -> QuerySet[VisitSlot]:
    return round.visit_slots.filter(stop=None, first__gte=round.today)


def unbooked(round: Round) -> QuerySet[Participation]:
    """Find the laboratories that take part, and have neither a visit nor results."""
    active = round.participations.filter(status=Participation.Status.ACCEPTED, submissions=None)
    return active.exclude(stops__is_dropped=False).select_related("laboratory")


def visits_to_come(round: Round) -> list[VisitSlot]:
    if not round.stays_put:
        return []
    booked = round.visit_slots.exclude(stop=None).filter(first__gt=round.today)
    return list(booked.select_related("stop__participation__laboratory"))


def open_visits(participation: Participation) -> list[Stop]:
    """List its visits that no results answer yet. Only those can be moved or cancelled."""
    expected = expected_measurements(participation)
    return [each.stop for each in expected if each.stop and not each.versions]


def _periods(first: date, last: date, days: int, weekends: bool) -> list[Period]:
    """Cut a range of dates into visits of so many days in a row."""
    periods, run = [], 0
    for day in (first + n * DAY for n in range((last - first).days + 1)):
        run = run + 1 if weekends or day.weekday() < 5 else 0
        if run == days:
            periods.append(Period(day - (days - 1) * DAY, day))
            run = 0
    return periods


def _check_range(round: Round, first: date, last: date) -> None:
    if last < first:
        raise ValidationError({"last": _("The last day cannot come before the first.")})
    if (last - first).days > MAX_DAYS:
        raise ValidationError({"last": _("Offer at most a year at a time.")})
    if first < round.today:
        raise ValidationError({"first": _("This date has passed.")})
    if round.circulation_end and last > round.circulation_end:
        refusal = _("The results are due on %(day)s. Move that date in the plan first.")
        raise ValidationError({"last": refusal % {"day": round.circulation_end}})


def offer_days(
    access: Access,
    first: date,
    place: str,
    last: date | None = None,
    days: int = 1,
    weekends: bool = False,
) -> list[VisitSlot]:
    """Offer visits of `days` each, for one laboratory at a time. Days on offer are passed over."""
    with access.changing(RUN, BOOKING) as round:
        if not round.stays_put:
            raise ValidationError(_("Only an item that stays put has visit days."))
        _check_range(round, first, last := last or first + (days - 1) * DAY)
        if not (wanted := _periods(first, last, days, weekends)):
            raise ValidationError(_("No visit fits between these dates. Check for weekends."))
        offered = [each.period for each in round.visit_slots.all()]
        if not (new := [each for each in wanted if not any(map(each.meets, offered))]):
            raise ValidationError(_("These days are on offer already."))
        if len(offered) + len(new) > MAX_SLOTS:
            refusal = _("A round offers at most %(limit)d visits.")
            raise ValidationError(refusal % {"limit": MAX_SLOTS})
        slots = VisitSlot.objects.bulk_create(
            VisitSlot(round=round, place=place, **each._asdict()) for each in new
        )
        after = {"Offered": "; ".join(map(str, slots)), "Place": place}
        record(access, Action.SCHEDULE_CHANGED, _("Visit days"), after=after)
        people = [user for each in unbooked(round) for user in each.laboratory.members.all()]
        notify(people, "visit_days", round=round, link=site_link("ilc:visits", round.id))
    return slots


def _fresh(round: Round, slot: VisitSlot) -> VisitSlot:
    if not (found := round.visit_slots.filter(id=slot.id).first()):
        raise ValidationError(_("These days are no longer on offer."))
    return found


def withdraw_days(access: Access, slot: VisitSlot) -> None:
    with access.changing(RUN, BOOKING) as round:
        if (slot := _fresh(round, slot)).stop:
            raise ValidationError(_("These days are booked. Cancel or move the visit first."))
        record(access, Action.SCHEDULE_CHANGED, _("Visit days"), {"Offered": slot})
        slot.delete()


def _tell(access: Access, stop: Stop, slot: VisitSlot | None, was: Period | None) -> None:
    assert stop.participation
    round = access.round
    people = [*stop.participation.laboratory.members.all()]
    people += [] if access.is_staff else managers_of(round.provider)
    link = site_link("ilc:visits", round.id)
    notify(people, "visit", round=round, stop=stop, slot=slot, was=was, link=link)


def _new_stop(access: Access, participation: Participation, slot: VisitSlot) -> Stop:
    announced = {"start": slot.first, "announced_at": timezone.now()}
    schedule = Schedule.objects.get_or_create(round=access.round, loop=0, defaults=announced)[0]
    stop = Stop(schedule=schedule, participation=participation, kind=Stop.Kind.MEASUREMENT)
    stop.agreed_start, stop.agreed_end = slot.period
    return stop


def _stop_to_move(participation: Participation) -> Stop | None:
    waiting = open_visits(participation)
    if len(waiting) > 1:
        raise ValidationError(_("There are several visits. Cancel the one to move, then book."))
    if not waiting and participation.submissions.exists():
        raise ValidationError(_("The results are in. Only the organiser can add a further visit."))
    return waiting[0] if waiting else None


def book_visit(
    access: Access, participation: Participation, slot: VisitSlot, is_further: bool = False
) -> VisitSlot:
    """Book free days. They replace the laboratory's earlier ones, unless it `is_further`."""
    with access.changing(RUN if is_further else BOOK, BOOKING) as round:
        require_own(access, participation)
        participation.refresh_from_db()
        if not participation.is_active:
            raise ValidationError(_("%(name)s does not take part.") % {"name": participation})
        slot = _fresh(round, slot)
        if slot.stop and slot.stop.participation == participation:
            return slot
        if slot.stop or (slot.first < round.today and not access.runs):
            raise ValidationError(_("These days are no longer free. Choose others."))
        moved = None if is_further else _stop_to_move(participation)
        stop, was = moved or _new_stop(access, participation, slot), moved.slot if moved else None
        stop.start, stop.end = slot.period
        stop.position, stop.sequence = slot.first.toordinal(), stop.sequence + bool(moved)
        stop.save()
        check_measurements(participation)
        round.visit_slots.filter(stop=stop).update(stop=None)
        slot.stop = stop
        slot.save()
        record(access, Action.VISIT_BOOKED, participation, {"Visit": was}, {"Visit": slot.period})
        _tell(access, stop, slot, was)
    return slot


def free_again(access: Access, slot: VisitSlot, is_told: bool = True) -> None:
    """Cancel a booking, within a change that has checked that it may."""
    stop = slot.stop
    assert stop
    stop.is_dropped, stop.sequence, slot.stop = True, stop.sequence + 1, None
    stop.save()
    slot.save()
    record(access, Action.VISIT_BOOKED, stop, {"Visit": slot.period})
    if is_told:
        _tell(access, stop, None, slot.period)


def cancel_visit(access: Access, slot: VisitSlot) -> None:
    with access.changing(BOOK, BOOKING) as round:
        booked = slot.stop_id
        slot = _fresh(round, slot)
        if not (slot.stop and slot.stop.participation and slot.stop_id == booked):
            raise ValidationError(_("There is no such visit to cancel."))
        require_own(access, slot.stop.participation)
        if slot.stop not in open_visits(slot.stop.participation):
            raise ValidationError(_("The results of this visit are in, so it stays."))
        free_again(access, slot)


def free_days_of_leaver(access: Access, participation: Participation) -> None:
    """Cancel the visits to come of a laboratory that no longer takes part."""
    for slot in [] if participation.is_active else visits_to_come(access.round):
        if slot.stop and slot.stop.participation == participation:
            free_again(access, slot, is_told=False)
