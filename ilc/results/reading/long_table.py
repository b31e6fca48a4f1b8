"""Read a long table: a row for each value, of any laboratory, and no plan to check it against."""

from collections.abc import Hashable, Mapping, Sequence
from datetime import date
from decimal import Decimal
from functools import cached_property
from typing import Any

from documents import units
from documents.dates import future_message, is_future
from documents.i18n import gettext as _
from documents.problems import Problem, Refused
from documents.tables import (
    USUAL_K,
    Book,
    Cell,
    CellReader,
    Column,
    Signs,
    Table,
    may_be_summary,
    position_of,
    settle_signs,
    unit_of_note,
)
from documents.values import BadValue, folded, is_left_out, quoted, same_unit, unit_in
from ilc.core.conditions import in_name
from ilc.core.figures import Figure, converted
from ilc.core.plan import PlannedMeasurand
from ilc.results.reading import relative
from ilc.results.reading.choices import unanswered
from ilc.results.reading.long_columns import Needed, find_long_table
from ilc.results.reading.long_conditions import LongConditions
from ilc.results.reading.long_wide import measurand_of
from ilc.results.reading.uncertainties import Uncertainties, Uncertainty, without_value
from ilc.results.reading.values import (
    Value,
    as_error,
    bare,
    qualified,
    qualifier_in,
    read_value,
    unread_limits,
)
from ilc.results.reading.vocabulary import column


class LongTable:
    def __init__(
        self,
        book: Book,
        columns: list[Column],
        needed: Needed,
        answers: Mapping[str, str] | None = None,
        may_be_relative: bool = False,
        converts: bool = False,
        conditions: LongConditions | None = None,
    ) -> None:
        """`may_be_relative` takes an uncertainty in per cent as a share of its value, and
        `converts` brings one in another unit to the value's. `conditions` are an earlier table's.
        """
        self.converts = converts
        shares = [column("U_relative"), column("u_relative")] if may_be_relative else []
        self.parts = find_long_table(book, [*columns, *shares], needed, answers)
        self.may_be_relative = may_be_relative
        for table in self.parts:
            relative.adopt_relative_column(table)
        self.reader = CellReader(self.parts[0].sheet, answers)
        self._future_days: set[date] = set()
        self.warnings = list(book.warnings)
        self.rows = [
            (table, row)
            for table in self.parts
            for row in table.rows
            if any(
                table.cell(row, role).row == row and table.cell(row, role).text
                for role in table.headings
            )
        ]
        self.rows.sort(key=lambda each: each[1])
        self.conditions = conditions or LongConditions()
        for heading in self.conditions.adopt(self.parts, self.rows):
            message = _("This column tells points apart, so it was taken as their condition.")
            self.warn(heading.cell, message)
        self.conditions.settle_nominal_values(self.rows)
        numeric = [each.role for each in columns if each.numeric]
        self.reader.learn_from(
            numbers=(bare(table.cell(row, r)) for table, row in self.rows for r in numeric),
            dates=(table.cell(row, "date") for table, row in self.rows),
        )
        self.reader.settle_date_order(table.cell(row, "date") for table, row in self.rows)
        # Both are kept by each part's id.
        self._signs: dict[int, Signs] = {}
        self._uncertainties: dict[int, Uncertainties] = {}
        sheet, top = self.reader.sheet, self.parts[0].header_row
        above = [c for row in list(sheet.rows)[:50] if row < top for c in sheet.rows[row].values()]
        titles = [Cell(cell.row, cell.column, cell.text[:1000]) for cell in above[:50]]
        self._unit_in_title = next(filter(None, (unit_of_note(cell.text) for cell in titles)), "")
        self._percent_is_unit: dict[int, bool] = {}
        self._told: set[tuple[str, str]] = set()
        self._names_measurands = self._are_points_shared()
        for table in self.parts:
            self._settle(table, titles)
            self._check_header(table)
        self.warnings = [*dict.fromkeys(self.warnings)]

    def _are_points_shared(self) -> bool:
        """Tell whether some point has several measurands, which must then be named with it."""
        pairs = {
            (t.cell(r, "point").text, folded(t.cell(r, "measurand").text)) for t, r in self.rows
        }
        pairs = {pair for pair in pairs if pair[1]}
        return len(pairs) > len({point for point, _measurand in pairs})

    def _place(self, table: Table, row: int) -> Hashable:
        return table.cell(row, "point").text, self.conditions.of(table, row)

    @cached_property
    def _ranks(self) -> tuple[dict[Hashable, int], dict[str, int]]:
        """Number a wide table's points down its rows, and its measurands along its header."""
        names = dict.fromkeys(filter(None, map(measurand_of, self.parts)))
        places = dict.fromkeys(self._place(*each) for each in self.rows if names)
        return {x: n for n, x in enumerate(places)}, {x: n for n, x in enumerate(names)}

    def rank(self, table: Table, row: int) -> int:
        """Give a point's place in a wide table, whichever cells are empty. A long one gives 0."""
        if not (name := measurand_of(table)):
            return 0
        places, names = self._ranks
        return places.get(self._place(table, row), 0) * len(names) + names[name]

    def _point_name(self, table: Table, row: int, unit: str) -> str:
        point = self.name(table, row, "point", _("The point is missing."))
        # A value with no unit of its own may be in that of its point.
        point = self.conditions.nominal(point) if unit else point
        if "point" in table.headings and not self._names_measurands:
            return point
        measurand = self.name(table, row, "measurand", _("The measurand is missing."))
        return ", ".join(filter(None, [measurand, point]))

    def _settle(self, table: Table, titles: list[Cell]) -> None:
        reader, role, headings = self.reader, value_role(table), table.headings
        rows = [row for row in table.rows if not is_left_out(table.cell(row, role).text)]
        self._signs[id(table)] = settle_signs(reader, table, rows, titles, ("value", role))
        alone = not headings.keys() & {"lab", "code", "row"}
        self._uncertainties[id(table)] = Uncertainties(
            reader, table, table.rows, titles, one_laboratory=alone
        )
        stated = (self.unit_of_value(table, row) for row in rows)
        self._percent_is_unit[id(table)] = relative.may_be_absolute(table, role, stated)

    @property
    def k_is_assumed(self) -> bool:
        return any(each.k_is_assumed for each in self._uncertainties.values())

    def warn(self, cell: Cell, message: str) -> None:
        self.warnings.append(str(Problem(message, self.reader.sheet.name, cell.address)))

    def warn_once(self, cell: Cell, message: str) -> None:
        if (cell.address, message) not in self._told:
            self._told.add((cell.address, message))
            self.warn(cell, message)

    def doubt_name(self, cell: Cell) -> None:
        """Warn once of a laboratory whose name may be that of a statistic, such as "SD"."""
        if ("", cell.text) not in self._told and may_be_summary(cell.text):
            message = _("%(text)s was taken as a laboratory. If it is a summary, delete its row.")
            self.warn(cell, message % {"text": quoted(cell.text)})
        self._told.add(("", cell.text))

    def doubt_future(self, cell: Cell, day: date) -> None:
        """Warn once of each such date. A reader whose rows are stored refuses it instead."""
        if day not in self._future_days:
            self._future_days.add(day)
            self.warn(cell, future_message(day))

    def _day(self, cell: Cell) -> date | None:
        if (day := self.reader.day(cell, "date")) and is_future(day):
            self.doubt_future(cell, day)
        return day

    def _check_header(self, table: Table) -> None:
        self.reader.problems += table.problems
        self.warnings += map(str, table.unread(table.rows))
        roles = table.headings
        if (signs := self._signs[id(table)]).are_corrections:
            self.warn(
                roles[signs.role].cell,
                _("Corrections were turned into errors by changing their sign."),
            )
        if "u" in roles and "k" in roles and "U" not in roles:
            message = _("A small u is a standard uncertainty, so it was multiplied by k to give U.")
            self.warn(roles["u"].cell, message)

    def name(self, table: Table, row: int, role: str, message: str) -> str:
        cell = table.cell(row, role)
        if role in table.headings and not self.reader.is_faulty(cell, role) and not cell.text:
            self.reader.refuse(cell, message, role)
        if len(cell.text) > 200:
            self.reader.refuse(cell, _("A name may have at most 200 characters."), role)
        return " ".join(cell.text[:200].split())

    def signs(self, table: Table) -> Signs:
        return self._signs[id(table)]

    def _units_stated(self, table: Table, row: int, roles: Sequence[str]) -> list[Cell]:
        cells = [table.cell(row, "unit")]
        cells += [unit for r in roles if r in table.headings and (unit := table.headings[r].unit)]
        value = bare(table.cell(row, self.signs(table).role))
        # A unit in a number's format cannot be a slip of the finger, as letters in a text can.
        if value.kind in ("number", "scaled") and (shown := unit_in(value.text)) != "%":
            cells.append(Cell(value.row, value.column, shown, "text"))
        return [cell for cell in cells if not is_left_out(cell.text)]

    def unit_of_value(self, table: Table, row: int) -> str:
        """Give the unit that is stated for the value itself, whatever its uncertainty says."""
        stated = self._units_stated(table, row, ("value", "correction"))
        return stated[0].text if stated else self._unit_in_title

    def _is_relative(self, table: Table, row: int) -> bool:
        role = "U" if "U" in table.headings else "u"
        if not self.may_be_relative or role not in table.headings:
            return False
        stated, header = relative.stated_for(table, row, role), table.headings[role].cell
        is_said, is_per_cent = relative.says_relative(stated), relative.is_per_cent(stated)
        is_relative = is_said or (is_per_cent and not self._percent_is_unit[id(table)])
        if is_left_out(table.cell(row, role).text):
            return is_relative
        if is_said and not is_per_cent:
            message = _("Give a relative uncertainty in per cent, and say so: “U (% rel.)”.")
            self.reader.refuse(header, message, role)
        elif is_per_cent and not is_said and (is_relative or not self.unit_of_value(table, row)):
            self.warn_once(header, relative.taken_as(is_relative))
        elif not is_per_cent and relative.is_share(stated) and not self.unit_of_value(table, row):
            message = _("This was taken as the unit of the values too, and not as a share of them.")
            self.warn_once(header, message)
        if is_relative and role == "U" and "u" in table.headings:
            message = _("A relative U is not read beside u. Keep one of the two columns.")
            self.reader.refuse(header, message, role)
        return is_relative

    def _own_unit_of_U(self, table: Table, row: int) -> str:
        """Give the unit of a row's uncertainty, if it is to be converted to the value's."""
        role = self._uncertainties[id(table)].role_in(row)
        if not (self.converts and role and (unit := self.unit_of_value(table, row))):
            return ""
        if len({table.unit(each) for each in ("U", "u") if each in table.headings}) > 1:
            return ""
        suffix = unit_in(table.cell(row, role).text)
        stated = suffix if units.is_known(suffix) else table.unit(role)
        is_part = self.may_be_relative and stated.isalpha() and units.is_share(stated)
        is_other = is_part or (units.are_compatible(stated, unit) and not units.is_share(stated))
        return stated if is_other and not same_unit(stated, unit) else ""

    def in_unit(self, cell: Cell, U: Figure, unit: str, value: Decimal | None) -> Decimal | None:
        """Bring an uncertainty to its value's unit, or give None after reporting it."""
        try:
            return converted(U, PlannedMeasurand(id="", unit=unit), "uncertainty", value)
        except BadValue as error:
            self.reader.refuse(cell, str(error), "U")
            return None

    def _unit(self, table: Table, row: int, U_has_own: bool) -> str:
        roles = ("value", "correction") if U_has_own else ("value", "correction", "U", "u")
        stated = self._units_stated(table, row, roles)
        for cell in stated[1:]:
            if not same_unit(cell.text, stated[0].text):
                message = _("This says %(unit)s, but %(cell)s says %(other)s. Use one unit.")
                names = {
                    "unit": quoted(cell.text),
                    "cell": stated[0].address,
                    "other": quoted(stated[0].text),
                }
                self.reader.refuse(cell, message % names, "unit")
        return stated[0].text if stated else self._unit_in_title

    def _uncertainty(self, table: Table, row: int, unit: str) -> Uncertainty | None:
        """Read a row's uncertainty. With no k stated, U beside u gives it."""
        column = self._uncertainties[id(table)]
        roles, cell = column.roles_in(row), table.cell(row, "u")
        stated = column.read(row, unit) if roles else None
        u = self.reader.positive(cell, unit, "u") if roles == ["U", "u"] else None
        if not (stated and u) or column.states_k(row):
            return stated
        if not 1 <= stated.U / u <= 20:
            self.reader.refuse(cell, _("U must be between 1 and 20 times u."), "u")
        return stated._replace(k=stated.U / u)

    def _value(self, table: Table, row: int, unit: str, may_be_limit: bool) -> Value | None:
        signs = self.signs(table)
        value = read_value(self.reader, table.cell(row, signs.role), unit, "value", may_be_limit)
        if value and may_be_limit:
            value = qualified(self.reader, value, table.cell(row, "qualifier"))
        return value and as_error(value, row, signs)

    def measurement(self, table: Table, row: int, may_be_limit: bool = False) -> dict[str, Any]:
        """Read what results and calibrations have in common."""
        is_relative = self._is_relative(table, row)
        own = "" if is_relative else self._own_unit_of_U(table, row)
        unit, role = self._unit(table, row, is_relative or bool(own)), self.signs(table).role
        value = self._value(table, row, unit, may_be_limit)
        stated = self._uncertainty(table, row, "%" if is_relative else own or unit)
        U = stated.U if stated else None
        if U and own and value:
            column = self._uncertainties[id(table)]
            number = None if value.censored else value.number
            U = self.in_unit(column.cell(row), Figure(U, own), unit, number)
            note = _("Uncertainties in %(stated)s were converted to %(unit)s.")
            header = table.headings[column.role_in(row)].cell
            self.warn_once(header, note % {"stated": own, "unit": unit})
        percent = U if is_relative else None
        if percent and value:
            U = relative.share_of(value.number, percent)
            if not U or value.censored:
                message = _("A relative uncertainty has no meaning for this value.")
                self.reader.refuse(table.cell(row, role), message, "value")
        cells = {each: table.cell(row, each).address for each in table.headings}
        conditions = self.conditions.of(table, row)
        return {
            "point": (self._point_name(table, row, unit) + in_name(conditions)).strip(),
            "conditions": conditions,
            "point_unit": table.unit("point"),
            "value": value and value.number,
            "U": U,
            "U_percent": percent,
            "k": stated.k if stated else USUAL_K,
            "coverage": stated and stated.coverage,
            "day": self._day(table.cell(row, "date")),
            "unit": unit,
            "sheet": table.sheet.name,
            "cells": cells | {"value": cells[role]},
        } | ({"censored": value.censored} if value and may_be_limit else {})

    def has_values(self, table: Table, row: int, warning: str) -> bool:
        """Tell a row that reports something from one that is left out, with this warning."""
        roles = ("value", "correction", "qualifier")
        if is_blank := all(is_left_out(table.cell(row, role).text) for role in roles):
            if self._uncertainties[id(table)].role_in(row):
                warning = without_value()
            self.warn(table.cell(row, value_role(table)), warning)
        return not is_blank

    def require_U(self, table: Table, row: int) -> None:
        column = self._uncertainties[id(table)]
        if not column.role_in(row):
            cell = column.cell(row)
            cell = cell if cell.column else table.cell(row, value_role(table))
            self.reader.refuse(cell, _("The uncertainty is missing."), "U")

    def refuse_unread_limits(self) -> None:
        for table in self.parts:
            advice = _(
                "If a participant’s result is a limit, write it as <0.05 in its own cell and empty "
                "this one, or head this column “qualifier”."
            )
            if "qualifier" in table.headings:
                advice = _("Move it to the column “qualifier”.")
            self.reader.problems += unread_limits(table, table.rows, qualifier_in, advice)

    def raise_problems(self) -> None:
        questions = list({each.key: each for each in self.reader.questions}.values())
        problems = self.reader.problems + list(map(unanswered, questions))
        if problems:
            ordered = sorted(dict.fromkeys(problems), key=lambda each: position_of(each.cell))
            raise Refused(ordered, questions)


def value_role(table: Table) -> str:
    return "value" if "value" in table.headings else "correction"
