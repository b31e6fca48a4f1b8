from collections.abc import Sequence
from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _

from documents.fields import DayField, NumberField, not_negative, text_area
from ilc.certificates.forms import CertificateField
from ilc.circulation.photos import PhotoField
from ilc.core.given import CalibratedValue
from ilc.core.plan import MAX_POINTS
from ilc.planning.columns import Row, condition_headings, spread
from ilc.planning.item_forms import MeasurandForm, MeasurandGrid
from ilc.references.calibrations.forms import CalibrationForm
from ilc.rounds.grid import PointGridForm
from provider.models.stock import StockArtefact
from provider.stock.artefacts import DETAILS, point_fields


class ArtefactForm(forms.ModelForm):
    class Meta:
        model = StockArtefact
        fields = DETAILS
        widgets = {"description": text_area(2)}
        field_classes = {"next_due": DayField}


class PointForm(MeasurandForm):
    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.add_cell(
            "drift_limit",
            NumberField(
                label=_("Drift limit in a year"), required=False, validators=[not_negative]
            ),
        )


def point_grid(
    data: Any, artefact: StockArtefact, initial: list[Row], conditions: Sequence[str]
) -> MeasurandGrid:
    columns, most = point_fields(artefact), MAX_POINTS + 50
    place = columns.index("conditions")
    columns[place : place + 1] = condition_headings(conditions)
    grid: Any = forms.formset_factory(
        PointForm, MeasurandGrid, max(1, 5 - len(initial)), max_num=most, absolute_max=most
    )
    each = {"columns": columns, "conditions": conditions}
    return grid(data, initial=[*map(spread, initial)], prefix="measurands", form_kwargs=each)


class StockCalibrationForm(PointGridForm):
    date = DayField(label=_("Date of calibration"))
    laboratory = forms.CharField(label=_("Calibrated by"), max_length=200)
    certificate = CalibrationForm.base_fields["certificate"]
    next_due = DayField(
        label=_("Next calibration due"),
        required=False,
        help_text=_("For an older calibration, leave this as it is."),
    )
    scan = CertificateField(
        label=_("Certificate"), required=False, help_text=_("Optional: a PDF, or a DCC as XML.")
    )
    reason = CalibrationForm.base_fields["reason"]
    is_right = CalibrationForm.base_fields["is_right"]

    def clean(self) -> dict[str, Any]:
        """A point whose row is empty was not calibrated."""
        self.values = [
            CalibratedValue(point=point.id, **row)
            for point in self.plan.measurands
            if self.is_filled(point, ["value", "U"])
            and (row := self.complete_row(point, str(_("This is needed."))))
        ]
        return self.cleaned_data


class CertificateForm(forms.Form):
    file = CertificateField(label=_("Certificate"), help_text=_("A PDF, or a DCC as XML."))


class PhotoForm(forms.Form):
    photo = PhotoField(label=_("Photo"), help_text=_("A JPEG or PNG of up to 20 MB."))
    caption = forms.CharField(label=_("Caption"), max_length=200, required=False)


class AssessmentForm(forms.Form):
    assessment = forms.CharField(
        label=_("Why the report stands"),
        help_text=_("It goes into the audit trail. Empty it to open the matter again."),
        max_length=2000,
        required=False,
        widget=text_area(),
    )


class ReturnForm(forms.Form):
    returned_on = DayField(
        label=_("Back on"), required=False, help_text=_("Empty it to take a mistaken date back.")
    )


class UpdateForm(forms.Form):
    reason = forms.CharField(
        label=_("Reason"),
        help_text=_("Optional. The next report prints it beside the changes."),
        max_length=2000,
        required=False,
        widget=text_area(2),
    )
