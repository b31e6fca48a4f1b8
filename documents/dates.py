"""Whether a day can be that of something already measured or sent. It needs no running site."""

from datetime import UTC, date, datetime, timedelta, timezone

from documents.i18n import gettext as _
from documents.i18n import site_is_running

# Kiribati's, where each day begins.
_EARLIEST_ZONE = timezone(timedelta(hours=14))


def latest_day_at(moment: datetime) -> date:
    """Give the last day that had begun anywhere, since a laboratory can be in any time zone."""
    return moment.astimezone(_EARLIEST_ZONE).date()


def latest_today() -> date:
    if site_is_running():
        from django.utils.timezone import now as site_time

        now = site_time()
    else:
        now = datetime.now(UTC)
    return latest_day_at(now)


def is_future(day: date | None) -> bool:
    return day is not None and day > latest_today()


def future_message(day: date) -> str:
    return _("The date %(date)s is in the future.") % {"date": day.isoformat()}
