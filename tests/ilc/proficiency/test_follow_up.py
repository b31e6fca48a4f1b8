import dataclasses
import re
from decimal import Decimal
from io import BytesIO

import pytest
from django.core.exceptions import ValidationError
from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.urls import reverse
from msgspec.structs import replace
from openpyxl import load_workbook

from documents.blocks import Figure, Table, walk
from ilc.evaluation.method_choice.actions import change_rule
from ilc.follow_up import chart
from ilc.follow_up.among_others import MOST_DETAILED, MOST_PAIRS
from ilc.follow_up.files import document_of
from ilc.follow_up.notes import current_note, save_note
from ilc.follow_up.record import ScoredRound, overview, record_of
from ilc.follow_up.scores import results_of
from ilc.follow_up.steps import steps
from ilc.issuing.amendments import open_amendment
from tests import follow_up
from tests.api.caller import Caller
from tests.cast import Scene, run_jobs
from tests.follow_up import finish
from tests.proficiency import ProficiencyScene
from tests.proficiency_snapshots import simulated
from tests.shown import shown
from tests.svg import words


@pytest.fixture
def scene(db):
    """Simulated. The medians are 10.0 and 20.0, and σ_pt is 0.2.

    So Alpha has z = 4.0 and 2.5, Beta −2.5 and 0, and Epsilon only limits.
    """
    rule = {"method": "median", "sigma_rule": "fixed", "sigma": Decimal("0.2")}
    scene = ProficiencyScene(laboratories=6, rule=rule, score="z", replicates=1)
    rows = [("10.8", "20.5"), ("9.5", "20.0"), ("10.0", "20.0"), ("10.0", "19.9"), ("<9", "<9")]
    for person, row in zip(scene.laboratories, rows, strict=False):
        scene.report(person, *row, U="0.1")
    return scene


def read(response):
    """Without markup, and without the hidden digits that line numbers up."""
    text = re.sub(r"<span[^>]*aria-hidden[^>]*>[^<]*</span>", "", follow_up.read(response))
    return " ".join(re.sub(r"</?[a-z][^>]*>", " ", text).split())


def fetch(person, path, expect=None):
    return Caller(person.user).get(path.removeprefix("/api/v1"), expect)


def newest(person):
    return person.participation.individual_reports.last()


def address(scene, name, person=None, *more):
    ids = [person.participation.id] if person else []
    return reverse(name, args=[scene.round.id, *ids, *more])


def blocks(document, kind):
    return [block for block in walk(document.sections) if isinstance(block, kind)]


def test_the_individual_report_names_its_laboratory_and_explains_its_scores(scene):
    report = finish(scene)
    for route in ("ilc:individual-report", "ilc:individual-report-pdf"):
        text = read(scene.alpha.client.get(address(scene, route, scene.alpha, report.id)))
        assert "Alpha Laboratory" in text and "Beta Laboratory" not in text
        assert "2 of 2 measurands scored: 1 questionable, 1 unsatisfactory" in text
        assert "Sample A, Moisture: unsatisfactory, with" in text and "4.00" in text
        assert "all lie on one side" in text and "does not explain the deviation" in text
        assert "CMC" not in text and "calibrations" not in text
    other = scene.beta.client.get(address(scene, "ilc:individual-report", scene.alpha, report.id))
    assert other.status_code == 404


def test_a_certificate_needs_a_verdict_and_prints_no_code(scene):
    report, epsilon, zeta = finish(scene), *scene.laboratories[4:]
    page = address(scene, "ilc:participation-certificate-pdf", scene.beta, report.id)
    text = read(scene.beta.client.get(page))
    assert "Beta Laboratory" in text and "−2.50" in text and "code" not in text.lower()
    for person, why in [(epsilon, "the result is censored"), (zeta, "not reported")]:
        assert not newest(person).has_certificate
        assert why in read(person.client.get(newest(person).get_absolute_url()))


def test_an_unsatisfactory_result_opens_a_note_and_a_questionable_one_suggests_it(scene):
    finish(scene)
    alpha, beta = scene.alpha, scene.beta
    assert (
        current_note(alpha.participation).version,
        current_note(beta.participation).version,
    ) == (1, 0)
    texts = " ".join(step.text for step in steps(beta.on(scene.round)))
    assert "1 satisfactory, 1 questionable" in texts and "1 result is questionable" in texts
    with pytest.raises(ValidationError, match="needed to close"):
        save_note(alpha.on(scene.round), alpha.participation, cause="Oven", is_closed=True)
    save_note(beta.on(scene.round), beta.participation, cause="Chance", is_closed=True)
    text = read(beta.client.get(address(scene, "ilc:corrective-action-pdf", beta)))
    assert "Sample A, Moisture z −2.50 questionable" in text and "Sample B" not in text
    note = fetch(alpha, address(scene, "api:corrective-action", alpha))
    assert [each["result"]["z"] for each in note["results"]] == ["4.00", "2.50"]
    assert note["unsatisfactory"] == []


def test_a_true_limit_that_is_marked_down_opens_no_note_and_a_false_one_does(db):
    rule = {"method": "median", "sigma_rule": "fixed", "sigma": Decimal("0.2")}
    scene = ProficiencyScene(rule=rule, score="z", replicates=1, censored="half-limit")
    for person, result in zip(scene.laboratories, ["<12", "<9", *["10.0"] * 5], strict=True):
        scene.report(person, result, "20.0")
    report, alpha, beta = finish(scene), scene.alpha, scene.beta
    assert [newest(p).addressee.verdicts["unsatisfactory"] for p in (alpha, beta)] == [1, 1]
    assert [current_note(p.participation).version for p in (alpha, beta)] == [0, 1]
    for person, is_true in ((alpha, True), (beta, False)):
        texts = " ".join(step.text for step in steps(person.on(scene.round)))
        assert ("calls for no corrective action" in texts) is is_true
        note = read(person.client.get(address(scene, "ilc:corrective-action", person)))
        assert ("this note is voluntary" in note) is is_true
        page = address(scene, "ilc:participation-certificate-pdf", person, report.id)
        for text in (note, read(person.client.get(page))):
            assert ("does lie below your limit" in text) is is_true
    closed = save_note(alpha.on(scene.round), alpha.participation, cause="Rule", is_closed=True)
    assert closed.is_closed


def test_no_page_or_report_spells_sigma_with_an_underscore(scene):
    change_rule(scene.staff, scene.a, "Too few.", method="mean", sigma=Decimal("0.3"))
    change_rule(scene.staff, scene.b, "Too few.", sigma_rule="robust", sigma=None)
    for person in scene.laboratories[:4]:
        scene.report(person, "10.0", "20.0")  # so that s* is zero
    run_jobs()
    client = scene.organiser.client
    pages = [address(scene, f"ilc:{name}") for name in ("evaluation", "audit", "issue-draft")]
    pages += [address(scene, "ilc:measurand", None, each.id) for each in (scene.a, scene.b)]
    texts = [client.get(page).text for page in pages]
    texts.append(client.get(finish(scene).get_absolute_url()).text)
    for text in texts:
        assert "_pt" not in re.sub(r"<[^>]*>", "", text)
    assert "σₚₜ is s*, which is zero" in texts[0] and "σₚₜ: fixed at 0.3" in texts[-1]
    assert "<td>σₚₜ</td><td>0.2</td><td>0.3</td>" in texts[1]
    assert "<td>Median</td><td>Mean</td>" in texts[1]


def test_an_amendment_reopens_a_note_only_for_a_new_fail(scene):
    finish(scene)
    alpha, beta = scene.alpha, scene.beta
    texts = {"cause": "a", "action": "b", "evidence": "c"}
    save_note(alpha.on(scene.round), alpha.participation, **texts, is_closed=True)
    open_amendment(scene.staff, "A result was wrong.")
    scene.report(beta, "9.0", "20.0", by=scene.evaluator, reason="A slip in copying.")
    scene.final()
    assert current_note(alpha.participation).is_closed and current_note(beta.participation).version
    text = read(beta.client.get(address(scene, "ilc:corrective-action", beta)))
    assert "at Sample A, Moisture from questionable to unsatisfactory" in text
    (round,) = record_of(beta.organisation)
    assert [each.score.z for each in round.results] == pytest.approx([-5, 0])


def test_the_staff_see_the_counts_without_a_query_for_each_laboratory(scene):
    finish(scene)
    client = scene.organiser.client
    with CaptureQueriesContext(connection) as queries:
        text = read(client.get(address(scene, "ilc:follow-up")))
    assert "Alpha Laboratory 0 1 1" in text and "newest report 5 2 1" in text
    repeats = max(sum(q["sql"][:150] == one["sql"][:150] for q in queries) for one in queries)
    assert repeats < len(scene.laboratories)


def test_a_cmc_is_offered_to_those_whose_results_carry_a_U(scene):
    alpha, silent = scene.alpha, scene.laboratories[-1]
    assert "CMC" in read(alpha.client.get(address(scene, "ilc:follow-up")))
    assert "CMC" not in read(silent.client.get(address(scene, "ilc:follow-up")))
    assert not list(steps(alpha.on(scene.round)))


@pytest.mark.parametrize(
    ("score", "said"), [("z", "ignores U does not test"), ("zeta", "does not support that CMC")]
)
def test_the_cmc_of_a_measurand_is_frozen_with_a_report_and_compared_with_U(db, score, said):
    rule = {"method": "median", "sigma_rule": "fixed", "sigma": Decimal("0.2")}
    scene = ProficiencyScene(rule=rule, score=score, U_required=True).circulate()
    eta = scene.laboratories[-1]  # far off, with U = 0.20
    url = address(scene, "ilc:cmc", eta)
    assert "Moisture" in read(eta.client.get(url))
    your_results = address(scene, "ilc:laboratory", eta)
    assert url in eta.client.get(your_results).text
    eta.client.post(url, {f"cmc_{scene.a.id}": "0,20", f"cmc_{scene.b.id}": "0.25"})
    report = finish(scene)
    assert url not in eta.client.get(your_results).text
    eta.participation.cmcs.all().delete()
    text = read(eta.client.get(address(scene, "ilc:participation-certificate-pdf", eta, report.id)))
    assert said in text and "Sample B, Moisture: U is below the stated CMC" in text
    own = fetch(eta, address(scene, "api:individual-report", eta, report.id))["results"]
    assert [(r["cmc"], r["U_against_cmc"]) for r in own] == [("0.20", "equal"), ("0.25", "below")]


def test_the_record_holds_the_scores_of_the_final_report(scene):
    alpha, ids = scene.alpha, [scene.alpha.organisation.id]
    scene.draft()
    assert record_of(alpha.organisation) == []
    report = scene.final()
    for route in ("ilc:scores", "ilc:scores-pdf"):
        text = read(alpha.client.get(reverse(route, args=ids), {"quantity": "moisture"}))
        assert "Sample A, Moisture z 4.00 unsatisfactory" in text
    book = load_workbook(
        BytesIO(alpha.client.get(reverse("ilc:scores-workbook", args=ids)).getvalue())
    )
    rows = [row for row in book["Scores"].values if "questionable" in row]
    assert len(rows) == 1 and {20.5, 20, 0.2, 2.5} <= set(rows[0])
    assert fetch(alpha, reverse("api:scores", args=ids))["results"] == []
    listed = fetch(alpha, reverse("api:measurand-scores", args=ids))["results"]
    own = fetch(alpha, address(scene, "api:individual-report", alpha, report.id))
    assert [each["result"] for each in listed] == [each["result"] for each in own["results"]]
    assert [each["result"]["score"] for each in listed] == ["4.00", "2.50"]


def results_by(score):
    return results_of(shown(simulated(score=score, tolerance="3"))[1], "1")


def test_each_kind_of_score_has_its_own_axis():
    names = ["z", "z-prime", "zeta", "En", "equivalence", "percent"]
    figures = chart.by_round([(name, results_by(name)) for name in names])
    assert [str(each.caption).split("right. ")[1].split(".")[0] for each in figures] == [
        "Dashed lines: z or z′ = ±2",
        "Dashed lines: ζ = ±2",
        "Red lines: E_n = ±1",
        "Red lines: d/U(d) = ±1",
        "Red lines: D = ±3\xa0%",
    ]


def test_every_score_of_two_items_is_named_under_its_plot():
    results = [
        each._replace(shown=dataclasses.replace(each.shown, name=f"{item}, {each.quantity}"))
        for item in ("Sandy soil", "Clay soil", "Peat soil")
        for each in results_by("z")
    ]
    (figure,) = chart.by_measurand(results)
    assert words(figure).count("Peat soil") == words(figure).count("Sandy soil") == 2


def test_a_mixed_record_has_one_table_and_a_chart_for_each_kind_of_score(db):
    scene = Scene()
    scene.calibrate("opening")
    scene.submit(scene.alpha)
    scene.calibrate("closing")
    finish(scene)
    (calibration,) = record_of(scene.alpha.organisation)
    rounds = [calibration, ScoredRound(calibration.individual, results_by("z"))]
    by_En, by_z, table = overview(rounds)
    assert len(table.rows) == len(calibration.results) + 2
    assert table.columns[0].heading == "Point or measurand"
    assert f"of {len(calibration.results)}." in by_En.alt and "as z." in by_z.alt


def report_on(scene, evaluation):
    individual = newest(scene.alpha)
    individual.snapshot = replace(individual.snapshot, evaluation=shown(evaluation)[0])
    individual.addressee = replace(individual.addressee, code="1")
    return document_of(individual, "individual_report")


def test_pairs_are_given_where_they_apply_and_stay_short_in_a_large_round(scene):
    scene.draft()
    results = {"1": "10.0 ±0.6", "2": "10.5 ±0.8", "3": "8.0 ±0.8"}
    small = report_on(scene, simulated(3, 1, method="weighted-mean", score="En", results=results))
    (pairs,) = [t for t in blocks(small, Table) if "each other code" in str(t.caption)]
    assert [row.cells[-1].text for row in pairs.rows] == ["−0.50", "2.00"]
    large = report_on(scene, simulated(40, 14, method="paule-mandel", score="equivalence"))
    pairs = [t for t in blocks(large, Table) if "each other code" in str(t.caption)]
    assert sum(len(table.rows) for table in pairs) == MOST_PAIRS
    assert "Of 39 other codes" in str(pairs[0].notes[0])
    assert len(blocks(large, Figure)) == 1 + MOST_DETAILED
