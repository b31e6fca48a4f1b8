from decimal import Decimal
from io import BytesIO

import openpyxl
import pytest
from django.core import mail
from django.core.exceptions import ValidationError
from django.db import connection
from django.test.utils import CaptureQueriesContext
from msgspec.structs import replace

from ilc.core.entry import Entry, ReportedResult
from ilc.models import Submission
from ilc.models.audit import Action, AuditEvent
from ilc.models.measurands import Measurand, Scoring
from ilc.models.rounds import Round, Stage
from ilc.results.actions import accept_submission
from tests.api.caller import Caller
from tests.cast import Scene, run_jobs
from tests.certificates import dcc
from tests.ilc.proficiency.results.steps import confirm, latest, post_grid, upload

DUPLICATES = {"value": "8,50", "value2": "8.55", "U": "0.20", "method": " Karl  Fischer"}


def errors(page):
    return {name.split("_")[0]: each[0] for name, each in page.context["form"].errors.items()}


def test_typed_results_are_previewed_confirmed_audited_and_mailed(scene):
    preview = post_grid(scene, a=DUPLICATES, b={"value": "< 0,5"})
    assert ".525" in preview.text and "&lt;0" in preview.text
    assert "at least 3 laboratories" in preview.text and not Submission.objects.exists()
    receipt = confirm(preview)
    assert latest(scene) == ["8.50 8.55 ±0.20 k2 Karl Fischer", "<0.5"]
    assert Submission.objects.get().receipt_number in receipt.text
    stated = "8.525 ± 0.20 % (k = 2; mean of 8.50, 8.55), Karl Fischer"
    changes = AuditEvent.objects.get(action=Action.SUBMITTED).changes
    assert {"field": "Sample A, Moisture", "before": "", "after": stated} in changes
    assert "CMC" not in str(changes) + receipt.text
    run_jobs()
    body = mail.outbox[-1].body
    assert stated in body and "Sample B, Moisture: <0.5 %" in body and "Errors" not in body
    Round.objects.update(circulation_end="2031-03-04")
    page = scene.alpha.client.get(scene.url("laboratory", scene.alpha.participation.id))
    # A certificate is one way to give the results, and is not asked for.
    assert page.text.count("ertificate") == page.text.count("your certificate as a PDF")
    assert "due by 2031-03-04" in page.text


@pytest.mark.parametrize(
    ("cells", "column", "words"),
    [
        ({"value": "<LOQ"}, "value", "limit as a number"),
        ({"value": "n.d."}, "value", "limit as a number"),
        ({"value": "8.5", "value2": "<10"}, "value2", "no mean"),
        ({"value": "<5", "value2": "<10"}, "value", "no mean"),
        ({"value": "8.5 ± 0.2"}, "value", "own column"),
        ({"value": "8.5 mg/L"}, "value", "“mg/L” cannot be converted to %"),
        ({"value": "8.0", "U": "5 %"}, "U", "absolute or relative"),
        ({"value": "0", "U": "5 % rel."}, "U", "zero"),
        ({"value": "8.0", "U": "0"}, "U", "above zero"),
        ({"value": "8.0", "U": "0.2", "k": ""}, "k", "coverage factor"),
        ({"U": "0.2"}, "value", "result is missing"),
        ({"method": "Oven"}, "", "at least one"),
    ],
)
def test_a_doubtful_cell_is_refused_in_its_place(scene, cells, column, words):
    page = post_grid(scene, a=cells, comments="Kept")
    assert list(errors(page)) == [column] and words in errors(page)[column]
    assert "Kept" in page.text


def test_a_required_U_is_needed_for_all_but_censored_results(scene):
    Scoring.objects.update(U_required=True)
    assert list(errors(post_grid(scene, a={"value": "8.5"}))) == ["U"]
    with pytest.raises(ValidationError, match="needs an uncertainty"):
        scene.report(scene.alpha, "8.5")
    confirm(post_grid(scene, a={"value": ">200", "value2": "> 200"}))
    assert latest(scene) == [">200"]


@pytest.mark.parametrize(
    ("cells", "words"),
    [
        ({}, ""),
        ({"value2": ""}, "fewer replicates"),
        ({"value3": "8.6"}, "more replicates"),
        ({"value2": "85.5"}, "decimal mark"),
        ({"value2": "-8.55", "U": ""}, "different signs"),
        ({"value2": "9.55"}, "further apart"),
        ({"U": "20"}, "larger than the result"),
        ({"U": "8.4"}, "more than half"),
    ],
)
def test_a_likely_slip_gets_a_caution(scene, cells, words):
    cautions = post_grid(scene, a=DUPLICATES | cells).context["cautions"]
    assert [words in each for each in cautions] == [True] * bool(words)


def test_a_column_can_be_added_and_extra_replicates_survive_a_correction(scene):
    wider = post_grid(scene, a={"value": "nonsense"}, step="widen")
    form = wider.context["form"]
    assert (form.count, form.errors) == (3, {}) and 'value="nonsense"' in wider.text
    confirm(post_grid(scene, b={"value": "1", "value2": "2", "value3": "3.0"}))
    page = scene.alpha.client.get(scene.url("type-results", scene.alpha.participation.id))
    assert page.context["form"][f"value3_{scene.b.id}"].value() == "3.0"


def test_the_staff_enter_on_behalf_and_correct_after_the_draft_with_a_reason(scene):
    confirm(post_grid(scene, scene.organiser, a=DUPLICATES))
    Round.objects.update(stage=Stage.DRAFT_ISSUED)
    assert "only the evaluator" in confirm(post_grid(scene, a=DUPLICATES)).text
    preview = post_grid(scene, scene.evaluator, a=DUPLICATES | {"method": "Oven"})
    assert [name for name, _old, _new in preview.context["changes"]] == ["Sample A, Moisture"]
    assert "reason" in confirm(preview).context["form"].errors
    confirm(preview, reason="The method was mistyped.")
    assert [s.on_behalf for s in Submission.objects.all()] == [True, True]
    assert AuditEvent.objects.filter(action=Action.CORRECTED).count() == 1


def test_our_form_is_filled_in_and_mended(scene):
    workbook = openpyxl.load_workbook(BytesIO(scene.alpha.client.get(scene.url("form")).getvalue()))
    sheet = workbook.active
    assert "no results" in upload(scene, saved(workbook)).text
    row = next(cell.row for cell in sheet["A"] if cell.value == "Sample A")
    assert {sheet.cell(row, column).number_format for column in (4, 5, 6)} == {"@"}
    assert workbook["Methods"]["A2"].value == "Karl Fischer, volumetric"
    sheet[f"D{row}"], sheet[f"E{row}"], sheet[f"F{row}"] = "8,50", "8,60", "0,20"
    sheet[f"H{row}"], sheet[f"D{row + 1}"] = "Oven", "<LOQ"
    day = next(cell.row for cell in sheet["A"] if cell.value == "Date of measurement")
    sheet[f"B{day}"] = "2025-03-04"
    preview = upload(scene, saved(workbook))
    assert f'aria-describedby="fault-D{row + 1}"' in preview.text
    mend = {"mend": "1", f"cell_D{row + 1}": "<0.10"}
    preview = preview.client.post(preview.request["PATH_INFO"], mend, follow=True)
    assert preview.context["reading"].warnings == []
    confirm(preview)
    assert latest(scene) == ["8.50 8.60 ±0.20 k2 Oven", "<0.10"]
    submission = Submission.objects.get()
    assert (submission.laboratory, str(submission.calibration_date), len(submission.mends)) == (
        "Alpha Laboratory",
        "2025-03-04",
        1,
    )
    for label, text, words in [
        ("Ringtrial round", "other", "another round"),
        ("Ringtrial format", "2", "another version"),
    ]:
        sheet.cell(next(c.row for c in sheet["A"] if c.value == label), 2, text)
        assert words in upload(scene, saved(workbook)).text


def saved(workbook):
    workbook.save(file := BytesIO())
    return file.getvalue()


def test_the_receipts_export_can_be_uploaded_again(scene):
    confirm(post_grid(scene, a=DUPLICATES | {"k": "2.30"}, b={"value": "<1.0e-7"}))
    before, url = latest(scene), scene.url("submission-workbook", Submission.objects.get().id)
    preview = upload(scene, scene.alpha.client.get(url).getvalue())
    assert preview.context["reading"].warnings == preview.context["changes"] == []
    confirm(preview)
    assert Submission.objects.count() == 2 and latest(scene) == before


def test_a_certificate_in_other_units_is_refused(scene):
    assert "fits a measurand" in upload(scene, dcc(unit=r"\volt"), "dcc.xml").text


def test_the_action_checks_whatever_it_is_given(scene):
    sound = ReportedResult(measurand=str(scene.a.id), values=[Decimal(1)])
    at_point = ReportedResult(measurand="p", values=[Decimal(1)], U=Decimal(1))
    for words, entry in {
        "at least one": Entry(),
        "twice": Entry(results=[sound, sound]),
        "not one of": Entry(results=[replace(sound, measurand=str(scene.round.id))]),
        "missing": Entry(results=[replace(sound, values=[])]),
        "At most 10": Entry(results=[replace(sound, values=sound.values * 11)]),
        "one value": Entry(results=[replace(sound, values=sound.values * 2, censored="<")]),
        "above zero": Entry(results=[replace(sound, U=Decimal(0))]),
        "coverage factor": Entry(results=[replace(sound, k=Decimal(95))]),
        "longer": Entry(results=[replace(sound, method="x" * 201)]),
        "only for a calibration": Entry(results=[sound], reported_as="correction"),
        "p is not one of": Entry(results=[sound, at_point]),
    }.items():
        with pytest.raises(ValidationError, match=words):
            accept_submission(scene.alpha.on(scene.round), scene.alpha.participation, entry)


def test_a_calibration_round_takes_no_measurands(db):
    scene, row = Scene(), {"measurand": "0" * 8 + "-0000" * 3 + "-" + "0" * 12, "values": ["1"]}
    with pytest.raises(ValidationError, match="not one of"):
        entry = Entry(
            calibration_date=scene.round.today,
            results=[ReportedResult(measurand="m", values=[Decimal(1)])],
        )
        accept_submission(scene.alpha.on(scene.round), scene.alpha.participation, entry)
    address = f"rounds/{scene.round.id}/participations/{scene.alpha.participation.id}/submit/"
    assert list(Caller(scene.alpha.user).refused("POST", address, {"measured": [row]})) == [
        "measured"
    ]


def test_the_api_takes_and_gives_results_for_measurands(scene):
    api = Caller(scene.alpha.user, f"rounds/{scene.round.id}/")
    address = f"participations/{scene.alpha.participation.id}/"
    a = {"measurand": str(scene.a.id), "values": ["8.50", "8.60"], "U": "0.20", "method": "Oven"}
    b = {"measurand": str(scene.b.id), "values": [10], "censored": "<"}
    sent = api.post(address + "submit/", {"measured": [a, b]})
    assert latest(scene) == ["8.50 8.60 ±0.20 k2 Oven", "<10"]
    assert [each["mean"] for each in sent["entry"]["measured"]] == [8.55, None]
    assert api.all("submissions/") == [sent]
    for change, place in [
        ({"values": ["<10"]}, "values[0]"),
        ({"U": "5 %"}, "U"),
        ({"measurand": str(scene.round.id)}, "measurand"),
    ]:
        refused = api.refused("POST", address + "submit/", {"measured": [a | change]})
        assert list(refused) == [f"measured[0].{place}"]
    points = {"measured": [a], "results": [{"point": a["measurand"], "value": 1, "U": 1}]}
    assert list(api.refused("POST", address + "submit/", points)) == ["results"]
    file = BytesIO(b"Sample;Vatten\nA;8,4\nB;12,1\n")
    file.name = "own.csv"
    read = api.upload(address + "upload/", file=file)
    read = api.patch(f"uploads/{read['id']}/", {"columns": {"B1": "value"}})
    api.post(f"uploads/{read['id']}/confirm/", {"fingerprint": read["fingerprint"]})
    assert latest(scene) == ["8.4", "12.1"]


def test_queries_do_not_grow_with_the_measurands(scene):
    def queries():
        cells = {f"value_{each.id}": "1" for each in scene.round.measurands}
        url = scene.url("type-results", scene.alpha.participation.id)
        with CaptureQueriesContext(connection) as seen:
            scene.alpha.client.get(url)
            confirm(scene.alpha.client.post(url, cells, follow=True))
        return len(seen)

    queries()
    few = queries()
    Measurand.objects.bulk_create(
        Measurand(artefact=scene.a.artefact, name=f"M{n}", position=n) for n in range(1, 30)
    )
    assert queries() == few and len(latest(scene)) == 31
