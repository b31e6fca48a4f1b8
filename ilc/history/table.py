"""Read a whole past round from one table: its points, laboratories, results and calibrations."""

from collections import defaultdict
from datetime import date
from decimal import Decimal
from typing import NamedTuple

from msgspec import Struct

from documents.i18n import gettext as _
from documents.problems import Problem, Refused
from documents.tables import Book, Column, Table
from documents.values import (
    BadValue,
    folded,
    is_left_out,
    parse_typed_number,
    quoted,
    same_unit,
    unit_in,
)
from ilc.evaluation.input_tables import MEASUREMENT_COLUMNS, MeasurementReader, read_reference
from ilc.rounds.plan import MAX_POINTS

MAX_LABORATORIES = 1000

_COLUMNS = [
    Column("code", ("code", "lab code", "laboratory code", "lab ID")),
    Column("lab", ("lab", "laboratory", "participant", "name", "laboratory name")),
    Column("artefact", ("artefact", "artifact", "instrument")),
    Column("quantity", ("quantity", "measurand")),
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


class PastRound(Struct):
    error_units: dict[PastPoint, str] = {}
    results: dict[PastLaboratory, dict[PastPoint, Measured]] = {}
    days: dict[PastLaboratory, date] = {}
    calibrations: dict[tuple[str, date], dict[PastPoint, Measured]] = {}  # by artefact and date
    warnings: list[str] = []

    @property
    def result_count(self) -> int:
        return sum(map(len, self.results.values()))


class _Reader(MeasurementReader):
    def __init__(self, book: Book, defaults: Defaults) -> None:
        super().__init__(
            book, _COLUMNS, [("lab", "code"), "point", ("value", "correction"), ("U", "u")]
        )
        self.defaults, self.past = defaults, PastRound()

    def _text(self, table: Table, row: int, role: str, limit: int) -> str:
        cell = table.cell(row, role)
        if len(text := " ".join(cell.text.split())) > limit:
            self.reader.refuse(
                cell, _("This is longer than %(limit)d characters.") % {"limit": limit}
            )
        return text

    def _point(self, table: Table, row: int) -> PastPoint | None:
        cell = table.cell(row, "point")
        unit = unit_in(cell.text) or table.unit("point") or self.defaults.unit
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
        if not any(laboratory):
            role = "lab" if "lab" in table.headings else "code"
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
        unit = stated["unit"][:30] or point.unit
        if self.past.error_units.setdefault(point, unit) != unit:
            self.reader.refuse(
                table.cell(row, "unit"), _("An earlier row has this point in another unit.")
            )
        if folded(self.defaults.reference) in set(map(folded, laboratory)) - {""}:
            if not stated["day"]:
                self.reader.refuse(
                    table.cell(row, "point"), _("A reference calibration needs its date.")
                )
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
        values[point] = Measured(stated["value"], stated["U"], stated["k"])


def _add_reference(past: PastRound, book: Book) -> None:
    table, problems = read_reference(book), []
    past.warnings += table.warnings
    for row in table.rows:
        try:
            nominal = parse_typed_number(row.point, unit_in(row.point))
        except BadValue:
            nominal = None
        fitting = [point for point in past.error_units if point.nominal == nominal]
        if len(fitting) != 1:
            problems.append(
                row.problem("point", _("This does not single out a point of the results."))
            )
        elif not row.day:
            problems.append(row.problem("date", _("A reference calibration needs its date.")))
        elif row.unit and not same_unit(row.unit, past.error_units[fitting[0]]):
            problems.append(row.problem("value", _("The results at this point have another unit.")))
        elif fitting[0] in (
            values := past.calibrations.setdefault((fitting[0].artefact, row.day), {})
        ):
            problems.append(row.problem("point", _("This point is calibrated twice on this date.")))
        else:
            values[fitting[0]] = Measured(row.value, row.U, row.k)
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
            faults.append(
                message % {"date": day, "point": f"{missing[0].nominal} {missing[0].label}".strip()}
            )
    return faults


def read_past_round(book: Book, defaults: Defaults, reference: Book | None = None) -> PastRound:
    """Raises Refused with every problem. `reference` holds calibrations that the table lacks."""
    reader = _Reader(book, defaults)
    for table, row in reader.rows:
        if not all(
            is_left_out(table.cell(row, role).text) for role in ("value", "correction", "U", "u")
        ):
            reader.read_row(table, row)
    reader.raise_problems()
    past = reader.past
    past.warnings += reader.warnings
    if reference:
        try:
            _add_reference(past, reference)
        except Refused as refusal:
            message = _("In the reference table: %(problem)s")
            raise Refused(
                [Problem(message % {"problem": p}) for p in refusal.problems]
            ) from refusal
    if faults := _faults(past):
        raise Refused(map(Problem, faults))
    return past
