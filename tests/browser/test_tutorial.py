from pypdf import PdfReader

from tests.browser.tutorial import PICTURES, Tutorial
from tests.processes import Site


def test_the_tutorial_leads_to_a_final_report_and_renews_every_picture(tmp_path, new_page):
    (pictures := tmp_path / "pictures").mkdir()
    with Site(tmp_path) as site:
        report = PdfReader(Tutorial(site, new_page, pictures).run())
    # By hand: (0.21 - 0.10) / sqrt(0.04² + (0.02 + 0.02 / 2)²).
    assert "2.20" in "".join(page.extract_text() for page in report.pages)
    assert {each.name for each in pictures.iterdir()} == {each.name for each in PICTURES.iterdir()}
