from datetime import date
from decimal import Decimal
from typing import Any

from django import forms
from django.core.exceptions import ValidationError
from django.db.models import QuerySet
from django.utils.translation import gettext_lazy as _

from accounts.models import Organisation
from documents.dcc import convert
from documents.fields import DayField, NumberField, above_zero, not_negative, text_area
from ilc.core.plan import MAX_POINTS
from ilc.models.rounds import Artefact, Kind, Round
from ilc.planning import actions
from ilc.planning.artefacts import ARTEFACT_FIELDS


class PlanForm(forms.ModelForm):
    class Meta:
        model = Round
        fields = actions.PLAN_FIELDS
        field_classes = dict.fromkeys(actions.DATE_FIELDS, DayField)
        widgets = {
            **{name: text_area(4) for name in actions.TEXT_FIELDS},
            "data_note": text_area(2),
        }

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        if self.instance.has_measurands:
            self._fit_to_measurands()
        for name, why in actions.fixed_fields(self.instance).items():
            if name in self.fields and name in actions.PLAN_FIELDS:
                self.fields[name].disabled, self.fields[name].help_text = True, why

    def _fit_to_measurands(self) -> None:
        fields = self.fields
        # The limit for En is on the Scoring page.
        for name in [*actions.UNUSED_FIELDS[self.instance.kind], "strict"]:
            del fields[name]
        fields["draft_days"].label = _("Days from last results to draft")
        fields["conditions"].help_text = _("Such as the temperature at which to measure.")
        fields["instructions"].help_text = _("How to handle, measure and send the item.")
        if self.instance.is_simultaneous:
            fields["instructions"].help_text = _("How to store, prepare and measure the items.")
            fields["circulation_start"].label = _("Items sent out")
            fields["circulation_end"].label = _("Results due")


class SendingOutForm(forms.Form):
    circulation_start = DayField(label=_("Items sent out"))
    circulation_end = DayField(label=_("Results due"))

    def __init__(self, data: Any, round: Round) -> None:
        initial = {"circulation_start": round.today, "circulation_end": round.circulation_end}
        super().__init__(data, initial=initial)
        self.today = round.today

    def clean_circulation_start(self) -> date:
        if (day := self.cleaned_data["circulation_start"]) > self.today:
            raise ValidationError(_("This date is in the future. Come back when they are sent."))
        return day

    def clean_circulation_end(self) -> date:
        if (day := self.cleaned_data["circulation_end"]) < self.today:
            raise ValidationError(_("This date has passed."))
        return day


def provider_field(providers: QuerySet[Organisation]) -> forms.Field:
    """A choice of provider, which stays out of sight where there is only one."""
    field = forms.ModelChoiceField(providers, label=_("Provider"), empty_label=None)
    if len(providers) == 1:
        field.initial, field.widget = providers[0], forms.HiddenInput()
    return field


class NewRoundForm(PlanForm):
    kind = forms.ChoiceField(choices=Kind.choices, required=False, widget=forms.RadioSelect)

    def __init__(
        self, *args: Any, providers: QuerySet[Organisation], kind: str, **kwargs: Any
    ) -> None:
        """`kind` decides the other fields."""
        super().__init__(*args, instance=Round(kind=kind), **kwargs)
        self.initial["kind"] = kind
        self.fields["organiser"] = provider_field(providers)
        if "time_zone" not in kwargs.get("initial", {}):
            self.fields["time_zone"].widget.attrs["data-guess-zone"] = not self.is_bound


class ArtefactForm(forms.ModelForm):
    class Meta:
        model = Artefact
        fields = ARTEFACT_FIELDS
        widgets = {"description": text_area(2)}


class RowForm(forms.Form):
    """One row of a grid that grows."""

    id = forms.UUIDField(required=False, widget=forms.HiddenInput)

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(
            *args, **{**kwargs, "empty_permitted": True, "use_required_attribute": False}
        )
        self.name_cells()

    def name_cells(self) -> None:
        row = str(self.prefix).rpartition("-")[2]
        row = str(int(row) + 1) if row.isdigit() else "__row__"
        for field in self.fields.values():
            field.widget.attrs["aria-label"] = _("%(column)s, row %(row)s") % {
                "column": field.label,
                "row": row,
            }

    def has_changed(self) -> bool:
        """A row counts unless it is blank, so emptying one removes what it held."""
        return any(str(field.data or "").strip() for field in self.visible_fields())


class PointForm(RowForm):
    quantity = forms.CharField(label=_("Quantity"), max_length=100, required=False)
    nominal = NumberField(label=_("Nominal value"))
    unit = forms.CharField(label=_("Unit"), max_length=30, required=False)
    label = forms.CharField(label=_("Label"), max_length=50, required=False)
    error_unit = forms.CharField(label=_("Unit of error and U"), max_length=30, required=False)
    U_ceiling = NumberField(label=_("Ceiling for U_ref"), required=False, validators=[above_zero])
    U_transport = NumberField(label=_("Transport U"), required=False, validators=[not_negative])


def _may_mean_unit_above(row: dict[str, Any], above: dict[str, Any]) -> bool:
    """Tell whether an empty unit of error can mean "as above" as well as "the point's own"."""
    if not (stated := above.get("error_unit")) or stated == row.get("unit"):
        return False
    is_alike = (row.get("quantity") or above.get("quantity")) == above.get("quantity")
    return (
        is_alike
        or convert(Decimal(1), row.get("unit", ""), stated) is not None
        or row.get("unit") == above.get("unit")
    )


class BasePointFormSet(forms.BaseFormSet):
    def clean(self) -> None:
        above: dict[str, Any] = {}
        for form in self.forms:
            if not form.has_changed():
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

    def points(self) -> list[dict[str, Any]]:
        return [form.cleaned_data for form in self.forms if form.has_changed()]


def point_formset(data: Any, initial: list[dict[str, Any]]) -> BasePointFormSet:
    formset = forms.formset_factory(
        PointForm,
        formset=BasePointFormSet,
        extra=max(1, 6 - len(initial)),
        max_num=MAX_POINTS + 50,
        absolute_max=MAX_POINTS + 50,
    )
    return formset(data, initial=initial, prefix="points")  # type: ignore[return-value]
