from datetime import date

import pytest
from django.core import mail
from django.core.exceptions import ValidationError
from django.core.files.uploadedfile import SimpleUploadedFile

from ilc.certificates import actions
from ilc.certificates.checklist import drafted_comments, save_checklist
from ilc.issuing.actions import save_texts
from ilc.issuing.assemble import assemble
from ilc.overview.steps import next_steps
from ilc.planning.actions import create_round
from ilc.rounds.certificate_status import status_of
from tests.cast import run_jobs
from tests.certificates import dcc, pdf


def send(scene, data=None, name="certificate.pdf", **more):
    files = {"file": SimpleUploadedFile(name, data)} if data else {}
    url = scene.url("certificate", scene.alpha.participation.id)
    return scene.alpha.client.post(url, files | more, follow=True)


def review(scene, person=None, **verdict):
    actions.review_certificate(scene.staff, (person or scene.alpha).participation, **verdict)


def test_a_certificate_follows_the_results_and_has_its_deadline(scene):
    assert "Submit the results first" in send(scene, pdf()).text
    scene.submit(scene.alpha)
    step = next_steps(scene.alpha.on(scene.round))[0]
    assert (step.route, step.due) == ("certificate", date(2024, 9, 17))


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (b"<html><script>", "neither a PDF nor"),
        (pdf()[:200], "damaged"),
        (pdf(user_password="secret"), "protected by a password"),
        (dcc()[:-9], "damaged"),
    ],
    ids=["html", "cut short", "password", "xml"],
)
def test_a_file_that_cannot_be_opened_is_refused(scene, data, message):
    scene.submit(scene.alpha)
    assert message in str(send(scene, data).context["form"].errors["file"])
    assert status_of(scene.alpha.participation) == "missing"


def test_a_pdf_that_is_only_locked_against_editing_is_shown_beside_the_values(scene):
    scene.submit(scene.alpha)
    data = pdf(user_password="", owner_password="secret")
    send(scene, data, "page.html")
    url = scene.url("certificate-file", scene.alpha.participation.certificate_events.get().id)
    page = scene.evaluator.client.get(scene.url("certificate", scene.alpha.participation.id)).text
    assert f'src="{url}' in page and "Submitted values" in page
    file = scene.evaluator.client.get(url)
    assert (file["Content-Type"], file.getvalue()) == ("application/pdf", data)


def test_a_query_is_answered_or_mended_and_new_results_void_an_agreement(scene):
    participation = scene.alpha.participation
    scene.submit(scene.alpha)
    send(scene, pdf())
    with pytest.raises(ValidationError, match="Say what"):
        review(scene, verdict="queried")
    review(scene, verdict="queried", text="Errors or corrections?")
    run_jobs()
    assert [m.to for m in mail.outbox if "Errors or corrections?" in m.body] == [
        ["alpha@example.org"]
    ]
    send(scene, text="Errors.")
    assert status_of(participation) == "to_check"
    review(scene, verdict="queried", text="Then the sign differs.")
    scene.submit(scene.alpha)
    assert status_of(participation) == "to_check"
    review(scene, verdict="agreed")
    assert status_of(participation) == "agrees"
    scene.submit(scene.alpha)
    assert status_of(participation) == "to_check"


def test_values_that_the_evaluator_has_not_seen_are_not_marked_as_agreeing(scene):
    scene.submit(scene.alpha)
    send(scene, pdf())
    seen = actions.state_of(scene.alpha.participation)
    scene.submit(scene.alpha)
    with pytest.raises(ValidationError, match="Look again"):
        review(scene, verdict="agreed", seen=seen)


def test_a_digital_certificate_is_compared_by_itself(scene):
    scene.submit(scene.alpha, dict.fromkeys(("10", "15", "30", "50"), ("0.20", "1.4")))
    page = send(scene, dcc("10 15 30 80", "0.2 0.204 -0.20 1", "1.40"), "c.xml")
    found = [row.agreement for row in page.context["compared"]]
    assert found == ["same", "rounding", "differs", "not_certified", "not_submitted"]


def test_a_digital_certificate_fills_a_reference_calibration(scene):
    url = scene.url("calibrate", scene.artefact.id, "opening")
    data = dcc("10 15 15", "0.40 0.50 0.55", "0.40")
    answer = scene.reference.client.post(
        url, {"fill": "1", "file": SimpleUploadedFile("c.xml", data)}
    )
    initial = answer.context["form"].initial
    assert (initial["certificate"], initial["date"]) == ("SIM-1", date(2024, 9, 10))
    assert [str(initial[f"value_{scene.points[p]}"]) for p in ("10", "15")] == ["0.40", "None"]
    assert "15 %RH is left for you to type" in answer.text


def test_the_reports_comments_are_drafted_from_the_ticks(scene):
    scene.circulate()
    save_checklist(scene.staff, [(None, f"do {name}") for name in ("one", "two", "three", "four")])
    ids = [item.id for item in scene.round.checklist.all()]
    for count, person in enumerate(scene.laboratories, start=1):
        actions.upload_certificate(scene.staff, person.participation, pdf(), "c.pdf")
        review(scene, person, ticks=ids[:count])
    save_checklist(
        scene.staff,
        [*((i.id, i.text) for i in scene.round.checklist.all()), (None, "do what nobody checked")],
    )
    drafted = (
        "Certificates examined: 3. All laboratories do one. Most laboratories do two. "
        "Some laboratories do three. None of the laboratories do four."
    )
    assert (
        drafted_comments(scene.round)
        == assemble(scene.round, "draft").texts.certificates
        == drafted
    )
    save_texts(scene.staff, certificates="In my own words.")
    assert assemble(scene.round, "draft").texts.certificates == "In my own words."
    copy = create_round(
        scene.organiser.user, scene.round.provider, scene.round, title="T", identifier="H-2"
    )
    assert (copy.checklist.count(), drafted_comments(copy)) == (5, "")


def test_agreeing_against_the_comparison_needs_a_word_of_explanation(scene):
    scene.submit(scene.alpha, {"10": ("0.20", "1.4")})
    send(scene, dcc("10", "0.90", "1.40"), "c.xml")
    with pytest.raises(ValidationError, match="Say why they agree"):
        review(scene, verdict="agreed")
    review(scene, verdict="agreed", text="The certificate was reissued on paper.")
    assert status_of(scene.alpha.participation) == "agrees"


def test_a_second_certified_result_at_a_point_is_shown_too(scene):
    scene.submit(scene.alpha, {"10": ("0.20", "1.4")})
    page = send(scene, dcc("10 10", "0.77 0.20", "1.40"), "c.xml").text
    assert "Also certified at this point" in page and "0.77" in page
    review(scene, verdict="agreed")


def test_the_comments_speak_only_for_the_certificates_examined(scene):
    scene.circulate()
    save_checklist(scene.staff, [(None, "state k"), (None, "state p")])
    drafts = []
    for person in scene.laboratories[:2]:
        actions.upload_certificate(scene.staff, person.participation, pdf(), "c.pdf")
        review(scene, person, ticks=[scene.round.checklist.first().id])
        drafts.append(drafted_comments(scene.round))
    assert drafts == [
        "Certificates examined: 1. The one laboratory examined does state k. "
        "The one laboratory examined does not state p.",
        "Certificates examined: 2. All the laboratories examined state k. "
        "None of those examined state p.",
    ]
