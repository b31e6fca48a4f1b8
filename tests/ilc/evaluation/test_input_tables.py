from datetime import date
from decimal import Decimal

import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from documents.problems import Refused
from documents.tables import read_book, read_pasted
from ilc.results.input_tables import read_reference, read_results
from tests.forms import saved


def test_rows_keep_their_digits_and_places():
    text = "Round 1\n\nU;Date;Value;Lab;include\nmg;;mg;;\n"
    text += "1,40;03/04/2025;0,20;007;no\n1;30/04/2025;1;B;"
    row = read_results(read_pasted(text)).rows[0]
    assert (row.lab, str(row.value), str(row.U), row.k) == ("007", "0.20", "1.40", 2)
    assert (row.day, row.unit, row.include) == (date(2025, 4, 3), "mg", False)
    assert row.cells["value"] == "C5"


def test_corrections_and_rows_left_out_come_with_warnings():
    table = read_results(read_pasted("lab,correction,U\nA,0.20,1\nB,n/a,-"))
    assert [row.value for row in table.rows] == [Decimal("-0.20")]
    assert [warning.partition(":")[0] for warning in table.warnings] == ["Cell B1", "Cell B3"]


def test_a_units_row_of_dashes_is_not_a_second_header():
    table = read_results(read_pasted("lab,value,U\n-,-,-\nA,1,2"))
    assert ([row.U for row in table.rows], table.warnings) == ([2], [])


def test_U_beside_u_gives_the_coverage_factor():
    (row,) = read_results(read_pasted("lab,value,U,u\nA,1,0.9,0.3")).rows
    assert (row.U, row.k) == (Decimal("0.9"), 3)


def test_one_workbook_can_hold_both_tables():
    workbook = openpyxl.Workbook()
    for rows in ([["lab", "value", "U"], ["A", 1, 2]], [["value", "U"], [3, 4]]):
        sheet = workbook.create_sheet()
        for row in rows:
            sheet.append(row)
    book = read_book(saved(workbook), "round.xlsx")
    assert (read_results(book).rows[0].value, read_reference(book).rows[0].value) == (1, 3)


def test_a_limit_is_read_from_the_value_or_its_qualifier():
    text = "lab;qualifier;value\nA;;< 0,5\nB;≥;2\nC;<LOQ;<1,234\nD;=;3"
    rows = read_results(read_pasted(text)).rows
    assert [row.censored + str(row.value) for row in rows] == ["<0.5", ">2", "<1.234", "3"]


def test_a_limit_on_a_correction_turns_round():
    (row,) = read_results(read_pasted("lab,correction\nA,<2")).rows
    assert (row.censored, row.value) == (">", -2)


def test_row_names_the_laboratories_only_where_nothing_else_does():
    assert read_results(read_pasted("row,lab,value\n1,A,2")).rows[0].lab == "A"
    table = read_results(read_pasted("row,value\n1,2"))
    assert table.rows[0].lab == "1" and "taken to name" in table.warnings[0]


@settings(derandomize=True, max_examples=30, deadline=None)
@given(
    st.lists(st.lists(st.integers(-999, 999), min_size=1, max_size=4), min_size=1, max_size=4),
    st.randoms(),
)
def test_replicates_give_their_mean_in_any_order(cells, random):
    lines = [f"L{i},{n},{x}" for i, cell in enumerate(cells) for n, x in enumerate(cell)]
    random.shuffle(lines)
    rows = read_results(read_pasted("\n".join(["lab,replicate,value", *lines]))).rows
    assert {row.lab: float(row.value) for row in rows} == {
        f"L{i}": sum(cell) / len(cell) for i, cell in enumerate(cells)
    }


@pytest.mark.parametrize(
    ("text", "cells", "cause"),
    [
        ("lab,value,U\nA,0,52,1,0", ["E2"], "decimal comma"),
        ("lab,point,value\nA,10,1\nA,10.0,2", ["A3"], "already, in C2"),
        ("lab,value,U\n,1,1\nB,#DIV/0!,1\nC,x,1", ["A2", "B3", "B4"], "laboratory is missing"),
        ("lab,value,U\nA,pending,soon\nB,1,1", ["B2", "C2"], "not a number"),
        ("lab,value,date\nA,1,03/04/2025", ["C2"], "3 April 2025 or 4 March 2025"),
        ('lab,value\nA,"1,234"', ["B2"], "whole number 1234"),
        ("lab,value,U,k\nA,1,1,95", ["D2"], "coverage factor"),
        ("lab,value [g],U [mV]\nA,1,1", ["C1"], "mV"),
        ("lab,point,U\nA,1,1", ["A1"], "lacks a column: “value”"),
        ("lab,replicate,value\nA,1,1\nA,1.0,2", ["B3"], "this replicate already"),
        ("lab,replicate,value\nA,1,1\nA,,2\nB,,1\nB,1,1", ["A3", "A5"], "this point already"),
        ("lab,replicate,value\nA,1,1\nA,2,<2", ["C3"], "have no mean"),
        ("lab,replicate,value\nA,1,<1\nA,2,<2", ["C3"], "have no mean"),
        ("lab,replicate,value,U\nA,1,1,1\nA,2,1,2", ["D3"], "uncertainty differs"),
        ("lab,replicate,value,include\nA,1,1,no\nA,2,1,", ["D3"], "replicates or none"),
        ("lab,replicate,value,unit\nA,1,1,g\nA,2,1,mV", ["D3"], "mV"),
        ("lab,replicate,value\nA,1,1\nA,2,lost", ["C3"], "not a number"),
        ("lab,qualifier,value\nA,ND,1", ["B2"], "not a known qualifier"),
        ("lab,qualifier,value\nA,>,<1\nB,=,<1", ["B2", "B3"], "disagree"),
        ("lab,qualifier,value\nA,<,\nB,,1", ["C2"], "number is needed"),
        ("lab,flag,value\nA,<,1\nB,<LOQ,1", ["B2", "B3"], "marks a limit"),
        ("lab,value\nA,<LOQ", ["B2"], "“<LOQ” gives no limit"),
        ("lab,value\nU,<10\nV,1", ["B2"], "taken for a unit"),
        ("lab,value", ["A1"], "no rows"),
    ],
)
def test_faults_are_refused_together_by_cell(text, cells, cause):
    with pytest.raises(Refused, match=cause) as raised:
        read_results(read_pasted(text))
    assert set(cells) <= {problem.cell for problem in raised.value.problems}


def test_only_a_real_error_value_is_refused_as_one():
    names = ["#A", "#B2", "#Lab 3", "#A/B", "#NVL"]
    table = "lab;value;U\n" + "".join(f"{name};1;1\n" for name in names)
    assert [row.lab for row in read_results(read_pasted(table)).rows] == names
    errors = "#N/A #DIV/0! #NAME? #NV #WERT! #¡VALOR! #¿NOMBRE? #PUUTTUU! #Н/Д #ДЕЛ/0! #### Err:502"
    for error in errors.split():
        with pytest.raises(Refused, match="spreadsheet error"):
            read_results(read_pasted(f"{table}{error};1;1"))
