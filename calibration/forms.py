from decimal import Decimal
from functools import partial
from itertools import zip_longest
from typing import Any

from django import forms
from django.core.exceptions import ValidationError
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _
from msgspec import structs

from accounts.models import Organisation, User
from accounts.owned_forms import SavedForm, SavedGridForm
from accounts.table_uploads import TableForm
from calibration import reading
from calibration.actions import too_many_points
from calibration.certificate_forms import DetailsForm
from calibration.correction import Reading
from calibration.record import MAX_ROWS, UNCERTAINTIES, Figures, Point, Record, at_row, fault_of
from documents import fields
from documents.fields import (
    NumberField,
    PasteField,
    TableField,
    UploadedTable,
    not_negative,
    text_area,
)
from documents.grids import reason_left_out
from documents.notation import typed
from documents.problems import Refused
from documents.tables import Book, read_book
from documents.values import BadValue, parse_typed_number
from metrology.curves import MAX_DEGREE

_REPLICATES = ("y", "y2", "y3", "y4", "y5")
_SETTINGS = ("shared_x", "shared_y", "includes_reference", "degree", "through_origin", "simplified")
_PROBLEMS_SHOWN = 10


def _optional(label: Any, help_text: Any = "") -> NumberField:
    return NumberField(label=label, help_text=help_text, required=False, validators=[not_negative])


def _refusal(refused: Refused) -> ValidationError:
    return ValidationError([*map(str, refused.problems[:_PROBLEMS_SHOWN])])


class InstrumentForm(SavedForm):
    title = forms.CharField(label=_("Name and serial number"), max_length=200)
    y_unit = forms.CharField(label=_("Unit of the readings"), max_length=30, required=False)
    resolution = NumberField(
        label=_("Resolution"),
        help_text=_("The smallest step of a reading, in its unit."),
        validators=[not_negative],
    )
    nonlinearity = _optional(
        _("Maker's nonlinearity and repeatability"), _("In the unit of the readings.")
    )
    nonlinearity_is = forms.ChoiceField(
        label=_("How is that figure meant? Take “±0.25” as an example."),
        widget=forms.RadioSelect,
        required=False,
        choices=[
            ("half_width", _("A half-width: from −0.25 to +0.25, as the GUM reads it (u = 0.144)")),
            ("full_width", _("A full width: 0.25 from end to end (u = 0.072)")),
        ],
    )
    standard = forms.CharField(label=_("Its name"), max_length=200, required=False)
    x_unit = forms.CharField(label=_("Unit of the reference values"), max_length=30, required=False)
    U_ref = NumberField(
        label=_("Its expanded uncertainty U"),
        help_text=_("0 will do if you only take coefficients from certificates."),
        validators=[not_negative],
    )
    k_ref = NumberField(label=_("Its coverage factor k"), validators=[fields.plausible_k])

    def figures(self) -> Figures:
        names = [name for name in Figures.__struct_fields__ if name in self.fields]
        return Figures(**{name: self.cleaned_data[name] for name in names})


def _texts(point: Point) -> dict[str, str]:
    values = {name: getattr(point, name) for name in point.__struct_fields__}
    return {name: typed(x) if isinstance(x, Decimal) else x or "" for name, x in values.items()}


def _spread(row: dict[str, str]) -> list[dict[str, str]]:
    """Make a row of each of a row's readings."""
    shared = {name: text for name, text in row.items() if name not in _REPLICATES}
    return [shared | {"y": y} for y in [*filter(None, map(row.get, _REPLICATES))] or [""]]


class CalibrationForm(DetailsForm, SavedGridForm):
    """The grid's rows stay text, and as they were typed, until all of them can be read."""

    file = TableField(label=_("Add points from a file"), required=False)
    pasted = PasteField()
    degree = forms.IntegerField(
        label=_("Degree of the polynomial"),
        min_value=2,
        max_value=MAX_DEGREE,
        initial=2,
        help_text=_("2 or more. A straight line is always fitted too."),
    )
    through_origin = forms.BooleanField(label=_("Try a line through the origin"), required=False)
    simplified = forms.BooleanField(
        label=_("Use the simplified formula of Chen (2006) for the curve's uncertainty"),
        required=False,
    )
    shared_x = _optional(_("Standard uncertainty shared by all reference values"))
    shared_y = _optional(_("Standard uncertainty shared by all readings"))
    Ux = forms.CharField(
        label=_("Covariance matrix of the reference values"), required=False, widget=text_area()
    )
    Uy = forms.CharField(
        label=_("Covariance matrix of the readings"), required=False, widget=text_area()
    )
    Ux_file = TableField(label=_("The reference values' matrix as a file"), required=False)
    Uy_file = TableField(label=_("The readings' matrix as a file"), required=False)
    includes_reference = forms.BooleanField(
        label=_("The points' uncertainties include the reference standard's: do not add it again"),
        required=False,
    )

    def __init__(
        self, data: Any, files: Any, user: User, owner: Organisation, record: Record, **shown: Any
    ) -> None:
        initial = {name: getattr(record, name) for name in _SETTINGS} | shown
        initial |= {name: reading.matrix_as_text(getattr(record, name)) for name in ("Ux", "Uy")}
        super().__init__(data, files, initial=initial)
        del self.fields["organisation"]
        self.show_details(record)
        self.upload, self.belongs_to = self.take_table(user, reading.points_kind()), owner
        self.matrices = {
            axis: self.take_table(user, reading.matrix_kind(), f"{axis}-") for axis in ("Ux", "Uy")
        }
        self.figures = record.figures
        self.rows = self._typed() if self.is_bound else [*map(_texts, record.points)]
        self.faults: dict[int, str] = {}
        self.warnings: list[str] = []
        self.points: list[Point] = []

    def _typed(self) -> list[dict[str, str]]:
        data: Any = self.data
        names = ("x", *_REPLICATES, *UNCERTAINTIES, "left_out")
        lines = zip_longest(*map(data.getlist, names), fillvalue="")
        rows = [dict(zip(names, map(str.strip, line), strict=True)) for line in lines]
        return [row for row in rows if any(row.values())]

    def read_rows(self, book: Book) -> reading.PointTable:
        table = reading.read_points(book, self.figures)
        if len(self.rows) + len(table.points) > MAX_ROWS:
            raise Refused(too_many_points())
        return table

    def add_rows(self, table: reading.PointTable) -> None:
        self.rows += map(_texts, table.points)
        self.warnings += table.warnings[:_PROBLEMS_SHOWN]
        if (more := len(table.warnings) - _PROBLEMS_SHOWN) > 0:
            self.warnings.append(gettext("There are %(count)d more like these.") % {"count": more})

    def _read_matrix(self, axis: str) -> None:
        upload = self.matrices[axis]
        if self.receive_table(upload, None, f"{axis}_file"):
            if matrix := self.read_table(upload, reading.read_matrix):
                self.cleaned_data[axis] = matrix
                self.warnings += upload.notes
                self._show(axis, reading.matrix_as_text(matrix))
                upload.drop()
        elif text := self.cleaned_data.get(axis):
            try:
                self.cleaned_data[axis] = reading.typed_matrix(text)
            except Refused as refused:
                self.add_error(axis, _refusal(refused))

    def _point(self, row: dict[str, str]) -> Point:
        units, numbers = {"x": self.figures.x_unit, "y": self.figures.y_unit}, {}
        for name in ("x", "y", *filter(row.get, UNCERTAINTIES)):
            try:
                numbers[name] = parse_typed_number(
                    row[name], units.get(name.removeprefix("u_"), "")
                )
            except BadValue as error:
                raise BadValue(f"{name}: {error}") from error
        point = Point(**numbers, left_out=reason_left_out(" ".join(row["left_out"].split())))
        if fault := fault_of(point):
            raise BadValue(fault)
        return point

    def clean(self) -> None:
        numeric = ("x", *_REPLICATES, *UNCERTAINTIES)
        self.rows = [
            r for r in self.rows if not self.is_own_header(r, dict(self.columns()), numeric)
        ]
        super().clean()
        self.check_details()
        for axis in self.matrices:
            self._read_matrix(axis)
        for number, row in enumerate(self.rows, 1):
            try:
                self.points += map(self._point, _spread(row))
            except BadValue as error:
                self.faults[number] = str(error)
        for number, fault in list(self.faults.items())[:_PROBLEMS_SHOWN]:
            self.add_error(None, at_row(number, fault))
        if not self.faults:  # from here on, messages count points
            self.rows = [each for row in self.rows for each in _spread(row)]

    def given(self) -> dict[str, Any]:
        given = self.details() | {name: self.cleaned_data[name] for name in _SETTINGS}
        matrices = {name: self.cleaned_data[name] or None for name in ("Ux", "Uy")}
        return given | matrices | {"points": self.points}

    @property
    def has_uncertainties(self) -> bool:
        asked = "uncertainties" in self.data or "u_x" in self.data
        return asked or any(row[name] for row in self.rows for name in UNCERTAINTIES)

    @property
    def has_covariances(self) -> bool:
        names = ("shared_x", "shared_y", "Ux", "Uy", "Ux_file", "Uy_file", "includes_reference")
        return any(self[name].value() or self[name].errors for name in names)

    def columns(self) -> list[tuple[str, str]]:
        x, y = (f" ({unit})" if unit else "" for unit in (self.figures.x_unit, self.figures.y_unit))
        columns = [("x", gettext("Reference x") + x), ("y", gettext("Reading y") + y)]
        has_repeats = any(row.get(name) for row in self.rows for name in _REPLICATES[1:])
        if has_repeats or not (self.rows or self.has_uncertainties):
            label = gettext("Repeat %(number)s")
            columns += [(name, label % {"number": name[1]}) for name in _REPLICATES[1:]]
        if self.has_uncertainties:
            columns += [("u_x", f"u_x{x}"), ("u_y", f"u_y{y}"), ("cov_xy", "cov_xy")]
            columns.append(("r_xy", gettext("or correlation")))
        elif not self.rows:
            return columns
        return [*columns, ("left_out", gettext("Left out because"))]

    def grid(self) -> list[tuple[list[tuple[str, str, str]], str]]:
        columns, blank = self.columns(), [dict[str, str]()] * max(5 - len(self.rows), 1)
        return [
            ([(name, label, row.get(name, "")) for name, label in columns], self.faults.get(n, ""))
            for n, row in enumerate(self.rows + blank, 1)
        ]


class ReadingsForm(TableForm):
    readings = forms.CharField(
        label=_("Readings"),
        required=False,
        widget=text_area(5),
        help_text=_("One a line, or a pasted table headed reading and perhaps name, p and u."),
    )
    file = TableField(label=_("Add such a table from a file"), required=False)
    p = forms.IntegerField(
        label=_("Each is the mean of p readings"), min_value=1, max_value=reading.MAX_P, initial=1
    )
    u = _optional(
        _("Standard uncertainty of that mean"),
        _("Leave it empty to take the scatter from the calibration."),
    )

    def __init__(
        self, data: Any, files: Any, user: User, owner: Organisation, figures: Figures
    ) -> None:
        super().__init__(data, files)
        self.upload, self.belongs_to = self.take_table(user, reading.readings_kind()), owner
        self.figures = figures
        self.found: list[Reading] = []
        self.warnings: list[str] = []

    def _typed(self) -> list[Reading]:
        """Read the box. A table in it that is refused goes to the preview, if that is free."""
        given = self.cleaned_data
        if not (text := given.get("readings")):
            return []
        try:
            found, self.warnings = reading.typed_readings(
                text, self.figures, reading.UNSTATED, None
            )
        except Refused as refused:
            is_free = not (given.get("file") or self.data.get("kept"))
            if is_free and any(each.cell or each.key for each in refused.problems):
                data, name = text.encode(), "pasted.tsv"
                given["readings"] = UploadedTable(data, name, read_book(data, name))
            else:
                self.add_error("readings", _refusal(refused))
            return []
        return found

    def clean(self) -> None:
        given, upload, stated = self.cleaned_data, self.upload, self._typed()
        fields = ["file", *["readings"] * isinstance(given.get("readings"), UploadedTable)]
        if self.receive_table(upload, self.belongs_to, *fields):
            read = partial(reading.read_readings, figures=self.figures, p=reading.UNSTATED)
            if table := self.read_table(upload, read, must_wait=bool(self.errors)):
                stated += table[0]
                self.warnings += upload.notes + table[1]
        if self.errors:
            return
        self.found = [
            structs.replace(
                each, p=each.p or given["p"], u=given["u"] if each.u is None else each.u
            )
            for each in stated
        ]
        self.warnings += self._overruled(stated)
        if not self.found:
            self.add_error("readings", gettext("Type, paste or upload at least one reading."))
        elif upload.is_given:
            # A browser forgets the file, and the downloads need its readings again. Only what the
            # rows state is kept, so that the others go on following the fields p and u.
            self._show("readings", reading.readings_as_text(stated))
            upload.drop()

    def _overruled(self, stated: list[Reading]) -> list[str]:
        """Say where a row's own p or u takes the place of one that was typed in its field."""
        p, u = self.cleaned_data["p"], self.cleaned_data["u"]
        read = [each for each in stated if each.y is not None]
        counts = {
            "p": sum(each.p not in (reading.UNSTATED, p) for each in read),
            "u": sum(u is not None and each.u not in (None, u) for each in read),
        }
        message = gettext(
            "The table gives %(count)d of the readings a %(name)s of their own, which counts "
            "instead of the one in the field below."
        )
        return [message % {"count": n, "name": name} for name, n in counts.items() if n]


class ValuesForm(forms.Form):
    values = forms.CharField(label=_("Values"), widget=text_area(5), help_text=_("One a line."))

    def __init__(self, data: Any, figures: Figures) -> None:
        super().__init__(data)
        self.figures = figures
        self.found: list[Reading] = []
        self.warnings: list[str] = []

    def clean_values(self) -> str:
        text: str = self.cleaned_data["values"]
        try:
            self.found = reading.one_a_line(text, self.figures.x_unit)
        except Refused as refused:
            raise _refusal(refused) from refused
        return text
