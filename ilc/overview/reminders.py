"""One reminder shortly before each deadline, and one after it if the thing is still not done.

Each run asks what is owed today, so downtime loses nothing and needs no catching up.
"""

import logging
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date
from typing import Any

from django.db import transaction
from django.utils.translation import gettext as _

from accounts.mail import notify
from accounts.models import User
from accounts.organisations import managers_of
from ilc.circulation import deadlines
from ilc.circulation.measurements import ExpectedMeasurement, expected_in
from ilc.circulation.planner import working_days_after
from ilc.circulation.recalls import awaiting_calibration, latest_recall
from ilc.circulation.route import TRAVELLING, Route, announced_routes, people_at, reference_people
from ilc.circulation.visits import visits_to_come
from ilc.core.wording import with_loop
from ilc.models.calibrations import artefacts_lacking
from ilc.models.circulation import SentReminder
from ilc.models.enrolment import Participation
from ilc.models.loops import loop_names
from ilc.models.rounds import UNDER_WAY, Round, Stage
from ilc.references.calibrations.actions import Kind
from ilc.references.steps import reference_values_due, values_lacking
from ilc.rounds.access import lock, staff_of
from ilc.rounds.certificate_status import CertificateStatus, status_of
from web.links import site_link

logger = logging.getLogger(__name__)

WORKING_DAYS_OF_NOTICE = 2
REMINDING = (*UNDER_WAY, Stage.DRAFT_ISSUED)


@dataclass(frozen=True)
class Duty:
    """Something not yet done, and who is told before and after it is due."""

    subject: str
    due: date | None
    text: str
    before: Sequence[User]
    after: Sequence[User]


def _parcel(round: Round, route: Route) -> Iterator[Duty]:
    organisers = list(managers_of(round.provider))
    for stop in [each for each in route.stops if not each.dispatched_on]:
        people, name = people_at(stop), {"stop": stop}
        # Only the stop that has the turn can be blamed for a parcel that has not moved.
        chased = [*people, *organisers] if route.has_turn(stop) else []
        if not stop.received_on:
            text = _("%(stop)s: the slot starts. Record the parcel's receipt.") % name
            yield Duty(f"receipt {stop.id}", stop.start, text, people, chased)
        elif route.after(stop):
            text = _("%(stop)s: send the parcel on, and record the dispatch.") % name
            yield Duty(f"dispatch {stop.id}", stop.end, text, people, chased)


def _visits(round: Round) -> Iterator[Duty]:
    for slot in visits_to_come(round):
        assert slot.stop
        text = _("%(stop)s: your visit starts.") % {"stop": slot.stop}
        yield Duty(f"visit {slot.stop_id}", slot.first, text, people_at(slot.stop), [])


def _calibrations(
    round: Round, loop: int, route: Route | None
) -> Iterator[tuple[str, date | None, str]]:
    """Give the subject, deadline and text of each calibration that one loop owes."""
    recall = latest_recall(round, loop)
    if recall and recall.stop and recall.stop.received_on and awaiting_calibration(recall):
        text = _("%(name)s: enter the intermediate calibration.")
        yield f"recall {recall.id}", recall.stop.end, text
    if not round.expects_calibrations():
        return
    which = f" {loop}" if loop else ""
    if artefacts_lacking(round, Kind.OPENING, loop):
        text = _("%(name)s: enter the opening calibration.")
        yield f"opening{which}", deadlines.opening_due(round, loop), text
    if route and route.stops[-1].received_on and artefacts_lacking(round, Kind.CLOSING, loop):
        yield f"closing{which}", route.stops[-1].end, _("%(name)s: enter the closing calibration.")


def _reference(round: Round, routes: dict[int, Route], names: list[str]) -> Iterator[Duty]:
    """Go by the announced methods, since a departure from them is known to the staff alone."""
    people = reference_people(round)
    chased = [*people, *managers_of(round.provider)]
    for loop, name in enumerate(names):
        words = {"name": with_loop(_("Reference laboratory"), name)}
        for subject, due, text in _calibrations(round, loop, routes.get(loop)):
            yield Duty(subject, due, text % words, people, chased)
    takes_values = people and not round.expects_calibrations()
    if takes_values and values_lacking(round, "opening", as_announced=True):
        text = _("Reference laboratory: enter your values.")
        yield Duty("opening", reference_values_due(round), text, people, chased)


def _sending_out(round: Round) -> Duty:
    organisers = list(managers_of(round.provider))
    text = _("Send the items out, and record that you have.")
    return Duty("sending out", round.circulation_start, text, organisers, organisers)


def _results(
    round: Round,
    participation: Participation,
    expected: list[ExpectedMeasurement],
    routes: dict[int, Route],
    names: list[str],
) -> Iterator[Duty]:
    people = list(participation.laboratory.members.all())
    for each in expected:
        stop = each.current_stop
        has_had_parcel = each.loop not in routes or bool(stop and stop.received_on)
        if round.is_simultaneous:
            has_had_parcel = round.stage != Stage.PUBLISHED
        if not has_had_parcel or each.answer:
            continue
        words = {"name": with_loop(participation, names[each.loop]), "slot": stop and stop.slot}
        text = _("%(name)s: report your results.")
        if sum(other.loop == each.loop for other in expected) > 1:
            text = _("%(name)s: report your results from the slot %(slot)s.")
        # The first keeps the subject under which earlier versions noted their reminders.
        which = f" {each.stop.id if each.stop else each.loop}" * (each is not expected[0])
        due = deadlines.results_due(round, stop)
        yield Duty(f"results {participation.id}{which}", due, text % words, people, people)


def _certificate(round: Round, participation: Participation) -> Iterator[Duty]:
    people, name = list(participation.laboratory.members.all()), {"name": participation}
    last = participation.submissions.last() if round.asks_certificates else None
    if last and status_of(participation) == CertificateStatus.MISSING:
        text = _("%(name)s: upload your calibration certificate.") % name
        due = deadlines.certificate_due(round, last)
        yield Duty(f"certificate {participation.id}", due, text, people, people)


def _reports(round: Round, active: list[Participation]) -> Iterator[Duty]:
    staff = staff_of(round)
    if round.skips_draft and any(each.submissions.exists() for each in active):
        organisers, text = list(managers_of(round.provider)), _("Authorise the final report.")
        yield Duty("final", deadlines.draft_due(round), text, organisers, organisers)
    elif round.stage == Stage.IN_EVALUATION:
        yield Duty("draft", deadlines.draft_due(round), _("Issue the draft report."), staff, staff)
    if round.stage != Stage.DRAFT_ISSUED:
        return
    due, draft = deadlines.comments_due(round), round.reports.defer("stored_snapshot").last()
    for each in active:
        if not each.comments.filter(report=draft).exists():
            text = _("%(name)s: read the draft, and comment if anything is wrong.") % {"name": each}
            yield Duty(f"comments {each.id}", due, text, list(each.laboratory.members.all()), [])
    # Nobody has to comment, so it is the staff who hear that the time is up.
    text = _("The time for comments on the draft is over. The final report comes next.")
    yield Duty("comments", due, text, [], staff)
    organisers, text = list(managers_of(round.provider)), _("Authorise the final report.")
    yield Duty("final", deadlines.final_due(round), text, organisers, organisers)


def _duties(round: Round) -> Iterator[Duty]:
    routes, names = {each.loop: each for each in announced_routes(round)}, loop_names(round)
    for route in routes.values() if round.stage in TRAVELLING else []:
        yield from _parcel(round, route)
    yield from _visits(round)
    if round.is_simultaneous and round.stage == Stage.PUBLISHED:
        yield _sending_out(round)
    yield from _reference(round, routes, names)
    accepted = round.participations.filter(status=Participation.Status.ACCEPTED)
    active = list(accepted.select_related("laboratory"))
    expected = expected_in(round, active)
    for participation in active:
        if round.is_under_way:
            yield from _results(round, participation, expected[participation.id], routes, names)
        yield from _certificate(round, participation)
    yield from _reports(round, active)


@transaction.atomic
def _remind(round: Round) -> None:
    lock(round)
    if round.stage not in REMINDING:
        return
    today = round.today
    owed: dict[tuple[User, bool], list[Duty]] = defaultdict(list)
    for duty in _duties(round):
        if not duty.due or today < working_days_after(duty.due, -WORKING_DAYS_OF_NOTICE):
            continue
        is_overdue = duty.due < today
        people = set(duty.after if is_overdue else duty.before)
        row: dict[str, Any] = {
            "round": round,
            "subject": duty.subject,
            "due": duty.due,
            "is_overdue": is_overdue,
        }
        if people and SentReminder.objects.get_or_create(**row)[1]:
            for person in people:
                owed[person, is_overdue].append(duty)
    link = site_link("ilc:round", round.id)
    for (person, is_overdue), duties in owed.items():
        notify([person], "reminder", round=round, duties=duties, is_overdue=is_overdue, link=link)


def send_reminders() -> None:
    """Send what is owed. Running it again, or in several processes at once, sends nothing twice."""
    for round in Round.objects.filter(stage__in=REMINDING, imported_from=None):
        try:
            _remind(round)
        except Exception:
            logger.exception("The reminders of round %s failed, and will be tried again", round.id)
