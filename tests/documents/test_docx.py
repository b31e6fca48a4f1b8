from decimal import Decimal
from io import BytesIO

import docx
from hypothesis import given, settings
from hypothesis import strategies as st

from documents.blocks import (
    Cell,
    Column,
    Equation,
    Figure,
    Fraction,
    Paragraph,
    Root,
    Row,
    Section,
    Table,
    number_cell,
    rich,
    terms,
)
from documents.docx import render_docx
from tests.documents.samples import document, everywhere, picture


def written(*blocks, **more):
    return docx.Document(BytesIO(render_docx(document(*blocks, **more))))


def test_every_page_says_that_it_is_a_copy_with_its_stamp_and_number():
    section = written(Paragraph("x"), stamp="DRAFT").sections[0]
    for wanted in ("Editable copy", "not the issued report", "DRAFT", "R-17"):
        assert wanted in section.header.paragraphs[0].text
    assert section.footer._element.xpath("//w:fldSimple/@w:instr") == ["PAGE", "NUMPAGES"]


def test_headings_are_words_own_and_symbols_keep_their_subscripts():
    file = written(Section("Inner", [Paragraph(rich("$U_ref$"))]))
    outer, inner, text = (
        p for p in file.paragraphs if p.text.endswith(("Section", "Inner", "ref"))
    )
    assert (outer.style.name, inner.style.name) == ("Heading 1", "Heading 2")
    assert [(r.text, r.italic, r.font.subscript) for r in text.runs] == [
        ("U", True, None),
        ("ref", None, True),
    ]


def test_a_table_keeps_its_digits_and_repeats_its_heading():
    columns = [Column("Code"), Column("x", "mg", True, "Both"), Column("U", "mg", True, "Both")]
    figures = [number_cell(Decimal(x)) for x in ("-0.20", "1.400")]
    rows = [Row([Cell("1"), *figures]), Row([Cell("2")], remark="withdrawn")]
    table = written(Table("T", columns, rows)).tables[-1]
    assert [[cell.text.strip() for cell in row.cells] for row in table.rows] == [
        ["", "Both", "Both"],
        ["Code", "x\nmg", "U\nmg"],
        ["1", "−0.20", "1.400"],
        ["2", "withdrawn", "withdrawn"],
    ]
    assert len(table._tbl.xpath("w:tr/w:trPr/w:tblHeader")) == 2


def test_an_equation_can_be_edited_as_one():
    body = written(Equation(terms("E_n =", Fraction(terms("d"), [Root(terms("U_1^2"))])))).element
    assert body.xpath("//m:oMath/m:f/m:den/m:rad/m:e/m:sSubSup//m:t/text()") == ["U", "1", "2"]


def test_the_logo_and_each_plot_are_pictures_with_a_description():
    def plot(width):
        svg = f'<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="50"/>'
        return Figure("Caption", f"{width} wide", svg, width, 50)

    shapes = written(plot(100), plot(200), logo=picture()).inline_shapes
    assert [(s._inline.docPr.get("descr"), round(s.width / s.height)) for s in shapes] == [
        ("Provider", 3),
        ("100 wide", 2),
        ("200 wide", 4),
    ]


def test_markup_in_user_text_is_written_as_typed():
    typed = "</w:t><w:b/> & {PAGE} $x$"
    file = docx.Document(BytesIO(render_docx(everywhere(typed + "\x07"))))
    assert file.element.xpath("//w:t/text()").count(typed + "[U+0007]") >= 12


@settings(derandomize=True, max_examples=15, deadline=None)
@given(st.text(max_size=40) | st.just("x" * 300))
def test_no_text_fails_the_docx(text):
    assert docx.Document(BytesIO(render_docx(everywhere(text)))).tables
