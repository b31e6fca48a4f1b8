"""Changes to accounts, organisations and their members."""

from collections.abc import Iterable
from typing import Any
from uuid import UUID

from allauth.account.models import EmailAddress
from django.core.exceptions import PermissionDenied, ValidationError
from django.db import IntegrityError, transaction
from django.db.models import Q, QuerySet
from django.shortcuts import get_object_or_404
from django.utils.translation import gettext as _

from accounts.invitations import (
    addresses_of,
    claim_invitation,
    require_unanswered,
    revoke_invitations,
    unanswered,
)
from accounts.mail import drop_mail, failed_mail_to, mail_invitation, notify
from accounts.models import MemberInvitation, Membership, Organisation, User
from accounts.second_factor import SecondFactorNeeded, has_second_factor, is_shut_out, shutting_out
from accounts.tokens import revoke_tokens
from web.links import site_link


def managed_by(user: User) -> QuerySet[Organisation]:
    """The organisations that the user may manage just now."""
    own = Organisation.objects.filter(memberships__user=user, memberships__is_manager=True)
    return own.exclude(id__in=shutting_out(user))


def managers_of(organisation: Organisation) -> QuerySet[User]:
    return User.objects.filter(memberships__organisation=organisation, memberships__is_manager=True)


def own_organisation(user: User, organisation_id: UUID | str, manage: bool = False) -> Organisation:
    organisation = get_object_or_404(user.organisations, id=organisation_id)
    if manage and not manages(user, organisation):
        raise PermissionDenied(_("Only a manager of the organisation can do this."))
    return organisation


def manages(user: User, organisation: Organisation) -> bool:
    """A manager who lacks a second factor that is required is sent to set one up."""
    is_manager = managers_of(organisation).filter(id=user.id).exists()
    if is_manager and is_shut_out(user, organisation):
        raise SecondFactorNeeded(organisation)
    return is_manager


def staff_of_provider(provider: Organisation) -> QuerySet[User]:
    """Its managers, and the evaluators on its rounds."""
    evaluators = User.objects.filter(
        appointments__round__provider=provider, appointments__role="evaluator"
    )
    staff = User.objects.filter(Q(id__in=managers_of(provider)) | Q(id__in=evaluators))
    return staff.filter(is_active=True).order_by("name")


def members_and_staff(organisation: Organisation) -> QuerySet[User]:
    """Those of whom it can require a second factor."""
    everyone = Q(id__in=organisation.members.all()) | Q(id__in=staff_of_provider(organisation))
    return User.objects.filter(everyone, is_active=True).order_by("name")


def require_second_factor(
    manager: User, provider: Organisation, required: bool, of_members: bool = False
) -> None:
    """A provider can require it of its staff alone. A laboratory requires it of all members."""
    is_provider = own_organisation(manager, provider.id, manage=True).is_provider
    if not has_second_factor(manager):
        raise ValidationError(_("Set up two-factor sign-in for yourself first."))
    Organisation.objects.filter(id=provider.id).update(
        requires_second_factor=required,
        requires_second_factor_of_members=required and (of_members or not is_provider),
    )


@transaction.atomic
def create_account(email: str, name: str, password: str | None, **more: Any) -> User:
    """Create the account of someone who has followed a link meant for them alone."""
    taken = ValidationError(_("There is already an account for this address. Sign in first."))
    if User.objects.filter(email__iexact=email).exists():
        raise taken
    try:
        user = User.objects.create_user(email, name, password, **more)
    except IntegrityError as error:  # a second click got there first
        raise taken from error
    EmailAddress.objects.create(user=user, email=user.email, primary=True, verified=True)
    return user


@transaction.atomic
def register_organisation(user: User, **details: Any) -> Organisation:
    organisation = Organisation.objects.create(**details)
    Membership.objects.create(organisation=organisation, user=user, is_manager=True)
    return organisation


def require_site_administrator(user: User) -> None:
    if not user.is_site_administrator:
        raise PermissionDenied(_("Only a site administrator can do this."))


def make_provider(administrator: User, organisation: Organisation) -> None:
    require_site_administrator(administrator)
    Organisation.objects.filter(id=organisation.id).update(is_provider=True)


def _lock(organisation_id: UUID) -> Organisation:
    """Make other changes to its members wait until the transaction ends."""
    return Organisation.objects.select_for_update().get(id=organisation_id)


def _tell(people: Iterable[User], template: str, membership: Membership, **context: Any) -> None:
    organisation = membership.organisation
    link = site_link("accounts:organisation", organisation.id)
    notify(people, template, None, organisation, membership=membership, link=link, **context)


@transaction.atomic
def invite_member(
    manager: User, organisation: Organisation, email: str, as_manager: bool
) -> MemberInvitation:
    """Invite a colleague. A second invitation to the same address replaces the first."""
    _lock(organisation.id)
    own_organisation(manager, organisation.id, manage=True)  # they may just have been removed
    if organisation.members.filter(email__iexact=email).exists():
        raise ValidationError({"email": _("This person is a member already.")})
    revoke_invitations(unanswered(organisation.invitations.filter(email=email.lower())))
    invitation = MemberInvitation.objects.create(
        organisation=organisation, email=email.lower(), invited_by=manager, as_manager=as_manager
    )
    mail_invitation(invitation, "member_invitation", organisation=organisation)
    return invitation


@transaction.atomic
def resend_member_invitation(manager: User, invitation: MemberInvitation) -> MemberInvitation:
    """Replace it with one from this manager, with a new link that lasts the full time."""
    organisation = _lock(invitation.organisation_id)
    require_unanswered(invitation)
    return invite_member(manager, organisation, invitation.email, invitation.as_manager)


@transaction.atomic
def join_organisation(user: User, invitation: MemberInvitation) -> None:
    organisation = _lock(invitation.organisation_id)
    claim_invitation(user, invitation)
    revoke_invitations(unanswered(organisation.invitations.filter(email__in=addresses_of(user))))
    managers = list(managers_of(organisation))
    membership, is_new = Membership.objects.get_or_create(
        organisation=organisation, user=user, defaults={"is_manager": invitation.as_manager}
    )
    if is_new:
        _tell(managers, "member_joined", membership, invitation=invitation)


def _end_management(membership: Membership) -> None:
    """Refuse to leave no manager, and withdraw the invitations to or from this member."""
    organisation, user = _lock(membership.organisation_id), membership.user
    managers = managers_of(organisation)
    if user in managers and not managers.filter(is_active=True).exclude(id=user.id).exists():
        raise ValidationError(
            _("An organisation needs a manager. Promote or invite another one first.")
        )
    # Otherwise someone could invite their own second address on the way out.
    theirs = Q(invited_by=user) | Q(email__in=addresses_of(user))
    revoke_invitations(unanswered(organisation.invitations.filter(theirs)))


@transaction.atomic
def set_manager(manager: User, membership: Membership, is_manager: bool) -> None:
    """Promote or demote a member. `ilc.enrolment.removal` also sees to a provider's rounds."""
    organisation = _lock(membership.organisation_id)
    own_organisation(manager, organisation.id, manage=True)
    if not is_manager:
        _end_management(membership)
    unchanged = Membership.objects.filter(id=membership.id, is_manager=not is_manager)
    if unchanged.update(is_manager=is_manager):
        membership.is_manager = is_manager
        told = {membership.user, *managers_of(organisation)} - {manager}
        _tell(told, "management_changed", membership, manager=manager)


@transaction.atomic
def remove_member(membership: Membership) -> None:
    """Remove a member, with their invitations, their tokens and the mail that waits for them.

    `ilc.enrolment.removal` also sees to a provider's rounds.
    """
    organisation, user = membership.organisation, membership.user
    _end_management(membership)
    membership.delete()
    drop_mail(failed_mail_to(user))
    told = {"had_tokens": revoke_tokens(user), "link": site_link("accounts:tokens")}
    notify([user], "removed", None, organisation, **told)
