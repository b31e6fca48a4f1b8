"""Read a form's table row by row. Replicates may stand side by side or under each other."""

import re
from collections.abc import Sequence
from decimal import Decimal

from documents.i18n import gettext as _
from documents.problems import Problem
from documents.tables import Cell, Signs, Table, number_in, settle_signs
from documents.values import BadValue, is_left_out, quoted
from ilc.core.entry import ReportedResult, as_reported
from ilc.core.figures import Figure, error_from, is_own_unit
from ilc.results import asked
from ilc.results.asked import REPLICATES
from ilc.results.optional import OPTIONAL, is_unstated
from ilc.results.reading import finding
from ilc.results.reading.choices import Choices
from ilc.results.reading.further_fields import FurtherFields
from ilc.results.reading.gathering import Gathered
from ilc.results.reading.matching import Matcher, Rows
from ilc.results.reading.notes import against_reference_column
from ilc.results.reading.relative import BasisQuestions
from ilc.results.reading.uncertainties import Uncertainties, without_value
from ilc.results.reading.units import RowUnits, UnitCheck
from ilc.results.reading.values import (
    Value,
    as_error,
    has_figure,
    lacks_limit,
    read_value,
    too_many,
    unread_limits,
)

# As 2, "Rep 2", "b" or "II", and unlike "Mean".
_REPLICATE_NUMBER = re.compile(r".*\d.*|\w?|[IVX]+")


class FormTables:
    """Collects what the tables on one sheet say."""

    def __init__(
        self, matcher: Matcher, notes: Sequence[Cell], k_for_all: Cell | None, choices: Choices
    ) -> None:
        self.matcher, self.notes, self.k_for_all, self.choices = matcher, notes, k_for_all, choices
        self.units = UnitCheck(matcher.plan, matcher.reader, notes)
        self.units.check_notes()
        self.gathered: dict[str, Gathered] = {}
        self.further_fields = FurtherFields(matcher.plan, matcher.reader)
        self.warnings: list[str] = []
        self.read_as: dict[str, str] = {}  # a header's address → its role, after any question
        self.has_corrections = self.k_is_assumed = False

    def read(self, table: Table, rows: Rows) -> None:
        filled = [row for row in rows if finding.is_filled(table, row, self.matcher.layout)]
        for row in finding.without_values(table, filled, self.matcher.layout):
            filled.remove(row)
            cell = next(c for r in self.matcher.layout.results if (c := table.cell(row, r)).column)
            self.warnings.append(str(Problem(without_value(), table.sheet.name, cell.address)))
        reader = _TableReader(self, table, filled)
        for row in filled:
            reader.read(row, rows[row])
        reader.finish([*rows])

    def results(self) -> list[ReportedResult]:
        """Give what could be read, in the plan's order, and report the rest."""
        plan = self.matcher.plan
        found = [self.gathered[each.id] for each in plan.measurands if each.id in self.gathered]
        results = (each.result(plan.reporting.U_required) for each in found)
        return [self.further_fields.added_to(each) for each in results if each]


class _TableReader:
    def __init__(self, form: FormTables, table: Table, rows: list[int]) -> None:
        self.form, self.table, self.rows, self.matcher = form, table, rows, form.matcher
        self.reader, self.plan = form.matcher.reader, form.matcher.plan
        self.reader.problems += table.problems
        self.has_readings = finding.has_readings_only(table)
        self.signs = self._signs()
        numbered = [role for role in REPLICATES if role in table.headings]
        # Beside "Replicate 1", a column "Result" sums the replicates up.
        is_summed = REPLICATES[0] in numbered
        self.replicates = numbered if is_summed else [self.signs.role, *numbered]
        self.means = [self.signs.role] if is_summed and self.signs.role not in numbered else []
        self.means += ["mean"] if "mean" in self.matcher.layout.results else []
        self.U = Uncertainties(
            self.reader,
            table,
            rows,
            form.notes,
            form.k_for_all,
            self._doubt_of,
            may_be_relative=not self.plan.reports_errors,
        )
        self.basis = BasisQuestions(self.U, form.units, form.notes)
        self.errors: dict[int, float] = {}  # by row

    def _doubt_of(self, header: Cell) -> str:
        doubt = _("Laboratories use this header in different ways.")
        return doubt if self.form.choices.is_remembered(header) else ""

    def _signs(self) -> Signs:
        if not self.plan.reports_errors:
            return Signs("value", False, frozenset())
        if self.has_readings:
            return Signs("error", False, frozenset())
        table = self.table
        roles = [role for role in self.matcher.layout.results if role in table.headings]
        # A form may offer both errors and corrections, and have one of them filled in.
        filled = (r for r in roles if any(has_figure(table.cell(row, r)) for row in self.rows))
        role = next(filled, roles[0])
        doubt = self._doubt_of(table.headings[role].cell)
        return settle_signs(self.reader, table, self.rows, self.form.notes, ("error", role), doubt)

    def _place(self, row: int, subheadings: list[str]) -> Gathered | None:
        table = self.table
        if not (measurand := self.matcher.match(table, row, subheadings)):
            return None
        key, number = self.matcher.key_of(table, row), table.cell(row, "number")
        has_one_row = len(self.replicates) > 1 or not asked.takes_replicates(self.plan)
        cells = (table.cell(row, role) for role in [*self.replicates, *self.means])
        value_cell = next(cell for cell in cells if cell.column)
        parts = measurand, key, value_cell, self.U.cell(row), has_one_row
        new = Gathered(self.reader, self.form.units, *parts)
        found, earlier = self.form.gathered.setdefault(measurand.id, new), None
        if found is not new and (has_one_row or found.has_one_row):
            number, earlier = key, found.key_cell
        elif not _REPLICATE_NUMBER.fullmatch(number.text[:50]):
            message = _("%(text)s is not the number of a replicate. Correct it, or clear its row.")
            self.reader.refuse(number, message % {"text": quoted(number.text)}, "number")
        elif number.text:
            earlier = found.numbers.get(number.text)
            found.numbers[number.text] = number
        if earlier:
            message = _("%(name)s is reported twice, here and in %(cell)s.")
            names = {"name": self.matcher.names[measurand.id], "cell": earlier.address}
            self.reader.refuse(number, message % names, self.matcher.layout.keys[-1])
            return None
        return found

    def _check_strays(self, row: int) -> None:
        """Refuse what would change a result if it went unread."""
        if not is_left_out((surplus := self.table.cell(row, "surplus")).text):
            self.reader.refuse(surplus, too_many(), "value")
        cell = finding.split_by_commas(self.table, row, self.matcher.layout)
        if cell and asked.takes_replicates(self.plan):
            message = _(
                "This row has more fields than the header, as if a decimal comma had split this "
                "number. Separate the fields by semicolons, or use decimal points."
            )
            self.reader.refuse(cell, message)

    def _read_values(self, row: int, found: Gathered, stated: RowUnits) -> None:
        units, of = self.form.units, stated.measurand
        for roles, kept in ((self.replicates, found.replicates), (self.means, found.means)):
            for role in roles:
                cell = self.table.cell(row, role)
                # A cell merged over several rows is still one value.
                if is_left_out(cell.text) or cell in [each for each, _value in kept[-20:]]:
                    continue
                suffix, unit = units.place_of(cell, stated.results.get(role), of, "result")
                value = read_value(self.reader, cell, suffix, role, not self.plan.reports_errors)
                if value:
                    value = as_error(value, row, self.signs)
                    sign = "correction" if self.signs.are_corrections else "error"
                    found.stated[cell] = Figure(as_reported(value.number, sign), unit.text)
                    number = units.converted(cell, Figure(value.number, unit.text), of, "result")
                    value = None if number is None else Value(number, value.censored)
                kept.append((cell, value))

    def _reading(self, row: int, role: str, stated: RowUnits) -> Figure | None:
        """Read a figure that is in the unit of the nominal value, unless it states another."""
        units, of, cell = self.form.units, stated.measurand, self.table.cell(row, role)
        if is_left_out(cell.text):
            return None
        headed = units.one_of([self.table.headings[role].unit], of, "reading")
        suffix, unit = units.place_of(cell, headed or stated.nominal, of, "reading")
        number = self.reader.number(cell, suffix, role)
        return None if number is None else Figure(number, unit.text)

    def _read_at_point(self, row: int, found: Gathered, stated: RowUnits) -> None:
        units, of, cell = self.form.units, stated.measurand, self.table.cell(row, "mean")
        found.sensor = self.table.cell(row, "sensor").text
        if reading := self._reading(row, "mean", stated):
            found.reading, found.indication = reading, units.converted(cell, reading, of, "reading")
        if not self.has_readings or is_left_out(cell.text):
            return
        error, found.applied = None, self._reading(row, "applied", stated)
        if is_left_out((applied := self.table.cell(row, "applied")).text):
            self.reader.refuse(applied, _("The applied value is missing."), "applied")
        elif found.applied and reading and found.indication is not None:
            try:
                error = Value(error_from(found.applied, reading, of))
            except BadValue as fault:
                self.reader.refuse(applied, str(fault), "applied")
        found.replicates.append((cell, error))

    def _read_method(self, row: int, found: Gathered) -> None:
        cell = self.table.cell(row, "method")
        if len(name := " ".join(cell.text.split())) > asked.MAX_METHOD:
            message = _("The method's name is longer than %(limit)d characters.")
            self.reader.refuse(cell, message % {"limit": asked.MAX_METHOD}, "method")
        elif not (is_left_out(name) or self.reader.is_faulty(cell, "method")):
            found.methods.append((cell, name))

    def _read_shared(self, cell: Cell, found: Gathered, stated: RowUnits) -> Decimal | None:
        units, of, heading = self.form.units, stated.measurand, self.table.headings["u_shared"]
        if heading.k and number_in(heading.k) != 1:
            message = _("The shared part is a standard uncertainty, and has no coverage factor.")
            self.reader.refuse(heading.cell, message, "u_shared")
        unit = units.one_of([heading.unit], of, "uncertainty")
        # Where U has no unit of its own either, both are in that of the results.
        if not (unit or any(self.table.unit(role) for role in ("U", "u"))):
            U = found.uncertainties[-1][1] if found.uncertainties else None
            is_alike = not U or (stated.uncertainty and U.unit == stated.uncertainty.text)
            unit = stated.uncertainty if is_alike else None
        elif (
            not unit
            and stated.uncertainty
            and not is_own_unit(stated.uncertainty.text, of, "result")
        ):
            self.reader.refuse(
                heading.cell, _("Give this column’s unit in its header."), "u_shared"
            )
        suffix, unit = units.place_of(cell, unit, of, "uncertainty")
        if (number := self.reader.number(cell, suffix, "u_shared")) is not None:
            found.stated[cell] = Figure(number, unit.text)
        return number

    def _read_optional(self, row: int, found: Gathered, stated: RowUnits) -> None:
        for role in OPTIONAL:
            if not is_unstated(role, (cell := self.table.cell(row, role)).text):
                if role == "u_shared":
                    number = self._read_shared(cell, found, stated)
                else:
                    number = self.reader.number(cell, "", role)
                found.optional.setdefault(role, []).append((cell, number))

    def read(self, row: int, subheadings: list[str]) -> None:
        self._check_strays(row)
        if not (found := self._place(row, subheadings)):
            return
        table, units = self.table, self.form.units
        settle = units.at_point if self.plan.reports_errors else units.of_value
        key_unit = self.matcher.unit_in_key(table, row)
        stated = settle(table, row, self.matcher.layout.results, key_unit, found.measurand)
        found.measurand = stated.measurand
        if self.plan.reports_errors:
            self._read_at_point(row, found, stated)
        if not self.has_readings:
            self._read_values(row, found, stated)
        if found.replicates and (last := found.replicates[-1][1]):
            self.errors[row] = float(last.number)
        if self.U.role_in(row):
            found.uncertainties.append((self.U.cell(row), self.basis.read(row, stated)))
        self._read_optional(row, found, stated)
        self._read_method(row, found)
        self.form.further_fields.note(found.measurand.id, table, row)

    def _warn(self, role: str, message: str) -> None:
        cell = self.table.headings[role].cell
        self.form.warnings.append(str(Problem(message, self.table.sheet.name, cell.address)))

    def finish(self, rows: list[int]) -> None:
        """Say how the table's columns were taken. `rows` are all of its own, filled or not."""
        form, table, signs = self.form, self.table, self.signs
        read_as = dict(self.U.holds)
        if self.has_readings:
            self._warn("mean", _("Each error is this reading minus the applied value."))
        elif signs.role in ("error", "correction"):
            read_as[signs.role] = "correction" if signs.are_corrections else "error"
        form.read_as |= {table.headings[role].cell.address: to for role, to in read_as.items()}
        form.k_is_assumed = form.k_is_assumed or self.U.k_is_assumed
        if signs.are_corrections:
            form.has_corrections = True
            self._warn(signs.role, _("Corrections were turned into errors by changing their sign."))
        for role in (role for role, held in self.U.holds.items() if held == "u"):
            message = _("Standard uncertainties were multiplied by k, which is 2 unless stated.")
            self._warn(role, message)
        if self.plan.reports_errors:
            form.warnings += map(str, against_reference_column(table, self.errors))
        else:
            advice = _("To qualify the result, write that in its own cell, such as <0.05.")
            self.reader.problems += unread_limits(table, self.rows, lacks_limit, advice)
        form.warnings += map(str, table.unread(rows))
        for role in sorted({role for row in self.rows for role in self.U.roles_in(row)[1:]}):
            self._warn(role, _("This column was not read where U is given too."))
