"""Three laboratories report the same simulated multimeter results in three different ways."""

import re
from io import BytesIO
from pathlib import Path

from openpyxl import load_workbook
from playwright.sync_api import expect

from tests.browser import steps
from tests.browser.steps import download, fill, follow, open_tab, paste, press, sees, unfold
from tests.processes import Site

SHEETS = Path(__file__).parents[1] / "data" / "multimeter"
POINTS = [
    ["DC voltage", "10", "V", "", "10 V", "", "µV/V"],
    ["DC voltage", "100", "V", "", "100 V", "", "µV/V"],
    ["AC voltage", "10", "V", "", "10 V", "50 Hz", "µV/V"],
    ["AC voltage", "10", "V", "", "10 V", "1000 Hz", "µV/V"],
]
DC, AC = "DC voltage, 10 V (Range 10 V)", "AC voltage, 10 V (Range 10 V, Frequency 1000 Hz)"
# At 10 V, 0.031 mV, 10.000031 V − 10 V and 3.1 ppm are all 3.1 µV/V, and each U is 6.0 µV/V.
# The reference is −2.9 µV/V with U = 8.0 µV/V, and does not drift: En = 6.0 / √(36 + 64).
REFERENCE = (
    "Function;Nominal [V];Frequency [kHz];Error [µV/V];U [µV/V]\n"
    "DC voltage;10;;-2,9;8,0\nDC voltage;100;;0;6\n"
    "AC voltage;10;1;81;120\nAC voltage;10;0,05;0;120\n"
)
EN_DC = "0.60"
EN_AC = "−0.25"  # (31 − 81) / √(160² + 120²)


def plan_and_publish(page):
    follow(page, "New round")
    unfold(page)
    fill(page, {"Title": "Multimeter", "Identifier": "E-1", "Description": "Simulated."})
    page.get_by_label("Calibration against a reference laboratory").check()
    press(page, "Create the round")
    follow(page, "Add artefact")
    fill(page, {"Name": "Multimeter"})
    page.get_by_text("Conditions, such as range or frequency").click()
    fill(page, {"Names of the conditions": "Range; Frequency"})
    press(page, "Show these columns")
    sees(page, "The table has its new columns")
    paste(page.get_by_label("Quantity, row 1", exact=True), POINTS)
    press(page, "Save the artefact")
    page.goto(page.url + "scoring/")
    page.get_by_text("Further fields with each result").click()
    fill(page, {"Further fields that a result may have": "Reference standard"})
    press(page, "Save the scoring")
    sees(page, "Reference standard (optional)")
    follow(page, "Publish")
    press(page, "Publish")


def calibrate(page, day):
    open_tab(page, "Overview")
    follow(page, "Enter calibration")
    fill(page, {"Date of calibration": day, "Certificate number": f"SIM-{day}"})
    page.get_by_text("Fill the table from a file").click()
    file = {"name": "reference.csv", "mimeType": "", "buffer": REFERENCE.encode()}
    page.locator("input[type=file]").set_input_files(file)
    press(page, "Read the file")
    expect(page.get_by_label(f"Error, {AC}")).to_have_value("81")
    press(page, "Save the calibration")
    sees(page, "The calibration is saved.")


def upload(page, name):
    sheet = (SHEETS / name).read_bytes().replace(b"2026-", b"2024-")  # never in the future
    steps.upload(page, "Filled-in form", name, sheet)
    press(page, "Upload and check")


def type_in_ppm(page):
    follow(page, "Type the results")
    fill(page, {"Date of calibration": "2024-10-05"})
    page.get_by_label("Errors: the indication").check()
    for point, error, U in [(DC, "3,1 ppm", "6,0 ppm"), (AC, "31 ppm", "160 ppm")]:
        fill(page, {f"Error or correction, {point}": error, f"Uncertainty U, {point}": U})
    fill(page, {f"Reference standard, {DC}": "Zener bank 3"})
    press(page, "Check before submitting")


def confirm(page, *as_reported):
    row = page.get_by_role("row").filter(has_text="10 V (Range 10 V)")
    expect(row).to_contain_text(re.compile(r"3\.1\s*6\.0\s*µV/V"))
    for figure in as_reported:
        expect(row.locator("xpath=following-sibling::tr[1]")).to_contain_text(figure)
    for confirmation in page.get_by_role("checkbox").all():
        confirmation.check()
    press(page, "Confirm and submit")
    sees(page, "Receipt number")


def test_three_ways_of_reporting_give_the_same_score(tmp_path, new_page):
    with Site(tmp_path) as site:
        organiser = new_page(site.setup_link)
        steps.set_up_site(organiser)
        plan_and_publish(organiser)
        reference = new_page(
            steps.invite_to_team(organiser, "r@example.org", "Reference laboratory")
        )
        steps.accept_invitation(reference, "Reference desk", "Reference Laboratory")
        calibrate(reference, "2024-09-01")
        open_tab(organiser, "Laboratories")
        fill(organiser, {"E-mail addresses": "\n".join(f"{n}@example.org" for n in "abc")})
        press(organiser, "Invite")
        labs, codes = {}, {}
        for lab in "abc":
            labs[lab] = new_page(steps.link_in(site.mail(f"{lab}@example.org", "Invitation")))
            steps.accept_invitation(labs[lab], f"Desk {lab}", f"Volt Laboratory {lab * 3}")
            codes[lab] = steps.own_code(labs[lab])
            follow(labs[lab], "Report results")

        upload(labs["a"], "millivolts.csv")
        confirm(labs["a"], "0.031 mV", "0.060 mV")
        upload(labs["b"], "applied-and-reading.csv")
        confirm(labs["b"], "10.000031 V", "6.0 × 10⁻⁵ V")
        type_in_ppm(labs["c"])
        sees(labs["c"], "Zener bank 3")
        confirm(labs["c"], "3.1 ppm", "6.0 ppm")
        calibrate(reference, "2024-11-02")

        open_tab(organiser, "Evaluation")
        sees(organiser, "5 results scored")
        workbook = load_workbook(BytesIO(download(organiser, "Export as xlsx").read_bytes()))
        assert (codes["c"], DC, "Zener bank 3") in [
            row[:3] for row in workbook["Further fields"].values
        ]
        for point, En, scored in [(DC, EN_DC, "abc"), (AC, EN_AC, "c")]:
            open_tab(organiser, "Evaluation")
            follow(organiser, point)
            for lab in scored:
                own = organiser.get_by_role("row", name=re.compile(rf"^{codes[lab]}\b.* {En}"))
                expect(own.first).to_be_visible()
        assert "ERROR" not in site.output
