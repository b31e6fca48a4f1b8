"""A laboratory types a budget from nothing."""

import pytest
from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect

from tests.browser.steps import follow, press, sees
from tests.processes import Site


@pytest.fixture(scope="module")
def demo(tmp_path_factory):
    with Site(tmp_path_factory.mktemp("demo"), "--demo") as site:
        yield site


def is_usable(page):
    assert not page.evaluate("document.documentElement.scrollWidth > innerWidth")
    violations = Axe().run(page).response["violations"]
    assert not [each["id"] for each in violations if each["impact"] in {"serious", "critical"}]


@pytest.mark.parametrize("width", [1280, 375])
def test_rows_follow_the_model_and_keep_what_was_typed(demo, new_page, width):
    page = new_page(demo.url, width)
    page.get_by_role("button", name="Participant", exact=True).click()
    press(page, "Tools")
    follow(page, "Uncertainty budgets")
    follow(page, "New budget")
    model, rows = page.get_by_label("Equations"), page.locator("#inputs fieldset")
    V, R = (page.locator(f"fieldset[data-name={name}]") for name in "VR")
    model.fill("P = V^2 / R")
    expect(page.locator("#typeset mfrac")).to_be_visible()
    page.get_by_label("Unit of P").fill("W")
    V.get_by_label("Uncertainty").select_option(label="Repeated observations")
    V.get_by_role("textbox", name="Observations").fill("9,9\n10,0\n10,1")
    V.get_by_label("Unit").fill("V")
    R.get_by_label("Unit").fill("Ω")
    R.get_by_label("Value").fill("50,0")
    R.get_by_label("Amount").fill("0,6 %")
    R.get_by_role("button", name="Add a component").click()
    R.get_by_label("Uncertainty").last.select_option(label="Certificate: U and k")
    R.get_by_label("Amount").last.fill("0,8")

    model.fill("P = V^2 / Q")
    expect(R.get_by_text("Not in the model")).to_be_visible()
    model.fill("P = V^2 /")
    sees(page, "is missing after")
    model.fill("P = V^2 / R")
    expect(rows).to_have_count(2)
    expect(R.get_by_label("Value")).to_have_value("50,0")

    R.get_by_label("Value").press("Enter")
    sees(page, "Saved as unfinished work")
    is_usable(page)
    expect(R.locator(".is-invalid")).to_be_focused()
    page.keyboard.type("2")
    press(page, "Save and calculate")
    # u² = (0.4 × 0.1/√3)² + (0.04 × 0.5)²
    sees(page, "P = (2.000 ± 0.061) W, k = 2")
    sees(page, "Symmetric 95 % interval")
    is_usable(page)


def test_amounts_in_other_units_and_a_pasted_table_give_a_cmc(demo, new_page):
    page = new_page(demo.url, 375)
    page.get_by_role("button", name="Participant", exact=True).click()
    press(page, "Tools")
    follow(page, "Uncertainty budgets")
    follow(page, "New budget")
    page.get_by_label("Equations").fill("t = t_ref + δt")
    t_ref, bath = (page.locator(f"fieldset[data-name={name}]") for name in ("t_ref", "δt"))
    expect(t_ref.get_by_label("Amount")).to_be_visible()
    expect(t_ref.get_by_label("Taken as")).to_be_hidden()
    t_ref.get_by_label("Unit").fill("°C")
    expect(t_ref.get_by_label("Taken as")).to_be_visible()
    t_ref.get_by_label("Amount").fill("0,02 % + 2 digits")
    t_ref.get_by_role("textbox", name="Size of a digit").fill("0,001")
    for label, text in {"Value": "0", "Unit": "mK", "Amount": "5"}.items():
        bath.get_by_label(label).fill(text)
    page.get_by_label("Table of points").fill("Point\tt_ref (K)\nwarm\t323,15\nhot\t373,15\n")
    is_usable(page)
    press(page, "Save and calculate")
    # At 50 °C, u² = (10 mK + 2 mK)² + (5 mK)²
    sees(page, "0.026 to 0.045 °C")
    sees(page, "for t from 50.000 to 100.000 °C")
    is_usable(page)
