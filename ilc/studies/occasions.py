"""A stability study that was measured on several dates, or after several storage times."""

from collections.abc import Mapping, Sequence
from datetime import date
from decimal import Decimal

from django.utils.translation import gettext as _

from documents.notation import written
from documents.tables import Cell, CellReader, Table, number_in
from documents.tables.words import column
from documents.values import is_left_out, unit_in
from ilc.core.result_wording import decimal_places
from metrology.proficiency import mean_of
from metrology.rounding import round_half_away

Occasion = date | Decimal | None
COLUMNS = [column("date"), column("duration")]


def role_in(table: Table) -> str:
    """Give the column that tells occasions apart, or "". "Time" may also be the time of day."""
    if "date" in table.headings:
        return "date"
    cells = [cell for row in table.rows if (cell := table.cell(row, "duration")).text]
    numbers = [cell for cell in cells if cell.kind != "date" and number_in(cell) is not None]
    is_count = numbers and not any(":" in unit_in(cell.text) for cell in numbers)
    return "duration" if is_count else ""


def occasion_at(reader: CellReader, table: Table, cell: Cell, role: str) -> Occasion:
    if is_left_out(cell.text):
        reader.refuse(cell, _("This result needs its date or storage time."))
        return None
    if role == "duration":
        return reader.number(cell, table.unit(role))
    return reader.day(cell)


def _named(occasion: Occasion, header: str) -> str:
    return occasion.isoformat() if isinstance(occasion, date) else f"{header} {occasion}"


def described(values: Mapping[Occasion, Sequence[Decimal]], header: str) -> str:
    """Say when the study was measured, and what was found before. Occasions come in order."""
    *earlier, last = values
    note = _("Measured: %(when)s.") % {"when": _named(last, header)}
    means = []
    for each in earlier:
        places = max(map(decimal_places, values[each])) + (len(values[each]) > 1)
        mean = round_half_away(mean_of(values[each]), places)
        means.append(f"{written(mean)} ({_named(each, header)})")
    if means:
        note += " " + _("Earlier means: %(means)s.") % {"means": "; ".join(means)}
    return note
