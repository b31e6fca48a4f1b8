from django import forms
from django.utils.translation import gettext_lazy as _

from documents.fields import text_area
from ilc.models.rounds import Method


class MethodForm(forms.Form):
    method = forms.ChoiceField(label=_("Method"), choices=Method.choices, widget=forms.RadioSelect)
    reason = forms.CharField(
        label=_("Reason"),
        help_text=_("The report prints it beside the method that was announced."),
        max_length=2000,
        widget=text_area(2),
    )


class DeviationsForm(forms.Form):
    shows_deviations = forms.BooleanField(
        label=_("Show each code's deviation in the common report"), required=False
    )
