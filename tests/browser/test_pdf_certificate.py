"""A laboratory submits from its PDF, and the evaluator sees the figures marked on it."""

import typst

from tests.browser.steps import follow, press, sees, upload
from tests.processes import Site

SIMULATED = """= Calibration certificate (simulated)
Date of calibration: 2025-01-10
#let results(..rows) = table(columns: 3, [Nominal value], [Error], [U (k = 2)], ..rows)
== As found
#results([7,0], [1,11], [0,15], [2,0], [1,95], [0,30])
== As left
#results([7,0], [0,11], [0,15], [2,0], [-0,95], [0,30])
"""


def test_results_are_submitted_from_a_pdf_and_marked_on_it(tmp_path, new_page):
    with Site(tmp_path, "--demo") as site:
        participant, evaluator = new_page(site.url), new_page(site.url)
        press(participant, "Participant")
        follow(participant, "Report results")
        upload(participant, "Filled-in form", "ours.pdf", typst.compile(SIMULATED.encode()))
        press(participant, "Upload and check")
        participant.get_by_label("Table 2: As left").check()
        press(participant, "Read it again")
        sees(participant, "Check every figure")
        participant.get_by_text("See how the file was read").click()
        participant.locator("input[value='−0,95']").fill("0,95")
        press(participant, "Read it again")
        press(participant, "Confirm and submit")

        press(evaluator, "Evaluator")
        follow(evaluator, "Check certificates")
        follow(evaluator, "Laboratory A")
        sees(evaluator, "Found: 1. Found with the other sign: 1. Not found: 0.")
        picture = evaluator.get_by_role("img", name="Page 1 of the certificate")
        assert picture.evaluate("image => image.decode().then(() => image.naturalHeight)") == 1600
        evaluator.set_viewport_size({"width": 375, "height": 800})
        assert evaluator.evaluate("document.documentElement.scrollWidth") <= 375
