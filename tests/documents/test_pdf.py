import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from decimal import Decimal
from io import BytesIO
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from msgspec.structs import replace
from pypdf import PdfReader

from documents.blocks import Cell, Column, Fact, Facts, Paragraph, Row, Table, number_cell
from documents.glyphs import printable
from documents.pdf import render_pdf
from tests.documents.samples import document, everywhere, pages


def long_table(rows):
    return Table("Long", [Column("Heading")], [Row([Cell(f"row{n}.")]) for n in range(rows)])


def test_the_pdf_declares_pdf_a_and_is_dated_by_its_document():
    reader = PdfReader(BytesIO(render_pdf(document(Paragraph("x")))))
    assert b"<pdfaid:part>2</pdfaid:part>" in reader.root_object["/Metadata"].get_data()
    assert reader.metadata.creation_date == document().issued_at


def test_threads_get_the_same_bytes():
    with ThreadPoolExecutor(3) as pool:
        assert len(set(pool.map(render_pdf, [document(long_table(30))] * 3))) == 1


def test_every_page_has_stamp_identifier_number_and_table_heading():
    texts = pages(render_pdf(document(long_table(120), stamp="DRAFT", end_mark="The end")))
    assert len(texts) > 2
    for number, text in enumerate(texts, start=1):
        for wanted in ("DRAFT", "R-17", f"Page {number} of {len(texts)}", "Heading"):
            assert wanted in text
    assert "The end" in texts[-1]


@pytest.mark.parametrize("rows", range(37, 45))
def test_a_table_never_leaves_one_row_alone_on_a_page(rows):
    counts = [text.count("row") for text in pages(render_pdf(document(long_table(rows))))]
    assert sum(counts) == rows
    assert 1 not in counts


def test_a_table_wider_than_the_page_is_continued_with_its_first_column():
    columns = [Column("Code"), *(Column(f"c{i}", numeric=True) for i in range(40))]
    row = Row([Cell("first"), *(number_cell(Decimal(f"{i}.125")) for i in range(100, 140))])
    text = " ".join(pages(render_pdf(document(Table("Wide", columns, [row])))))
    assert text.count("first") == text.count("continued") + 1 > 1
    assert all(f"{i}.125" in text for i in range(100, 140))


def test_markup_in_user_text_is_printed_as_typed():
    typed = '#panic("x") $a^2$ *b* <c> @d \\'
    assert typed in pages(render_pdf(everywhere(typed)))[0]


def test_a_character_without_a_glyph_is_printed_as_its_number_and_explained():
    text = " ".join(pages(render_pdf(document(Paragraph("計 🧪 \x07 Łódź Ω")))))
    assert "[U+8A08] [U+1F9EA] [U+0007] Łódź Ω" in text
    assert "Unicode number" in text
    assert "Unicode number" not in pages(render_pdf(document(Paragraph("Łódź\tΩ"))))[0]


def test_every_character_that_is_let_through_can_be_drawn():
    kept = [c for c in map(chr, range(sys.maxunicode // 8)) if printable(c) == c]
    assert len(kept) > 5000
    assert render_pdf(document(Paragraph(" ".join(kept)))).startswith(b"%PDF")


@settings(derandomize=True, max_examples=25, deadline=None)
@given(st.text(max_size=40))
def test_no_text_fails_the_pdf(text):
    assert "Page 1 of" in pages(render_pdf(everywhere(text)))[0]


@pytest.mark.parametrize(
    "block",
    [
        Paragraph("x" * 9000),
        Facts([Fact("Name", "line\n" * 110)]),
        Table("t", [Column("c")], [Row([Cell("word " * 4000)])]),
    ],
    ids=["word", "fact", "cell"],
)
def test_text_longer_than_a_page_runs_on_to_the_next(block):
    assert len(pages(render_pdf(document(block)))) > 1


@pytest.mark.parametrize("rows", range(36, 45))
def test_a_tables_note_is_never_alone_on_a_page(rows):
    table = replace(long_table(rows), notes=["The note."])
    [page] = [text for text in pages(render_pdf(document(table))) if "The note." in text]
    assert f"row{rows - 1}." in page


@pytest.mark.parametrize("before", [0, 1])
def test_a_tied_row_stays_on_the_page_of_the_next(before):
    pairs = [Row([Cell("upper.")], tied=True), Row([Cell("lower.")])] * 70
    table = replace(long_table(0), rows=long_table(before).rows + pairs)
    texts = pages(render_pdf(document(table)))
    assert len(texts) > 2 and all(text.count("upper.") == text.count("lower.") for text in texts)


def test_typst_is_never_loaded_by_the_process_that_asks_for_a_file():
    script = """
import sys
from documents.blocks import Figure
from documents.docx import render_docx
from documents.pdf import render_pdf
from tests.documents.samples import document

svg = '<svg xmlns="http://www.w3.org/2000/svg" width="9" height="9"/>'
drawn = document(Figure("A plot", "A plot", svg, 9, 9))
print(render_pdf(drawn)[:4], render_docx(drawn)[:2], "typst" in sys.modules)
"""
    root = Path(__file__).parents[2]
    done = subprocess.run([sys.executable, "-c", script], cwd=root, capture_output=True, check=True)
    assert done.stdout.split() == [b"b'%PDF'", b"b'PK'", b"False"]
