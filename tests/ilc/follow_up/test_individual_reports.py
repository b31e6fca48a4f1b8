import hashlib
from io import BytesIO

import pytest
from django.core.exceptions import ValidationError
from pypdf import PdfReader

from documents.blocks import Bullets, Table, walk
from documents.pdf import render_pdf
from ilc.evidence.issued import look_up
from ilc.follow_up import content
from ilc.follow_up.cmc import cmc_of
from ilc.follow_up.steps import steps
from ilc.planning.items import save_item
from tests import humidity
from tests.api.caller import Caller
from tests.cast import Scene
from tests.follow_up import amend, finish, read, state


def fetch(scene, person, route, report, **more):
    return person.client.get(scene.url(route, person.participation.id, report.id), **more)


def newest(person):
    return person.participation.individual_reports.last()


def blocks(document, kind):
    return [each for each in walk([*document.front, *document.sections]) if isinstance(each, kind)]


def sentences(document):
    texts = [str(item) for each in blocks(document, Bullets) for item in each.items]
    return [text.replace("\xa0", " ") for text in texts]


def test_both_documents_say_what_each_score_means_and_how_U_stands_to_the_cmc(failing):
    state(failing, failing.alpha, {"10": "1.8", "30": "0.60", "50": "0.25"})
    finish(failing)
    for compose in (content.individual_report, content.certificate):
        document = compose(newest(failing.alpha))
        assert [cell.text for cell in blocks(document, Table)[0].rows[-1].cells] == [
            *["50 %RH", "2.64", "0.30", "1.440", "0.720", "1.200", "1.54"],
            *["unsatisfactory", "0.960", "0.25", "above"],
        ]
        fail, strong, weak, equal, below, above = sentences(document)
        assert "At 50 %RH: unsatisfactory" in fail and "0.960 %RH would have passed" in fail
        assert strong.startswith("At 10 %RH: satisfactory, with strong power")
        assert weak.startswith("At 30 %RH") and "does not confirm" in weak
        assert equal.startswith("At 10 %RH: U equals") and "tested the CMC" in equal
        assert below.startswith("At 30 %RH: U is below") and "not allowed" in below
        assert above.startswith("At 50 %RH: U is above") and "did not test" in above


def test_a_cmc_is_not_said_to_be_tested_by_a_fail_or_a_weak_pass(failing):
    state(failing, failing.alpha, {"30": "0.5", "50": "0.3"})
    failing.draft()
    unstated, weak, failed = sentences(content.individual_report(newest(failing.alpha)))[-3:]
    assert "no CMC was stated" in unstated
    assert "too weak to confirm" in weak
    assert "does not support" in failed


def test_the_tick_makes_U_the_cmc_unless_a_figure_is_stated(failing):
    state(failing, failing.beta, {"50": "1.5"})
    failing.draft()
    equal, above, conflict = sentences(content.individual_report(newest(failing.beta)))[-3:]
    assert equal.startswith("At 10 %RH: U equals") and above.startswith("At 50 %RH: U is above")
    assert "differs" in conflict


def test_the_api_gives_the_published_scores(scene):
    report = finish(scene.circulate())
    api = Caller(scene.beta.user, f"rounds/{scene.round.id}/")
    own = api.get(f"participations/{scene.beta.participation.id}/reports/{report.id}/")
    assert [each["En"].lstrip("-") for each in own["scores"]] == [
        humidity.PUBLISHED_EN["2", point] for point in humidity.POINTS
    ]
    listed = [(each["kind"], each["superseded"]) for each in api.all("individual-reports/")]
    assert listed == [("draft", True), ("final", False)]


def test_a_laboratory_gets_the_date_and_reference_that_the_common_report_veils(db):
    scene = Scene(method="linear").circulate()
    text = read(fetch(scene, scene.alpha, "individual-report-pdf", scene.draft()))
    # 30 of 172 days had passed, so at 10 %RH the reference is 0.40 + 0.31 × 30/172.
    assert "2024-09-11" in text and "10 %RH 0.20 1.40 0.454" in text
    assert "2024-10-12" not in text


def test_a_certificate_needs_a_final_report_and_a_score(failing):
    draft = failing.draft()
    assert "DRAFT" in read(fetch(failing, failing.alpha, "individual-report-pdf", draft))
    refused = fetch(failing, failing.alpha, "participation-certificate-pdf", draft, follow=True)
    assert "comes with the final report" in read(refused)
    final = failing.final()
    refused = fetch(failing, failing.gamma, "participation-certificate-pdf", final, follow=True)
    assert "no result was scored" in read(refused) and "(not reported)" in read(refused)


def test_the_certificate_is_one_page_without_the_code(failing):
    failing.round.participations.filter(id=failing.alpha.participation.id).update(code="QZX")
    state(failing, failing.alpha, {"10": "1.8", "30": "0.60", "50": "0.25"})
    final = finish(failing)
    response = fetch(failing, failing.alpha, "participation-certificate-pdf", final)
    [page] = PdfReader(BytesIO(response.getvalue())).pages
    assert "Alpha Laboratory" in page.extract_text() and "H-1-F1" in page.extract_text()
    assert "QZX" not in page.extract_text() + response["Content-Disposition"]
    assert "QZX" in read(fetch(failing, failing.alpha, "individual-report-pdf", final))


def test_name_and_cmc_are_frozen_at_issue_and_stay_out_of_the_coded_snapshot(failing):
    state(failing, failing.alpha, {"10": "1.7319"})
    draft = failing.draft()
    before = render_pdf(content.individual_report(newest(failing.alpha)))
    failing.alpha.organisation.name = "Renamed"
    failing.alpha.organisation.save()
    state(failing, failing.alpha, {"10": "1.6"}, by=failing.evaluator, reason="As in the scope.")
    final = failing.final()
    assert fetch(failing, failing.alpha, "individual-report-pdf", draft).getvalue() == before
    assert "Renamed" in read(fetch(failing, failing.alpha, "individual-report-pdf", final))
    assert "1.7319" not in draft.stored_snapshot


def test_a_pdf_is_recognised_and_stays_the_same_when_its_report_is_superseded(failing):
    first, route = finish(failing), "participation-certificate"
    pdf = fetch(failing, failing.alpha, f"{route}-pdf", first).getvalue()
    assert "no longer stands" not in read(fetch(failing, failing.alpha, route, first))
    second = amend(failing, failing.alpha, {"50": ("1.64", "0.30")})
    assert "no longer stands" in read(fetch(failing, failing.alpha, route, first))
    assert fetch(failing, failing.alpha, f"{route}-pdf", first).getvalue() == pdf
    assert "which replaces H-1-F1" in read(fetch(failing, failing.alpha, route, second))
    checksum = hashlib.sha256(pdf).hexdigest()
    assert (look_up(checksum).kind, look_up(checksum).report) == ("certificate", first.identifier)
    assert not look_up(hashlib.sha256(pdf + b" ").hexdigest()).is_issued
    own = fetch(failing, failing.alpha, "individual-report-pdf", second).getvalue()
    answer = look_up(hashlib.sha256(own).hexdigest())
    assert (answer.kind, answer.report) == ("individual_report", second.identifier)


def test_after_the_draft_only_the_staff_change_a_cmc_and_say_why(failing):
    url = failing.url("cmc", failing.alpha.participation.id)
    field = f"cmc_{failing.points['10']}"
    assert "above zero" in read(failing.alpha.client.post(url, {field: "0"}))
    failing.alpha.client.post(url, {field: "1,50"})
    failing.draft()
    assert "only the provider's staff" in read(failing.alpha.client.post(url, {field: "1.8"}))
    with pytest.raises(ValidationError, match="Say why"):
        state(failing, failing.alpha, {"10": "1.8"}, by=failing.evaluator)
    failing.evaluator.client.post(url, {field: "1.60", "reason": "As in the scope."})
    assert failing.round.events.first().changes[0] == {
        "field": "CMC at 10 %RH",
        "before": "1.50",
        "after": "1.60",
    }
    failing.final()
    with pytest.raises(ValidationError, match="closed"):
        state(failing, failing.alpha, {}, by=failing.evaluator, reason="Too late.")


def test_the_api_names_a_cmc_whose_point_is_unknown_or_repeated(scene):
    api = Caller(scene.alpha.user, f"rounds/{scene.round.id}/")
    path = f"participations/{scene.alpha.participation.id}/cmc/"
    row = {"point": scene.points["10"], "U": "0.50"}
    assert api.send("PUT", path, {"points": [row]})["points"] == [row]
    stray = row | {"point": str(scene.round.id)}
    assert list(api.refused("PUT", path, {"points": [row, stray]})) == ["points[1].point"]
    assert "points[1].point" in api.refused("PUT", path, {"points": [row, row]})
    assert api.get(path)["points"] == [row]


def test_a_cmc_lapses_when_its_point_gets_another_unit(scene):
    state(scene, scene.alpha, {"10": "0.5", "15": "0.6"})
    rows = [{"id": point.id} for point in scene.round.points]
    rows[0]["error_unit"] = "ppm"
    save_item(scene.staff, scene.artefact, rows)
    assert list(cmc_of(scene.alpha.participation)) == [scene.points["15"]]
    page = scene.alpha.client.get(scene.url("cmc", scene.alpha.participation.id))
    assert "no longer counts" in read(page)


def test_the_next_steps_lead_from_the_cmc_to_the_report_and_the_note(failing):
    def routes(person):
        found = list(steps(person.on(failing.round)))
        assert all(person.client.get(step.url).status_code == 200 for step in found)
        return [step.route for step in found]

    assert (routes(failing.alpha), routes(failing.beta)) == (["cmc"], [])
    finish(failing)
    assert routes(failing.alpha) == ["corrective-action", "individual-report"]
    assert (routes(failing.beta), routes(failing.organiser)) == (["individual-report"], [])
