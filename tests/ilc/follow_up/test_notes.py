import pytest
from django.core import mail
from django.core.exceptions import PermissionDenied, ValidationError

from ilc.follow_up.notes import current_note, save_note
from ilc.models.follow_up import NoteVersion
from tests.api.caller import Caller
from tests.cast import run_jobs
from tests.follow_up import amend, finish, read

WHOLE = {"cause": "A wet filter.", "action": "Replaced it.", "evidence": "Agrees now."}


def write(scene, person, **changes):
    return save_note(person.on(scene.round), person.participation, **changes)


def shown(scene, route="corrective-action"):
    return read(scene.alpha.client.get(scene.url(route, scene.alpha.participation.id)))


def test_a_fail_opens_a_note_in_the_final_report_only_and_tells_that_laboratory(failing):
    failing.draft()
    assert not NoteVersion.objects.exists()
    with pytest.raises(ValidationError, match="follows the final"):
        write(failing, failing.alpha, cause="Early.")
    failing.final()
    note = NoteVersion.objects.get()
    assert (note.participation, note.is_closed) == (failing.alpha.participation, False)
    run_jobs()
    assert [m.to for m in mail.outbox if "Follow-up" in m.subject] == [["alpha@example.org"]]


def test_every_edit_is_kept_with_its_author_and_none_is_audited(failing):
    finish(failing)
    events = failing.round.events.count()
    write(failing, failing.alpha, cause="A first guess: <b>#drift</b>")
    write(failing, failing.alpha, **WHOLE, is_closed=True)
    assert write(failing, failing.alpha, **WHOLE).version == 3
    for text in (shown(failing), shown(failing, "corrective-action-pdf")):
        assert all(each in text for each in [*WHOLE.values(), "<b>#drift</b>", "The alpha", "1.54"])
    assert failing.round.events.count() == events
    for person in (failing.organiser, failing.beta):
        with pytest.raises(PermissionDenied):
            save_note(person.on(failing.round), failing.alpha.participation, cause="Not mine.")


def test_closing_takes_cause_action_and_evidence(failing):
    finish(failing)
    api = Caller(failing.alpha.user, f"rounds/{failing.round.id}/")
    path = f"participations/{failing.alpha.participation.id}/corrective-action/"
    refused = api.refused("PATCH", path, {"cause": "Unknown.", "is_closed": True})
    assert list(refused) == ["action", "evidence"]
    assert api.patch(path, WHOLE | {"is_closed": True, "version": 1})["status"] == "closed"
    assert api.patch(path, {"is_closed": False})["versions"][-1]["cause"] == WHOLE["cause"]


def test_a_colleagues_edit_is_not_overwritten_unseen(failing):
    finish(failing)
    write(failing, failing.alpha, cause="Theirs.")
    url = failing.url("corrective-action", failing.alpha.participation.id)
    text = read(failing.alpha.client.post(url, {"version": 1, "cause": "Mine."}))
    assert all(each in text for each in ["has changed since", "Theirs.", "Mine.", 'value="2"'])
    assert current_note(failing.alpha.participation).cause == "Theirs."


def test_an_amendment_that_lifts_the_fail_is_told_and_loses_nothing(failing):
    finish(failing)
    write(failing, failing.alpha, cause="Still looking.")
    amend(failing, failing.alpha, {"50": ("1.64", "0.30")})
    for text in (shown(failing), shown(failing, "corrective-action-pdf")):
        assert "H-1-F2 changed the verdict at 50 %RH from unsatisfactory to satisfactory" in text
        assert "Still looking." in text and "1.54" in text
    assert write(failing, failing.alpha, is_closed=True).is_closed


def test_an_amendment_reopens_a_closed_note_for_a_new_fail_only(failing):
    finish(failing)
    write(failing, failing.alpha, **WHOLE, is_closed=True)
    amend(failing, failing.beta, {"10": ("0.30", "1.40")})
    assert current_note(failing.alpha.participation).is_closed
    amend(failing, failing.alpha, {"10": ("3.0", "0.5")})
    note = current_note(failing.alpha.participation)
    assert (note.is_closed, note.cause) == (False, WHOLE["cause"])
    assert note.by == "Amended final report H-1-F3"
    assert "at 50 %RH from unsatisfactory to not scored" in shown(failing)


def test_a_laboratory_that_passed_may_start_a_note_of_its_own(failing):
    finish(failing)
    url = failing.url("corrective-action-pdf", failing.beta.participation.id)
    assert "There is no corrective-action note" in read(failing.beta.client.get(url, follow=True))
    write(failing, failing.beta, cause="All our errors are low.")
    assert "chose to open the note" in read(failing.beta.client.get(url))
