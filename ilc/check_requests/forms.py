from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _

from documents.fields import text_area
from ilc.check_requests.actions import Answer, reported_by
from ilc.models.enrolment import Participation
from ilc.models.measurands import Measurand


class AskForm(forms.Form):
    measurands = forms.MultipleChoiceField(
        label=_("Ask about"),
        widget=forms.CheckboxSelectMultiple,
        error_messages={"required": _("Tick at least one.")},
    )

    def __init__(self, data: Any, participation: Participation) -> None:
        self.reported = {str(each.id): each for each in reported_by(participation)}
        super().__init__(data, initial={"measurands": list(self.reported)})
        names = participation.round.plan().names()
        self.fields["measurands"].choices = {id: names[id] for id in self.reported}  # type: ignore[attr-defined]

    def chosen(self) -> list[Measurand]:
        return [self.reported[id] for id in self.cleaned_data["measurands"]]


class AnswerForm(forms.Form):
    answer = forms.ChoiceField(
        label=_("Your answer"),
        choices=[
            (Answer.CONFIRMED.value, _("We confirm the results as they were reported")),
            (Answer.CORRECTED.value, _("We have submitted corrected results")),
        ],
        widget=forms.RadioSelect,
    )
    explanation = forms.CharField(
        label=_("What you checked, and what you found"), max_length=2000, widget=text_area()
    )
