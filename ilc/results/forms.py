from typing import Any, NamedTuple

from django import forms
from django.core.exceptions import ValidationError
from django.utils.text import format_lazy
from django.utils.translation import gettext_lazy as _

from documents.fields import (
    TABLE_FILES,
    DayField,
    NumberField,
    PasteField,
    TableField,
    UploadField,
    not_future,
    text_area,
)
from documents.tables import MAX_FILE_BYTES
from ilc.core.plan import PlannedPoint
from ilc.models.submissions import DETAILS
from ilc.results.actions import MAX_DETAIL
from ilc.results.entry import Entry, ReportedResult, as_reported
from ilc.results.intake import Content, open_results
from ilc.rounds.grid import PointGridForm


def _text(label: Any, help_text: Any = "", **more: Any) -> forms.CharField:
    return forms.CharField(
        label=label, help_text=help_text, required=False, max_length=MAX_DETAIL, **more
    )


class EntryForm(PointGridForm):
    laboratory = _text(_("Laboratory"))
    contact_name = _text(_("Contact person"))
    contact_email = _text(_("Contact e-mail"))
    calibration_date = DayField(label=_("Date of calibration"), validators=[not_future])
    reporting_date = DayField(label=_("Date of reporting"), required=False, validators=[not_future])
    reported_as = forms.ChoiceField(
        label=_("Which do you report?"),
        widget=forms.RadioSelect,
        error_messages={"required": _("Choose one: the wrong sign would give a wrong score.")},
        choices=[
            ("error", _("Errors: the indication minus the true value")),
            ("correction", _("Corrections: the true value minus the indication")),
        ],
    )
    is_cmc = forms.BooleanField(label=_("The stated uncertainties are our CMC"), required=False)
    reference_equipment = _text(_("Reference equipment"))
    working_standard_uncertainty = _text(_("Working standard's uncertainty"))
    traceability = _text(_("Traceability"), _("Who calibrated your standard."))
    room_temperature = _text(_("Room temperature, °C"))
    room_humidity = _text(_("Room humidity, %RH"))
    comments = _text(_("Comments"), widget=text_area())

    def columns(self, point: PlannedPoint) -> dict[str, forms.Field]:
        shared = super().columns(point)
        shared["value"].label = _("Error or correction")
        return {
            "sensor": _text(_("Sensor")),
            "mean": NumberField(label=_("Measured mean"), unit=point.unit),
            **shared,
        }

    def clean(self) -> dict[str, Any]:
        missing = str(_("This is missing. To leave the point out, empty its whole row."))
        filled = [p for p in self.plan.points if self.is_filled(p, ["mean", "value", "U"])]
        if not filled:
            raise ValidationError(_("Give the error and its U for at least one point."))
        self.rows = {
            point.id: row for point in filled if (row := self.complete_row(point, missing))
        }
        return self.cleaned_data

    def entry(self) -> Entry:
        results = []
        for point, row in self.rows.items():
            row = row | {"value": as_reported(row["value"], self.cleaned_data["reported_as"])}
            results.append(ReportedResult(point=point, **row))
        return Entry(results=results, **{name: self.cleaned_data[name] for name in DETAILS})

    @classmethod
    def initial_from(cls, entry: Entry) -> dict[str, Any]:
        """Show an entry as the laboratory stated it, corrections as corrections."""
        initial = {name: getattr(entry, name) for name in DETAILS} | cls.initial_cells(
            entry.results
        )
        return initial | {
            f"value_{r.point}": as_reported(r.value, entry.reported_as) for r in entry.results
        }


class UploadedResults(NamedTuple):
    data: bytes
    name: str
    content: Content


class ResultsField(UploadField):
    def __init__(self, **kwargs: Any) -> None:
        formats = _(
            "An xlsx, xls, ods or CSV file, or a Digital Calibration Certificate (XML), "
            "of up to {limit} MB."
        )
        kwargs.setdefault("help_text", format_lazy(formats, limit=MAX_FILE_BYTES // 10**6))
        super().__init__(limit=MAX_FILE_BYTES, accept=f"{TABLE_FILES},.xml", **kwargs)

    def checked(self, data: bytes, name: str) -> UploadedResults:
        return UploadedResults(data, name, open_results(data, name))


class UploadForm(forms.Form):
    file = ResultsField(label=_("Filled-in form"), required=False)
    pasted = PasteField()

    def __init__(self, *args: Any, takes_certificates: bool = True, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        if not takes_certificates:
            self.fields["file"].help_text = TableField().help_text

    def clean(self) -> None:
        if not self.errors and not any(self.cleaned_data.values()):
            self.add_error("file", _("Choose a file, or paste the table."))


class ConfirmForm(forms.Form):
    seen = forms.CharField(widget=forms.HiddenInput)
    calibration_date = DayField(
        label=_("Date of calibration"), help_text=_("It has not been given yet.")
    )
    reason = forms.CharField(
        label=_("Reason for the change"),
        help_text=_(
            "The laboratory can read it. After a draft, the next report prints it beside the code, "
            "so leave out names, places and dates."
        ),
        max_length=2000,
        widget=text_area(2),
    )

    def __init__(self, *args: Any, needs_date: bool, needs_reason: bool, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        if not needs_date:
            del self.fields["calibration_date"]
        if not needs_reason:
            del self.fields["reason"]
