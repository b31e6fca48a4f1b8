"""A kind of table, such as weighings: the roles that its columns can be given."""

from collections.abc import Collection, Mapping, Sequence

from msgspec import Struct

from documents.i18n import gettext as _
from documents.tables.finding import Finder, Needed, lacking, tables_in
from documents.tables.headers import Column, Vocabulary


class TableKind(Struct, frozen=True):
    key: str  # under which a mapping is remembered
    title: str
    columns: Sequence[Column]
    needed: Needed
    labels: Mapping[str, str]  # of the roles that are offered
    figures: int = 1  # the fewest numbers in a row
    find: Finder = tables_in
    apart: Collection[str] = ()  # roles that are read, though `find` does not look for them
    fixed: Collection[str] = ()  # a header that has one of these roles by itself is not offered

    def vocabulary(self, chosen: Mapping[str, str] | None = None) -> Vocabulary:
        return Vocabulary(self.columns, chosen or {})

    @property
    def roles(self) -> list[str]:
        every = dict.fromkeys([*self.labels, *(each.role for each in self.columns)])
        return [role for role in every if role not in self.fixed]

    def lacking(self, roles: Collection[str]) -> list[tuple[str, ...]]:
        return lacking(roles, self.needed)


def labels_of(columns: Sequence[Column], **own: str) -> dict[str, str]:
    """Name each column's role for a list of choices: as given, as usual, or by its header."""
    usual = {
        "lab": _("Laboratory"),
        "code": _("Code"),
        "point": _("Point or nominal value"),
        "measurand": _("Measurand"),
        "item": _("Item"),
        "name": _("Name"),
        "value": _("Value"),
        "correction": _("Correction"),
        "U": _("Expanded uncertainty U"),
        "u": _("Standard uncertainty u"),
        "U_relative": _("Relative expanded uncertainty"),
        "u_relative": _("Relative standard uncertainty"),
        "U_transport": _("Expanded uncertainty of transport"),
        "u_transport": _("Standard uncertainty of transport"),
        "k": _("Coverage factor k"),
        "coverage": _("Coverage probability"),
        "u_shared": _("Shared part of u"),
        "dof": _("Degrees of freedom"),
        "date": _("Date"),
        "unit": _("Unit"),
        "error_unit": _("Unit of error and U"),
        "point_unit": _("Unit of the nominal value"),
        "replicate": _("Replicate number"),
        "left_out": _("Left out because"),
    } | own

    def by_header(column: Column) -> str:
        header = (*column.names, *column.symbols, column.role)[0]
        return header[0].upper() + header[1:] if header[:2].isascii() else header

    return {each.role: usual.get(each.role) or by_header(each) for each in columns}
