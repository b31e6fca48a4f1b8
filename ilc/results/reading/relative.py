"""Tell an uncertainty in per cent of its value from one in a unit that happens to be per cent.

On a form's preview the laboratory is asked. In a long table, the units that are stated decide.
"""

import re
from collections.abc import Iterable, Sequence
from decimal import Decimal

from documents.i18n import gettext as _
from documents.tables import Cell, Table
from documents.tables.phrases import RELATIVE, narrowed
from documents.units import is_ratio
from documents.units import is_share as is_part
from documents.values import folded, is_left_out, quoted, same_unit, unit_in
from ilc.core import figures
from ilc.core.figures import is_own_unit, share_in
from ilc.results.reading.uncertainties import Uncertainties, Uncertainty
from ilc.results.reading.units import RowUnits, UnitCheck
from metrology.rounding import significant

_MAY_BE_RELATIVE = re.compile(r"[%％‰]|\brel(ativ\w*)?\b|per ?cent", re.I)
_SAYS_RELATIVE = re.compile(r"\brel(ativ\w*)?\b|% ?of\b", re.I)
_ON_UNCERTAINTY = re.compile(r"(?i:uncertaint|osäkerhet|unsicherheit|incertitude)|\bU\b")
_PROBABILITY = re.compile(r"\b(68|9\d)([.,]\d+)? ?%")
_PER_CENT = re.compile(r"(?:rel\w*\.?)? ?% ?(?:rel\w*\.?|of\b.*)?", re.IGNORECASE)
_ANSWERS = {"percent": "% rel.", "permille": "‰ rel.", "fraction": "rel.", "absolute": ""}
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


def _without_guess(unit: Cell) -> Cell:
    return Cell(unit.row, unit.column, "relative", "text") if unit.text == "% relative" else unit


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

    def read(self, row: int, stated: RowUnits) -> Uncertainty | None:
        """Give a row's uncertainty with its unit, or None if it is faulty or in question."""
        role, cell, of = self.column.role_in(row), self.column.cell(row), stated.measurand
        suffix = unit_in(cell.text) if may_be_relative(unit_in(cell.text)) else ""
        said = [self.table.headings[role].unit, self.table.cell(row, "U_unit")]
        units = [each for each in said if each and not is_left_out(each.text)]
        own = [Cell(cell.row, cell.column, suffix, "text")] if suffix else []
        # The per cent of "Relative U" is not in its header, and so is a guess.
        if (header := self.table.headings[role]).unit and "%" not in narrowed(header.cell.text):
            units = [_without_guess(each) if each is header.unit else each for each in units]
        is_relative = self.column.holds[role] == "U_relative"
        is_unsaid = any(share_in(each.text) == "1" for each in units) or (is_relative and not units)
        # At a point, a share is one of the nominal value, and only its size can be in doubt.
        is_plain = of.nominal is not None and not is_unsaid
        share = "" if is_plain else self._share(role, units + own, stated)
        if share == "":
            if is_plain and is_relative:
                units = [self._as_relative(each) for each in units]
            unit = self.units.one_of(units, of, "uncertainty") if units else stated.uncertainty
            suffix, unit = self.units.place_of(cell, unit, of, "uncertainty")
            share = unit.text
            if not (units or self.units.suffix(cell, of)):
                self._note_lone(row, unit.text, stated)
        found = self.column.read(row, suffix)
        return None if found is None or share is None else found._replace(unit=share)

    def _as_relative(self, unit: Cell) -> Cell:
        return unit if share_in(unit.text) else Cell(unit.row, unit.column, f"{unit.text} rel.")

    def _note_lone(self, row: int, unit: str, stated: RowUnits) -> None:
        of = stated.measurand
        for cell in (self.table.cell(row, role) for role in stated.results):
            suffix = self.units.suffix(cell, of)
            if suffix and not (
                same_unit(suffix, unit) if unit else is_own_unit(suffix, of, "result")
            ):
                self.units.lone.append(cell)

    def _share(self, role: str, stated: list[Cell], row: RowUnits) -> str | None:
        """Give the unit of a relative uncertainty, "" for another, and None while it is open."""
        measurand = row.measurand
        is_relative = self.column.holds[role] == "U_relative"
        marks = [cell for cell in stated if may_be_relative(cell.text)]
        is_plainly_absolute = bool(stated) and not marks and not is_relative
        said = is_relative or any(_SAYS_RELATIVE.search(c.text) for c in marks)
        if is_plainly_absolute or not (marks or said or self.noted):
            return ""
        signs = {sign for cell in marks for sign in "%‰" if sign in cell.text}
        named = [share_in(cell.text) or cell.text for cell in stated]
        signs |= {each for each in named if is_part(each) and each.isalpha()} if said else set()
        # Only beside values in per cent can a bare % be either.
        units = [measurand.unit, *(cell.text for cell in row.results.values() if cell)]
        can_be_absolute = any(map(figures.is_per_cent, units))
        if others := [c for c in stated if c not in marks and c.text not in signs] or (
            marks[1:] if len(signs) > 1 else []
        ):
            message = _("This says %(unit)s, but the uncertainty is also said to be relative.")
            self.reader.refuse(others[0], message % {"unit": quoted(others[0].text)}, "U")
            return None
        if signs and said:
            return f"{signs.pop()} rel."
        if signs and not can_be_absolute:
            if measurand.unit.startswith("%"):
                return ""
            return signs.pop() if all(is_ratio(cell.text) for cell in marks) else ""
        choices = [("percent", _("Relative: in per cent of the result"))]
        if "‰" in signs:
            choices = [("permille", _("Relative: in per mille of the result"))]
        elif not signs:
            choices.append(("fraction", _("Relative: as a fraction of the result")))
        if not said and (not marks or can_be_absolute):
            choices.append(("absolute", _("Absolute: in the unit of the result")))
        cell = [*marks, *self.noted, self.table.headings[role].cell][0]
        # Rows that have the same doubt get one question, and other rows another.
        answers = tuple(dict(choices))
        message = _("How is the uncertainty of %(name)s stated? The answer holds for rows like it.")
        first = self._asked_at.setdefault(answers, cell)
        topic = "relative-" + "-".join(answers)
        if any(each.key == f"{topic}:{first.address}" for each in self.reader.questions):
            return None
        name = self.units.names[measurand.id]
        answer = self.reader.ask(topic, first, message % {"name": name}, choices)
        if answer == "absolute" and marks and not may_be_relative(measurand.unit):
            return f"{marks[0].text} abs."
        return _ANSWERS.get(answer or "")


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
