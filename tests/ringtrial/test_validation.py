from io import BytesIO

import pytest
from django.urls import reverse
from pypdf import PdfReader

from metrology import __version__, reference
from ringtrial.cli import main
from ringtrial.validation import tools
from ringtrial.validation.checks import Check
from ringtrial.validation.record import recompute
from tests.cast import Person


def test_every_shipped_example_comes_out():
    outcomes = recompute()
    assert [each.error for each in outcomes] == [""] * 9
    assert [check for each in outcomes for check in each.checks if not check.agrees] == []
    assert sum("En" in check.what for check in outcomes[0].checks) == 56


@pytest.mark.parametrize(
    ("obtained", "agrees"),
    [(0.245, True), (0.235, True), (0.2451, False), (None, False), (float("nan"), False)],
)
def test_a_figure_agrees_within_half_a_unit_of_its_last_digit(obtained, agrees):
    assert Check("En", "0.24", obtained).agrees is agrees


def test_the_page_and_the_pdf_list_expected_against_obtained(db):
    client = Person("organiser").client
    assert "figures agree" in client.get(reverse("validation")).text
    pdf = PdfReader(BytesIO(client.get(reverse("validation-pdf")).getvalue()))
    text = " ".join(" ".join(page.extract_text() for page in pdf.pages).split())
    assert f"Ringtrial {__version__}" in text and "DIFFERS" not in text
    assert "|En| of code 1 0.24 0.2357 0.005 agrees" in text
    assert "Drift and loops are checked on simulated data only" in text


def test_a_fault_in_the_installed_mathematics_fails_the_record(db, monkeypatch, capsys):
    monkeypatch.setitem(reference.METHODS, "mean", reference.mean_rectangular)
    monkeypatch.setattr(tools, "moisture", None)
    page = Person("organiser").client.get(reverse("validation")).text
    assert "FAILED" in page and "DIFFERS" in page and "could not be computed" in page
    assert main(["validate"]) == 1
    assert "10 %RH: U_ref should be 0.555" in capsys.readouterr().out


def test_the_command_writes_the_pdf_but_over_no_other_file(tmp_path):
    path = tmp_path / "record.pdf"
    assert main(["validate", "--pdf", str(path)]) == 0
    written = path.read_bytes()
    assert main(["validate", "--pdf", str(path)]) == 2
    assert path.read_bytes() == written and written.startswith(b"%PDF")
