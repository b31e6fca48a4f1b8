"""Depart from the announced method, leave deviations out, and replace a broken artefact."""

from datetime import date

from django.core.exceptions import ValidationError
from django.db.models import QuerySet
from django.utils.translation import gettext as _

from accounts.mail import notify
from accounts.models import User
from ilc.circulation.route import announced_route, reference_people
from ilc.enrolment.names import check_printed_reason
from ilc.evaluation.drift.methods import outcome_of
from ilc.evaluation.inputs import current_calibrations, gather_inputs
from ilc.evaluation.jobs import queue_evaluation
from ilc.models.audit import Action
from ilc.models.drift import Replacement
from ilc.models.enrolment import Participation
from ilc.models.rounds import BEFORE_FINAL, UNDER_WAY, Artefact, Method, Round, Stage
from ilc.models.submissions import has_results
from ilc.references.calibrations.actions import set_aside
from ilc.rounds.access import EVALUATE, RUN, Access
from ilc.rounds.audit.trail import record, values_of
from web.links import site_link

REPLACEMENT_FIELDS = ["first_day", "serial_numbers", "reason"]


def change_method(access: Access, method: str, reason: str) -> None:
    with access.changing(EVALUATE, set(BEFORE_FINAL) - {Stage.PLANNED}) as round:
        if method == round.method:
            raise ValidationError({"method": _("This is the method in use.")})
        if Method.LINEAR in {method, round.method} and not round.is_before_draft:
            refusal = _(
                "After a draft, the method cannot be changed to or from linear drift: the two "
                "reports side by side would give away each code's date of measurement."
            )
            raise ValidationError({"method": refusal})
        if obstacle := outcome_of(gather_inputs(round), method).obstacle:
            raise ValidationError({"method": obstacle})
        check_printed_reason(round, reason)
        round.method_changes.create(before=round.method, after=method, reason=reason)
        before = {"Method": round.get_method_display()}
        round.method = method
        round.save(update_fields=["method"])
        after = {"Method": round.get_method_display(), "Reason": reason}
        record(access, Action.METHOD_CHANGED, round, before, after)
        queue_evaluation(round)


def show_deviations(access: Access, shows_deviations: bool) -> None:
    """Choose whether readers get other codes' deviations where references depend on the date."""
    with access.changing(EVALUATE) as round:
        if shows_deviations == round.shows_deviations:
            return
        if not round.is_before_draft:
            raise ValidationError(
                _("This is fixed once a report is issued or the round is closed.")
            )
        before = values_of(round, ["shows_deviations"])
        round.shows_deviations = shows_deviations
        round.save(update_fields=["shows_deviations"])
        record(access, Action.ROUND_CHANGED, round, before, values_of(round, ["shows_deviations"]))
        queue_evaluation(round)


def _still_to_measure(round: Round) -> QuerySet[User]:
    active = round.participations.filter(status=Participation.Status.ACCEPTED)
    if route := announced_route(round):
        waiting = active.filter(stops__in=[s for s in route.stops if not s.dispatched_on])
    else:
        waiting = active.filter(~has_results())
    return User.objects.filter(organisations__in=waiting.values("laboratory")).distinct()


def replace_artefact(
    access: Access,
    artefact: Artefact,
    first_day: date,
    serial_numbers: str,
    reason: str,
    mending: Replacement | None = None,
) -> Replacement:
    """Put another specimen in an artefact's place, or mend the latest such entry."""
    with access.changing(RUN, BEFORE_FINAL if mending else UNDER_WAY) as round:
        earlier = list(artefact.replacements.all())
        if mending and not (earlier and mending == earlier.pop()):
            raise ValidationError(_("Only the latest replacement can be changed."))
        calibrations = current_calibrations(round).filter(artefact=artefact, specimen=len(earlier))
        if not (opening := calibrations.first()):
            raise ValidationError(
                _("The artefact in use has no opening calibration yet. Edit the plan instead.")
            )
        if first_day <= (start := max([opening.date, *(each.first_day for each in earlier)])):
            raise ValidationError(
                {"first_day": _("This must be after %(date)s.") % {"date": start}}
            )
        check_printed_reason(round, reason)
        before = values_of(mending, REPLACEMENT_FIELDS) if mending else {}
        replacement, _new = artefact.replacements.update_or_create(
            specimen=len(earlier) + 1,
            defaults={"first_day": first_day, "serial_numbers": serial_numbers, "reason": reason},
        )
        record(
            access, Action.REPLACED, artefact, before, values_of(replacement, REPLACEMENT_FIELDS)
        )
        queue_evaluation(round)
        if round.is_under_way and not (mending and mending.serial_numbers == serial_numbers):
            # Not the first day: it would tell them which codes measured before it.
            notify(
                _still_to_measure(round),
                "new_serial_numbers",
                round=round,
                artefact=artefact,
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
                link=link,
            )
    return replacement


def take_back_replacement(access: Access, replacement: Replacement, reason: str) -> None:
    """Take back an artefact's latest replacement, and with it the calibrations entered for it."""
    with access.changing(RUN, BEFORE_FINAL) as round:
        artefact = replacement.artefact
        if replacement != artefact.replacements.last():
            raise ValidationError(_("Only the latest replacement can be taken back."))
        if not round.is_before_draft:
            check_printed_reason(round, reason)
        replacement.take_back(reason)
        before = {"Replacement": replacement.serial_numbers, "First day": replacement.first_day}
        record(access, Action.RETRACTED, artefact, before, {"Reason": reason})
        calibrations = artefact.calibrations.filter(specimen=replacement.specimen)
        for calibration in calibrations.filter(taken_back_at=None):
            set_aside(access, calibration, reason)
        queue_evaluation(round)
        news = _("%(artefact)s has not been replaced by %(serial)s after all.")
        news %= {"artefact": artefact, "serial": replacement.serial_numbers}
        told = [*reference_people(round), *(_still_to_measure(round) if round.is_under_way else [])]
        # Not the reason, which may say where it happened.
        notify(told, "taken_back", round=round, news=news, link=site_link("ilc:plan", round.id))
