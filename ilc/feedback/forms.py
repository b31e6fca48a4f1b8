from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _

from documents.fields import text_area
from ilc.models.messages import QUESTIONS, Feedback

_SCALE = {
    5: _("5, fully agree"),
    4: _("4, mostly agree"),
    3: _("3, neither"),
    2: _("2, mostly disagree"),
    1: _("1, fully disagree"),
    "": _("No answer"),
}


class FeedbackForm(forms.Form):
    comment = forms.CharField(
        label=_("What should we do better, or offer next?"),
        required=False,
        max_length=2000,
        widget=text_area(),
    )

    def __init__(self, data: Any, given: Feedback | None) -> None:
        super().__init__(data, initial=forms.model_to_dict(given) if given else {})
        for key, question in QUESTIONS.items():
            self.fields[key] = forms.TypedChoiceField(
                label=question,
                choices=_SCALE.items(),
                coerce=int,
                empty_value=None,
                required=False,
                widget=forms.RadioSelect,
            )
        self.order_fields([*QUESTIONS, "comment"])
