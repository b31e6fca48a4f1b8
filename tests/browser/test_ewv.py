"""A laboratory takes a day of evolved water vapour from upload to PDF."""

from pathlib import Path

from playwright.sync_api import expect

from tests.browser.steps import fill, follow, press, sees
from tests.processes import Site

SEQUENCE = Path(__file__).parents[2] / "ringtrial/validation/data/ewv" / "sequence.csv"


def test_an_uploaded_day_gets_a_full_budget_from_the_history_and_a_pdf(tmp_path, new_page):
    with Site(tmp_path, "--demo") as site:
        page = new_page(site.url)
        page.get_by_role("button", name="Participant", exact=True).click()
        press(page, "Tools")
        follow(page, "Water by evolved vapour")
        follow(page, "New day")
        fill(page, {"Title": "Simulated upload"})
        page.get_by_label("Add runs from a file").set_input_files(SEQUENCE)
        press(page, "Calculate and save")
        sees(page, "0.632")
        expect(page.get_by_alt_text("Shares of the variance")).to_have_count(3)
        with page.expect_download() as download:
            follow(page, "PDF")
        assert download.value.path().read_bytes().startswith(b"%PDF")
        page.set_viewport_size({"width": 375, "height": 800})
        assert not page.evaluate("document.documentElement.scrollWidth > innerWidth")
