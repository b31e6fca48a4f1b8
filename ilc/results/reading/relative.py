"""Tell an uncertainty in per cent of its value from one in a unit that happens to be per cent.

On a form's preview the laboratory is asked. In a long table, the units that are stated decide.
"""

import re
from collections.abc import Iterable, Sequence
from decimal import Decimal
from typing import cast

from documents.i18n import gettext as _
from documents.tables import Cell, Table
from documents.tables.phrases import RELATIVE
from documents.values import folded, is_left_out, unit_in
from ilc.core.plan import PlannedMeasurand
from ilc.results.reading.uncertainties import Basis, Uncertainties
from ilc.results.reading.units import UnitCheck
from metrology.rounding import significant

_MAY_BE_RELATIVE = re.compile(r"[%％‰]|\brel(ativ\w*)?\b|per ?cent", re.I)
_SAYS_RELATIVE = re.compile(r"\brel(ativ\w*)?\b|% ?of\b", re.I)
_ON_UNCERTAINTY = re.compile(r"(?i:uncertaint|osäkerhet|unsicherheit|incertitude)|\bU\b")
_PROBABILITY = re.compile(r"\b(68|9\d)([.,]\d+)? ?%")
_PER_CENT = re.compile(r"(?:rel\w*\.?)? ?% ?(?:rel\w*\.?|of\b.*)?", re.IGNORECASE)
_ERRORS = ("error", "statederror", "correction")


def may_be_relative(text: str) -> bool:
    return bool(_MAY_BE_RELATIVE.search(text))


def share_of(value: Decimal, percent: Decimal) -> Decimal:
    return abs(value) * percent / 100


def absolute(percent: Decimal, mean: Decimal) -> Decimal:
    """Turn a relative uncertainty into the result's unit, with three significant digits.

    >>> absolute(Decimal(5), Decimal("8.54"))
    Decimal('0.427')
    """
    return significant(float(share_of(mean, percent)), 3)


class BasisQuestions:
    """Settles for each row of a form whether its uncertainty is relative, asking if in doubt."""

    def __init__(self, column: Uncertainties, units: UnitCheck, notes: Sequence[Cell]) -> None:
        self.column, self.table, self.reader = column, column.table, column.reader
        self.units = units
        self.noted = [
            note
            for note in notes
            if _ON_UNCERTAINTY.search(note.text)
            and may_be_relative(_PROBABILITY.sub("", note.text))
        ][:1]
        self._asked_at: dict[tuple[str, ...], Cell] = {}

    def settle(self, row: int, measurand: PlannedMeasurand) -> tuple[str, Basis | None]:
        """Check the units that are stated for U. Give the one its cell may hold, and its basis."""
        role, cell = self.column.role_in(row), self.column.cell(row)
        suffix = unit_in(cell.text) if may_be_relative(unit_in(cell.text)) else ""
        stated = [self.table.headings[role].unit, self.table.cell(row, "U_unit")]
        stated.append(Cell(cell.row, cell.column, suffix, "text"))
        units = [each for each in stated if each and not is_left_out(each.text)]
        basis = self._basis(role, units, measurand)
        checked = [each for each in units if basis == "absolute" or not may_be_relative(each.text)]
        self.units.check(checked, measurand.unit, measurand)
        return suffix or (measurand.unit if basis == "absolute" else ""), basis

    def _basis(self, role: str, stated: list[Cell], measurand: PlannedMeasurand) -> Basis | None:
        """Give None while the question is open."""
        is_relative = self.column.holds[role] == "U_relative"
        marks = [cell for cell in stated if may_be_relative(cell.text)]
        is_plainly_absolute = bool(stated) and not marks and not is_relative
        said = is_relative or any(_SAYS_RELATIVE.search(c.text) for c in marks)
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
        cell = [*marks, *self.noted, self.table.headings[role].cell][0]
        if not choices:
            self.reader.refuse(cell, _("Give U in the unit of the result, or in per cent."), "U")
            return None
        # Rows that have the same doubt get one question, and other rows another.
        answers = tuple(dict(choices))
        message = _("How is the uncertainty of %(name)s stated? The answer holds for rows like it.")
        first = self._asked_at.setdefault(answers, cell)
        topic = "relative-" + "-".join(answers)
        if not any(each.key == f"{topic}:{first.address}" for each in self.reader.questions):
            name = self.units.names[measurand.id]
            answer = self.reader.ask(topic, first, message % {"name": name}, choices)
            return cast(Basis | None, answer)
        return None


def adopt_relative_column(table: Table) -> None:
    """Read a column such as "U_rel" as U, or leave it unread beside an absolute uncertainty."""
    for role in ("U", "u"):
        heading = table.headings.pop(f"{role}_relative", None)
        if heading and table.headings.keys().isdisjoint(("U", "u")):
            unit = f"{heading.unit.text if heading.unit else ''} relative".strip()
            heading.unit = Cell(heading.cell.row, heading.cell.column, unit, "text")
            table.headings[role] = heading


def stated_for(table: Table, row: int, role: str) -> str:
    """Give what an uncertainty's header and its own cell say that it is in."""
    header, own = table.unit(role), unit_in(table.cell(row, role).text)
    return f"{own} {header}".strip() if own == "%" and "%" not in header else header


def is_per_cent(stated: str) -> bool:
    return bool(_PER_CENT.fullmatch(stated))


def says_relative(stated: str) -> bool:
    return bool(RELATIVE.search(stated)) or (is_per_cent(stated) and stated != "%")


def is_share(stated: str) -> bool:
    """Tell whether a unit can be a share of something, and so a relative uncertainty's."""
    return is_per_cent(stated) or says_relative(stated) or stated in ("ppm", "ppb", "‰")


def may_be_absolute(table: Table, role: str, units: Iterable[str]) -> bool:
    """Tell whether a bare % can be the values' own unit. `units` are those stated for them.

    It is for errors that state no other, since a share of an error would mean nothing.
    """
    stated = set(units)
    header = folded(re.split(r"[(\[]", table.headings[role].cell.text)[0])
    if stated == {""}:
        return header in _ERRORS or table.unit("point").startswith("%")
    return all(unit.startswith("%") for unit in stated - {""})


def taken_as(is_relative: bool) -> str:
    if is_relative:
        return _(
            "This uncertainty was taken as relative, in per cent of each value. If the values "
            "are in per cent and it is absolute, head them “value (%)”."
        )
    return _(
        "This uncertainty was taken as absolute, with the values in per cent too. If it is "
        "relative to them, head it “U (% rel.)”."
    )
