"""Take someone out of an organisation, its management or a round's team, with every way back in.

`accounts.organisations` ends what belongs to the organisation. This adds its rounds.
"""

from django.core.exceptions import ValidationError
from django.db import transaction
from django.db.models import Q, QuerySet
from django.utils.translation import gettext as _

from accounts import organisations
from accounts.invitations import addresses_of, unanswered
from accounts.models import Membership, Organisation, User
from ilc.enrolment.conflicts import check_may_be_staff
from ilc.enrolment.invitations import close_invitation, end_appointment, remove_appointment
from ilc.models.audit import Action
from ilc.models.enrolment import Appointment, Role, RoundInvitation
from ilc.models.rounds import BEFORE_FINAL, Round
from ilc.rounds.access import RUN, Access, access_in, lock
from ilc.rounds.audit.trail import record


def appointments_with(provider: Organisation, user: User) -> QuerySet[Appointment]:
    own = user.appointments.filter(round__provider=provider)
    return own.select_related("round").order_by("round__identifier", "role")


def _unfinished(provider: Organisation) -> QuerySet[Round]:
    return Round.objects.filter(provider=provider, stage__in=BEFORE_FINAL)


def coordinated_by(provider: Organisation, user: User) -> QuerySet[Round]:
    return _unfinished(provider).filter(coordinator=user)


def _invitations(provider: Organisation) -> QuerySet[RoundInvitation]:
    return unanswered(RoundInvitation.objects.filter(round__provider=provider))


def laboratories_invited_by(provider: Organisation, user: User) -> QuerySet[RoundInvitation]:
    sent = _invitations(provider).filter(invited_by=user, role=Role.PARTICIPANT)
    return sent.exclude(email__in=addresses_of(user))


def _locked(round: Round, actor: User) -> Access:
    lock(round)
    return access_in(round, actor)


def _withdraw(actor: User, invitations: QuerySet[RoundInvitation]) -> None:
    for invitation in invitations.select_related("round").order_by("round"):
        close_invitation(_locked(invitation.round, actor), invitation)


def _hand_over(actor: User, provider: Organisation, leaver: User) -> None:
    others = organisations.managers_of(provider).filter(is_active=True).exclude(id=leaver.id)
    if not (successor := others.filter(id=actor.id).first() or others.order_by("name").first()):
        return
    for round in coordinated_by(provider, leaver):
        access = _locked(round, actor)
        round.coordinator = successor
        round.save(update_fields=["coordinator"])
        record(
            access, Action.ROUND_CHANGED, round, {"Coordinator": leaver}, {"Coordinator": successor}
        )


@transaction.atomic
def remove_from_organisation(
    manager: User, membership: Membership, end_roles: bool = False, keep_invitations: bool = False
) -> None:
    """Remove a member, and withdraw the invitations to its rounds that they sent or were sent.

    `end_roles` also ends their appointments and hands over the rounds that they coordinate.
    `keep_invitations` spares those that they sent to participating laboratories.
    """
    provider = organisations.own_organisation(manager, membership.organisation_id, manage=True)
    leaver = membership.user
    theirs = _invitations(provider).filter(Q(invited_by=leaver) | Q(email__in=addresses_of(leaver)))
    if keep_invitations:
        theirs = theirs.exclude(id__in=laboratories_invited_by(provider, leaver))
    _withdraw(manager, theirs)
    if end_roles:
        for appointment in appointments_with(provider, leaver):
            remove_appointment(_locked(appointment.round, manager), appointment)
        _hand_over(manager, provider, leaver)
    organisations.remove_member(membership)


@transaction.atomic
def change_management(manager: User, membership: Membership, is_manager: bool) -> None:
    """Promote or demote a member. A provider's manager is an organiser of all its rounds."""
    provider = organisations.own_organisation(manager, membership.organisation_id, manage=True)
    if is_manager:
        for round in _unfinished(provider):
            try:
                check_may_be_staff(round, membership.user)
            except ValidationError as conflict:
                text = _("In “%(round)s”: %(conflict)s")
                raise ValidationError(
                    text % {"round": round, "conflict": conflict.message}
                ) from conflict
    else:
        sent = _invitations(provider).filter(invited_by=membership.user)
        _withdraw(manager, sent.exclude(id__in=laboratories_invited_by(provider, membership.user)))
    organisations.set_manager(manager, membership, is_manager)


@transaction.atomic
def remove_from_team(access: Access, appointment: Appointment, end_roles: bool = False) -> None:
    """End an appointment, and with `end_roles` the person's others in the provider's rounds."""
    access.require(RUN)
    provider, leaver = access.round.provider, appointment.user
    if end_roles:
        _withdraw(access.user, _invitations(provider).filter(email__in=addresses_of(leaver)))
        for other in appointments_with(provider, leaver).exclude(id=appointment.id):
            remove_appointment(_locked(other.round, access.user), other)
    end_appointment(access, appointment)
