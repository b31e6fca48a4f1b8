"""A simulated weight travels among peers, and is scored against their weighted mean."""

import math
import re

from playwright.sync_api import expect
from pypdf import PdfReader

from tests.browser import steps
from tests.browser.steps import download, fill, follow, open_tab, paste, press, sees, unfold
from tests.processes import Site

# Errors at 1 kg in mg, with U. The last laboratory will be left out.
RESULTS = {"a": ("0.10", "0.20"), "b": ("0.40", "0.40"), "c": ("-0.20", "0.40"), "d": ("9", "0.2")}
MEAN, u_MEAN = (100 * 0.10 + 25 * 0.40 - 25 * 0.20) / 150, 150**-0.5


def En(lab):
    x, U = map(float, RESULTS[lab])
    shared = u_MEAN**2 * (1 if lab == "d" else -1)
    return f"{(x - MEAN) / (2 * math.sqrt((U / 2) ** 2 + shared)):.2f}".replace("-", "−")


def plan_and_publish(page):
    follow(page, "New round")
    unfold(page)
    fill(page, {"Title": "Mass", "Identifier": "M-1", "Description": "Two weights."})
    page.get_by_label("Calibration against a reference laboratory").check()
    page.get_by_label("What are the results compared").select_option("weighted-mean")
    press(page, "Create the round")
    follow(page, "Add artefact")
    fill(page, {"Name": "Weights"})
    rows = [["Mass", "1", "kg", "", "mg"], ["Mass", "2", "kg", "", "mg"]]
    paste(page.get_by_label("Quantity, row 1", exact=True), rows)
    press(page, "Save the artefact")
    open_tab(page, "Plan")
    sees(page, "Weighted mean")
    follow(page, "Publish")
    press(page, "Publish")
    expect(page.locator("main")).not_to_contain_text("Choose the reference laboratory")


def report(page, error, U):
    follow(page, "Report results")
    follow(page, "Type the results")
    fill(page, {"Date of calibration": "2024-10-01"})
    page.get_by_label("Errors: the indication").check()
    for point in ("1 kg", "2 kg"):
        page.get_by_label(f"Error or correction, {point}").fill(error)
        page.get_by_label(f"Uncertainty U, {point}").fill(U)
    press(page, "Check before submitting")
    if (confirmation := page.get_by_role("checkbox")).count():
        confirmation.first.check()
    press(page, "Confirm and submit")
    sees(page, "Receipt number")


def test_a_calibration_round_is_scored_against_its_weighted_mean(tmp_path, new_page):
    with Site(tmp_path) as site:
        organiser = new_page(site.setup_link)
        steps.set_up_site(organiser)
        plan_and_publish(organiser)
        open_tab(organiser, "Laboratories")
        fill(organiser, {"E-mail addresses": "\n".join(f"{n}@example.org" for n in RESULTS)})
        press(organiser, "Invite")
        labs, codes = {}, {}
        for lab, result in RESULTS.items():
            labs[lab] = new_page(steps.link_in(site.mail(f"{lab}@example.org", "Invitation")))
            steps.accept_invitation(labs[lab], f"Desk {lab}", f"Mass Laboratory {lab * 3}")
            codes[lab] = steps.own_code(labs[lab])
            report(labs[lab], *result)

        open_tab(organiser, "Evaluation")
        sees(organiser, "8 results scored")
        follow(organiser, "1 kg")
        follow(organiser, f"Leave out {codes['d']}")
        fill(organiser, {"Reason": "Its comparator was found faulty."})
        press(organiser, "Leave out")
        sees(organiser, "(0.100 ± 0.163) mg")
        open_tab(organiser, "Evaluation")
        follow(organiser, "2 kg")
        follow(organiser, "Withdraw from scoring")
        fill(organiser, {"Reason": "The weight was scratched."})
        press(organiser, "Withdraw from scoring")
        open_tab(organiser, "Evaluation")
        sees(organiser, "4 results scored")

        open_tab(organiser, "Reports")
        follow(organiser, "Issue the draft")
        press(organiser, "Issue the draft")
        download(organiser, "Download the PDF")
        open_tab(organiser, "Overview")
        follow(organiser, "Review")
        press(organiser, "Authorise and issue")

        labs["b"].goto(steps.link_in(site.mail("b@example.org", "Final report")))
        expect(labs["b"].get_by_role("note").filter(has_text="Your results")).to_contain_text(
            En("b")
        )
        final = PdfReader(download(labs["b"], "Download the PDF"))
        text = "\n".join(page.extract_text() for page in final.pages)
        for lab, code in codes.items():
            assert re.search(rf"^\s*{code}\s+{En(lab)}\*?\s+no score", text, re.MULTILINE), lab
        prose = " ".join(text.split())
        assert "Its comparator was found faulty" in prose and "The weight was scratched" in prose
        for unused in ("Horwitz", "Youden", "density", "Reference calibrations", "Provisional"):
            assert unused not in prose
        assert "ERROR" not in site.output
