"""A spreadsheet keeps a typed 0.50 as the number 0.5, unless its cell is one for text."""

from io import BytesIO

import openpyxl
import pytest

from ilc.results.blank_form import write_form
from ilc.results.intake import open_results, read_content
from ilc.results.reading import Choices, plan_in_form
from ilc.results.reading.own_form import named_measurand, plan_of
from tests.forms import HUMIDITY, book_at, named_cell, reported, saved, xlsx
from tests.humidity import ROOT
from tests.ilc.proficiency.entering import file_of

ROUNDING = "rounded to different places"


def type_into(cell, text):
    cell.value = text if cell.number_format == "@" else float(text)
    cell.data_type = "s" if cell.number_format == "@" else "n"


def read(workbook, plan):
    return read_content(open_results(saved(workbook), "form.xlsx"), plan, Choices())[0]


def filled_in(data, error="0.50", U="0.12"):
    workbook = openpyxl.load_workbook(BytesIO(data))
    type_into(named_cell(workbook, "column_error").offset(row=1), error)
    type_into(named_cell(workbook, "column_expanded").offset(row=1), U)
    return workbook


def test_the_form_for_points_keeps_a_last_zero():
    assert reported(read(filled_in(write_form(HUMIDITY)), HUMIDITY)) == {"10": ("0.50", "0.12")}


def test_the_form_for_measurands_keeps_a_last_zero():
    plan = plan_of([named_measurand("A", "Lead", "mg/kg")])
    workbook = openpyxl.load_workbook(BytesIO(write_form(plan)))
    row = next(row for row in workbook.active.rows if row[1].value == "Lead")
    type_into(row[3], "0.50")
    type_into(row[4], "0.10")
    (measured,) = read(workbook, plan).entry.results
    assert (str(measured.value), str(measured.U)) == ("0.50", "0.10")


def test_a_formula_typed_into_the_form_is_named_as_the_cause():
    (problem,) = read(filled_in(write_form(HUMIDITY), error="=E12-C12"), HUMIDITY).problems
    assert "Type its result" in problem.message


def test_a_form_that_was_sent_out_with_cells_for_numbers_is_still_read():
    path = ROOT / "tests/data/format-1/form.xlsx"
    reading = read(filled_in(path.read_bytes()), plan_in_form(book_at(path)))
    assert reading.complete and [*reported(reading).values()] == [("0.5", "0.12")]


@pytest.mark.parametrize(("error", "is_warned"), [(0.5, False), ("0.5", True)])
def test_only_the_laboratorys_own_rounding_is_warned_of(scene, error, is_warned):
    file = file_of(xlsx(["Nominal", "Error", "U"], [10, error, 0.12]), "form.xlsx")
    url = scene.url("laboratory", scene.alpha.participation.id)
    page = scene.alpha.client.post(url, {"file": file}, follow=True).text
    assert "Confirm and submit" in page and (ROUNDING in page) == is_warned
