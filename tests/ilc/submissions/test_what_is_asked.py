"""The form, the page and the reader all follow what a round's plan asks for."""

from datetime import date
from decimal import Decimal
from io import BytesIO

import openpyxl
import pytest
from django.core.exceptions import ValidationError
from msgspec.structs import replace

from documents.tables import read_book, read_pasted
from ilc.core.entry import Entry, ReportedResult
from ilc.core.plan import Reporting
from ilc.models import Round, Submission
from ilc.models.measurands import Scoring
from ilc.results.blank_form import write_form
from ilc.results.checks import check_entry
from ilc.results.reading import plan_in_form, read_form
from tests.forms import FORMS, HUMIDITY, named_cell, saved
from tests.ilc.proficiency.results.steps import confirm, in_words, post_grid, upload
from tests.ilc.test_submissions import type_results
from tests.proficiency import ProficiencyScene

IN_DUPLICATE = replace(HUMIDITY, reporting=Reporting(replicates=2, U_required=True))


@pytest.fixture
def travelling(db):
    scene = ProficiencyScene("sequential", laboratories=2)
    Round.objects.update(method="linear")
    return scene


def test_a_travelling_round_with_drift_by_date_needs_the_date_however_results_come(travelling):
    cells = {"value": "8.5", "U": "0.2"}
    assert list(post_grid(travelling, a=cells).context["form"].errors) == ["calibration_date"]
    with pytest.raises(ValidationError, match="Give the date of measurement"):
        travelling.report(travelling.alpha, "8.5", U="0.2")
    table = b"Item;Measurand;Result;U\nSample A;Moisture;8.5;0.2\n"
    unreadable = upload(travelling, table + b"Date of measurement;May", "own.csv")
    assert [each.cell for each in unreadable.context["reading"].problems] == ["B3"]
    preview = upload(travelling, table, "own.csv")
    assert preview.context["form"]["calibration_date"].label == "Date of measurement"
    assert "calibration_date" in confirm(preview).context["form"].errors
    confirm(preview, calibration_date="2025-03-04")
    assert Submission.objects.get().calibration_date == date(2025, 3, 4)


def test_a_key_comparison_asks_for_the_cmc_and_without_drift_by_date_needs_no_date(travelling):
    Round.objects.update(method="mean")
    confirm(post_grid(travelling, a={"value": "8.5", "U": "0.2"}, is_cmc="on"))
    assert Submission.objects.get().is_cmc


def test_errors_in_duplicate_are_typed_exported_and_read_again(scene):
    Scoring.objects.update(replicates=2)
    confirm(type_results(scene, value2="0.30", sensor="SN-1", reported_as="correction"))
    [result] = (first := Submission.objects.get()).entry().results
    assert (in_words([result]), result.value) == (["-0.20 -0.30 ±1.40 k2"], Decimal("-0.25"))
    export = scene.alpha.client.get(scene.url("submission-workbook", first.id)).getvalue()
    assert upload(scene, export).context["review"].entry.results == [result]


def test_the_form_for_errors_in_duplicate_reads_back():
    workbook = openpyxl.load_workbook(BytesIO(write_form(IN_DUPLICATE)))
    for column, text in {"replicate_1": "0,50", "replicate_2": "0,60", "expanded": "1,0"}.items():
        named_cell(workbook, f"column_{column}").offset(row=1).value = text
    book = read_book(saved(workbook), "form.xlsx")
    assert in_words(read_form(book, plan_in_form(book)).entry.results) == ["0.50 0.60 ±1.0 k2"]


def test_a_point_may_have_two_rows_only_where_replicates_are_asked_for():
    book = read_pasted("Nominal;Correction;U\n10;0,5;1,0\n10;0,7;")
    assert in_words(read_form(book, IN_DUPLICATE).entry.results) == ["-0.5 -0.7 ±1.0 k2"]
    assert "twice" in read_form(book, HUMIDITY).problems[0].message


def test_an_error_is_never_a_limit():
    [problem] = read_form(read_pasted("Nominal;Error;U\n10;<0,5;1"), HUMIDITY).problems
    assert problem.cell == "B2"
    limit = ReportedResult(measurand="10", values=[Decimal(1)], censored="<")
    with pytest.raises(ValidationError, match="cannot be a limit"):
        check_entry(Entry(results=[limit]), HUMIDITY)


def test_each_row_gives_its_U_or_else_its_u():
    reading = read_form(read_pasted("Nominal;Error;U;u\n10;1;0,6;0,2\n15;1;;0,2"), HUMIDITY)
    assert [str(each.U) for each in reading.entry.results] == ["0.6", "0.4"]
    said = " ".join(reading.warnings)
    assert "not read where U is given" in said and "multiplied by k" in said


def test_a_form_for_measurands_that_was_sent_out_by_version_0_2_0_still_opens():
    workbook = openpyxl.load_workbook(FORMS / "own/measurands-0.2.0.xlsx")
    sheet = workbook.active
    row = next(cell.row for cell in sheet["A"] if cell.value == "Sample B")
    for column, text in zip("DEFH", ["8,50", "8,60", "0,20", "Oven"], strict=True):
        sheet[f"{column}{row}"] = text
    book = read_book(saved(workbook), "form.xlsx")
    plan = plan_in_form(book)
    reading = read_form(book, plan)
    assert (plan.round_id, reading.entry.laboratory) == ("moisture", "Laboratory Å")
    assert in_words(reading.entry.results) == ["8.50 8.60 ±0.20 k2 Oven"]
    assert reading.warnings == ["These measurands were not reported: Sample A, Moisture."]
