import pytest
from django.core.exceptions import ValidationError

from ilc.check_requests.actions import ask_to_check
from ilc.enrolment.pilot import appoint_pilot
from ilc.issuing.actions import save_texts
from ilc.planning.actions import change_plan
from ringtrial.cli import main
from tests.access.reading import text_of
from tests.api.caller import Caller
from tests.cast import run_jobs
from tests.ilc.conduct.steps import mails_to


def test_drafts_are_A_then_B_then_revisions_of_B(scene):
    change_plan(scene.circulate().staff, lettered_drafts=True)
    assert (
        "Issue Draft A, as H-1-Draft-A?"
        in scene.evaluator.client.get(scene.url("issue-draft")).text
    )
    for words in ("One.", "One.", "Two."):  # Draft B may be Draft A unchanged
        save_texts(scene.staff, conclusions=words)
        scene.draft()
    with pytest.raises(ValidationError, match="Nothing has changed since Draft B2"):
        scene.draft()
    with pytest.raises(ValidationError, match="Fixed"):
        change_plan(scene.staff, lettered_drafts=False)
    scene.final()
    listed = Caller(scene.alpha.user).all(f"rounds/{scene.round.id}/reports/")
    assert {each["identifier"]: each["title"] for each in listed} == {
        "H-1-Draft-A": "Draft A",
        "H-1-Draft-B": "Draft B",
        "H-1-Draft-B2": "Draft B2",
        "H-1-F1": "Final report",
    }


def test_the_letter_is_in_the_mail_and_the_files_and_the_bundles_verify(scene, tmp_path):
    change_plan(scene.circulate().staff, lettered_drafts=True)
    appoint_pilot(scene.staff, scene.alpha.organisation)
    ask_to_check(scene.staff, scene.beta.participation)
    draft = scene.draft()
    run_jobs()
    draft.refresh_from_db()
    assert "Draft A: Humidity" in mails_to(scene.alpha) and draft.pdf.name == "H-1-Draft-A.pdf"
    client = scene.alpha.client
    own = scene.url("individual-report-pdf", scene.alpha.participation.id, draft.id)
    for path in (scene.url("report-pdf", draft.id), own):
        assert "DRAFT A" in text_of(client.get(path).getvalue())[1]
    (file := tmp_path / "bundle.zip").write_bytes(
        client.get(scene.url("bundle", draft.id)).getvalue()
    )
    assert main(["verify", str(file)]) == 0
