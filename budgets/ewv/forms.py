from decimal import Decimal
from functools import partial
from itertools import zip_longest
from typing import Any

from django import forms
from django.core.exceptions import ValidationError
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _
from msgspec.structs import asdict, astuple

from accounts.models import User
from accounts.owned_forms import SavedForm
from budgets.daily.forms import DailyForm
from budgets.ewv.actions import plausible, plausible_current
from budgets.ewv.day import (
    MAX_ROWS,
    MAX_STANDARDS,
    Day,
    Row,
    Settings,
    Standard,
    Typed,
    key_of,
    method_names,
)
from budgets.ewv.models import EwvDay, settings_of
from budgets.ewv.reading import (
    Reading,
    read_sequence,
    read_trace,
    runs_kind,
    too_many_rows,
    trace_kind,
)
from budgets.ewv.repeats import readings_of, repeats_of
from documents.fields import NumberField, PasteField, TableField
from documents.problems import Problem, Refused
from documents.tables import Book

_COLUMNS = {
    "kind": _("Kind"),
    "name": _("Name"),
    "mass_g": _("Net mass (g)"),
    "boat_g": _("Boat (g)"),
    "gross_g": _("Gross (g)"),
    "water_ug": _("Water (µg)"),
    "charge_mC": _("Charge (mC)"),
    "trace": _("Trace"),
    "left_out": _("Left out because"),
}
_STANDARD = {
    "name": _("Name"),
    "content": _("Content (g/100 g)"),
    "U": _("U, k = 2 (g/100 g)"),
    "molar_mass": _("Molar mass (g/mol)"),
    "waters": _("Molecules of water"),
}


def _figure(label: Any, unit: str = "", **more: Any) -> NumberField:
    return NumberField(label=label, unit=unit, validators=[plausible], **more)


def cells_of(row: Row, with_trace: bool) -> list[tuple[str, Any, str]]:
    cells = [(*column, text) for column, text in zip(_COLUMNS.items(), astuple(row), strict=True)]
    return [cell for cell in cells if with_trace or cell[0] != "trace"]


class DayForm(DailyForm):
    """The grid is plain inputs, since a formset of so many rows is slow to draw."""

    in_history = forms.BooleanField(
        label=_("Count its runs in other days' uncertainties"), required=False, initial=True
    )
    file = TableField(label=_("Add runs from a file"), required=False)
    pasted = PasteField()

    def __init__(
        self, data: Any, files: Any, user: User, saved: EwvDay | None, **more: Any
    ) -> None:
        super().__init__(data, files, **more)
        self.offer(user, is_new=saved is None)
        self.upload = self.take_table(user, runs_kind())
        self.belongs_to = saved.organisation if saved else None
        self.day = saved.day() if saved else Day(rows=[])
        self.rows, self.warnings = list(self.day.rows), list[str]()
        if data is not None:
            lines = zip_longest(*map(data.getlist, _COLUMNS), fillvalue="")
            self.rows = [Row(*map(str.strip, line)) for line in lines if "".join(line).strip()]

    def clean(self) -> None:
        numeric = ("mass_g", "boat_g", "gross_g", "water_ug", "charge_mC")
        self.rows = [r for r in self.rows if not self.is_own_header(asdict(r), _COLUMNS, numeric)]
        super().clean()

    def read_rows(self, book: Book) -> Reading:
        settings = self.day.settings if self.belongs_to else settings_of(self.owner())[0]
        reading = read_sequence(book, [each.name for each in settings.standards])
        if reading.lacks_water and self.upload.is_new:
            message = gettext(
                "No column was read as the water or the charge. Say which one holds it. If you "
                "will add traces instead, save again."
            )
            raise Refused(Problem(message, key="columns"))
        self._drop_repeats(reading)
        if len(self.rows) + len(reading.rows) > MAX_ROWS:
            raise Refused(too_many_rows())
        return reading

    def _drop_repeats(self, reading: Reading) -> None:
        """Take out of a file the runs that the grid has already."""
        new, known = readings_of(reading.rows, self.day), readings_of(self.rows, self.day)
        if not (there := repeats_of(new, known)):
            return
        said = [
            gettext("Runs that the day has already, and that were not added: %(count)d.")
            % {"count": len(there)}
        ]
        if differing := [
            reading.lines[n - 1] for n in sorted(there) if new[n] not in known.values()
        ]:
            message = gettext(
                "Of those, these rows of the file have other figures, and the day's were kept: "
                "%(rows)s."
            )
            said.append(message % {"rows": ", ".join(map(str, differing))})
        reading.warnings.insert(0, " ".join(said))
        reading.rows = [row for n, row in enumerate(reading.rows, 1) if n not in there]

    def faults_in(self, reading: Reading) -> list[Problem]:
        return reading.faults

    def add_rows(self, reading: Reading) -> None:
        self.rows += reading.rows
        self.take_particulars(reading.particulars)
        self.warnings += reading.on_dates + reading.warnings


class _Edited(SavedForm):
    """A part of saved work, whose title and owner are not in question."""

    def __init__(self, *given: Any, **more: Any) -> None:
        super().__init__(*given, **more)
        del self.fields["title"], self.fields["organisation"]


class TraceForm(_Edited):
    row = forms.TypedChoiceField(label=_("Run"), coerce=int)
    file = TableField(label=_("The trace"), required=False)
    pasted = PasteField()
    baseline = NumberField(
        label=_("Baseline (mA)"),
        unit="mA",
        required=False,
        validators=[plausible_current],
        help_text=_("If this is empty, the first reading is the baseline."),
    )

    def __init__(self, data: Any, files: Any, user: User, saved: EwvDay) -> None:
        super().__init__(data, files, initial={"edition": saved.edition})
        self.upload, self.belongs_to = self.take_table(user, trace_kind()), saved.organisation
        self.warnings: list[str] = []
        field: Any = self.fields["row"]
        runs = []
        for n, row in enumerate(saved.day().rows, 1):
            label = f"{n}: {row.kind} {row.name}".strip()
            if has := row.water_ug or row.charge_mC or row.trace:
                unit = " µg" if row.water_ug else " mC" if row.charge_mC else ""
                label = gettext("%(run)s (replaces %(water)s)") % {
                    "run": label,
                    "water": has + unit,
                }
            runs.append((n, label))
        field.choices = [("", gettext("Choose a run")), *runs]

    def clean(self) -> None:
        given, upload = self.cleaned_data, self.upload
        is_twice = given.get("file") and given.get("pasted")
        if is_twice or not self.receive_table(upload, self.belongs_to, "file", "pasted"):
            if self.errors:
                return
            raise ValidationError(gettext("Either upload the trace or paste it."))
        warnings: list[str] = []
        read = partial(read_trace, baseline=given.get("baseline"), warnings=warnings)
        if trace := self.read_table(upload, read, must_wait=bool(self.errors)):
            self.trace, self.warnings = trace, upload.notes + warnings


class ComponentsForm(_Edited):
    bias_ug = _figure(_("Bias (µg)"), "µg", required=False)
    reproducibility_ug = _figure(_("Reproducibility (µg)"), "µg", required=False)
    tare_ug = _figure(_("Tare (µg)"), "µg", required=False)
    weighing_g = _figure(_("Each of the two weighings (g)"), "g", required=False)

    def __init__(self, data: Any, day: Day, edition: int) -> None:
        super().__init__(data, initial=asdict(day.typed) | {"edition": edition})
        names = {key_of(row.name): row.name for row in day.rows if key_of(row.kind) == "sample"}
        # Named after the sample, so that a colleague's change of rows cannot move a figure.
        self.samples = {f"sample_{key.encode().hex()}": key for key in names if key}
        for name, key in self.samples.items():
            label = gettext("Sample: %(name)s (g/100 g)") % {"name": names[key]}
            self.fields[name] = _figure(label, required=False, initial=day.typed.samples.get(key))
        self.fields["reason"] = self.fields.pop("reason")  # comes last

    def typed(self) -> Typed:
        given = {
            name: u
            for name, u in self.cleaned_data.items()
            if u and name not in _Edited.base_fields
        }
        samples = {key: given.pop(name) for name, key in self.samples.items() if name in given}
        return Typed(**given, samples=samples)


class SettingsForm(_Edited):
    reported = forms.ChoiceField(
        label=_("Method"),
        choices=lambda: list(method_names().items()),
        widget=forms.RadioSelect,
    )
    repeatability_ug = _figure(_("Repeatability (µg)"), "µg")
    threshold_mA = _figure(_("A trace's end: current above the baseline (mA)"), "mA")
    resolution_g = _figure(_("Resolution (g)"), "g")
    tolerance_g = _figure(_("Tolerance (g)"), "g")
    u_mass_g = _figure(
        _("Stated u of a net mass (g)"),
        "g",
        required=False,
        help_text=_("It takes the place of the resolution and the tolerance."),
    )
    double_weighing = forms.BooleanField(
        label=_("Double the weighing's uncertainty, as the published method does"), required=False
    )
    proportional_bias = forms.BooleanField(
        label=_("Make the bias proportional to the water"),
        required=False,
        help_text=_("A bias in µg understates U for samples with more water than the standards."),
    )

    def __init__(self, data: Any, settings: Settings, edition: int) -> None:
        initial = asdict(settings) | {"edition": edition}
        for i, each in enumerate(settings.standards):
            initial |= {f"{name}{i}": value for name, value in asdict(each).items()}
        super().__init__(data, initial=initial)
        self.shown = min(len(settings.standards) + 2, MAX_STANDARDS)
        for i in range(MAX_STANDARDS):
            for name, label in _STANDARD.items():
                field: forms.Field = _figure(label, required=False)
                if name == "name":
                    field = forms.CharField(label=label, required=False, max_length=200)
                field.widget.attrs["aria-label"] = f"{label}, {i + 1}"
                self.fields[f"{name}{i}"] = field

    def standard_rows(self) -> list[list[forms.BoundField]]:
        rows = [[self[f"{name}{i}"] for name in _STANDARD] for i in range(MAX_STANDARDS)]
        return [row for i, row in enumerate(rows) if i < self.shown or any(f.value() for f in row)]

    def settings(self) -> Settings:
        given = self.cleaned_data
        rows = [{name: given[f"{name}{i}"] for name in _STANDARD} for i in range(MAX_STANDARDS)]
        filled: list[Any] = [
            row | {"U": row["U"] or Decimal(0)} for row in rows if any(row.values())
        ]
        standards = tuple(Standard(**row) for row in filled)
        figures = {name: given[name] for name in Settings.__struct_fields__ if name in given}
        return Settings(**figures, standards=standards)
