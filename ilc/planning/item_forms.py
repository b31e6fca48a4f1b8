"""An item's details, and the grid of its measurands."""

from collections.abc import Sequence
from decimal import Decimal
from typing import Any

from django import forms
from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from documents.dcc import convert
from documents.fields import NumberField, above_zero, not_negative, text_area
from documents.values import quoted
from ilc.core import wording
from ilc.core.conditions import MAX_VALUE, names_in
from ilc.core.plan import MAX_POINTS, Planned
from ilc.models.rounds import Artefact, Round
from ilc.planning.column_names import condition_faults
from ilc.planning.columns import ITEM_FIELDS, Row, columns_of, condition_headings, headings, spread
from ilc.planning.measurand_table import key_of, rule_words
from ilc.results.reading.conditions import is_none

_PREFIX = "measurands"


class ItemForm(forms.ModelForm):
    class Meta:
        model = Artefact
        fields = ITEM_FIELDS
        widgets = {"description": text_area(2)}

    def __init__(self, *args: Any, round: Round, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        name, description = self.fields["name"], self.fields["description"]
        name.help_text = _("Such as Hygrometer, or 1 kg standard.")
        if not round.has_schedule:
            name.help_text = _("Such as Sample A.")
            description.help_text = _("Material, amount and packing. It is public: give no values.")
            for unused in ("make", "model", "serial_numbers"):
                if not self.initial.get(unused):
                    del self.fields[unused]


class ConditionsForm(forms.Form):
    """The names of the grid's columns of conditions: as they are wanted, and as they were drawn."""

    conditions = forms.CharField(
        label=gettext_lazy("Names of the conditions"),
        help_text=gettext_lazy(
            "Such as Range; Frequency. Each gets a column, for values such as 1 kHz or 4-wire."
        ),
        required=False,
        max_length=300,
    )
    conditions_drawn = forms.CharField(required=False, max_length=300, widget=forms.HiddenInput)

    def __init__(self, data: Any, round: Planned, names: Sequence[str]) -> None:
        text = "; ".join(names)
        is_sent = data is not None and "conditions_drawn" in data
        super().__init__(data if is_sent else None, initial=dict.fromkeys(self.base_fields, text))
        self.round = round
        self.drawn = names_in(data["conditions_drawn"][:300]) if is_sent else [*names]

    def clean_conditions(self) -> list[str]:
        names = names_in(self.cleaned_data["conditions"])
        if names and (faults := condition_faults(names, self.round.plan())):
            raise ValidationError(faults)
        return names

    @property
    def wanted(self) -> list[str]:
        return self.cleaned_data["conditions"] if self.is_valid() else self.drawn

    def carried_over(self, row: Row) -> Row:
        """Keep what was typed under a condition that has only been renamed."""
        old, new = condition_headings(self.drawn), condition_headings(self.wanted)
        if len(old) != len(new):
            return row
        pairs = zip(old, new, strict=True)
        return row | {to: row.get(role) for role, to in pairs if role not in new and to not in old}


class _Words(forms.CharField):
    """A choice that is typed, so that it can be pasted with the rest of its row."""

    def __init__(self, words: dict[str, str], suggestions: str) -> None:
        attrs = {"list": suggestions, "autocomplete": "off"}
        super().__init__(required=False, widget=forms.TextInput(attrs))
        self.words = words

    def prepare_value(self, value: Any) -> Any:
        return self.words.get(value, value)

    def clean(self, value: Any) -> str:
        text = super().clean(value)
        if not (key := key_of(text, self.words)) and text:
            refusal = _("%(text)s is not one of: %(choices)s.")
            choices = ", ".join(self.words.values())
            raise ValidationError(refusal % {"text": quoted(text), "choices": choices})
        return key


def _cell(column: str) -> forms.Field:
    match column:
        case "name":
            return forms.CharField(max_length=200)
        case "nominal":
            return NumberField()
        case "U_ceiling" | "sigma":
            return NumberField(required=False, validators=[above_zero])
        case "U_transport":
            return NumberField(required=False, validators=[not_negative])
        case "tolerance":
            return NumberField(unit="%", required=False, validators=[above_zero])
        case "method":
            return _Words(wording.method_names(), "methods")
        case "sigma_rule":
            return _Words(rule_words(), "sigma-rules")
    return forms.CharField(
        max_length={"quantity": 100, "label": 50}.get(column, 30), required=False
    )


class MeasurandForm(forms.Form):
    """One row of the grid."""

    id = forms.UUIDField(required=False, widget=forms.HiddenInput)

    def __init__(
        self, *args: Any, columns: list[str], conditions: Sequence[str] = (), **kwargs: Any
    ) -> None:
        kwargs |= {"empty_permitted": True, "use_required_attribute": False}
        super().__init__(*args, **kwargs)
        self.conditions, titles = condition_headings(conditions), headings()
        for column in columns:
            if column in self.conditions:
                label = self.conditions[column]
                field: forms.Field = forms.CharField(
                    label=label, max_length=MAX_VALUE, required=False
                )
            else:
                field = _cell(column)
                field.label = wording.subscripted(titles[column])
            self.add_cell(column, field)

    def add_cell(self, column: str, field: forms.Field) -> None:
        row = str(self.prefix).rpartition("-")[2]
        row = str(int(row) + 1) if row.isdigit() else "__row__"
        self.fields[column] = field
        name = _("%(column)s, row %(row)s") % {"column": field.label, "row": row}
        field.widget.attrs["aria-label"] = name

    def clean(self) -> None:
        values = {name: self.cleaned_data.pop(role, "") for role, name in self.conditions.items()}
        given = [{"name": name, "value": x} for name, x in values.items() if not is_none(x)]
        self.cleaned_data["conditions"] = given

    def has_changed(self) -> bool:
        """A row counts unless it is blank, so emptying one removes what it held."""
        return any(str(field.data or "").strip() for field in self.visible_fields())


def _may_mean_unit_above(row: Row, above: Row) -> bool:
    """Tell whether an empty unit of error can mean "as above" as well as "the point's own"."""
    if not (stated := above.get("error_unit")) or stated == row.get("unit"):
        return False
    is_alike = (row.get("quantity") or above.get("quantity")) == above.get("quantity")
    return (
        is_alike
        or convert(Decimal(1), row.get("unit", ""), stated) is not None
        or row.get("unit") == above.get("unit")
    )


class MeasurandGrid(forms.BaseFormSet):
    def clean(self) -> None:
        """Let a point without quantity or unit take them from the row above."""
        above: Row = {}
        for form in self.forms:
            if "nominal" not in form.fields or not form.has_changed():
                continue
            row = form.cleaned_data
            if not row.get("unit") and not row.get("error_unit"):
                row["error_unit"] = above.get("error_unit", "")
            if not row.get("error_unit") and _may_mean_unit_above(row, above):
                message = _("The row above has one: %(unit)s. Give this row's too.")
                form.add_error("error_unit", message % {"unit": above["error_unit"]})
            for name in ("quantity", "unit"):
                row[name] = row.get(name) or above.get(name)
                if not row[name] and not above and name not in form.errors:
                    form.add_error(name, form.fields[name].error_messages["required"])
            above = row or {"id": None}

    def filled(self) -> list[MeasurandForm]:
        return [form for form in self.forms if form.has_changed()]


def measurand_grid(
    data: Any, round: Round, initial: list[Row], conditions: Sequence[str] = ()
) -> MeasurandGrid:
    initial = [*map(spread, initial)]
    typed = [{key.rpartition("-")[2]: data[key]} for key in data or () if key.startswith(_PREFIX)]
    columns, most = columns_of(round, [*initial, *typed], conditions), MAX_POINTS + 50
    grid: Any = forms.formset_factory(
        MeasurandForm, MeasurandGrid, max(1, 6 - len(initial)), max_num=most, absolute_max=most
    )
    each = {"columns": columns, "conditions": conditions}
    return grid(data, initial=initial, prefix=_PREFIX, form_kwargs=each)
