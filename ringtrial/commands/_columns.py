"""The option `--column`, which says which column of a table plays a role."""

from argparse import ArgumentParser, ArgumentTypeError
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress

from documents.problems import Problem, Refused
from documents.tables import Book, TableKind
from documents.tables.adjustments import Adjustments, header_finder, listed, named_columns
from documents.tables.mapping import find_header
from documents.values import quoted
from ringtrial.commands._files import open_book

Pair = tuple[str, str]  # role, header
_NO_ROLE = "none"


def _pair(text: str) -> Pair:
    role, _equals, header = (each.strip() for each in text.partition("="))
    if not (role and header):
        raise ArgumentTypeError("write it as ROLE=HEADER, such as value=mean_value")
    return ("" if role == _NO_ROLE else role), header


def add_column_option(parser: ArgumentParser) -> None:
    parser.add_argument(
        "--column",
        type=_pair,
        action="append",
        default=[],
        metavar="ROLE=HEADER",
        help=f"which column plays a role; repeat it for each. The role {_NO_ROLE} leaves one out",
    )


def roles_given(book: Book, kind: TableKind, pairs: Sequence[Pair]) -> dict[str, str]:
    """Make `Adjustments.columns` of the options, or raise Refused."""
    roles: dict[str, str] = {}
    for role, header in pairs:
        if roles.setdefault(header, role) != role:
            raise Refused(f"--column gives {quoted(header)} two roles.")
    try:
        return named_columns(book, kind, roles)
    except Refused as refused:
        raise Refused(Problem(f"--column: {each}") for each in refused.problems) from refused


def advice_on(book: Book, kind: TableKind, problems: Sequence[Problem]) -> list[Problem]:
    """Name the `--column` that would help, if a table was refused for lack of a column."""
    if not any(each.key == "columns" for each in problems):
        return []
    header = find_header(book, kind)[1]
    columns = header.columns if header else []
    lacking = kind.lacking([each.role for each in columns]) or [("ROLE",)]
    is_bare = header and header.is_bare
    example = " ".join(f"--column {g[0]}={'LETTER' if is_bare else 'HEADER'}" for g in lacking)
    advice = [f"Say which column holds what, with {example}."]
    if unknown := [quoted(each.text) for each in columns if not (each.role or is_bare)]:
        advice.append(f"Headers without a role: {listed(unknown)}.")
    return [Problem(" ".join([*advice, f"The roles are: {', '.join(kind.labels)}."]))]


def _fitting(book: Book, kind: TableKind, pairs: Sequence[Pair]) -> set[Pair]:
    key_of = header_finder(book, kind)
    return {(role, text) for role, text in pairs if role in ("", *kind.roles) and key_of(text)}


@contextmanager
def mapped_table(
    path: str, kind: TableKind, pairs: Sequence[Pair], other: tuple[str, TableKind] | None = None
) -> Iterator[Book]:
    """Open a table with the roles given, and add advice to a refusal of what reads it.

    `other` is the command's second table. An option holds for each table that has its header.
    """
    book = open_book(path)
    if other and pairs and (strays := {*pairs} - _fitting(book, kind, pairs)):
        with suppress(Refused):  # that file is refused in its own turn
            strays &= _fitting(open_book(other[0]), other[1], pairs)
        pairs = [each for each in pairs if each not in strays]
    book = Adjustments(roles_given(book, kind, pairs)).applied_to(book)
    try:
        yield book
    except Refused as refused:
        refused.problems += advice_on(book, kind, refused.problems)
        raise
