import random
from io import BytesIO
from zipfile import ZipFile

import pytest
from pypdf import PdfReader

from documents.blocks import Listing, Paragraph, Raster, Rich, Styled
from documents.docx import render_docx
from documents.markdown import read_markdown
from documents.pdf import render_pdf
from documents.workbook import render_workbook
from tests.documents.samples import document, html, pages, picture, sheets

PICTURES = {"photo": Raster(picture(format="JPEG"), 60, 20)}
TEXT = """**Dry** H~2~O, see [the protocol](https://example.org/p?a=1&b=2) <script> #panic()

# Steps
3. Purge
   - twice
4. Wait

Table: Flows
| Point | Flow in m^3^ |
| --- | --- |
| *low* | -0.20 |

![The bench](photo)
"""


@pytest.mark.parametrize(
    "text",
    ["2 * 3 * 4", "U_ref and U_lab", "> 10", "<b>&amp;</b>", "~5 to ~7", "one\ntwo", "a\n---"],
)
def test_what_metrologists_type_stays_as_typed(text):
    assert read_markdown(text) == ([Paragraph(Rich([text]))], [])


def test_lists_and_styles_become_blocks():
    item = Paragraph(Rich([Styled("U", italic=True), Styled("ref", script="sub")]))
    assert read_markdown("7. *U*~ref~") == ([Listing([[item]], 7)], [])


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("a\n\n[x](javascript:alert(1))", "Line 3: A link must start with"),
        ("![x](https://example.org/a.png)", "none is ever fetched"),
        ("![](photo)", "caption"),
        ("see ![x](photo)", "line of its own"),
        ("# 5", "If no heading is meant"),
        ("# a\n## b\n### c\nd", "2 levels"),
        ("- a\n  - b\n    - c\n      - d", "3 levels"),
        ("| a |\n| - |\n| 1 | 2 |", "Line 3: This row has more cells"),
        ("| a |\n| - |\n" + "| 1 |\n" * 101, "100 rows"),
        pytest.param("*" * 5000 + "a" + "*" * 5000, "too deeply", id="asterisks"),
    ],
)
def test_what_would_not_print_as_meant_is_named(text, cause):
    assert cause in " ".join(read_markdown(text, PICTURES.get).problems)


def test_any_text_is_read_and_links_only_to_the_web():
    parts = [*"*_~^[]()!|-#<>\\ a\n\n", "1. ", "- ", "| - |\n", "](photo)", "](file:a)", "Table:"]
    chance = random.Random(1)
    for _ in range(400):
        blocks = read_markdown("".join(chance.choices(parts, k=30)), PICTURES.get).blocks
        assert "link='file" not in repr(blocks)


def test_every_format_draws_it():
    blocks, problems = read_markdown(TEXT, PICTURES.get)
    assert not problems
    whole = document(*blocks)
    pdf = render_pdf(whole)
    for words in ("<script> #panic()", "3. Purge", "4. Wait", "−0.20", "The bench"):
        assert words in pages(pdf)[0]
    assert len(PdfReader(BytesIO(pdf)).pages[0].images) == 1
    page = html("document", document=whole)
    for markup in ("H<sub>2</sub>O", "&lt;script&gt;", 'start="3"', "<em>low</em>", "image/jpeg"):
        assert markup in page
    word = ZipFile(BytesIO(render_docx(whole)))
    assert word.read("word/media/image1.jpg") == PICTURES["photo"].data
    assert b"https://example.org/p" in word.read("word/_rels/document.xml.rels")
    assert word.read("word/document.xml").count(b"<w:numPr>") == 3
    assert sheets(render_workbook(whole))[1]["B5"].value == -0.2
