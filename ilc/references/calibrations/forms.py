from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _

from documents.fields import DayField, above_zero, text_area
from ilc.core.given import CalibratedValue
from ilc.core.plan import PlannedMeasurand
from ilc.references.calibrations.actions import Kind
from ilc.results.upload_forms import ResultsField
from ilc.rounds.grid import FigureField, PointGridForm
from ilc.rounds.prefill import FillForm


class CalibrationForm(PointGridForm):
    date = DayField(label=_("Date of calibration"))
    certificate = forms.CharField(label=_("Certificate number"), max_length=100)
    reason = forms.CharField(
        label=_("Why the earlier entry is replaced"),
        help_text=_("After a draft, the next report prints this."),
        required=False,
        max_length=2000,
        widget=text_area(2),
    )
    is_right = forms.BooleanField(
        label=_("This is right: the errors really are that large"), required=False
    )

    def offer_kinds(self, now: str) -> None:
        kinds = [(kind.value, kind.label) for kind in (Kind.INTERMEDIATE, Kind.CLOSING)]
        self.fields["kind"] = forms.ChoiceField(
            label=_("Kind"), choices=kinds, initial=now, required=False, widget=forms.RadioSelect
        )

    def columns(self, point: PlannedMeasurand) -> dict[str, forms.Field]:
        cmc = FigureField(point, "uncertainty", label=_("CMC"), validators=[above_zero])
        return {**super().columns(point), "cmc": cmc}

    def clean(self) -> dict[str, Any]:
        missing = _("Every point needs this.") if self.plan.reports_errors else _("This is needed.")
        self.values = [
            CalibratedValue(point=point.id, **row)
            for point in self.plan.measurands
            if (row := self.complete_row(point, str(missing)))
        ]
        return self.cleaned_data


class CalibrationFileForm(FillForm):
    file = ResultsField()
    keeps_typed = ("certificate",)
