"""Record the parcel's receipt and dispatch. Recording either again mends it."""

from datetime import date

from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _

from accounts.mail import notify
from documents.fields import not_future
from documents.models import StoredFile
from ilc.circulation.access import HANDLE, is_own, may_dispatch, may_receive, require_own
from ilc.circulation.damage import close_damage as close_damage  # released under this name
from ilc.circulation.damage import close_reports, open_reports, report_damage
from ilc.circulation.photos import Photo
from ilc.circulation.replanning import Change, replanning_at
from ilc.circulation.route import people_at
from ilc.circulation.stages import move_to
from ilc.models.audit import Action
from ilc.models.circulation import MAX_DAYS, Stop
from ilc.models.rounds import Stage
from ilc.rounds.access import RUN, Access
from ilc.rounds.audit.trail import differences, record, values_of
from web.links import site_link


def _sha256(photo: StoredFile | None) -> str:
    return photo.sha256 if photo else ""


def _stated(stop: Stop) -> tuple[str, list[str]]:
    return stop.condition, stop.note.split()


def _receipt(stop: Stop) -> dict[str, object]:
    photo = {"Photo's SHA-256": _sha256(stop.photo)}
    return values_of(stop, ["received_on", "condition", "note"]) | photo


def _dispatch(stop: Stop) -> dict[str, object]:
    presumed = {"Presumed": stop.dispatch_is_presumed or None}
    return values_of(stop, ["dispatched_on", "carrier", "tracking_number"]) | presumed


def _check_day(change: Change, day: date, earliest: date | None, latest: date | None) -> None:
    not_future(day, "date")
    if earliest and day < earliest:
        refusal = _("This is before the previous record of the parcel, on %(date)s.")
        raise ValidationError({"date": refusal % {"date": earliest}})
    if latest and day > latest:
        refusal = _("This is after the next record of the parcel, on %(date)s.")
        raise ValidationError({"date": refusal % {"date": latest}})
    if (change.route.schedule.start - day).days > MAX_DAYS:
        raise ValidationError({"date": _("This is more than a year before the schedule starts.")})


def _leave(access: Access, stop: Stop, day: date) -> None:
    stop.dispatched_on = day
    if access.round.stage == Stage.PUBLISHED:
        move_to(access, Stage.IN_CIRCULATION)


def record_receipt(
    access: Access,
    stop: Stop,
    date: date,
    condition: str,
    note: str = "",
    photo: Photo | None = None,
) -> None:
    with (
        access.changing(HANDLE, access.round.parcel_stages) as round,
        replanning_at(access, stop) as change,
    ):
        route, stop = change.route, change.route.find(stop)
        require_own(access, stop.participation)
        if not may_receive(access, route, stop):
            raise ValidationError(
                _("The parcel is not expected here now. The organiser can correct its records.")
            )
        if condition != Stop.Condition.GOOD and not note.strip():
            raise ValidationError({"note": _("Say what is damaged or missing.")})
        if stop.received_on and date != stop.received_on:
            if not access.runs:
                raise ValidationError({"date": _("Only the organiser can change this date.")})
            change.release(stop)
        sender = route.before(stop)
        is_unsent = sender and (sender.dispatch_is_presumed or not sender.dispatched_on)
        earliest = (sender.received_on if is_unsent else sender.dispatched_on) if sender else None
        _check_day(change, date, earliest, stop.dispatched_on)
        if sender and is_unsent:
            sender.dispatch_is_presumed = True
            _leave(access, sender, date)
        if is_own(access, stop.participation):
            change.keep_quiet(stop)
        before, was, photographed = _receipt(stop), _stated(stop), stop.photo
        stop.received_on, stop.condition, stop.note = date, condition, note
        if photo:
            stop.photo = StoredFile.keep(*photo)
        is_new_photo = _sha256(stop.photo) != _sha256(photographed)
        if not differences(before, _receipt(stop)):
            return
        record(access, Action.RECEIVED, stop, before, _receipt(stop))
        if stop.is_damaged and (is_new_photo or _stated(stop) != was):
            report_damage(round, stop, stop.photo if is_new_photo else None)


def _tell_next(change: Change, stop: Stop) -> None:
    round, following = change.access.round, change.route.after(stop)
    if following and not following.received_on:
        link = site_link("ilc:schedule", round.id)
        # Only the reference laboratory is told, and not where it happened or in whose words.
        damaged = [] if following.participation else open_reports(change.route)
        damage = sorted({each.get_condition_display() for each in damaged})
        notify(
            people_at(following), "on_its_way", round=round, sender=stop, damage=damage, link=link
        )


def record_dispatch(
    access: Access, stop: Stop, date: date, carrier: str, tracking_number: str = ""
) -> None:
    with access.changing(HANDLE, access.round.parcel_stages), replanning_at(access, stop) as change:
        route, stop = change.route, change.route.find(stop)
        require_own(access, stop.participation)
        if not (following := route.after(stop)):
            raise ValidationError(_("This is the last stop."))
        if not stop.received_on:
            raise ValidationError(_("Record the receipt first."))
        if not may_dispatch(access, route, stop):
            raise ValidationError(
                _("The parcel has arrived, so only the organiser can correct this.")
            )
        _check_day(change, date, stop.received_on, following.received_on)
        if stop.dispatched_on and stop.dispatched_on > max(date, stop.end):
            change.release(following)
        before = _dispatch(stop)
        _leave(access, stop, date)
        stop.carrier, stop.tracking_number = carrier, tracking_number
        stop.dispatch_is_presumed = False
        if differences(before, _dispatch(stop)):
            record(access, Action.DISPATCHED, stop, before, _dispatch(stop))
            _tell_next(change, stop)


def _forget_dispatch(stop: Stop) -> None:
    stop.dispatched_on, stop.dispatch_is_presumed = None, False
    stop.carrier = stop.tracking_number = ""


def undo_record(access: Access, stop: Stop, reason: str) -> None:
    """Take back the newest receipt or dispatch, which must be this stop's."""
    with access.changing(RUN, access.round.parcel_stages), replanning_at(access, stop) as change:
        route, stop = change.route, change.route.find(stop)
        following = route.after(stop)
        if not stop.received_on or (following and following.received_on):
            raise ValidationError(_("Only the newest record of the parcel can be taken back."))
        if stop.slot != (stop.start, stop.end):
            change.release(following or stop)
        if stop.dispatched_on:
            before = _dispatch(stop)
            _forget_dispatch(stop)
            _tell_next(change, stop)
        else:
            before = _receipt(stop)
            stop.received_on, stop.photo, stop.damage_is_open = None, None, False
            stop.condition = stop.note = ""
            close_reports(stop, reason)
            if (sender := route.before(stop)) and sender.dispatch_is_presumed:
                _forget_dispatch(sender)
        record(access, Action.SCHEDULE_CHANGED, stop, before, {"Taken back": reason})
