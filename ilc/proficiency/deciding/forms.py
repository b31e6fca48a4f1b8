from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _

from documents.fields import NumberField, above_zero, text_area
from ilc.proficiency.wording import method_names, sigma_rule_names


def _reason(required: bool) -> forms.CharField:
    return forms.CharField(
        label=_("Reason"),
        help_text=_("The report prints it, so leave out names and whatever else tells a code."),
        max_length=500,
        required=required,
        widget=text_area(2),
    )


class RuleForm(forms.Form):
    method = forms.ChoiceField(label=_("Assigned value"), choices=method_names)
    sigma_rule = forms.ChoiceField(label=_("How σ_pt is set"), choices=sigma_rule_names)
    sigma = NumberField(label=_("σ_pt"), required=False, validators=[above_zero])
    tolerance = NumberField(
        label=_("Limit of the difference, %"), required=False, validators=[above_zero]
    )
    widened = forms.BooleanField(
        label=_("Widen σ_pt by the spread between items"),
        help_text=_("To √(σ_pt² + s_s²), where the items failed their homogeneity study."),
        required=False,
    )
    reason = _reason(required=False)

    def __init__(self, *args: Any, unit: str, score: str, has_study: bool, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.fields["sigma"].help_text = _(
            "Only for a fixed value (in %(unit)s), or for a percentage of the assigned value."
        ) % {"unit": unit or _("the result’s own unit")}
        if score != "percent":
            del self.fields["tolerance"]
        if not has_study:
            del self.fields["widened"]


class LeaveOutForm(forms.Form):
    reason = _reason(required=True)
