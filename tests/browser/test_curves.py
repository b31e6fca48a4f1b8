"""A laboratory types a Pt100's certificate, converts both ways, and fits next year's points."""

import json

import pytest
from playwright.sync_api import expect

from tests.browser.steps import follow, press, sees
from tests.browser.test_budgets import is_usable
from tests.processes import Site


@pytest.fixture(scope="module")
def demo(tmp_path_factory):
    with Site(tmp_path_factory.mktemp("demo"), "--demo") as site:
        yield site


def fill(page, texts):
    for label, text in texts.items():
        page.get_by_label(label, exact=len(label) < 3).fill(text)


def resistance(t):
    return 100.03 * (1 + 3.9083e-3 * t - 5.775e-7 * t**2 - 4.183e-12 * (t - 100) * t**3 * (t < 0))


def test_a_certificate_is_typed_used_and_followed_by_a_fit(demo, new_page):
    page = new_page(demo.url, 375)
    page.get_by_role("button", name="Participant", exact=True).click()
    press(page, "Tools")
    follow(page, "Calibration curves")
    follow(page, "New instrument")
    fill(page, {"Name and serial": "Simulated Pt100", "Unit of the readings": "Ω"})
    fill(page, {"Resolution": "0.001", "Unit of the reference": "°C", "Its expanded": "0.02"})
    press(page, "Save the instrument")
    follow(page, "Coefficients from a certificate")
    fill(page, {"Title": "Certificate", "Date of calibration": "2024-05-02", "Customer": "Dairy"})
    fill(page, {"Certificate number": "K-17", "A": "3.9083e-3"})
    page.get_by_label("R0 (Ω)", exact=True).fill("100,012")
    fill(page, {"B": "−5.775 × 10⁻⁷", "C": "-4.183E-12", "Valid from": "-80", "To the": "420"})
    page.get_by_text("Conformity with a tolerance").click()
    fill(page, {"Expanded uncertainty": "0.03", "Tolerance ±": "0.15", "Plus this share": "0.2"})
    fill(page, {"Nominal R0": "100"})
    page.get_by_label("Guard band: it passes").check()
    is_usable(page)
    press(page, "Save the calibration")
    sees(page, "Conforms at all")
    is_usable(page)

    follow(page, "Find the reading at a value")
    fill(page, {"Values": "100\n500"})
    press(page, "Find the readings")
    expect(page.get_by_role("cell", name="138.522")).to_be_visible()
    is_usable(page)
    follow(page, "Correct readings")
    page.get_by_role("textbox", name="Readings").fill("138,522")
    press(page, "Correct")
    page.get_by_role("textbox", name="Readings").fill("200")
    with page.expect_download() as download:
        page.get_by_role("button", name="JSON").click()
    [found] = json.loads(download.value.path().read_text())["readings"]
    assert found["x"] == pytest.approx(100, abs=0.001)

    follow(page, "Simulated Pt100")
    follow(page, "New calibration")
    fill(page, {"Title": "Own", "Date of calibration": "2025-05-02"})
    page.get_by_text("Paste the table instead").click()
    rows = "".join(f"{t}\t{resistance(t):.3f}\n" for t in range(-80, 421, 50))
    fill(page, {"Copied cells": f"x\ty\n{rows}"})
    press(page, "Fit and save")
    page.get_by_label("Equation for the correction").select_option("callendar-van-dusen")
    press(page, "Use this equation")
    expect(page.locator("article h2").first).to_have_text("Correction table")
    follow(page, "Simulated Pt100")
    sees(page, "Drift of the corrected value in a year")
    is_usable(page)
