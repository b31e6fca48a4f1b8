from decimal import Decimal

import pytest
from django.core import mail
from django.core.exceptions import ValidationError

from ilc.core.given import Given
from ilc.core.inputs import StudiedItem, Study
from ilc.enrolment.actions import exclude_laboratory
from ilc.evaluation.method_choice.actions import change_rule, leave_out, take_back
from ilc.evidence.bundle import read_bundle
from ilc.evidence.verify import verify
from ilc.issuing.actions import save_texts
from ilc.issuing.amendments import drop_amendment, open_amendment
from ilc.issuing.assemble import assemble
from ilc.issuing.readiness import cautions, obstacles
from ilc.references.given.actions import give_values
from ilc.references.given.entries import Change
from ilc.reports.changes import Reasons, changes_in_results
from ilc.studies.actions import save_studies
from tests import snapshots
from tests.api.caller import Caller
from tests.cast import run_jobs
from tests.ilc.proficiency.entering import fields_of, text_of
from tests.proficiency import RESULTS, ProficiencyScene
from tests.proficiency_snapshots import simulated

pytestmark = pytest.mark.django_db

FIXED = {"sigma_rule": "fixed", "sigma": Decimal("0.2")}


def main_of(response):
    return response.content.decode().split("<main")[1]


def now(scene, status="draft"):
    scene.round.refresh_from_db()
    return assemble(scene.round, status)


def certify(scene, measurand, value, reason="", source=""):
    given = value and Given(
        kind="certified", value=Decimal(value), U=Decimal("0.04"), certificate=source
    )
    old = measurand.given.filter(superseded=False).first()
    give_values(
        scene.staff, [Change(str(measurand.id), "certified", given, old and old.id)], reason
    )


def study(scene, step, reason="", note=""):
    values = (Decimal(8) + n * Decimal(step) for n in range(10))
    items = [StudiedItem(name=str(x), values=[x, x + Decimal("0.01")]) for x in values]
    old, content = (
        scene.a.studies.filter(superseded=False).first(),
        Study(kind="homogeneity", items=items, note=note),
    )
    save_studies(
        scene.staff, [Change(str(scene.a.id), "homogeneity", content, old and old.id)], reason
    )


def test_a_report_needs_a_score_and_a_final_one_every_given_value():
    scene = ProficiencyScene(laboratories=3, rule=FIXED, method="certified")
    assert "no laboratory has reported" in obstacles(scene.round, now(scene), False)[0]
    scene.circulate()
    with pytest.raises(ValidationError, match="the certified value has not been entered"):
        scene.draft()
    certify(scene, scene.a, "8.50")
    assert "No result has a score for: Sample B, Moisture." in cautions(
        scene.round, now(scene), False
    )
    scene.draft()
    with pytest.raises(ValidationError, match="still missing for: Sample B, Moisture"):
        scene.final()
    certify(scene, scene.b, "12.20", "It came late.")
    assert scene.final().snapshot().changes[0].reason == "It came late."


def test_the_issuer_is_warned_of_weak_figures_and_of_names_but_not_of_certificates():
    scene = ProficiencyScene(rule=FIXED, score="z").circulate()
    change_rule(scene.staff, scene.b, "As Gamma asked.", method="mean")
    leave_out(scene.staff, scene.a, scene.alpha.participation, "Alpha dropped it.")
    study(scene, "0.1", note="Measured by Beta Laboratory.")
    certify(scene, scene.a, "8.5", source="Delta 12")
    for person in scene.laboratories[:3]:
        scene.report(person, "8.5 8.6", "12.1 12.2", method="Epsilon’s own")
    said = text_of(scene.evaluator.client.get(scene.url("issue-draft")))
    for part in [
        "fail the criterion for homogeneity for: Sample A, Moisture.",
        "z′ is advised, since the assigned value’s uncertainty is above 0.3 σₚₜ, for: Sample",
        "fewer than 8 results",
        *(
            f"part of one: {name}."
            for name in ["Gamma", "Alpha", "Beta Laboratory", "Delta", "Epsilon"]
        ),
    ]:
        assert part in said
    assert "ertificate" not in said


def test_the_text_has_no_part_on_certificates():
    scene = ProficiencyScene(laboratories=2)
    page = scene.evaluator.client.get(scene.url("report-text"))
    assert "certificates" not in fields_of(page) and "alibration" not in main_of(page)
    scene.evaluator.client.post(scene.url("report-text"), fields_of(page) | {"summary": "Good."})
    assert now(scene).texts.summary == "Good."
    with pytest.raises(ValidationError, match="no such section"):
        save_texts(scene.staff, certificates="All fine.")


def test_a_draft_reaches_its_readers_as_page_files_bundles_and_scores():
    scene = ProficiencyScene(rule=FIXED, method="median", score="z").circulate()
    far = scene.laboratories[-1]
    leave_out(scene.staff, scene.b, far.participation, "Not dried.")
    report, code = scene.draft(), far.participation.code
    run_jobs()
    report.refresh_from_db()
    assert f"Results of code {code}" in text_of(far.client.get(report.get_absolute_url()))
    assert scene.evaluator.client.get(scene.url("report-docx", report.id)).status_code == 200
    caller = Caller(far.user, f"rounds/{scene.round.id}/reports/{report.id}/")
    bundle = read_bundle(caller.get("evidence.zip"))
    assert not verify(bundle).faults
    assert not any(b"Infrared" in part or b"Karl" in part for part in bundle.parts.values())

    outcome = caller.get("")["outcome"]
    # The median of 8.54, 8.60, 8.47, 8.68, 8.52, 8.65 and 9.86 is 8.60.
    assert Decimal(outcome["measurands"][0]["value"]) == Decimal("8.6")
    a, b = (each for each in outcome["results"] if each["is_own"])
    assert (a["code"], a["value"], a["z"], a["verdict"]) == (
        code,
        "9.860",
        "6.30",
        "unsatisfactory",
    )
    assert (b["part"], b["left_out"]) == ("left-out", "Not dried.")
    counts = outcome["counts"]
    assert (counts["results"], counts["satisfactory"], counts["unsatisfactory"]) == (14, 12, 2)

    pairs = {
        each.pop("code"): each for each in caller.all(f"measurands/{scene.a.id}/pairs/?code={code}")
    }
    assert len(pairs) == 6  # 9.86 − 8.54, and 0.20 √2
    assert pairs[scene.alpha.participation.code] == {
        "difference": "1.320",
        "U": "0.283",
        "ratio": "4.67",
    }
    for query in ["", "?code=nobody"]:
        assert list(caller.refused("GET", f"measurands/{scene.a.id}/pairs/{query}", None)) == [
            "code"
        ]
    caller.get(f"measurands/{report.id}/pairs/?code={code}", expect=404)
    Caller(None, caller.base).get(f"measurands/{scene.a.id}/pairs/?code={code}", expect=401)


def test_every_kind_of_correction_is_listed_with_its_reason_and_holds_an_amendment_open():
    scene = ProficiencyScene(rule=FIXED, method="mean", score="z").circulate()
    certify(scene, scene.a, "8.50")
    study(scene, "0.001")
    scene.draft()
    scene.final()
    open_amendment(scene.staff, "Slips were found.")
    alpha, far = scene.alpha, scene.laboratories[-1].participation

    def report(a, reason, method="Oven"):
        scene.report(alpha, a, RESULTS[0][1], "0.20", method, by=scene.organiser, reason=reason)

    why = "A slip."
    corrections = [
        (lambda: report("8.53 8.55", why), lambda: report("8.52 8.56", "Undone."), "8.53, 8.55"),
        (
            lambda: leave_out(scene.staff, scene.a, far, why),
            lambda: take_back(scene.staff, scene.a, far),
            "left out",
        ),
        (
            lambda: change_rule(scene.staff, scene.a, why, method="median"),
            lambda: change_rule(scene.staff, scene.a, method="mean"),
            "Median; σₚₜ: fixed at 0.2",
        ),
        (
            lambda: certify(scene, scene.a, None, why),
            lambda: certify(scene, scene.a, "8.50", "Undone."),
            "none",
        ),
        (lambda: study(scene, "0.002", why), lambda: study(scene, "0.001", "Undone."), "10 items"),
    ]
    for correct, undo, after in corrections:
        correct()
        first = now(scene, "final").changes[0]
        assert after in first.after and first.reason == why
        with pytest.raises(ValidationError, match="The round has changed"):
            drop_amendment(scene.staff)
        undo()
        assert not now(scene, "final").changes
    report("8.52 8.56", "Another method.", method="Own")
    first, _second = now(scene, "final").changes
    assert (first.after, first.code) == ("Oven (3)", "") and "Another method." in first.reason
    report("8.52 8.56", "Undone.")
    drop_amendment(scene.staff)


def test_an_amended_report_names_the_codes_whose_verdict_changed():
    scene = ProficiencyScene(rule=FIXED, method="mean", score="z").circulate()
    scene.draft()
    scene.final()
    open_amendment(scene.staff, "A wrong sample was measured.")
    far = scene.laboratories[-1].participation
    exclude_laboratory(scene.staff, far, "It measured another sample.")
    for route in ("reports", "amend", "issue-final"):
        assert "alibration" not in main_of(scene.organiser.client.get(scene.url(route)))
    snapshot = scene.final().snapshot()
    assert snapshot.amendment.verdicts_changed == [far.code]
    assert len(snapshot.amendment.scores_changed) == 7
    assert [change.subject for change in snapshot.changes] == [
        f"Code {far.code}",
        "Assigned value, Sample A, Moisture",
        "Assigned value, Sample B, Moisture",
        "12 scores that keep their verdict",
    ]
    run_jobs()
    assert any("codes whose verdicts have changed" in each.body for each in mail.outbox)


def test_a_correction_that_moves_every_score_takes_few_lines():
    # The mean falls from 10.10 to 10.00, which moves every z by 0.50.
    results = {str(n): "10.0" for n in range(1, 99)} | {"99": "9.65", "100": "10.35"}
    old, new = (
        simulated(100, 1, method="mean", sigma="0.2", results=results | {"1": first})
        for first in ("20.0", "10.0")
    )
    changes = changes_in_results(
        *map(snapshots.current, [old, new]), Reasons({"1": "A typing slip."})
    )
    assert [(change.subject, change.after) for change in changes] == [
        ("Code 1, Analyte 1", "10.0 g/100 g; z 0.00, satisfactory"),
        ("Assigned value, Analyte 1", changes[1].after),
        ("Code 99, Analyte 1: verdict", "satisfactory"),
        ("98 scores that keep their verdict", "moved by at most 0.50"),
    ]
    assert changes[0].reason == "A typing slip."
    assert changes[1].before.startswith("10.10") and changes[1].after.startswith("10.00")
