"""The rows-inserted files are `filled_form`, with rows inserted and saved by LibreOffice."""

from datetime import date
from decimal import Decimal
from io import BytesIO

import msgspec
import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from msgspec.structs import replace

from documents.tables import read_book, read_pasted
from ilc.results.blank_form import write_form
from ilc.results.reading import Choices, plan_in_form, read_form
from tests.forms import (
    FORMS,
    HUMIDITY,
    WEIGHED,
    WEIGHTS,
    book_at,
    filled_form,
    named_cell,
    reported,
    saved,
    xlsx,
)

HEADER = "Nominal value;Error;Uncertainty\n"


def read(text, plan=HUMIDITY, **choices):
    return read_form(read_pasted(text), plan, Choices(**choices))


def read_own(workbook, plan=WEIGHTS):
    return read_form(read_book(saved(workbook), "form.xlsx"), plan)


def cells(faults):
    return [fault.cell for fault in faults]


@pytest.mark.parametrize("extension", ["xlsx", "xls", "ods", "csv"])
def test_our_form_survives_inserted_rows_and_another_program(extension):
    book = book_at(FORMS / f"own/rows-inserted.{extension}")
    reading = read_form(book, WEIGHTS)
    entry = reading.entry
    assert (reading.problems, reading.questions) == ([], [])
    assert reported(reading) == WEIGHED
    assert (entry.laboratory, entry.calibration_date, entry.is_cmc) == (
        "Laboratory Å",
        date(2025, 4, 3),
        True,
    )
    assert (entry.comments, entry.room_temperature) == ("Two lines;\nnot our usual CMC", "20,4 °C")
    assert reading.warnings == ["These points were not reported: Balance B, 2.5\xa0×\xa010⁻⁷ g."]
    assert ("ringtrial_round" in book.names) == (extension != "csv")
    assert [p.nominal for p in plan_in_form(book).points] == [p.nominal for p in WEIGHTS.points]


@pytest.mark.parametrize("extension", ["xlsx", "xls", "ods", "csv"])
def test_another_rounds_form_is_refused_by_name(extension):
    other = replace(WEIGHTS, round_id="next", title="Balances 2026")
    reading = read_form(book_at(FORMS / f"own/rows-inserted.{extension}"), other)
    (problem,) = reading.problems
    assert "another round, “Balances 2025”" in problem.message
    assert not reading.entry.results


def test_our_form_is_read_by_its_names_when_its_words_are_changed():
    workbook = filled_form()
    named_cell(workbook, "laboratory").offset(column=-1).value = "Laboratórium neve"
    named_cell(workbook, "column_error").value = "Hiba"
    reading = read_own(workbook)
    assert (reading.entry.laboratory, reported(reading)) == ("Laboratory Å", WEIGHED)
    assert "header was changed" in reading.warnings[0]


def test_a_header_changed_to_correction_means_what_it_says():
    workbook = filled_form()
    named_cell(workbook, "column_error").value = "Correction"
    reading = read_own(workbook)
    assert (reading.entry.reported_as, reported(reading)["a-up"][0]) == ("correction", "-0.20")


def test_names_left_behind_by_a_library_are_not_followed():
    workbook = filled_form()
    for area in list(workbook.active.merged_cells.ranges):
        workbook.active.unmerge_cells(str(area))
    workbook.active.insert_rows(1)
    reading = read_own(workbook)
    assert (reading.entry.laboratory, reported(reading)) == ("Laboratory Å", WEIGHED)


def test_the_visible_label_outweighs_the_hidden_id():
    workbook = filled_form()
    label = named_cell(workbook, "column_label")
    label.offset(row=1).value, label.offset(row=3).value = "falling", "rising"
    assert reported(read_own(workbook))["a-down"] == WEIGHED["a-up"]


def test_the_hidden_id_tells_points_apart_after_the_organiser_renames_them():
    renamed = replace(WEIGHTS, points=[replace(p, label=p.label and p.id) for p in WEIGHTS.points])
    assert reported(read_own(filled_form(), renamed)) == WEIGHED


def test_an_unfilled_form_is_refused():
    (problem,) = read_form(read_book(write_form(HUMIDITY), "a.xlsx"), HUMIDITY).problems
    assert "Fill in at least one" in problem.message


def test_users_text_stays_text_in_the_form():
    data = write_form(replace(HUMIDITY, title="=1+1"), laboratory="=A1")
    sheet = openpyxl.load_workbook(BytesIO(data)).active
    assert [c.data_type for row in sheet for c in row if c.value in ("=1+1", "=A1")] == ["s", "s"]


def test_the_classic_layout_gives_every_field():
    reading = read_form(book_at(FORMS / "classic.xlsx"), HUMIDITY)
    entry = reading.entry
    assert (entry.laboratory, entry.contact_name, entry.contact_email) == (
        "Kalibrering Åby AB",
        "Quality desk",
        "lab@example.org",
    )
    assert (entry.reporting_date, entry.room_humidity) == (date(2024, 9, 16), "41")
    assert entry.traceability == "National metrology institute"
    assert (entry.results[0].mean, entry.results[0].sensor) == (Decimal("10.52"), "SN-0001")
    assert (reading.used["D14"], reading.used["C26"], reading.warnings) == ("error", "is_cmc", [])


def test_all_problems_come_at_once_and_can_be_mended():
    text = HEADER + "10;abc;1\n15;0,5;\n55;0,5;1\n30;0,5;-1\n;0,5;1\n80;;1\n"
    assert cells(read(text).problems) == ["B2", "C3", "A4", "C5", "A6"]
    mends = {"B2": "1,234", "C3": "1,0", "A4": "50", "C5": "1", "A6": "80", "C7": "", "?": "x"}
    choices = msgspec.json.decode(msgspec.json.encode(Choices(mends=mends)), type=Choices)
    reading = read_form(read_pasted(text), HUMIDITY, choices)
    assert reading.complete
    assert (len(reading.entry.results), reported(reading)["10"]) == (5, ("1.234", "1"))
    assert reading.sheet.at(3, 3).text == "1,0"


def test_an_ambiguous_number_is_asked_about_unless_its_neighbours_tell():
    (question,) = (reading := read(HEADER + "10;1,234;2")).questions
    assert not reading.complete and not reading.entry.results
    assert reported(read(HEADER + "10;1,234;2", answers={question.key: "1234"}))["10"][0] == "1234"
    assert reported(read(HEADER + "10;1,234;2,5"))["10"][0] == "1.234"


def test_an_ambiguous_date_stays_empty_until_answered():
    text = "Date of calibration;03/04/2025\n" + HEADER + "10;1;2\n"
    reading = read(text)
    assert reading.complete and reading.entry.calibration_date is None
    answers = {reading.questions[0].key: "2025-03-04"}
    assert read(text, answers=answers).entry.calibration_date == date(2025, 3, 4)
    assert read(text + "Report date;17/04/2025").entry.calibration_date == date(2025, 4, 3)


def test_only_the_date_of_calibration_must_be_readable():
    table = HEADER + "10;1;2\n"
    assert cells(read(table + "Calibration date;May").problems) == ["B3"]
    assert "“May” is not a date" in read(table + "Report date;May").warnings[0]


def test_an_empty_field_does_not_take_the_next_label():
    reading = read("Laboratory:;;Comparison ID;7\n" + HEADER + "10;1;2")
    assert reading.entry.laboratory == "" and "name was not found" in reading.warnings[0]


def test_a_sheet_of_logged_readings_is_no_form():
    (problem,) = read(HEADER + "10;1;2\n" * 4000).problems
    assert "too large" in problem.message


def test_unknown_headers_are_mapped_by_the_user():
    text = "Tulokset\n\nPiste;Virhe (%RH);Epävarmuus\n;%RH;%RH\n10;0,5;1,0\n15;0,6;1,0\n"
    reading = read(text)
    assert reading.needs_columns and reading.header.row == 3 and not reading.complete
    keys = [column.key for column in reading.header.columns]
    mapped = read(text.upper(), columns=dict(zip(keys, ["nominal", "error", "U"], strict=True)))
    assert reported(mapped) == {"10": ("0.5", "1.0"), "15": ("0.6", "1.0")}


def test_two_columns_for_one_role_are_not_guessed_between():
    reading = read("Nominal;Error;Deviation;U\n10;1;2;3")
    assert cells(reading.problems) == ["C1"] and reading.needs_columns


@pytest.mark.parametrize(
    "text",
    [
        "Item;Direction;Nominal;Error;U\nBalance A;down;100;2;1\nbalance b;;100;3;1",
        "Sensor;Nominal;Error;U\nSN 1;100 g (falling);2;1\nSN-10;100;3;1",
        "Balance A\nNominal;Error;U\nFalling\n100;2;1\nBalance B\nNominal;Error;U\n100;3;1",
    ],
)
def test_points_of_one_nominal_value_are_told_apart_by_what_the_form_says(text):
    reading = read(text, WEIGHTS)
    assert reading.complete
    assert reported(reading) == {"a-down": ("2", "1"), "b-100": ("3", "1")}


def test_points_of_one_nominal_value_are_never_told_apart_by_their_order():
    text = "Sensor;Nominal;Error;U\nSN-1;100;1;1\nSN-1;100;2;1"
    reading = read(text, WEIGHTS)
    assert not reading.entry.results
    assert [answer for answer, _label in reading.questions[0].choices] == ["a-up", "a-down"]
    answers = {"point:B2": "a-down", "point:B3": "a-up"}
    assert reported(read(text, WEIGHTS, answers=answers))["a-up"] == ("2", "1")


def test_a_row_for_the_wrong_artefact_is_refused():
    assert cells(read("Item;Nominal;Error;U\nBalance B;200;1;1", WEIGHTS).problems) == ["B2"]


@pytest.mark.parametrize(
    ("text", "cell"),
    [
        ("Nominal;Error;U\ng;mL;mg\n200;1;1", "B2"),
        ("Nominal;Error [mg];U [µm]\n200;1;1", "C1"),
        ("Nominal;Error;U %RH\n200;1;1", "C1"),
        ("Nominal;Error;U;Unit\n200;1;1;V", "D2"),
        ("Nominal;Error;U\n200;1 V;1", "B2"),
        ("Nominal;Error;U\n200 kg;1;1", "A2"),
    ],
)
def test_a_unit_that_contradicts_the_point_is_a_problem(text, cell):
    assert cells(read(text, WEIGHTS).problems) == [cell]


def test_a_percent_format_is_a_part_of_the_nominal_value():
    data = xlsx(["Nominal", "Error", "U"], [200, 1, 0.01], formats={"C2": "0%"})
    [result] = read_form(read_book(data, "a.xlsx"), WEIGHTS).entry.results
    assert (result.U, result.as_reported.U.typed) == (2000, "1 %")


@pytest.mark.parametrize(
    ("text", "U", "k"),
    [
        ("Nominal;Error;U (k=3)\n10;1;0,6", "0.6", "3"),
        ("Nominal;Error;U\n;%RH;%RH, k = 2,5\n10;1;0,6", "0.6", "2.5"),
        ("Nominal;Error;U (95 %)\n10;1;0,6\nCoverage factor:;2,1", "0.6", "2.1"),
        ("Nominal;Error;u\n10;1;0,6", "1.2", "2"),
        (";;Standard\nNominal;Error;uncertainty\n10;1;0,6", "1.2", "2"),
    ],
)
def test_the_coverage_is_taken_from_wherever_it_is_stated(text, U, k):
    (result,) = read(text).entry.results
    assert (str(result.U), str(result.k)) == (U, k)


def test_merged_headers_and_values_count_for_each_of_their_rows():
    rows = [["Nominal", "Result"], [None, "Error", "U"], [10, 0.5, 1], [15, 0.6], [30, "n/a"]]
    reading = read_form(read_book(xlsx(*rows, merged=["A1:A2", "B1:C1", "C3:C5"]), "a"), HUMIDITY)
    assert reading.complete and reported(reading) == {"10": ("0.5", "1"), "15": ("0.6", "1")}


def test_a_number_under_the_table_is_not_taken_for_a_point():
    reading = read("Sensor;Nominal;Error;U\nA;10;1;2\nHumidity in laboratory;50\nPressure;1013")
    assert reading.complete and (list(reported(reading)), reading.entry.room_humidity) == (
        ["10"],
        "50",
    )


def test_a_missing_cmc_box_and_an_unread_column_are_pointed_out():
    warnings = " ".join(read("Nominal;Error;U;Kerroin\n10;1;2;3").warnings)
    assert "No CMC box" in warnings and "“Kerroin” was not read" in warnings


def test_with_results_on_two_sheets_the_user_chooses():
    workbook = openpyxl.load_workbook(FORMS / "classic.xlsx")
    workbook.copy_worksheet(workbook.active)["D14"] = 9
    book = read_book(saved(workbook), "a.xlsx")
    (question,) = read_form(book, HUMIDITY).questions
    choices = Choices(answers={question.key: question.choices[1][0]})
    assert reported(read_form(book, HUMIDITY, choices))["10"][0] == "9"


WORDS = [
    "", "", "Nominal", "Error", "U", "u", "k", "Correction", "Unit", "100", "200", "1,234", "0",
    "n/a", "mg", "CMC", "x", "rising", "Laboratory:", "#REF!", "03/04/2025", "Calibration date",
    "Ringtrial round", "k=0",
]  # fmt: skip


@settings(derandomize=True, deadline=None, max_examples=300)
@given(st.lists(st.lists(st.sampled_from(WORDS), max_size=5), max_size=6), st.integers(0, 6))
def test_any_content_gives_results_or_a_reason(rows, at):
    rows.insert(at, ["Nominal", "Error", "U"] if at else ["x"])
    reading = read("\n".join("\t".join(row) for row in rows), WEIGHTS)
    assert reading.entry.results or not reading.complete
    assert all(result.U > 0 for result in reading.entry.results)
