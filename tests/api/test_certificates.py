from django.core.files.uploadedfile import SimpleUploadedFile

from tests.certificates import dcc
from tests.ilc.test_history import DETAILS, two_tables


def test_a_script_sends_a_certificate_and_it_is_queried_answered_and_agreed(scene, api):
    scene.submit(scene.alpha)
    laboratory, evaluator = api(scene.alpha), api(scene.evaluator)
    path = f"participations/{scene.alpha.participation.id}/certificate/"
    assert "file" in laboratory.upload(path, 400, file=SimpleUploadedFile("c.pdf", b"no"))["fields"]
    sent = laboratory.upload(path, file=SimpleUploadedFile("c.xml", dcc(errors="0.20 -0.90")))
    assert [each["agreement"] for each in sent["comparison"]] == ["same", "differs"]
    assert evaluator.get(f"certificates/{sent['events'][0]['id']}/").startswith(b"<digital")
    [item] = evaluator.send("PUT", "checklist/", {"items": [{"text": "sign it"}]})["items"]
    query = {
        "verdict": "queried",
        "text": "Which sign?",
        "ticks": [item["id"]],
        "seen": sent["state"],
    }
    assert evaluator.post(path + "review/", query)["ticks"] == [item["id"]]
    answered = laboratory.post(path + "answer/", {"text": "Plus."})
    assert (answered["status"], answered["ticks"]) == ("to_check", [])
    verdict = {"verdict": "agreed", "text": "The answer explains the difference."}
    assert evaluator.post(path + "review/", verdict)["status"] == "agrees"
    assert "examined does sign it." in evaluator.get("checklist/")["drafted"]


def test_a_script_imports_a_past_round(scene, api):
    organiser = api(scene.organiser)
    round = organiser.upload("/rounds/import/", **DETAILS, **two_tables())
    assert round["stage"] == "in_evaluation"
    assert organiser.get(f"/rounds/{round['id']}/submissions/")["count"] == 12
