"""Rarer layouts and the limits, on simulated PDFs that typst makes as the tests run."""

from io import BytesIO

import pypdfium2
import pytest
import typst
from hypothesis import given, settings
from hypothesis import strategies as st
from PIL import Image
from pypdf import PdfWriter

from documents.pdf_text import picture_of_page, read_pdf
from documents.problems import Refused
from ilc.certificates.search import Search
from tests.certificates import printed_pdf
from tests.ilc.submissions.test_dcc import plan, results
from tests.ilc.submissions.test_dcc_kinds import at_frequencies, measurands
from tests.ilc.test_pdf_search import ROUND, entry, opened, outcomes, read

FIGURES = {"10": "-0.52 ± 1.1", "50": "0.20 ± 1.4"}
HEAD, TEN, FIFTY = "[Nominal value], [Error], [U]", "[10], [-0.52], [1.1]", "[50], [0.20], [1.4]"


def typeset(source):
    return typst.compile(
        f"= A certificate that is only simulated\n\n{source}".encode(), ignore_system_fonts=True
    )


def table(*rows, columns=3, more=""):
    return f"#table(columns: {columns}, {more} {', '.join(rows)})"


LAYOUTS = {
    "turned on its page": f"#rotate(-90deg, reflow: true)[{table(HEAD, TEN, FIFTY)}]",
    "under a watermark": "#place(dy: 20pt, rotate(30deg, text(40pt)[COPY 1 2]))"
    + table(HEAD, TEN, FIFTY),
    "no second header": "#pagebreak()".join(
        table(*rows, columns="(3cm,) * 3") for rows in ([HEAD, TEN], [FIFTY, "[90], [1], [2]"])
    ),
    "remarks under their rows": table(
        f"{HEAD}, [Remark]",
        f"{TEN}, [after a much longer wait than that]",
        f"{FIFTY}, [at once]",
        columns="(3cm, 2cm, 2cm, 2cm)",
    ),
    "typewritten": "```\nPoint   Error   U\n10      -0.52   1.1\n50       0.20   1.4\n```",
    "a row of units": table(HEAD, "[%RH], [%RH], [%RH]", TEN, FIFTY),
    "numbers to the right": table(
        HEAD,
        TEN,
        FIFTY,
        columns="(4cm,) * 3",
        more="align: (x, y) => if y == 0 {left} else {right},",
    ),
    "wrapped remarks": table(
        f"{HEAD}, [Remark]",
        f"{TEN}, [after a long wait]",
        f"{FIFTY}, [after a much longer wait than that]",
        columns="(3cm, 2cm, 2cm, 2cm)",
        more="align: horizon,",
    ),
    "± in a column": table(
        "[Point], table.cell(colspan: 3)[Error ± U]",
        "[10], [-0.52], [±], [1.1], [50], [0.20], [±], [1.4]",
        columns=4,
    ),
    "across with units": table(
        "[Point], [%RH], [10], [50], [Error], [%RH], [-0.52], [0.20], [U], [%RH], [1.1], [1.4]",
        columns=4,
    ),
    "a standard uncertainty": table(
        "[Point], [Error], [u], [10], [-0.52], [0.55], [50], [0.20], [0.7]"
    ),
}


@pytest.mark.parametrize("name", LAYOUTS)
def test_a_layout_is_searched_and_read(name):
    pdf, round = read_pdf(typeset(LAYOUTS[name])), plan("10,50")
    assert outcomes(pdf, FIGURES, round) == ["found"] * 4
    assert outcomes(pdf, {"10": FIGURES["50"]}, round) == ["not_found"] * 2
    assert entry(results(read(pdf, round))) == entry(FIGURES)


def test_unknown_headers_are_searched_and_are_left_for_the_user_to_map():
    pdf = read_pdf(typeset(table("[Piste], [Virhe], [Epävarmuus]", TEN, FIFTY)))
    assert outcomes(pdf, FIGURES) == ["found"] * 4
    assert outcomes(pdf, {"50": "0.20 ± 0.20"}) == ["found", "not_found"]
    assert read(pdf).needs_columns


def test_conditions_tell_rows_apart():
    rows = "[50 Hz], [10 V], [0.1], [1], [1000 Hz], [10 V], [0.2], [2]"
    pdf = read_pdf(typeset(table(f"[Frequency], {HEAD}", rows, columns=4)))
    assert outcomes(pdf, {"1 kHz": "0.2 ± 2"}, at_frequencies("1 kHz", "50 Hz")) == ["found"] * 2
    for round in (at_frequencies("1 kHz", "50 Hz"), at_frequencies("1 kHz")):
        assert outcomes(pdf, {"1 kHz": "0.1 ± 1"}, round) == ["not_found"] * 2


def test_the_mark_of_a_footnote_is_no_digit():
    pdf = read_pdf(typeset(table(HEAD, TEN, "[50], [0.20#super(typographic: false)[1]], [1.4]")))
    assert outcomes(pdf, {"50": "0.201 ± 1.4"})[0] == "not_found" and not read(pdf).complete


def test_a_sentence_on_k_and_a_caption_on_corrections_are_heeded():
    said = "\n\nThe uncertainty is given with a coverage factor of 3."
    assert read(read_pdf(typeset(table(HEAD, TEN, FIFTY) + said))).questions[0].key.startswith("k:")
    said = "\n\nThe values are to be added to the reading."
    assert (
        read(read_pdf(typeset(table(HEAD, TEN, FIFTY) + said))).questions[0].key.startswith("sign:")
    )


def test_a_value_stated_on_one_line_is_found():
    pdf, round = (
        read_pdf(typeset("Resistance: (100.000 134 ± 0.000 039) kΩ")),
        measurands("Resistance=Ω"),
    )
    assert outcomes(pdf, {round.measurands[0].id: "100000.134 ± 0.039"}, round) == ["found"] * 2


@pytest.mark.parametrize("angle", [90, 180])
def test_a_page_is_drawn_upright_with_its_marks_on_the_figures(angle):
    writer = PdfWriter(clone_from=BytesIO(printed_pdf()))
    writer.pages[0].rotate(angle).cropbox.lower_left = (30, 200)
    writer.write(file := BytesIO())
    pdf, picture = (
        read_pdf(file.getvalue()),
        Image.open(BytesIO(picture_of_page(file.getvalue(), 1))),
    )
    box = Search(pdf, ROUND).findings(entry(FIGURES))[0].box
    scale = picture.width / pdf.sizes[0][0]
    assert picture.convert("L").crop([scale * side for side in box[1:]]).getextrema()[0] < 100
    beside = [scale * side for side in (box.right + 4, box.top, box.right + 10, box.bottom)]
    assert picture.convert("L").crop(beside).getextrema()[0] > 200


def test_invisible_text_brings_a_warning():
    document = pypdfium2.PdfDocument(printed_pdf())
    page = document[0]
    for each in page.get_objects([pypdfium2.raw.FPDF_PAGEOBJ_TEXT]):
        pypdfium2.raw.FPDFTextObj_SetTextRenderMode(each, 3)
    page.gen_content()
    document.save(file := BytesIO())
    assert "invisible text" in read_pdf(file.getvalue()).warnings[0]


def test_a_pdf_beyond_the_limits_is_refused(monkeypatch):
    with pytest.raises(Refused, match="more than 30 pages"):
        read_pdf(typeset("#for n in range(31) [Page #n #pagebreak()]"))
    monkeypatch.setattr("documents.pdf_text.reading.MAX_CHARACTERS", 100)
    with pytest.raises(Refused, match="more than 100 characters"):
        read_pdf(printed_pdf())


@settings(derandomize=True, max_examples=40, deadline=None)
@given(st.sampled_from(range(12, 30, 2)), st.sampled_from(range(12, 30, 2)))
def test_a_figure_is_found_in_its_own_row_and_in_no_other(at, taken_from):
    round = plan(",".join(map(str, sorted({at, 90}))))
    found = outcomes(opened("writer-two-pages"), {str(at): f"1.{taken_from} ± 3.3"}, round)
    assert found[0] == ("found" if at == taken_from else "not_found")
