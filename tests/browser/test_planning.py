"""An organiser plans a round from a preset, and publishes it."""

from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect

from tests.browser.steps import fill, follow, paste, press, sees, set_up_site, unfold
from tests.processes import Site


def check(page):
    page.set_viewport_size({"width": 375, "height": 800})
    assert not page.evaluate("document.documentElement.scrollWidth > innerWidth")
    violations = Axe().run(page).response["violations"]
    assert not [each["id"] for each in violations if each["impact"] in ("serious", "critical")]
    page.set_viewport_size({"width": 1280, "height": 900})


def test_what_is_typed_while_the_form_changes_its_kind_is_kept(tmp_path, new_page):
    with Site(tmp_path) as site:
        page, held = new_page(site.setup_link), []
        set_up_site(page)
        follow(page, "New round")
        unfold(page)
        page.route("**/rounds/new/", lambda route: held.append(route))
        with page.expect_request("**/rounds/new/"):
            page.get_by_label("Proficiency test with samples").check()
        fill(page, {"Identifier": "S-1", "Description": "Metals "})
        held[0].continue_()
        sees(page, "Results due")
        page.keyboard.type("in soil")
        expect(page.get_by_label("Description", exact=True)).to_have_value("Metals in soil")
        expect(page.get_by_label("Identifier", exact=True)).to_have_value("S-1")


def test_a_simultaneous_round_is_planned_and_published(tmp_path, new_page):
    with Site(tmp_path) as site:
        page = new_page(site.setup_link)
        set_up_site(page)
        follow(page, "New round")
        unfold(page)
        fill(page, {"Title": "Metals in soil", "Identifier": "S-1", "Description": "Two soils."})
        page.get_by_label("Proficiency test with samples").check()
        fill(page, {"Results due": "2040-03-12"})
        expect(page.get_by_label("Title", exact=True)).to_have_value("Metals in soil")
        check(page)
        press(page, "Create the round")
        follow(page, "Add item")
        fill(page, {"Name": "Soil A"})
        rows = [["Lead", "mg/kg", "0,50"], ["Zinc", "mg/kg", "", "", "Median", "Horwitz"]]
        paste(page.get_by_label("Measurand, row 1", exact=True), [["Measurand", "Unit"], *rows])
        expect(page.get_by_label("Measurand, row 1", exact=True)).to_have_value("Lead")
        check(page)
        press(page, "Save, and add another like it")
        sees(page, "Soil A is saved")
        fill(page, {"Name": "Soil B"})
        press(page, "Save the item")
        sees(page, "Soil A, Lead; Soil B, Lead: The figure for σpt would go unused")
        check(page)
        follow(page, "Change the scoring")
        page.get_by_label("How σpt is set").select_option(label="A fixed value")
        check(page)
        press(page, "Save the scoring")
        follow(page, "Publish")
        press(page, "Publish")
        follow(page, "Public announcement")
        sees(page, "0.50 mg/kg")
        follow(page, "Catalogue")
        sees(page, "Soil A (Lead, Zinc); Soil B (Lead, Zinc)")
        check(page)


def test_the_choices_behind_a_preset_are_changed_and_the_scoring_follows(tmp_path, new_page):
    with Site(tmp_path) as site:
        page = new_page(site.setup_link)
        set_up_site(page)
        follow(page, "New round")
        unfold(page)
        fill(page, {"Title": "Mass", "Identifier": "M-1", "Description": "A weight."})
        page.get_by_label("Each gets its own sample").check()
        sees(page, "An error belongs to one instrument")
        page.get_by_label("Comparison among peers").check()
        expect(page.get_by_label("What are the results compared")).to_have_value("weighted-mean")
        page.get_by_label("An error at each nominal value").check()
        page.get_by_label("Each laboratory sends its certificate").check()
        fill(page, {"Days from measuring to certificate": "9"})
        check(page)
        press(page, "Create the round")
        follow(page, "Add artefact")
        fill(page, {"Name": "Weight"})
        paste(page.get_by_label("Quantity, row 1", exact=True), [["Mass", "1", "kg", "", "mg"]])
        press(page, "Save the artefact")
        sees(page, "9 days after measuring")
        follow(page, "Change the scoring")
        expect(page.get_by_label("How drift is allowed for")).to_have_count(0)
        page.get_by_label("Reference value", exact=True).select_option("reference-laboratory")
        page.get_by_label("How drift is allowed for").select_option("linear")
        page.get_by_label("Consensus shown as a check").select_option("median")
        page.get_by_label("Spread that goes with the median").select_option("nIQR")
        page.get_by_label("Also give z scores").check()
        expect(page.get_by_label("How σpt is set")).to_have_value("robust")
        check(page)
        press(page, "Save the scoring")
        sees(page, "Linear drift")
        sees(page, "Median (nIQR)")
        follow(page, "Edit the plan")
        page.get_by_label("A value, such as").check()
        press(page, "Save the plan")
        sees(page, "Mass, 1 kg")
