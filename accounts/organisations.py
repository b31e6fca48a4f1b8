"""Changes to accounts, organisations and their members."""

from typing import Any
from uuid import UUID

from allauth.account.models import EmailAddress
from django.core.exceptions import PermissionDenied, ValidationError
from django.db import IntegrityError, transaction
from django.db.models import Q, QuerySet
from django.shortcuts import get_object_or_404
from django.utils import timezone
from django.utils.translation import gettext as _

from accounts.invitations import claim_invitation
from accounts.mail import notify
from accounts.models import MemberInvitation, Membership, Organisation, User
from accounts.second_factor import SecondFactorNeeded, has_second_factor, is_shut_out, shutting_out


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


def require_second_factor(manager: User, provider: Organisation, required: bool) -> None:
    if not own_organisation(manager, provider.id, manage=True).is_provider:
        raise ValidationError(_("Only a provider can require two-factor sign-in."))
    if not has_second_factor(manager):
        raise ValidationError(_("Set up two-factor sign-in for yourself first."))
    Organisation.objects.filter(id=provider.id).update(requires_second_factor=required)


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


@transaction.atomic
def invite_member(
    manager: User, organisation: Organisation, email: str, as_manager: bool
) -> MemberInvitation:
    if organisation.members.filter(email__iexact=email).exists():
        raise ValidationError({"email": _("This person is a member already.")})
    invitation = MemberInvitation.objects.create(
        organisation=organisation, email=email.lower(), invited_by=manager, as_manager=as_manager
    )
    notify([invitation.email], "member_invitation", invitation=invitation)
    return invitation


@transaction.atomic
def join_organisation(user: User, invitation: MemberInvitation) -> None:
    claim_invitation(user, invitation)
    Membership.objects.get_or_create(
        organisation=invitation.organisation,
        user=user,
        defaults={"is_manager": invitation.as_manager},
    )


@transaction.atomic
def remove_member(membership: Membership) -> None:
    organisation = Organisation.objects.select_for_update().get(id=membership.organisation_id)
    if not managers_of(organisation).exclude(id=membership.user_id).exists():
        raise ValidationError(_("An organisation needs a manager. Invite another one first."))
    # Otherwise someone could invite their own second address on the way out.
    organisation.invitations.filter(invited_by=membership.user, accepted_at=None).update(
        revoked_at=timezone.now()
    )
    membership.delete()
