"""A report says only what happened, and no text in it gives a laboratory away."""

import pytest
from django.core.exceptions import ValidationError
from msgspec.json import encode

from accounts.models import Organisation
from ilc.certificates import actions as certificates
from ilc.certificates.checklist import drafted_comments
from ilc.issuing.actions import issue_final_report, save_texts
from ilc.issuing.amendments import open_amendment
from ilc.issuing.assemble import assemble
from ilc.issuing.readiness import cautions
from ilc.models.calibrations import ReferenceCalibration
from ilc.models.rounds import Artefact
from ilc.reports.document import compose
from tests.api.caller import Caller
from tests.cast import run_jobs
from tests.certificates import pdf
from tests.ilc.test_history import bring_in, one_table


def printed(round):
    round.refresh_from_db()
    return encode(compose(assemble(round, "preview"))).decode()


@pytest.fixture
def certified(scene):
    scene.submit(scene.alpha)
    certificates.upload_certificate(scene.staff, scene.alpha.participation, pdf(), "c.pdf")
    return scene


def test_a_checklist_item_is_met_not_met_or_not_examined(certified):
    scene, own = certified, certified.alpha.participation
    first, second, *_rest = (f"item_{item.id}" for item in scene.round.checklist.all())

    def review(**answers):
        answers["seen"] = certificates.state_of(own)
        assert scene.evaluator.client.post(scene.url("certificate", own.id), answers).url
        return drafted_comments(scene.round)

    assert review(verdict="agreed") == ""
    assert review(**{first: "met", second: "unmet"}) == (
        "Certificates examined: 1. The one laboratory examined does state the coverage factor and "
        "the coverage probability. The one laboratory examined does not record the temperature "
        "during the calibration."
    )
    assert "temperature" not in review(**{first: "met", second: ""})


def test_the_api_keeps_its_list_of_ticks_and_an_empty_one_fails_nothing(certified):
    scene, (first, second, *rest) = certified, (str(i.id) for i in certified.round.checklist.all())
    path = f"/rounds/{scene.round.id}/participations/{scene.alpha.participation.id}/certificate/"

    def unmet_after(**body):
        return set(Caller(scene.evaluator.user).post(f"{path}review/", body)["unmet"])

    assert unmet_after(ticks=[]) == set()
    assert unmet_after(ticks=[first]) == {second, *rest}
    assert unmet_after(ticks=[first], unmet=[second]) == {second}


def test_an_imported_round_claims_no_draw_and_no_schedule(scene):
    text = printed(bring_in(scene, **one_table()))
    assert "imported from the record of a past round" in text
    for untrue in ("at random", "Planned", "Certificate due", "Unnamed", "Reporting form"):
        assert untrue not in text
    assert "drawn at random" in printed(scene.circulate().round)


def test_a_correction_of_a_calibration_cannot_name_a_laboratory(scene):
    scene.circulate().draft()
    with pytest.raises(ValidationError, match="must not name Alpha Laboratory"):
        scene.calibrate("closing", shift="0.01", reason="Alpha Laboratory dropped it.")


def test_a_reason_that_was_stored_with_a_name_is_withheld(scene):
    scene.circulate().draft()
    entered = scene.calibrate("closing", shift="0.01", reason="It was dropped.")
    assert "It was dropped." in printed(scene.round)
    reason = f"Alpha Laboratory ({scene.alpha.participation.code}) dropped it."
    ReferenceCalibration.objects.filter(id=entered.id).update(reason=reason)
    assert "dropped it" not in (text := printed(scene.round)) and "is on record" in text


def test_any_text_with_a_name_is_pointed_out_and_with_its_code_stops_the_report(scene):
    scene.circulate()
    code, artefact = scene.beta.participation.code, Artefact.objects.filter(id=scene.artefact.id)
    with pytest.raises(ValidationError, match="“Summary” has the name of Beta Laboratory together"):
        save_texts(scene.staff, summary=f"Beta Laboratory is {code}.")
    artefact.update(description="Lent by Beta Laboratory.")
    found = cautions(scene.round, assemble(scene.round, "draft"), False)
    assert any(each.startswith("The plan holds") and "Beta Laboratory" in each for each in found)
    artefact.update(description=f"Lent by Beta Laboratory ({code}).")
    with pytest.raises(ValidationError, match="together with its code"):
        scene.draft()


def test_the_organisers_sign_in_address_is_in_no_report(scene):
    snapshot = scene.circulate().draft().read()
    assert scene.organiser.user.email.encode() not in encode(snapshot)
    assert any("how to reach" in each for each in cautions(scene.round, snapshot, False))


def test_a_corrected_address_can_be_amended_into_a_certificate(scene):
    scene.circulate().draft()
    scene.final()
    run_jobs()
    open_amendment(scene.staff, "An address was wrong.")
    with pytest.raises(ValidationError, match="Nothing has changed"):
        issue_final_report(scene.staff)
    Organisation.objects.filter(id=scene.alpha.organisation.id).update(address="2 Right Road")
    amended = issue_final_report(scene.staff)
    [change] = amended.snapshot().changes
    assert not change.code and "Alpha" not in change.subject
    url = scene.url("participation-certificate", scene.alpha.participation.id, amended.id)
    assert "2 Right Road" in scene.alpha.client.get(url).text
