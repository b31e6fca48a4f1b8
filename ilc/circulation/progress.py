"""How far the laboratories that are to measure several times have come."""

from typing import NamedTuple
from uuid import UUID

from django.db.models import Count, Q

from ilc.circulation.measurements import ExpectedMeasurement, expected_in
from ilc.models.circulation import Stop
from ilc.models.enrolment import Participation
from ilc.models.rounds import Round


class Progress(NamedTuple):
    reported: int
    expected: int


def progress_of(expected: list[ExpectedMeasurement]) -> Progress:
    return Progress(sum(bool(each.versions) for each in expected), len(expected))


def progress_in(round: Round) -> dict[UUID, Progress]:
    """By participation, for those that take part and are expected to measure more than once."""
    if not round.has_schedule:
        return {}
    measuring = Q(stops__kind=Stop.Kind.MEASUREMENT, stops__is_dropped=False)
    counted = round.participations.filter(status=Participation.Status.ACCEPTED).annotate(
        loop_count=Count("loops", distinct=True),
        stop_count=Count("stops", filter=measuring, distinct=True),
    )
    several = list(counted.filter(Q(loop_count__gt=1) | Q(stop_count__gt=1)).order_by())
    expected = expected_in(round, several) if several else {}
    return {id: progress_of(own) for id, own in expected.items() if len(own) > 1}
