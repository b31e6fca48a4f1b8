"""Read a whole past round from one table: its measurands, laboratories, results and reference."""

import re
from collections import Counter, defaultdict
from collections.abc import Mapping
from datetime import date
from typing import Any

from msgspec.structs import replace

from documents.dates import future_message
from documents.i18n import gettext as _
from documents.problems import Problem, Refused
from documents.tables import Book, Cell, Table, is_unit
from documents.values import folded, is_left_out, quoted, same_unit, unit_in, unit_key
from ilc.core.conditions import quantity_in
from ilc.history.columns import AT_POINTS, LABORATORY, OF_ONE, VALUE, columns_of
from ilc.history.doubts import alike, resembles_reference
from ilc.history.measurements import Places, faults_of_measurements, pilot_in
from ilc.history.past_round import (
    Defaults,
    PastLaboratory,
    PastMeasurand,
    PastMeasurement,
    PastRound,
    Place,
    as_result,
    faults_of,
)
from ilc.history.reference import add_reference, readings_as_reference
from ilc.results.asked import MAX_METHOD
from ilc.results.input_tables import is_included
from ilc.results.optional import optional_faults
from ilc.results.reading.choices import unanswered
from ilc.results.reading.long_columns import Needed
from ilc.results.reading.long_measurements import doubled, optional_figures
from ilc.results.reading.long_rows import Replicates, ResultRow, point_key
from ilc.results.reading.long_table import LongTable
from ilc.results.reading.long_units import FirstUnits
from ilc.results.reading.relative import is_share
from ilc.results.reading.uncertainties import assumed_k

# Whose result it is, of what, and where and when. The reference laboratory has one for each date.
_Key = tuple[PastLaboratory | date | None, PastMeasurand, Place]


class ReferenceRefused(Refused):
    """The problems are in the separate table of reference calibrations."""


class _Reader(LongTable):
    def __init__(self, book: Book, defaults: Defaults, answers: Mapping[str, str] | None) -> None:
        self.defaults, self.past = defaults, PastRound(correlation=defaults.correlation)
        columns = columns_of(book)
        self.has_points, self.has_one = columns is AT_POINTS, columns is OF_ONE
        self.first_days: dict[PastLaboratory, date] = {}
        self.first_cells: dict[PastMeasurand | PastLaboratory, Cell] = {}
        self.ranks: dict[PastMeasurand, int] = {}
        self.replicates = Replicates[_Key](self)
        self.methods: dict[_Key, str] = {}
        needed: Needed
        if self.has_points:
            needed = [LABORATORY, "point", VALUE, ("U", "u")]
        else:
            needed = [LABORATORY, *[("quantity",)] * (not self.has_one), VALUE]
        super().__init__(book, columns, needed, answers, not self.has_points, converts=True)
        self.units = FirstUnits()
        self.places = Places(self, self.past, defaults)
        self._settle_unit_columns()
        for headings in (table.headings for table in self.parts):
            # With a column of k, this has been said already.
            if "u" in headings and headings.keys().isdisjoint(("U", "k")):
                message = _("A small u is a standard uncertainty, so it was multiplied by k.")
                self.warn(headings["u"].cell, message)

    def _has_twins_but_for_unit(self) -> bool:
        """Tell whether a laboratory has one nominal value in two units, as 1 g and 1 kg."""
        roles = ("lab", "code", "artefact", "quantity", "label", "date", "loop", "specimen")
        units: dict[object, set[str]] = defaultdict(set)
        for table, row in self.rows:
            key = (
                point_key(table.cell(row, "point").text),
                self.conditions.of(table, row),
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
            if laboratory != self.past.pilot and resembles_reference(name, self.defaults.reference):
                message = _("%(name)s is taken as a participant. Is it the reference laboratory?")
                self.warn(cells[laboratory], message % {"name": quoted(name)})
        counts = Counter(
            p for each in [*results.values(), *self.past.calibrations.values()] for p in each
        )
        for point, count in counts.items():
            if count == 1 and len(results) > 2:
                what = _("point") if self.has_points else _("measurand")
                message = _("No other row has this %(what)s. Is it mistyped?") % {"what": what}
                self.warn(cells[point], message)

    def _text(self, table: Table, row: int, role: str, limit: int) -> str:
        cell = table.cell(row, role)
        if len(text := " ".join(cell.text.split())) > limit:
            self.reader.refuse(
                cell, _("This is longer than %(limit)d characters.") % {"limit": limit}
            )
        return text

    def _point(self, table: Table, row: int) -> PastMeasurand | None:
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
        return PastMeasurand(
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

    def _named(self, table: Table, row: int) -> PastMeasurand | None:
        item = self._text(table, row, "artefact", 100) or self.defaults.artefact
        if self.has_one:
            return PastMeasurand(item, self.defaults.quantity)
        if name := self._text(table, row, "quantity", 100):
            return PastMeasurand(item, name)
        self.reader.refuse(table.cell(row, "quantity"), _("The measurand is missing."))
        return None

    def _error_unit(self, table: Table, row: int, point: PastMeasurand, stated: str) -> str:
        unit = stated or point.unit
        if not (same_unit(unit, point.unit) or _states_unit_of_point(table, row)):
            message = _(
                "The errors were taken to be in %(errors)s, and the nominal values in %(points)s. "
                "For another unit, write it with each nominal value, as 1 kg."
            )
            names = {"errors": unit, "points": point.unit}
            self.warn_once(table.headings["point"].cell, message % names)
        is_only_for_U = stated and not self.unit_of_value(table, row)
        if is_only_for_U and is_share(unit) and not same_unit(unit, point.unit):
            message = _(
                "The uncertainty is in %(unit)s, but the errors are not said to be. Give it in "
                "their unit, or state %(unit)s for them too."
            )
            role = "U" if "U" in table.headings else "u"
            self.reader.refuse(table.headings[role].cell, message % {"unit": quoted(unit)})
        return unit

    def _as_first_written(self, table: Table, row: int, point: PastMeasurand) -> PastMeasurand:
        text = table.cell(row, "point").text
        if (first := self.conditions.nominal(text)) != text and (quantity := quantity_in(first)):
            return point._replace(nominal=quantity[0], unit=quantity[1])
        return point

    def _in_first_unit(
        self, table: Table, row: int, measurand: PastMeasurand, result: ResultRow
    ) -> ResultRow:
        """Convert a result to the unit of its measurand's first row."""
        # In a column of units, an empty cell says that there is none, as for pH.
        unit = result.unit[:30] or ("" if "unit" in table.headings else self.defaults.unit)
        if bool(self.past.units.setdefault(measurand, unit)) != bool(unit):
            cell = table.cell(row, "unit")
            message = _("Some rows of this measurand state a unit, and some do not.")
            self.reader.refuse(cell if cell.column else self._key_cell(table, row), message)
        return self.units.converted(
            measurand, replace(result, unit=unit, point_unit=measurand.unit)
        )

    def _key_cell(self, table: Table, row: int) -> Cell:
        return table.cell(
            row, "point" if self.has_points else "value" if self.has_one else "quantity"
        )

    def _result(self, table: Table, row: int, name: str, stated: dict[str, Any]) -> ResultRow:
        optional = optional_figures(self, table, row, stated)
        for role, fault in optional_faults(stated["U"], stated["k"], **optional):
            if stated["U"]:  # without it, they have been refused already
                self.reader.refuse(table.cell(row, role), fault, role)
        include = is_included(self.reader, table, row)
        return ResultRow(lab=name, include=include, **stated | optional)

    def read_row(self, table: Table, row: int) -> None:
        measurand = self._point(table, row) if self.has_points else self._named(table, row)
        laboratory = self._laboratory(table, row)
        is_reference = folded(self.defaults.reference) in set(map(folded, laboratory)) - {""}
        is_reference &= folded(self.defaults.reference) != folded(self.defaults.pilot)
        stated = self.measurement(table, row, may_be_limit=not (self.has_points or is_reference))
        # One of the replicates is enough to state it.
        if (self.has_points or is_reference) and not table.cell(row, "replicate").text:
            self.require_U(table, row)
        if measurand is None or stated["value"] is None:
            return
        measurand = measurand._replace(conditions=stated["conditions"])
        if self.has_points:
            stated["unit"] = self._error_unit(table, row, measurand, stated["unit"][:30])
            measurand = self._as_first_written(table, row, measurand)
        self.first_cells.setdefault(measurand, self._key_cell(table, row))
        self.ranks.setdefault(measurand, self.rank(table, row))
        day, day_cell = stated["day"], table.cell(row, "date")
        if is_reference and self.has_points and not day:
            if is_left_out(day_cell.text):  # one that could not be read is reported already
                cell = day_cell if day_cell.column else self._key_cell(table, row)
                self.reader.refuse(cell, _("A reference calibration needs its date."))
            return
        has_one_day = not (is_reference or self.places.are_separate)
        if day and has_one_day and self.first_days.setdefault(laboratory, day) != day:
            self.warn(day_cell, _("The laboratory's first date is used for this row too."))
        result = self._result(table, row, laboratory.name or laboratory.code, stated)
        result = self._in_first_unit(table, row, measurand, result)
        key: _Key = day, measurand, Place()
        if not is_reference:
            key = laboratory, measurand, self.places.of(table, row, laboratory, measurand, result)
        self.replicates.add(key, result, table.cell(row, "replicate"))
        if not is_left_out(method := self._text(table, row, "method", MAX_METHOD)):
            self.methods.setdefault(key, method)

    def gather(self) -> PastRound:
        """Raises Refused with every problem of the rows that were read."""
        past = self.past
        self.refuse_unread_limits()
        self.reader.problems += self.units.problems()
        self.warnings += map(str, self.units.notes.values())
        joined = self.replicates.joined()
        made: dict[PastLaboratory, dict[Place, PastMeasurement]] = defaultdict(dict)
        for (whose, measurand, place), row in joined.items():
            if isinstance(whose, PastLaboratory):
                new = PastMeasurement(place.loop, place.day or self.first_days.get(whose))
                measurement = made[whose].setdefault(place, new)
                measurement.left_out += [] if row.include else [measurand]
                results = measurement.results
            else:
                results = past.calibrations.setdefault((measurand.artefact, whose), {})
            if not row.U and (self.has_points or not isinstance(whose, PastLaboratory)):
                self.reader.problems.append(row.problem("U", _("The uncertainty is missing.")))
            results[measurand] = as_result(row, self.methods.get((whose, measurand, place), ""))
        self.raise_problems()
        for laboratory, own in made.items():
            past.measurements[laboratory] = sorted(own.values(), key=lambda m: m.day or date.max)
        past.pilot = pilot_in(past, self.defaults.pilot)
        if self.places.are_separate:
            rows = joined.items()
            self.warnings += doubled(
                replace(row, point=repr(what), specimen=str(at.loop))
                for (_w, what, at), row in rows
            )
        past.units = dict(sorted(past.units.items(), key=lambda each: self.ranks.get(each[0], 0)))
        past.sheet = self.reader.sheet.name
        return past


def _states_unit_of_point(table: Table, row: int) -> bool:
    nominal, column = table.cell(row, "point"), table.cell(row, "point_unit")
    return bool(unit_in(nominal.text) or column.text or table.unit("point"))


def _unit_of(nominal: str, usual: str) -> str:
    """Give the unit that follows a nominal value. A slip, as in "5O" for 50, is no unit."""
    stated = unit_in(nominal)
    if not stated or same_unit(stated, usual) or re.fullmatch(r"[OoIl\d.,]+", stated):
        return usual
    return stated if is_unit(stated) or re.search(r"\d\s+\D", nominal) else usual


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
        if reader.has_values(table, row, _("This row has no result and was left out.")):
            reader.read_row(table, row)
    past = reader.gather()
    if reference:
        try:
            add_reference(
                past, reference, answers.get("reference"), reader.conditions, reader.units.anew()
            )
        except Refused as refusal:
            raise ReferenceRefused(refusal.problems, refusal.questions) from refusal
    if faults := faults_of(past) or [
        *reader.places.faults(),
        *faults_of_measurements(past, defaults),
    ]:
        raise Refused(map(Problem, faults))
    file = "reference" if reference else "results"
    if questions := readings_as_reference(past, answers.get(file, {})):
        raise (ReferenceRefused if reference else Refused)(map(unanswered, questions), questions)
    reader.warn_of_slips()
    reader.places.warn_of_slips()
    past.warnings[:0] = reader.warnings
    if reader.has_one:
        message = _("The table names no point and no measurand, so all are values of %(name)s.")
        past.warnings.append(message % {"name": quoted(defaults.quantity)})
    if reader.k_is_assumed:
        past.warnings.append(assumed_k())
    return past
