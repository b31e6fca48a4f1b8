"""Dated calibrations and certificates in a travelling round that reports values."""

from datetime import date
from decimal import Decimal

import pytest
from django.core.exceptions import ValidationError

from ilc.certificates.actions import upload_certificate
from ilc.circulation.recalls import recall_artefacts
from ilc.core.entry import Entry, ReportedResult
from ilc.core.evaluate import evaluate
from ilc.core.given import CalibratedValue, Given
from ilc.evaluation.inputs import gather_inputs
from ilc.models import Round
from ilc.overview.steps import next_steps
from ilc.planning.items import remove_item
from ilc.references.calibrations.actions import enter_calibration, take_back_calibration
from ilc.references.given.actions import give_values
from ilc.references.given.entries import Change
from ilc.references.replacements.actions import replace_artefact
from ilc.results.actions import accept_submission
from tests.api.caller import Caller
from tests.certificates import dcc
from tests.ilc.proficiency.entering import fields_of, file_of, text_of
from tests.proficiency import ProficiencyScene


@pytest.fixture
def travelling(db):
    rules = {"method": "reference-laboratory", "score": "En", "replicates": 1}
    return ProficiencyScene("sequential", laboratories=2, **rules)


def calibrate(scene, kind, day, value):
    values = [CalibratedValue(point=str(scene.a.id), value=Decimal(value), U=Decimal("0.10"))]
    access = scene.reference.on(scene.round)
    return enter_calibration(access, scene.a.artefact, kind, date(2024, 3, day), "C-1", values)


def give(scene, value, replaces=None):
    given = value and Given(kind="opening", value=Decimal(value), U=Decimal(1), k=Decimal(2))
    return give_values(scene.staff, [Change(str(scene.a.id), "opening", given, replaces)], "Why.")


def report(scene, person, day, value="8.50"):
    result = ReportedResult(measurand=str(scene.a.id), values=[Decimal(value)], U=Decimal("0.2"))
    entry = Entry(calibration_date=day and date(2024, 3, day), results=[result])
    return accept_submission(person.on(scene.round), person.participation, entry)


def routes(scene, person):
    return [step.route for step in next_steps(person.on(scene.round)) if not step.waiting]


def test_linear_drift_gives_each_date_its_own_value(travelling):
    Round.objects.update(method="linear")
    calibrate(travelling, "opening", 1, "8.00")
    report(travelling, travelling.alpha, 6)
    report(travelling, travelling.beta, 16)
    calibrate(travelling, "closing", 21, "9.00")
    scored = evaluate(gather_inputs(travelling.round)).measurands[0].scores
    assert sorted(each.reference for each in scored) == pytest.approx([8.25, 8.75])


def test_a_measurand_has_dated_or_undated_values_and_is_told_the_way_out(travelling):
    [undated] = give(travelling, "8.5")
    assert routes(travelling, travelling.reference) == ["given-values"]  # for the other item
    with pytest.raises(ValidationError, match="Withdraw the undated values of Sample A"):
        calibrate(travelling, "opening", 1, "8.00")
    report(travelling, travelling.alpha, None)
    with pytest.raises(ValidationError, match="enter them as calibrations, before a recall"):
        recall_artefacts(travelling.staff, "It was dropped.")
    give(travelling, None, undated.id)
    dated = calibrate(travelling, "opening", 1, "8.00")
    with pytest.raises(ValidationError, match="take those back first"):
        give(travelling, "8.5")
    with pytest.raises(ValidationError, match="has been measured"):
        remove_item(travelling.staff, travelling.a.artefact)
    take_back_calibration(travelling.staff, dated, "Of the other item.")
    assert give(travelling, "8.5")


def test_a_recall_and_a_replacement_ask_for_calibrations_and_results_for_dates(travelling):
    calibrate(travelling, "opening", 1, "8.00")
    with pytest.raises(ValidationError, match="date"):
        report(travelling, travelling.alpha, None)
    report(travelling, travelling.alpha, 6)
    recall_artefacts(travelling.staff, "It was dropped.")
    assert "is recalled" in next_steps(travelling.reference.on(travelling.round))[0].text
    replace_artefact(travelling.staff, travelling.a.artefact, date(2024, 3, 9), "S-2", "Broken.")
    page = text_of(travelling.reference.client.get(travelling.url("calibrations")))
    assert "Sample A, replacement 1" in page and "Measurand Value" in page
    assert "S-2" in travelling.alpha.client.get(travelling.url("plan")).text


def test_a_calibration_is_typed_exported_and_read_back(travelling):
    client, a = travelling.reference.client, travelling.a
    url = travelling.url("calibrate", a.artefact_id, "opening")
    typed = {
        "date": "2024-03-01",
        "certificate": "C-7",
        f"value_{a.id}": "8,00",
        f"U_{a.id}": "0.1",
    }
    assert client.post(url, fields_of(client.get(url)) | typed).status_code == 302
    calibrate(travelling, "closing", 21, "9.00")
    api, b = Caller(travelling.reference.user, f"rounds/{travelling.round.id}/"), travelling.b
    row = {"point": str(b.id), "value": "12.0", "U": "0.3", "unit": "%"}
    body = {"artefact": str(b.artefact_id), "kind": "opening", "date": "2024-02-01"}
    api.post("calibrations/", body | {"certificate": "C-8", "results": [row]})
    export = client.get(travelling.url("calibrations-workbook")).getvalue()
    answer = client.post(url, {"fill": "1", "file": file_of(export, "c.xlsx")})
    filled = answer.context["form"].initial
    assert (str(filled[f"value_{a.id}"]), filled["certificate"]) == ("8.00", "C-7")
    assert "2024-03-01 was taken" in answer.text


def test_samples_are_not_calibrated(db):
    with pytest.raises(ValidationError, match="Samples are not calibrated"):
        calibrate(ProficiencyScene(laboratories=2), "opening", 1, "8.00")


def test_a_round_with_values_can_ask_for_certificates(travelling):
    Round.objects.update(asks_certificates=True)
    alpha = travelling.alpha
    report(travelling, alpha, None)
    assert routes(travelling, alpha) == ["certificate"]
    upload_certificate(alpha.on(travelling.round), alpha.participation, dcc(), "c.xml")
    assert "certificates" in routes(travelling, travelling.evaluator)
    page = travelling.evaluator.client.get(travelling.url("certificate", alpha.participation.id))
    assert "Compared with the submitted values" in page.text and "It has another name" in page.text


def test_a_calibration_round_takes_a_certified_error_but_no_undated_reference(scene):
    api = Caller(scene.organiser.user, f"rounds/{scene.round.id}/")
    rows = [{"measurand": scene.points["10"], "value": "0.4", "U": "0.2", "unit": "%RH"}]
    assert "as a calibration" in str(
        api.post("given-values/", {"kind": "opening", "values": rows}, expect=400)
    )
    api.post("given-values/", {"kind": "certified", "values": rows})
    assert "Certified value" in scene.evaluator.client.get(scene.url("calibrations")).text
    assert "Certified value" not in scene.reference.client.get(scene.url("calibrations")).text
