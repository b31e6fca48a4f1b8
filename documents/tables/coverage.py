"""Settle the coverage factor, which may be stated in a column, a header, a field or a note."""

import re
from collections.abc import Sequence
from decimal import Decimal
from statistics import NormalDist

from msgspec import Struct

from documents.i18n import gettext as _
from documents.tables.book import Cell, Sheet
from documents.tables.cells import CellReader
from documents.tables.phrases import STATED_K, coverage_factors_in, narrowed
from documents.tables.signs import number_in
from documents.tables.table import Heading, Table
from documents.tables.words import column, names_of
from documents.values import folded, implausible_coverage, is_left_out
from metrology.coverage import in_per_cent

USUAL_K = Decimal(2)
PROBABILITY_COLUMN = column("coverage")
_NAMES_OF_K = {"", *map(folded, names_of("k"))}
_MAX_CHOICES = 6
_AT_95 = re.compile(r"\bU_?95\b|\b95([.,]45?)?\s*%")

Stated = dict[Decimal, Cell]  # each k, with the first cell that states it


class Coverage(Struct, frozen=True):
    k: Decimal | None  # for rows that state none; None if the sheet does not say
    overrules_rows: bool = False


def _is_bare(note: Cell, sheet: Sheet) -> bool:
    """Tell whether a note is a k and no more. Further along a row, it may be another's k."""
    rest = folded(STATED_K.sub("", narrowed(note.text)))
    return note.column == min(sheet.rows[note.row]) and rest.removesuffix("95") in _NAMES_OF_K


def _statements(
    reader: CellReader, notes: Sequence[Cell], cells: Sequence[Cell | None], is_standard: bool
) -> tuple[Stated, Stated]:
    """Give what is stated outright, and what is only mentioned."""
    firm: Stated = {}
    loose: Stated = {}
    for cell in cells:
        if cell and not is_left_out(cell.text) and (k := reader.coverage_factor(cell)):
            firm.setdefault(k, reader.sheet.at(cell.row, cell.column))
    for note in notes:
        for text in coverage_factors_in(note.text):
            k = Decimal(text.replace(",", "."))
            # Of a standard uncertainty, k = 1 says only that it is one.
            if 1 <= k <= 20 and not (is_standard and k == 1):
                (firm if _is_bare(note, reader.sheet) else loose).setdefault(k, note)
    return firm, loose


def _k_in(cell: Cell) -> Decimal | None:
    return number_in(Cell(cell.row, cell.column, cell.text.rpartition("=")[2]))


def _normal_k(percent: str) -> Decimal:
    k = NormalDist().inv_cdf(0.5 + float(percent.replace(",", ".")) / 200)
    return Decimal(f"{max(k, 1):.2f}").normalize()


def _ask(reader: CellReader, cell: Cell, message: str, ks: list[Decimal], *more: str) -> str | None:
    choices = [(str(k), f"k = {k}") for k in list(dict.fromkeys(ks))[:_MAX_CHOICES]]
    return reader.ask("k", cell, message, choices + [("rows", label) for label in more])


def probability_at(reader: CellReader, table: Table, row: int) -> Decimal | None:
    """Give the coverage probability in per cent that a row or U's header states, if any."""
    if is_left_out((cell := table.cell(row, "coverage")).text):
        heading = table.headings.get("U")
        if heading and heading.probability:
            return Decimal(heading.probability.text.replace(",", "."))
        return Decimal(95) if heading and _AT_95.search(narrowed(heading.cell.text)) else None
    # No coverage probability is in the thousands.
    kind = "mended" if cell.kind == "text" else cell.kind
    x = reader.number(Cell(cell.row, cell.column, cell.text, kind), "%", "coverage")
    try:
        return None if x is None else in_per_cent(x)
    except ValueError:
        reader.refuse(cell, implausible_coverage(), "coverage")
        return None


def settle_coverage(
    reader: CellReader,
    table: Table,
    rows: Sequence[int],
    notes: Sequence[Cell],
    heading: Heading,
    is_standard: bool,
    field: Cell | None = None,
    one_laboratory: bool = True,
) -> Coverage:
    """Use a k that is stated outright, and ask where statements disagree or are in passing."""
    cells = [table.cell(row, "k") for row in rows]
    blank = [cell for cell in cells if is_left_out(cell.text)]
    in_rows = list(dict.fromkeys(k for cell in cells if (k := _k_in(cell)) and 1 <= k <= 20))
    firm, loose = _statements(
        reader, notes, [None if is_standard else heading.k, field], is_standard
    )
    if (percent := heading.probability) and not is_standard and {*firm, *in_rows} <= {USUAL_K}:
        loose.setdefault(_normal_k(percent.text), table.sheet.at(percent.row, percent.column))
    stated = loose | firm
    if not blank:
        # The usual sentence on k = 2 is often left standing beside a k that was worked out.
        others = [k for k in stated if k not in in_rows and (k in firm or k != USUAL_K)]
        if not (others and in_rows):
            return Coverage(None)
        cell = stated[others[0]]
        message = _("This points to k = %(k)s, but the column of k says otherwise. Which holds?")
        message %= {"k": others[0]}
        answer = _ask(reader, cell, message, others, _("The column of k"))
        return Coverage(Decimal(answer), True) if answer and answer != "rows" else Coverage(None)
    k = next(iter(firm), USUAL_K)
    if others := [each for each in stated if each != k]:
        cell = stated[others[0]]
        message = _("This points to k = %(k)s. What is the coverage factor of the results?")
        answer = _ask(reader, cell, message % {"k": others[0]}, [*others, k])
    elif not stated and one_laboratory and set(in_rows) - {USUAL_K}:
        message = _("Only some rows state k. What is it in this row and the other empty ones?")
        answer = _ask(reader, blank[0], message, [*in_rows[: _MAX_CHOICES - 1], USUAL_K])
    else:
        return Coverage(k if stated else None)
    return Coverage(Decimal(answer) if answer else k)
