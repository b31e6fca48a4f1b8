"""Forms whose numbers could be read, but would mean something else. All are simulated."""

from datetime import date

import pytest

from documents.tables import read_book
from documents.tables.picture import choices_in, picture_of
from ilc.results.reading import Choices, read_form
from tests.forms import HUMIDITY, WEIGHTS, filled_form, named_cell, saved, xlsx
from tests.ilc.submissions.test_reporting_form import cells, read

TABLE = "Nominal;Error;U\n10;0,5;1,0\n15;-0,6;1,2\n"


def stated(reading):
    assert reading.complete, (reading.problems, reading.questions)
    return " ".join(f"{r.value}/{r.U}/{r.k}" for r in reading.entry.results)


def answered(text, answer, **choices):
    (question,) = (reading := read(text, **choices)).questions
    assert not reading.complete
    return stated(read(text, answers={question.key: answer}, **choices))


@pytest.mark.parametrize(
    "text",
    [
        "k = 3\n" + TABLE,
        TABLE + "Coverage factor k = 3",
        TABLE + "Coverage factor: 3",
        TABLE.replace(";U", ";Uncertainty (3σ)"),
        TABLE.replace(";U", ";U (99,7 %, k = 3)"),
    ],
)
def test_a_k_that_is_stated_outright_is_used(text):
    assert stated(read(text)) == "0.5/1.0/3 -0.6/1.2/3"
    assert not read(text).assumptions


@pytest.mark.parametrize(("header", "U"), [("Unc.", "1.0"), ("Std. unc.", "2.0")])
def test_a_shortened_header_keeps_expanded_and_standard_apart(header, U):
    assert stated(read(TABLE.replace(";U", f";{header}"))).startswith(f"0.5/{U}/2 ")


def full_width(text):
    return "".join(chr(0xFEE0 + ord(c)) if c in "()=%k3" else c for c in text)


@pytest.mark.parametrize("text", ["k=3\n" + TABLE, TABLE.replace(";U", ";U(k=3)")])
def test_a_k_typed_in_full_width_signs_is_used(text):
    assert stated(read(full_width(text))) == "0.5/1.0/3 -0.6/1.2/3"


@pytest.mark.parametrize("unit", [full_width("(%)"), full_width("%"), "【%】", "٪", "‱", "″", "℃"])
def test_no_way_of_typing_a_wrong_unit_drops_it(unit):
    table = "Nominal;Error;Uncertainty %s\n200;0,5;1,0\n"
    assert read(table % "(mg)", WEIGHTS).complete
    assert not read(table % unit, WEIGHTS).complete


def test_it_is_said_when_k_is_assumed():
    assert "k = 2 was assumed" in read(TABLE).assumptions[0]


@pytest.mark.parametrize(
    ("text", "k"),
    [
        (TABLE + "U is the standard uncertainty multiplied by a coverage factor of 2,52.", "2.52"),
        (TABLE + "Comments:;We give 1 sigma", "1"),
        (TABLE.replace(";U", ";U (99 %)"), "2.58"),  # the normal distribution's 2.576
        ("k = 1\n" + TABLE.replace(";U", ";U (k=3)"), "1"),
        ("Nominal;Error;U;k\n10;0,5;1,0;3\n15;-0,6;1,2", "3"),
        ("Nominal;Error;U (k=1);k\n10;0,5;1,0;2\n15;-0,6;1,2;2", "1"),
    ],
)
def test_a_k_in_passing_or_in_conflict_is_asked_about(text, k):
    assert answered(text, k) == f"0.5/1.0/{k} -0.6/1.2/{k}"


@pytest.mark.parametrize(
    "text",
    [
        "Corrections\n" + TABLE,
        TABLE + "Comments:;We state true value minus reading",
        TABLE + "The values are to be added to the reading",
        TABLE.replace("Error", "Error (ref - DUT)"),
        TABLE.replace("Error", "Abweichung (Soll-Ist)"),
        TABLE.replace("U\n", "U\n;(correction)\n"),
        TABLE.replace("Error", "Correction (UUT − standard)"),
    ],
)
def test_words_that_contradict_the_header_bring_a_question_on_the_sign(text):
    assert answered(text, "correction") == "-0.5/1.0/2 0.6/1.2/2"
    assert answered(text, "error") == "0.5/1.0/2 -0.6/1.2/2"


@pytest.mark.parametrize(
    "text",
    [
        TABLE.replace("Error", "Error (DUT - ref) [%RH]"),
        TABLE + "Comments:;No corrections were applied to the readings",
        TABLE + "The reference's corrections have been applied",
        TABLE + "U is stated with a coverage factor k = 2, for about 95 %",
        TABLE + "Uncertainty of working standard;0,1 °C (k = 1)",
        "All values in % RH. Temperatures in °C. Put results in green cells.\n" + TABLE,
        "Nominal;Remark;Error;U\n10;-;0,5;1,0\n15;-;-0,6;1,2",
        "Nominal;Error;Correction;U\n10;0,5;-0,5;1,0\n15;-0,6;0,6;1,2",
        "Nominal,Error,U,Comment\n10,0.5,1.0\n15,-0.6,1.2,2",
    ],
)
def test_ordinary_remarks_bring_no_question(text):
    assert stated(read(text)) == "0.5/1.0/2 -0.6/1.2/2"


def test_the_providers_words_on_our_form_bring_no_question():
    workbook = filled_form()
    named_cell(workbook, "title").value = "Corrections at k = 3, all values in °C"
    assert read_form(read_book(saved(workbook), "a.xlsx"), WEIGHTS).complete


@pytest.mark.parametrize("header", ["Sign", ""])
def test_a_column_of_signs_is_asked_about(header):
    text = f"Nominal;{header};Error;U\n10;;0,5;1,0\n15;-;0,6;1,2"
    assert answered(text, "yes") == "0.5/1.0/2 -0.6/1.2/2"


def test_an_error_and_a_correction_of_one_sign_are_asked_about():
    text = "Nominal;Error;Correction;U\n10;0,5;0,5;1,0"
    assert answered(text, "correction") == "-0.5/1.0/2"


@pytest.mark.parametrize(
    ("code", "is_asked"),
    [('"-"0.00', True), ("\\-0.0", True), ("_-* 0.00_-;-* 0.00_-", False), ("+0.0;-0.0", False)],
)
def test_a_format_that_adds_a_minus_is_asked_about(code, is_asked):
    book = read_book(xlsx(["Nominal", "Error", "U"], [10, 0.69, 1], formats={"B2": code}), "a")
    assert cells(read_form(book, HUMIDITY).questions) == ["B2"] * is_asked
    value = (
        read_form(book, HUMIDITY, Choices(answers={"number:B2": "-0.69"})).entry.results[0].value
    )
    assert (value < 0) == is_asked


def test_errors_are_set_against_the_laboratorys_own_reference_values():
    text = "Nominal;Reference;Reading;Error;U\n10;10,9;10,4;{};1"
    assert "opposite sign" in read(text.format("0,5")).warnings[0]
    assert "opposite sign" not in " ".join(read(text.format("-0,5")).warnings)


def test_another_laboratorys_mapping_is_confirmed_where_sign_or_coverage_depends_on_it():
    text = "Piste;Result;Spread\n10;0,5;1,0"
    remembered = {"piste": "nominal", "result": "correction", "spread": "u"}
    assert cells(read(text, remembered=remembered).questions) == ["B1", "C1"]
    reading = read(text, remembered=remembered, answers={"sign:B1": "error", "uncertainty:C1": "U"})
    assert stated(reading) == "0.5/1.0/2"
    assert [column.role for column in reading.header.columns] == ["nominal", "error", "U"]
    assert stated(read(text, remembered=remembered, columns=remembered)) == "-0.5/2.0/2"


@pytest.mark.parametrize("row", ["15,1,13,1.2", "15,1,13,1.2,stable", "15,1.1,1,2,"])
def test_a_decimal_comma_that_pushes_a_number_into_a_spare_column_is_refused(row):
    assert cells(read(f"Nominal,Error,U,Comment\n10,0.5,1.0\n{row}").problems) == ["D3"]


@pytest.mark.parametrize("header", ["U ×10⁻²", "U x 1000", "Spread mK"])
def test_a_mapped_headers_scale_or_unit_is_not_passed_over(header):
    text = TABLE.replace(";U", f";{header}")
    columns = {read(text).header.columns[2].key: "U"}
    assert cells(read(text, columns=columns).problems) == ["C1"]


def test_a_mapped_relative_U_that_names_no_share_is_asked_about():
    text = TABLE.replace(";U", ";Spread, relative")
    questions = read(text, columns={read(text).header.columns[2].key: "U"}).questions
    assert ["percent", "fraction"] in [list(dict(each.choices)) for each in questions]


def test_a_title_in_another_unit_is_refused():
    assert cells(read("All values in °C\n" + TABLE).problems) == ["A1"]


def test_a_dotted_date_that_may_begin_with_its_year_is_asked_about():
    (question,) = read("Calibration date;24.09.10\n" + TABLE).questions
    assert list(dict(question.choices)) == ["2010-09-24", "2024-09-10"]
    assert read("Calibration date;10.09.24\n" + TABLE).entry.calibration_date == date(2024, 9, 10)


@pytest.mark.parametrize(
    ("head", "roles"),
    [
        ("Nominal;As found;;As left\n;Error;U;Error;U\n", {"B2": "", "C2": ""}),
        ("Piste;Ennen;;Jälkeen\n;Virhe;Ev;Virhe;Ev\n", {"A1": "nominal", "D2": "error", "E2": "U"}),
        ("", {"A": "nominal", "D": "error", "E": "U"}),
    ],
)
def test_columns_with_the_same_header_or_none_are_mapped_by_their_place(head, roles):
    text = head + "10;0,5;1,0;0,1;1,1\n15;0,6;1,0;0,2;1,2"
    reading = read(text)
    assert reading.needs_columns
    posted = {f"column_{cell}": role for cell, role in roles.items()}
    mapped = read(text, **choices_in(posted, reading, picture_of(reading, {})))
    assert stated(mapped) == "0.1/1.1/2 0.2/1.2/2"
    assert all(column.known for column in mapped.header.columns if column.key.startswith("@"))


def test_a_table_on_its_side_that_lacks_a_header_is_refused_as_such():
    (problem,) = read("Nominal;10;15\nHiba;0,5;0,6\nU;1;1").problems
    assert problem.cell == "A1" and "Transpose" in problem.message
