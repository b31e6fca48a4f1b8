"""What a user changes about how a file is read: its columns' roles, and the text of its cells.

They are applied to a copy of the book before any reader runs, so the file stays as it came.
"""

from collections.abc import Callable, Iterable, Mapping

from msgspec import Struct, structs

from documents.i18n import gettext as _
from documents.problems import Problem, Refused
from documents.tables.book import Book, Sheet, position_of
from documents.tables.headers import header_key, place_key
from documents.tables.kinds import TableKind
from documents.tables.limits import MAX_COLUMNS
from documents.tables.mapping import bare_columns, find_header, header_texts, likeliest_header
from documents.values import quoted

_LISTED = 30


class Adjustments(Struct):
    columns: dict[str, str] = {}  # HeaderColumn.key → role, or "" for a column that is not needed
    mends: dict[str, dict[str, str]] = {}  # by sheet, then by address; empty text clears a cell
    answers: dict[str, str] = {}  # Question.key → answer
    sheet: str = ""  # the only one to read, if that was chosen

    def applied_to(self, book: Book) -> Book:
        sheets = [
            structs.replace(
                sheet.mended(self.mends.get(sheet.name, {})),
                roles=dict(self.columns),
                answers=dict(self.answers),
            )
            for sheet in book.sheets
            if self.sheet in ("", sheet.name)
        ]
        return structs.replace(book, sheets=sheets)

    def mends_in_words(self, original: Book) -> list[str]:
        return [
            str(Problem(text, sheet.name if len(original.sheets) > 1 else ""))
            for sheet in original.sheets
            if self.sheet in ("", sheet.name)
            for text in mends_in_words(sheet, self.mends.get(sheet.name, {}))
        ]


def mends_in_words(original: Sheet, mends: Mapping[str, str]) -> list[str]:
    message = _("Cell %(cell)s was changed from “%(before)s” to “%(after)s”.")
    return [
        message % {"cell": cell, "before": before, "after": text}
        for cell, text in mends.items()
        if (before := original.at(*position_of(cell)).text) != text
    ]


def listed(texts: Iterable[str]) -> str:
    every = [*dict.fromkeys(texts)]
    return ", ".join(every[:_LISTED] + ["…"] * (len(every) > _LISTED))


def header_finder(book: Book, kind: TableKind) -> Callable[[str], str]:
    """Make a function that gives a column's key, or "" if there is no such column.

    It takes the column's header, or the header's address, or its letter if it has no header.
    """
    sheet, found = find_header(book, kind)
    bare = None if likeliest_header(sheet, kind)[0] else bare_columns(sheet, kind, {})
    letters, places = ({c.cell for c in each.columns} if each else set() for each in (bare, found))
    keys = set(map(header_key, header_texts(book, kind)))

    def key_of(header: str) -> str:
        # Laboratories called A and B in a table without headers are not headers down a column.
        if header not in letters and header_key(header) in keys:
            return header_key(header)
        return place_key(header) if header in letters | places else ""

    return key_of


def named_columns(book: Book, kind: TableKind, roles: Mapping[str, str]) -> dict[str, str]:
    """Make `Adjustments.columns` of a role for each of some headers, or raise Refused.

    A column that would have had such a role by its own header is then not read.
    """
    if not roles:
        return {}
    columns, problems, key_of = {}, [], header_finder(book, kind)
    found = find_header(book, kind)[1]
    headers = listed(quoted(each.text) for each in found.columns) if found else ""
    for header, role in roles.items():
        if role and role not in kind.roles:
            message = _("There is no role %(role)s. The roles are: %(roles)s.")
            problems.append(Problem(message % {"role": quoted(role), "roles": listed(kind.labels)}))
        elif key := key_of(header):
            columns[key] = role
        else:
            message = _("No column has the header %(header)s.")
            if headers:
                message = _("No column has the header %(header)s. The headers are: %(headers)s.")
            problems.append(Problem(message % {"header": quoted(header), "headers": headers}))
    if problems:
        raise Refused(problems)
    found = find_header(Adjustments(columns).applied_to(book), kind)[1]
    for each in found.columns if found else ():
        is_named = {each.key, header_key(each.text), place_key(each.cell)} & columns.keys()
        if each.role and each.role in columns.values() and not is_named:
            columns[each.key] = ""
    return columns


def named_mends(book: Book, texts: Mapping[str, str]) -> dict[str, dict[str, str]]:
    """Make `Adjustments.mends` of texts for cells such as B3 or Results!B3, or raise Refused."""
    filled = [sheet.name for sheet in book.sheets if sheet.rows]
    mends: dict[str, dict[str, str]] = {}
    for place, text in texts.items():
        name, _mark, address = place.rpartition("!")
        name = name or (filled[0] if len(filled) == 1 else "")
        try:
            row, column = position_of(address)
        except ValueError:
            row = column = 0
        sheet = next((each for each in book.sheets if each.name == name and each.rows), None)
        if not (sheet and row in sheet.rows and 0 < column <= MAX_COLUMNS):
            message = _(
                "%(place)s is not a cell in a filled row. Write B3, or Results!B3 where there are "
                "several sheets."
            )
            raise Refused(message % {"place": quoted(place)})
        mends.setdefault(name, {})[address.replace("$", "")] = " ".join(text.split())
    return mends
