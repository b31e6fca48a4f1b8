"""Every page that the demo's roles can reach, at desktop and phone width."""

import re

import pytest
from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect

from tests.browser.steps import follow, open_tab, paste, press, sees, upload
from tests.processes import Site

ROLES = ["Organiser", "Evaluator", "Reference laboratory", "Participant", "Adviser"]


@pytest.fixture(scope="module")
def demo(tmp_path_factory):
    with Site(tmp_path_factory.mktemp("demo"), "--demo") as site:
        yield site


def as_role(new_page, demo, role, width=1280):
    page = new_page(demo.url, width)
    page.get_by_role("button", name=role, exact=True).click()
    return page


@pytest.mark.parametrize("role", ROLES)
def test_every_role_has_something_to_do(demo, new_page, role):
    expect(
        as_role(new_page, demo, role).locator(".steps").first.get_by_role("link").first
    ).to_be_visible()


def test_every_kind_of_page_fits_a_phone_and_passes_axe(demo, new_page):
    seen, faults = set(), []
    for role in [None, "Participant", "Organiser"]:
        page = as_role(new_page, demo, role, 375) if role else new_page(demo.url, 375)
        waiting = [demo.url + "/"]
        while waiting:
            url = waiting.pop(0)
            kind = (role, page_kind(url)) if page_kind(url).count("/") < 4 else page_kind(url)
            if kind in seen:
                continue
            seen.add(kind)
            answer = page.request.get(url)
            assert answer.ok, url
            if not answer.headers["content-type"].startswith("text/html"):
                continue
            page.goto(url)
            if page.evaluate("document.documentElement.scrollWidth > innerWidth"):
                faults.append((url, "wider than the phone"))
            faults += [
                (url, violation["id"], violation["nodes"][0]["html"])
                for violation in Axe().run(page).response["violations"]
                if violation["impact"] in {"serious", "critical"}
            ]
            links = page.eval_on_selector_all("a[href^='/']", "all => all.map(a => a.href)")
            waiting += [link for link in links if "/api/" not in link]
    assert not faults
    assert len(seen) > 40


def page_kind(url):
    return re.sub(r"[0-9a-f-]{36}", "ID", url.split("?")[0].split("/", 3)[3])


def test_a_table_that_is_cut_off_says_so_until_it_fits(demo, new_page):
    page = as_role(new_page, demo, "Evaluator", 375)
    follow(page, "Validation record")
    box = page.locator(".doc-scroll").first
    expect(box).to_have_attribute("data-hint", re.compile("Scroll sideways"))
    expect(box).to_have_class("doc-scroll cut-right")
    box.evaluate("box => box.scrollTo(box.scrollWidth, 0)")
    expect(box).to_have_class("doc-scroll cut-left")
    page.set_viewport_size({"width": 1280, "height": 900})
    expect(box).to_have_class("doc-scroll")
    assert box.get_attribute("data-hint") is None


def test_a_pasted_block_that_does_not_fit_is_not_taken(demo, new_page):
    page = as_role(new_page, demo, "Participant")
    follow(page, "Report results")
    follow(page, "Type the results")
    field = page.get_by_label("Error or correction, 0.5 MPa falling")
    paste(field, [["0,1", "0,2"], ["0,3", "0,4"]])
    assert field.input_value() == ""
    paste(field, [["0,1", "0,2"]])
    assert page.get_by_label("Uncertainty U, 0.5 MPa falling").input_value() == "0,2"


def test_the_browser_refuses_an_oversized_file_before_sending_it(demo, new_page):
    page = as_role(new_page, demo, "Participant")
    follow(page, "Gauge pressure")
    open_tab(page, "Your results")
    field = page.get_by_label("Filled-in form")
    upload(page, "Filled-in form", "big.csv", b"0" * (int(field.get_attribute("data-limit")) + 1))
    assert "larger than the limit" in field.evaluate("field => field.validationMessage")
    upload(page, "Filled-in form", "scan.xlsx", b"%PDF-1.7 and so on")
    press(page, "Upload and check")
    sees(page, "The PDF is damaged")


def test_the_staff_sort_and_filter_a_long_table(demo, new_page):
    page = as_role(new_page, demo, "Evaluator")
    page.get_by_role("link", name="Relative humidity 2024", exact=True).click()
    open_tab(page, "Evaluation")
    table = page.locator(".doc-table").first
    rows, heading = table.locator("tbody tr:visible"), table.get_by_role("button", name="10 %RH")

    def scores():
        texts = [each.locator("td").first.inner_text() for each in rows.all()]
        return [float(text.replace("−", "-")) for text in texts if text != "–"], texts[-1]

    as_listed, _last = scores()
    heading.click()
    assert scores() == (sorted(as_listed), "–")
    heading.press("Enter")
    assert scores() == (sorted(as_listed, reverse=True), "–")
    table.get_by_role("searchbox").fill("0.68")
    expect(rows).to_have_count(1)
    sees(page, "1 of 12 rows")
