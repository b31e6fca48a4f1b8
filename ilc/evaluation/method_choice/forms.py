from typing import Any, cast

from django import forms
from django.utils.translation import gettext_lazy as _

from documents.fields import NumberField, above_zero, text_area
from ilc.core.inputs import Rule
from ilc.core.wording import method_names, sigma_rule_names, subscripted
from ilc.evaluation.method_choice.wording import sigma_in_words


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
    is_right = forms.BooleanField(required=False)
    reason = _reason(required=False)

    def __init__(self, *args: Any, unit: str, score: str, has_study: bool, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.fields["sigma"].help_text = _(
            "Only for a fixed value (in %(unit)s), or for a percentage of the assigned value."
        ) % {"unit": unit or _("the result’s own unit")}
        self.units = {"fixed": unit, "relative": "%"}
        self.chosen = self["sigma_rule"].value()
        cast(NumberField, self.fields["sigma"]).unit = self.units.get(self.chosen, "")
        self.fields["is_right"].widget = forms.HiddenInput()
        if score != "percent":
            del self.fields["tolerance"]
        if not has_study:
            del self.fields["widened"]

    def clean(self) -> None:
        """Ask before a figure that was left standing changes its meaning."""
        is_right, was = self.cleaned_data.pop("is_right"), self.initial["sigma_rule"]
        sigma = self.cleaned_data.get("sigma")
        is_turned = {was, self.chosen} == set(self.units)
        if is_turned and sigma and sigma == self.initial["sigma"] and not is_right:
            before, after = (
                sigma_in_words(Rule(method="", sigma_rule=rule, sigma=sigma), self.units["fixed"])
                for rule in (was, self.chosen)
            )
            text = _(
                "σ_pt was %(before)s, and would be %(after)s. Give the new figure, or confirm."
            )
            self.add_error("sigma", subscripted(str(text)) % {"before": before, "after": after})
            self.fields["is_right"] = forms.BooleanField(
                label=_("It is to be %(after)s") % {"after": after}, required=False
            )


class LeaveOutForm(forms.Form):
    reason = _reason(required=True)
