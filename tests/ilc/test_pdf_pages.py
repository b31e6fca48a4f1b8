"""PDF certificates on the site and in the API."""

import re
from datetime import date
from io import BytesIO

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from msgspec.structs import replace
from PIL import Image

from ilc.models.certificates import Tick
from ilc.results.actions import accept_submission
from ilc.rounds.certificate_status import status_of
from tests.api.caller import Caller
from tests.certificates import pdf, printed_pdf
from tests.ilc.test_certificates import send
from tests.ilc.test_pdf_search import entry


def submit(scene, figures, day=10, **more):
    own = entry({scene.points[at]: text for at, text in figures.items()})
    own = replace(own, calibration_date=date(2024, 9, day))
    return accept_submission(scene.staff, scene.alpha.participation, own, **more)


def opened(scene, query=""):
    url = scene.url("certificate", scene.alpha.participation.id)
    return scene.evaluator.client.get(url + query)


def in_api(scene):
    api = Caller(scene.evaluator.user, f"rounds/{scene.round.id}/")
    return api.get(f"participations/{scene.alpha.participation.id}/certificate/")["search"]


def test_findings_are_shown_in_words_and_on_the_page_and_decide_nothing(scene):
    submit(scene, {"10": "0.52 ± 1.1", "50": "0.77 ± 1.4"})
    send(scene, printed_pdf())
    page = opened(scene).text
    assert "Found: 2. Found with the other sign: 1. Not found: 1." in page
    assert "“0.20” under “Error (%RH)”" in page
    marks = ["other_sign", "found", "not_found", "found"]
    assert re.findall(r'class="mark-(\w+)"', page) == marks
    search = in_api(scene)
    (findings,) = [each["findings"] for each in search["measurements"]]
    assert [each["outcome"] for each in findings] == marks
    assert status_of(scene.alpha.participation) == "to_check" and not Tick.objects.exists()

    url = scene.url("certificate-picture", search["event"])
    picture = Image.open(BytesIO(scene.evaluator.client.get(url).getvalue()))
    scale, box = picture.width / search["pages"][0]["width"], findings[0]["box"]
    marked = picture.crop([scale * box[side] for side in ("left", "top", "right", "bottom")])
    assert marked.convert("L").getextrema()[0] < 100  # there is ink in it
    for other in ("0", "2", "x", "9" * 5000):
        assert scene.evaluator.client.get(url, {"page": other}).status_code == 404
    assert scene.beta.client.get(url).status_code == 404


def test_the_measurement_that_the_pdf_is_for_is_shown_first(scene):
    first = submit(scene, {"50": "0.20 ± 1.4"})
    second = submit(scene, {"50": "0.30 ± 1.5"}, day=11, measurement=2)
    send(scene, printed_pdf())
    assert opened(scene).context["submission"] == first
    page = opened(scene, "?measurement=2")
    assert page.context["submission"] == second and "Not found: 2." in page.text
    assert [each["measurement"] for each in in_api(scene)["measurements"]] == [2, 1]


def test_a_scan_is_said_to_be_one_and_is_still_shown(scene):
    scene.submit(scene.alpha)
    send(scene, printed_pdf("scan"))
    page = opened(scene).text
    assert "is a scan" in page and "<iframe" in page and "Not found" not in page
    assert "is a scan" in in_api(scene)["problem"]


def upload(scene, data):
    url = scene.url("laboratory", scene.alpha.participation.id)
    return scene.alpha.client.post(url, {"file": SimpleUploadedFile("c.pdf", data)}, follow=True)


def test_a_laboratory_submits_from_its_pdf_which_becomes_its_certificate(scene):
    preview = upload(scene, printed_pdf("writer-found-and-left"))
    url, client = preview.request["PATH_INFO"], scene.alpha.client
    preview = client.post(url, {"mend": 1, "answer_table": 2}, follow=True)
    assert "Check every figure" in preview.text and "As left" in preview.text
    client.post(url, {"seen": preview.context["review"].fingerprint})
    stored = scene.alpha.participation.last_submission().entry().results
    assert [f"{each.value} ± {each.U}" for each in stored][:1] == ["-0.52 ± 1.1"]
    assert not scene.alpha.participation.certificate_events.get().is_dcc
    assert f"Found: {2 * len(stored)}. " in opened(scene).text


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (printed_pdf("scan"), "is a scan"),
        (pdf(user_password="secret"), "protected by a password"),
        (printed_pdf()[:300], "damaged"),
    ],
    ids=["scan", "password", "cut short"],
)
def test_a_pdf_that_cannot_be_submitted_is_refused_with_its_cause(scene, data, message):
    assert message in str(upload(scene, data).context["form"].errors["file"])
