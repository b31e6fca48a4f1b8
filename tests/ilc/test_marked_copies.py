"""A copy marked from the common page, against one composed for that code alone."""

import re
from collections import Counter

import pytest
from django.template.loader import render_to_string
from msgspec.structs import replace

from documents.blocks import Figure, Paragraph, walk
from documents.marking import markable_page, marked_copy
from documents.plot_style import HIGHLIGHT
from ilc.issuing.drawings import page_of
from ilc.reports.document import compose, not_evaluated
from tests import snapshots
from tests.documents.samples import document
from tests.proficiency_snapshots import simulated
from tests.svg import middles, runs

EVALUATIONS = {
    "points": snapshots.awkward_evaluation,
    "measurands": lambda: simulated(laboratories=12, measurands=2, replicates=2),
    "abridged tables": lambda: simulated(laboratories=90, measurands=2, replicates=2),
}


def own_rows(html):
    """Their text, since the padding of a number depends on the other rows."""
    rows = re.findall(r'<tr class="doc-highlight">(.*?)</tr>', html)
    return [re.sub("<.*?>", "|", row) for row in rows]


def highlighted_x(figure):
    """The middle of the first shape that is drawn in the highlight's colour."""
    shapes = runs(figure, HIGHLIGHT, "fill")
    return middles(shapes)[0][0] if shapes else None


@pytest.mark.parametrize("name", EVALUATIONS)
def test_a_copy_has_the_rows_results_and_marks_of_its_code_alone(name):
    snapshot = snapshots.report(EVALUATIONS[name]())
    code = snapshot.evaluation.inputs.laboratories[4].code
    common, own = compose(snapshot), compose(snapshot, code)
    page = page_of(snapshot, common)
    copy = marked_copy(page, code, []).decode()
    expected = render_to_string("documents/document.html", {"document": own})

    assert own_rows(expected) and Counter(own_rows(copy)) >= Counter(own_rows(expected))
    assert set(own_rows(copy)) == set(own_rows(expected))
    assert ("Your own rows" in copy) == (name == "abridged tables")
    assert render_to_string("documents/block.html", {"block_": own.front[-1]}) in copy
    assert set(re.findall(r"Results of code (\w+)", copy)) == {code}

    plain, marked = (
        [b for b in walk([*d.front, *d.sections]) if isinstance(b, Figure)] for d in (common, own)
    )
    places = [
        (figure.places.x[code], x)
        for figure, drawn in zip(plain, marked, strict=True)
        if (x := highlighted_x(drawn)) is not None
    ]
    assert places and all(found == pytest.approx(due, abs=0.1) for found, due in places)
    assert copy.count(f">you ({code})</text>") == len(places)

    unmarked = render_to_string("documents/document.html", {"document": common})
    assert marked_copy(page, "", []).decode() == unmarked


def test_a_code_that_the_report_lacks_is_told_so_and_stays_text():
    page = markable_page(replace(document(Paragraph("<!--slot-->")), title="Ångström"), {})
    copy = marked_copy(page, "<b>", not_evaluated("<b>")).decode()
    assert "Code &lt;b&gt; is not part of this evaluation." in copy and "&lt;!--slot" in copy
