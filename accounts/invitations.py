"""What every kind of invitation shares: finding one by its link, and using it once."""

from collections.abc import Iterable
from typing import TypeVar

from allauth.account.models import EmailAddress
from django.core import signing
from django.core.exceptions import PermissionDenied, ValidationError
from django.db.models import QuerySet
from django.http import Http404
from django.shortcuts import get_object_or_404
from django.utils import timezone
from django.utils.translation import gettext as _

from accounts.mail import drop_mail
from accounts.models import FailedMail, Invitation, User
from web.sealing import digest

AnyInvitation = TypeVar("AnyInvitation", bound=Invitation)


def invitation_by_token(model: type[AnyInvitation], token: str) -> AnyInvitation:
    try:
        return get_object_or_404(model, id=model.signer().unsign(token), sha256=digest(token))
    except signing.BadSignature as error:
        raise Http404 from error


def require_invitee(user: User, invitation: Invitation) -> None:
    if user.email.lower() != invitation.email:
        raise PermissionDenied(_("This invitation was sent to another address."))


def claim_invitation(user: User, invitation: Invitation) -> None:
    require_invitee(user, invitation)
    claimed = (
        type(invitation)
        ._default_manager.filter(
            id=invitation.id, accepted_at=None, revoked_at=None, expires_at__gt=timezone.now()
        )
        .update(accepted_at=timezone.now())
    )
    if not claimed:
        raise ValidationError(_("This invitation has been used, withdrawn or has expired."))
    drop_mail(FailedMail.objects.filter(job=invitation.mail_id))


def revoke_invitation(invitation: Invitation) -> None:
    invitation.revoked_at = timezone.now()
    invitation.save(update_fields=["revoked_at"])
    drop_mail(FailedMail.objects.filter(job=invitation.mail_id))


def revoke_invitations(invitations: Iterable[Invitation]) -> None:
    for invitation in invitations:
        revoke_invitation(invitation)


def unanswered(invitations: QuerySet[AnyInvitation]) -> QuerySet[AnyInvitation]:
    """Those that are neither accepted nor withdrawn. They may have expired."""
    waiting = invitations.filter(accepted_at=None, revoked_at=None)
    return waiting.select_related("invited_by", "mail__failed_mail")


def addresses_of(user: User) -> set[str]:
    """Their address, and any that they have confirmed besides."""
    others = EmailAddress.objects.filter(user=user, verified=True).values_list("email", flat=True)
    return {address.lower() for address in [user.email, *others]}


def require_unanswered(invitation: Invitation) -> None:
    invitation.refresh_from_db()
    if invitation.accepted_at:
        raise ValidationError(_("This invitation has already been accepted."))
    if invitation.revoked_at:
        raise ValidationError(_("This invitation has already been withdrawn or replaced."))
