"""A round's size in results: its points or measurands, times its laboratories."""

from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _

from ilc.models.rounds import Round

MAX_RESULTS = 20_000  # the memory that docs/deploying.md asks for covers this many
# Up to both of these, drawing a report takes about as long as starting a process for it.
QUICK_POINTS, QUICK_RESULTS = 12, 300
QUICK_TO_TABULATE = 5000  # results, where the plots are drawn already


def point_count(round: Round) -> int:
    return round.measurands.count()


def laboratory_count(round: Round) -> int:
    """Count those that have a code, since one that has withdrawn keeps its rows in the report."""
    return round.participations.exclude(code="").count()


def is_slow_to_draw(round: Round) -> bool:
    points = point_count(round)
    return points > QUICK_POINTS or points * laboratory_count(round) > QUICK_RESULTS


def is_slow_to_tabulate(round: Round) -> bool:
    return point_count(round) * laboratory_count(round) > QUICK_TO_TABULATE


def size_faults(points: int, laboratories: int) -> list[str]:
    if points * laboratories <= MAX_RESULTS:
        return []
    message = _(
        "A round can have at most %(limit)d results. This would make %(results)d: %(points)d "
        "points or measurands for each of %(laboratories)d laboratories. Divide it into two rounds."
    )
    sizes = {"points": points, "laboratories": laboratories, "results": points * laboratories}
    return [message % {"limit": MAX_RESULTS, **sizes}]


def growth_faults(round: Round, points: int) -> list[str]:
    """Check a new number of points. A round that is over the limit already may stay as it is."""
    return size_faults(points, laboratory_count(round)) if points > point_count(round) else []


def check_room_for_a_laboratory(round: Round) -> None:
    if faults := size_faults(point_count(round), laboratory_count(round) + 1):
        raise ValidationError(faults)
