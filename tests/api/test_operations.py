"""What the whole round does not reach."""

from datetime import date

import pytest

from ilc.evaluation.jobs import evaluate_round
from jobs.models import Job
from tests.api.caller import Caller
from tests.cast import Person, Scene, run_jobs


def test_a_registered_laboratory_is_its_managers_own(scene, api):
    caller = api(scene.adviser)
    made = caller.post("/organisations/", {"name": "New Laboratory", "country": "NO"})
    assert caller.all("/organisations/") == [made] == [caller.get(f"/organisations/{made['id']}/")]
    assert caller.get("/me/")["memberships"] == [
        {"organisation": made["id"], "name": "New Laboratory", "is_manager": True}
    ]
    self_made = {"name": "P", "country": "Norway", "is_provider": True}
    assert set(caller.refused("POST", "/organisations/", self_made)) == {"country", "is_provider"}


def test_a_copy_takes_the_plan_and_points_but_no_dates_or_people(scene, api):
    organiser = api(scene.organiser)
    organiser.patch("", {"conditions": "23 °C", "comment_days": 9, "apply_by": "2099-01-01"})
    assert list(organiser.refused("POST", "copy/", {"title": "A", "identifier": "h-1"})) == [
        "identifier"
    ]
    copy = organiser.post("copy/", {"title": "Again", "identifier": "H-2"})
    assert (copy["conditions"], copy["comment_days"]) == ("23 °C", 9)
    assert (copy["stage"], copy["apply_by"], copy["reference_laboratory"]) == (
        "planned",
        None,
        None,
    )
    [artefact] = organiser.all(f"/rounds/{copy['id']}/artefacts/")
    assert [point["nominal"] for point in artefact["points"]] == list(scene.points)
    team = organiser.post(f"/rounds/{copy['id']}/team/own-reference/")
    assert (team["reference_laboratory"]["name"], team["appointments"]) == ("First Provider", [])


def test_the_round_moves_only_as_its_stage_allows(scene, api):
    organiser = api(scene.organiser)
    assert list(organiser.refused("PATCH", "", {"method": "linear"})) == ["method"]
    assert "“Published”" in organiser.post("end/", expect=400)["detail"]
    organiser.post("start/")
    assert api(scene.evaluator).post("end/")["stage"] == "in_evaluation"
    assert organiser.post("cancel/", {"reason": "It broke."})["cancellation_reason"] == "It broke."


def test_points_are_sent_back_as_they_were_read_and_keep_their_ids(scene, api):
    organiser, address = api(scene.organiser), f"artefacts/{scene.artefact.id}/"
    points = organiser.get(address)["points"]
    assert organiser.patch(address, {"make": "Testo"})["points"] == points
    assert organiser.patch(address, {"points": points[:1:-1]})["points"] == points[:1:-1]
    point = {"quantity": "Mass", "nominal": "1", "unit": "kg", "error_unit": "mg"}
    weight = organiser.post("artefacts/", {"name": "Weight", "points": [point]})
    organiser.delete(f"artefacts/{weight['id']}/")
    assert [each["make"] for each in organiser.all("artefacts/")] == ["Testo"]


def test_an_invitation_shows_its_link_only_without_a_mail_server(scene, api, settings):
    organiser = api(scene.organiser)
    made = organiser.post("invitations/", {"email": "new@example.org", "role": "adviser"})
    assert [each["link"] for each in organiser.all("invitations/")] == [None] * 3 + [made["link"]]
    settings.HAS_MAIL_SERVER = True
    assert organiser.all("invitations/")[-1] == made | {"link": None}
    assert not organiser.post(f"invitations/{made['id']}/revoke/")["is_open"]
    token = made["link"].split("/")[-2]
    refusal = api(Person("new")).post(f"/invitations/{token}/accept/", expect=400)
    assert "withdrawn" in refusal["detail"]


def test_nobody_is_invited_as_organiser(scene, api):
    body = {"email": "new@example.org", "role": "organiser"}
    assert list(api(scene.organiser).refused("POST", "invitations/", body)) == ["role"]


def test_an_ended_appointment_ends_access(scene, api):
    organiser = api(scene.organiser)
    adviser = next(a for a in organiser.get("team/")["appointments"] if a["role"] == "adviser")
    organiser.delete(f"team/{adviser['id']}/")
    api(scene.adviser).get("", expect=404)


def test_an_applicant_names_its_own_laboratory_and_follows_its_application(scene, api):
    applicant, address = api(Person("delta", "Delta")), f"/catalogue/{scene.round.id}/apply/"
    foreign = {"laboratory": str(scene.alpha.organisation.id)}
    assert list(applicant.refused("POST", address, foreign)) == ["laboratory"]
    second = applicant.post("/organisations/", {"name": "Epsilon", "country": "DK"})
    assert "several" in applicant.refused("POST", address, {})["laboratory"][0]
    applied = applicant.post(address, {"laboratory": second["id"], "message": "May we?"})
    api(scene.organiser).post(f"participations/{applied['id']}/decline/", {"reason": "Full."})
    assert applicant.all("/me/participations/") == [
        applied | {"status": "declined", "reason": "Full."}
    ]


def test_a_laboratory_withdraws_is_reinstated_and_excluded(scene, api):
    address = f"participations/{scene.alpha.participation.id}/"
    for person, verb, status in [
        (scene.alpha, "withdraw", "withdrawn"),
        (scene.evaluator, "reinstate", "accepted"),
        (scene.evaluator, "exclude", "excluded"),
    ]:
        assert list(api(person).refused("POST", f"{address}{verb}/", {})) == ["reason"]
        api(person).post(f"{address}{verb}/", {"reason": "Because."})
        assert api(scene.alpha).get(address)["status"] == status


def test_a_corrected_calibration_needs_a_reason_and_both_are_kept(scene, api):
    first, reference = scene.calibrate("opening"), api(scene.reference)
    read = reference.get(f"calibrations/{first.id}/")
    body = {name: read[name] for name in ("artefact", "kind", "date", "certificate", "results")}
    assert list(reference.refused("POST", "calibrations/", body)) == ["reason"]
    other_kind = body | {"kind": "closing", "replaces": read["id"]}
    assert list(reference.refused("POST", "calibrations/", other_kind)) == ["replaces"]
    reference.post("calibrations/", body | {"reason": "Typed again.", "replaces": read["id"]})
    assert [each["superseded"] for each in reference.all("calibrations/")] == [True, False]


def test_corrections_that_are_read_and_sent_back_keep_their_sign(scene, api):
    scene.submit(scene.alpha, {"10": ("-0.20", "1.40"), "50": ("0", "2")}, reported_as="correction")
    scene.submit(scene.beta)
    evaluator, alpha = api(scene.evaluator), scene.alpha.participation.id
    [first] = evaluator.all(f"submissions/?participation={alpha}")
    entry = first["entry"]
    assert [(r["value"], r["error"]) for r in entry["results"]] == [("0.20", "-0.20"), ("0", "0")]
    rows = [{key: row[key] for key in row if key != "error"} for row in entry["results"]]
    body, address = entry | {"results": rows}, f"participations/{alpha}/submit/"
    assert list(evaluator.refused("POST", address, body)) == ["reason"]
    second = evaluator.post(address, body | {"reason": "Checked."})
    assert (second["entry"], second["source"], second["on_behalf"]) == (entry, "api", True)
    assert [each["version"] for each in evaluator.all("submissions/")] == [1, 1, 2]
    assert [each["version"] for each in evaluator.all("submissions/?versions=latest")] == [1, 2]
    api(scene.beta).get(f"submissions/?participation={alpha}", expect=404)
    evaluator.get(f"submissions/{second['id']}/original/", expect=404)


def test_an_evaluation_that_lags_says_so_and_a_failed_one_is_retried(scene, api):
    evaluator = api(scene.evaluator)
    assert evaluator.get("evaluation/")["outcome"] is None
    run_jobs()
    evaluator.get(f"evaluation/plots/{scene.points['10']}.svg", expect=404)
    scene.submit(scene.alpha)
    Job.objects.filter(id=evaluate_round.latest(scene.round.id).id).update(
        status="failed", error="Out of memory."
    )
    lagging = evaluator.get("evaluation/")
    assert (lagging["is_current"], lagging["job"]["error"]) == (False, "Out of memory.")
    assert lagging["outcome"]["counts"]["laboratories"] == 0
    assert evaluator.post("evaluation/retry/")["job"]["status"] == "queued"
    run_jobs()
    assert evaluator.get("evaluation/")["is_current"]


def test_neither_a_later_text_is_overwritten_nor_an_unseen_report_issued(scene, api):
    scene.circulate()
    evaluator = api(scene.evaluator)
    edition = evaluator.get("reports/texts/")["edition"]
    seen = evaluator.get("reports/readiness/")["fingerprint"]
    api(scene.organiser).patch("reports/texts/", {"summary": "Theirs."})
    evaluator.patch("reports/texts/", {"summary": "Mine.", "edition": edition}, expect=400)
    assert evaluator.get("reports/texts/")["summary"] == "Theirs."
    evaluator.post("reports/issue-draft/", {"fingerprint": seen}, expect=400)
    assert evaluator.all("reports/") == []


def test_a_comment_cannot_be_made_in_another_laboratorys_name(scene, api):
    scene.circulate().draft()
    body = {"text": "Hello.", "participation": str(scene.beta.participation.id)}
    assert list(api(scene.alpha).refused("POST", "comments/", body)) == ["participation"]


@pytest.mark.django_db
def test_where_the_reference_follows_the_date_other_codes_show_only_deviation_and_score():
    scene = Scene(method="linear")
    scene.calibrate("opening", date(2024, 8, 1))
    scene.calibrate("closing", date(2024, 8, 8))
    # A seventh of the way from 0.40 to 0.71 the reference is 0.4443, and En −0.2443/1.456.
    for person in (scene.alpha, scene.beta):
        scene.submit(person, {"10": ("0.20", "1.40")}, day=date(2024, 8, 2))
    report = Caller(scene.alpha.user).get(f"/rounds/{scene.round.id}/reports/{scene.draft().id}/")
    other, own = sorted(report["outcome"]["scores"], key=lambda score: score["is_own"])
    assert own["code"] == scene.alpha.participation.code
    assert (own["error"], own["reference"], own["deviation"]) == ("0.20", "0.444", "-0.244")
    assert {key: value for key, value in other.items() if value} == {
        "code": scene.beta.participation.code,
        "point": scene.points["10"],
        "deviation": "-0.24",
        "En": "-0.17",
        "score": "-0.17",
        "part": "independent",
        "verdict": "satisfactory",
    }


def test_only_a_provider_with_an_accreditation_body_has_an_accreditation_number(scene, api):
    caller, path = api(scene.organiser), f"/organisations/{scene.organiser.organisation.id}/"
    number = {"accreditation_number": "P-7"}
    assert "accreditation body" in str(caller.send("PATCH", path, number, expect=400))
    assert caller.get(path)["accreditation_number"] == ""
    caller.patch(path, number | {"accreditation_body": "Body"})
    assert caller.patch(path, {"phone": "1"})["accreditation_number"] == "P-7"
    assert caller.patch(path, {"accreditation_number": ""})["accreditation_number"] == ""
    laboratory, own = api(scene.alpha), f"/organisations/{scene.alpha.organisation.id}/"
    laboratory.send("PATCH", own, number | {"accreditation_body": "Body"}, expect=403)
    assert laboratory.get(own)["accreditation_number"] == ""
