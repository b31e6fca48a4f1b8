from io import BytesIO

import pypdfium2 as pdfium
import pytest
import typst
from PIL import ImageChops, ImageStat
from pypdf import PdfReader, PdfWriter
from pypdf.annotations import Link
from pypdf.generic import NameObject, RectangleObject, TextStringObject

from documents.annexes.objects import dictionary
from documents.annexes.preparing import prepared_annex
from documents.blocks import AnnexPages, Paragraph
from documents.pdf import render_pdf
from documents.problems import Refused
from tests.documents.samples import document, pages, picture


def typeset(source="Simulated protocol"):
    return typst.compile(f"#set page(width: 200pt, height: 300pt)\n{source}".encode())


def rewritten(pdf, change):
    change(writer := PdfWriter(clone_from=BytesIO(pdf)))
    writer.write(file := BytesIO())
    return file.getvalue()


def with_annex(prepared):
    annex = AnnexPages("Annex 1", "Protocol", prepared.sizes, prepared.keeps_text)
    return render_pdf(document(Paragraph("x"), annexes=[annex], end_mark="The end"), [prepared.pdf])


def seen(pdf, page=0):
    return pdfium.PdfDocument(pdf)[page].render().to_pil().convert("RGB")


@pytest.mark.parametrize("keeps_text", [False, True])
def test_an_annex_is_numbered_with_the_document_which_is_pdf_a_unless_text_is_kept(keeps_text):
    source = "First #pagebreak() #rect(fill: rgb(255, 0, 0), width: 100%, height: 100%)"
    pdf = with_annex(prepared_annex(typeset(source), keeps_text))
    texts = [page.extract_text() for page in PdfReader(BytesIO(pdf), strict=True).pages]
    assert "Page 3 of 3" in texts[2] and "The end" in texts[2] and "The end" not in texts[0]
    assert ("First" in texts[1], b"pdfaid:part" in pdf) == (keeps_text, not keeps_text)
    assert seen(pdf, 2).getpixel((297, 220)) == (255, 0, 0)


@pytest.mark.parametrize("angle", [90, 180, 270])
def test_a_turned_and_cropped_page_looks_as_it_did(angle):
    def turn(writer):
        writer.pages[0].rotate(angle).cropbox = RectangleObject([10, 40, 190, 290])

    pdf = rewritten(typeset("#rect(fill: black, width: 50%, height: 30%)"), turn)
    difference = ImageChops.difference(seen(pdf), seen(prepared_annex(pdf, True).pdf))
    assert max(ImageStat.Stat(difference).mean) < 1


@pytest.mark.parametrize("keeps_text", [False, True])
def test_nothing_active_gets_through_and_a_filled_field_is_printed_and_read(keeps_text):
    def add(writer):
        page, text = writer.pages[0], TextStringObject
        script = dictionary(S="JavaScript", JS=text("active"))
        writer.add_attachment("active.txt", b"active")
        writer.add_annotation(0, Link(rect=(0, 0, 50, 50), url="https://example.org/active"))
        field = dictionary(Type="Annot", Subtype="Widget", FT="Tx", F=4, Rect=[20, 100, 180, 130])
        field |= dictionary(T=text("a"), V=text("Filled"), DA=text("/Helv 12 Tf 0 g"))
        fields = [writer.add_annotation(0, field).indirect_reference]
        writer.root_object.update(dictionary(AcroForm=dictionary(Fields=fields), OpenAction=script))
        page[NameObject("/AA")] = dictionary(O=script)
        for font in page["/Resources"]["/Font"].values():
            font.get_object()[NameObject("/AA")] = dictionary(O=script)

    prepared = prepared_annex(rewritten(typeset(), add), keeps_text)
    assert "Filled" in prepared.texts[0] and "protocol" in prepared.texts[0]
    assert seen(prepared.pdf).crop((20, 170, 180, 200)).getextrema()[0][0] < 150
    for word in (b"active", b"JavaScript", b"EmbeddedFile", b"AcroForm", b"Widget"):
        assert word not in prepared.pdf


def test_a_picture_is_a_page():
    pdf = with_annex(prepared_annex(picture((1200, 600)), keeps_text=True))
    assert len(pages(pdf)) == 2 and b"pdfaid:part" in pdf
    assert seen(pdf, 1).size == (842, 596) and seen(pdf, 1).getpixel((420, 250)) == (0, 128, 128)


@pytest.mark.parametrize(
    ("made", "message"),
    [
        (lambda: b"PK\x03\x04", "not a PDF, a PNG or a JPEG"),
        (lambda: typeset()[:-300], "damaged"),
        (lambda: rewritten(typeset(), lambda writer: writer.encrypt("secret")), "password"),
        (lambda: typeset("#for n in range(100) { pagebreak() }"), "more than 100 pages"),
    ],
)
def test_what_cannot_be_an_annex_is_refused_with_its_cause(made, message):
    with pytest.raises(Refused, match=message):
        prepared_annex(made())


def test_a_pdf_that_is_locked_against_editing_only_is_taken():
    pdf = rewritten(typeset(), lambda writer: writer.encrypt("", "owner"))
    assert "Simulated protocol" in pages(prepared_annex(pdf, True).pdf)[0]
