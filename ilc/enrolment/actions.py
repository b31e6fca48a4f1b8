"""Laboratories apply, are accepted or declined, withdraw or are excluded."""

from django.core.exceptions import PermissionDenied, ValidationError
from django.db import transaction
from django.utils.translation import gettext as _

from accounts.mail import notify
from accounts.models import Organisation, User
from accounts.organisations import managers_of
from ilc.circulation.replanning import follow_status
from ilc.circulation.visits import free_days_of_leaver
from ilc.enrolment.codes import draw_code
from ilc.enrolment.conflicts import check_may_participate
from ilc.enrolment.disclosure import consent
from ilc.enrolment.names import check_printed_reason
from ilc.models.audit import Action
from ilc.models.enrolment import Participation, Role
from ilc.models.rounds import BEFORE_DRAFT, BEFORE_FINAL, Round, Stage
from ilc.orders.actions import Details, place_order
from ilc.rounds.access import EVALUATE, RUN, Access, Right, access_in, lock
from ilc.rounds.audit.trail import record
from ilc.rounds.revisions import queue_evaluation
from ilc.rounds.size import check_room_for_a_laboratory
from web.links import site_link

Status = Participation.Status


def require_member(user: User, laboratory: Organisation) -> None:
    if not laboratory.members.filter(id=user.id).exists():
        raise PermissionDenied(_("You are not a member of this laboratory."))


@transaction.atomic
def apply_to_round(
    user: User,
    round: Round,
    laboratory: Organisation,
    message: str = "",
    disclosure: str | None = None,
    order: Details | None = None,
) -> Participation:
    """Apply, and thereby accept the disclosure, the fee and the terms.

    `disclosure` is the one that was shown, if known, and `order` is as `place_order` takes it.
    An applicant accepts a disclosure that has since been widened by applying again.
    """
    require_member(user, laboratory)
    lock(round)
    consent.check_as_shown(round, disclosure)
    earlier = round.participations.filter(laboratory=laboratory).first()
    if earlier and not earlier.code and earlier.awaits_consent and round.is_before_draft:
        access = access_in(round, user)
        consent.note_acceptance(access, earlier)
        place_order(access, earlier, order)
        return earlier
    if not round.takes_applications:
        raise ValidationError(_("This round no longer takes applications."))
    if earlier:
        raise ValidationError(_("%(name)s has already applied.") % {"name": laboratory})
    check_may_participate(round, laboratory)
    participation = round.participations.create(laboratory=laboratory, message=message)
    access = access_in(round, user)
    record(access, Action.APPLIED, laboratory, after={"Message": message})
    consent.note_acceptance(access, participation)
    place_order(access, participation, order)
    link = site_link("ilc:laboratories", round.id)
    notify(managers_of(round.provider), "applied", round, participation=participation, link=link)
    return participation


def tell_status(round: Round, participation: Participation) -> None:
    page = "ilc:round" if participation.code else "ilc:announcement"
    notify(
        participation.laboratory.members.all(),
        "accepted" if participation.is_active else "status",
        round,
        participation=participation,
        link=site_link(page, round.id),
    )


def set_status(
    access: Access, participation: Participation, status: Status, reason: str = "", code: str = ""
) -> None:
    """Change a status and tell the laboratory, within a change that has checked that it may."""
    before = {"Status": participation.get_status_display(), "Code": participation.code}
    if status == Status.ACCEPTED:
        check_may_participate(access.round, participation.laboratory, participation.is_pilot)
        consent.check_accepted(participation)
        if not participation.code:
            check_room_for_a_laboratory(access.round)
        participation.code = participation.code or code or draw_code(access.round)
    participation.status, participation.reason = status, reason
    participation.save()
    after = {"Status": status.label, "Code": participation.code, "Reason": reason}
    record(access, Action.STATUS_CHANGED, participation, before, after)
    if access.round.stage != Stage.PLANNED:  # an early pilot is told at publication
        tell_status(access.round, participation)
    follow_status(access, participation)
    free_days_of_leaver(access, participation)
    consent.follow_status(access, participation)
    queue_evaluation(access.round)


def _require_status(participation: Participation, *allowed: Status) -> None:
    participation.refresh_from_db()
    if participation.status not in allowed:
        raise ValidationError(
            _("This cannot be done: the status of %(name)s is “%(status)s”.")
            % {"name": participation, "status": participation.get_status_display()}
        )


def accept_laboratory(access: Access, participation: Participation, code: str = "") -> None:
    """Accept an applicant and draw its code. `code` is for rounds that were coded elsewhere."""
    with access.changing(RUN, BEFORE_DRAFT):
        _require_status(participation, Status.APPLIED, Status.DECLINED)
        set_status(access, participation, Status.ACCEPTED, code=code)


def decline_laboratory(access: Access, participation: Participation, reason: str) -> None:
    with access.changing(RUN):
        _require_status(participation, Status.APPLIED)
        set_status(access, participation, Status.DECLINED, reason)


WITHDRAW: Right = RUN | {Role.PARTICIPANT}


def withdraw_laboratory(access: Access, participation: Participation, reason: str) -> None:
    # Once the draft is out, a laboratory could otherwise withdraw a score that it dislikes.
    with access.changing(WITHDRAW, BEFORE_FINAL if access.runs else BEFORE_DRAFT) as round:
        access.require(WITHDRAW, participation.id)
        _require_status(participation, Status.ACCEPTED)
        if not access.runs and participation.knows_reference:
            refusal = _("You have had your preliminary report, so only the organiser can do this.")
            raise ValidationError(refusal)
        set_status(access, participation, Status.WITHDRAWN, reason)
        if not access.runs:
            link = site_link("ilc:laboratories", round.id)
            notify(
                managers_of(round.provider), "status", round, participation=participation, link=link
            )


def exclude_laboratory(access: Access, participation: Participation, reason: str) -> None:
    with access.changing(EVALUATE, BEFORE_FINAL) as round:
        _require_status(participation, Status.ACCEPTED)
        check_printed_reason(round, reason)
        set_status(access, participation, Status.EXCLUDED, reason)


def reinstate_laboratory(access: Access, participation: Participation, reason: str) -> None:
    with access.changing(EVALUATE, BEFORE_FINAL):
        _require_status(participation, Status.WITHDRAWN, Status.EXCLUDED)
        set_status(access, participation, Status.ACCEPTED, reason)
