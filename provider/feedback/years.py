"""Sum up the feedback on each round, and on the rounds whose final reports came in one year."""

from collections import defaultdict
from typing import NamedTuple
from uuid import UUID

from django.db.models import Count, Min, Q

from accounts.models import Organisation
from ilc.feedback.summary import Tally, tallies
from ilc.models.messages import Feedback
from ilc.models.reports import Report
from ilc.models.rounds import Round
from ilc.rounds.access import enrolled


class Summary(NamedTuple):
    year: int
    round: Round | None  # None for the whole year
    asked: int
    answered: int
    tallies: list[Tally]


def feedback_on(provider: Organisation) -> list[Feedback]:
    given = Feedback.objects.filter(participation__round__provider=provider)
    return list(given.select_related("participation"))


def summaries(provider: Organisation) -> list[Summary]:
    """List each year, the latest first, followed by its rounds."""
    first_final = Min("reports__issued_at", filter=Q(reports__kind=Report.Kind.FINAL))
    rounds = provider.rounds.filter(imported_from=None).annotate(final_at=first_final)
    by_year: dict[int, list[Round]] = defaultdict(list)
    for round in rounds.filter(final_at__isnull=False).order_by("-final_at"):
        by_year[round.final_at.astimezone(round.zone).year].append(round)
    laboratories = enrolled().filter(round__provider=provider).order_by()
    asked = dict(laboratories.values_list("round").annotate(Count("id")))
    given: dict[UUID, list[Feedback]] = defaultdict(list)
    for each in feedback_on(provider):
        given[each.participation.round_id].append(each)

    def summed(year: int, round: Round | None) -> Summary:
        ids = [each.id for each in ([round] if round else by_year[year])]
        answers = [each for id in ids for each in given[id]]
        count = sum(asked.get(id, 0) for id in ids)
        return Summary(year, round, count, len(answers), tallies(answers))

    years = sorted(by_year, reverse=True)
    return [summed(year, round) for year in years for round in [None, *by_year[year]]]
