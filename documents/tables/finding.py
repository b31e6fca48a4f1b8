"""Find a table by its headers, anywhere on a sheet."""

import re
from collections.abc import Callable, Iterable, Mapping, Sequence

from documents.i18n import gettext as _
from documents.problems import Problem, Refused
from documents.tables.arranging import turned, turned_remark, upright
from documents.tables.book import TURNED, Book, Cell, Sheet, position_of
from documents.tables.commas import split_numbers
from documents.tables.headers import Column, Meaning, Remarks, Vocabulary, remarks_in
from documents.tables.summaries import is_summary, summaries_among
from documents.tables.table import Heading, Table
from documents.tables.tiers import TIERS
from documents.tables.unseen import refusal_of_unseen, settle_unseen
from documents.values import folded, is_left_out, quoted, starts_with_number

# Each entry is a role that must be there, or several of which one must.
Needed = Sequence[str | tuple[str, ...]]


Finder = Callable[[Sequence[Sheet], Sequence[Column], Needed], list[list[Table]]]


def _note(heading: Heading, cell: Cell, remarks: Remarks) -> None:
    if remarks.unit:
        heading.unit = Cell(cell.row, cell.column, remarks.unit, "text")
    if remarks.k:
        heading.k = Cell(cell.row, cell.column, remarks.k, "mended")
    if remarks.probability:
        heading.probability = Cell(cell.row, cell.column, remarks.probability, "mended")
    if remarks.sense:
        heading.sense = (remarks.sense, cell)


def _headers_in(sheet: Sheet, row: int, vocabulary: Vocabulary) -> list[tuple[str, Heading]]:
    found = []
    for cell in sheet.rows[row].values():
        is_word = cell.kind in ("text", "mended") and not cell.text[0].isdigit()
        # A header such as "1st weighing" is read only where the user has named it.
        if not (is_word or vocabulary.is_chosen(cell)):
            continue
        role, remarks = vocabulary.role_at(cell)
        is_chosen, text = vocabulary.is_chosen(cell), cell.text
        meaning = Meaning() if is_chosen else vocabulary.meaning_of(text)
        # A header may be written over several rows, as "Standard" above "uncertainty".
        for upper in range(row - 1, row - TIERS, -1):
            above = sheet.rows.get(upper, {}).get(cell.column)
            if is_chosen or not (above and folded(cell.text)):
                break
            joined = vocabulary.meaning_of(text := f"{above.text} {text}")
            if joined.role and joined.remarks.unit in ("", remarks.unit):
                role, meaning = joined.role, joined
                remarks = remarks._replace(k=remarks.k or joined.remarks.k)
        if role:
            heading = Heading(cell, is_fallback=meaning.is_fallback)
            heading.is_ambiguous = meaning.is_ambiguous
            _note(heading, cell, remarks)
            found.append((role, heading))
    firm = {role for role, heading in found if not heading.is_fallback}
    return [
        (role, heading)
        for role, heading in found
        if not (heading.is_fallback and firm & {role, *vocabulary.columns[role].rivals})
    ]


def lacking(roles: Iterable[str], needed: Needed) -> list[tuple[str, ...]]:
    groups = [(each,) if isinstance(each, str) else each for each in needed]
    return [group for group in groups if set(group).isdisjoint(roles)]


def _with_upper_headers(
    sheet: Sheet, row: int, vocabulary: Vocabulary, needed: Needed
) -> list[tuple[str, Heading]]:
    """Add the headers that stand a row higher, beside a group such as "As found"."""
    found = _headers_in(sheet, row, vocabulary)
    if not found or row - 1 not in sheet.rows:
        return found
    above = _headers_in(sheet, row - 1, vocabulary)
    found += [each for each in above if sheet.at(row, each[1].cell.column) is each[1].cell]
    if lacking(dict(found), needed) and lacking(dict(above), needed):
        found += [each for each in above if not sheet.at(row, each[1].cell.column).text]
    return found


def _is_units_row(table: Table, row: int, vocabulary: Vocabulary) -> bool:
    numeric, other = [], []
    for role in table.headings:
        cell = table.cell(row, role)
        unit = remarks_in(cell.text).unit
        if cell.kind not in ("text", "mended", "empty") or cell.text.startswith("#"):
            return False
        if starts_with_number(cell.text) and not re.match(
            r"1 ?/\D|10[⁻^]|95 ?%|[1-3] ?[σs]", cell.text
        ):
            return False
        if vocabulary.columns[role].numeric:
            numeric.append(cell.text)
        elif not (
            is_left_out(unit) or re.match(r"[(\[]|units?\b|text|[ymd]{2,4}\b", cell.text, re.I)
        ):
            other.append(cell.text)
    if not any(numeric):
        return False
    stated = [text for text in numeric if not is_left_out(text)]
    # One long word alone is a subheading, such as "Rising".
    subheading = len(stated) == 1 and stated[0].isalpha() and len(stated[0]) > 4
    return not other and not subheading


def _set_summaries_aside(table: Table, vocabulary: Vocabulary) -> None:
    """Take out the rows that are called "Mean" and the like, where a name would stand."""
    sheet, read = table.sheet, table.columns_read()
    columns = {h.cell.column: vocabulary.columns[role] for role, h in table.headings.items()}
    naming = [number for number, column in columns.items() if column.names_rows]
    worded = [number for number, column in columns.items() if not column.numeric]
    first_number = min(columns.keys() - worded, default=0)
    cells = (cell for row in table.rows for cell in sheet.rows[row].values())
    others = (cell for cell in cells if cell.column < first_number and cell.column not in read)
    unknown = {cell.column for cell in others if cell.kind != "number" and is_summary(cell.text)}

    def figures(row: int) -> int:
        return sum(starts_with_number(sheet.at(row, c).text) for c in columns if c not in worded)

    def names_nothing_new(row: int) -> bool:
        return all(sheet.at(row, c).text in ("", sheet.at(row - 1, c).text) for c in worded)

    labels: dict[int, Cell] = {}
    for column in [*naming, *sorted(unknown)]:
        found = {c.row: c for c in summaries_among([sheet.at(row, column) for row in table.rows])}
        # Where every result is called "Mean", the means are the results.
        least = min(map(figures, found), default=0)
        if found and any(figures(row) >= least for row in table.rows if row not in found):
            # In an unknown column, "mean" beside a new name tells how that result was made.
            labels |= {r: c for r, c in found.items() if column in naming or names_nothing_new(r)}
    message = _("%(text)s marks a summary, so this row was not read.")
    table.rows = [row for row in table.rows if row not in labels]
    table.remarks += [
        Problem(message % {"text": quoted(label.text)}, sheet.name, label.address)
        for _row, label in sorted(labels.items())
    ]


def _read_under_header(table: Table, vocabulary: Vocabulary, rows: Iterable[int]) -> None:
    """Fill in the table's units and rows, from the rows that follow its header."""
    for row in rows:
        if not table.rows and _is_units_row(table, row, vocabulary):
            for role, heading in table.headings.items():
                cell = table.cell(row, role)
                if vocabulary.columns[role].numeric and not is_left_out(cell.text):
                    _note(heading, cell, remarks_in(cell.text))
        else:
            table.rows.append(row)
    _set_summaries_aside(table, vocabulary)
    read = {heading.cell.column: role for role, heading in table.headings.items()}
    numeric = [column for column, role in read.items() if vocabulary.columns[role].numeric]
    table.problems += split_numbers(table.sheet, table.header_row, table.rows, numeric, read)


def _table(sheet: Sheet, row: int, found: list[tuple[str, Heading]]) -> Table:
    table = Table(sheet, row, remarks=turned_remark(sheet, row))
    for role, heading in found:
        first = table.headings.setdefault(role, heading)
        if first is not heading:
            message = _(
                "%(header)s means the same as the header in %(cell)s. Rename or leave out one."
            )
            message %= {"header": quoted(heading.cell.text), "cell": first.cell.address}
            table.problems.append(Problem(message, sheet.name, heading.cell.address, role))
    return table


def tables_on(
    sheet: Sheet, columns: Iterable[Column], needed: Needed, chosen: Mapping[str, str] | None = None
) -> list[Table]:
    """Find each table on a sheet that has the needed columns. It runs until the next one.

    `chosen` gives roles by normalised header, ahead of the sheet's and the columns' own names.
    """
    vocabulary = Vocabulary(columns, {**sheet.roles, **(chosen or {})})
    tables: list[tuple[Table, list[int]]] = []
    for row in sheet.rows:
        found = _with_upper_headers(sheet, row, vocabulary, needed)
        if found and not lacking([role for role, _heading in found], needed):
            tables.append((_table(sheet, row, found), []))
        elif tables:
            tables[-1][1].append(row)
    for table, rows in tables:
        _read_under_header(table, vocabulary, rows)
    return [table for table, _rows in tables]


def vocabulary_of(sheets: Sequence[Sheet], columns: Iterable[Column]) -> Vocabulary:
    return Vocabulary(columns, sheets[0].roles if sheets else {})


def bare_table(sheet: Sheet, vocabulary: Vocabulary, needed: Needed, top: int = 0) -> Table | None:
    """Make a table without headers, once each needed role is given to one column by its letter."""
    given = vocabulary.chosen_by_letter()
    if not given or len({*given.values()}) < len(given) or lacking(given.values(), needed):
        return None
    top = top or next((r for r, line in sheet.rows.items() if len(line) >= min(len(given), 2)), 0)
    headings = {role: Heading(Cell(top, column)) for column, role in given.items()}
    table = Table(sheet, top - 1, headings, [row for row in sheet.rows if row >= top])
    numeric = [column for column, role in given.items() if vocabulary.columns[role].numeric]
    # Without a header, the shortest line tells how many fields there should be.
    shortest = min(table.rows, key=lambda row: sheet.widths.get(row, 0), default=0)
    table.problems = split_numbers(sheet, shortest, table.rows, numeric, given)
    return table if top else None


def tables_in(
    sheets: Sequence[Sheet], columns: Sequence[Column], needed: Needed
) -> list[list[Table]]:
    """Find the tables of each sheet that has some, with headers in tiers or down a column too."""
    vocabulary = vocabulary_of(sheets, columns)

    def first_on(sheet: Sheet | None) -> list[Table]:
        ways = upright(sheet, vocabulary) if sheet else ()
        return next(filter(None, (tables_on(each, columns, needed) for each in ways)), [])

    found = [tables for sheet in sheets if (tables := first_on(sheet))]
    if any(table.rows for tables in found for table in tables):
        return found
    on_side = [
        [t for t in first_on(turned(sheet, vocabulary)) if is_on_its_side(t)] for sheet in sheets
    ]
    bare = ([table] for s in sheets if (table := bare_table(s, vocabulary, needed)))
    return [*filter(None, on_side)] or found or [*bare]


def is_on_its_side(table: Table) -> bool:
    return table.header_row > TURNED and len(table.headings) > 1 and bool(table.rows)


def as_seen(
    tables: list[Table], answers: Mapping[str, str] | None = None
) -> tuple[Sheet, list[Problem]]:
    """Refuse one sheet's tables if hidden or struck-through values are not answered for.

    Give the sheet without those that were left out, and remarks that say so.
    """
    sheet = tables[0].sheet
    cells = (t.cell(row, role) for t in tables for row in t.rows for role in t.headings)
    if sheet.source:
        sheet = sheet.source
        cells = (sheet.at(*position_of(cell.address)) for cell in cells if cell.text)
    unseen = settle_unseen(sheet, cells, answers)
    if unseen.questions:
        raise Refused(map(refusal_of_unseen, unseen.questions), unseen.questions)
    return unseen.sheet, unseen.remarks


def find_table(
    book: Book,
    columns: Sequence[Column],
    needed: Needed,
    answers: Mapping[str, str] | None = None,
    find: Finder = tables_in,
) -> list[Table]:
    """Find the one sheet with such a table, or raise Refused saying what is missing.

    The table comes in several parts where its header is repeated. `answers` are the user's on
    hidden and struck-through values, which are otherwise refused.
    """
    tables = _only_table(book, columns, needed, find)
    sheet, remarks = as_seen(tables, answers)
    if sheet is not (tables[0].sheet.source or tables[0].sheet):
        if not sheet.rows:
            raise Refused(_("The table has no values."))
        tables = _only_table(Book([sheet]), columns, needed, find)
    tables[0].remarks += remarks
    return tables


def _only_table(book: Book, columns: Sequence[Column], needed: Needed, find: Finder) -> list[Table]:
    found = find(book.sheets, columns, needed)
    if not found:
        raise Refused(_nearest_miss(book, columns, needed))
    filled = [tables for tables in found if any(table.rows for table in tables)]
    if not filled:
        table = found[0][0]
        first = next(iter(table.headings.values())).cell
        raise Refused(
            Problem(_("There are no rows under this header."), table.sheet.name, first.address)
        )
    filled = [tables for tables in filled if not tables[0].sheet.hidden] or filled
    if len(filled) > 1:
        names = ", ".join(quoted(tables[0].sheet.name) for tables in filled)
        raise Refused(
            _("Several sheets have such a table: %(names)s. Keep one.") % {"names": names}
        )
    return filled[0]


def transposed(sheet: Sheet, vocabulary: Vocabulary, needed: Needed) -> Problem | None:
    """Refuse a table whose headers run down a column, where turning it did not help."""
    labels: dict[str, Cell] = {}
    for line in sheet.rows.values():
        first, *rest = line.values()
        if len(rest) >= 2 and starts_with_number(rest[-1].text):
            labels.setdefault(vocabulary.role_of(first.text)[0], first)
    labels.pop("", None)
    if len(labels) < 2 or len(lacking(labels, needed)) > 1:
        return None
    message = _(
        "This table lies on its side, with its headers down a column, and cannot be read: a "
        "header is missing or unknown, or its lines differ in length. Say what each row holds, or "
        "turn it (copy it, then Paste Special, Transpose) and try again."
    )
    return Problem(message, sheet.name, next(iter(labels.values())).address, "columns")


def _nearest_miss(book: Book, columns: Sequence[Column], needed: Needed) -> Problem:
    vocabulary = vocabulary_of(book.sheets, columns)
    for each in book.sheets:
        if problem := transposed(each, vocabulary, needed):
            return problem
    rows = ((s, _headers_in(s, row, vocabulary)) for s in book.sheets for row in s.rows)
    sheet, found = max(rows, key=lambda each: len(each[1]))
    groups = lacking([role for role, _heading in found], needed)
    # A role that is only a last resort as a header is not what the page tells users to write.
    usual = {c.role: c.names[0] for c in columns if c.names and c.role in c.fallbacks}
    names = ", ".join(_(" or ").join(quoted(usual.get(x, x)) for x in group) for group in groups)
    if not found:
        message = _("No row of headers was found. Columns needed: %(names)s.")
        return Problem(message % {"names": names}, key="columns")
    message = _("This row of headers lacks a column: %(names)s.") % {"names": names}
    return Problem(message, sheet.name, found[0][1].cell.address, "columns")
