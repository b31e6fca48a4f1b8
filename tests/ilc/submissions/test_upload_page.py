import json
from datetime import date

import pytest

from ilc.models import Submission
from tests.certificates import dcc
from tests.humidity import ROOT
from tests.ilc.test_submissions import confirm, upload

FORMS = ROOT / "tests/data/forms"
EXPECTED = json.loads((FORMS / "expected.json").read_text())
UNKNOWN_HEADERS = b"Pkt;Skillnad;Spridning\n10;0,5;1,0\n15;0,6;1,0\n"


def sample(scene, name):
    return upload(scene, (FORMS / name).read_bytes(), name)


def mend(scene, preview, **data):
    return scene.alpha.client.post(preview.request["PATH_INFO"], {"mend": "1", **data}, follow=True)


@pytest.mark.parametrize("name", EXPECTED)
def test_each_sample_form_gives_what_is_expected_of_it(scene, name):
    expected, preview = EXPECTED[name], sample(scene, name)
    if "refused" in expected:
        cell = expected["refused"]["cell"]
        assert f'aria-describedby="fault-{cell}"' in preview.text
        confirm(scene, preview, calibration_date="2024-09-10")
        assert not Submission.objects.exists()
        return
    assert ("alert-warning" in preview.text or "answer_" in preview.text) or "warns" not in expected
    confirm(scene, preview, calibration_date="2001-01-01")
    submission = Submission.objects.get()
    stored = [
        {"point": r.point.nominal, "value": float(r.value), "U": float(r.U), "k": float(r.k)}
        for r in submission.results.all()
    ]
    assert (stored, submission.is_cmc) == (expected["results"], expected["is_cmc"])
    assert str(submission.calibration_date) == (expected["calibration_date"] or "2001-01-01")


def test_a_cell_is_mended_on_the_grid_and_the_receipt_says_so(scene):
    preview = mend(scene, sample(scene, "zero-uncertainty.xlsx"), cell_E18="1,1", cell_D14="0.52")
    receipt = confirm(scene, preview)
    submission = Submission.objects.get()
    assert submission.mends == ["Cell E18 was changed from “0” to “1,1”."]
    assert submission.mends[0] in receipt.text
    assert str(submission.results.get(measurand=scene.points["30"]).U) == "1.1"
    assert submission.file.read() == (FORMS / "zero-uncertainty.xlsx").read_bytes()


def test_an_ambiguous_date_is_asked_about_and_cannot_be_skipped(scene):
    preview = sample(scene, "ambiguous-date.xlsx")
    assert "calibration_date" in confirm(scene, preview).context["form"].errors
    confirm(scene, mend(scene, preview, **{"answer_date:D8": "2025-03-04"}))
    assert Submission.objects.get().calibration_date == date(2025, 3, 4)


def test_the_round_remembers_what_unknown_headers_mean_and_says_so(scene):
    preview = upload(scene, UNKNOWN_HEADERS, "ours.csv")
    assert preview.context["reading"].needs_columns
    preview = mend(scene, preview, column_A1="nominal", column_B1="correction", column_C1="U")
    confirm(scene, preview, calibration_date="2024-09-10")
    again = upload(scene, UNKNOWN_HEADERS, "again.csv")
    assert not again.context["review"].is_complete
    again = mend(scene, again, **{"answer_sign:B1": "correction", "answer_uncertainty:C1": "U"})
    assert "k = 2 was assumed" in again.text
    assert [str(result.value) for result in again.context["entry"].results] == ["-0.5", "-0.6"]
    assert "“Skillnad” was read as: Correction" in again.text


def test_one_laboratory_cannot_change_what_a_known_header_means_for_the_others(scene):
    confirm(scene, mend(scene, sample(scene, "classic.xlsx"), column_D12="correction"))
    assert str(Submission.objects.get().results.first().value) == "-0.52"
    assert str(sample(scene, "classic.xlsx").context["entry"].results[0].value) == "0.52"


def test_a_form_on_its_side_is_mended_where_its_cell_stands(scene):
    form = "Valor nominal;10;15;30\nCorrección;-0,11;O,17;\nIncertidumbre;0,15;0,20;0,30\n"
    preview = upload(scene, form.encode(), "ours.csv")
    assert 'aria-describedby="fault-C2"' in preview.text
    preview = mend(scene, preview, cell_C2="-0,17")
    assert "each column beside it was read as a row" in preview.text
    assert "Cell D2: There is an uncertainty but no value" in preview.text
    confirm(scene, preview, calibration_date="2024-09-10")
    assert sorted(str(r.value) for r in Submission.objects.get().results.all()) == ["0.11", "0.17"]


def test_a_pasted_table_is_read_like_a_file(scene):
    url = scene.url("laboratory", scene.alpha.participation.id)
    preview = scene.alpha.client.post(
        url, {"pasted": "Point\tError\tU\r\n10\t0,5\t1,0\r\n"}, follow=True
    )
    assert [(str(r.value), str(r.U)) for r in preview.context["entry"].results] == [("0.5", "1.0")]


def test_a_digital_certificate_is_both_the_submission_and_its_certificate(scene):
    confirm(scene, upload(scene, dcc(), "certificate.xml"))
    assert [str(result.value) for result in Submission.objects.get().results.all()] == [
        "0.20",
        "0.90",
    ]
    assert scene.alpha.participation.certificate_events.get().is_dcc


def test_the_preview_is_the_same_whatever_the_reference_and_the_others_say(scene):
    before = sample(scene, "classic.xlsx").context["cautions"]
    scene.calibrate("opening", shift="50")
    scene.submit(scene.beta)
    assert sample(scene, "classic.xlsx").context["cautions"] == before != []
