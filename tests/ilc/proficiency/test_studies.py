from decimal import Decimal

import pytest
from django.core.exceptions import ValidationError
from django.db import connection
from django.test.utils import CaptureQueriesContext

from documents.blocks import Bullets, Paragraph, Table
from ilc.core.inputs import StudiedItem, Study
from ilc.evaluation.method_choice.actions import change_rule
from ilc.models.proficiency import ItemStudy
from ilc.planning.items import save_item
from ilc.references.given.entries import Change
from ilc.studies.actions import save_studies
from ilc.studies.section import section
from ilc.studies.standing import outcomes_of
from tests.api.caller import Caller
from tests.cast import run_jobs
from tests.ilc.proficiency.entering import fields_of, file_of, text_of
from tests.proficiency import ProficiencyScene
from tests.reference_data import reference_data
from tests.shown import shown as shown_in

# Simulated. The means are 8.0, 8.4 and 8.8 and s_w² = 0.0002, so s_s² = 0.16 − 0.0001.
UNEVEN = ["7.99 8.01", "8.39 8.41", "8.79 8.81"]


@pytest.fixture
def scene(db):
    return ProficiencyScene(rule={"sigma_rule": "fixed", "sigma": Decimal("0.3")})


def study(items, kind="homogeneity", note=""):
    rows = [[Decimal(x) for x in item.split()] for item in items]
    studied = [StudiedItem(name=str(n), values=values) for n, values in enumerate(rows, 1)]
    return Study(kind=kind, items=studied, note=note)


def save(scene, items, kind="homogeneity", note="", replaces=None, reason=""):
    change = Change(str(scene.a.id), kind, items and study(items, kind, note), replaces)
    saved = save_studies(scene.staff, [change], reason)
    return saved[0].id if saved else None


def upload(scene, file, **more):
    client, url = scene.organiser.client, scene.url("upload-studies")
    preview = client.post(url, {"file": file, **more})
    assert "not saved yet" in text_of(preview)
    return client.post(url, fields_of(preview), follow=True)


def page(scene):
    return text_of(scene.organiser.client.get(scene.url("studies")))


def reported(scene):
    blocks = section(shown_in(scene.evaluated())[1]).blocks
    words = [str(b.text) for b in blocks if isinstance(b, Paragraph)]
    words += [str(item) for b in blocks if isinstance(b, Bullets) for item in b.items]
    tables = {b.sheet: b for b in blocks if isinstance(b, Table)}
    return " ".join(" ".join(words).split()), tables


def test_iso_13528_e2_arsenic_comes_out_on_the_page_of_a_planned_round(db):
    file = file_of(reference_data("comparisons/iso13528_e2_arsenic.csv"))
    rule = {"name": "Arsenic", "unit": "mg/kg", "sigma_rule": "relative", "sigma": Decimal(15)}
    scene = ProficiencyScene(rule=rule, publish=False)
    text = text_of(upload(scene, file, measurand=scene.a.id))
    assert "10 × 2 0.18715 0.00398 0.00556 0.00060 0.00842" in text
    assert "0.18715 0.19375 0.00660 0.00842" in text
    assert "preliminary: homogeneous enough" in text and "preliminary: stable enough" in text


def test_a_failure_says_what_to_do_and_the_report_what_was_done(scene):
    scene.circulate()
    first = save(scene, UNEVEN, note="Kept at $4$ °C, 100 % dark.")
    text = page(scene)
    assert "not homogeneous enough" in text and "Only 3 items" in text
    assert "widen σ pt to 0.4999 %" in text  # √(0.09 + 0.1599)
    assert "σ_pt was not widened" in reported(scene)[0]
    change_rule(scene.staff, scene.a, "The items differ.", widened=True)
    assert "σ pt is 0.3000 %, and has been widened to 0.4999 %" in page(scene)
    words, tables = reported(scene)
    assert "widened by s_s, from 0.3000 % to 0.4999 %" in words
    assert "Kept at $4$ °C, 100 % dark." in words
    assert "Sample B, Moisture: No study of homogeneity or stability is recorded." in words
    assert [c.text for c in tables["Homogeneity data"].rows[1].cells[2:]] == [
        "8.01",
        "8.41",
        "8.81",
    ]
    with pytest.raises(ValidationError, match="σₚₜ is widened by this study"):
        save(scene, None, replaces=first, reason="Wrong lot.")


def test_a_study_far_from_the_assigned_value_gets_a_caution(scene):
    scene.circulate()
    first = save(scene, UNEVEN)
    assert "same unit" not in reported(scene)[0]
    save(scene, ["0.084 0.085", "0.085 0.086"], replaces=first, reason="As a fraction.")
    run_jobs()
    assert "same unit" in reported(scene)[0] and "same unit" in page(scene)


def test_results_pasted_over_the_items_names_are_refused(scene):
    save(scene, UNEVEN)
    client, url = scene.organiser.client, scene.url("study-stability", scene.a.id)
    shifted = fields_of(client.get(url)) | {"item_0": "8,41", "value_0_0": "8,43"}
    assert "names look like results" in text_of(client.post(url, shifted))


def test_a_report_without_studies_says_so(scene):
    words, tables = reported(scene)
    assert words.startswith("No study of the items’ homogeneity or stability") and not tables


@pytest.mark.parametrize(("rule", "sigma"), [("robust", None), ("relative", Decimal(2))])
def test_once_results_are_in_the_page_judges_as_the_report_will(db, rule, sigma):
    scene = ProficiencyScene(rule={"sigma_rule": rule, "sigma": sigma})
    first = save(scene, ["1 2", "3 4"])
    assert ("Preliminary" if sigma else "no verdict until they are in") in page(scene)
    scene.circulate()
    run_jobs()
    save(scene, UNEVEN, replaces=first, reason="Wrong lot.")
    [outcome] = outcomes_of(scene.round)
    assert outcome.sigma_pt and not outcome.is_preliminary
    assert outcome.homogeneity == scene.evaluated().measurands[0].homogeneity


def test_a_stability_study_needs_the_homogeneity_study_and_holds_it_in_place(scene):
    with pytest.raises(ValidationError, match="compared with the homogeneity study"):
        save(scene, ["8.4"], "stability")
    first, later = save(scene, UNEVEN), save(scene, ["8.6"], "stability")
    assert "The mean has changed by 0.2000 %" in page(scene) and "not stable enough" in page(scene)
    client, why = scene.evaluator.client, {"reason": "Wrong lot."}
    assert "and needs one" in text_of(client.post(scene.url("withdraw-study", first), why))
    for each in (later, first):
        client.post(scene.url("withdraw-study", each), why)
    assert not ItemStudy.objects.filter(superseded=False)
    assert scene.round.events.first().changes[0]["after"] == "withdrawn"


@pytest.mark.parametrize(
    ("items", "refusal"),
    [
        (["1 2"], "at least two items"),
        (["1", "2"], "at least two test portions"),
        (["1 2", "1 2", "1"], "item “3” has 1 where others have 2"),
        (["1 2", "1 Infinity"], "not a number"),
        (["1 2"] * 101, "at most 100 items"),
        (["1 " * 11] * 2, "from 1 to 10"),
    ],
)
def test_what_cannot_be_evaluated_is_not_stored(scene, items, refusal):
    with pytest.raises(ValidationError, match=refusal):
        save(scene, items)
    assert not ItemStudy.objects.exists()


@pytest.mark.parametrize("items", [["5 5", "5 5"], ["1e-30 2e-30", "9e29 -9e29"]])
def test_extreme_studies_are_shown_and_reported(scene, items):
    scene.circulate()
    save(scene, items)
    assert "homogeneous enough" in page(scene)
    assert "homogeneous enough" in reported(scene)[1]["Homogeneity"].rows[0].cells[-1].text


def test_a_typed_study_gains_a_portion_and_does_not_replace_anothers_unseen(scene):
    client, url = scene.evaluator.client, scene.url("study-homogeneity", scene.a.id)
    typed = {f"value_{row}_{n}": f"8,{row}{n}" for row in range(2) for n in range(2)}
    wider = fields_of(client.post(url, fields_of(client.get(url)) | typed | {"widen": "1"}))
    assert (wider["value_1_1"], wider["value_1_2"]) == ("8,11", "")
    save(scene, UNEVEN)
    clash = client.post(url, wider | {"value_0_2": "8.0", "value_1_2": "8.1"})
    assert "has meanwhile been entered by The organiser" in text_of(clash)
    assert "Say why" in text_of(client.post(url, fields_of(clash)))
    client.post(url, fields_of(clash) | {"reason": "Measured again."})
    assert ItemStudy.objects.get(superseded=False).study() == study(["8 8.01 8", "8.1 8.11 8.1"])


def test_an_upload_does_not_replace_what_was_saved_after_its_preview(scene):
    client, url = scene.organiser.client, scene.url("upload-studies")
    pasted = {"pasted": "Item\tPortion 1\tPortion 2\n1\t1\t2\n2\t3\t4", "kind": "homogeneity"}
    preview = client.post(url, pasted | {"measurand": scene.a.id})
    save(scene, UNEVEN)
    clash = client.post(url, fields_of(preview))
    assert "has meanwhile been entered" in text_of(clash)
    client.post(url, fields_of(clash) | {"reason": "Measured again."})
    assert ItemStudy.objects.get(superseded=False).study() == study(["1 2", "3 4"])


def test_the_export_reads_back_with_its_digits_and_notes(scene):
    first = save(scene, ["8.10 -2.0e-7", "1000000000.0000000010 1.200"], note="=Cold.\nDark.")
    later = save(scene, ["8.6", "8.5 8.40 8.3"], "stability")
    stored = list(ItemStudy.objects.order_by("kind").values_list("items", "note"))
    export = scene.evaluator.client.get(scene.url("studies-workbook")).getvalue()
    save(scene, None, "stability", replaces=later, reason="To read it back.")
    save(scene, None, replaces=first, reason="To read it back.")
    upload(scene, file_of(export, "studies.xlsx"))
    in_force = ItemStudy.objects.filter(superseded=False).order_by("kind")
    assert list(in_force.values_list("items", "note")) == stored


def test_many_measurands_need_no_more_queries_and_keep_the_report_short(scene):
    def queries():
        with CaptureQueriesContext(connection) as made:
            page(scene)
        return len(made)

    save(scene, UNEVEN)
    item = save_item(scene.staff, None, [{"name": f"M{n}"} for n in range(40)], name="Sample C")
    page(scene)
    few = queries()
    ids = [str(each.id) for each in item.measurands.all()]
    save_studies(scene.staff, [Change(id, "homogeneity", study(UNEVEN)) for id in ids])
    assert queries() == few
    words, tables = reported(scene)
    assert words.count("Only 3 items") == 1 and "workbook" in words
    assert len(tables["Homogeneity data"].rows) == 82
    assert not tables["Homogeneity data"].in_print


def test_the_api_enters_judges_and_withdraws(scene):
    api = Caller(scene.evaluator.user, f"rounds/{scene.round.id}/")
    items = [{"name": str(n), "values": item.split()} for n, item in enumerate(UNEVEN)]
    body = {"kind": "homogeneity", "studies": [{"measurand": str(scene.a.id), "items": items}]}
    [saved] = api.post("studies/", body)["studies"]
    assert saved["items"] == items and api.all("studies/") == [saved]
    assert api.post("studies/", body) == {"studies": []}
    [outcome] = api.all("studies/outcomes/")
    assert outcome["homogeneity"]["s_s"] == pytest.approx(0.1599**0.5)
    assert (outcome["homogeneity"]["passes"], outcome["stability"]) == (False, None)
    api.post(f"studies/{saved['id']}/withdraw/", {"reason": "Wrong lot."})
    assert api.all("studies/") == []
