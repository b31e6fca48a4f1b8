from django import forms

from documents.fields import DayField, text_area
from ilc.models.drift import Replacement
from ilc.references.replacements.actions import REPLACEMENT_FIELDS


class ReplacementForm(forms.ModelForm):
    class Meta:
        model = Replacement
        fields = REPLACEMENT_FIELDS
        field_classes = {"first_day": DayField}
        widgets = {"reason": text_area(2)}
