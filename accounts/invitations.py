"""What every kind of invitation shares: finding one by its link, and using it once."""

from typing import TypeVar

from django.core import signing
from django.core.exceptions import PermissionDenied, ValidationError
from django.http import Http404
from django.shortcuts import get_object_or_404
from django.utils import timezone
from django.utils.translation import gettext as _

from accounts.models import Invitation, User
from accounts.sealing import digest

AnyInvitation = TypeVar("AnyInvitation", bound=Invitation)


def invitation_by_token(model: type[AnyInvitation], token: str) -> AnyInvitation:
    try:
        return get_object_or_404(model, id=model.signer().unsign(token), sha256=digest(token))
    except signing.BadSignature as error:
        raise Http404 from error


def claim_invitation(user: User, invitation: Invitation) -> None:
    if user.email.lower() != invitation.email:
        raise PermissionDenied(_("This invitation was sent to another address."))
    claimed = (
        type(invitation)
        ._default_manager.filter(
            id=invitation.id, accepted_at=None, revoked_at=None, expires_at__gt=timezone.now()
        )
        .update(accepted_at=timezone.now())
    )
    if not claimed:
        raise ValidationError(_("This invitation has been used, withdrawn or has expired."))


def revoke_invitation(invitation: Invitation) -> None:
    invitation.revoked_at = timezone.now()
    invitation.save(update_fields=["revoked_at"])
