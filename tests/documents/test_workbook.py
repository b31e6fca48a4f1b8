from decimal import Decimal
from io import BytesIO
from zipfile import ZipFile

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from documents.blocks import Column, Row, Table, number_cell
from documents.workbook import render_workbook
from tests.documents.samples import document, everywhere, sheets


def table(*rows, sheet="Sheet"):
    return Table("Caption", [Column("x", "mg", numeric=True)], list(rows), sheet=sheet)


@pytest.mark.parametrize(
    ("number", "value", "shown"),
    [
        ("0.20", 0.2, "0.00"),
        ("-12", -12, "0"),
        ("2.50e-7", 2.5e-7, "0.00E+00"),
        ("1.2345678901234567", "1.2345678901234567", "General"),  # too long for a number
    ],
)
def test_numbers_are_numbers_that_show_their_printed_digits(number, value, shown):
    cell = sheets(render_workbook(document(table(Row([number_cell(Decimal(number))])))))[1]["A5"]
    assert (cell.value, cell.number_format) == (value, shown)


@pytest.mark.parametrize("typed", ["=1+1", "{=A1}", "007", "http://example.org", "<r>&</r>", "計"])
def test_user_text_stays_a_string(typed):
    cell = sheets(render_workbook(everywhere(typed)))[1]["B5"]
    assert (cell.value, cell.data_type, cell.hyperlink) == (typed, "s", None)


def test_every_sheet_has_the_stamp_the_identifier_and_a_name_of_its_own():
    names = ["a/b", "A:B", "x" * 40, "x" * 41, "History", "'"]
    book = sheets(render_workbook(document(*(table(sheet=n) for n in names), stamp="DRAFT")))
    assert len({sheet.title.lower() for sheet in book}) == len(names) + 1
    assert {sheet["A1"].value for sheet in book} == {"DRAFT · R-17 · Final"}


def test_nothing_in_the_file_is_dated_by_the_clock():
    archive = ZipFile(BytesIO(render_workbook(document(table()))))
    assert {entry.date_time[0] for entry in archive.infolist()} == {1980}
    assert archive.read("docProps/core.xml").count(b"2025-03-02T09:30:00Z") == 2


@settings(derandomize=True, max_examples=40, deadline=None)
@given(st.text(min_size=1, max_size=40))
def test_no_text_spoils_the_workbook(text):
    assert len(sheets(render_workbook(everywhere(text)))) == 2
