import pytest
from pytest import approx

from tests.api.caller import Caller
from tests.budgets.moisture.test_batch import DATA
from tests.budgets.moisture.test_pages import pairs, save
from tests.cast import Person

ROW = {"sample": "A", "m_capsule": "43.8445", "m_wet": "46.47410", "m_dry": [46.2486]}


@pytest.fixture
def api(lab):
    return Caller(lab.user, "moisture/")


def test_a_batch_is_calculated_changed_copied_and_deleted(api):
    batch = api.post(
        "batches/", {"title": "T", "rows": [ROW, ROW | {"sample": "B", "m_dry": [50]}]}
    )
    [sample], address = batch["samples"], f"batches/{batch['id']}/"
    assert (sample["u"], batch["faults"][0]["row"]) == (approx(0.00194, abs=5e-6), 2)
    assert batch["rows"][0]["m_wet"] == "46.47410" and batch["in_history"]
    derived = api.post(f"{address}samples/{sample['id']}/dry-basis/", {"content": 120, "u": 4})
    assert derived["value"] == approx(120 / 0.91425, rel=1e-5)
    leaching = api.post(f"{address}samples/{sample['id']}/leaching/")
    assert leaching["portion"]["value"] == approx(0.1 / 0.91425, rel=1e-5)
    assert api.patch(address, {"rows": [ROW]})["faults"] == []
    api.patch(address, {"title": "Late", "edition": 0}, expect=400)
    api.post(f"{address}copy/")
    api.delete(address)
    assert [each["title"] for each in api.all("batches/")] == ["Copy of T"]


def test_an_upload_is_calculated_and_counts_in_the_history(api):
    with (DATA / "sludges.csv").open("rb") as file:
        batch = api.upload("batches/upload/", title="T", file=file)
    assert [s["moisture"] for s in batch["samples"]] == approx([0.08575, 0.62774], abs=5e-6)
    assert batch["in_history"]


def test_a_profile_takes_its_precision_from_the_duplicates(api, lab):
    batch = save(lab, pairs(11))
    profile = api.post("profiles/", {"title": "Ours", "method": api.get("published-profile/")})
    address = f"profiles/{profile['id']}/precision/"
    pair = api.get(address)["ranges"][1]["pairs"][0]["id"]
    api.send("PUT", f"duplicates/{lab.organisation.id}/{pair}/left-out/", {"reason": "Spilt"})
    history = api.get(address)["ranges"][1]
    assert (history["count"], history["precision"]) == (10, "0.00887")
    api.post(address, {"range": 1, "precision": "0.00887"}, expect=400)
    api.post(address, {"range": 2, "precision": "0.00887"})
    again = api.post(f"batches/{batch.id}/recalculate/", {"profile": profile["id"]})
    assert again["samples"][0]["u_precision_only"] == 0.00887


def test_another_organisation_and_its_profile_cannot_be_named(api):
    other = Person("other", "Other Laboratory")
    body = {"title": "Theirs", "method": api.get("published-profile/")}
    theirs = Caller(other.user, "moisture/").post("profiles/", body)
    for key, value in [("profile", theirs["id"]), ("organisation", theirs["organisation"])]:
        body = {"title": "T", "rows": [ROW], key: value}
        assert list(api.refused("POST", "batches/", body)) == [key]
