import re
from decimal import Decimal
from io import BytesIO

import docx
import pytest
from ilc.evaluation.compute import evaluate
from msgspec.structs import replace
from pypdf import PdfReader

from documents.blocks import Bullets, Equation, Facts, Figure, Paragraph, Section, Table, walk
from documents.docx import render_docx
from documents.pdf import render_pdf
from documents.workbook import render_workbook
from ilc.core.given import Given
from ilc.core.inputs import Rule
from ilc.core.methods import METHODS
from ilc.core.report_snapshot import Texts
from ilc.core.wording import score_names
from ilc.evaluation import plots, sizes
from ilc.reports.document import compose
from ilc.reports.sections import results
from tests import snapshots
from tests.documents.samples import html, pages, sheets
from tests.proficiency_snapshots import simulated

ODD = {"3": "12.0 12.2 ±0.3", "4": "<9", "6": None}


def report(evaluation, own_code=""):
    return compose(snapshots.report(evaluation, texts=Texts()), own_code)


def with_first(evaluation, **changes):
    scheme = evaluation.inputs.scheme
    first, *others = scheme.measurands
    scheme = replace(scheme, measurands=[replace(first, **changes), *others])
    return evaluate(replace(evaluation.inputs, scheme=scheme))


def words(document, title=""):
    """All that a section says, or the whole report."""
    sections = [s for s in walk(document.sections) if isinstance(s, Section) and s.title == title]
    texts = []
    for block in walk(sections if title else [*document.front, *document.sections]):
        match block:
            case Section():
                texts.append(block.title)
            case Paragraph():
                texts.append(block.text)
            case Equation():
                texts.append(block)
            case Bullets():
                texts += block.items
            case Facts():
                texts += [f"{fact.name} {fact.value}" for fact in block.items]
            case Table():
                texts += [block.caption, *(c.heading for c in block.columns), *block.notes]
                texts += [cell.text for row in block.rows for cell in row.cells]
    return " ".join(" ".join(map(str, texts)).split())


@pytest.fixture
def unplotted(monkeypatch):
    for name in plots.__all__:
        if name != "pairs":
            monkeypatch.setattr(plots, name, lambda *_args, **_options: None)


SIGNS = {
    "algorithm-a": "1.134",
    "q-hampel": "Hampel’s estimate",
    "median": "1.483",
    "mean": "arithmetic mean of the results",
    "weighted-mean": "weighted by its own uncertainty",
    "largest-consistent-subset": "largest subset",
    "dersimonian-laird": "χ^2 − ( p − 1 )",
    "paule-mandel": "makes the sum",
    "power-moderated-mean": "Pommé and Keightley",
    "hierarchical-gauss": "effects are Gaussian",
    "hierarchical-laplace": "Laplace distribution",
    "reference-laboratory": "reference laboratory’s value",
    "certified": "item’s certified value",
    "linear-pool": "all their distributions",
    "least-squares": "generalised least squares",
}


@pytest.mark.parametrize(
    "method", [m.key for m in METHODS.values() if not m.needs & {"dates", "pilot"}]
)
def test_the_method_section_describes_the_method_in_use_and_no_other(method, unplotted):
    document = report(simulated(method=method, results=ODD, left_out=["3"]), "5")
    said = words(document, "Method")
    assert [name for name, sign in SIGNS.items() if sign in said] == [method]
    # The title of ISO/IEC 17025 is no word on the round.
    whole = words(document).replace("competence of testing and calibration laboratories", "")
    assert not re.search(r"drift|calibrat|certificate|error|artefact", whole, re.I)


@pytest.mark.parametrize("score", score_names())
def test_limits_and_advice_are_those_of_the_score_that_gives_the_verdict(score, unplotted):
    document = report(simulated(score=score, tolerance="3"))
    is_graded = score.startswith("z")
    said = words(document, "Scores and verdicts")
    assert ("from 3.00" in said) == is_graded
    assert ("≤ 1.00" in said) == (score in ("En", "equivalence"))
    assert ("the measurand’s limit" in said) == (score == "percent")
    assert ("questionable" in words(document, "Reading the scores")) == is_graded


def test_scores_that_nobody_has_are_not_explained(unplotted):
    assert "ζ" in words(report(simulated()))
    assert "ζ" not in words(report(simulated(with_U=False)))


@pytest.mark.parametrize(("laboratories", "holds"), [(17, False), (18, True)])
def test_the_report_says_whether_the_assigned_value_is_certain_enough(
    laboratories, holds, unplotted
):
    # With σ_pt = s*, u/σ_pt is 1.25/√p.
    said = words(report(simulated(laboratories)), "Criteria for the assessment")
    assert ("This holds for every measurand" in said) == holds
    assert ("z′ is the fairer score" in said) != holds


def test_the_summary_counts_what_the_round_holds(unplotted):
    given = {"1": "10.1", "2": "10.5", "3": "10.7", "4": "<9", "5": None}
    evaluation = simulated(5, method="certified", sigma="0.2", results=given, left_out=["3"])
    assert words(report(evaluation), "Summary") == (
        "Summary The comparison has 2 measurands. This report covers 8 results from 4 "
        "laboratories. Of 5 enrolled, 1 did not report. The verdicts are 2 satisfactory, 2 "
        "questionable and 2 unsatisfactory. 2 results have no score. 2 results are left out of "
        "the statistics. "
        "Left out of the statistics, and still scored: code 3 at Analyte 1; Analyte 2. Reason: "
        "Reported in another unit"
    )


def test_a_departure_is_printed_with_its_reason_and_so_is_an_unused_value(unplotted):
    changes = {
        "announced": Rule(method="certified", sigma_rule="relative", sigma=Decimal(2)),
        "reason": "The material had aged.",
        "given": [Given(kind="certified", value=Decimal("10.47"), U=Decimal("0.05"))],
    }
    document = report(with_first(simulated(), **changes))
    assert words(document, "Departures from the announcement").endswith(
        "Certified value; σₚₜ: 2 % of the assigned value Algorithm A; σₚₜ: the results’ s* "
        "The material had aged."
    )
    assert "10.47 0.05 2 no" in words(document, "Traceability")


def test_a_measurand_without_scores_says_why():
    said = words(report(simulated(2, 1)), "Analyte 1")
    assert "no score: Algorithm A needs at least 3 results, and there are 2" in said
    assert "There are no results." in words(report(simulated(0)))


def test_the_schedule_fits_the_kind_of_round(unplotted):
    evaluation = simulated(3)
    plan = replace(evaluation.inputs.plan, kind="sequential")
    travelling = replace(evaluation, inputs=replace(evaluation.inputs, plan=plan))
    assert "Results due 2025-01-24" in words(report(evaluation), "Schedule")
    assert "per laboratory" not in words(report(evaluation), "Schedule")
    assert "per laboratory 5 working days" in words(report(travelling), "Schedule")


def test_a_large_round_prints_its_overview_and_leaves_its_tables_to_the_workbook(monkeypatch):
    monkeypatch.setattr(sizes, "MOST_TABULATED", 10)
    given = {"1": "10.1", "2": "10.5", "3": "9.30", "4": "<9", "5": None, "6": "-2000000"}
    how = {"method": "certified", "sigma": "0.2", "results": given, "left_out": ["3"]}
    document = report(simulated(7, **how), "2")
    pdf = " ".join(pages(render_pdf(document)))
    editable = docx.Document(BytesIO(render_docx(document))).element.xml
    for printed in (pdf, html("document", document=document), editable):
        assert "is in the report’s workbook" in printed and "9.30" not in re.findall(
            r"\b[\d.]+(?=[ <†])", printed
        )
        assert "Reported in another unit (code 3)" in printed
    assert "1 0.50 0.50 2 (you) 2.50? 2.50? 3 −3.50* −3.50* 4 no score no score 5 not rep" in pdf
    numbers = [int(n) for n in re.findall(r"Table (\d+)", pdf)]
    assert sorted(set(numbers)) == list(range(1, max(numbers) + 1))
    book = {sheet.title: sheet for sheet in sheets(render_workbook(document))}
    assert [cell.value for cell in book["Analyte 1"][6]][:2] == ["2", 10.5]
    assert sum(isinstance(b, Figure) for b in walk([*document.front, *document.sections])) == 5


def test_past_the_overviews_limit_each_codes_verdicts_are_counted(monkeypatch, unplotted):
    monkeypatch.setattr(results, "MOST_IN_OVERVIEW", 3)
    document = report(simulated(2, method="certified", sigma="0.2", results={"1": "10.5"}))
    _text, scores, verdicts = next(
        s.blocks for s in walk(document.sections) if getattr(s, "title", "") == "Overview"
    )
    assert not scores.in_print and verdicts.in_print
    assert [cell.text for cell in verdicts.rows[0].cells] == ["1", "0", "2", "0", "0"]


def test_an_overview_of_200_measurands_is_cut_to_the_width_of_the_page(unplotted):
    document = report(simulated(11, 200, replicates=1))
    [overview] = [s for s in walk(document.sections) if getattr(s, "title", "") == "Overview"]
    pdf = render_pdf(replace(document, front=[], sections=[overview]))
    printed = re.findall(r"−?\d+\.\d\d", " ".join(pages(pdf)))
    due = [cell.text for row in overview.blocks[0].rows for cell in row.cells[1:]]
    assert len(due) == 2200 and sorted(printed) == sorted(due)
    assert round(PdfReader(BytesIO(pdf)).pages[0].mediabox.width) == 595
