"""Plan against actual, as bars on one scale of days."""

from dataclasses import dataclass
from datetime import date

from ilc.circulation.access import SeenStop
from ilc.circulation.planner import DAY
from ilc.core.period import Period
from ilc.models.circulation import BlockedPeriod, Stop

MAX_LABELS = 7


@dataclass(frozen=True)
class Bar:
    kind: str
    period: Period
    style: str


@dataclass(frozen=True)
class Line:
    seen: SeenStop
    agreed: Period | None
    days_behind: int
    bars: list[Bar]


@dataclass(frozen=True)
class Timeline:
    lines: list[Line]
    months: list[Bar]


def _agreed(stop: Stop) -> Period | None:
    first, last = stop.agreed_start, stop.agreed_end
    return Period(first, last) if first and last else None


def _periods(seen: SeenStop, today: date) -> list[tuple[str, Period]]:
    stop = seen.stop
    periods = [("agreed", agreed)] if (agreed := _agreed(stop)) else []
    if not (stop.is_dropped or stop.dispatched_on):
        periods.append(("planned", stop.slot))
    if stop.received_on:
        so_far = min(today, stop.end) if seen.is_last else today
        last = stop.dispatched_on or max(so_far, stop.received_on)
        periods.append(("actual", Period(stop.received_on, last)))
    return periods


def bars_within(whole: Period, *wanted: tuple[str, Period]) -> list[Bar]:
    """Place periods, each with its kind, on the scale of `whole`. What lies outside is cut off."""
    drawn, length = [], (whole.last - whole.first).days + 1
    for kind, period in wanted:
        first, last = max(period.first, whole.first), min(period.last, whole.last)
        left, width = (first - whole.first).days, (last - first).days + 1
        if width > 0:
            drawn += [Bar(kind, period, f"left:{left / length:.2%};width:{width / length:.2%}")]
    return drawn


def timeline_of(stops: list[SeenStop], blocked: list[BlockedPeriod], today: date) -> Timeline:
    periods = {each.stop: _periods(each, today) for each in stops}
    days = [day for own in periods.values() for _kind, period in own for day in period]
    whole = Period(min(days), max(days))
    length = (whole.last - whole.first).days + 1

    lines = []
    for each in stops:
        stop, agreed = each.stop, _agreed(each.stop)
        closed = [("blocked", b.period) for b in blocked if b.participation == stop.participation]
        behind = (stop.slot.last - agreed.last).days if agreed and not stop.is_dropped else 0
        drawn = bars_within(whole, *closed, *periods[stop], ("today", Period(today, today)))
        lines.append(Line(each, agreed, behind, drawn))
    # A label needs room to its right.
    firsts = [day for n in range(length * 9 // 10) if (day := whole.first + n * DAY).day == 1]
    labelled = firsts[:: len(firsts) // MAX_LABELS + 1] or [whole.first]
    return Timeline(lines, bars_within(whole, *(("month", Period(day, day)) for day in labelled)))
