"""The measurements that are expected of a laboratory, and the results that answer each."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from datetime import date
from uuid import UUID

from django.db.models import Q

from ilc.models.circulation import Stop
from ilc.models.enrolment import Participation
from ilc.models.loops import Loop
from ilc.models.rounds import Round
from ilc.models.submissions import Submission

Versions = list[Submission]  # of one measurement, oldest first


@dataclass
class ExpectedMeasurement:
    loop: int
    stop: Stop | None = None  # where it is first made; None without an announced one
    repeats: list[Stop] = field(default_factory=list)  # whose results replace those before
    versions: Versions = field(default_factory=list)  # empty until it is reported

    @property
    def number(self) -> int | None:
        """The `Submission.measurement` that answers it."""
        return self.versions[-1].measurement if self.versions else None

    @property
    def stops(self) -> list[Stop]:
        return [self.stop, *self.repeats] if self.stop else []

    @property
    def current_stop(self) -> Stop | None:
        """The stop that its next results belong to, and whose end is their deadline."""
        return next((stop for stop in reversed(self.repeats) if stop.received_on), self.stop)

    @property
    def answer(self) -> Submission | None:
        """The first results from the current stop. Earlier ones do not answer for a repeat."""
        stop = self.current_stop
        since = stop.slot.first if stop and stop.kind == Stop.Kind.REPEAT else date.min
        return next((each for each in self.versions if _day(each) >= since), None)

    def holds(self, day: date) -> bool:
        return any(stop.slot.first <= day <= stop.slot.last for stop in self.stops)


def _day(submission: Submission) -> date:
    return submission.calibration_date or submission.received_at.date()


def _planned(loop: int, stops: Iterable[Stop]) -> list[ExpectedMeasurement]:
    expected: list[ExpectedMeasurement] = []
    for stop in stops:
        if stop.kind == Stop.Kind.REPEAT and expected:
            expected[-1].repeats.append(stop)
        else:
            expected.append(ExpectedMeasurement(loop, stop))
    return expected or [ExpectedMeasurement(loop)]


def _by_measurement(submissions: Iterable[Submission]) -> list[Versions]:
    found = defaultdict(list)
    for each in submissions:
        found[each.measurement].append(each)
    return sorted(found.values(), key=lambda own: (_day(own[-1]), own[-1].measurement))


def matched(
    loop: int, stops: Iterable[Stop], submissions: Iterable[Submission]
) -> list[ExpectedMeasurement]:
    """Match one laboratory's submissions, oldest first, to its stops in one loop, in order."""
    expected, unplaced = _planned(loop, stops), []
    for versions in _by_measurement(submissions):
        if versions[-1].loop != loop:
            continue
        day = versions[-1].calibration_date
        holding = [each for each in expected if day and each.holds(day)]
        if not holding:
            unplaced.append(versions)
        elif free := [each for each in holding if not each.versions]:
            free[0].versions = versions
    for versions in unplaced:
        if not (free := [each for each in expected if not each.versions]):
            break
        day = versions[-1].calibration_date or date.min
        begun = [e for e in free if e.stop and e.stop.received_on and e.stop.received_on <= day]
        (begun[-1] if begun else free[0]).versions = versions
    return expected


def expected_in(
    round: Round, participations: Sequence[Participation]
) -> dict[UUID, list[ExpectedMeasurement]]:
    """Give `expected_measurements` for many laboratories by their ids, in three queries."""
    ids = {each.id for each in participations}
    whose = Q(participation__in=ids) if len(ids) < 2 else Q(participation__round=round)
    memberships = list(Loop.objects.filter(round=round).values_list("participations", "number"))
    loops: dict[UUID, set[int]] = {id: set() if memberships else {0} for id in ids}
    for id, number in memberships:
        loops.get(id, set()).add(number)
    stops, submissions = defaultdict(list), defaultdict(list)
    announced = Stop.objects.filter(whose, is_dropped=False).exclude(schedule__announced_at=None)
    for stop in announced.select_related("schedule") if round.has_schedule else []:
        stops[stop.participation_id, stop.schedule.loop].append(stop)
    for submission in Submission.objects.filter(whose):
        submissions[submission.participation_id].append(submission)
    return {
        id: [
            each for loop in sorted(own) for each in matched(loop, stops[id, loop], submissions[id])
        ]
        for id, own in loops.items()
    }


def expected_measurements(participation: Participation) -> list[ExpectedMeasurement]:
    """List what a laboratory is to measure: by loop, and in each loop in the order of its stops.

    Each stop of kind MEASUREMENT in an announced schedule is one measurement. A REPEAT stop belongs
    to the one before it, whose results it replaces. Without such stops, one measurement is
    expected in each of the laboratory's loops. One that is in no loop of several has none.

    Submissions with the same `measurement` number are versions of one measurement, and the newest
    gives its `loop` and date. The number is only a label. Within its loop, a measurement answers:

    1. the expected one whose slot holds its date. A second one from that slot answers none;
    2. or else the last unanswered one whose parcel had come by its date;
    3. or else the first unanswered one.

    A measurement that answers none still counts in the evaluation.
    """
    return expected_in(participation.round, [participation])[participation.id]
