"""The columns of a long table in which a laboratory has several results at one point."""

from collections import defaultdict
from collections.abc import Collection, Hashable, Iterable, Iterator
from decimal import Decimal
from typing import Any

from msgspec.structs import replace

from documents.i18n import gettext as _
from documents.tables import Column, Table
from documents.values import folded, is_left_out, quoted, same_unit
from ilc.results.optional import OPTIONAL, is_unstated, optional_faults
from ilc.results.reading.long_rows import ResultRow, point_key
from ilc.results.reading.long_table import LongTable
from ilc.results.reading.vocabulary import column

SPECIMEN_COLUMNS = [
    Column("specimen", ("specimen", "specimen ID", "serial number", "serial no", "S/N")),
    Column("loop", ("loop", "petal", "Schleife", "boucle")),
    column("artefact"),
]


def optional_columns(wanted: Collection[str]) -> list[Column]:
    """Know the unwanted ones too, or a few figures in them would look like split numbers."""
    return [replace(column(role), numeric=role in wanted) for role in OPTIONAL]


def warn_of_unwanted(source: LongTable, wanted: Collection[str]) -> None:
    for role, heading in source.parts[0].headings.items():
        if role in OPTIONAL and role not in wanted:
            message = _("The column %(header)s was not read.")
            source.warn(heading.cell, message % {"header": quoted(heading.cell.text)})


def optional_figures(
    source: LongTable,
    table: Table,
    row: int,
    measured: dict[str, Any],
    wanted: Collection[str] = OPTIONAL,
) -> dict[str, Any]:
    """Read those of `u_shared` and `dof` that are wanted, where the table has them."""
    reader, found = source.reader, dict[str, Decimal | None].fromkeys(OPTIONAL)
    for role in wanted:
        if not is_unstated(role, (cell := table.cell(row, role)).text):
            found[role] = reader.number(cell, measured["unit"] * (role == "u_shared"), role)
    shared, U = found["u_shared"], measured["U"]
    if shared and (stated := table.headings["u_shared"].unit):
        if measured["unit"] and not same_unit(stated.text, measured["unit"]):
            message = _("Give the shared part of u in the unit of the values, which is %(unit)s.")
            reader.refuse(stated, message % {"unit": quoted(measured["unit"])}, "u_shared")
        elif stated.text == "%" and not measured["unit"]:
            message = _("Give the shared part of u in the unit of the values, and not as a share.")
            reader.refuse(stated, message, "u_shared")
    elif shared and measured["U_percent"]:
        message = _("Beside a relative U this could be relative too. State its unit in its header.")
        reader.refuse(table.cell(row, "u_shared"), message, "u_shared")
    # One that is larger than u spoils its own point only, and the evaluation says so.
    to_check = None if shared and shared > 0 and U else shared
    if U or all(is_left_out(table.cell(row, role).text) for role in ("U", "u")):
        for role, fault in optional_faults(U, measured["k"], to_check, found["dof"]):
            reader.refuse(table.cell(row, role), fault, role)
    return found


class Specimens:
    """Names each row's specimen: by `specimen` or else `loop`, and by `artefact`.

    Beside one of the others, `artefact` counts only at a point that has more than one.
    """

    def __init__(self, source: LongTable) -> None:
        self.source = source
        self._spelt: dict[str, str] = {}
        self._artefacts: dict[Hashable, set[str]] = defaultdict(set)
        for table, row in source.rows:
            if artefact := table.cell(row, "artefact").text.casefold():
                self._artefacts[self._point(table, row)].add(" ".join(artefact.split()))
        if (headings := source.parts[0].headings).keys() >= {"specimen", "loop"}:
            message = _("This column was not read, since %(cell)s names the specimens.")
            cell = headings["specimen"].cell.address
            source.warn(headings["loop"].cell, message % {"cell": cell})

    def _point(self, table: Table, row: int) -> Hashable:
        return tuple(point_key(table.cell(row, role).text) for role in ("point", "measurand"))

    def name(self, table: Table, row: int) -> str:
        roles: list[str] = [role for role in ("specimen", "loop") if role in table.headings]
        del roles[1:]
        if not roles or len(self._artefacts[self._point(table, row)]) > 1:
            roles.insert(0, "artefact")
        names = (self.source.name(table, row, r, _("The specimen is missing.")) for r in roles)
        name = ", ".join(filter(None, names))
        return self._spelt.setdefault(name.casefold(), name)


def doubled(rows: Iterable[ResultRow]) -> Iterator[str]:
    """Point out a row that may have been entered twice, since it would count twice."""
    seen: dict[Hashable, ResultRow] = {}
    for row in rows:
        key = row.lab, row.key, row.specimen, row.day, row.value, row.U
        if (first := seen.setdefault(key, row)) is not row:
            message = _("This repeats the result in %(cell)s, and counts as a further measurement.")
            yield str(row.problem("value", message % {"cell": first.cells["value"]}))


def misspelt(rows: Iterable[ResultRow]) -> Iterator[str]:
    """Point out names that all but agree, since a laboratory spelt in two ways counts twice."""
    seen: dict[tuple[str, str], dict[str, ResultRow]] = defaultdict(dict)
    message = _("%(name)s was taken as other than %(other)s in %(cell)s. If not, spell them alike.")
    for row in rows:
        for role, name in (("lab", row.lab), ("specimen", row.specimen)):
            spellings = seen[role, folded(name)]
            if spellings and name not in spellings:
                other, first = next(iter(spellings.items()))
                cell = first.cells.get(role, first.cells["value"])
                names = {"name": quoted(name), "other": quoted(other), "cell": cell}
                yield str(row.problem(role, message % names))
            spellings.setdefault(name, row)
