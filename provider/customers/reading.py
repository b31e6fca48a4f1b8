"""Read a table of customers, with a row for each customer or for each contact."""

from contextlib import suppress
from functools import cache

import pycountry
from django.core.exceptions import ValidationError
from django.core.validators import validate_email
from django.utils.translation import gettext as _
from msgspec import Struct

from accounts.models import country_names
from documents.problems import Problem, Refused
from documents.tables import Book, Cell, CellReader, Column, Table, TableKind, find_table, labels_of
from documents.values import folded, quoted

MAX_ROWS = 5000
MAX_PROBLEMS = 20

COLUMNS = [
    Column(
        "name",
        (
            "customer",
            "customer name",
            "laboratory",
            "lab",
            "company",
            "organisation",
            "organization",
            *("Firma", "Kunde", "client", "société", "cliente", "empresa", "klant", "kund"),
        ),
        fallbacks=("name",),
    ),
    Column("number", ("customer number", "customer no", "customer id"), fallbacks=("number", "no")),
    Column("country", ("country", "country code", "Land", "pays", "país", "paese")),
    Column("address", ("address", "postal address", "street", "street address")),
    Column("postcode", ("postcode", "postal code", "zip", "zip code")),
    Column("town", ("town", "city")),
    Column("vat_number", ("vat number", "vat", "vat no", "vat id")),
    Column("note", ("note", "notes", "comment", "comments", "remarks")),
    Column("contact", ("contact", "contact name", "contact person")),
    Column("email", ("e-mail", "e-mail address", "mail", "contact e-mail")),
    Column("phone", ("telephone", "phone", "tel", "phone number", "telephone number")),
]
_LONGEST = {"name": 200, "number": 50, "address": 500, "vat_number": 50, "note": 2000}
_LONGEST |= {"contact": 200, "email": 254, "phone": 50}
_USUAL_NAMES = {"uk": "GB", "greatbritain": "GB", "turkey": "TR", "russia": "RU"}


class CustomerRow(Struct, frozen=True, kw_only=True, array_like=True):
    place: str  # the address of its name's cell
    name: str
    number: str = ""
    country: str = ""
    address: str = ""
    vat_number: str = ""
    note: str = ""
    contact: str = ""
    email: str = ""
    phone: str = ""


def customers_kind() -> TableKind:
    labels = labels_of(COLUMNS, name=_("Customer"), vat_number=_("VAT number"))
    return TableKind("customers", _("Customers"), COLUMNS, ["name"], labels, figures=0)


@cache
def _country_codes() -> dict[str, str]:
    codes = {folded(name): code for code, name in country_names().items()} | _USUAL_NAMES
    for each in pycountry.countries:
        names = [each.alpha_2, each.alpha_3, each.name, getattr(each, "official_name", each.name)]
        codes |= dict.fromkeys(map(folded, names), each.alpha_2)
    return codes


def _country(reader: CellReader, cell: Cell) -> str:
    code = _country_codes().get(folded(cell.text).removeprefix("the"), "")
    if cell.text and not code:
        message = _("%(text)s is not a country's English name or its code, such as Sweden or SE.")
        reader.refuse(cell, message % {"text": quoted(cell.text)})
    return code


def _email(reader: CellReader, cell: Cell) -> str:
    with suppress(ValidationError):
        if cell.text and len(cell.text) <= _LONGEST["email"]:
            validate_email(cell.text)
        return cell.text.lower()
    message = _("%(text)s is not one e-mail address. Give each contact a row of its own.")
    reader.refuse(cell, message % {"text": quoted(cell.text)})
    return ""


def _row(table: Table, reader: CellReader, number: int) -> CustomerRow | None:
    cells = {each.role: table.cell(number, each.role) for each in COLUMNS}
    for cell in cells.values():
        # In text, # more often starts a number or a note than a spreadsheet's error.
        if cell.kind in ("error", "uncalculated") or cell.text in ("#N/A", "#REF!", "#VALUE!"):
            reader.is_faulty(cell)
    texts = {role: cell.text for role, cell in cells.items()}
    if not any(texts.values()):
        return None
    if not texts["name"]:
        reader.refuse(cells["name"], _("The customer's name is missing."))
    town = f"{texts.pop('postcode')} {texts.pop('town')}".strip()
    texts["address"] = "\n".join(filter(None, [texts["address"], town]))
    for role, longest in _LONGEST.items():
        if len(texts[role]) > longest:
            message = _("This has more than %(limit)d characters.") % {"limit": longest}
            reader.refuse(cells[role], message)
        if role not in ("address", "note"):
            texts[role] = " ".join(texts[role].split())
    texts |= {
        "country": _country(reader, cells["country"]),
        "email": _email(reader, cells["email"]),
    }
    return CustomerRow(place=cells["name"].address, **texts)


def read_customers(book: Book) -> tuple[list[CustomerRow], list[str]]:
    """Give the rows, and remarks on what was not read. Any fault refuses the whole table."""
    tables = find_table(book, COLUMNS, ["name"])
    if sum(len(table.rows) for table in tables) > MAX_ROWS:
        raise Refused(_("Import at most %(limit)d rows at a time.") % {"limit": MAX_ROWS})
    problems: list[Problem] = []
    rows, remarks = [], list(book.warnings)
    for table in tables:
        reader = CellReader(table.sheet)
        rows += [row for number in table.rows if (row := _row(table, reader, number))]
        problems += [*table.problems, *reader.problems]
        remarks += map(str, table.unread(table.rows))
    if len(problems) > MAX_PROBLEMS:
        more = _("Further faults: %(count)d.") % {"count": len(problems) - MAX_PROBLEMS}
        problems[MAX_PROBLEMS:] = [Problem(more)]
    if problems or not rows:
        raise Refused(problems or _("The table has no customers."))
    return rows, remarks
