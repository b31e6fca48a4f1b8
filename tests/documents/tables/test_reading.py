"""The kinds and password files were saved by LibreOffice."""

import csv
import io
import zipfile
from contextlib import suppress
from decimal import Decimal
from pathlib import Path

import pytest
import xlsxwriter
from hypothesis import given, settings
from hypothesis import strategies as st

from documents.problems import Refused
from documents.tables import MAX_FILE_BYTES, limits, read_book, read_pasted
from documents.tables.stored import without_noise
from tests.forms import FORMS, book_at, xlsx

DATA = Path(__file__).parents[2] / "data/tables"
FORMATS = ["xlsx", "xls", "ods"]
quick = settings(derandomize=True, deadline=None, max_examples=100)


def texts(book):
    return [[cell.text for cell in row.values()] for row in book.sheets[0].rows.values()]


def with_part(data, name, change):
    file = io.BytesIO()
    with (
        zipfile.ZipFile(io.BytesIO(data)) as old,
        zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as new,
    ):
        for part in old.namelist():
            new.writestr(part, change(old.read(part)) if part == name else old.read(part))
    return file.getvalue()


@pytest.mark.parametrize("extension", FORMATS)
def test_every_format_gives_the_same_cells_at_the_same_places(extension):
    sheet, hidden = book_at(DATA / f"kinds.{extension}").sheets
    assert {cell.address: (cell.text, cell.kind) for cell in sheet.cells()} == {
        "B3": ("0.20", "number"),
        "B4": ("0.12345", "number"),  # its format shows 0.12
        "B5": ("1.10%", "number"),
        "B6": ("2.50e-7", "number"),
        "B7": ("1200", "number"),
        "B8": ("0.99", "number"),  # =30.99-30
        "B9": ("#DIV/0!", "error"),
        "B10": ("2024-09-10", "date"),
        "B11": ("TRUE", "text"),
        "B13": ("2×10^3", "text"),  # a raised 3
        "B14": ("1.50 mg", "number"),  # the unit is in its format
        "D3": ("merged", "text"),
        "IV60000": ("far", "text"),
    }
    assert sheet.at(5, 4).address == "D3"
    assert (sheet.hidden, hidden.hidden) == (False, True)


def test_the_zero_that_a_library_stores_for_a_formula_is_not_a_result():
    file = io.BytesIO()
    with xlsxwriter.Workbook(file) as workbook:
        sheet = workbook.add_worksheet()
        sheet.write_formula("A1", "=3-1")
        sheet.write_formula("B1", "=3-1", value=2)
    cells = read_book(file.getvalue(), "a.xlsx").sheets[0].cells()
    assert [cell.kind for cell in cells] == ["uncalculated", "number"]


@quick
@given(st.integers(1, 1000), st.integers(-999, 999))
def test_a_formulas_difference_loses_its_float_noise(nominal, hundredths):
    error = Decimal(hundredths) / 100
    assert without_noise(float(nominal + error) - nominal, formula=True) == error


@quick
@given(st.integers(-(10**14) + 1, 10**14 - 1), st.integers(-20, 5))
def test_a_typed_number_loses_no_digit(digits, exponent):
    x = Decimal(digits).scaleb(exponent)
    assert without_noise(float(x)) == x


@quick
@given(
    rows=st.lists(
        st.lists(st.sampled_from(["0,52", "-1.5", "7", "Åby", "a b"]), min_size=3, max_size=3),
        min_size=1,
    ),
    separator=st.sampled_from(",;\t|"),
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1252"]),
    line_end=st.sampled_from(["\n", "\r\n", "\r"]),
)
def test_text_is_read_with_any_separator_encoding_and_line_end(rows, separator, encoding, line_end):
    rows, file = [["lab", "value", "U"], *rows], io.StringIO()
    csv.writer(file, delimiter=separator, lineterminator=line_end).writerows(rows)
    assert texts(read_book(file.getvalue().encode(encoding), "a.csv")) == rows


@pytest.mark.parametrize(
    ("pasted", "expected"),
    [
        ("0,52\n0,67\n", [["0,52"], ["0,67"]]),
        ("x\n0,52\n1\n", [["x"], ["0,52"], ["1"]]),
        ("10\t0,52\n", [["10", "0,52"]]),
        ("x  y\n 10  0,52\n", [["x", "y"], ["10", "0,52"]]),
        ("sep=;\nx;y\n1;2\n", [["x", "y"], ["1", "2"]]),
        ("```\n| x | y |\n|---|---|\n| 1 | 2 |\n```", [["x", "y"], ["1", "2"]]),
    ],
)
def test_pasted_text_is_split_as_it_was_meant(pasted, expected):
    assert texts(read_pasted(pasted)) == expected


def test_one_stray_byte_does_not_garble_the_rest():
    book = read_book("lab;x\nÅby;".encode() + b"\xff", "a.csv")
    assert texts(book)[1][0] == "Åby" and book.warnings


def test_letters_in_doubt_bring_a_warning():
    assert read_book("lab;x\nЛаборатория;1".encode("cp1251"), "a.csv").warnings
    assert not read_book("lab;x\nÅby 23 °C;1".encode("cp1252"), "a.csv").warnings


@pytest.mark.parametrize("extension", FORMATS)
def test_a_password_is_named_as_the_cause(extension):
    with pytest.raises(Refused, match="password"):
        book_at(DATA / f"password.{extension}")


@pytest.mark.parametrize("extension", FORMATS)
def test_a_file_cut_short_is_called_damaged(extension):
    data = (FORMS / f"classic.{extension}").read_bytes()
    with pytest.raises(Refused, match="damaged"):
        read_book(data[: len(data) // 2], f"a.{extension}")


SHEET = "xl/worksheets/sheet1.xml"


@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (lambda: b"", "empty"),
        (lambda: b"%PDF-1.7\n", "not a spreadsheet"),
        (lambda: b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR", "not a spreadsheet"),
        (lambda: b'a,b\n1,"2\n3,4\n', "Row 2 has a quotation mark"),
        (lambda: b"1" * (MAX_FILE_BYTES + 1), "larger than 5 MB"),
        (lambda: b"1\n" * (limits.MAX_ROWS + 1), "rows"),
        (lambda: b"1;" * (limits.MAX_COLUMNS + 1), "columns"),
        (lambda: (b"1;" * 100 + b"\n") * 1001, "filled cells"),
        (lambda: with_part(xlsx([1]), SHEET, lambda xml: xml + b" " * 30_000_000), "Unpacked"),
        (lambda: with_part(xlsx([1]), SHEET, lambda xml: b"<a>" * 400_001), "too much"),
        (lambda: with_part(xlsx([1]), SHEET, lambda xml: b"<!DOCTYPE a []>" + xml), "damaged"),
        (
            lambda: with_part(
                (FORMS / "classic.ods").read_bytes(),
                "content.xml",
                lambda xml: xml.replace(
                    b"table-row ", b'table-row table:number-rows-repeated="999999" ', 1
                ),
            ),
            "rows",
        ),
    ],
)
def test_a_file_that_cannot_be_used_is_refused_with_its_cause(make, cause):
    with pytest.raises(Refused, match=cause):
        read_book(make(), "upload")


@quick
@given(
    st.sampled_from([("xlsx", SHEET), ("xlsx", "xl/styles.xml"), ("ods", "content.xml")]),
    st.floats(0, 1),
    st.sampled_from([b"", b"0", b"-", b"x", b'"', b"9" * 30]),
)
def test_no_damage_inside_a_workbook_escapes_as_a_crash(part, where, replacement):
    def change(xml):
        at = int(where * len(xml))
        return xml[:at] + replacement + xml[at + 1 :]

    data = with_part((DATA / f"kinds.{part[0]}").read_bytes(), part[1], change)
    with suppress(Refused):
        assert read_book(data, "a").sheets
