from typing import Any
from uuid import UUID

from django import forms
from django.utils.translation import gettext_lazy as _

from documents.attachments import AttachmentsField
from documents.fields import text_area
from ilc.messages.actions import addressed_as_all
from ilc.models.messages import Message
from ilc.rounds.access import Access

ALL = "all"


class MessageForm(forms.Form):
    participation = forms.ChoiceField(label=_("To"))
    subject = forms.CharField(label=_("Subject"), max_length=200)
    text = forms.CharField(label=_("Message"), max_length=10_000, widget=text_area(8))
    files = AttachmentsField()  # type: ignore[assignment]

    def __init__(
        self, data: Any, files: Any, access: Access, answered: Message | None, to: str
    ) -> None:
        initial = {"participation": to}
        if answered:
            subject = answered.subject.removeprefix(_("Re: %(subject)s") % {"subject": ""})
            initial["subject"] = (_("Re: %(subject)s") % {"subject": subject})[:200]
        super().__init__(data, files, initial=initial)
        laboratories = access.participations().exclude(code="")
        choices: dict[str, Any] = {str(each.id): str(each) for each in laboratories}
        if access.is_staff:
            everyone = _("All laboratories (%(count)d)")
            count = addressed_as_all(access.round).count()
            choices = {"": _("Choose…"), ALL: everyone % {"count": count}, **choices}
        else:
            self.fields["participation"].label = _("From")
        self.fields["participation"].choices = choices  # type: ignore[attr-defined]
        if len(choices) == 1 or (answered and answered.participation_id):
            del self.fields["participation"]

    def clean_participation(self) -> UUID | None:
        chosen = self.cleaned_data["participation"]
        return None if chosen == ALL else UUID(chosen)
