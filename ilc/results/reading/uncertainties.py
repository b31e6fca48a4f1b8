"""A table's uncertainties: expanded or standard, with their k and coverage probability."""

from collections.abc import Callable, Sequence
from decimal import Decimal
from typing import NamedTuple

from documents.i18n import gettext as _
from documents.tables import USUAL_K, Cell, CellReader, Coverage, Table, number_in, settle_coverage
from documents.tables.coverage import probability_at
from documents.values import is_left_out, quoted
from ilc.results.reading.vocabulary import UNCERTAINTIES


class Uncertainty(NamedTuple):
    U: Decimal  # in the unit that it was stated in
    k: Decimal
    coverage: Decimal | None = None
    u: Decimal | None = None  # where that is what was stated
    unit: str = ""


def missing_U() -> str:
    return _("U is missing. This round needs an uncertainty with every result.")


def without_value() -> str:
    return _("There is an uncertainty but no value here, so this result was left out.")


def assumed_k() -> str:
    return _("Where no coverage factor is stated, k = 2 was assumed.")


class Uncertainties:
    """Reads the first of U, u and a relative U that a row has."""

    def __init__(
        self,
        reader: CellReader,
        table: Table,
        rows: Sequence[int],
        notes: Sequence[Cell],
        k_for_all: Cell | None = None,
        doubt_of: Callable[[Cell], str] = lambda header: "",
        may_be_relative: bool = False,
        one_laboratory: bool = True,
    ) -> None:
        """`doubt_of` gives a reason to ask what the column under a header holds, if it has one."""
        self.reader, self.table = reader, table
        self.k_is_assumed = False
        rows = [row for row in rows if self.role_in(row)]
        used = sorted({self.role_in(row) for row in rows}, key=UNCERTAINTIES.index)
        # By a column's role, what it holds after any question.
        self.holds = {role: self._holds(role, doubt_of, may_be_relative) for role in used}
        self._coverage = Coverage(None)
        if used:
            heading, is_standard = table.headings[used[0]], self.holds[used[0]] == "u"
            self._coverage = settle_coverage(
                reader, table, rows, notes, heading, is_standard, k_for_all, one_laboratory
            )

    def _holds(self, role: str, doubt_of: Callable[[Cell], str], may_be_relative: bool) -> str:
        heading = self.table.headings[role]
        doubt = doubt_of(heading.cell)
        if heading.is_ambiguous and not (heading.k and number_in(heading.k) == 1):
            doubt = _("This header can be taken in two ways.")
        if role == "u" and heading.k and number_in(heading.k) != 1:
            doubt = _("A standard uncertainty has no coverage factor.")
        if not doubt:
            return role
        message = _("What does the column %(header)s hold?") % {"header": quoted(heading.cell.text)}
        choices = [
            ("U", _("Expanded uncertainties U, which already include k")),
            ("u", _("Standard uncertainties u, to be multiplied by k")),
        ]
        if may_be_relative:
            choices.append(("U_relative", _("Expanded uncertainties relative to the result")))
        return self.reader.ask("uncertainty", heading.cell, f"{doubt} {message}", choices) or role

    def roles_in(self, row: int) -> list[str]:
        return [role for role in UNCERTAINTIES if not is_left_out(self.table.cell(row, role).text)]

    def role_in(self, row: int) -> str:
        """Give the role of the column that is read in this row, or "" if it has no uncertainty."""
        return next(iter(self.roles_in(row)), "")

    def cell(self, row: int) -> Cell:
        """Give the cell that holds a row's uncertainty, or else the one that should."""
        roles = [*self.roles_in(row), *self.holds, *UNCERTAINTIES]
        return self.table.cell(row, next((r for r in roles if r in self.table.headings), ""))

    def states_k(self, row: int) -> bool:
        return bool(self._coverage.k) or not is_left_out(self.table.cell(row, "k").text)

    def _k(self, row: int) -> Decimal | None:
        cell = self.table.cell(row, "k")
        if not (is_left_out(cell.text) or self._coverage.overrules_rows):
            return self.reader.coverage_factor(cell)
        self.k_is_assumed = self.k_is_assumed or self._coverage.k is None
        return self._coverage.k or USUAL_K

    def read(self, row: int, suffix: str) -> Uncertainty | None:
        """Give a filled cell's uncertainty, or None if it is faulty. `suffix` may follow it."""
        role = self.role_in(row)
        U, k = self.reader.positive(self.cell(row), suffix, role), self._k(row)
        coverage = probability_at(self.reader, self.table, row)
        if U is None or k is None:
            return None
        if self.holds[role] == "u":
            return Uncertainty(U * k, k, coverage, U)
        return Uncertainty(U, k, coverage)
