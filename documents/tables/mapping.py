"""Offer a table's headers, for the user to say what each column holds."""

from collections import Counter
from collections.abc import Collection, Iterator, Mapping
from itertools import islice

from msgspec import Struct, structs

from documents.i18n import gettext as _
from documents.tables.arranging import upright
from documents.tables.book import TURNED, Book, Cell, Sheet, column_letters
from documents.tables.headers import header_key, place_key
from documents.tables.kinds import TableKind
from documents.tables.table import Table
from documents.values import starts_with_number

ROWS_SEARCHED = 500
DIRECTION = "headers"  # the key of the answer "across" or "down"


class HeaderColumn(Struct, frozen=True):
    column: int
    cell: str
    text: str
    key: str  # for Choices.columns
    role: str  # as it stands: "" if the column is not read
    known: bool  # recognised unaided or told by its place, so not a choice to remember for others


class HeaderRow(Struct, frozen=True):
    row: int
    columns: list[HeaderColumn]
    roles: list[tuple[str, str]]  # (role, label), to choose from
    can_turn: bool = False  # no table was found, so the headers may run the other way
    named: frozenset[int] = frozenset()  # the columns that are read, but have no role to choose

    @property
    def runs_down(self) -> bool:
        return self.row > TURNED

    @property
    def is_bare(self) -> bool:
        """Tell whether the table has no headers, so that its columns go by their letters."""
        return any(each.cell.isalpha() for each in self.columns)

    def choices_in_words(self, chosen: Collection[str], remembered: Collection[str]) -> list[str]:
        """Tell the roles of the headers whose keys are `chosen`. One without is told as unread."""
        own = _("The column “%(header)s” was read as: %(role)s.")
        recalled = _("The column “%(header)s” was read as: %(role)s. This was remembered.")
        labels = dict(self.roles)
        return [
            (recalled if c.key in remembered else own) % {"header": c.text, "role": labels[c.role]}
            for c in self.columns
            if c.key in chosen and c.role
        ]


def _roles(kind: TableKind, columns: list[HeaderColumn]) -> list[tuple[str, str]]:
    rare = {c.role: c.text for c in columns if c.role and c.role not in kind.labels}
    return [("", _("Not needed")), *kind.labels.items(), *rare.items()]


def _numeric_columns(sheet: Sheet, row: int) -> set[int]:
    return {c.column for c in sheet.rows.get(row, {}).values() if starts_with_number(c.text)}


def _header_cells(sheet: Sheet, row: int) -> list[Cell]:
    """List a row's headers, with those a row higher that have numbers but no header below."""
    filled = {
        column for below in range(row + 1, row + 4) for column in _numeric_columns(sheet, below)
    }
    upper = {c: cell for c, cell in sheet.rows.get(row - 1, {}).items() if c in filled}
    return [cell for _column, cell in sorted((upper | sheet.rows[row]).items())]


def _with_group(sheet: Sheet, cell: Cell) -> str:
    groups = [c for c in sheet.rows.get(cell.row - 1, {}).values() if c.column <= cell.column]
    return f"{groups[-1].text}: {cell.text}" if groups else cell.text


def header_row(
    sheet: Sheet,
    row: int,
    kind: TableKind,
    chosen: Mapping[str, str],
    read_as: Mapping[str, str] | None = None,
) -> HeaderRow:
    """`read_as` has the roles that answers have settled, by the header's address."""
    vocabulary, unaided = kind.vocabulary(chosen), kind.vocabulary()
    cells = [c for c in _header_cells(sheet, row) if unaided.role_of(c.text)[0] not in kind.fixed]
    columns = []
    counts = Counter(header_key(cell.text) for cell in cells)
    for cell in cells:
        repeated = counts[header_key(cell.text)] > 1
        # The text of a header such as 1 may also be that of a value.
        by_place = repeated or (not any(map(str.isalpha, cell.text)) and cell.text[0].isdigit())
        columns.append(
            HeaderColumn(
                column=cell.column,
                cell=cell.address,
                text=_with_group(sheet, cell) if repeated else cell.text,
                key=place_key(cell.address) if by_place else header_key(cell.text),
                role=(read_as or {}).get(cell.address) or vocabulary.role_at(cell)[0],
                known=by_place or bool(unaided.role_of(cell.text)[0]),
            )
        )
    return HeaderRow(row, columns, _roles(kind, columns))


def bare_columns(sheet: Sheet, kind: TableKind, chosen: Mapping[str, str]) -> HeaderRow | None:
    """Offer the columns of a table that has no headers, each by its first values."""
    rows = list(sheet.rows)[:ROWS_SEARCHED]
    rows = [row for row in rows if len(_numeric_columns(sheet, row)) >= kind.figures]
    columns = []
    for column in sorted({column for row in rows for column in sheet.rows[row]}):
        letters = column_letters(column)
        text = "; ".join(sheet.at(row, column).text for row in rows[:3]) + " …" * (len(rows) > 3)
        role = chosen.get(key := place_key(letters), "")
        columns.append(HeaderColumn(column, letters, text, key, role, known=True))
    return HeaderRow(rows[0] - 1, columns, _roles(kind, columns)) if rows else None


def likeliest_header(sheet: Sheet, kind: TableKind) -> tuple[int, int]:
    """Find a row of different words over columns of numbers, as (merit, row). Merit 0 is none."""
    vocabulary = kind.vocabulary()
    rows = list(sheet.rows)[:ROWS_SEARCHED]
    numbers = [_numeric_columns(sheet, row) for row in rows]
    best, fewest = (0, 0), min(kind.figures, 2)
    for index, row in enumerate(rows):
        words = {
            c.column: c.text for c in sheet.rows[row].values() if c.column not in numbers[index]
        }
        under = max(
            (words.keys() & below for below in numbers[index + 1 : index + 6]), key=len, default=()
        )
        known = {vocabulary.role_of(text)[0] for text in words.values()} - {""}
        if len(words) >= fewest and (len(under) >= fewest or len(known) >= 3):
            merit = len({words[column] for column in under}) + len(known)
            merit += not kind.figures and len(words) > 1  # a table of words alone
            best = max(best, (merit, row), key=lambda each: each[0])
    merit, row = best
    return merit, row + 1 if merit and _is_lower_header(sheet, row + 1) else row


def _is_lower_header(sheet: Sheet, row: int) -> bool:
    """Tell whether a row names columns of numbers that share a header in the row above."""
    line = sheet.rows.get(row, {})
    unnamed = (line.keys() - sheet.rows[row - 1].keys()) & _numeric_columns(sheet, row + 1)
    differ = len({cell.text for cell in line.values()}) > 1
    return bool(unnamed) and differ and not _numeric_columns(sheet, row)


def side_header(sheet: Sheet, kind: TableKind, chosen: Mapping[str, str]) -> HeaderRow | None:
    """Offer the first cell of each row, for a table whose headers run down a column."""
    lines = [line for line in islice(sheet.rows.values(), ROWS_SEARCHED) if len(line) > 1]
    firsts = [next(iter(line.values())) for line in lines]
    firsts = [c for c in firsts if c.kind != "number" and any(map(str.isalpha, c.text[:200]))]
    if len(firsts) < 2:
        return None
    left = Counter(cell.column for cell in firsts).most_common(1)[0][0]
    row = TURNED + left
    line = {c.row: Cell(row, c.row, c.text, c.kind) for c in firsts if c.column == left}
    return header_row(Sheet(sheet.name, {row: line}), row, kind, chosen)


def _first_of_words(sheet: Sheet) -> int:
    rows = (row for row in islice(sheet.rows, ROWS_SEARCHED) if len(sheet.rows[row]) > 1)
    return next((row for row in rows if not _numeric_columns(sheet, row)), 0)


def _roles_in(header: HeaderRow | None) -> int:
    return len({each.role for each in header.columns} - {""}) if header else 0


def likely_header(
    sheet: Sheet, kind: TableKind, chosen: Mapping[str, str], direction: str = ""
) -> HeaderRow | None:
    """Offer the headers of a sheet on which no table was found, or else its bare columns."""
    merit, row = likeliest_header(sheet, kind)
    bare = None if merit else bare_columns(sheet, kind, chosen)
    row = row if merit else _first_of_words(sheet)  # the numbers under it may all be faulty
    across = bare or (header_row(sheet, row, kind, chosen) if row else None)
    down = side_header(sheet, kind, chosen)
    if down and not direction:
        # Words beside rows of numbers may also name the rows of a table without headers.
        are_words = not any(char.isdigit() for each in down.columns for char in each.text)
        is_likely = bare and kind.figures > 1 and are_words and not _roles_in(across)
        direction = "down" if is_likely or _roles_in(down) > _roles_in(across) else ""
    header = down if down and direction == "down" else across or down
    return header and HeaderRow(header.row, header.columns, header.roles, bool(across and down))


def _header_of(tables: list[Table], kind: TableKind) -> HeaderRow | None:
    """Give the headers of a table that was found, each with the role that it was read in."""
    first = tables[0]
    sheet, tables = first.sheet, [t for t in tables if t.header_row == first.header_row]
    if not any(heading.cell.text for heading in first.headings.values()):
        return bare_columns(sheet, kind, sheet.roles)
    header, vocabulary = header_row(sheet, first.header_row, kind, sheet.roles), kind.vocabulary()
    read = {h.cell.column: role for table in tables for role, h in table.headings.items()}
    twice, columns = {problem.cell for table in tables for problem in table.problems}, []
    named = set()
    for each in header.columns:
        stands = each.key in sheet.roles or each.cell in twice or each.role in kind.apart
        role = each.role if stands else ""
        if each.column in read and not each.role and len(tables) > 1:
            named.add(each.column)  # it goes by a measurand's name or a number
            continue
        if each.column in read:
            role = each.role or read[each.column] * (read[each.column] in vocabulary.columns)
        columns.append(structs.replace(each, role=role))
    return HeaderRow(header.row, columns, _roles(kind, columns), named=frozenset(named))


def find_header(
    book: Book, kind: TableKind, name: str | None = None
) -> tuple[Sheet, HeaderRow | None]:
    """Give the sheet that holds the table, or is likeliest to, and its headers.

    `name` is that of the sheet to take, if there is one.
    """
    sheets = [each for each in book.sheets if each.name == name] or book.sheets or [Sheet()]
    sheets = [each for each in sheets if each.rows and not each.hidden] or sheets
    if not kind.columns:
        return sheets[0], None
    if found := kind.find(sheets, kind.columns, kind.needed):
        tables = next((each for each in found if any(t.rows for t in each)), found[0])
        sheet = next(each for each in sheets if each.name == tables[0].sheet.name)
        return sheet, _header_of(tables, kind)
    sheet = max(sheets, key=lambda each: likeliest_header(each, kind)[0])
    arranged = next(upright(sheet, kind.vocabulary()))
    return sheet, likely_header(arranged, kind, sheet.roles, sheet.answers.get(DIRECTION, ""))


def header_texts(book: Book, kind: TableKind) -> Iterator[str]:
    """Give every text that could be a header, with those that are joined from several rows."""
    vocabulary = kind.vocabulary()
    for sheet in book.sheets:
        for each in (sheet, *list(upright(sheet, vocabulary))[-1:]):
            for line in islice(each.rows.values(), ROWS_SEARCHED):
                yield from (c.text for c in line.values() if any(map(str.isalpha, c.text[:200])))
