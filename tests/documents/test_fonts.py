import json
from io import BytesIO

import pypdfium2 as pdfium
import pytest
from msgspec.structs import replace
from pypdf import PdfReader

from documents import fonts
from documents.blocks import Paragraph
from documents.pdf import render_pdf
from documents.plots import plot
from documents.svg import Plot
from ringtrial.cli import main
from tests.documents.samples import document
from tests.ilc.evidence.test_verify import bundles_of, faults, report

# Each means "laboratory".
NAMES = ["实验室", "けんきゅう所", "실험실", "ห้องปฏิบัติการ"]
AXES = {"y_label": "y", "x_range": (0, 1), "y_range": (0, 1)}


@pytest.fixture
def noto(monkeypatch):
    monkeypatch.setenv(fonts.VARIABLE, "/usr/share/fonts")
    if len(fonts.installed()) < len(fonts.FILES):
        pytest.skip("needs Debian's fonts-noto-cjk and fonts-noto-core")


def test_names_print_as_written_in_text_and_in_plots(noto):
    drawn = Plot(x_label="実験 실 ห้อง", **AXES).figure("", "A plot")
    pdf = render_pdf(document(*map(Paragraph, NAMES), drawn))
    text = "".join(pdfium.PdfDocument(pdf)[0].get_textpage().get_text_range().split())
    assert all(name in text for name in [*NAMES, "実験실"]) and "U+" not in text
    assert b"pdfaid:part" in pdf and b"CJKjp" in pdf and b"CJKsc" in pdf
    assert "NotoSansCJK" in plot(lambda axes: None, caption="", alt="", x_label="実", **AXES).svg


def test_arabic_is_joined_and_runs_from_the_right_and_a_number_after_it_stays_after_it(noto):
    pdf = render_pdf(document(Paragraph("مختبر, 987 kPa")))
    page = pdfium.PdfDocument(pdf)[0].get_textpage()
    left = {page.get_text_range(i, 1): page.get_charbox(i)[0] for i in range(page.count_chars())}
    assert left["ر"] < left["خ"] < left["م"] < left["9"]
    used = PdfReader(BytesIO(pdf)).pages[0]["/Resources"]["/Font"].values()
    assert any("NotoNaskhArabic" in each.get_object()["/BaseFont"] for each in used)


def test_verify_says_when_it_lacks_the_fonts_and_uses_none_that_the_site_lacked(
    noto, monkeypatch, tmp_path, capsys
):
    snapshot = replace(report(), coordinator=NAMES[0])
    (path := tmp_path / "b.zip").write_bytes(bundles_of(snapshot)["complete"])
    assert main(["verify", str(path)]) == 0
    with monkeypatch.context() as bare:
        bare.delenv(fonts.VARIABLE)
        capsys.readouterr()
        assert main(["verify", str(path), "--json"]) == 3
        told = json.loads(capsys.readouterr().out)
        without = bundles_of(snapshot)["complete"]
    assert not told["faults"] and "not here: Noto Sans CJK SC" in told["warnings"][0]
    assert faults(without) == []
