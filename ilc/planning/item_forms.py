from typing import Any

from django import forms
from django.core.exceptions import ValidationError
from django.utils.translation import gettext_lazy as _

from documents.fields import NumberField, above_zero, text_area
from documents.values import quoted
from ilc.core import wording
from ilc.core.plan import MAX_POINTS
from ilc.models.measurands import Scoring
from ilc.models.rounds import Round
from ilc.planning.forms import ArtefactForm, RowForm
from ilc.planning.measurand_table import headings, key_of, rule_words
from ilc.planning.scoring import SCORING_FIELDS


class ScoringForm(forms.ModelForm):
    strict = forms.BooleanField(
        label=_("Count |En| or |d/U(d)| = 1.00 as unsatisfactory"), required=False
    )

    class Meta:
        model = Scoring
        fields = SCORING_FIELDS
        widgets = {"methods": text_area()}
        labels = {"methods": _("Measurement methods to choose from")}
        help_texts = {
            "median_scale": _("Only used with the median."),
            "U_required": _("Needed for the weighted methods, ζ, En and degrees of equivalence."),
        }

    def __init__(self, data: Any, round: Round) -> None:
        scoring = Scoring.objects.get(round=round)
        super().__init__(data, instance=scoring, initial={"strict": round.strict})
        for field in self.fields.values():
            field.disabled = bool(round.published_at)


class ItemForm(ArtefactForm):
    def __init__(self, *args: Any, round: Round, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        name, description = self.fields["name"], self.fields["description"]
        name.help_text = _("Such as 1 kg standard.")
        if round.is_simultaneous:
            name.help_text = _("Such as Sample A.")
            description.help_text = _("Material, amount and packing. It is public: give no values.")
            self.fields = {"name": name, "description": description}


class _Words(forms.CharField):
    """A choice that is typed, so that it can be pasted with the rest of its row."""

    def __init__(self, words: dict[str, str], suggestions: str) -> None:
        attrs = {"list": suggestions, "autocomplete": "off"}
        super().__init__(required=False, widget=forms.TextInput(attrs))
        self.words = words

    def prepare_value(self, value: Any) -> Any:
        return self.words.get(value, value)

    def clean(self, value: Any) -> str:
        text = super().clean(value)
        if not (key := key_of(text, self.words)) and text:
            refusal = _("%(text)s is not one of: %(choices)s.")
            choices = ", ".join(self.words.values())
            raise ValidationError(refusal % {"text": quoted(text), "choices": choices})
        return key


class MeasurandForm(RowForm):
    name = forms.CharField(max_length=100)
    unit = forms.CharField(max_length=30, required=False)
    sigma = NumberField(required=False, validators=[above_zero])
    tolerance = NumberField(unit="%", required=False, validators=[above_zero])

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.fields["method"] = _Words(wording.method_names(), "methods")
        self.fields["sigma_rule"] = _Words(rule_words(), "sigma-rules")
        for name, heading in headings().items():
            self.fields[name].label = wording.subscripted(heading)
        self.name_cells()


def measurand_formset(data: Any, initial: list[dict[str, Any]]) -> forms.BaseFormSet:
    most, extra = MAX_POINTS + 50, max(1, 4 - len(initial))
    formset = forms.formset_factory(MeasurandForm, extra=extra, max_num=most, absolute_max=most)
    return formset(data, initial=initial, prefix="measurands")
