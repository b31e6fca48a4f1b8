from dataclasses import asdict, fields
from decimal import Decimal
from itertools import zip_longest
from typing import Any

from django import forms
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from accounts.models import Organisation, User
from accounts.owned import owned_by
from accounts.owned_forms import SavedForm
from budgets.daily.forms import DailyForm
from budgets.moisture.actions import MAX_RANGES, published_title
from budgets.moisture.batch import MAX_DRYINGS, MAX_ROWS, Row
from budgets.moisture.models import MoistureBatch, MoistureProfile
from budgets.moisture.reading import Reading, read_weighings, too_many_rows, weighings_kind
from documents.fields import NumberField, PasteField, TableField, above_zero, not_negative
from documents.problems import Problem, Refused
from documents.tables import Book
from metrology.moisture import Profile, WorkingRange


def _positive(label: Any, unit: str = "", **more: Any) -> NumberField:
    return NumberField(label=label, unit=unit, validators=[above_zero], **more)


def profile_field(profiles: Any) -> forms.ModelChoiceField:
    field: Any = forms.ModelChoiceField(
        profiles, label=_("Method profile"), required=False, empty_label=published_title()
    )
    field.template_name = "budgets/moisture/choice.html"  # which does not call it optional
    return field


def _weighings(row: Row) -> tuple[str, ...]:
    return tuple(text.replace(",", ".") for text in row.texts if text)


class BatchForm(DailyForm):
    """The grid is plain inputs, since a formset of hundreds of rows is slow to draw."""

    in_history = forms.BooleanField(
        label=_("Count its duplicates in our history of precision"), required=False, initial=True
    )
    file = TableField(label=_("Add rows from a file"), required=False)
    pasted = PasteField()

    def __init__(
        self, data: Any, files: Any, user: User, saved: MoistureBatch | None, **more: Any
    ) -> None:
        super().__init__(data, files, **more)
        rows = saved.batch().rows if saved else None
        self.offer(user, is_new=rows is None)
        self.upload = self.take_table(user, weighings_kind())
        self.belongs_to = saved.organisation if saved else None
        # A batch may have no date, but one that was recorded is not emptied.
        self.fields["date"].required = bool(saved and saved.batch().date)
        if rows is None:
            self.fields["profile"] = profile_field(owned_by(user, MoistureProfile))
        self.rows = self._typed() if self.is_bound else rows or []
        self.warnings: list[str] = []

    def _typed(self) -> list[Row]:
        data: Any = self.data
        columns = [data.getlist(name) for name, _label in self._columns(MAX_DRYINGS)]
        lines = [[text.strip() for text in line] for line in zip_longest(*columns, fillvalue="")]
        return [Row(a, b, c, [*filter(None, dry)]) for a, b, c, *dry in filter(any, lines)]

    def clean(self) -> None:
        labels = dict(self._columns(MAX_DRYINGS))
        masses = list(labels)[1:]
        self.rows = [
            row
            for row in self.rows
            if not self.is_own_header(dict(zip(labels, row.texts, strict=False)), labels, masses)
        ]
        super().clean()

    def read_rows(self, book: Book) -> Reading:
        reading = read_weighings(book)
        if len(self._merged(reading.rows)) > MAX_ROWS:
            raise Refused(too_many_rows())
        return reading

    def _merged(self, new: list[Row]) -> list[Row]:
        """Add a file's rows. One that the grid has already brings only its later weighings."""
        rows, places = list(self.rows), {_weighings(row): i for i, row in enumerate(self.rows)}
        begun = {texts[:n] for texts in places for n in range(2, len(texts) + 1)}
        for row in new:
            texts = _weighings(row)
            starts = (texts[:n] for n in range(len(texts), 1, -1))
            if texts in begun:
                continue
            if start := next((each for each in starts if each in places), None):
                rows[places.pop(start)] = row
            else:
                rows.append(row)
        return rows

    def faults_in(self, reading: Reading) -> list[Problem]:
        return reading.faults()

    def add_rows(self, reading: Reading) -> None:
        before, self.rows = len(self.rows), self._merged(reading.rows)
        if repeated := before + len(reading.rows) - len(self.rows):
            message = gettext(
                "Rows that the batch has already: %(count)d. Only their later weighings were added."
            )
            self.warnings.append(message % {"count": repeated})
        self.take_particulars(reading.particulars)
        self.warnings += reading.remarks()

    @staticmethod
    def _columns(dryings: int) -> list[tuple[str, str]]:
        dry = [
            (f"m_dry{n}", gettext("Dry %(number)d (g)") % {"number": n})
            for n in range(1, dryings + 1)
        ]
        masses = [("m_capsule", gettext("Capsule (g)")), ("m_wet", gettext("Wet (g)")), *dry]
        return [("sample", gettext("Sample")), *masses]

    def columns(self) -> list[tuple[str, str]]:
        longest = max((len(row.m_dry) for row in self.rows), default=0)
        return self._columns(min(max(longest + 1, 3), MAX_DRYINGS))

    def grid(self) -> list[list[tuple[str, str, str]]]:
        columns = self.columns()
        texts = [row.texts for row in self.rows] + [[]] * max(4 - len(self.rows), 1)
        return [
            [(*column, text) for column, text in zip(columns, [*row, *[""] * 9], strict=False)]
            for row in texts
        ]


class ProfileChoiceForm(forms.Form):
    def __init__(self, data: Any, organisation: Organisation, **more: Any) -> None:
        super().__init__(data, **more)
        profiles = MoistureProfile.objects.filter(organisation=organisation)
        self.fields["profile"] = profile_field(profiles)


_RANGE_COLUMNS = {
    "upper": _("Moisture up to (g/g)"),
    "precision": _("Precision (g/g)"),
    "acceptance": _("Range/mean allowed"),
    "source": _("Source of the precision"),
}


class ProfileForm(SavedForm):
    resolution = _positive(_("Resolution (g)"), "g")
    u_calibration = NumberField(
        label=_("Calibration: constant part of u (g)"),
        unit="g",
        required=False,
        validators=[not_negative],
    )
    u_calibration_relative = NumberField(
        label=_("Calibration: u per gram of load (g/g)"), required=False, validators=[not_negative]
    )
    u_wet = _positive(_("Stated u of the wet mass (g)"), "g", required=False)
    u_capsule = _positive(_("Stated u of the capsule's mass (g)"), "g", required=False)
    criterion = _positive(
        _("Criterion (g)"), "g", help_text=_("The most that two successive weighings may differ.")
    )
    distribution = forms.ChoiceField(
        label=_("Its distribution"),
        widget=forms.RadioSelect,
        choices=[
            ("rectangular", _("Rectangular: criterion/√3")),
            ("triangular", _("Triangular: criterion/√6")),
            ("stated", _("Neither: u of the dry mass is stated")),
        ],
    )
    u_dry = _positive(
        _("Stated u of the dry mass (g)"),
        "g",
        required=False,
        help_text=_("It does not follow the criterion. Empty it if you choose a distribution."),
    )
    portion = _positive(_("Smallest test portion (g)"), "g")

    def __init__(self, data: Any, user: User, profile: Profile, is_new: bool, **shown: Any) -> None:
        self.start, initial = profile, asdict(profile) | shown
        for i, each in enumerate(profile.ranges):
            initial |= {f"{name}{i}": value for name, value in asdict(each).items()}
        super().__init__(data, initial=initial)
        self.offer(user, is_new)
        for i in range(MAX_RANGES):
            for name, label in _RANGE_COLUMNS.items():
                field: forms.Field = NumberField(label=label, required=False)
                if name == "source":
                    field = forms.CharField(label=label, required=False, max_length=200)
                field.widget.attrs["aria-label"] = f"{label}, {i + 1}"
                self.fields[f"{name}{i}"] = field

    def range_rows(self) -> list[list[forms.BoundField]]:
        return [[self[f"{name}{i}"] for name in _RANGE_COLUMNS] for i in range(MAX_RANGES)]

    def clean(self) -> None:
        self.ranges = []
        credited = {each.source: set[Decimal]() for each in self.start.ranges}
        for each in self.start.ranges:
            credited[each.source].add(each.precision)
        for i in range(MAX_RANGES):
            row = {name: self.cleaned_data.get(f"{name}{i}", "") for name in _RANGE_COLUMNS}
            source = row.pop("source")
            if all(value is None for value in row.values()):
                continue
            for name in (name for name, value in row.items() if value is None):
                self.add_error(f"{name}{i}", gettext("A number is needed here."))
            # A changed figure must not go on being credited to the old one's source.
            if row["precision"] not in credited.get(source, {row["precision"]}):
                source = ""
            self.ranges.append(WorkingRange(**row, source=source))

    def profile(self) -> Profile:
        names = [each.name for each in fields(Profile) if each.name != "ranges"]
        return Profile(**{n: self.cleaned_data[n] for n in names}, ranges=tuple(self.ranges))


class DryBasisForm(forms.Form):
    content = NumberField(label=_("Content as received"))
    u = NumberField(label=_("Its standard uncertainty"), validators=[not_negative])
    unit = forms.CharField(label=_("Unit"), max_length=30, required=False)


class LeachingForm(forms.Form):
    dry_mass = _positive(_("Dry mass (kg)"), "kg")
    ratio = _positive(_("Liquid to solid (L/kg)"), "L/kg")


class AdoptionForm(forms.Form):
    range = forms.IntegerField()
    precision = NumberField()


class LeaveOutForm(forms.Form):
    reason = forms.CharField(label=_("Reason"), max_length=200)
