from typing import Any, cast

from django import forms
from django.utils.translation import gettext_lazy as _
from msgspec.structs import asdict

from documents.fields import NumberField, above_zero, text_area
from ilc.core.inputs import Rule
from ilc.core.wording import capitalised, check_names, method_names, sigma_rule_names, subscripted
from ilc.evaluation.formatting import ShownMeasurand
from ilc.evaluation.method_choice.wording import sigma_in_words


def _reason(required: bool) -> forms.CharField:
    return forms.CharField(
        label=_("Reason"),
        help_text=_("The report prints it. Unless the round is named, it must not tell a code."),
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
    to_all = forms.BooleanField(required=False)
    is_right = forms.BooleanField(required=False)
    reason = _reason(required=False)

    def __init__(self, data: Any, shown: ShownMeasurand, has_others: bool) -> None:
        """The reason starts empty, since each change needs its own."""
        super().__init__(data, initial=asdict(shown.rule))
        unit, score, terms = shown.planned.result_unit, shown.evaluated.score, shown.terms
        self.fields["method"].label = capitalised(terms.reference)
        self.fields["to_all"].label = _("Use this method for every %(measurand)s") % terms._asdict()
        self.fields["sigma"].help_text = _(
            "Only for a fixed value (in %(unit)s), or for a percentage of the assigned value."
        ) % {"unit": unit or _("the result’s own unit")}
        self.units = {"fixed": unit, "relative": "%"}
        self.chosen = self["sigma_rule"].value()
        cast(NumberField, self.fields["sigma"]).unit = self.units.get(self.chosen, "")
        self.fields["is_right"].widget = forms.HiddenInput()
        if score != "percent":
            del self.fields["tolerance"]
        if not shown.evaluated.homogeneity:
            del self.fields["widened"]
        if not has_others:
            del self.fields["to_all"]
        rules = shown.rule, shown.case.inputs.announced or shown.rule
        if all(rule.sigma_rule == "none" for rule in rules):
            del self.fields["sigma_rule"], self.fields["sigma"]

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


class WithdrawalForm(forms.Form):
    reason = _reason(required=True)


class LeaveOutForm(WithdrawalForm):
    unscored = forms.BooleanField(
        label=_("Give it no score either"),
        help_text=_("Where the cause was not the laboratory’s, such as a faulty artefact."),
        required=False,
    )


class CheckForm(forms.Form):
    method = forms.ChoiceField(
        label=_("Consensus"),
        choices=lambda: {"": _("None"), **check_names()},
        required=False,
    )
