"""allauth's forms for a new password, with an offer to revoke the account's API tokens."""

from typing import Any

from allauth.account import forms as allauth
from django import forms
from django.db import transaction
from django.utils.translation import gettext as _

from accounts.models import User
from accounts.tokens import revoke_tokens


class _RevokingTokens(forms.Form):
    user: User | None

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        if self.user and self.user.api_tokens.exists():
            self.fields["revoke_tokens"] = forms.BooleanField(
                label=_("Revoke all my API tokens too"),
                help_text=_(
                    "A token goes on working after a new password. Revoke them if someone else may "
                    "have known the old one. Scripts that use them will stop working."
                ),
                initial=True,
                required=False,
            )

    @transaction.atomic
    def save(self) -> None:
        super().save()  # type: ignore[misc]
        if self.user and self.cleaned_data.get("revoke_tokens"):
            revoke_tokens(self.user)


class ResetPasswordForm(_RevokingTokens, allauth.ResetPasswordKeyForm):
    def save(self) -> None:
        if self.user:
            self.user.has_unproven_address = False  # the link has reached them by mail
        super().save()


class ChangePasswordForm(_RevokingTokens, allauth.ChangePasswordForm):
    pass
