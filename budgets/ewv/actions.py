"""Every change to settings and days."""

import datetime
from decimal import Decimal
from itertools import count

from django.core.exceptions import ValidationError
from django.http import Http404
from django.utils.translation import gettext as _
from msgspec.structs import astuple, replace

from accounts.models import Organisation, User
from accounts.owned import editing
from budgets.ewv.day import (
    MAX_ROWS,
    MAX_STANDARDS,
    MAX_TEXT,
    Day,
    Row,
    Settings,
    Trace,
    Typed,
    key_of,
)
from budgets.ewv.history import history_for
from budgets.ewv.models import EwvDay, EwvSettings, settings_of
from budgets.ewv.reading import too_many_rows
from budgets.ewv.repeats import readings_of, repeats_within
from documents.fields import not_future
from documents.grids import reason_left_out


def plausible(x: Decimal) -> None:
    if not Decimal("1e-9") <= x <= 10**6:
        raise ValidationError(_("This must be above zero, between 1e-9 and 1e6."))


def plausible_current(x: Decimal) -> None:
    if abs(x) > 10**6:
        raise ValidationError(_("This is out of range. Give it in mA."))


def _check_member(user: User, organisation: Organisation) -> None:
    if not user.organisations.filter(id=organisation.id).exists():
        raise Http404


def save_settings(
    user: User,
    organisation: Organisation,
    settings: Settings,
    edition: int | None = None,
    reason: str = "",
) -> None:
    _check_member(user, organisation)
    names = [key_of(each.name) for each in settings.standards]
    if not 1 <= len(names) <= MAX_STANDARDS:
        message = _("Give 1 to %(limit)d standards.") % {"limit": MAX_STANDARDS}
        raise ValidationError({"standards": message})
    for number, each in enumerate(settings.standards, 1):
        twice = (
            _("This standard is listed twice.") if names[number - 1] in names[: number - 1] else ""
        )
        if fault := each.fault or twice:
            message = _("Standard %(number)d: %(fault)s") % {"number": number, "fault": fault}
            raise ValidationError({"standards": message})
    first = {"saved_by": user, "content": EwvSettings.stored(Settings())}
    saved = EwvSettings.objects.get_or_create(organisation=organisation, defaults=first)[0]
    with editing(user, saved, edition, reason):
        saved.content = EwvSettings.stored(settings)


def _checked_rows(rows: list[Row]) -> list[Row]:
    if not rows:
        raise ValidationError({"rows": _("Type, paste or upload at least one run.")})
    if len(rows) > MAX_ROWS:
        raise ValidationError({"rows": too_many_rows()})
    for number, row in enumerate(rows, 1):
        if any(len(text) > MAX_TEXT or "\0" in text for text in astuple(row)):
            message = _("Row %(row)d: a cell has at most %(length)d printable characters.")
            raise ValidationError({"rows": message % {"row": number, "length": MAX_TEXT}})
    return [replace(row, left_out=reason_left_out(row.left_out)) for row in rows]


def _brought_up_to_date(saved: EwvDay, day: Day) -> Day:
    """Give the day today's settings, and the runs of the days that are nearest to it."""
    return replace(day, settings=settings_of(saved.organisation)[0], history=history_for(saved))


def create_day(
    user: User,
    organisation: Organisation,
    title: str,
    date: datetime.date,
    rows: list[Row],
    in_history: bool = True,
    analyst: str = "",
    balance: str = "",
) -> EwvDay:
    _check_member(user, organisation)
    not_future(date, "date")
    rows = _checked_rows(rows)
    saved = EwvDay(
        organisation=organisation, title=title, date=date, saved_by=user, in_history=in_history
    )
    day = _with_rows(Day(date=date, analyst=analyst, balance=balance, rows=[]), rows)
    saved.keep(_brought_up_to_date(saved, day))
    saved.save()
    return saved


def change_day(
    user: User,
    saved: EwvDay,
    *,
    title: str | None = None,
    date: datetime.date | None = None,
    analyst: str | None = None,
    balance: str | None = None,
    rows: list[Row] | None = None,
    typed: Typed | None = None,
    in_history: bool | None = None,
    edition: int | None = None,
    reason: str = "",
) -> None:
    """Change what is given. The day keeps the settings and the history that it has."""
    with editing(user, saved, edition, reason):
        not_future(date, "date")
        saved.title, saved.date = title or saved.title, date or saved.date
        saved.in_history = saved.in_history if in_history is None else in_history
        day = saved.day()
        if rows is not None:
            day = _with_rows(day, _checked_rows(rows))
        names = {"analyst": analyst, "balance": balance}
        day = replace(day, **{key: name for key, name in names.items() if name is not None})
        saved.keep(replace(day, date=saved.date, typed=typed or day.typed))


def _with_rows(day: Day, rows: list[Row]) -> Day:
    """Leave out a stretch of runs that is there twice, and drop the traces that no run has."""
    counting = {n: text for n, text in readings_of(rows, day).items() if not rows[n - 1].left_out}
    rows = list(rows)
    for number, first in repeats_within(counting).items():
        rows[number - 1] = replace(
            rows[number - 1], left_out=_("Repeats row %(row)d") % {"row": first}
        )
    used = {row.trace for row in rows}
    return replace(day, rows=rows, traces={k: t for k, t in day.traces.items() if k in used})


def attach_trace(
    user: User, saved: EwvDay, row: int, trace: Trace, edition: int | None = None
) -> None:
    """Let a trace take the place of whatever water a run had."""
    with editing(user, saved, edition, _("A trace was added")):
        day = saved.day()
        if not 1 <= row <= len(day.rows):
            raise ValidationError({"row": _("The day has no such row.")})
        rows, taken = list(day.rows), {each.trace for each in day.rows}
        key = next(name for n in count(1) if (name := f"T{n}") not in taken)
        rows[row - 1] = replace(rows[row - 1], water_ug="", charge_mC="", trace=key)
        saved.keep(_with_rows(replace(day, traces=day.traces | {key: trace}), rows))


def recalculate_day(user: User, saved: EwvDay) -> None:
    with editing(user, saved, reason=_("Recalculated")):
        saved.keep(_brought_up_to_date(saved, saved.day()))
