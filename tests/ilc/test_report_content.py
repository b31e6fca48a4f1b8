import re
import subprocess
import sys
from datetime import date
from decimal import Decimal
from hashlib import sha256

import msgspec
import pytest

from documents.blocks import Equation, Section, walk
from documents.pdf import render_pdf
from documents.workbook import render_workbook
from ilc.core.report_snapshot import Texts
from ilc.reports.document import compose
from metrology.reference import METHODS
from tests import humidity, snapshots
from tests.documents.samples import html, pages, sheets
from tests.snapshots import laboratory, one_point, report

ONE_RESULT = [laboratory(1, {"p": ("1.2", "0.4")}, day=date(2024, 9, 3))]


def text_of(snapshot, own_code=""):
    return " ".join(pages(render_pdf(compose(snapshot, own_code))))


def equations(snapshot):
    blocks = walk(compose(report(snapshot)).sections)
    return [str(block) for block in blocks if isinstance(block, Equation)]


@pytest.fixture(scope="module")
def final():
    return text_of(report(status="final", previous="ILC-2024-1-D1", changes=snapshots.CHANGES))


def test_the_pdf_holds_all_56_published_scores_by_code_and_point(final):
    found = {}
    for point in humidity.POINTS:
        table = final.split(f"Results at {point} %RH")[1].split("Figure")[0]
        for code, En in re.findall(r"(\d+) \S+ \S+ \S+ −?(\d\.\d\d) satisfactory", table):
            found[code, point] = En
    assert found == humidity.PUBLISHED_EN
    assert len(found) == 56


@pytest.mark.parametrize(
    "wanted",
    [
        "56 results from 12 laboratories",
        "strong for 2, limited for 39 and weak for 15",
        "(0.555 ± 0.555) %RH",
        "calculated from unrounded values",
        "Authorised by Demo organiser",
        "ilc@example.org",
        "Testo 440",
        "does not confirm",
        "Changes since ILC-2024-1-D1",
        "Digits swapped.",
        "Uncertainty of the working standard",
        "End of report ILC-2024-1-F1",
    ],
)
def test_the_final_report_says(final, wanted):
    assert wanted in final


def test_a_final_report_is_not_stamped_and_marks_nobody(final):
    assert "DRAFT" not in final
    assert "(you)" not in final


@pytest.mark.parametrize("status", ["draft", "preview"])
def test_every_page_of_an_unfinished_report_is_stamped(status):
    texts = pages(render_pdf(compose(report(one_point(ONE_RESULT), status))))
    assert [status.upper() in text for text in texts] == [True] * len(texts)


def test_another_process_without_django_renders_the_same_bytes():
    script = """
import hashlib, sys, msgspec
from documents.pdf import render_pdf
from documents.workbook import render_workbook
from ilc.reports.document import compose
from ilc.core.report_snapshot import ReportSnapshot
document = compose(msgspec.json.decode(sys.stdin.buffer.read(), type=ReportSnapshot), "7")
print(hashlib.sha256(render_pdf(document) + render_workbook(document)).hexdigest())
assert "django" not in sys.modules
"""
    stored = msgspec.json.encode(report())
    command = [sys.executable, "-c", script]
    run = subprocess.run(command, input=stored, capture_output=True, check=True, cwd=humidity.ROOT)
    document = compose(report(), "7")
    here = sha256(render_pdf(document) + render_workbook(document)).hexdigest()
    assert run.stdout.decode().strip() == here


def test_empty_texts_leave_no_empty_heading():
    document = compose(report(one_point(ONE_RESULT), texts=Texts(purpose=" \n")))
    sections = [block for block in walk(document.sections) if isinstance(block, Section)]
    assert all(section.blocks for section in sections)
    optional = {"Purpose", "Advisory group", "Changes"}
    assert not optional & {section.title for section in sections}


@pytest.mark.parametrize("method", METHODS)
def test_the_equations_are_those_of_the_method_used(method):
    wanted = {
        "mean": "U_ref = U_c + (| Δ |)/(2)",
        "mean-rectangular": "U_ref = 2 √((U_c^2)/(4) + (Δ^2)/(12))",
        "linear": "U_ref = ( 1 − f ) U_1 + f U_2",
    }
    printed = equations(one_point(ONE_RESULT, method=method))
    assert [each for each in printed if each.startswith("U_ref")] == [wanted[method]]


def test_transport_and_the_strict_limit_show_in_the_method():
    failed = [laboratory(1, {"p": ("9", "0.4")})]
    snapshot = one_point(failed, plan={"U_transport": Decimal("0.1")}, strict=True)
    assert "U_ref = √(U_0^2 + U_t^2)" in equations(snapshot)
    assert "U_pass = √((d^2)/(0.99²) − U_ref^2)" in equations(snapshot)
    assert "< 1.00" in text_of(report(snapshot))


def test_an_awkward_round_reads_in_full():
    text = text_of(report(snapshots.awkward_evaluation(), "preview"), "5")
    for wanted in (
        "Provisional evaluation",
        "1 did not report, 1 withdrew, 1 was excluded",
        "excluded: The gauge was adjusted.",
        "is larger than planned at",
        "8.0 × 10⁻⁵ Pa falling",
        "This point has no reference value yet.",
        "No laboratory has a result at this point.",
        "5 (you)",
    ):
        assert wanted in text


@pytest.mark.parametrize(
    ("snapshot", "wanted"),
    [
        (snapshots.evaluation([], [], []), "There are no results."),
        (one_point([laboratory(1, standing="withdrawn")]), "no scores (withdrawn)"),
        (one_point([laboratory(2)]), "Code 1 is not part of this evaluation."),
        (one_point([laboratory(1, {"p": ("1", "1")})], method="linear"), "needs the date"),
    ],
)
def test_a_report_with_nothing_to_score_says_why(snapshot, wanted):
    assert wanted in text_of(report(snapshot), "1")


def everything_in(document):
    cells = [c.value for s in sheets(render_workbook(document)) for row in s.rows for c in row]
    page = re.sub(r'src="data:[^"]+"', "", html("document", document=document))
    return " ".join([*pages(render_pdf(document)), *map(str, cells), page])


@pytest.mark.parametrize(("method", "recall"), [("linear", False), ("mean", True)])
def test_a_copy_shows_its_readers_figures_and_nothing_that_dates_another_code(method, recall):
    evaluation = snapshots.dated_evaluation(method, recall)
    shown = everything_in(compose(report(evaluation), "1"))
    assert "0.8137" in shown
    for secret in ("2024-09-03", "2024-12-17", "2025-02-19", "9.47", "0.2719", "6.83", "1.9371"):
        assert secret not in shown


def test_two_codes_can_swap_dates_without_changing_a_byte_of_the_common_report():
    def document(*days):
        # The same deviation and U on either day, against references of 1.0 and 2.0.
        values = {date(2024, 8, 12): "1.9", date(2025, 3, 1): "2.9"}
        laboratories = [
            laboratory(code, {"p": (values[day], U)}, day=day)
            for code, day, U in zip((1, 2), days, ("0.2", "1.5"), strict=True)
        ]
        return compose(report(one_point(laboratories, closing=("2.0", "0.3"), method="linear")))

    early, late = date(2024, 8, 12), date(2025, 3, 1)
    assert document(early, late) == document(late, early)


def test_planned_dates_are_called_planned_and_own_scores_come_first():
    document = compose(snapshots.report(), own_code="1")
    (schedule,) = (each for each in document.sections if each.title == "Schedule")
    facts = {fact.name: fact.value for fact in schedule.blocks[0].items}
    assert facts["Planned end of circulation"] == "2025-01-24"
    assert facts["Planned time per laboratory"] == "5 working days"
    own = document.front[-1].blocks[0]
    assert [str(column.heading) for column in own.columns[:3]] == ["Point", "E_n", "Verdict"]
