from typing import Any

from django import forms
from django.contrib.auth import password_validation
from django.http import QueryDict
from django.utils.translation import gettext_lazy as _

from accounts.logo import MAX_LOGO_BYTES, prepared_logo
from accounts.menu import TOOLS
from accounts.models import Organisation, User
from accounts.organisations import register_organisation
from accounts.signup import NameForm
from documents.fields import UploadField, text_area


class NewAccountForm(NameForm):
    password = forms.CharField(
        label=_("Choose a password"),
        help_text=_("At least 10 characters."),
        strip=False,
        validators=[password_validation.validate_password],
        widget=forms.PasswordInput({"autocomplete": "new-password"}, render_value=True),
    )


class FirstAccountForm(NewAccountForm):
    email = forms.EmailField(label=_("Your e-mail"), max_length=254)
    field_order = ["name", "email", "password"]


class ProfileForm(forms.ModelForm):
    class Meta:
        model = User
        fields = ["name"]


class OrganisationForm(forms.ModelForm):
    class Meta:
        model = Organisation
        fields = ["name", "country", "accreditation_body", "address", "email", "phone", "website"]
        labels = {"name": _("Name of the organisation")}
        help_texts = {"email": _("Replies to the mail that the site sends for you go here.")}
        widgets = {"address": text_area()}


class LogoField(UploadField):
    def __init__(self, **kwargs: Any) -> None:
        super().__init__(limit=MAX_LOGO_BYTES, accept=".png,.jpg,.jpeg", **kwargs)

    def checked(self, data: bytes, name: str) -> bytes:
        return prepared_logo(data)


class LogoForm(forms.Form):
    file = LogoField(
        label=_("Picture"), help_text=_("A PNG or JPEG of up to 5 MB and 16 million pixels.")
    )


class AccreditationForm(forms.Form):
    number = forms.CharField(label=_("Accreditation number"), max_length=50, required=False)
    mark = LogoField(
        label=_("Accreditation mark"),
        required=False,
        help_text=_("A PNG or JPEG of up to 5 MB and 16 million pixels."),
    )
    drop_mark = forms.BooleanField(label=_("Remove the present mark"), required=False)

    def __init__(self, *args: Any, provider: Organisation) -> None:
        super().__init__(*args)
        self.initial["number"] = provider.accreditation_number
        if not provider.accreditation_mark_id:
            del self.fields["drop_mark"]


class LaboratoryChoiceForm(forms.ModelForm):
    """Choose one of the user's laboratories, or register one on the spot."""

    prefix = "laboratory"
    existing = forms.ModelChoiceField(
        Organisation.objects.none(), label=_("Laboratory"), empty_label=None
    )

    class Meta:
        model = Organisation
        fields = ["name", "country", "accreditation_body", "address"]
        labels = {"name": _("Name of the laboratory")}
        widgets = {"address": text_area()}
        help_texts = {"address": _("Where the artefact should be sent.")}

    def __init__(self, data: Any, user: User | None) -> None:
        super().__init__(data)
        if user and user.organisations.exists():
            self.fields = {"existing": self.fields["existing"]}
            self.fields["existing"].queryset = user.organisations.all()  # type: ignore[attr-defined]
        else:
            del self.fields["existing"]

    def offered(self, query: QueryDict) -> Organisation | None:
        """Give the laboratory that the page shows as chosen, and let a change refill `#order`."""
        field: Any = self.fields.get("existing")
        if not field:
            return None
        own = {str(each.id): each for each in field.queryset}
        if len(own) > 1:
            refill = {"hx-get": "", "hx-select": "#order", "hx-target": "#order"}
            field.widget.attrs |= refill | {"hx-swap": "outerHTML"}
        asked = (self.data or query).get(self.add_prefix("existing"), "")
        self.initial["existing"] = own.get(asked) or next(iter(own.values()))
        return self.initial["existing"]

    def laboratory_of(self, user: User) -> Organisation:
        return self.cleaned_data.get("existing") or register_organisation(user, **self.cleaned_data)


class MemberInvitationForm(forms.Form):
    prefix = "invitation"
    email = forms.EmailField(label=_("Colleague's e-mail"), max_length=254)
    as_manager = forms.BooleanField(
        label=_("As a manager"),
        required=False,
        help_text=_("Managers keep this page. A provider's managers organise all its rounds."),
    )


class TokenForm(forms.Form):
    name = forms.CharField(label=_("What it is for"), max_length=100)
    days = forms.IntegerField(label=_("Valid for, in days"), initial=90, min_value=1, max_value=730)


class ToolsForm(forms.Form):
    tools = forms.MultipleChoiceField(
        label=_("Tools in use"),
        help_text=_("The others are left out of your members’ menus. Nothing in them is deleted."),
        widget=forms.CheckboxSelectMultiple,
        required=False,
    )

    def __init__(self, data: Any, organisation: Organisation) -> None:
        offered = {k: t.title for k, t in TOOLS.items() if t.route or organisation.is_provider}
        used = [key for key in offered if key not in organisation.hidden_tools]
        super().__init__(data, initial={"tools": used})
        self.fields["tools"].choices = offered  # type: ignore[attr-defined]
        self.unoffered = TOOLS.keys() - offered.keys()

    def clean_tools(self) -> list[str]:
        return [*self.cleaned_data["tools"], *self.unoffered]
