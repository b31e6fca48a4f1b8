"""Set the reference laboratory, and take that back."""

from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _

from accounts.mail import notify
from accounts.models import Organisation
from accounts.organisations import managers_of
from ilc.circulation.replanning import follow_reference_laboratory
from ilc.enrolment.conflicts import check_may_see_reference
from ilc.models.audit import Action
from ilc.models.calibrations import current_calibrations
from ilc.models.proficiency import GivenValue
from ilc.models.rounds import BEFORE_FINAL, Round
from ilc.rounds.access import RUN, Access
from ilc.rounds.audit.trail import record
from web.links import site_link


def _check_nothing_entered(round: Round, by: Organisation | None = None) -> None:
    """A report would print one laboratory's values under the other's name."""
    whose = {"entered_by__organisations": by} if by else {}
    given = GivenValue.objects.filter(measurand__artefact__round=round, superseded=False)
    if current_calibrations(round).filter(**whose).exists():
        raise ValidationError(
            _(
                "This round's reference laboratory has already calibrated. Its calibrations must "
                "be taken back first."
            )
        )
    if given.filter(kind__in=["opening", "closing"], **whose).exists():
        raise ValidationError(
            _(
                "This round's reference laboratory has already given values. They must be "
                "withdrawn first."
            )
        )


def _hand_over(access: Access, to: Organisation | None, former: Organisation | None) -> None:
    round = access.round
    leaving = round.reference_laboratory
    round.reference_laboratory, round.former_reference_laboratory = to, former
    round.save(update_fields=["reference_laboratory", "former_reference_laboratory"])
    if leaving:
        organisers = set(managers_of(round.provider))
        # Its members have no way into the round now, so they get no link.
        members = set(leaving.members.all()) - organisers
        for people, link in [(members, ""), (organisers, site_link("ilc:team", round.id))]:
            notify(people, "reference_changed", round, leaving=leaving, successor=to, link=link)
    follow_reference_laboratory(access)


def set_reference_laboratory(access: Access, laboratory: Organisation) -> None:
    """Give a laboratory the role, within a change that has checked that it may."""
    round = access.round
    if (leaving := round.reference_laboratory) == laboratory:
        return
    if leaving:
        _check_nothing_entered(round)
    check_may_see_reference(round, set(laboratory.members.all()))
    before, after = {"Reference laboratory": leaving}, {"Reference laboratory": laboratory}
    record(access, Action.REFERENCE_CHOSEN, laboratory, before, after)
    _hand_over(access, laboratory, former=leaving)


def restorable(round: Round) -> Organisation | None:
    """The laboratory that was replaced, unless its people have since become participants."""
    if former := round.former_reference_laboratory:
        try:
            check_may_see_reference(round, set(former.members.all()))
        except ValidationError:
            return None
    return former


def take_back_reference_laboratory(access: Access, reason: str, meant: object = None) -> None:
    """End the reference laboratory's role. The one that it replaced, if any, has it again.

    `meant` is the id of the laboratory that the organiser had in mind, if known.
    """
    with access.changing(RUN, BEFORE_FINAL) as round:
        if not (leaving := round.reference_laboratory):
            raise ValidationError(_("This round has no reference laboratory."))
        if meant and str(meant) != str(leaving.id):
            raise ValidationError(_("The reference laboratory has changed meanwhile. Look again."))
        _check_nothing_entered(round, by=leaving)
        restored = restorable(round)
        after = {"Reference laboratory": restored, "Reason": reason}
        record(access, Action.RETRACTED, leaving, {"Reference laboratory": leaving}, after)
        _hand_over(access, restored, former=None)
        if restored:
            news = _("%(name)s is the reference laboratory again.") % {"name": restored}
            link = site_link("ilc:round", round.id)
            notify(restored.members.all(), "taken_back", round=round, news=news, link=link)
