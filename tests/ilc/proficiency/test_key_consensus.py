"""Published key comparisons, from the laboratories' submissions to an issued report."""

import csv
from decimal import Decimal

import pytest

from ilc.core.entry import Entry, ReportedResult
from ilc.results.actions import accept_submission
from tests.ilc.evidence.test_verify import bundles_of, faults
from tests.looped import LoopedScene
from tests.proficiency import ProficiencyScene
from tests.reference_data import reference_data

PUBLISHED = [
    (
        "hierarchical-gauss",
        "comparisons/nist_pcb28.csv",
        ["33.61", "1.59", "interval", "half-Cauchy"],
    ),
    ("power-moderated-mean", "consensus/bipm_ra223.csv", ["Pommé", "−269", "321"]),
]


@pytest.mark.parametrize(("method", "file", "printed"), PUBLISHED)
def test_the_report_has_the_published_figures_and_verifies(db, method, file, printed):
    rows = list(csv.DictReader(reference_data(file).decode().splitlines()))
    rules = {"score": "equivalence", "sigma_rule": "none", "U_required": True, "replicates": 1}
    scene = ProficiencyScene(laboratories=len(rows), method=method, **rules)
    for person, row in zip(scene.laboratories, rows, strict=True):
        result = ReportedResult(
            measurand=str(scene.a.id),
            values=[Decimal(row["value"])],
            U=2 * Decimal(row["u"]),
            dof=row.get("dof") and Decimal(row["dof"]),
        )
        accept_submission(person.on(scene.round), person.participation, Entry(results=[result]))
    report = scene.draft()
    page = scene.evaluator.client.get(scene.url("report", report.id)).text
    assert [each for each in printed if each not in page] == []
    assert ("takes in" in page.partition("Between two laboratories")[2]) == ("hier" in method)
    assert not faults(bundles_of(report.read())["complete"])


def test_an_ignored_drift_shows_on_the_staffs_pages(db):
    scene = LoopedScene().circulate()
    scene.measure(scene.pilot, "9.10", 7, measurement=4, loop=1)
    client = scene.evaluator.client
    page = client.get(scene.url("measurand", scene.a.id)).text
    assert "Advised: Least squares with linear drift." in page
    assert "the method in use ignores" in page
    assert "the method in use ignores" in client.get(scene.url("issue-draft")).text
