import os
import re
import shutil
from decimal import Decimal
from pathlib import Path

import bootstrap
import pytest
from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import sync_playwright

from documents.blocks import Cell, Column, Row, Table
from ilc.evaluation import plots
from ilc.evaluation.tables import results_table
from ilc.reports.document import compose
from tests import snapshots
from tests.documents.samples import ROOT, everywhere, html
from tests.shown import shown

STYLES = [
    Path(bootstrap.__file__).parent / "static/bootstrap/css/bootstrap.min.css",
    ROOT / "static/ringtrial/document.css",
]


def whole_page(document):
    styles = "".join(f"<style>{path.read_text(encoding='utf-8')}</style>" for path in STYLES)
    body = f'<main class="container"><h1>Report</h1>{html("document", document=document)}</main>'
    return f'<!doctype html><html lang="en"><title>Report</title>{styles}{body}</html>'


def test_user_text_is_escaped_everywhere():
    page = html("document", document=everywhere('"><script>x</script>'))
    assert "<script" not in page
    assert "&quot;&gt;&lt;script&gt;" in page


def test_no_part_of_a_row_becomes_markup():
    text = '"><i>'
    rows = [
        Row([Cell(text, mark=text), Cell("1", Decimal(1), mark=text)], highlight=text, group=text),
        Row([Cell("b"), Cell("2", Decimal(2))], group="other"),
        Row([Cell("c")], remark=text, group="other"),
    ]
    page = html("table", table=Table("Caption", [Column("A"), Column("B", numeric=True)], rows))
    assert "<i>" not in page
    # The group, the name, two marks, the highlight, the remark, and the pad that a mark leaves.
    assert page.count("&quot;&gt;&lt;i&gt;") == 7
    assert page.count("<tbody>") == page.count("</tbody>") == 2


def test_the_report_needs_no_script_inline_style_or_other_host():
    page = html("document", document=compose(snapshots.report(), "7"))
    assert not re.search(r"<script|<h1|\sstyle=|https?:", page)
    assert page.count("<math") == 4
    assert page.count('<img src="data:image/svg+xml;base64,') == 7
    assert "<var>U</var><sub>ref</sub>" in page


def test_a_table_or_a_figure_can_stand_alone():
    evaluation = snapshots.humidity_evaluation()
    table = html("block", block_=results_table(shown(evaluation)[1][0], "2"))
    assert "2 (you)</th>" in table
    assert 'data-pad="0">0.7<' in table
    assert 'alt="Plot of each code' in html("block", block_=plots.results(shown(evaluation)[1][0]))


def test_the_report_fits_a_phone_and_axe_finds_nothing_serious():
    chromium = shutil.which("chromium")
    if not chromium:
        (pytest.fail if os.environ.get("CI") else pytest.skip)("Chromium is not installed")
    content = whole_page(compose(snapshots.report(snapshots.awkward_evaluation(6)), "5"))
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=chromium)
        page = browser.new_page(viewport={"width": 360, "height": 740})
        page.set_content(content)
        width = page.evaluate("document.documentElement.scrollWidth")
        violations = Axe().run(page).response["violations"]
    assert width == 360
    assert [v["id"] for v in violations if v["impact"] in ("serious", "critical")] == []
