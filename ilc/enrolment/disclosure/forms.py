from typing import Any

from django import forms
from django.utils.text import format_lazy
from django.utils.translation import gettext_lazy as _

from documents.fields import text_area
from ilc.enrolment.disclosure.wording import AUTOMATIC, KEYS, key_of
from ilc.models.rounds import Disclosure, Round


def disclosure_field(**more: Any) -> forms.ChoiceField:
    meanings = {
        Disclosure.NAMED: _("names, dates and full results, as is usual in a key comparison"),
        Disclosure.CODED: _("full results under confidential codes"),
        Disclosure.SCORES_ONLY: _("each code’s score and verdict"),
    }
    choices = [(k.value, format_lazy("{}: {}", k.label, text)) for k, text in meanings.items()]
    usual = _("Coded, but scores only if the reference depends on the date")
    return forms.ChoiceField(
        label=_("What do the reports show of each laboratory?"),
        choices=[*choices[:2], (AUTOMATIC, usual), choices[2]],
        widget=forms.RadioSelect,
        **more,
    )


class DisclosureForm(forms.Form):
    disclosure = disclosure_field()
    message = forms.CharField(
        label=_("Message to the laboratories"),
        help_text=_("It goes with a proposal to show more."),
        required=False,
        max_length=2000,
        widget=text_area(2),
    )

    def __init__(self, data: Any, round: Round, needs_agreement: bool) -> None:
        super().__init__(data, initial={"disclosure": key_of(round.disclosure)})
        if not needs_agreement:
            del self.fields["message"]


class AgreementForm(forms.Form):
    reason = forms.CharField(
        label=_("How and when they agreed"),
        help_text=_("The audit trail keeps it."),
        max_length=2000,
        widget=text_area(2),
    )


def shown_disclosure(data: Any) -> str | None:
    """Read the disclosure that a page showed, from its hidden field."""
    return shown if (shown := data.get("disclosure")) in KEYS else None
