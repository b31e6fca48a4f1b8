"""Invite laboratories, evaluators and advisers to a round."""

from django.core.exceptions import ValidationError
from django.db import transaction
from django.utils.translation import gettext as _

from accounts.invitations import (
    addresses_of,
    claim_invitation,
    require_unanswered,
    revoke_invitation,
    revoke_invitations,
    unanswered,
)
from accounts.mail import drop_mail, failed_mail_to, mail_invitation, notify
from accounts.models import Organisation, User
from accounts.organisations import managers_of
from accounts.tokens import revoke_tokens
from ilc.enrolment.actions import Status, require_member, set_status
from ilc.enrolment.conflicts import check_may_be_staff, check_not_a_second
from ilc.enrolment.disclosure.consent import check_as_shown, note_acceptance
from ilc.enrolment.duplicates import lookalikes
from ilc.enrolment.reference_laboratory import set_reference_laboratory
from ilc.models.audit import Action
from ilc.models.enrolment import LABORATORY_ROLES, Appointment, Role, RoundInvitation
from ilc.models.rounds import BEFORE_FINAL, UNDER_WAY, Round, Stage
from ilc.orders.actions import Details, place_order
from ilc.rounds.access import RUN, Access, access_in, lock
from ilc.rounds.audit.trail import record
from web.links import site_link


def _check_stage(round: Round, role: str) -> None:
    if role == Role.PARTICIPANT:
        check_not_a_second(round)
    if role == Role.PARTICIPANT and round.stage == Stage.PLANNED:
        raise ValidationError(_("Publish the round before you invite participants."))
    if round.stage not in (UNDER_WAY if role == Role.PARTICIPANT else BEFORE_FINAL):
        raise ValidationError(_("It is too late to join this round."))


def invite(access: Access, email: str, role: str) -> RoundInvitation:
    """Invite someone. A second invitation to the same role replaces the first."""
    with access.changing(RUN, BEFORE_FINAL) as round:
        _check_stage(round, role)
        revoke_invitations(unanswered(round.invitations.filter(email=email.lower(), role=role)))
        invitation = round.invitations.create(
            email=email.lower(), role=role, invited_by=access.user
        )
        record(access, Action.INVITED, invitation, after={"Role": Role(role).label})
        mail_invitation(invitation, "round_invitation", round)
    return invitation


def resend_invitation(access: Access, invitation: RoundInvitation) -> RoundInvitation:
    """Replace it with one from this organiser, with a new link that lasts the full time."""
    with access.changing(RUN, BEFORE_FINAL):
        require_unanswered(invitation)
        return invite(access, invitation.email, invitation.role)


def close_invitation(access: Access, invitation: RoundInvitation) -> None:
    """Withdraw it, within a change that has checked that it may."""
    revoke_invitation(invitation)
    record(access, Action.INVITATION_REVOKED, invitation)


def withdraw_invitation(access: Access, invitation: RoundInvitation) -> None:
    with access.changing(RUN):
        invitation.refresh_from_db()
        if invitation.accepted_at:
            raise ValidationError(_("This invitation has already been accepted."))
        close_invitation(access, invitation)


def act_as_reference_laboratory(access: Access) -> None:
    """Make the provider its own round's reference laboratory."""
    with access.changing(RUN, BEFORE_FINAL) as round:
        set_reference_laboratory(access, round.provider)


@transaction.atomic
def accept_invitation(
    user: User,
    invitation: RoundInvitation,
    laboratory: Organisation | None = None,
    disclosure: str | None = None,
    order: Details | None = None,
) -> None:
    """A participant thereby accepts the disclosure, the fee and the terms, as an applicant does."""
    round = invitation.round
    lock(round)
    claim_invitation(user, invitation)
    _check_stage(round, invitation.role)
    if invitation.role == Role.PARTICIPANT:
        check_as_shown(round, disclosure)
    # Otherwise an organiser could invite their own second address on the way out.
    sender = managers_of(round.provider).filter(id=invitation.invited_by_id, is_active=True)
    if invitation.role != Role.PARTICIPANT and not sender.exists():
        raise ValidationError(
            _("Whoever invited you no longer organises this round. Ask for a new invitation.")
        )
    _take_up(access_in(round, user), invitation, laboratory, order)
    _tell_organisers(user, invitation, laboratory if invitation.role in LABORATORY_ROLES else None)


def _take_up(
    access: Access,
    invitation: RoundInvitation,
    laboratory: Organisation | None,
    order: Details | None,
) -> None:
    round, user = access.round, access.user
    if invitation.role not in LABORATORY_ROLES:
        if invitation.role == Role.EVALUATOR:
            check_may_be_staff(round, user)
        round.appointments.get_or_create(user=user, role=invitation.role)
        record(access, Action.APPOINTED, user, after={"Role": invitation.get_role_display()})
        return
    if laboratory is None:
        raise ValidationError({"laboratory": _("Say which laboratory accepts.")})
    require_member(user, laboratory)
    if invitation.role == Role.REFERENCE:
        set_reference_laboratory(access, laboratory)
        return
    # The organiser chose this laboratory by inviting it, so it needs no second acceptance.
    participation = round.participations.get_or_create(laboratory=laboratory)[0]
    if not participation.code:
        note_acceptance(access, participation)
        place_order(access, participation, order)
        set_status(access, participation, Status.ACCEPTED)


def _tell_organisers(
    user: User, invitation: RoundInvitation, laboratory: Organisation | None
) -> None:
    round = invitation.round
    own = round.participations.filter(laboratory=laboratory).first() if laboratory else None
    notify(
        managers_of(round.provider).exclude(id=user.id),
        "joined_round",
        round,
        user=user,
        invitation=invitation,
        laboratory=laboratory,
        lookalikes=[each for each in lookalikes(round) if own.id in each.names] if own else [],
        link=site_link("ilc:laboratories" if own else "ilc:team", round.id),
    )


def remove_appointment(access: Access, appointment: Appointment) -> None:
    """End it and close the ways back to it, within a change that has checked that it may."""
    user, round = appointment.user, access.round
    record(access, Action.APPOINTMENT_ENDED, appointment, {"Role": appointment.get_role_display()})
    appointment.delete()
    for invitation in unanswered(round.invitations.filter(email__in=addresses_of(user))):
        close_invitation(access, invitation)
    drop_mail(failed_mail_to(user).filter(round=round.id))


def end_appointment(access: Access, appointment: Appointment) -> None:
    """Take someone off the team. Their tokens end with their last role at this provider."""
    with access.changing(RUN) as round:
        user, provider = appointment.user, round.provider
        remove_appointment(access, appointment)
        stays = user.appointments.filter(round__provider=provider).exists()
        stays = stays or provider.members.filter(id=user.id).exists()
        notify(
            [user],
            "removed",
            round,
            role=appointment.get_role_display().lower(),
            had_tokens=not stays and revoke_tokens(user),
            link=site_link("accounts:tokens"),
        )
