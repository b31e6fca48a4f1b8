import re
from email.utils import getaddresses

from django import forms
from django.core.exceptions import ValidationError
from django.core.validators import validate_email
from django.utils.translation import gettext_lazy as _

from documents.fields import text_area
from ilc.models.enrolment import Role

MAX_ADDRESSES = 200


class ApplicationForm(forms.Form):
    message = forms.CharField(
        label=_("Message to the organiser"), required=False, max_length=2000, widget=text_area()
    )


class InviteLaboratoriesForm(forms.Form):
    emails = forms.CharField(
        label=_("E-mail addresses"),
        help_text=_("One for each laboratory, on separate lines. You can paste a column."),
        max_length=30_000,
        widget=text_area(),
    )

    def clean_emails(self) -> list[str]:
        addresses, errors = [], []
        for line in filter(str.strip, re.split(r"[\r\n;\t]+", self.cleaned_data["emails"])):
            for _name, address in getaddresses([line.strip().strip(",")]):
                try:
                    validate_email(address if len(address) <= 254 else "")
                    addresses.append(address.lower())
                except ValidationError:
                    errors.append(
                        _("“%(text)s” is not an e-mail address.") % {"text": line.strip()}
                    )
                    break
        if len(addresses) > MAX_ADDRESSES:
            errors.append(_("Invite at most %(limit)d at a time.") % {"limit": MAX_ADDRESSES})
        if errors:
            raise ValidationError(errors)
        return list(dict.fromkeys(addresses))


class InviteToTeamForm(forms.Form):
    email = forms.EmailField(label=_("E-mail"), max_length=254)
    role = forms.ChoiceField(
        label=_("Role"),
        choices=[
            (role.value, role.label) for role in (Role.REFERENCE, Role.EVALUATOR, Role.ADVISER)
        ],
    )


class EndRolesForm(forms.Form):
    end_roles = forms.BooleanField(label=_("End these roles too"), initial=True, required=False)


class RemovalForm(EndRolesForm):
    keep_invitations = forms.BooleanField(
        label=_("Keep these invitations open"),
        help_text=_(
            "Otherwise you have to invite them again. Keep them only if you know them all."
        ),
        required=False,
    )
