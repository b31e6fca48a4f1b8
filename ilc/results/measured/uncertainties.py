"""A table's column of uncertainties: expanded or standard, absolute or relative, and their k."""

import re
from collections.abc import Callable, Sequence
from decimal import Decimal
from typing import NamedTuple

from documents.i18n import gettext as _
from documents.problems import Problem
from documents.tables import USUAL_K, Cell, CellReader, Table, number_in, settle_coverage
from documents.tables.coverage import probability_at
from documents.values import is_left_out, quoted, unit_in
from ilc.core.plan import PlannedMeasurand
from ilc.results.measured.matching import Matcher
from ilc.results.measured.values import may_be_relative
from ilc.results.measured.wording import UNCERTAINTIES

_SAYS_RELATIVE = re.compile(r"\brel(ativ\w*)?\b|% ?of\b", re.I)
_ON_UNCERTAINTY = re.compile(r"(?i:uncertaint|osäkerhet|unsicherheit|incertitude)|\bU\b")
_PROBABILITY = re.compile(r"\b(68|9\d)([.,]\d+)? ?%")
_PER_CENT = {"percent": Decimal(1), "fraction": Decimal(100)}


class Uncertainty(NamedTuple):
    U: Decimal  # in per cent of the result, if it is relative
    k: Decimal
    is_relative: bool
    coverage: Decimal | None = None


class UncertaintyColumn:
    def __init__(
        self,
        table: Table,
        rows: Sequence[int],
        matcher: Matcher,
        notes: Sequence[Cell],
        k_for_all: Cell | None,
        is_remembered: Callable[[Cell], bool],
    ) -> None:
        self.table, self.matcher = table, matcher
        self.reader: CellReader = matcher.reader
        self.warnings: list[str] = []
        self.k_is_assumed = False
        filled = {
            role: [row for row in rows if not is_left_out(table.cell(row, role).text)]
            for role in UNCERTAINTIES
        }
        self.role, *unread = [role for role in UNCERTAINTIES if filled[role]] or [""]
        if not self.role:
            return
        self.heading = table.headings[self.role]
        for role in unread:
            self._set_aside(role, [row for row in filled[role] if row not in filled[self.role]])
        self.holds = self._holds(is_remembered(self.heading.cell))
        self.coverage = settle_coverage(
            self.reader, table, filled[self.role], notes, self.heading, self.holds == "u", k_for_all
        )
        self.noted = [
            note
            for note in notes
            if _ON_UNCERTAINTY.search(note.text)
            and may_be_relative(_PROBABILITY.sub("", note.text))
        ][:1]
        self._asked_at: dict[tuple[str, ...], Cell] = {}
        if self.holds == "u":
            self._warn(_("Standard uncertainties were multiplied by k, which is 2 unless stated."))

    def _warn(self, message: str) -> None:
        self.warnings.append(
            str(Problem(message, self.table.sheet.name, self.heading.cell.address))
        )

    def _set_aside(self, role: str, alone: Sequence[int]) -> None:
        message = _("Uncertainties are read from the column %(header)s alone.")
        message %= {"header": quoted(self.heading.cell.text)}
        self._warn(message)
        for row in alone:
            self.reader.refuse(self.table.cell(row, role), message, role)

    def _holds(self, is_remembered: bool) -> str:
        k = self.heading.k
        if not (is_remembered or (self.role == "u" and k and number_in(k) != 1)):
            return self.role
        message = _("What does the column %(header)s hold?")
        message %= {"header": quoted(self.heading.cell.text)}
        choices = [
            ("U", _("Expanded uncertainties U, which already include k")),
            ("u", _("Standard uncertainties u, to be multiplied by k")),
            ("U_relative", _("Expanded uncertainties relative to the result")),
        ]
        return self.reader.ask("uncertainty", self.heading.cell, message, choices) or self.role

    def _basis(self, stated: list[Cell], measurand: PlannedMeasurand) -> str | None:
        """Give "absolute", "percent" or "fraction", or None while the question is open."""
        marks = [cell for cell in stated if may_be_relative(cell.text)]
        is_plainly_absolute = bool(stated) and not marks and self.holds != "U_relative"
        said = self.holds == "U_relative" or any(_SAYS_RELATIVE.search(c.text) for c in marks)
        if is_plainly_absolute or not (marks or said or self.noted):
            return "absolute"
        has_percent = any("%" in cell.text for cell in marks)
        if said and has_percent:
            return "percent"
        choices = [("percent", _("Relative: in per cent of the result"))]
        if any("‰" in cell.text for cell in marks):
            choices = []
        elif not has_percent:
            choices.append(("fraction", _("Relative: as a fraction of the result")))
        if not said and (not marks or may_be_relative(measurand.unit)):
            choices.append(("absolute", _("Absolute: in the unit of the result")))
        cell = [*marks, *self.noted, self.heading.cell][0]
        if not choices:
            self.reader.refuse(cell, _("Give U in the unit of the result, or in per cent."), "U")
            return None
        # Rows that have the same doubt get one question, and other rows another.
        answers = tuple(dict(choices))
        message = _("How is the uncertainty of %(name)s stated? The answer holds for rows like it.")
        first = self._asked_at.setdefault(answers, cell)
        topic = "relative-" + "-".join(answers)
        if not any(each.key == f"{topic}:{first.address}" for each in self.reader.questions):
            name = self.matcher.names[measurand.id]
            return self.reader.ask(topic, first, message % {"name": name}, choices)
        return None

    def cell(self, row: int) -> Cell:
        return self.table.cell(row, self.role)

    def read(self, row: int, measurand: PlannedMeasurand) -> Uncertainty | None:
        """Give a filled cell's uncertainty, or None after reporting it."""
        reader, cell = self.reader, self.cell(row)
        suffix = unit_in(cell.text) if may_be_relative(unit_in(cell.text)) else ""
        stated = [self.heading.unit, self.table.cell(row, "U_unit")]
        stated.append(Cell(cell.row, cell.column, suffix, "text"))
        units = [each for each in stated if each and not is_left_out(each.text)]
        self.matcher.check_units([u for u in units if not may_be_relative(u.text)], measurand)
        basis = self._basis(units, measurand)
        if basis == "absolute":
            self.matcher.check_units([u for u in units if may_be_relative(u.text)], measurand)
        U = reader.positive(cell, suffix or (measurand.unit if basis == "absolute" else ""), "U")
        k_cell, k = self.table.cell(row, "k"), self.coverage.k or USUAL_K
        if is_left_out(k_cell.text) or self.coverage.overrules_rows:
            self.k_is_assumed = self.k_is_assumed or self.coverage.k is None
        elif not (k := reader.coverage_factor(k_cell) or Decimal(0)):
            return None
        if U is None or basis is None:
            return None
        U = U * k if self.holds == "u" else U
        coverage = probability_at(reader, self.table, row)
        if basis == "absolute":
            return Uncertainty(U, k, False, coverage)
        return Uncertainty(U * _PER_CENT[basis], k, True, coverage)
