"""A provider's rounds with their dates and counts, in the same few queries however many."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from uuid import UUID

from django.db.models import Count, Max, Min, Q, QuerySet
from django.utils.translation import gettext as _

from accounts.models import Organisation
from documents.blocks import Cell, Column, Row, Table, number_cell
from documents.values import folded
from ilc.circulation.timeline import Bar, bars_within
from ilc.core.period import Period
from ilc.models.circulation import Stop
from ilc.models.enrolment import Participation
from ilc.models.reports import Report
from ilc.models.rounds import BEFORE_FINAL, Round, Stage
from ilc.models.submissions import has_results
from ilc.planning.actions import TEXT_FIELDS

STAGES = {"open": BEFORE_FINAL} | {stage: (stage,) for stage in Stage.values}


@dataclass
class Entry:
    round: Round
    start: date | None  # as planned, or else as scheduled
    end: date | None
    draft_on: date | None  # of the first draft
    final_on: date | None  # of the first final report, which an amendment does not move
    applied: int = 0  # and waiting for an answer
    taking_part: int = 0
    reported: int = 0

    @property
    def days(self) -> list[date]:
        stated = [self.round.apply_by, self.start, self.end, self.draft_on, self.final_on]
        return [day for day in stated if day] or [self.round.created_at.date()]

    @property
    def years(self) -> range:
        return range(min(self.days).year, max(self.days).year + 1)


def entries_of(provider: Organisation) -> list[Entry]:
    """List them without their counts, the latest start first."""
    stops = Stop.objects.filter(schedule__round__provider=provider, is_dropped=False).order_by()
    spans = stops.values_list("schedule__round").annotate(first=Min("start"), last=Max("end"))
    scheduled = {id: (first, last) for id, first, last in spans}
    reports = Report.objects.filter(round__provider=provider).order_by("-issued_at")
    issued = {(id, kind): at for id, kind, at in reports.values_list("round", "kind", "issued_at")}

    def entry(round: Round) -> Entry:
        first, last = scheduled.get(round.id, (None, None))
        moments = [issued.get((round.id, kind)) for kind in (Report.Kind.DRAFT, Report.Kind.FINAL)]
        draft, final = (at.astimezone(round.zone).date() if at else None for at in moments)
        start, end = round.circulation_start or first, round.circulation_end or last
        return Entry(round, start, end, draft, final)

    entries = map(entry, provider.rounds.defer(*TEXT_FIELDS, "terms"))
    return sorted(entries, key=lambda each: each.start or min(each.days), reverse=True)


def matching(
    entries: Iterable[Entry], find: str = "", year: int | None = None, stage: str = ""
) -> list[Entry]:
    words = [folded(word) for word in find.split()]
    return [
        each
        for each in entries
        if (not year or year in each.years)
        and (not stage or each.round.stage in STAGES[stage])
        and all(word in folded(each.round.identifier + each.round.title) for word in words)
    ]


def _counts(ids: Sequence[UUID]) -> QuerySet:
    active = Q(status=Participation.Status.ACCEPTED)
    return (
        Participation.objects.filter(round__in=ids)
        .order_by()
        .values_list("round")
        .annotate(
            applied=Count("id", filter=Q(status=Participation.Status.APPLIED)),
            taking_part=Count("id", filter=active),
            reported=Count("id", filter=active & Q(has_results())),
        )
    )


def with_counts(entries: Iterable[Entry]) -> list[Entry]:
    by_id = {each.round.id: each for each in entries}
    for id, *counts in _counts(list(by_id)):
        by_id[id].applied, by_id[id].taking_part, by_id[id].reported = counts
    return list(by_id.values())


def programme_table(entries: Iterable[Entry]) -> Table:
    words = [_("Identifier"), _("Title"), _("Kind"), _("Stage")]
    words += [_("Apply by"), _("Start"), _("End"), _("Draft report"), _("Final report")]
    counted = [_("Applications waiting"), _("Taking part"), _("Reported")]
    columns = [*map(Column, words), *(Column(each, numeric=True) for each in counted)]
    rows = []
    for each in entries:
        round = each.round
        texts = [round.identifier, round.title, round.get_kind_display(), round.get_stage_display()]
        days = [round.apply_by, each.start, each.end, each.draft_on, each.final_on]
        counts = [number_cell(Decimal(n)) for n in (each.applied, each.taking_part, each.reported)]
        rows.append(Row([*(Cell(str(text or "")) for text in [*texts, *days]), *counts]))
    return Table(_("Programme"), columns, rows, sheet=_("Programme"))


def _periods(entry: Entry) -> Iterable[tuple[str, Period]]:
    round = entry.round
    if round.apply_by:
        opened = round.published_at.date() if round.published_at else round.apply_by
        yield "agreed", Period(min(opened, round.apply_by), round.apply_by)
    if measuring := [day for day in (entry.start, entry.end) if day]:
        yield "actual", Period(min(measuring), max(measuring))
    if reporting := [day for day in (entry.draft_on, entry.final_on) if day]:
        yield "planned", Period(min(reporting), max(reporting))


def year_timeline(
    entries: Iterable[Entry], year: int, today: date
) -> tuple[list[Bar], list[tuple[Entry, list[Bar]]]]:
    """Give the months, and the bars of each round that has dates in the year, earliest first."""
    whole = Period(date(year, 1, 1), date(year, 12, 31))
    firsts = (date(year, month, 1) for month in range(1, 13))
    now = bars_within(whole, ("today", Period(today, today)))
    lines = [
        (each, bars + now)
        for each in entries
        if each.round.stage != Stage.CANCELLED and (bars := bars_within(whole, *_periods(each)))
    ]
    return bars_within(whole, *(("month", Period(day, day)) for day in firsts)), lines[::-1]
