"""A laboratory maps its exports once, and downloads a period's results."""

from pathlib import Path

from playwright.sync_api import expect

from tests.browser.steps import fill, follow, press, sees, set_up_site
from tests.processes import Site

DATA = Path(__file__).parents[1] / "data/daily"


def send(page, new, label, name):
    follow(page, new)
    fill(page, {"Title": f"Simulated {name}"})
    page.get_by_label(label).set_input_files(DATA / f"simulated-{name}.csv")
    press(page, "Calculate and save")


def give_roles(page, roles):
    for header, role in roles.items():
        page.get_by_label(f": {header}").select_option(label=role)
    press(page, "Use this table")


def test_exports_are_mapped_once_and_their_results_come_out_flat(tmp_path, new_page):
    with Site(tmp_path) as site:
        page = new_page(site.setup_link)
        set_up_site(page)
        press(page, "Tools")
        follow(page, "Moisture and dry matter")
        send(page, "New batch", "Add rows from a file", "differential")
        roles = {"Probe": "Sample", "Tara": "Empty capsule", "Einwaage": "Wet, without capsule"}
        give_roles(page, roles | {"Rückstand": "Dry, without capsule"})
        for text in ("8.58", "3 March 2025", "Analyst 2", "XB-204"):
            sees(page, text)

        page.get_by_label("Where you are").get_by_role("link").first.click()
        send(page, "New batch", "Add rows from a file", "differential")
        expect(page.get_by_text("Remembered", exact=True)).to_have_count(4)
        press(page, "Use this table")
        sees(page, "62.8")

        press(page, "Tools")
        follow(page, "Water by evolved vapour")
        send(page, "New day", "Add runs from a file", "analyser")
        roles = {"Determination": "Kind of run", "Designation": "Name", "H2O": "Water (µg)"}
        give_roles(page, roles | {"Sample weight": "Net mass (g)"})
        sees(page, "To report. Multiple point, U by regression.")

        page.get_by_label("Where you are").get_by_role("link").first.click()
        fill(page, {"From": "2025-03-01", "To": "2025-03-31"})
        with page.expect_download() as started:
            press(page, "Download CSV")
        _headings, row = started.value.path().read_text("utf-8-sig").splitlines()
        assert row.startswith('"2025-03-03","Analyst 1","","Simulated analyser","clay","2","0.6')
