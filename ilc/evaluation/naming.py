"""Put the laboratories' names beside their codes, in a round whose results are named."""

from collections.abc import Mapping, Sequence
from typing import TypeVar, cast

from msgspec.structs import replace

from documents.blocks import Block, Cell, Column, Note, Pair, Row, Section, Table
from documents.i18n import gettext as _
from ilc.core.disclosure import is_named
from ilc.core.snapshot import Snapshot

_B = TypeVar("_B", bound=Block)


def names_of(snapshot: Snapshot) -> dict[str, str]:
    """Give the names by code. There are none unless the round is named."""
    laboratories = snapshot.inputs.laboratories if is_named(snapshot) else []
    return {each.code: each.name for each in laboratories if each.name}


def with_name(code: str, snapshot: Snapshot) -> str:
    name = names_of(snapshot).get(code)
    return f"{code} ({name})" if name else code


def _named_table(table: Table, names: Mapping[str, str]) -> Table:
    headings = [column.heading for column in table.columns]
    at = next((n for n, each in enumerate(headings) if each in (_("Code"), _("Other code"))), None)
    # A printed matrix has no room, and its columns go by code anyway.
    if at is None or (table.in_print and any(row.tied for row in table.rows)):
        return table

    def named(row: Row) -> Row:
        cells = list(row.cells)
        code = cells[at].text if at < len(cells) else ""
        name = names.get(code) or ", ".join(names.get(each, "") for each in code.split(", "))
        if table.dense:  # which has one column of words
            cells[at] = Cell(f"{code} {name}")
        else:
            cells.insert(at + 1, Cell(name))
        return replace(row, cells=cells)

    columns = list(table.columns)
    columns[at + 1 : at + 1] = [] if table.dense else [Column(_("Laboratory"))]
    return replace(table, columns=columns, rows=[*map(named, table.rows)])


def _named(block: Block, names: Mapping[str, str]) -> Block:
    match block:
        case Table():
            return _named_table(block, names)
        case Pair():
            return replace(block, table=_named_table(block.table, names))
        case Section() | Note():
            return replace(block, blocks=[_named(each, names) for each in block.blocks])
    return block


def with_names(blocks: Sequence[_B], snapshot: Snapshot) -> list[_B]:
    """Give every table that has a column of codes one of names too."""
    names = names_of(snapshot)
    return [cast(_B, _named(each, names)) if names else each for each in blocks]
