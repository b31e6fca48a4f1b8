"""Pasting a block with its headers, and sending more than the server reads."""

import pytest
from playwright.sync_api import expect

from tests.browser.steps import fill, follow, paste, press, sees
from tests.processes import Site


@pytest.fixture(scope="module")
def demo(tmp_path_factory):
    with Site(tmp_path_factory.mktemp("demo"), "--demo") as site:
        yield site


@pytest.fixture
def new_batch(demo, new_page):
    page = new_page(demo.url)
    page.get_by_role("button", name="Participant", exact=True).click()
    press(page, "Tools")
    follow(page, "Moisture and dry matter")
    follow(page, "New batch")
    return page


WEIGHINGS = ["A", "40", "43", "42"]


@pytest.mark.parametrize(
    ("first", "lands"),
    [
        (["Sample", "Capsule (g)", "Wet", "Dry 1 (g)"], "A"),
        (["Probe", "Tiegel", "Feucht", "Trocken"], None),
        (["Sample", "Wet", "Capsule", "Dry 1"], None),
        (["Sample", "Capsule (mg)", "Wet (mg)", "Dry 1 (mg)"], None),
        (["Sample", "1", "2", "3"], None),
        (["Sample", "41", "44", "43"], "Sample"),
        (["Lost", "n/a", "-", ""], "Lost"),
    ],
)
def test_a_pasted_header_row_is_passed_over_or_refused(new_batch, first, lands):
    cell = new_batch.get_by_label("Sample, 1", exact=True)
    new_batch.evaluate("window.setTimeout = () => {}")  # which would take the refusal away
    paste(cell, [first, WEIGHINGS])
    expect(cell).to_have_value(lands or "")
    assert ("headers" in cell.evaluate("field => field.validationMessage")) == (not lands)


def test_a_form_past_the_servers_limit_stays_on_its_page(new_batch):
    fill(new_batch, {"Title": "Kept"})
    paste(new_batch.get_by_label("Sample, 1", exact=True), [WEIGHINGS])
    pasted = new_batch.locator("[name=pasted]")
    pasted.evaluate("field => field.value = 'µ'.repeat(1_400_000)")
    press(new_batch, "Calculate and save")
    sees(new_batch, "more than 2.5 MB of text")
    expect(new_batch.get_by_label("Title")).to_have_value("Kept")
    pasted.evaluate("field => field.value = ''")
    press(new_batch, "Calculate and save")
    expect(new_batch.get_by_role("heading", name="Kept")).to_be_visible()
