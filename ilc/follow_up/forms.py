from decimal import Decimal
from typing import Any

from django import forms
from django.utils.translation import gettext as _

from documents.fields import NumberField, above_zero, text_area
from ilc.core.plan import Plan, PlannedMeasurand
from ilc.models.follow_up import NOTE_TEXTS, NoteVersion
from ilc.rounds.grid import PointGridForm
from ilc.rounds.pages import ReasonForm


class CmcForm(PointGridForm):
    def __init__(self, data: Any, plan: Plan, cmc: dict[str, Decimal], is_staff: bool) -> None:
        super().__init__(data, plan, initial={f"cmc_{point}": U for point, U in cmc.items()})
        del self.fields["coverage"]  # a CMC is at about 95 %, and none is stored
        if is_staff:
            self.fields |= ReasonForm().fields

    def columns(self, point: PlannedMeasurand) -> dict[str, forms.Field]:
        return {"cmc": NumberField(label=_("CMC"), unit=point.result_unit, validators=[above_zero])}

    def cmc(self) -> dict[str, Decimal]:
        typed = {each.id: self.cleaned_data[f"cmc_{each.id}"] for each in self.plan.measurands}
        return {point: U for point, U in typed.items() if U is not None}


class NoteForm(forms.Form):
    version = forms.IntegerField(widget=forms.HiddenInput)

    def __init__(self, data: Any, note: NoteVersion) -> None:
        super().__init__(data, initial=forms.model_to_dict(note))
        widgets: Any = dict.fromkeys(NOTE_TEXTS, text_area(4))
        self.fields |= forms.fields_for_model(
            NoteVersion, [*NOTE_TEXTS, "is_closed"], None, widgets
        )
        # Not every round is of calibrations, which the stored field's help speaks of.
        text = _("What you did about it, and about other work that it may have affected.")
        self.fields["action"].help_text = text
