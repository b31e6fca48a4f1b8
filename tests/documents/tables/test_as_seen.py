"""What is read is what the sheet's author saw. The files called shown were saved by LibreOffice."""

import math
from decimal import Decimal
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from documents.problems import Refused
from documents.tables import CellReader, Column, find_table, read_book, read_pasted
from documents.tables.stored import number_format, without_noise
from tests.forms import book_at, xlsx

DATA = Path(__file__).parents[2] / "data/tables"
COLUMNS = [Column("name", ("name",), names_rows=True), Column("x", ("x",), numeric=True)]
quick = settings(derandomize=True, deadline=None, max_examples=200)


@pytest.fixture(params=["xlsx", "xls", "ods"])
def sheet(request):
    return book_at(DATA / f"shown.{request.param}").sheets[0]


def test_a_formula_loses_its_noise_and_keeps_its_digits(sheet):
    assert [sheet.at(row, 4).text for row in range(1, 7)] == [
        "25000000.0123333",  # the mean of 25000000.012, .013 and .012
        "0.23",  # (100.00023 − 100) × 1000, and two more like it
        "1.47",
        "2.3",
        "0.012",  # 10000000.012 − 10000000
        "1.00000000012333",  # 10000000.0012333 / 10000000
    ]


def test_hidden_and_struck_cells_are_known(sheet):
    assert (sheet.hidden_rows, sheet.hidden_columns) == ({9}, {3})
    assert sheet.struck == {(10, 1), (10, 2)}  # the second in part


def test_a_unit_in_a_format_is_part_of_the_cell(sheet):
    texts = [sheet.at(*place).text for place in [(7, 2), (7, 4), (8, 1), (8, 2), (8, 4)]]
    assert texts == ["0.12 mK", "0.5 mg/kg", "1200", "-0.50", "1.1% RH"]


def test_a_format_that_scales_is_asked_about(sheet):
    reader = CellReader(sheet)
    assert reader.number(sheet.at(7, 1)) is None
    (question,) = reader.questions
    assert [answer for answer, _label in question.choices] == ["0.120", "120"]
    assert CellReader(sheet, {question.key: "0.120"}).number(sheet.at(7, 1)) == Decimal("0.12")


@pytest.mark.parametrize(
    ("code", "scale", "unit"),
    [
        ("#,##0.00", 0, ""),
        ('#,##0.0,," MHz"', 6, "MHz"),
        ("0.0\\ \\°\\C;-0.0\\ \\°\\C", 0, "°C"),
        ('_-* #,##0.00\\ "€"_-;\\-* #,##0.00', 0, ""),
        ("#,##0.00 [$kr-41D]", 0, ""),
        ("0.00E+00", 0, ""),
        ("# ?/8", 0, ""),
        ('0" a, b"', 0, "a, b"),
    ],
)
def test_a_formats_scale_and_unit(code, scale, unit):
    assert (number_format(code).scale, number_format(code).unit) == (scale, unit)


@quick
@given(st.sampled_from([1, 10, 25, 1000, 10**7, 10**9]), st.floats(-14, -6), st.booleans())
def test_a_mean_near_a_round_value_keeps_all_15_digits(nominal, power, is_below):
    x = nominal * (1 + (-1) ** is_below * 10**power)
    if x > 1:
        assert without_noise(x, "=AVERAGE(A1:C1)") == Decimal(f"{x:.15g}")
    assert math.isclose(without_noise(x, "=A1-B1"), x, rel_tol=1e-10)


@quick
@given(st.sampled_from([1, 20, 200, 1000]), st.integers(-999, 999), st.sampled_from([15, 17]))
def test_a_difference_in_a_smaller_unit_loses_its_noise(grams, hundredths, digits_stored):
    milligrams = Decimal(hundredths) / 100
    x = (float(grams + milligrams / 1000) - grams) * 1000
    assert without_noise(float(f"{x:.{digits_stored}g}"), "=(A1-B1)*1000") == milligrams


def told(text, columns=COLUMNS):
    (table,) = find_table(read_pasted(text.replace("|", "\n")), columns, ["x"])
    return table.rows, [str(each) for each in table.unread(table.rows)]


def test_every_filled_column_that_is_not_read_is_named():
    late = "|".join(["name;x;batch;k2;empty", *["a;1;;;-"] * 30, "b;2;old;3;;redone"])
    assert told(late)[1] == [
        "Cell C1: The column “batch” was not read.",
        "Cell D1: The column “k2” was not read.",
        "Cell F32: “redone” is in a column without a header, which was not read.",
    ]


@pytest.mark.parametrize(
    ("text", "rows"),
    [
        ("name;x|A;1|B;3|n;2|Mean;2|SD;1.4|Max;3", [2, 3]),
        ("name;x|A;1|Mittelwert:;1|B;3", [2, 4]),
        ("name;x|SD;1|N;2|B;3|Mean (all);2", [2, 3, 4]),
        ("no;x|1;1|2;3|Average;2|s;1.4", [2, 3]),
        ("kind;x|Mean;1|Mean;3", [2, 3]),
        ("kind;name;x|single;A;1|mean;B;3", [2, 3]),
    ],
)
def test_summaries_are_set_aside_and_named(text, rows):
    kept, remarks = told(text)
    assert kept == rows
    assert sum("marks a summary" in each for each in remarks) == text.count("|") - len(rows)


def test_a_hidden_row_is_refused_until_it_is_answered_for():
    book = read_book(xlsx(["name", "x"], ["A", 1], ["B", 2], hidden=[3]), "a.xlsx")
    with pytest.raises(Refused, match=r"cell A3: Hidden rows hold values \(row 3\)") as refusal:
        find_table(book, COLUMNS, ["x"])
    (question,) = refusal.value.questions
    for answer, rows, said in [("yes", [2, 3], "were read"), ("no", [2], "were left out")]:
        (table,) = find_table(book, COLUMNS, ["x"], {question.key: answer})
        assert table.rows == rows and said in str(table.unread(rows)[0])


def test_what_is_hidden_outside_the_table_does_no_harm():
    data = xlsx(["old title"], ["name", "x", "working"], ["A", 1, 7], hidden=[1, "C"])
    assert find_table(read_book(data, "a.xlsx"), COLUMNS, ["x"])[0].rows == [3]
