"""Name the pilot laboratory, and take that back.

The provider's own laboratory can take part only as the pilot, since its staff see every result.
"""

from django.core.exceptions import ValidationError
from django.db.models import Prefetch
from django.utils.translation import gettext as _

from accounts.mail import notify
from accounts.models import Organisation
from ilc.circulation.replanning import follow_status
from ilc.circulation.visits import free_days_of_leaver
from ilc.enrolment.actions import Status, set_status
from ilc.enrolment.disclosure.consent import members_of, note_acceptance
from ilc.models.audit import Action
from ilc.models.certificates import CertificateEvent
from ilc.models.enrolment import Participation
from ilc.models.rounds import BEFORE_DRAFT, Round
from ilc.models.submissions import PendingSubmission, Submission
from ilc.rounds.access import RUN, Access, staff_of
from ilc.rounds.audit.trail import record
from ilc.rounds.revisions import queue_evaluation
from web.links import site_link


def with_pilot() -> Prefetch:
    """Fetch the pilots of many rounds at once, for `pilot_statement`."""
    pilots = Participation.objects.filter(is_pilot=True).select_related("laboratory")
    return Prefetch("participations", pilots, "pilots")


def pilot_of(round: Round) -> Participation | None:
    return round.participations.filter(is_pilot=True).select_related("laboratory").first()


def pilot_statement(round: Round, is_on_round: bool = False) -> str:
    """Announce the pilot, if any. Another than the provider is named only in a named round."""
    prefetched = getattr(round, "pilots", None)
    pilot = pilot_of(round) if prefetched is None else next(iter(prefetched), None)
    if not pilot:
        return ""
    if pilot.laboratory_id == round.provider_id:
        return _(
            "The provider’s own laboratory takes part as the pilot, and its staff see the other "
            "laboratories’ results as they come in. Its results count once, and the report says "
            "which of them were entered before it could see anyone else’s."
        )
    who = _("One of the participating laboratories is the pilot.")
    if is_on_round and pilot.is_named_in(round):
        who = _("%(name)s is the pilot.") % {"name": pilot}
    return f"{who} " + _("Like the others, it sees no other result before the first report.")


def _announce(round: Round, news: str) -> None:
    if round.published_at:
        taking_part = round.participations.filter(status=Status.ACCEPTED)
        for people, page in [
            (members_of(taking_part), "ilc:plan"),
            (members_of(round.participations.filter(status=Status.APPLIED)), "ilc:announcement"),
        ]:
            notify(people, "plan_changed", round, news=[news], link=site_link(page, round.id))


def _enrol_provider(access: Access) -> Participation:
    round = access.round
    if round.imported_from_id:
        raise ValidationError(_("No laboratory can join a past round."))
    participation = round.participations.get_or_create(laboratory=round.provider)[0]
    participation.is_pilot = True
    note_acceptance(access, participation)
    set_status(access, participation, Status.ACCEPTED)
    return participation


def appoint_pilot(access: Access, laboratory: Organisation) -> Participation:
    """Name the pilot: the provider, which then takes part, or a laboratory that already does."""
    with access.changing(RUN, BEFORE_DRAFT) as round:
        if present := pilot_of(round):
            if present.laboratory == laboratory:
                return present
            text = _("%(name)s is already the pilot. Take that back first.")
            raise ValidationError(text % {"name": present})
        if laboratory == round.provider:
            pilot = _enrol_provider(access)
        else:
            found = round.participations.filter(laboratory=laboratory, status=Status.ACCEPTED)
            if not (accepted := found.first()):
                refusal = _("The pilot must be your own laboratory, or one that takes part.")
                raise ValidationError({"laboratory": refusal})
            pilot, accepted.is_pilot = accepted, True
            pilot.save(update_fields=["is_pilot"])
            queue_evaluation(round)
        record(access, Action.PILOT_APPOINTED, pilot, after={"Pilot": pilot})
        _announce(round, pilot_statement(round, is_on_round=True))
    return pilot


def why_pilot_stays(round: Round, pilot: Participation) -> str:
    """Say what rests on the pilot, so that it cannot be taken back; empty if nothing does."""
    if not round.is_before_draft:
        return _("The pilot is fixed once a report is issued or the round is closed.")
    if pilot.laboratory_id != round.provider_id:
        if "pilot" in round.needs() and pilot.is_active and pilot.submissions.exists():
            return _("The reference values rest on the pilot’s results. Change the method first.")
        return ""
    has_reported = Submission.with_taken_back.filter(participation=pilot).exists()
    has_handled = pilot.stops.exclude(received_on=None).exists()
    if has_reported or has_handled or pilot.certificate_events.exists():
        return _(
            "Your laboratory has already measured or had the parcel, and can take part only as "
            "the pilot. To leave its results out, withdraw it."
        )
    return ""


def take_back_pilot(access: Access, reason: str) -> None:
    """Take back the choice. The provider's laboratory leaves the round; another one stays in it."""
    with access.changing(RUN) as round:
        if not (pilot := pilot_of(round)):
            raise ValidationError(_("This round has no pilot."))
        if refusal := why_pilot_stays(round, pilot):
            raise ValidationError(refusal)
        record(access, Action.RETRACTED, pilot, {"Pilot": pilot}, {"Reason": reason})
        _announce(round, _("The round no longer has a pilot laboratory."))
        if pilot.laboratory_id == round.provider_id:
            pilot.status = Status.WITHDRAWN
            pilot.save(update_fields=["status"])
            follow_status(access, pilot)
            free_days_of_leaver(access, pilot)
            if pilot.stops.filter(is_dropped=False).exists():
                raise ValidationError(_("First take your laboratory’s stops out of the schedule."))
            pilot.delete()
        else:
            pilot.is_pilot = False
            pilot.save(update_fields=["is_pilot"])
        queue_evaluation(round)


def pilot_sees_others(round: Round, participation: Participation) -> bool:
    """Tell whether this is the pilot, and another laboratory's results have come within its sight.

    It is asked under the round's lock as results are stored, so no clock has a part in the answer.
    """
    if not participation.is_pilot:
        return False
    if not round.is_before_draft:
        return True
    staff = staff_of(round)
    if set(staff).isdisjoint(participation.laboratory.members.all()):
        return False
    others = round.participations.exclude(id=participation.id)
    # What was taken back, or is held for a laboratory and not yet confirmed, has been seen too.
    return (
        Submission.with_taken_back.filter(participation__in=others).exists()
        or PendingSubmission.objects.filter(participation__in=others, user__in=staff).exists()
        or CertificateEvent.objects.filter(participation__in=others).exists()
    )
