import pytest
from django.core import mail
from django.core.exceptions import ValidationError
from django.core.files.uploadedfile import SimpleUploadedFile

from documents.tables import MAX_FILE_BYTES
from ilc.models import Submission
from tests.cast import run_jobs
from tests.humidity import ROOT

CLASSIC = (ROOT / "tests/data/forms/classic.xlsx").read_bytes()


def type_results(scene, **cells):
    point = scene.points["10"]
    data = {"calibration_date": "2024-09-10", "comments": "Typed with care"}
    data["reported_as"] = cells.pop("reported_as", "error")
    data |= {
        f"{name}_{point}": text
        for name, text in ({"value": "0,20", "U": "1.40", "k": "2"} | cells).items()
    }
    url = scene.url("type-results", scene.alpha.participation.id)
    return scene.alpha.client.post(url, data, follow=True)


def upload(scene, data, name="form.xlsx"):
    url = scene.url("laboratory", scene.alpha.participation.id)
    return scene.alpha.client.post(url, {"file": SimpleUploadedFile(name, data)}, follow=True)


def confirm(scene, preview, **more):
    data = {"seen": preview.context["review"].fingerprint, **more}
    return scene.alpha.client.post(preview.request["PATH_INFO"], data, follow=True)


def test_results_count_only_once_confirmed_and_keep_their_digits(scene):
    preview = type_results(scene)
    assert not Submission.objects.exists()
    assert "not submitted until you confirm" in scene.alpha.client.get("/").text
    receipt = confirm(scene, preview)
    submission = Submission.objects.get()
    assert [(str(r.value), str(r.U)) for r in submission.results.all()] == [("0.20", "1.40")]
    assert submission.receipt_number in receipt.text
    run_jobs()
    assert "10 %RH: 0.20 ± 1.40 %RH (k = 2)" in mail.outbox[-1].body


def test_typed_corrections_are_stored_as_errors_and_shown_again_as_typed(scene):
    preview = type_results(scene, reported_as="correction")
    assert "signs are reversed" in preview.text
    confirm(scene, preview)
    assert str(Submission.objects.get().results.get().value) == "-0.20"
    again = scene.alpha.client.get(scene.url("type-results", scene.alpha.participation.id))
    assert str(again.context["form"].initial[f"value_{scene.points['10']}"]) == "0.20"


@pytest.mark.parametrize(
    ("cell", "text", "message"),
    [
        ("value", "abc", "not a number"),
        ("value", "NaN", "not a number"),
        ("value", "1e999", "1e999"),
        ("U", "0", "above zero"),
        ("U", "-1", "above zero"),
        ("U", "", "missing"),
        ("k", "0", "coverage factor"),
    ],
)
def test_a_bad_number_gets_a_message_at_its_cell_and_what_was_typed_stays(
    scene, cell, text, message
):
    answer = type_results(scene, **{cell: text})
    errors = answer.context["form"].errors
    assert list(errors) == [f"{cell}_{scene.points['10']}"]
    assert message in str(errors)
    assert "Typed with care" in answer.text and (not text or f'value="{text}"' in answer.text)


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (b"%PDF-1.7\n\0", "The PDF is damaged"),
        (CLASSIC[:2000], "damaged"),
        (b"0" * (MAX_FILE_BYTES + 1), "larger than the limit"),
    ],
    ids=["pdf", "cut short", "too large"],
)
def test_a_file_that_cannot_be_a_form_gets_a_plain_message(scene, data, message):
    assert message in str(upload(scene, data).context["form"].errors["file"])


def test_every_version_and_original_file_is_kept(scene):
    confirm(scene, upload(scene, CLASSIC))
    confirm(scene, type_results(scene))
    first, second = Submission.objects.all()
    assert [(s.version, s.results.count()) for s in (first, second)] == [(1, 5), (2, 1)]
    assert scene.alpha.client.get(scene.url("submission-file", first.id)).getvalue() == CLASSIC


def test_confirming_twice_makes_one_version(scene):
    preview = type_results(scene)
    assert confirm(scene, preview).redirect_chain == confirm(scene, preview).redirect_chain
    assert Submission.objects.count() == 1


def test_a_version_that_arrived_meanwhile_is_not_replaced_unseen(scene):
    preview = type_results(scene)
    scene.submit(scene.alpha, by=scene.organiser)
    assert "Check them again" in confirm(scene, preview).text
    assert Submission.objects.count() == 1


def test_results_entered_on_a_laboratorys_behalf_are_recorded_as_such(scene):
    with pytest.raises(ValidationError, match="Only the organiser"):
        scene.submit(scene.alpha, by=scene.evaluator)
    assert scene.submit(scene.alpha, by=scene.organiser).on_behalf
    assert scene.round.events.get(action="submitted_on_behalf").actor == scene.organiser.user


def test_after_the_draft_only_the_staff_change_a_result_and_only_with_a_reason(scene):
    scene.circulate().draft()
    with pytest.raises(ValidationError, match="only the evaluator"):
        scene.submit(scene.alpha, reason="We have seen the reference value.")
    with pytest.raises(ValidationError, match="Say why"):
        scene.submit(scene.alpha, by=scene.evaluator)
    with pytest.raises(ValidationError, match="must not name"):
        scene.submit(scene.alpha, by=scene.evaluator, reason="Alpha Laboratory asked.")
    scene.submit(scene.alpha, {"10": ("0.25", "1.40")}, by=scene.evaluator, reason="As certified.")
    assert {
        "field": "10 %RH",
        "before": "0.20 ± 1.40 %RH (k = 2)",
        "after": "0.25 ± 1.40 %RH (k = 2)",
    } in scene.round.events.get(action="corrected").changes


def test_one_laboratorys_form_cannot_be_entered_for_another(scene):
    form = SimpleUploadedFile("b.csv", b"Laboratory:;Beta laboratory AB\nPoint;Error;U\n10;0,5;1,0")
    url = scene.url("laboratory", scene.alpha.participation.id)
    assert (
        "This form is from Beta Laboratory" in scene.organiser.client.post(url, {"file": form}).text
    )
    assert not scene.alpha.participation.pending.exists()
    with pytest.raises(ValidationError, match="cannot be entered for Alpha"):
        scene.submit(scene.alpha, by=scene.organiser, laboratory="Beta Laboratory")


def test_an_impossible_year_is_refused(scene):
    url = scene.url("type-results", scene.alpha.participation.id)
    assert "year must lie" in scene.alpha.client.post(url, {"calibration_date": "9999-12-31"}).text
