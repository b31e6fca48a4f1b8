"""The grid in which results for measurands are typed."""

from collections.abc import Iterator, Mapping
from contextlib import suppress
from copy import deepcopy
from decimal import Decimal
from typing import Any

from django import forms
from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _

from documents.fields import (
    CoverageField,
    DayField,
    NumberField,
    above_zero,
    not_future,
    plausible_k,
)
from documents.notation import typed
from documents.tables import USUAL_K
from documents.values import BadValue, is_left_out, parse_typed_number, quoted, unit_in
from ilc.core.format1.measurand_snapshot import Measured
from ilc.core.plan import MAX_REPLICATES, Plan, PlannedArtefact, PlannedMeasurand, Reporting
from ilc.results.entry import Entry
from ilc.results.forms import EntryForm
from ilc.results.measured import wording
from ilc.results.measured.values import (
    MAX_METHOD,
    Value,
    absolute,
    may_be_relative,
    one_result,
    split_censoring,
)
from metrology.proficiency import mean_of


def value_names(measurand: str, count: int = MAX_REPLICATES) -> list[str]:
    return [f"value{n}_{measurand}" for n in range(1, count + 1)]


def cells_of(measured: Measured) -> dict[str, str]:
    """Spread a result over its row of the grid."""
    texts = [str(Value(x, measured.censored)) for x in measured.values]
    return dict(zip(value_names(measured.measurand), texts, strict=False)) | {
        f"U_{measured.measurand}": typed(measured.U) if measured.U else "",
        f"k_{measured.measurand}": typed(measured.k),
        f"method_{measured.measurand}": measured.method,
    }


class _ResultField(NumberField):
    def to_python(self, value: Any) -> Any:
        if is_left_out(text := str(value or "")):
            return None
        try:
            censored, number = split_censoring(text)
            return Value(parse_typed_number(number, self.unit), censored)
        except BadValue as error:
            raise ValidationError(str(error)) from error


class _UncertaintyField(NumberField):
    def to_python(self, value: Any) -> Decimal | None:
        text = str(value or "")
        if may_be_relative(text):
            # The form says what is wrong, once it knows the mean.
            raise ValidationError("", code="relative")
        return None if is_left_out(text) else super().to_python(text)


def _relative_advice(text: str, unit: str, values: list[Decimal]) -> str:
    names = {"text": quoted(text), "unit": unit or _("the result's unit")}
    if may_be_relative(unit):
        advice = _(
            "%(text)s can be absolute or relative, as the result is in %(unit)s too. Give the "
            "absolute U as a number alone."
        )
    else:
        advice = _("%(text)s is relative. Give U in %(unit)s, as a number alone.")
    with suppress(BadValue):
        if values and "%" in unit_in(text):
            percent = parse_typed_number(text, unit_in(text))
            names |= {"percent": typed(percent), "U": typed(absolute(percent, mean_of(values)))}
            advice += " " + _("%(percent)s %% of your result is %(U)s.")
    return advice % names


class MeasuredForm(forms.Form):
    """Fields are named `<column>_<measurand id>`, so a changed plan cannot shift a row."""

    coverage = CoverageField()

    def __init__(
        self, data: Any, plan: Plan, initial: Mapping[str, Any], wider: bool = False
    ) -> None:
        super().__init__(data, initial=dict(initial))
        self.plan, self.reporting = plan, plan.reporting or Reporting()
        given = initial if data is None else data
        held = [len(self._held(given, each.id)) for each in plan.measurands]
        self.count = min(max(self.reporting.replicates, *held, 1) + wider, MAX_REPLICATES)
        self.can_widen = self.count < MAX_REPLICATES
        for name, label in wording.labels().items():
            if name.endswith("_date"):
                self.fields[name] = DayField(label=label, required=False, validators=[not_future])
            else:
                self.fields[name] = deepcopy(EntryForm.base_fields[name])
        self.fields["traceability"].help_text = _(
            "The standards or reference materials that you used."
        )
        names = plan.measurand_names()
        for each in plan.measurands:
            for name, field in self._columns(each).items():
                field.required = False
                field.widget.attrs["aria-label"] = f"{field.label}, {names[each.id]}"
                self.fields[name] = field

    @staticmethod
    def _held(given: Mapping[str, Any], measurand: str) -> list[str]:
        """Name a row's cells up to the last one that is there, so that none is dropped."""
        names = value_names(measurand)
        while names and names[-1] not in given:
            names.pop()
        return names

    def _columns(self, measurand: PlannedMeasurand) -> dict[str, forms.Field]:
        id, unit = measurand.id, measurand.unit
        results = zip(value_names(id), wording.result_headers(self.count), strict=False)
        suggested = forms.TextInput({"list": "methods"} if self.reporting.methods else {})
        return {
            **{name: _ResultField(label=label, unit=unit) for name, label in results},
            f"U_{id}": _UncertaintyField(
                label=_("Uncertainty U"), unit=unit, validators=[above_zero]
            ),
            f"k_{id}": NumberField(label=_("k"), initial=2, validators=[plausible_k]),
            f"method_{id}": forms.CharField(
                label=_("Method"), max_length=MAX_METHOD, widget=suggested
            ),
        }

    def _row(self, measurand: str) -> list[forms.BoundField]:
        others = [f"{column}_{measurand}" for column in ("U", "k", "method")]
        return [self[name] for name in [*value_names(measurand, self.count), *others]]

    def grids(
        self,
    ) -> Iterator[tuple[PlannedArtefact, list[tuple[PlannedMeasurand, list[forms.BoundField]]]]]:
        for item in self.plan.artefacts:
            if measurands := self.plan.measurands_of(item.id):
                yield item, [(each, self._row(each.id)) for each in measurands]

    def _measured(self, measurand: PlannedMeasurand) -> Measured | None:
        *results, U, k, method = names = [cell.name for cell in self._row(measurand.id)]
        cleaned = self.cleaned_data
        given = {name: cleaned[name] for name in results if cleaned.get(name)}
        try:
            values, censored = one_result([*given.values()])
        except BadValue as error:
            self.add_error(next(name for name in given if given[name].censored), str(error))
            values, censored = [], ""
        if self.has_error(U, "relative"):
            del self.errors[U]
            numbers = [] if censored else values
            self.add_error(U, _relative_advice(self.data[U], measurand.unit, numbers))
        if any(name in self.errors for name in names):
            return None
        if not values:
            if cleaned[U]:
                missing = _("The result is missing. To leave the measurand out, empty U too.")
                self.add_error(results[0], missing)
        elif cleaned[U] is None and self.reporting.U_required and not censored:
            self.add_error(U, _("This round needs an uncertainty with every result."))
        elif cleaned[U] and cleaned[k] is None:
            self.add_error(k, _("Give the coverage factor of U. It is usually 2."))
        else:
            return Measured(
                measurand=measurand.id,
                values=values,
                censored=censored,
                U=cleaned[U],
                k=cleaned[k] if cleaned[U] else USUAL_K,
                coverage=cleaned.get("coverage") if cleaned[U] else None,
                method=" ".join(cleaned[method].split()),
            )
        return None

    def clean(self) -> None:
        self.measured = [*filter(None, map(self._measured, self.plan.measurands))]
        if not (self.measured or self.errors):
            raise ValidationError(_("Give a result for at least one measurand."))

    def entry(self) -> Entry:
        details = {name: self.cleaned_data[name] for name in wording.labels()}
        return Entry(measured=self.measured, **details)

    @staticmethod
    def initial_from(entry: Entry) -> dict[str, Any]:
        initial = {name: getattr(entry, name) for name in wording.labels()}
        for each in entry.measured:
            initial |= cells_of(each)
        return initial | {"coverage": CoverageField.common_to(entry.measured)}
