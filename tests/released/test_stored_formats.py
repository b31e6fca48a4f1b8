"""Files as format 1 wrote them, from the demo's humidity round. Never write them anew."""

from ilc.evaluation.compute import evaluate

from documents.tables import read_book
from ilc.core.format1.report import upgraded_report
from ilc.evidence.bundle import read_bundle
from ilc.reports.document import compose
from ilc.results.reading import plan_in_form
from tests import humidity

FOLDER = humidity.ROOT / "tests/data/format-1"


def test_a_bundle_opens_with_its_snapshots_and_recomputes_to_the_published_scores():
    bundle = read_bundle((FOLDER / "evidence.zip").read_bytes())
    assert humidity.scores_in(bundle.snapshot.evaluation) == humidity.PUBLISHED_EN
    assert humidity.scores_in(evaluate(bundle.inputs)) == humidity.PUBLISHED_EN
    assert compose(upgraded_report(bundle.snapshot)).identifier == "HUM-2024-1-F1"


def test_a_reporting_form_still_knows_its_round():
    plan = plan_in_form(read_book((FOLDER / "form.xlsx").read_bytes(), "form.xlsx"))
    assert plan.title == "Relative humidity 2024"
    assert [str(point.nominal) for point in plan.points] == humidity.POINTS
