"""Which rounds count for an area, and when its next one is due."""

import calendar
from collections import Counter
from collections.abc import Iterable, Sequence
from datetime import date, timedelta
from typing import Literal, NamedTuple
from uuid import UUID

from django.core.cache import caches
from django.utils import timezone
from django.utils.translation import gettext as _

from accounts.models import Organisation
from ilc.follow_up import record
from ilc.follow_up.scores import outcome
from ilc.models.record import Area, ParticipationPlan

# A round takes months to find and to run.
NOTICE = timedelta(days=90)

State = Literal["overdue", "due_soon", "on_time"]


class PastRound(NamedTuple):
    """As much of a round as a plan needs."""

    id: UUID
    title: str
    provider: str
    day: date
    verdicts: Sequence[tuple[str, str | None]]  # each result's quantity and verdict
    url: str
    is_entered: bool

    def __str__(self) -> str:
        entered = _("entered by the laboratory itself") if self.is_entered else ""
        return f"{self.day} {self.title} ({'; '.join(filter(None, [self.provider, entered]))})"


def _summary(round: record.AnyRound) -> PastRound:
    verdicts = [(each.quantity, each.verdict) for each in round.results]
    if isinstance(round, record.Entered):
        work = round.work
        url = work.get_absolute_url()
        return PastRound(work.id, round.title, work.provider, round.day, verdicts, url, True)
    individual = round.individual
    id, provider = individual.report.round_id, individual.snapshot.provider.name
    url = individual.get_absolute_url()
    return PastRound(id, round.title, provider, round.day, verdicts, url, False)


def _of_this_site(laboratory: Organisation) -> list[PastRound]:
    """Keep each summary in memory, since Home asks for them and an issued report never changes."""
    cache, standing = caches["steps"], record.standing_reports(laboratory)
    keys = {id: f"past-round-{id}" for id in standing.values_list("id", flat=True)}
    kept = cache.get_many(keys.values())
    if missing := [id for id, key in keys.items() if key not in kept]:
        read = record.scored_rounds(standing.filter(id__in=missing))
        new = {keys[each.individual.id]: _summary(each) for each in read}
        cache.set_many(new)
        kept |= new
    return [kept[key] for key in keys.values() if key in kept]


def past_rounds(laboratory: Organisation) -> list[PastRound]:
    """List all the rounds in a laboratory's record, oldest first."""
    rounds = [*_of_this_site(laboratory), *map(_summary, record.entered_by(laboratory))]
    return sorted(rounds, key=lambda each: each.day)


def quantities_in(rounds: Iterable[PastRound], *more: str) -> list[str]:
    """List the quantities once each, spelt as in `more` where that has them."""
    names = [*(quantity for each in rounds for quantity, _verdict in each.verdicts), *more]
    return sorted({record.quantity_key(n): n for n in names}.values(), key=record.quantity_key)


def months_after(day: date, months: int) -> date:
    """Give the same day of a later month, or that month's last.

    >>> print(months_after(date(2023, 8, 31), 6), months_after(date(2024, 12, 1), 12))
    2024-02-29 2025-12-01
    """
    year, month = divmod(12 * day.year + day.month - 1 + months, 12)
    return date(year, month + 1, min(day.day, calendar.monthrange(year, month + 1)[1]))


class Counted(NamedTuple):
    round: PastRound
    outcome: str  # of the area's quantities, or of the whole round if it has none of them


class AreaStatus(NamedTuple):
    area: Area
    counted: list[Counted]  # oldest first
    today: date

    @property
    def last(self) -> date | None:
        return self.counted[-1].round.day if self.counted else None

    @property
    def due(self) -> date | None:
        return months_after(self.last, self.area.months) if self.last else self.area.first_due

    @property
    def state(self) -> State:
        """An area with neither a round nor a date for its first is overdue."""
        if not self.due or self.due < self.today:
            return "overdue"
        return "due_soon" if self.due <= self.today + NOTICE else "on_time"

    @property
    def state_name(self) -> str:
        names = {"overdue": _("Overdue"), "due_soon": _("Due soon"), "on_time": _("On time")}
        return names[self.state]


def status_of(area: Area, rounds: Sequence[PastRound], today: date) -> AreaStatus:
    keys, counted = set(map(record.quantity_key, area.quantities)), []
    for round in rounds:
        own = [each for each in round.verdicts if record.quantity_key(each[0]) in keys]
        if (own or round.id in area.also_counted) and round.id not in area.not_counted:
            verdicts = [verdict for _quantity, verdict in own or round.verdicts]
            # In a record, only a contradicted limit has no verdict.
            words = outcome(Counter(filter(None, verdicts)), verdicts.count(None))
            counted.append(Counted(round, words))
    return AreaStatus(area, counted, today)


def statuses(plan: ParticipationPlan, rounds: Sequence[PastRound]) -> list[AreaStatus]:
    return [status_of(area, rounds, timezone.localdate()) for area in plan.areas()]
