"""Add, change and remove a round's loops, and put laboratories in them."""

from collections.abc import Iterable, Mapping
from datetime import date
from string import ascii_uppercase
from typing import Any, NamedTuple
from uuid import UUID

from django.core.exceptions import ValidationError
from django.db.models import QuerySet
from django.utils.translation import gettext as _

from ilc.circulation.replanning import (
    follow_status,
    give_last_place,
    live_loops,
    replanning,
    tell_slot,
)
from ilc.circulation.route import route_of, routes_of
from ilc.core.plan import MAX_LOOPS
from ilc.models.audit import Action
from ilc.models.calibrations import ReferenceCalibration
from ilc.models.drift import Replacement
from ilc.models.enrolment import Participation
from ilc.models.loops import Loop, loop_names
from ilc.models.rounds import BEFORE_DRAFT, BEFORE_FINAL, Round
from ilc.models.submissions import PendingSubmission, Submission, latest_submissions
from ilc.rounds.access import RUN, Access, enrolled
from ilc.rounds.audit.trail import differences, record
from ilc.rounds.revisions import queue_evaluation

MAX_NAME, MAX_SERIALS = 30, 200

SerialNumbers = Mapping[Any, str]  # by artefact, or by its id


class RealDates(NamedTuple):
    first: date | None
    last: date | None


def real_dates(round: Round) -> list[RealDates]:
    """Give each loop's recorded first and last day, in the order of the loops' numbers.

    The first is the receipt at the first stop. The last is the receipt at the last stop, once the
    parcel is home. A day that nobody recorded is None.
    """
    recorded = {
        route.loop: RealDates(route.stops[0].received_on, route.stops[-1].received_on)
        for route in routes_of(round)
    }
    return [recorded.get(loop, RealDates(None, None)) for loop in range(len(loop_names(round)))]


def described_loop(loop: Loop) -> dict[str, object]:
    serials = {f"Serial numbers of {a}": loop.serials_of(a) for a in loop.round.artefacts.all()}
    return {"Name": loop.name, **serials}


def suggested_name(round: Round) -> str:
    taken = {name.upper() or "A" for name in loop_names(round)}
    return next(letter for letter in ascii_uppercase if letter not in taken)


def _fresh(round: Round, loop: Loop) -> Loop:
    """Read it again under the lock, since a removal changes the numbers."""
    if not (found := round.loops.filter(id=loop.id).first()):
        raise ValidationError(_("This loop has been removed."))
    return found


def _set_name(loop: Loop, name: str) -> None:
    loop.name = " ".join(name.split())
    if not 0 < len(loop.name) <= MAX_NAME:
        refusal = _("Give a name of up to %(limit)d characters.") % {"limit": MAX_NAME}
        raise ValidationError({"name": refusal})
    if loop.name.casefold() in {o.name.casefold() for o in loop.round.loops.exclude(id=loop.id)}:
        raise ValidationError({"name": _("Another loop has this name.")})


def _set_serial_numbers(loop: Loop, serial_numbers: SerialNumbers) -> None:
    artefacts = {str(each.id): each for each in loop.round.artefacts.all()}
    for key, text in serial_numbers.items():
        if not (artefact := artefacts.get(str(getattr(key, "id", key)))):
            refusal = _("This is not the id of one of the round's artefacts.")
            raise ValidationError({"serial_numbers": refusal})
        if len(text := text.strip()) > MAX_SERIALS:
            refusal = _("Give at most %(limit)d characters.") % {"limit": MAX_SERIALS}
            raise ValidationError({"serial_numbers": refusal})
        if loop.number:
            loop.serial_numbers[str(artefact.id)] = text
        else:
            artefact.serial_numbers = text
            artefact.save(update_fields=["serial_numbers"])


def add_loop(access: Access, name: str, serial_numbers: SerialNumbers | None = None) -> Loop:
    """Add a loop without laboratories. All that the round had so far becomes loop A."""
    with access.changing(RUN, BEFORE_DRAFT) as round:
        if not round.travels:
            raise ValidationError(_("Only a round whose items travel has loops."))
        if not round.loops.exists():
            first = round.loops.create(number=0, name="A")
            first.participations.set(enrolled().filter(round=round))
        if (number := round.loops.count()) >= MAX_LOOPS:
            raise ValidationError(_("A round has at most %(limit)d loops.") % {"limit": MAX_LOOPS})
        loop = Loop(round=round, number=number)
        _set_name(loop, name)
        _set_serial_numbers(loop, serial_numbers or {})
        loop.save()
        record(access, Action.LOOPS_CHANGED, loop, after=described_loop(loop))
        queue_evaluation(round)
    return loop


def change_loop(
    access: Access, loop: Loop, name: str | None = None, serial_numbers: SerialNumbers | None = None
) -> Loop:
    """Rename a loop, or change the serial numbers of some of its original specimens."""
    with access.changing(RUN, BEFORE_FINAL) as round:
        before = described_loop(loop := _fresh(round, loop))
        _set_name(loop, loop.name if name is None else name)
        _set_serial_numbers(loop, serial_numbers or {})
        loop.save()
        if differences(before, after := described_loop(loop)):
            record(access, Action.LOOPS_CHANGED, loop, before, after)
            queue_evaluation(round)
    return loop


def _check_may_leave(round: Round, loop: Loop, leaving: list[Participation]) -> None:
    route, faults = route_of(round, loop.number), []
    reported = latest_submissions(round).filter(participation__in=leaving, loop=loop.number)
    measured = set(reported.values_list("participation", flat=True))
    for each in leaving:
        stops = route.stops_of(each) if route else []
        words = {"name": each, "loop": loop.name}
        if each.id in measured:
            faults.append(_("%(name)s stays in loop %(loop)s: it has results there.") % words)
        elif route and any(stop not in route.droppable for stop in stops):
            text = _("%(name)s stays in loop %(loop)s: the parcel has been sent to it.")
            faults.append(text % words)
    if faults:
        raise ValidationError({"participations": faults})


def set_laboratories(access: Access, loop: Loop, participations: Iterable[Participation]) -> None:
    """Say which laboratories a loop has. In its schedule, those that join get the last places."""
    with access.changing(RUN, BEFORE_DRAFT) as round:
        loop, ids = _fresh(round, loop), {each.id for each in participations}
        everyone = enrolled().filter(round=round).select_related("laboratory")
        wanted = [each for each in everyone if each.id in ids]
        if len(wanted) < len(ids):
            refusal = _("Only a laboratory that this round has accepted can be in a loop.")
            raise ValidationError({"participations": refusal})
        had = list(loop.participations.select_related("laboratory"))
        joining = sorted(set(wanted) - set(had), key=lambda each: each.applied_at)
        leaving = [each for each in had if each not in wanted]
        if not (joining or leaving):
            return
        _check_may_leave(round, loop, leaving)
        for participation in joining if round.gives_preliminary else []:
            participation.check_may_measure("participations")
        loop.participations.set(wanted)
        before, after = ({"Laboratories": "; ".join(map(str, each))} for each in (had, wanted))
        record(access, Action.LOOPS_CHANGED, loop, before, after)
        if loop.number in live_loops(access):
            with replanning(access, loop.number) as change:
                for stop in change.route.droppable:
                    if stop.participation in leaving:
                        change.drop(stop)
                for participation in joining:
                    give_last_place(change, participation)
        queue_evaluation(round)


def set_all_laboratories(access: Access, members: Mapping[Loop, Iterable[Participation]]) -> None:
    """Save the laboratories of several loops: all of them, or none."""
    with access.changing(RUN, BEFORE_DRAFT):
        for loop, participations in members.items():
            set_laboratories(access, loop, participations)


def _records(round: Round) -> dict[str, QuerySet[Any]]:
    """What names a loop by its number. Entries that were taken back stay on record, and count."""
    return {
        _("results"): Submission.with_taken_back.filter(participation__round=round),
        _("calibrations"): ReferenceCalibration.objects.filter(artefact__round=round),
        _("a replacement"): Replacement.with_taken_back.filter(artefact__round=round),
        _("a recall"): round.recalls.all(),
    }


def _drop_schedule(round: Round, loop: Loop) -> None:
    if not (route := route_of(round, loop.number)):
        return
    if route.stops[0].received_on:
        raise ValidationError(_("%(loop)s cannot be removed: its parcel is out.") % {"loop": loop})
    for stop in route.stops if route.is_announced else []:
        stop.is_dropped = True
        tell_slot(stop, was=stop.slot)
    route.schedule.delete()


def _forget_chosen_loops(round: Round, removed: int) -> None:
    """Let unconfirmed results find their loop again, since its number no longer holds."""
    for pending in PendingSubmission.objects.filter(participation__round=round, submission=None):
        target = pending.choices.get("target", {})
        if str(target.get("loop")) in map(str, range(removed, MAX_LOOPS)):
            del target["loop"]
            pending.save(update_fields=["choices"])


def remove_loop(access: Access, loop: Loop) -> None:
    """Remove a loop that nothing rests on, with its schedule. Later loops move up a number."""
    with access.changing(RUN, BEFORE_DRAFT) as round:
        loop, records = _fresh(round, loop), _records(round)
        if found := [what for what, rows in records.items() if rows.filter(loop=loop.number)]:
            refusal = _("%(loop)s cannot be removed: it has %(what)s on record.")
            raise ValidationError(refusal % {"loop": loop, "what": ", ".join(found)})
        _drop_schedule(round, loop)
        record(access, Action.LOOPS_CHANGED, loop, described_loop(loop), {"Loop": "removed"})
        loop.delete()
        _forget_chosen_loops(round, loop.number)
        for later in round.loops.filter(number__gt=loop.number):
            for rows in [*records.values(), round.schedules.all()]:
                rows.filter(loop=later.number).update(loop=later.number - 1)
            serials = {each: later.serials_of(each) for each in round.artefacts.all()}
            later.number, later.serial_numbers = later.number - 1, {}
            _set_serial_numbers(later, serials)
            later.save()
        if round.loops.count() == 1:
            round.loops.all().delete()
            for participation in enrolled().filter(round=round).order_by("applied_at"):
                follow_status(access, participation)
        queue_evaluation(round)


def copy_loops(access: Access, source: Round) -> None:
    """Give a new round the loops of the one whose artefacts it has copied, with no laboratories."""
    pairs = list(zip(source.artefacts.all(), access.round.artefacts.all(), strict=True))
    for loop in source.loops.all():
        serials: dict[UUID, str] = {new.id: loop.serials_of(old) for old, new in pairs}
        copy = Loop(round=access.round, number=loop.number, name=loop.name)
        _set_serial_numbers(copy, serials)
        copy.save()
        record(access, Action.LOOPS_CHANGED, copy, after=described_loop(copy))
