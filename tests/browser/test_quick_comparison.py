"""From an empty site to a quick comparison's PDF."""

from axe_playwright_python.sync_playwright import Axe
from pypdf import PdfReader

from tests.browser.steps import fill, follow, press, sees, set_up_site
from tests.processes import Site

# Simulated. Against the institute, En is 0.6 for Oslo and 2 for Turku.
RESULTS = """Laboratory\tValue (g)\tU (g)
Institute\t10,0\t0,3
Oslo\t10,3\t0,4
Turku\t11,0\t0,4
Lund\t9,9\t0,5
Aarhus\t10,1\t0,6
Tartu\t10,2\t0,4
"""
COUNT_CLICKS = "addEventListener('pointerdown', () => countClick(), true)"


def is_usable(page):
    faults = Axe().run(page).response["violations"]
    assert not [each["id"] for each in faults if each["impact"] in ("serious", "critical")]
    page.set_viewport_size({"width": 375, "height": 800})
    is_too_wide = page.evaluate("document.documentElement.scrollWidth > innerWidth")
    page.set_viewport_size({"width": 1280, "height": 900})
    return not is_too_wide


def test_an_empty_site_gives_a_quick_comparisons_pdf_in_at_most_eight_clicks(tmp_path, new_page):
    with Site(tmp_path) as site:
        page, clicks = new_page(site.setup_link), []
        set_up_site(page)
        page.get_by_role("button", name="Tools").wait_for()
        page.expose_function("countClick", lambda: clicks.append(page.url))
        page.add_init_script(COUNT_CLICKS)
        page.evaluate(COUNT_CLICKS)

        menu = page.get_by_role("navigation", name="Site")
        press(menu, "Tools")
        follow(menu, "Quick comparison")
        page.get_by_label("Paste the results").click()
        assert is_usable(page)
        page.keyboard.insert_text(RESULTS)
        press(page, "Compare")
        sees(page, "Advised:")
        assert is_usable(page)
        page.get_by_label("Compare with", exact=True).click()
        page.keyboard.press("Escape")
        page.get_by_label("Compare with", exact=True).select_option(label="Institute")
        clicks.append("the option, which the browser draws outside the page")
        page.get_by_role("button", name="Compare", exact=True).click()
        sees(page, "1 of 5: Turku")
        with page.expect_download() as download:
            press(page, "Download the PDF")
        pages = PdfReader(download.value.path()).pages
        text = " ".join(" ".join(each.extract_text() for each in pages).split())
        assert "not a proficiency test report" in text and "1 of 5: Turku" in text
        assert 5 <= len(clicks) <= 8, clicks

        page.get_by_text("Give it a title, and save it").click()
        fill(page, {"Title": "Simulated weight"})
        press(page, "Save")
        sees(page, "Edition 1.")
        assert is_usable(page)
        follow(page, "Turn into a round")
        fill(page, {"Identifier of the round": "Q-1", "Quantity": "Mass"})
        fill(page, {"Artefact or item that was measured": "Weight"})
        press(page, "Make the round")
        with page.expect_download() as download:
            follow(page, "Export as CSV")
        assert download.value.path().read_text("utf-8-sig").count("unsatisfactory") == 1
