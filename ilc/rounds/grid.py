"""A form with one row of numbers for each measurand."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

from django import forms
from django.utils.translation import gettext as _

from documents.fields import CoverageField, NumberField, above_zero, plausible_k
from documents.values import BadValue
from ilc.core.conversion import RowConversion
from ilc.core.figures import Figure, Part, figure_in
from ilc.core.plan import Plan, PlannedArtefact, PlannedMeasurand


@dataclass(frozen=True)
class Row:
    point: PlannedMeasurand
    cells: list[tuple[forms.BoundField, str]]  # each with its unit


class FigureField(NumberField):
    """A number, which may be followed by another unit than the one shown beside the field."""

    def __init__(self, measurand: PlannedMeasurand, part: Part, **kwargs: Any) -> None:
        self.measurand, self.part = measurand, part
        super().__init__(
            unit=measurand.unit if part == "reading" else measurand.result_unit, **kwargs
        )

    def to_python(self, value: Any) -> Any:
        if value is None or not str(value).strip():
            return None
        try:
            return figure_in(str(value), self.measurand, self.part)
        except BadValue as error:
            raise forms.ValidationError(str(error)) from error

    def run_validators(self, value: Any) -> None:
        super().run_validators(value.number if isinstance(value, Figure) else value)


class PointGridForm(forms.Form):
    """Fields are named `<column>_<point id>`, so a changed plan cannot shift a row."""

    coverage = CoverageField()

    def __init__(self, data: Any, plan: Plan, **kwargs: Any) -> None:
        super().__init__(data, **kwargs)
        self.plan = plan
        names = plan.names()
        for point in plan.measurands:
            for column, field in self.columns(point).items():
                field.required = False
                field.widget.attrs["aria-label"] = f"{field.label}, {names[point.id]}"
                self.fields[f"{column}_{point.id}"] = field
                if column == "value" and point.nominal is not None:
                    field.widget.attrs |= {
                        "data-nominal": str(point.nominal),
                        "data-with-nominal": _(
                            "The pasted block begins with the nominal values. Copy it without them."
                        ),
                    }

    def columns(self, point: PlannedMeasurand) -> dict[str, forms.Field]:
        name = _("Value") if point.nominal is None else _("Error")
        return {
            "value": FigureField(point, "result", label=name),
            "U": FigureField(
                point, "uncertainty", label=_("Uncertainty U"), validators=[above_zero]
            ),
            "k": NumberField(label=_("k"), initial=2, validators=[plausible_k]),
        }

    def headings(self) -> list[tuple[str, Any]]:
        columns = self.columns(self.plan.measurands[0]) if self.plan.measurands else {}
        return [(name, field.label) for name, field in columns.items()]

    def grids(self) -> Iterator[tuple[PlannedArtefact, list[Row]]]:
        columns = [name for name, _label in self.headings()]
        for artefact in self.plan.artefacts:
            rows = []
            for point in self.plan.measurands_of(artefact.id):
                cells = [self[f"{column}_{point.id}"] for column in columns]
                rows.append(Row(point, [(c, getattr(c.field, "unit", "")) for c in cells]))
            yield artefact, rows

    def is_filled(self, point: PlannedMeasurand, columns: Sequence[str]) -> bool:
        return any(str(self[f"{column}_{point.id}"].data or "").strip() for column in columns)

    def convert_row(self, point: PlannedMeasurand) -> None:
        """Put numbers in the point's unit in place of its cleaned value and uncertainties."""
        row, cleaned = RowConversion(point), self.cleaned_data
        for name in (f"{column}_{point.id}" for column in self.columns(point)):
            if not isinstance(figure := cleaned.get(name), Figure):
                continue
            if name.startswith("value_"):
                cleaned[name] = next(iter(row.values([(name, figure)])), None)
            else:
                cleaned[name] = row.uncertainty(name, figure)
        for name, fault in row.faults.items():
            self.add_error(name, fault)

    def complete_row(self, point: PlannedMeasurand, missing: str) -> dict[str, Any] | None:
        """Return a point's cleaned cells, or None after marking those that it lacks."""
        self.convert_row(point)
        names = {column: f"{column}_{point.id}" for column in self.columns(point)}
        for column in ("value", "U", "k"):
            if names[column] not in self.errors and self.cleaned_data[names[column]] is None:
                self.add_error(names[column], missing)
        if any(name in self.errors for name in names.values()):
            return None
        cells = {column: self.cleaned_data[name] for column, name in names.items()}
        return cells | {"coverage": self.cleaned_data.get("coverage")}

    @staticmethod
    def initial_cells(values: Sequence[Any]) -> dict[str, Any]:
        """Spread structs that have a `point` over the grid's field names."""
        return {
            f"{column}_{value.point}": getattr(value, column)
            for value in values
            for column in ("value", "U", "k", "cmc")
            if hasattr(value, column)
        } | {"coverage": CoverageField.common_to(values)}
