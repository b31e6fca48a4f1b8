"""Reports of damage. Each is kept, and stays on the organisers' list until one closes it."""

from django.core.exceptions import ValidationError
from django.utils import timezone
from django.utils.translation import gettext as _

from accounts.mail import notify
from accounts.organisations import managers_of
from documents.models import StoredFile
from ilc.circulation.route import Route
from ilc.models.audit import Action
from ilc.models.circulation import DamageReport, Stop
from ilc.models.rounds import Round
from ilc.rounds.access import RUN, Access
from ilc.rounds.audit.trail import record
from web.links import site_link


def open_reports(route: Route) -> list[DamageReport]:
    stops = {stop.id: stop for stop in route.stops if stop.damage_is_open}
    reports = list(DamageReport.objects.filter(stop__in=stops, is_open=True))
    for report in reports:
        report.stop = stops[report.stop_id]
    return reports


def report_damage(round: Round, stop: Stop, photo: StoredFile | None) -> None:
    """File what the stop's receipt now says, within a change that will save the stop."""
    report = stop.damage_reports.create(
        number=stop.damage_reports.count() + 1,
        reported_at=timezone.now(),
        condition=stop.condition,
        note=stop.note,
        photo=photo,
    )
    stop.damage_is_open = True
    link = site_link("ilc:stop", round.id, stop.id)
    notify(managers_of(round.provider), "damage", round=round, stop=stop, report=report, link=link)


def close_reports(stop: Stop, decision: str) -> None:
    stop.damage_reports.filter(is_open=True).update(is_open=False, decision=decision)


def close_damage(access: Access, stop: Stop, reason: str, seen: int | None = None) -> None:
    """Note what was decided about reported damage, which takes it off the organiser's list.

    `seen` is the number of reports that the organiser was shown, if known.
    """
    with access.changing(RUN, access.round.parcel_stages):
        if seen not in {None, stop.damage_reports.count()}:
            raise ValidationError(_("A further report has come in. Go back and read it first."))
        if not Stop.objects.filter(id=stop.id, damage_is_open=True).update(damage_is_open=False):
            raise ValidationError(_("No report of damage is open at this stop."))
        close_reports(stop, reason)
        record(access, Action.SCHEDULE_CHANGED, stop, after={"Damage dealt with": reason})
