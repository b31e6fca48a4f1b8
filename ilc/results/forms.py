"""The grid in which results are typed. Its columns follow from what the plan asks for."""

from collections.abc import Collection, Mapping
from decimal import Decimal
from typing import Any, cast

from django import forms
from django.core.exceptions import ValidationError
from django.utils.translation import gettext_lazy as _

from documents.fields import CoverageField, DayField, NumberField, above_zero, not_future, text_area
from documents.notation import typed
from documents.tables import USUAL_K
from documents.values import BadValue, is_left_out
from ilc.core.conversion import RowConversion
from ilc.core.entry import Entry, ReportedResult, as_reported
from ilc.core.figures import AsReported
from ilc.core.plan import MAX_REPLICATES, Plan, PlannedMeasurand
from ilc.models.submissions import DETAILS
from ilc.results import asked
from ilc.results.checks import MAX_DETAIL
from ilc.results.optional import OPTIONAL, is_unstated, optional_faults
from ilc.results.reading.uncertainties import missing_U
from ilc.results.reading.values import Value, one_result, split_censoring
from ilc.rounds.grid import FigureField, PointGridForm
from metrology.proficiency import Censoring

VALUE_COLUMNS = ["value", *(f"value{n}" for n in range(2, MAX_REPLICATES + 1))]


def _reported_cells(result: ReportedResult, figures: AsReported) -> dict[str, str]:
    texts = (result.censored + each.typed for each in figures.values)
    named = {name: getattr(figures, name) for name in ("U", "u_shared", "mean")}
    cells = dict(zip(VALUE_COLUMNS, texts, strict=False))
    return cells | {name: figure.typed for name, figure in named.items() if figure}


def cells_of(result: ReportedResult, reported_as: str = "error") -> dict[str, str]:
    """Spread a result over its row of the grid, as the laboratory stated it."""
    texts = [str(Value(as_reported(x, reported_as), result.censored)) for x in result.values]
    numbers = {"U": result.U, "k": result.k, "mean": result.mean}
    cells = dict(zip(VALUE_COLUMNS, texts, strict=False))
    cells |= {column: "" if x is None else typed(x) for column, x in numbers.items()}
    cells |= {name: typed(x) for name in OPTIONAL if (x := getattr(result, name)) is not None}
    cells |= {"method": result.method, "sensor": result.sensor}
    cells |= {asked.field_role(name): text for name, text in result.further_fields.items()}
    cells |= _reported_cells(result, result.as_reported) if result.as_reported else {}
    return {f"{column}_{result.measurand}": text for column, text in cells.items()}


class _ValueField(FigureField):
    """Gives a figure, and its sign of censoring."""

    def to_python(self, value: Any) -> Any:
        if is_left_out(text := str(value or "")):
            return None
        try:
            censored, number = split_censoring(text, self.measurand.nominal is None)
        except BadValue as error:
            raise ValidationError(str(error)) from error
        return super().to_python(number), censored


class _UncertaintyField(FigureField):
    def to_python(self, value: Any) -> Any:
        return None if is_left_out(str(value or "")) else super().to_python(value)


class _DegreesField(NumberField):
    def to_python(self, value: Any) -> Decimal | None:
        return None if is_unstated("dof", str(value or "")) else super().to_python(value)


def _text(label: Any, help_text: Any = "", **more: Any) -> forms.CharField:
    return forms.CharField(
        label=label, help_text=help_text, required=False, max_length=MAX_DETAIL, **more
    )


class EntryForm(PointGridForm):
    laboratory = _text(_("Laboratory"))
    contact_name = _text(_("Contact person"))
    contact_email = _text(_("Contact e-mail"))
    calibration_date = DayField(validators=[not_future])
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

    def __init__(
        self,
        data: Any,
        plan: Plan,
        initial: Mapping[str, Any] | None = None,
        wider: bool = False,
        needs_date: bool | None = None,
        optional: Collection[str] = (),
    ) -> None:
        """`wider` adds a column for a replicate. Unless told, only errors need their date."""
        given = (initial or {}) if data is None else data
        # No cell that was given is dropped.
        held = [
            n
            for n, column in enumerate(VALUE_COLUMNS, 1)
            if any(f"{column}_{each.id}" in given for each in plan.measurands)
        ]
        self.count = min(max([plan.reporting.replicates, *held]) + wider, MAX_REPLICATES)
        self.optional = [
            role
            for role in OPTIONAL
            if role in optional or any(f"{role}_{each.id}" in given for each in plan.measurands)
        ]
        self.can_widen = self.count < MAX_REPLICATES and asked.takes_replicates(plan)
        super().__init__(data, plan, initial=dict(initial or {}))
        labels = asked.details(plan)
        for name in set(DETAILS) - {*labels, *["reported_as"] * plan.reports_errors}:
            del self.fields[name]
        day = self.fields["calibration_date"]
        day.label = labels["calibration_date"]
        day.required = plan.reports_errors if needs_date is None else needs_date
        if not plan.reports_errors:
            traceability = self.fields["traceability"]
            traceability.help_text = _("The standards or reference materials that you used.")

    def columns(self, measurand: PlannedMeasurand) -> dict[str, forms.Field]:
        is_error = self.plan.reports_errors
        columns: dict[str, forms.Field] = {}
        labels: list[Any] = asked.result_headers(self.count)
        if is_error:
            columns["sensor"] = _text(_("Sensor"))
            columns["mean"] = FigureField(measurand, "reading", label=_("Measured mean"))
            labels = labels if self.count > 1 else [_("Error or correction")]
        for name, label in zip(VALUE_COLUMNS, labels, strict=False):
            columns[name] = _ValueField(measurand, "result", label=label)
        shared = super().columns(measurand)
        if not is_error:
            shared["U"] = _UncertaintyField(
                measurand, "uncertainty", label=shared["U"].label, validators=[above_zero]
            )
        columns |= {"U": shared["U"], "k": shared["k"]}
        for role in self.optional:
            label = asked.headers(self.plan)[role]
            columns[role] = (
                _UncertaintyField(measurand, "uncertainty", label=label)
                if role == "u_shared"
                else _DegreesField(label=label)
            )
        if asked.takes_methods(self.plan):
            suggested = forms.TextInput({"list": "methods"} if self.plan.reporting.methods else {})
            columns["method"] = forms.CharField(
                label=_("Method"), max_length=asked.MAX_METHOD, widget=suggested
            )
        for role, name in asked.further_fields(self.plan).items():
            columns[role] = forms.CharField(label=name, max_length=asked.MAX_FIELD_TEXT)
        return columns

    def _further_fields(self, row: dict[str, Any], names: dict[str, str]) -> dict[str, str]:
        """Give a result's texts, and mark each that it must have and lacks."""
        texts = {}
        for each in self.plan.reporting.further_fields:
            if text := " ".join(row[role := asked.field_role(each.name)].split()):
                texts[each.name] = text
            elif each.required:
                self.add_error(names[role], asked.missing_field(each.name))
        return texts

    def details(self) -> list[forms.BoundField]:
        """Give the short fields that stand below the grid."""
        names = ["reference_equipment", "working_standard_uncertainty", "traceability"]
        names += ["room_temperature", "room_humidity", "reporting_date"]
        names += ["laboratory", "contact_name", "contact_email"]
        return [self[name] for name in names if name in self.fields]

    def _result(self, measurand: PlannedMeasurand) -> ReportedResult | None:
        """Give a row's result, or None if the row is empty or has been marked as faulty."""
        names = {column: f"{column}_{measurand.id}" for column in self.columns(measurand)}
        row: dict[str, Any] = {c: self.cleaned_data.get(name) for c, name in names.items()}
        given = {column: row[column] for column in VALUE_COLUMNS if row.get(column)}
        signs = {column: sign for column, (_figure, sign) in given.items() if sign}
        conversion = RowConversion(measurand, is_limit=bool(signs))
        numbers = conversion.values([(column, figure) for column, (figure, _s) in given.items()])
        row |= {name: conversion.uncertainty(name, row.get(name)) for name in ("U", "u_shared")}
        row["mean"] = conversion.reading(row.get("mean"))
        for column, fault in conversion.faults.items():
            self.add_error(names[column], fault)
        values, censored = list[Decimal](), cast(Censoring, "")
        try:
            if not conversion.faults:
                stated = zip(numbers, given.values(), strict=True)
                values, censored = one_result([Value(x, sign) for x, (_figure, sign) in stated])
        except BadValue as error:
            self.add_error(names[next(iter(signs))], str(error))
        if any(name in self.errors for name in names.values()):
            return None
        if not values:
            if any(row.get(column) is not None for column in ("U", "mean", *OPTIONAL)):
                missing = _("The result is missing. To leave it out, empty the whole row.")
                self.add_error(names["value"], missing)
        elif row["U"] is None and self.plan.reporting.U_required and not censored:
            self.add_error(names["U"], missing_U())
        elif row["U"] and row["k"] is None:
            self.add_error(names["k"], _("The coverage factor of U is missing. It is usually 2."))
        elif faults := [*optional_faults(row["U"], row["k"] or USUAL_K, *map(row.get, OPTIONAL))]:
            for role, fault in faults:
                self.add_error(names[role], fault)
        else:
            return ReportedResult(
                measurand=measurand.id,
                values=[as_reported(x, self.cleaned_data.get("reported_as", "")) for x in values],
                censored=censored,
                U=row["U"],
                k=row["k"] if row["U"] else USUAL_K,
                coverage=self.cleaned_data.get("coverage") if row["U"] else None,
                u_shared=row.get("u_shared"),
                dof=row.get("dof"),
                method=" ".join(row.get("method", "").split()),
                mean=row.get("mean"),
                sensor=row.get("sensor", ""),
                further_fields=self._further_fields(row, names),
                as_reported=conversion.as_reported(),
            )
        return None

    def clean(self) -> None:
        self.results = [*filter(None, map(self._result, self.plan.measurands))]
        if not self.results and self.errors.keys() <= self.base_fields.keys():
            raise ValidationError(_("Give at least one result."))

    def entry(self) -> Entry:
        details = {name: self.cleaned_data[name] for name in DETAILS if name in self.fields}
        return Entry(results=self.results, **details)

    @staticmethod
    def initial_from(entry: Entry) -> dict[str, Any]:
        """Show an entry as the laboratory stated it, corrections as corrections."""
        initial = {name: getattr(entry, name) for name in DETAILS}
        for result in entry.results:
            initial |= cells_of(result, entry.reported_as)
        return initial | {"coverage": CoverageField.common_to(entry.results)}
