"""Roles and mends reach every reader, in whichever way the table is laid out."""

import random

import pytest

from calibration.reading import points_kind, read_points
from documents.problems import Refused
from documents.tables import read_book, read_pasted
from documents.tables.adjustments import Adjustments, named_columns, named_mends
from documents.tables.mapping import find_header
from ilc.results.input_tables import read_results, results_kind
from tests.forms import xlsx

POINTS = [("1", "2.1"), ("2", "3.9"), ("3", "6.0")]


def mapped(text, kind, roles):
    book = read_pasted(text)
    return Adjustments(named_columns(book, kind, roles)).applied_to(book)


def points(text, **roles):
    book = mapped(text, points_kind(), {header: role for role, header in roles.items()})
    return [(str(each.x), str(each.y)) for each in read_points(book).points]


def results(text, **roles):
    book = mapped(text, results_kind(), {header: role for role, header in roles.items()})
    return [(row.lab, row.point, str(row.value)) for row in read_results(book).rows]


@pytest.mark.parametrize(
    ("text", "x", "y"),
    [
        ("Viite;Lukema\n1;2,1\n2;3,9\n3;6,0", "Viite", "lukema"),
        ("A title\n\nViite;1;2;3\nLukema;2,1;3,9;6,0", "Viite", "Lukema"),
        ("2,1;1\n3,9;2\n6,0;3", "B", "A"),
        ("Viite;1st go\n1;2,1\n2;3,9\n3;6,0", "Viite", "1st go"),
        ("Viite;Arvo;Arvo\n1;9;2,1\n2;9;3,9\n3;9;6,0", "Viite", "C1"),
        ("x;y;Lukema\n1;9;2,1\n2;9;3,9\n3;9;6,0", "x", "Lukema"),
        ("y;x\n1;2,1\n2;3,9\n3;6,0", "y", "x"),
    ],
)
def test_a_column_is_named_by_its_header_address_or_letter(text, x, y):
    assert points(text, x=x, y=y) == POINTS


def test_any_order_of_unknown_columns_reads_the_same_upright_and_turned():
    rng = random.Random(17)
    for _trial in range(30):
        xs, ys, others = ([f"{rng.uniform(-9, 9):.2f}" for _n in range(4)] for _c in range(3))
        columns = rng.sample([["Viite", *xs], ["Lukema", *ys], ["Muu", *others]], 3)
        for lines in (columns, zip(*columns, strict=True)):
            text = "\n".join(map("\t".join, lines))
            assert points(text, x="Viite", y="Lukema") == [*zip(xs, ys, strict=True)]


def test_letters_name_columns_even_where_laboratories_are_called_by_letters():
    read = results("A,10.1,0.2\nB,10.3,0.2\nC,9.9,0.3", lab="A", value="B", U="C")
    assert read == [("A", "", "10.1"), ("B", "", "10.3"), ("C", "", "9.9")]


def test_a_decimal_comma_is_not_taken_for_a_separator_without_headers():
    with pytest.raises(Refused, match="Cell C2: This row has more fields"):
        results("A,10.1\nB,10,3\nC,9.9", lab="A", value="B")


def test_a_wide_table_keeps_its_measurands_when_its_laboratories_are_mapped():
    text = "Osallistuja;Lead;U(Lead);Zinc;U(Zinc)\nL1;1,5;0,1;7,5;0,2"
    assert results(text, lab="Osallistuja") == [("L1", "Lead", "1.5"), ("L1", "Zinc", "7.5")]
    header = find_header(mapped(text, results_kind(), {"Osallistuja": "lab"}), results_kind())[1]
    assert [each.role for each in header.columns] == ["lab", "U", "U"]


@pytest.mark.parametrize("header", ["Tulos (mg)", "Tulos mg", "tulos_mg"])
def test_a_unit_in_an_unknown_header_still_counts(header):
    book = mapped(f"lab;{header}\nA;1,5", results_kind(), {header: "value"})
    assert read_results(book).rows[0].unit == "mg"


def test_an_unknown_role_or_header_is_refused_with_those_there_are():
    with pytest.raises(Refused) as refusal:
        points("Viite;Lukema\n1;2", z="Viite", y="Lukemat")
    role, header = map(str, refusal.value.problems)
    assert "no role “z”. The roles are: x, y, y2" in role
    assert "“Lukemat”. The headers are: “Viite”, “Lukema”." in header


def test_a_mend_changes_a_copy_and_is_told():
    book = read_book(xlsx(["x", "y"], [1, "2,l"], [2, 3.9]), "a.xlsx")
    adjustments = Adjustments(mends=named_mends(book, {"B2": "2,1"}))
    assert str(read_points(adjustments.applied_to(book)).points[0].y) == "2.1"
    assert book.sheets[0].at(2, 2).text == "2,l"
    assert adjustments.mends_in_words(book) == ["Cell B2 was changed from “2,l” to “2,1”."]
    for place in ("B9", "Other!B2", "b2", "ZZZ2", ""):
        with pytest.raises(Refused, match="not a cell in a filled row"):
            named_mends(book, {place: "1"})
