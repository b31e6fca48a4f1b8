from datetime import date
from decimal import Decimal

import openpyxl
import pytest

from documents.problems import Refused
from documents.tables import read_book, read_pasted
from ilc.evaluation.input_tables import read_reference, read_results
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


@pytest.mark.parametrize(
    ("text", "cells", "cause"),
    [
        ("lab,value,U\nA,0,52,1,0", ["E2"], "decimal comma"),
        ("lab,point,value\nA,10,1\nA,10.0,2", ["A3"], "already, in C2"),
        ("lab,value,U\n,1,1\nB,#DIV/0!,1\nC,,1", ["A2", "B3", "B4"], "laboratory is missing"),
        ("lab,value,U\nA,pending,soon\nB,1,1", ["B2", "C2"], "not a number"),
        ("lab,value,date\nA,1,03/04/2025", ["C2"], "3 April 2025 or 4 March 2025"),
        ('lab,value\nA,"1,234"', ["B2"], "whole number 1234"),
        ("lab,value,U,k\nA,1,1,95", ["D2"], "coverage factor"),
        ("lab,value [g],U [mg]\nA,1,1", ["C1"], "one unit"),
        ("lab,point,U\nA,1,1", ["A1"], "lacks a column: “value”"),
        ("lab,value", ["A1"], "no rows"),
    ],
)
def test_faults_are_refused_together_by_cell(text, cells, cause):
    with pytest.raises(Refused, match=cause) as raised:
        read_results(read_pasted(text))
    assert set(cells) <= {problem.cell for problem in raised.value.problems}
