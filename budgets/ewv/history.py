"""The other days that a day takes a copy of, and what has become of them since."""

import math

from django.utils.translation import gettext as _
from msgspec.structs import replace

from budgets.ewv.day import MAX_HISTORY, Evidence
from budgets.ewv.models import EwvDay, settings_of
from budgets.ewv.repeats import readings_of
from budgets.ewv.results import evidence_of


def _evidence(saved: EwvDay) -> Evidence:
    day = saved.day()
    found = evidence_of(day, saved.title)
    return replace(found, id=saved.id, edition=saved.edition, runs=readings_of(day.rows, day))


def history_for(saved: EwvDay) -> list[Evidence]:
    """Give the runs of the days that are nearest to this one, the nearest first."""
    others = EwvDay.objects.filter(organisation=saved.organisation, in_history=True)
    dates = others.exclude(id=saved.id).values_list("date", "id")
    ids = [each[1] for each in sorted(dates, key=lambda each: abs(each[0] - saved.date))]
    found = others.in_bulk(ids[:MAX_HISTORY])
    return [_evidence(found[i]) for i in ids if i in found]


def _contents(day: Evidence) -> dict[tuple[str, int], float]:
    return {(name, row): w for name, rows in day.contents.items() for row, w in rows.items()}


def _is_unchanged(then: Evidence, saved: EwvDay) -> bool:
    if then.edition == saved.edition:
        return True
    now = _evidence(saved)
    before, after = _contents(then), _contents(now)
    if (then.date, then.tares, then.standards) != (now.date, now.tares, now.standards):
        return False
    if before.keys() != after.keys():
        return False
    if then.runs:
        return then.runs == now.runs
    # Recalculating a day moves its line a little, though no run has changed.
    return all(math.isclose(w, after[key], rel_tol=1e-3) for key, w in before.items())


def _fate(then: Evidence, days: list[EwvDay]) -> str:
    if then.id:
        alike = [each for each in days if each.id == then.id]
    else:
        alike = [each for each in days if each.date == then.date]
    if same := next((each for each in alike if _is_unchanged(then, each)), None):
        return "" if same.in_history else _("%(day)s has been taken out of the history since.")
    if not then.id:
        return _("%(day)s, in this day's history, has been changed or deleted since.")
    if alike:
        return _("%(day)s, in this day's history, has been changed since.")
    return _("%(day)s, in this day's history, has been deleted since.")


def notices_for(saved: EwvDay) -> list[str]:
    """Say what the day rests on that has since been changed or deleted."""
    day, notices = saved.day(), []
    if day.settings != settings_of(saved.organisation)[0]:
        notices.append(_("The settings or standards have changed since."))
    others = EwvDay.objects.filter(organisation=saved.organisation).exclude(id=saved.id)
    by_id = others.filter(id__in=[each.id for each in day.history if each.id])
    days = list(by_id | others.filter(date__in=[each.date for each in day.history if not each.id]))
    return notices + [
        fate % {"day": each.name} for each in day.history if (fate := _fate(each, days))
    ]
