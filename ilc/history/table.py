"""Read a whole past round from one table: its points, laboratories, results and calibrations."""

import re
from collections import Counter, defaultdict
from collections.abc import Mapping
from datetime import date
from decimal import Decimal
from typing import NamedTuple

from msgspec import Struct

from documents.dates import future_message, is_future
from documents.i18n import gettext as _
from documents.problems import Problem, Question, Refused
from documents.tables import Book, Cell, Column, Table, is_unit
from documents.values import (
    folded,
    is_left_out,
    quoted,
    same_unit,
    unit_in,
    unit_key,
)
from ilc.core.plan import MAX_POINTS
from ilc.history.doubts import alike, resembles_reference
from ilc.results.input_tables import (
    MEASUREMENT_COLUMNS,
    MeasurementReader,
    point_key,
    read_reference,
    unanswered,
)
from ilc.results.measurement_reader import value_role
from ilc.results.relative import is_share
from ilc.rounds.size import size_faults
from metrology.blunders import track_nominal_values

MAX_LABORATORIES = 1000

_COLUMNS = [
    Column("code", ("code", "lab code", "laboratory code", "lab ID"), names_rows=True),
    Column("lab", ("lab", "laboratory", "participant", "name", "laboratory name"), names_rows=True),
    Column("artefact", ("artefact", "artifact", "instrument")),
    Column("quantity", ("quantity", "measurand", "analyte", "parameter")),
    Column("point_unit", ("point unit", "nominal unit", "unit of point", "unit of nominal value")),
    Column("error_unit", ("error unit", "unit of error", "unit of error and U")),
    Column("label", ("label", "direction")),
    *MEASUREMENT_COLUMNS,
]


class Defaults(Struct, frozen=True, kw_only=True):
    """What the organiser says that the table may not."""

    quantity: str
    unit: str
    artefact: str
    reference: str  # what the table calls the reference laboratory
    by_name: bool  # a lone `lab` column holds names, which must not become codes


class PastPoint(NamedTuple):
    artefact: str
    quantity: str
    nominal: Decimal
    unit: str
    label: str


class PastLaboratory(NamedTuple):
    code: str  # empty if one is to be drawn
    name: str  # empty if it is known by its code alone


class Measured(NamedTuple):
    value: Decimal
    U: Decimal
    k: Decimal
    coverage: Decimal | None = None


class PastRound(Struct):
    error_units: dict[PastPoint, str] = {}
    results: dict[PastLaboratory, dict[PastPoint, Measured]] = {}
    days: dict[PastLaboratory, date] = {}
    calibrations: dict[tuple[str, date], dict[PastPoint, Measured]] = {}  # by artefact and date
    warnings: list[str] = []
    mends: list[str] = []  # in words
    sheet: str = ""  # that the results were read from
    doubted: list[str] = []  # the cells that warnings are about

    @property
    def result_count(self) -> int:
        return sum(map(len, self.results.values()))


class ReferenceRefused(Refused):
    """The problems are in the separate table of reference calibrations."""


class _Reader(MeasurementReader):
    def __init__(self, book: Book, defaults: Defaults, answers: Mapping[str, str] | None) -> None:
        self.defaults, self.past = defaults, PastRound()
        self.first_cells: dict[PastPoint | PastLaboratory, Cell] = {}
        super().__init__(
            book, _COLUMNS, [("lab", "code"), "point", ("value", "correction"), ("U", "u")], answers
        )
        self._settle_unit_columns()
        for headings in (table.headings for table in self.parts):
            # With a column of k, this has been said already.
            if "u" in headings and headings.keys().isdisjoint(("U", "k")):
                message = _("A small u is a standard uncertainty, so it was multiplied by k.")
                self.warn(headings["u"].cell, message)

    def _has_twins_but_for_unit(self) -> bool:
        """Tell whether a laboratory has one nominal value in two units, as 1 g and 1 kg."""
        roles = ("lab", "code", "artefact", "quantity", "label", "date")
        units: dict[object, set[str]] = defaultdict(set)
        for table, row in self.rows:
            key = (
                point_key(table.cell(row, "point").text),
                *(table.cell(row, r).text for r in roles),
            )
            units[key] |= {unit_key(table.cell(row, "unit").text)} - {""}
        return any(len(each) > 1 for each in units.values())

    def _settle_unit_columns(self) -> None:
        """Leave the errors' unit under the role "unit", and the points' under "point_unit"."""
        has_twins = self._has_twins_but_for_unit()
        for table in self.parts:
            headings = table.headings
            if "unit" in headings and "error_unit" in headings and "point_unit" in headings:
                self.warn(headings["unit"].cell, _("This column was not read."))
            elif "unit" in headings and "error_unit" in headings:
                headings["point_unit"] = headings["unit"]
            elif "unit" in headings and has_twins and "point_unit" not in headings:
                headings["point_unit"] = heading = headings.pop("unit")
                message = _("This column tells points apart, so it was taken as their unit.")
                self.warn(heading.cell, message)
            if "error_unit" in headings:
                headings["unit"] = headings.pop("error_unit")

    def warn(self, cell: Cell, message: str) -> None:
        super().warn(cell, message)
        self.past.doubted.append(cell.address)

    def doubt_future(self, cell: Cell, day: date) -> None:
        self.reader.refuse(cell, future_message(day), "date")

    def warn_of_slips(self) -> None:
        results, cells = self.past.results, self.first_cells
        by_name = {each.name or each.code: each for each in results}
        for one, other in alike({name: results[each] for name, each in by_name.items()}):
            message = _("%(other)s is taken as another laboratory than %(one)s. Is it the same?")
            self.warn(cells[by_name[other]], message % {"one": quoted(one), "other": quoted(other)})
        for name, laboratory in by_name.items():
            if resembles_reference(name, self.defaults.reference):
                message = _("%(name)s is taken as a participant. Is it the reference laboratory?")
                self.warn(cells[laboratory], message % {"name": quoted(name)})
        counts = Counter(
            p for each in [*results.values(), *self.past.calibrations.values()] for p in each
        )
        for point, count in counts.items():
            if count == 1 and len(results) > 2:
                self.warn(cells[point], _("No other row has this point. Is it mistyped?"))

    def _text(self, table: Table, row: int, role: str, limit: int) -> str:
        cell = table.cell(row, role)
        if len(text := " ".join(cell.text.split())) > limit:
            self.reader.refuse(
                cell, _("This is longer than %(limit)d characters.") % {"limit": limit}
            )
        return text

    def _point(self, table: Table, row: int) -> PastPoint | None:
        cell = table.cell(row, "point")
        stated = table.cell(row, "point_unit").text
        unit = stated or _unit_of(cell.text, table.unit("point") or self.defaults.unit)
        nominal = self.reader.number(cell, unit, "point")
        if nominal is None:
            return None
        if len(unit) > 30 or any(word in unit.casefold() for word in ("rising", "falling", "(")):
            self.reader.refuse(
                cell, _("Give the nominal value alone, and labels in a column “label”.")
            )
        return PastPoint(
            self._text(table, row, "artefact", 100) or self.defaults.artefact,
            self._text(table, row, "quantity", 100) or self.defaults.quantity,
            nominal,
            unit,
            self._text(table, row, "label", 50),
        )

    def _laboratory(self, table: Table, row: int) -> PastLaboratory:
        named = "code" in table.headings or self.defaults.by_name
        code = self._text(table, row, "code" if named else "lab", 20)
        laboratory = PastLaboratory(code, self._text(table, row, "lab", 200) if named else "")
        role = "lab" if "lab" in table.headings else "code"
        self.first_cells.setdefault(laboratory, table.cell(row, role))
        self.doubt_name(table.cell(row, role))
        if not any(laboratory):
            self.reader.refuse(table.cell(row, role), _("The laboratory is missing."))
        return laboratory

    def read_row(self, table: Table, row: int) -> None:
        point, laboratory = self._point(table, row), self._laboratory(table, row)
        stated = self.measurement(table, row)
        uncertainty = table.cell(row, "U" if "U" in table.headings else "u")
        if all(is_left_out(table.cell(row, role).text) for role in ("U", "u")):
            self.reader.refuse(uncertainty, _("The uncertainty is missing."))
        if point is None or stated["value"] is None or not stated["U"]:
            return
        self.first_cells.setdefault(point, table.cell(row, "point"))
        unit = stated["unit"][:30] or point.unit
        if not (same_unit(unit, point.unit) or _states_unit_of_point(table, row)):
            message = _(
                "The errors were taken to be in %(errors)s, and the nominal values in %(points)s. "
                "For another unit, write it with each nominal value, as 1 kg."
            )
            names = {"errors": unit, "points": point.unit}
            self.warn_once(table.headings["point"].cell, message % names)
        is_only_for_U = stated["unit"] and not self.unit_of_value(table, row)
        if is_only_for_U and is_share(unit) and not same_unit(unit, point.unit):
            message = _(
                "The uncertainty is in %(unit)s, but the errors are not said to be. Give it in "
                "their unit, or state %(unit)s for them too."
            )
            role = "U" if "U" in table.headings else "u"
            self.reader.refuse(table.headings[role].cell, message % {"unit": quoted(unit)})
        if not same_unit(self.past.error_units.setdefault(point, unit), unit):
            message = _(
                "An earlier row has this point in another unit. If this is another point, write "
                "each nominal value with its unit, as 1 g and 1 kg."
            )
            role = "unit" if "unit" in table.headings else "point"
            self.reader.refuse(table.cell(row, role), message)
        if folded(self.defaults.reference) in set(map(folded, laboratory)) - {""}:
            if not stated["day"]:
                # A date that could not be read is reported already.
                if is_left_out(table.cell(row, "date").text):
                    cell = table.cell(row, "date" if "date" in table.headings else "point")
                    self.reader.refuse(cell, _("A reference calibration needs its date."))
                return
            values = self.past.calibrations.setdefault((point.artefact, stated["day"]), {})
        else:
            values = self.past.results.setdefault(laboratory, {})
            if (day := stated["day"]) and self.past.days.setdefault(laboratory, day) != day:
                self.warn(
                    table.cell(row, "date"),
                    _("The laboratory's first date is used for this row too."),
                )
        if point in values:
            self.reader.refuse(
                table.cell(row, "point"), _("This laboratory has this point already.")
            )
        values[point] = Measured(stated["value"], stated["U"], stated["k"], stated["coverage"])


def _states_unit_of_point(table: Table, row: int) -> bool:
    nominal, column = table.cell(row, "point"), table.cell(row, "point_unit")
    return bool(unit_in(nominal.text) or column.text or table.unit("point"))


def _unit_of(nominal: str, usual: str) -> str:
    """Give the unit that follows a nominal value. A slip, as in "5O" for 50, is no unit."""
    stated = unit_in(nominal)
    if not stated or same_unit(stated, usual) or re.fullmatch(r"[OoIl\d.,]+", stated):
        return usual
    return stated if is_unit(stated) or re.search(r"\d\s+\D", nominal) else usual


def _add_reference(past: PastRound, book: Book, answers: Mapping[str, str] | None) -> None:
    table, problems = read_reference(book, answers), []
    past.warnings += table.warnings
    for row in table.rows:
        fitting = [point for point in past.error_units if row.is_at(point.nominal, point.unit)]
        if len(fitting) > 1 and row.unit:
            fitting = [point for point in fitting if same_unit(row.unit, past.error_units[point])]
        if len(fitting) != 1:
            problems.append(
                row.problem("point", _("This does not single out a point of the results."))
            )
        elif not row.day:
            problems.append(row.problem("date", _("A reference calibration needs its date.")))
        elif is_future(row.day):
            problems.append(row.problem("date", future_message(row.day)))
        elif row.unit and not same_unit(row.unit, past.error_units[fitting[0]]):
            problems.append(row.problem("value", _("The results at this point have another unit.")))
        elif fitting[0] in (
            values := past.calibrations.setdefault((fitting[0].artefact, row.day), {})
        ):
            problems.append(row.problem("point", _("This point is calibrated twice on this date.")))
        else:
            values[fitting[0]] = Measured(row.value, row.U, row.k, row.coverage)
    if problems:
        raise Refused(problems)


def _faults(past: PastRound) -> list[str]:
    faults = []
    if not past.results:
        faults.append(_("The table has no participant's result."))
    if len(past.error_units) > MAX_POINTS or len(past.results) > MAX_LABORATORIES:
        limits = {"points": MAX_POINTS, "laboratories": MAX_LABORATORIES}
        return [
            _("A round has at most %(points)d points and %(laboratories)d laboratories.") % limits
        ]
    faults += size_faults(len(past.error_units), len(past.results))
    owners = defaultdict(list)
    for laboratory in past.results:
        for key in {("code", laboratory.code), ("name", laboratory.name.casefold())}:
            owners[key].append(laboratory)
    message = _("%(text)s is paired with more than one code or name.")
    faults += [
        message % {"text": quoted(text)}
        for (_kind, text), each in owners.items()
        if text and len(each) > 1
    ]
    for (artefact, day), values in past.calibrations.items():
        if missing := [p for p in past.error_units if p.artefact == artefact and p not in values]:
            message = _("The reference calibration of %(date)s lacks the point %(point)s.")
            name = f"{missing[0].nominal} {missing[0].unit} {missing[0].label}".strip()
            faults.append(message % {"date": day, "point": name})
    return faults


def _readings_as_reference(past: PastRound, answers: Mapping[str, str]) -> list[Question]:
    questions = []
    for number, ((_artefact, day), values) in enumerate(past.calibrations.items()):
        pairs = [(float(each.value), float(point.nominal)) for point, each in values.items()]
        one_unit = all(same_unit(past.error_units[point], point.unit) for point in values)
        if track_nominal_values(pairs, one_unit) and answers.get(f"errors:{number}") != "yes":
            message = _(
                "The reference calibration of %(date)s has errors about as large as the nominal "
                "values. Mend them if they are readings, or confirm them on the import page."
            )
            choices = [("yes", _("This is right: they are errors"))]
            questions.append(Question(f"errors:{number}", message % {"date": day}, choices=choices))
    return questions


def read_past_round(
    book: Book,
    defaults: Defaults,
    reference: Book | None = None,
    answers: Mapping[str, Mapping[str, str]] | None = None,
) -> PastRound:
    """Raises Refused with every problem. `reference` holds calibrations that the table lacks.

    `answers` are those about the "results", and those about the "reference".
    """
    answers = answers or {}
    reader = _Reader(book, defaults, answers.get("results"))
    for table, row in reader.rows:
        if not all(
            is_left_out(table.cell(row, role).text) for role in ("value", "correction", "U", "u")
        ):
            reader.read_row(table, row)
        else:
            cell = table.cell(row, value_role(table))
            reader.warn(cell, _("This row has no result and was left out."))
    reader.raise_problems()
    past = reader.past
    past.sheet = reader.reader.sheet.name
    if reference:
        try:
            _add_reference(past, reference, answers.get("reference"))
        except Refused as refusal:
            raise ReferenceRefused(refusal.problems, refusal.questions) from refusal
    if faults := _faults(past):
        raise Refused(map(Problem, faults))
    file = "reference" if reference else "results"
    if questions := _readings_as_reference(past, answers.get(file, {})):
        raise (ReferenceRefused if reference else Refused)(map(unanswered, questions), questions)
    reader.warn_of_slips()
    past.warnings[:0] = reader.warnings
    if reader.k_is_assumed:
        past.warnings.append(_("Where no coverage factor is stated, k = 2 was assumed."))
    return past
