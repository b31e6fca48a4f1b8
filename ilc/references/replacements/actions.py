"""Replace a broken artefact, mend that entry, or take it back."""

from datetime import date

from django.core.exceptions import ValidationError
from django.db.models import QuerySet
from django.utils.translation import gettext as _

from accounts.mail import notify
from accounts.models import User
from ilc.circulation.route import announced_route, reference_people
from ilc.core.wording import with_loop
from ilc.enrolment.names import check_printed_reason
from ilc.models.audit import Action
from ilc.models.calibrations import current_calibrations
from ilc.models.drift import Replacement
from ilc.models.enrolment import Participation
from ilc.models.loops import checked_loop, laboratories_in
from ilc.models.rounds import BEFORE_FINAL, UNDER_WAY, Artefact, Round
from ilc.models.submissions import Submission
from ilc.references.calibrations.actions import set_aside
from ilc.rounds.access import RUN, Access
from ilc.rounds.audit.trail import record, values_of
from ilc.rounds.features import fits_specimens
from ilc.rounds.revisions import queue_evaluation
from web.links import site_link

REPLACEMENT_FIELDS = ["first_day", "serial_numbers", "reason"]


def _still_to_measure(round: Round, loop: int) -> QuerySet[User]:
    active = laboratories_in(round, loop).filter(status=Participation.Status.ACCEPTED)
    if route := announced_route(round, loop):
        waiting = active.filter(stops__in=[s for s in route.stops if not s.dispatched_on])
    else:
        waiting = active.exclude(
            id__in=Submission.objects.filter(loop=loop).values("participation")
        )
    return User.objects.filter(organisations__in=waiting.values("laboratory")).distinct()


def replace_artefact(
    access: Access,
    artefact: Artefact,
    first_day: date,
    serial_numbers: str,
    reason: str,
    mending: Replacement | None = None,
    loop: int = 0,
) -> Replacement:
    """Put another specimen in an artefact's place in one loop, or mend the latest such entry."""
    with access.changing(RUN, BEFORE_FINAL if mending else UNDER_WAY) as round:
        loop = mending.loop if mending else loop
        name = with_loop(artefact, checked_loop(round, loop))
        earlier = list(artefact.replacements.filter(loop=loop))
        if mending and not (earlier and mending == earlier.pop()):
            raise ValidationError(_("Only the latest replacement can be changed."))
        calibrations = current_calibrations(round).filter(artefact=artefact, loop=loop)
        opening = calibrations.filter(specimen=len(earlier)).first()
        if not (opening or fits_specimens(round)):
            raise ValidationError(
                _("The artefact in use has no opening calibration yet. Edit the plan instead.")
            )
        days = [each.first_day for each in earlier] + ([opening.date] if opening else [])
        if days and first_day <= (start := max(days)):
            raise ValidationError(
                {"first_day": _("This must be after %(date)s.") % {"date": start}}
            )
        check_printed_reason(round, reason)
        before = values_of(mending, REPLACEMENT_FIELDS) if mending else {}
        replacement, _new = artefact.replacements.update_or_create(
            loop=loop,
            specimen=len(earlier) + 1,
            defaults={"first_day": first_day, "serial_numbers": serial_numbers, "reason": reason},
        )
        record(access, Action.REPLACED, name, before, values_of(replacement, REPLACEMENT_FIELDS))
        queue_evaluation(round)
        if round.is_under_way and not (mending and mending.serial_numbers == serial_numbers):
            # Not the first day: it would tell them which codes measured before it.
            notify(
                _still_to_measure(round, loop),
                "new_serial_numbers",
                round=round,
                artefact=name,
                serial=serial_numbers,
                link=site_link("ilc:plan", round.id),
            )
        if round.reference_laboratory and not mending:
            link = site_link("ilc:calibrations", round.id)
            notify(
                round.reference_laboratory.members.all(),
                "replaced",
                round,
                replacement=replacement,
                artefact=name,
                link=link,
            )
    return replacement


def take_back_replacement(access: Access, replacement: Replacement, reason: str) -> None:
    """Take back an artefact's latest replacement, and with it the calibrations entered for it."""
    with access.changing(RUN, BEFORE_FINAL) as round:
        artefact, loop = replacement.artefact, replacement.loop
        name = with_loop(artefact, checked_loop(round, loop))
        if replacement != artefact.replacements.filter(loop=loop).last():
            raise ValidationError(_("Only the latest replacement can be taken back."))
        if not round.is_before_draft:
            check_printed_reason(round, reason)
        replacement.take_back(reason)
        before = {"Replacement": replacement.serial_numbers, "First day": replacement.first_day}
        record(access, Action.RETRACTED, name, before, {"Reason": reason})
        calibrations = artefact.calibrations.filter(loop=loop, specimen=replacement.specimen)
        for calibration in calibrations.filter(taken_back_at=None):
            set_aside(access, calibration, reason)
        queue_evaluation(round)
        news = _("%(artefact)s has not been replaced by %(serial)s after all.")
        news %= {"artefact": name, "serial": replacement.serial_numbers}
        told = reference_people(round)
        told += _still_to_measure(round, loop) if round.is_under_way else []
        # Not the reason, which may say where it happened.
        notify(told, "taken_back", round=round, news=news, link=site_link("ilc:plan", round.id))
