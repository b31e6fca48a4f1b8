from datetime import date
from decimal import Decimal
from io import BytesIO

import docx
import pytest
from django.core import mail
from django.core.exceptions import ValidationError

from ilc.certificates.actions import upload_certificate
from ilc.enrolment.actions import exclude_laboratory, reinstate_laboratory, withdraw_laboratory
from ilc.follow_up.cmc import state_cmc
from ilc.issuing import actions
from ilc.issuing.amendments import drop_amendment, open_amendment
from ilc.issuing.assemble import assemble
from ilc.issuing.readiness import cautions
from ilc.overview.steps import next_steps
from ilc.planning.actions import cancel_round
from tests.api.caller import Caller
from tests.cast import Scene, run_jobs
from tests.certificates import dcc
from tests.documents.samples import pages, sheets
from tests.ilc.test_reports import ALPHA

REASON = "A result was mistyped."


@pytest.fixture
def original(scene):
    scene.circulate().draft()
    actions.save_texts(scene.staff, changes="Nobody commented.")
    return scene.final()


def correct_alpha(scene, value, U="2.20"):
    results = ALPHA | {"80": (value, U)}
    scene.submit(scene.alpha, results, scene.evaluator, "As certified.", day=date(2024, 9, 11))


def test_the_amended_report_names_the_original_the_reason_and_whose_scores_changed(scene, original):
    run_jobs()
    original.refresh_from_db()
    before = original.stored_snapshot, original.pdf.read()
    open_amendment(scene.staff, REASON)
    correct_alpha(scene, "9.00")
    amended, code = scene.final(), scene.alpha.participation.code
    mail.outbox.clear()
    run_jobs()
    amended.refresh_from_db()
    original.refresh_from_db()
    text = pages(amended.pdf.read())
    for wanted in ["H-1-F2", "Amended final report", "Replaces H-1-F1", REASON]:
        assert wanted in text[0]
    assert f"Changed scores Code {code} Changed verdicts Code {code}" in text[0]
    assert "Nobody commented." not in " ".join(text)
    assert ("Reason", REASON) in sheets(amended.workbook.read())[0].values
    assert (original.stored_snapshot, original.pdf.read()) == before
    assert original.superseded_by == amended and scene.staff.round.stage == "final"
    told = [m.body for m in mail.outbox if m.subject == "Amended final report: Humidity"]
    assert len(told) == 7 and "It replaces H-1-F1" in told[0] and REASON in told[0]


def test_a_score_counts_as_changed_as_it_is_printed_and_also_when_it_is_gone(scene, original):
    alpha, beta = (each.participation.code for each in (scene.alpha, scene.beta))

    def changed():
        amendment = assemble(scene.round, "preview").amendment
        return set(amendment.scores_changed), set(amendment.verdicts_changed)

    open_amendment(scene.staff, REASON)
    correct_alpha(scene, "0.901")
    assert changed() == (set(), set())
    correct_alpha(scene, "1.21")
    assert changed() == ({alpha}, set())
    exclude_laboratory(scene.staff, scene.beta.participation, "Adjusted the instrument.")
    assert changed() == ({alpha, beta}, {beta})


def test_an_amendment_needs_a_final_report_and_a_reason_that_names_nobody(scene):
    scene.circulate().draft()
    with pytest.raises(ValidationError, match="Draft issued"):
        open_amendment(scene.staff, REASON)
    scene.final()
    for reason, refusal in [(" ", "Say why"), ("Beta Laboratory erred.", "must not name")]:
        with pytest.raises(ValidationError, match=refusal):
            open_amendment(scene.staff, reason)


def test_while_it_is_open_the_original_stands_and_participants_change_nothing(scene, original):
    open_amendment(scene.staff, REASON)
    own, participation = scene.alpha.on(scene.round), scene.alpha.participation
    certificate = dcc("10", "0.2", "1.4", r"\percent")
    for attempt in [
        lambda: scene.submit(scene.alpha),
        lambda: upload_certificate(own, participation, certificate, "c.xml"),
        lambda: withdraw_laboratory(own, participation, "Bad score."),
        lambda: actions.comment_on_draft(own, participation, "Why?"),
        lambda: cancel_round(scene.staff, "Enough."),
        scene.draft,
    ]:
        with pytest.raises(ValidationError, match=r"Being amended|only the evaluator|is closed"):
            attempt()
    original.refresh_from_db()
    assert not original.superseded
    for person in (scene.organiser, scene.evaluator, scene.reference, scene.adviser, scene.alpha):
        assert next_steps(person.on(scene.round))


def test_an_amendment_can_be_dropped_only_while_the_round_is_as_reported(scene, original):
    open_amendment(scene.staff, REASON)
    with pytest.raises(ValidationError, match="Nothing has changed since H-1-F1"):
        scene.final()
    correct_alpha(scene, "0.900")  # equal as a number, but printed differently
    with pytest.raises(ValidationError, match="undo the changes"):
        drop_amendment(scene.staff)
    correct_alpha(scene, "0.90")
    exclude_laboratory(scene.staff, scene.beta.participation, "By mistake.")
    reinstate_laboratory(scene.staff, scene.beta.participation, "By mistake.")
    drop_amendment(scene.staff)
    assert (scene.round.stage, scene.round.amendment_reason) == ("final", "")
    assert assemble(scene.round, "preview").texts.changes == "Nobody commented."
    assert scene.round.events.filter(action="amendment_dropped").count() == 1


def test_a_misspelt_name_is_enough_to_amend_and_no_bar_to_dropping(scene, original):
    scene.beta.organisation.name = "Béta Laboratory"
    scene.beta.organisation.save()
    open_amendment(scene.staff, "A name was misspelt.")
    drop_amendment(scene.staff)
    open_amendment(scene.staff, "A name was misspelt.")
    assert scene.final().snapshot().amendment.scores_changed == []


def test_a_visitor_is_always_led_from_a_public_report_to_the_one_that_stands(
    scene, original, client
):
    actions.set_public(scene.staff, original, True)
    for value in ("1.00", "1.10"):
        open_amendment(scene.staff, REASON)
        correct_alpha(scene, value)
        latest = scene.final()
    assert latest.snapshot().amendment.original == "H-1-F2"
    assert latest.get_absolute_url() in client.get(original.get_absolute_url()).text
    assert client.get(latest.get_absolute_url()).status_code == 200
    actions.set_public(scene.staff, latest, False)
    assert client.get(original.get_absolute_url()).status_code == 302
    with pytest.raises(ValidationError, match="Make H-1-F3 public first"):
        actions.set_public(scene.staff, original, True)


def test_the_issuer_is_warned_when_two_reports_together_could_date_a_code(db):
    scene = Scene(method="linear")
    scene.circulate().draft()
    scene.final()
    open_amendment(scene.staff, REASON)

    def is_warned():
        return "roughly when" in str(cautions(scene.round, assemble(scene.round, "final"), True))

    correct_alpha(scene, "1.00")
    assert not is_warned()
    scene.calibrate("closing", shift="0.2", reason="Wrong standard.")
    assert is_warned()


def test_a_script_amends_a_report_and_gets_an_editable_copy(scene, original):
    api = Caller(scene.organiser.user, f"rounds/{scene.round.id}/reports/")
    api.post("amendment/", {"reason": "Not sure."})
    api.delete("amendment/")
    assert api.get("amendment/") == {"amendment": None}
    api.post("amendment/", {"reason": "Not sure."})
    correct_alpha(scene, "1.21")
    opened = api.post("amendment/", {"reason": REASON})["amendment"]
    assert opened["scores_changed"] == [scene.alpha.participation.code]
    amended = api.post("issue-final/")
    assert amended["is_amended"] and amended["amendment"] == opened
    successor = api.get(f"{original.id}/")["superseded_by"]
    assert successor == {"id": amended["id"], "identifier": "H-1-F2"}
    assert [each["superseded_by"] for each in api.all("?page=1")] == [successor, successor, None]
    copy = docx.Document(BytesIO(api.get(f"{amended['id']}/report.docx")))
    assert REASON in copy.element.xpath("//w:t/text()")


def test_a_corrected_cmc_is_enough_to_amend_and_its_figure_stays_out(scene, original):
    open_amendment(scene.staff, "A CMC was mistyped.")
    own = scene.alpha.participation
    state_cmc(scene.staff, own, {scene.points["10"]: Decimal("0.777")}, "As accredited.")
    with pytest.raises(ValidationError, match="undo the changes"):
        drop_amendment(scene.staff)
    (change,) = scene.final().snapshot().changes
    assert (change.code, change.before, change.after) == (own.code, "stated CMC", "corrected")
