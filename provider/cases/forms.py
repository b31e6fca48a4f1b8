from typing import Any
from uuid import UUID

from django import forms
from django.utils.translation import gettext_lazy as _

from documents.attachments import AttachmentsField
from documents.fields import DayField, text_area
from ilc.models.rounds import Round
from ilc.rounds.access import enrolled
from provider.cases.handlers import involved_in
from provider.models.cases import Case

OTHER_CHANNELS = {each.value: each.label for each in Case.Channel if each != Case.Channel.SITE}


def _text(label: Any, rows: int = 5, **more: Any) -> forms.CharField:
    return forms.CharField(label=label, max_length=10_000, widget=text_area(rows), **more)


class ComplaintForm(forms.Form):
    subject = forms.CharField(label=_("Subject"), max_length=200)
    text = _text(_("What went wrong, and what you ask for"), 8)
    files = AttachmentsField()  # type: ignore[assignment]


class AppealForm(ComplaintForm):
    subject = forms.CharField(label=_("Which scores you appeal against"), max_length=200)
    text = _text(_("Why they are wrong"), 8)


class RecordForm(ComplaintForm):
    kind = forms.ChoiceField(
        label=_("Kind"),
        choices=Case.Kind.choices,
        initial=Case.Kind.COMPLAINT,
        widget=forms.RadioSelect,
    )
    participation = forms.TypedChoiceField(
        label=_("Laboratory"),
        help_text=_("Its members can then follow the case, and get its notices."),
        coerce=UUID,
        empty_value=None,
        required=False,
    )
    complainant = forms.CharField(label=_("From whom"), max_length=200, required=False)
    email = forms.EmailField(
        label=_("Their e-mail"),
        help_text=_("The receipt, with what you write here, and the decision go to it."),
        max_length=254,
        required=False,
    )
    channel = forms.ChoiceField(label=_("It came"), choices=OTHER_CHANNELS.items())
    received_on = DayField(label=_("Received on"))
    text = _text(_("What they say"), 8)
    field_order = ["kind", "participation", "complainant", "email", "channel", "received_on"]

    def __init__(self, *args: Any, round: Round | None, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        if round:
            laboratories = enrolled().filter(round=round).select_related("laboratory")
            choices = {"": _("None of them"), **{str(each.id): each for each in laboratories}}
            self.fields["participation"].choices = choices  # type: ignore[attr-defined]
        else:
            del self.fields["participation"], self.fields["kind"]
            self.fields["complainant"].required = True


class NoteForm(forms.Form):
    text = _text(_("Add a note"), 3)
    files = AttachmentsField()  # type: ignore[assignment]
    is_internal = forms.BooleanField(
        label=_("Internal: only the provider’s managers and the handler read it"), required=False
    )


class HandlerForm(forms.Form):
    member = forms.ChoiceField(label=_("Handler"), required=False, widget=forms.RadioSelect)
    email = forms.EmailField(
        label=_("E-mail of someone from outside"),
        help_text=_("They get an invitation, and need no account beforehand."),
        max_length=254,
        required=False,
    )

    def __init__(self, data: Any, case: Case) -> None:
        super().__init__(data)
        involved = involved_in(case)
        members = case.provider.members.filter(is_active=True).order_by("name")
        self.barred = [(each, involved[each.id]) for each in members if each.id in involved]
        free = {m.email: m.name for m in members if m.id not in involved and m != case.handler}
        self.fields["member"].choices = {**free, "": _("Someone from outside")}  # type: ignore[attr-defined]
        if not free:
            del self.fields["member"]
            self.fields["email"].required = True

    def clean(self) -> dict[str, Any]:
        given = [self.cleaned_data.get(name) for name in ("member", "email")]
        if not self.errors and all(given) == any(given):
            self.add_error(None, _("Either choose a member, or give an outsider’s address."))
        return {"email": given[0] or given[1]}


class DeadlineForm(forms.Form):
    due = DayField(label=_("New deadline"))
    reason = forms.CharField(label=_("Reason"), max_length=2000, widget=text_area())


class DecisionForm(forms.Form):
    outcome = forms.ChoiceField(
        label=_("Decision"),
        choices=[(each.value, each.label) for each in Case.OUTCOMES],
        widget=forms.RadioSelect,
    )
    grounds = _text(_("Grounds"), 8, help_text=_("What you looked into, and what you found."))


class ActionForm(forms.Form):
    action = _text(_("What was done"))


class AmendForm(forms.Form):
    reason = forms.CharField(
        label=_("Reason to print"),
        help_text=_(
            "Every reader of the report gets it. An appeal is confidential, so give neither the "
            "laboratory’s name nor its code, even in a named round."
        ),
        max_length=2000,
        widget=text_area(),
    )
