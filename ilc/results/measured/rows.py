"""Gather a table's rows by measurand: replicates may stand side by side or under each other."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from decimal import Decimal
from typing import TypeVar

from documents.i18n import gettext as _
from documents.notation import written
from documents.tables import USUAL_K, Cell, Table
from documents.values import BadValue, is_left_out, quoted, unit_in
from ilc.core.format1.measurand_snapshot import Measured
from ilc.core.plan import MAX_REPLICATES, PlannedMeasurand, Reporting
from ilc.results.measured.matching import Matcher, unit_noted
from ilc.results.measured.uncertainties import Uncertainty, UncertaintyColumn
from ilc.results.measured.values import (
    MAX_METHOD,
    Value,
    absolute,
    lacks_limit,
    one_result,
    split_censoring,
    too_many,
)
from ilc.results.measured.wide import Strip
from ilc.results.measured.wording import REPLICATES, RESULTS
from metrology.proficiency import mean_of
from metrology.rounding import round_half_away

Stated = TypeVar("Stated")
# As 2, "Rep 2", "b" or "II", and unlike "Mean".
_REPLICATE_NUMBER = re.compile(r".*\d.*|\w?|[IVX]+")


@dataclass
class _Gathered:
    """All that the rows say of one measurand. None stands for a cell that was reported."""

    measurand: PlannedMeasurand
    first: Cell
    U_cell: Cell
    is_wide: bool
    rows: int = 0
    numbers: dict[str, Cell] = field(default_factory=dict)
    replicates: list[tuple[Cell, Value | None]] = field(default_factory=list)
    means: list[tuple[Cell, Value | None]] = field(default_factory=list)
    uncertainties: list[tuple[Cell, Uncertainty | None]] = field(default_factory=list)
    methods: list[tuple[Cell, str]] = field(default_factory=list)


def _places(x: Decimal) -> int:
    return -int(x.as_tuple().exponent)


def _result_roles(table: Table) -> tuple[list[str], list[str]]:
    """Tell the columns of replicates from those that sum them up."""
    numbered = [role for role in REPLICATES if role in table.headings]
    if REPLICATES[0] in numbered:
        return numbered, ["value", "mean"]
    return ["value", *numbered], ["mean"]


class RowReader:
    def __init__(self, matcher: Matcher, notes: Sequence[Cell]) -> None:
        self.matcher, self.reader = matcher, matcher.reader
        self.gathered: dict[str, _Gathered] = {}
        self.noted_units = [
            Cell(note.row, note.column, unit, "text")
            for note in notes
            if (unit := unit_noted(note.text))
        ][:5]
        self.unit_is_assumed = False
        self.stacked: list[str] = []  # the measurands whose rows were taken for replicates unasked
        self.converted: list[str] = []  # those whose U was relative

    def _value(self, cell: Cell, measurand: PlannedMeasurand) -> Value | None:
        try:
            censored, text = split_censoring(cell.text) if cell.kind != "uncalculated" else ("", "")
        except BadValue as error:
            self.reader.refuse(cell, str(error), "value")
            return None
        if (suffix := unit_in(text)).startswith("%") and measurand.unit.startswith("%"):
            self.matcher.check_units([Cell(cell.row, cell.column, suffix, "text")], measurand)
        bare = Cell(cell.row, cell.column, text, cell.kind) if censored else cell
        number = self.reader.number(bare, measurand.unit, "value")
        return None if number is None else Value(number, censored)

    def _check_units(self, table: Table, row: int, measurand: PlannedMeasurand) -> None:
        roles = [role for role in RESULTS if not is_left_out(table.cell(row, role).text)]
        stated = [table.headings[role].unit for role in roles]
        stated += [table.cell(row, "unit"), self.matcher.split(table.cell(row, "measurand"))[1]]
        units = [cell for cell in stated if cell and not is_left_out(cell.text)]
        if not units and not any(unit_in(table.cell(row, role).text) for role in roles):
            units = self.noted_units
            self.unit_is_assumed = self.unit_is_assumed or bool(measurand.unit and not units)
        self.matcher.check_units(units, measurand)

    def _check_strays(self, table: Table, row: int) -> None:
        """Refuse what would change a result if it went unread."""
        read = {table.headings[role].cell.column for role in table.headings}
        read = table.read if isinstance(table, Strip) else read
        for column, cell in table.sheet.rows[row].items():
            if column not in read and len(cell.text) < 20 and lacks_limit(cell.text):
                message = _(
                    "%(text)s seems to qualify the result. Write that in the result's own cell, "
                    "such as <0.05, and clear this one."
                )
                self.reader.refuse(cell, message % {"text": quoted(cell.text)}, "value")
        if not is_left_out((surplus := table.cell(row, "surplus")).text):
            self.reader.refuse(surplus, too_many(), "value")

    def _place(self, table: Table, row: int, is_wide: bool, U_cell: Cell) -> _Gathered | None:
        item, name = table.cell(row, "item"), table.cell(row, "measurand")
        result = next(table.cell(row, role) for role in RESULTS if role in table.headings)
        first = next(cell for cell in (name, item, result) if cell.column)
        if isinstance(table, Strip) and table.key in table.headings:
            first, label = result, item if table.key == "item" else name
            measurand = self.matcher.match_unasked(item, name, label)
        else:
            measurand = self.matcher.match(item, name, first)
        if not measurand:
            return None
        found = self.gathered.setdefault(measurand.id, _Gathered(measurand, first, U_cell, is_wide))
        number, earlier = table.cell(row, "number"), None
        if found.rows and (is_wide or found.is_wide):
            number, earlier = first, found.first
        elif not _REPLICATE_NUMBER.fullmatch(number.text[:50]):
            message = _("%(text)s is not the number of a replicate. Mend it, or clear its row.")
            self.reader.refuse(number, message % {"text": quoted(number.text)}, "number")
        elif number.text:
            earlier = found.numbers.get(number.text)
            found.numbers[number.text] = number
        if earlier:
            message = _("%(name)s is reported twice, here and in %(cell)s.")
            names = {"name": self.matcher.names[measurand.id], "cell": earlier.address}
            self.reader.refuse(number, message % names, "measurand")
            return None
        found.rows += 1
        return found

    def read(self, table: Table, rows: Sequence[int], uncertainties: UncertaintyColumn) -> None:
        replicates, means = _result_roles(table)
        for row in rows:
            U_cell = uncertainties.cell(row)
            found = self._place(table, row, len(replicates) > 1, table.cell(row, "U"))
            if not found:
                continue
            self._check_strays(table, row)
            self._check_units(table, row, found.measurand)
            for roles, kept in ((replicates, found.replicates), (means, found.means)):
                for cell in (table.cell(row, role) for role in roles):
                    # A cell merged over several rows is still one value.
                    if not is_left_out(cell.text) and cell not in [c for c, _value in kept[-20:]]:
                        kept.append((cell, self._value(cell, found.measurand)))
            if not is_left_out(U_cell.text):
                found.uncertainties.append((U_cell, uncertainties.read(row, found.measurand)))
            method = table.cell(row, "method")
            if len(name := " ".join(method.text.split())) > MAX_METHOD:
                message = _("The method's name is longer than %(limit)d characters.")
                self.reader.refuse(method, message % {"limit": MAX_METHOD}, "method")
            elif not (is_left_out(name) or self.reader.is_faulty(method, "method")):
                found.methods.append((method, name))

    def _agreed(self, stated: Sequence[tuple[Cell, Stated]], message: str) -> Stated | None:
        for cell, value in stated:
            if None not in (value, stated[0][1]) and value != stated[0][1]:
                self.reader.refuse(cell, message % {"cell": stated[0][0].address})
        return stated[0][1] if stated else None

    def _check_means(self, found: _Gathered, values: list[Decimal], censored: str) -> None:
        mean, places = mean_of(values), max(map(_places, values))
        for cell, stated in found.means:
            if stated is None:
                continue
            rounding = Decimal(1).scaleb(-min(places, _places(stated.number)))
            if stated.censored != censored or abs(stated.number - mean) > rounding:
                message = _(
                    "The replicates give %(mean)s, and that is what would be scored. Mend them, "
                    "or clear this cell."
                )
                shown = censored + written(round_half_away(mean, places + (len(values) > 1)))
                self.reader.refuse(cell, message % {"mean": shown}, "mean")

    def _values(self, found: _Gathered) -> list[Value] | None:
        if found.replicates:
            values = [value for _cell, value in found.replicates]
        elif found.means:
            values = [self._agreed(found.means, _("This differs from the result in %(cell)s."))]
        else:
            message = _("The result is missing. To leave the measurand out, clear U too.")
            self.reader.refuse(found.uncertainties[0][0], message, "value")
            return None
        return None if None in values else [*filter(None, values)]

    def _measured(self, found: _Gathered, reporting: Reporting) -> Measured | None:
        reader, name = self.reader, self.matcher.names[found.measurand.id]
        differs = _("This differs from %(cell)s. A result has one U and one k, those of its mean.")
        U = self._agreed(found.uncertainties, differs)
        differs = _("This differs from %(cell)s. The replicates of a result have one method.")
        method = self._agreed(found.methods, differs) or ""
        if not (given := self._values(found)):
            return None
        try:
            values, censored = one_result(given)
        except BadValue as error:
            cells = [c for c, _value in found.replicates[MAX_REPLICATES:]]
            cells += [c for c, value in found.replicates if value and value.censored]
            reader.refuse(cells[0], str(error), "value")
            return None
        if found.replicates:
            self._check_means(found, values, censored)
        if len(found.replicates) > 1 and not (found.is_wide or found.numbers):
            self.stacked.append(name)
        if reporting.U_required and not (found.uncertainties or censored):
            message = _("This round needs an uncertainty with every result.")
            reader.refuse(found.U_cell if found.U_cell.column else found.first, message, "U")
        if U and U.is_relative:
            if censored or not mean_of(values):
                message = _("A relative U has no meaning for this result. Clear it, or give U.")
                reader.refuse(found.uncertainties[0][0], message, "U")
                return None
            U = U._replace(U=absolute(U.U, mean_of(values)))
            self.converted.append(name)
        return Measured(
            measurand=found.measurand.id,
            values=values,
            censored=censored,
            U=U.U if U else None,
            k=U.k if U else USUAL_K,
            coverage=U.coverage if U else None,
            method=method,
        )

    def results(self) -> list[Measured]:
        """Give what could be read, in the plan's order, and report the rest."""
        plan = self.matcher.plan
        found = [self.gathered[each.id] for each in plan.measurands if each.id in self.gathered]
        reporting = plan.reporting or Reporting()
        return [each for one in found if (each := self._measured(one, reporting))]
