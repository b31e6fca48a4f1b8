"""The Scoring page's form, which has only the fields that its own choices use."""

from typing import Any

from django import forms
from django.forms.models import model_to_dict
from django.urls import reverse
from django.utils.text import capfirst
from django.utils.translation import gettext_lazy as _

from documents.fields import text_area
from ilc.core.methods import METHODS
from ilc.core.wording import check_names
from ilc.models.measurands import Scoring
from ilc.models.rounds import Method, Round
from ilc.planning.rules import offered_methods
from ilc.planning.scoring import FOR_ERRORS, SCORING_FIELDS, uses_correlation
from ilc.planning.wording import nouns
from ilc.rounds.rules import NEED_SIGMA

# What stands for a field that the choices have no use for. The others keep their values.
_WHEN_UNUSED = {"check_method": "", "sigma_rule": "none", "drift": Method.MEAN}
_DECIDING = ("method", "check_method", "score", "with_sigma")
_TICKED = ("strict", "U_required", "with_sigma")


class ScoringForm(forms.ModelForm):
    drift = forms.ChoiceField(
        label=_("How drift is allowed for"),
        choices=Method.choices,
        help_text=_("Between the reference laboratory’s calibrations."),
    )
    strict = forms.BooleanField(
        label=_("Count |En| or |d/U(d)| = 1.00 as unsatisfactory"), required=False
    )
    with_sigma = forms.BooleanField(label=_("Also give z scores, with a σ_pt"), required=False)

    class Meta:
        model = Scoring
        fields = SCORING_FIELDS
        widgets = {
            "methods": text_area(),
            "required_fields": text_area(2),
            "optional_fields": text_area(2),
        }
        labels = {"methods": _("Measurement methods to choose from")}
        help_texts = {
            "U_required": _("Needed for the weighted methods, ζ, En and degrees of equivalence."),
        }

    def __init__(self, data: Any, round: Round, is_refit: bool = False) -> None:
        """With `is_refit`, show `data` again without judging it."""
        scoring = Scoring.objects.get(round=round)
        values = model_to_dict(scoring, SCORING_FIELDS)
        values |= {"drift": round.method, "strict": round.strict}
        values["with_sigma"] = scoring.sigma_rule != "none"
        if data is not None and not round.published_at:
            if not values["with_sigma"]:
                values["sigma_rule"] = "robust"  # for when the field appears
            values |= {name: data[name] for name in values if name in data}
            values |= {name: bool(data.get(name)) for name in _TICKED}
        is_bound = data is not None and not is_refit
        super().__init__(values if is_bound else None, instance=scoring, initial=values)
        self.fields["method"].label = capfirst(nouns(round)["reference"])
        self.fields["check_method"].choices = {"": _("None"), **check_names()}  # type: ignore[attr-defined]
        offered = offered_methods(round.has_schedule)
        # One that was chosen before the round's kind changed stays in sight, to be replaced.
        self.offered_methods = [
            m for m in METHODS.values() if m in offered or m.key == scoring.method
        ]
        self.fields["method"].choices = {m.key: m.name() for m in self.offered_methods}  # type: ignore[attr-defined]
        self.unused = self._unused(round, values)
        for name in self.unused:
            del self.fields[name]
        if values["score"] in NEED_SIGMA:  # kept, so that another score does not drop σ_pt
            self.fields["with_sigma"].widget = forms.HiddenInput({"id": "keeps_sigma"})
            self.initial["with_sigma"] = "on"
        for name, field in self.fields.items():
            field.disabled = bool(round.published_at)
            if name in _DECIDING:
                field.widget.attrs["hx-post"] = reverse("ilc:scoring", args=[round.id])

    @staticmethod
    def _unused(round: Round, values: dict[str, Any]) -> list[str]:
        measurands = round.measurands.values_list("method", "announced")
        own = {rule["method"] if rule else method for method, rule in measurands}
        keys = {*own, values["method"]} & METHODS.keys()
        needs = {need for key in keys for need in METHODS[key].needs}
        is_checkable = any(METHODS[key].is_independent for key in keys)
        is_used = {
            "drift": round.has_schedule and "reference laboratory" in needs,
            "check_method": is_checkable,
            "correlation": uses_correlation(round, keys),
            "median_scale": "median" in {*keys, is_checkable and values["check_method"]},
            "strict": values["score"] in ("En", "equivalence") or values["strict"],
            "sigma_rule": values["score"] in NEED_SIGMA or values["with_sigma"],
            **dict.fromkeys(FOR_ERRORS, not round.reports_errors),
        }
        return [name for name, used in is_used.items() if not used]

    def chosen(self) -> tuple[dict[str, Any], dict[str, Any]]:
        """Give the scoring's own fields, and those that the plan holds."""
        rules = self.cleaned_data | {n: x for n, x in _WHEN_UNUSED.items() if n in self.unused}
        plan = {"method": rules["drift"], "strict": rules.get("strict", False)}
        return {name: rules[name] for name in SCORING_FIELDS if name in rules}, plan
