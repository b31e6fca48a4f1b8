"""Changes to accounts, organisations and their members."""

from typing import Any
from uuid import UUID

from allauth.account.models import EmailAddress
from django.core.exceptions import PermissionDenied, ValidationError
from django.db import transaction
from django.db.models import QuerySet
from django.shortcuts import get_object_or_404
from django.utils import timezone
from django.utils.translation import gettext as _

from accounts.invitations import claim_invitation
from accounts.mail import notify
from accounts.models import MemberInvitation, Membership, Organisation, User


def managed_by(user: User) -> QuerySet[Organisation]:
    return Organisation.objects.filter(memberships__user=user, memberships__is_manager=True)


def managers_of(organisation: Organisation) -> QuerySet[User]:
    return User.objects.filter(memberships__organisation=organisation, memberships__is_manager=True)


def own_organisation(user: User, organisation_id: UUID | str, manage: bool = False) -> Organisation:
    organisation = get_object_or_404(user.organisations, id=organisation_id)
    if manage and not managed_by(user).filter(id=organisation.id).exists():
        raise PermissionDenied(_("Only a manager of the organisation can do this."))
    return organisation


@transaction.atomic
def create_account(email: str, name: str, password: str | None, **more: Any) -> User:
    """Create the account of someone who has followed a link meant for them alone."""
    if User.objects.filter(email__iexact=email).exists():
        raise ValidationError(_("There is already an account for this address. Sign in first."))
    user = User.objects.create_user(email, name, password, **more)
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
