"""Plans, forms and tables for the tests of reading. The weights round is simulated."""

import re
from datetime import date
from decimal import Decimal
from io import BytesIO
from pathlib import Path

import openpyxl
from ilc.rounds.plan import Plan

from documents.tables import read_book
from ilc.core.plan import PlannedArtefact, PlannedPoint
from ilc.results.blank_form import write_form

FORMS = Path(__file__).parent / "data/forms"

HUMIDITY = Plan(
    round_id="humidity",
    title="Humidity 2024",
    points=[
        PlannedPoint(id=str(n), nominal=Decimal(n), unit="%RH", error_unit="%RH")
        for n in (10, 15, 30, 50, 80)
    ],
)


def _weight(id, artefact, nominal, label=""):
    return PlannedPoint(
        id=id, artefact=artefact, nominal=Decimal(nominal), unit="g", error_unit="mg", label=label
    )


WEIGHTS = Plan(
    round_id="weights",
    title="Balances 2025",
    provider="Example provider",
    conditions="Let each balance settle for 24 hours at (20 ± 1) °C.",
    artefacts=[
        PlannedArtefact(id="a", name="Balance A", serial_numbers="SN-1"),
        PlannedArtefact(id="b", name="Balance B", serial_numbers="SN-10, SN-11"),
    ],
    points=[
        _weight("a-up", "a", "100", "rising"),
        _weight("a-top", "a", "200"),
        _weight("a-down", "a", "100", "falling"),
        _weight("b-small", "b", "2.5e-7"),
        _weight("b-100", "b", "100"),
    ],
)
# The error and U that `filled_form` reports, by point.
WEIGHED = {
    "a-up": ("0.20", "0.10"),
    "a-top": ("-0.35", "0.15"),
    "a-down": ("0.25", "0.10"),
    "b-100": ("1.23", "0.50"),
}


def book_at(path):
    return read_book(path.read_bytes(), path.name)


def saved(workbook):
    file = BytesIO()
    workbook.save(file)
    return file.getvalue()


def xlsx(*rows, formats=None, merged=(), hidden=(), struck=()):
    workbook = openpyxl.Workbook()
    for row in rows:
        workbook.active.append(row)
    for address, code in (formats or {}).items():
        workbook.active[address].number_format = code
    for area in merged:
        workbook.active.merge_cells(area)
    for each in hidden:  # a row's number or a column's letter
        kind = "row" if isinstance(each, int) else "column"
        getattr(workbook.active, f"{kind}_dimensions")[each].hidden = True
    for address in struck:
        workbook.active[address].font = openpyxl.styles.Font(strike=True)
    return saved(workbook)


def named_cell(workbook, name):
    ((sheet, address),) = workbook.defined_names[f"ringtrial_{name}"].destinations
    return workbook[sheet][address.replace("$", "")]


def filled_form():
    """Fill in the weights round's own form, as a laboratory would."""
    workbook = openpyxl.load_workbook(BytesIO(write_form(WEIGHTS, "Laboratory Å")))
    named_cell(workbook, "calibration_date").value = date(2025, 4, 3)
    named_cell(workbook, "is_cmc").value = "yes"
    named_cell(workbook, "comments").value = "Two lines;\nnot our usual CMC"
    named_cell(workbook, "room_temperature").value = "20,4 °C"
    for index, point in enumerate(WEIGHTS.points, 1):
        for column, text in zip(["error", "expanded"], WEIGHED.get(point.id, ()), strict=False):
            cell = named_cell(workbook, f"column_{column}").offset(row=index)
            cell.value, cell.number_format = float(text), "0.00"
    return workbook


def reported(reading):
    return {result.point: (str(result.value), str(result.U)) for result in reading.entry.results}


def kept_tables(page):
    """Give the hidden fields by which a page keeps its uploaded tables."""
    return dict(re.findall(r'name="((?:\w+-)?kept)" value="([^"]+)"', page.text))
