from django import forms

from ilc.models.customs import CustomsDeclaration
from ilc.shipping.customs import FIELDS


class DeclarationForm(forms.ModelForm):
    class Meta:
        model = CustomsDeclaration
        fields = FIELDS
