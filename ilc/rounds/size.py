"""A round's size in results: its points or measurands, times its laboratories’ measurements."""

from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _

from ilc.models.rounds import Round
from ilc.models.submissions import Submission

MAX_RESULTS = 20_000  # the memory that docs/deploying.md asks for covers this many
# Up to both of these, drawing a report takes about as long as starting a process for it.
QUICK_POINTS, QUICK_RESULTS = 12, 300
QUICK_TO_TABULATE = 5000  # results, where the plots are drawn already


def point_count(round: Round) -> int:
    return round.measurands.count()


def laboratory_count(round: Round) -> int:
    """Count those that have a code, since one that has withdrawn keeps its rows in the report."""
    return round.participations.exclude(code="").count()


def further_count(round: Round) -> int:
    """Count the measurements beyond each laboratory's first."""
    every = Submission.objects.filter(participation__round=round).order_by()
    made = every.values("participation", "measurement").distinct().count()
    return made - every.values("participation").distinct().count()


def is_slow_to_draw(round: Round) -> bool:
    points = point_count(round)
    return points > QUICK_POINTS or points * laboratory_count(round) > QUICK_RESULTS


def is_slow_to_tabulate(round: Round) -> bool:
    return point_count(round) * laboratory_count(round) > QUICK_TO_TABULATE


def size_faults(points: int, laboratories: int, further: int = 0) -> list[str]:
    if (results := points * (laboratories + further)) <= MAX_RESULTS:
        return []
    message = _(
        "A round can have at most %(limit)d results. This would make %(results)d: %(points)d "
        "points or measurands for each of %(laboratories)d laboratories. Divide it into two rounds."
    )
    if further:
        message = _(
            "A round can have at most %(limit)d results. This would make %(results)d: %(points)d "
            "points or measurands for each of %(measurements)d measurements."
        )
    sizes = {"points": points, "laboratories": laboratories, "results": results}
    return [message % {"limit": MAX_RESULTS, "measurements": laboratories + further, **sizes}]


def growth_faults(round: Round, points: int) -> list[str]:
    """Check a new number of points. A round that is over the limit already may stay as it is."""
    if points <= point_count(round):
        return []
    return size_faults(points, laboratory_count(round), further_count(round))


def check_room_for_a_laboratory(round: Round) -> None:
    if faults := size_faults(point_count(round), laboratory_count(round) + 1, further_count(round)):
        raise ValidationError(faults)


def check_room_for_a_measurement(round: Round) -> None:
    if faults := size_faults(point_count(round), laboratory_count(round), further_count(round) + 1):
        raise ValidationError(faults)
