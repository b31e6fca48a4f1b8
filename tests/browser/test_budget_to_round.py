"""A laboratory builds a hygrometer budget, has it approved, and reports to a round from it.

The readings and the round are simulated. GTC gives every figure that is expected of the budget.
"""

import json
import math
import re
from decimal import Decimal

import pytest
from GTC import type_a, type_b, ureal
from playwright.sync_api import expect

from tests.browser import steps
from tests.browser.steps import download, fill, follow, open_tab, paste, press, sees, unfold
from tests.browser.test_budgets import is_usable
from tests.processes import Site

# The nominal value, the reference's reading, its change with temperature, and the item's readings.
POINTS = [
    (10, 10.04, 0.6, [10.3, 10.4, 10.3, 10.2]),
    (30, 29.97, 1.8, [30.5, 30.4, 30.6, 30.5]),
    (50, 50.08, 3.0, [50.9, 50.8, 50.8, 51.0]),
    (70, 70.11, 4.2, [71.2, 71.0, 71.1, 71.3]),
    (90, 89.95, 5.4, [91.4, 91.5, 91.2, 91.4]),
]
# The reference laboratory's errors. The laboratory fails at 70 %RH alone.
REFERENCE, U_REFERENCE = [0.3, 0.5, 0.9, 2.4, 1.5], 0.3


def by_gtc(reference, slope, readings):
    """All in %RH and K. The certificate's U is 0.2 %RH and 0.5 % of the reading."""
    item = type_a.estimate(readings) + ureal(0, type_b.uniform(0.1 / 2))
    gradient = ureal(0.015, type_b.uniform(0.060))
    return item - ureal(reference, (0.2 + 0.005 * reference) / 2) + slope * gradient


EXPECTED = {nominal: by_gtc(*figures) for nominal, *figures in POINTS}


def plan_and_publish(page):
    follow(page, "New round")
    unfold(page)
    fill(page, {"Title": "Hygrometer", "Identifier": "H-1", "Description": "Simulated."})
    page.get_by_label("Calibration against a reference laboratory").check()
    press(page, "Create the round")
    follow(page, "Add artefact")
    fill(page, {"Name": "Hygrometer"})
    rows = [["Relative humidity", str(nominal), "%RH"] for nominal in EXPECTED]
    paste(page.get_by_label("Quantity, row 1", exact=True), rows)
    press(page, "Save the artefact")
    follow(page, "Publish")
    press(page, "Publish")


def calibrate(page, day):
    open_tab(page, "Overview")
    follow(page, "Enter calibration")
    fill(page, {"Date of calibration": day, "Certificate number": f"SIM-{day}"})
    paste(page.get_by_label("Error, 10 %RH"), [[str(x), str(U_REFERENCE)] for x in REFERENCE])
    press(page, "Save the calibration")
    sees(page, "The calibration is saved.")


def build_budget(page):
    press(page, "Tools")
    follow(page, "Uncertainty budgets")
    follow(page, "New budget")
    page.get_by_label("Title").fill("Chamber budget")
    page.get_by_label("Equations").fill("E = h_x - h_ref + c * dt")
    page.get_by_label("Unit of E").fill("%rh")
    row = {
        name: page.locator(f"fieldset[data-name={name}]") for name in ["h_x", "h_ref", "c", "dt"]
    }
    for name, unit, kind, amount in [
        ("h_x", "%rh", "Resolution: size of a digit", "0,1"),
        ("h_ref", "%rh", "Certificate: U and k", "0.5 % of value + 0.2 %rh"),
        ("c", "%rh/K", "None: a constant", ""),
        ("dt", "mK", "Rectangular: half-width", "0.06 K"),
    ]:
        row[name].get_by_label("Unit").fill(unit)
        row[name].get_by_label("Uncertainty").select_option(label=kind)
        if amount:
            row[name].get_by_label("Amount").fill(amount)
    row["h_ref"].get_by_label(re.compile(r"^k\b")).fill("2")
    row["dt"].get_by_label("Value").fill("15")
    table = [["Point", "h_ref", "c", *["h_x"] * 4]]
    table += [[f"{x} %rh", ref, slope, *readings] for x, ref, slope, readings in POINTS]
    page.get_by_label("Table of points").fill("\n".join("\t".join(map(str, r)) for r in table))
    page.get_by_label("Monte Carlo trials").fill("20000")
    press(page, "Save and calculate")
    sees(page, "Symmetric 95 % interval")


def invite_colleague(page):
    press(page, "The technician")
    follow(page, "Damp Laboratory")
    page.get_by_label("Colleague's e-mail").fill("manager@example.org")
    press(page, "Invite")


def report(page):
    follow(page, "Type the results")
    fill(page, {"Date of calibration": "2024-10-05"})
    work = page.get_by_label("Saved work")
    expect(work).to_contain_text("Chamber budget (edition 1, approved")
    work.select_option(index=1)
    press(page, "Show its results")
    expect(page.get_by_text("Same value")).to_have_count(5)
    page.get_by_label("The budget’s result is").select_option("error")
    is_usable(page)
    press(page, "Fill in")
    sees(page, "Filled in from “Chamber budget”, edition 1 (approved by The manager)")
    for nominal, expected in EXPECTED.items():
        for label, x in [("Error or correction", expected.x), ("Uncertainty U", 2 * expected.u)]:
            expect(page.get_by_label(f"{label}, {nominal} %RH")).to_have_value(f"{x:.2f}")
    expect(page.get_by_label("Errors: the indication")).to_be_checked()
    sees(page, "If you mean to state this budget’s CMC")
    page.get_by_label("Raise U to a CMC").select_option(index=1)
    page.get_by_label("Replace the numbers").check()
    press(page, "Fill in")
    expect(page.get_by_label("The stated uncertainties are our CMC")).to_be_checked()
    is_usable(page)


def test_a_budget_in_mixed_units_is_approved_reported_and_reviewed(tmp_path, new_page):
    with Site(tmp_path) as site:
        organiser = new_page(site.setup_link)
        steps.set_up_site(organiser)
        plan_and_publish(organiser)
        link = steps.invite_to_team(organiser, "r@example.org", "Reference laboratory")
        steps.accept_invitation(reference := new_page(link), "The desk", "Reference Laboratory")
        calibrate(reference, "2024-09-01")
        open_tab(organiser, "Laboratories")
        fill(organiser, {"E-mail addresses": "lab@example.org"})
        press(organiser, "Invite")
        lab = new_page(steps.link_in(site.mail("lab@example.org", "Invitation")))
        steps.accept_invitation(lab, "The technician", "Damp Laboratory")
        overview = lab.url

        build_budget(lab)
        budget = lab.url
        exported = json.loads(download(lab, "JSON").read_bytes())
        assert exported["inputs"]["dt"]["unit"] == "mK" and exported["convert_units"]
        for nominal, expected in EXPECTED.items():
            figures = rf"{expected.x:.2f}\s*{expected.u:#.3g}.*2\.00\s*{2 * expected.u:.2f}"
            row = lab.get_by_role("row").filter(has_text=f"{nominal} %rh").first
            expect(row).to_contain_text(re.compile(figures))

        invite_colleague(lab)
        manager = new_page(steps.link_in(site.mail("manager@example.org", "")))
        fill(manager, {"Your name": "The manager", "Choose a password": steps.PASSWORD})
        press(manager, "Accept the invitation")
        manager.get_by_role("button", name="The manager").wait_for()
        manager.goto(budget)
        follow(manager, "Approve")
        press(manager, "Approve")
        sees(manager, "Approved by The manager")

        lab.goto(overview)
        follow(lab, "Report results")
        report(lab)
        press(lab, "Check before submitting")
        press(lab, "Confirm and submit")
        sees(lab, "Receipt number")
        sees(lab, "“Chamber budget”, edition 1 (approved by The manager)")
        is_usable(lab)
        organiser.goto(lab.url)
        sees(organiser, "Receipt number")
        assert "Chamber budget" not in organiser.content()

        follow(lab, "State and keep this budget’s CMC")
        for nominal, expected in EXPECTED.items():
            cmc = Decimal(lab.get_by_label(f"CMC, {nominal} %RH").input_value())
            assert 1 <= float(cmc) / (2 * expected.u) < 1.1
        expect(lab.locator("main")).not_to_contain_text("is below this CMC")
        is_usable(lab)
        press(lab, "Save the CMC")
        sees(lab, "formula is kept for your later rounds.")
        follow_up = lab.url
        follow(lab, "State your CMC")
        follow(lab, "The CMCs that you keep")
        sees(lab, "From “Chamber budget”, edition 1")
        is_usable(lab)
        follow(lab, "Change")
        is_usable(lab)

        calibrate(reference, "2024-11-02")
        open_tab(organiser, "Overview")
        follow(organiser, "Write the report")
        press(organiser, "Save and preview")
        follow(organiser, "Issue the draft")
        press(organiser, "Issue the draft")
        site.mail("lab@example.org", "Draft")
        lab.goto(follow_up)
        follow(lab, "Review your budget")
        deviation = round(EXPECTED[70].x, 2) - REFERENCE[3]
        needed = re.search(r"would have passed\s+([\d.]+)\s%RH", lab.locator("main").inner_text())
        assert float(needed[1]) == pytest.approx(math.sqrt(deviation**2 - 0.3**2), abs=0.001)
        sees(lab, f"Its combined standard uncertainty is {EXPECTED[70].u:.2f}")
        is_usable(lab)
        assert "ERROR" not in site.output
