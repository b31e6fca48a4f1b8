"""When an artefact is away with each of its rounds, where it is now, and which rounds clash."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from datetime import date
from functools import cached_property
from typing import NamedTuple
from uuid import UUID

from django.utils.translation import gettext as _

from ilc.circulation.route import TRAVELLING
from ilc.core.period import Period
from ilc.models.circulation import Stop
from ilc.models.rounds import Round, Stage
from provider.models.stock import StockArtefact, StockUse

# A stock has hundreds of rounds, and a round dozens of fields.
_OF_ROUND = ["identifier", "title", "stage", "kind", "stays_put", "is_bilateral", "imported_from"]
_OF_ROUND += ["circulation_start", "circulation_end", "time_zone"]
_READ = ["stock", "returned_on", "contradictions", "assessment"]
_READ += [f"artefact__round__{name}" for name in _OF_ROUND]


class _Stay(NamedTuple):
    start: date
    end: date
    received_on: date | None
    dispatched_on: date | None
    laboratory: str | None  # None at the provider or the reference laboratory


@dataclass
class Outing:
    """An artefact's time with one round."""

    use: StockUse
    stays: list[_Stay]

    @property
    def round(self) -> Round:
        return self.use.artefact.round

    @cached_property
    def period(self) -> Period | None:
        """By the schedule and what has happened, or else by the plan."""
        first, last = self.round.circulation_start, self.round.circulation_end
        if self.stays:
            opening, closing = self.stays[0], self.stays[-1]
            first = min(opening.start, opening.dispatched_on or opening.start)
            last = closing.received_on or closing.end
        first, last = first or last, self.use.returned_on or last or first
        return Period(min(first, last), last) if first and last else None

    @property
    def has_left(self) -> bool:
        if any(each.dispatched_on for each in self.stays):
            return True
        stage = self.round.stage
        has_begun = stage not in (Stage.PLANNED, Stage.PUBLISHED, Stage.CANCELLED)
        return has_begun and not self.round.imported_from_id

    @property
    def last_seen(self) -> date | None:
        days = (day for each in self.stays for day in (each.received_on, each.dispatched_on))
        return max(filter(None, days), default=None)

    @property
    def is_away(self) -> bool:
        if self.use.returned_on or not self.has_left:
            return False
        if self.last_seen:
            return not self.stays[-1].received_on
        return self.round.stage == Stage.IN_CIRCULATION

    @property
    def is_booked(self) -> bool:
        """Whether the round has yet to give the artefact up."""
        if self.has_left:
            return self.is_away
        return self.round.stage in TRAVELLING

    def place(self) -> str:
        """Say where the artefact is while it is away."""
        words: dict[str, object] = {"round": self.round.identifier, "day": self.last_seen}
        if self.round.stays_put:
            return _("In place, for the visits of %(round)s") % words
        if not self.last_seen:
            return _("Out with %(round)s") % words
        stay = next(each for each in self.stays if not each.dispatched_on)
        words["name"] = stay.laboratory or _("the reference laboratory")
        if stay.received_on:
            return _("At %(name)s since %(day)s (%(round)s)") % words
        if stay is self.stays[-1]:
            return _("On its way back since %(day)s (%(round)s)") % words
        return _("On its way to %(name)s since %(day)s (%(round)s)") % words


def outings_of(artefacts: Iterable[StockArtefact]) -> dict[UUID, list[Outing]]:
    """Give each artefact's, the latest first, by two queries in all."""
    uses = StockUse.objects.filter(stock__in=[each.id for each in artefacts])
    stops = Stop.objects.filter(
        schedule__round__in=uses.values("artefact__round"), schedule__loop=0, is_dropped=False
    ).exclude(schedule__round__stays_put=True)  # visitors move nothing, so the plan's dates hold
    stays, found = defaultdict(list), defaultdict(list)
    names = "start", "end", "received_on", "dispatched_on", "participation__laboratory__name"
    for round, *stay in stops.values_list("schedule__round", *names):
        stays[round].append(_Stay(*stay))
    fetched = uses.select_related("artefact__round").only(*_READ)
    for use in fetched.order_by("-artefact__round__created_at"):
        found[use.stock_id].append(Outing(use, stays[use.artefact.round_id]))
    for own in found.values():
        own.sort(key=lambda each: each.period.first if each.period else date.max, reverse=True)
    return found


def away_with(outings: Sequence[Outing]) -> Outing | None:
    """Find the round that has the artefact. Its leaving shows that earlier ones gave it back."""
    left = [each for each in outings if each.has_left]
    latest = max(
        left, key=lambda x: x.last_seen or (x.period.first if x.period else date.min), default=None
    )
    return latest if latest and latest.is_away else None


def whereabouts(artefact: StockArtefact, outings: Sequence[Outing]) -> str:
    away = away_with(outings)
    return away.place() if away else artefact.kept_at or _("In stock")


def bookings(outings: Sequence[Outing]) -> Iterator[tuple[Outing, Period]]:
    away = away_with(outings)
    for each in outings:
        if each.is_booked and each.period and (each is away or not each.has_left):
            # One that is overdue holds the artefact all the same.
            last = max(each.period.last, each.round.today) if each is away else each.period.last
            yield each, Period(each.period.first, last)


def clashes_with(period: Period, outings: Sequence[Outing], but: UUID | None = None) -> list[str]:
    """Name the rounds that need the artefact on some of these days."""
    text = _("The dates clash with %(round)s, which has the artefact from %(first)s to %(last)s.")
    return [
        text % {"round": each.round.identifier, **days._asdict()}
        for each, days in bookings(outings)
        if each.round.id != but and days.meets(period)
    ]


def cautions_on(artefact: StockArtefact, outings: Sequence[Outing]) -> dict[UUID, list[str]]:
    """Say, by round, what stands in the way of those that have booked the artefact."""
    booked, found = list(bookings(outings)), {}
    live = [each for each, _days in booked]
    late = _("It runs past %(due)s, when the artefact’s next calibration is due.")
    for each, days in booked:
        texts = clashes_with(days, live, but=each.round.id)
        if artefact.next_due and days.last > artefact.next_due and each.round.stage in TRAVELLING:
            texts.append(late % {"due": artefact.next_due})
        if texts:
            found[each.round.id] = texts
    return found
