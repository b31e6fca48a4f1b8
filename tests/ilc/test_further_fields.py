"""Texts that a round asks for with each result. All of them are made up."""

from io import BytesIO
from zipfile import ZipFile, is_zipfile

import pytest
from django.core.exceptions import ValidationError
from msgspec.structs import replace
from openpyxl import load_workbook
from pypdf import PdfReader

from documents.tables import read_book
from ilc.models import Submission
from ilc.models.measurands import Scoring
from ilc.planning.actions import create_round
from ilc.references.calibrations.reading import read_calibration
from ilc.results.actions import accept_submission
from ilc.results.blank_form import write_form
from ilc.results.reading import Choices, plan_in_form, read_form
from tests.api.caller import Caller
from tests.cast import run_jobs
from tests.ilc.proficiency.entering import fields_of, file_of, text_of

STANDARD, CURRENT = "Reference standard", "Test current"
DATED = {"calibration_date": "2024-09-10", "reported_as": "error"}


@pytest.fixture
def asking(scene):
    fields = {"required_fields": STANDARD, "optional_fields": CURRENT}
    Scoring.objects.filter(round=scene.round).update(**fields)
    scene.round.scoring.refresh_from_db()
    return scene


def send(page, **typed):
    return page.client.post(page.request["PATH_INFO"], fields_of(page) | typed, follow=True)


def stored():
    return [each.further_fields for each in Submission.objects.last().entry().results]


def read(scene, data, **choices):
    return read_form(read_book(data, "form"), scene.round.plan(), Choices(**choices))


def test_the_organiser_names_them_and_a_copy_has_them(scene):
    who = scene.organiser
    round = create_round(who.user, who.organisation, scene.round, title="Two", identifier="H-2")
    api, path = Caller(who.user), f"rounds/{round.id}/scoring/"
    for refused in ("Error", "Lot\nlot", "a1\nb1\nc1\nd1\ne1\nf1\ng1"):
        api.patch(path, {"required_fields": refused}, expect=400)
    api.patch(path, {"required_fields": STANDARD, "optional_fields": CURRENT})
    plan = who.client.get(scene.url("plan").replace(str(scene.round.id), str(round.id)))
    assert f"{STANDARD}; {CURRENT} (optional)" in text_of(plan)
    round.scoring.refresh_from_db()
    copy = create_round(who.user, who.organisation, round, title="Three", identifier="H-3")
    fields = copy.plan().reporting.further_fields
    assert [(each.name, each.required) for each in fields] == [(STANDARD, True), (CURRENT, False)]


def test_typed_they_reach_preview_receipt_staff_and_export(asking):
    point, own = asking.points["10"], asking.alpha.participation.id
    page = asking.alpha.client.get(asking.url("type-results", own))
    page = send(page, **{f"value_{point}": "0.2", f"U_{point}": "1.4"}, **DATED)
    assert f"“{STANDARD}” is missing" in text_of(page)
    preview = send(page, **{f"field_referencestandard_{point}": "<b>Mirror 7</b>"}, **DATED)
    receipt = send(preview)
    staff = asking.evaluator.client.get(receipt.request["PATH_INFO"])
    assert all("&lt;b&gt;Mirror 7" in each.text for each in (preview, receipt, staff))
    assert stored() == [{STANDARD: "<b>Mirror 7</b>"}]
    again = fields_of(asking.alpha.client.get(asking.url("type-results", own)))
    assert again[f"field_referencestandard_{point}"] == "<b>Mirror 7</b>"
    export = asking.alpha.client.get(receipt.request["PATH_INFO"] + "results.xlsx").getvalue()
    assert [each.further_fields for each in read(asking, export).entry.results] == stored()


def test_our_form_has_their_columns_and_reads_back(asking):
    workbook = load_workbook(BytesIO(write_form(asking.round.plan())))
    sheet = workbook.active
    headers = {cell.value: cell for row in sheet for cell in row}
    filled = {
        "Stated error": "0.2",
        "Expanded uncertainty U": "1.4",
        STANDARD: "M7",
        CURRENT: "007",
    }
    for header, text in filled.items():
        sheet.cell(headers[header].row + 1, headers[header].column, text)
    workbook.save(file := BytesIO())
    book = read_book(file.getvalue(), "form")
    for plan in (asking.round.plan(), plan_in_form(book)):
        reading = read_form(book, plan)
        assert reading.complete and not reading.entry.reference_equipment
        assert reading.entry.results[0].further_fields == {STANDARD: "M7", CURRENT: "007"}


def test_a_missing_one_is_refused_at_its_cell_and_can_be_mended(asking):
    table = f"Nominal;Error;U;{STANDARD}\n10;0,2;1,4;M7\n30;;;\n50;0,9;2,0;\n".encode()
    assert [problem.cell for problem in read(asking, table).problems] == ["D4"]
    assert read(asking, table, mends={"D4": "M8"}).complete
    without = b"Nominal;Error;U\n10;0,2;1,4\n50;0,9;2,0\n"
    (problem,) = read(asking, without).problems
    assert "no column has that header" in problem.message
    preview = asking.alpha.client.post(
        asking.url("laboratory", asking.alpha.participation.id),
        {"file": file_of(without)},
        follow=True,
    )
    assert "no column has that header" in text_of(preview)
    book, item = read_book(without, "calibration"), str(asking.artefact.id)
    assert read_calibration(book, asking.round.plan(), item, "opening", "")[0]


def test_the_api_takes_and_gives_them(asking):
    api = Caller(asking.alpha.user, f"rounds/{asking.round.id}/")
    path = f"participations/{asking.alpha.participation.id}/submit/"
    row = {"point": asking.points["10"], "value": "0.2", "U": "1.4"}
    for texts, cause in [({STANDARD: " "}, "missing"), ({STANDARD: "M7", "Lot": "1"}, "Lot")]:
        body = DATED | {"results": [row | {"further_fields": texts}]}
        assert cause in str(api.post(path, body, expect=400))
    texts = {STANDARD: "M7", CURRENT: "1 mA"}
    made = api.post(path, DATED | {"results": [row | {"further_fields": texts}]})
    assert made["entry"]["results"][0]["further_fields"] == texts == stored()[0]


def submit(scene, person, text, **details):
    entry = scene.entry({"10": ("0.20", "1.40")}, **details)
    results = [replace(each, further_fields={STANDARD: text}) for each in entry.results]
    accept_submission(person.on(scene.round), person.participation, replace(entry, results=results))


def text_in(data):
    if data.startswith(b"%PDF"):
        return " ".join(page.extract_text() for page in PdfReader(BytesIO(data)).pages)
    if is_zipfile(BytesIO(data)):
        with ZipFile(BytesIO(data)) as archive:
            return " ".join(text_in(archive.read(name)) for name in archive.namelist())
    return data.decode(errors="replace")


def test_they_reach_the_staffs_workbook_and_nothing_that_is_issued(asking):
    with pytest.raises(ValidationError, match="is missing"):
        asking.submit(asking.alpha)
    asking.calibrate("opening")
    submit(asking, asking.alpha, "Superseded")
    details = {"reference_equipment": "Zeugma mirror", "traceability": "Zeugma institute"}
    submit(asking, asking.alpha, "=Zeugma 7", room_humidity="40", **details)
    asking.calibrate("closing")
    run_jobs()
    answer = asking.evaluator.client.get(asking.url("evaluation-workbook"))
    workbook = load_workbook(BytesIO(answer.getvalue()))
    asking.alpha.participation.refresh_from_db()
    code = asking.alpha.participation.code

    def rows(sheet):
        return [[x for x in row if x] for row in workbook[sheet].values if row[0] == code]

    assert rows("Further fields") == [[code, "10 %RH", "=Zeugma 7"]]
    assert not any(cell.data_type == "f" for row in workbook["Further fields"] for cell in row)
    assert rows("Equipment and traceability") == [[code, *details.values(), "40"]]

    report = asking.draft()
    run_jobs()
    files = [
        asking.organiser.client.get(asking.url(r, report.id)) for r in ("complete-bundle", "bundle")
    ]
    assert [each.status_code for each in files] == [200, 200]
    issued = [text_in(each.getvalue()) for each in files]
    issued += [str(vars(each)) for each in asking.round.reports.all()]
    issued += [str(each.stored_snapshot) for each in asking.round.evaluations.all()]
    assert "10 %RH" in issued[0] and not any("Zeugma" in text for text in issued)
