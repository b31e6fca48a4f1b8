"""A faulty form is mended, and its certificate is queried, answered and agreed."""

from tests.browser.steps import fill, follow, open_tab, press, sees, upload
from tests.certificates import pdf
from tests.processes import Site

FORM = (
    "Punkt;Riktning;Skillnad;Spridning\n"
    "0,5;stigande;0,11;0,15\n1,0;stigande;#DIV/0!;0,20\n2,0;;-0,95;0\n"
).encode("cp1252")


def test_a_form_is_mended_on_its_grid_and_its_certificate_is_checked(tmp_path, new_page):
    with Site(tmp_path, "--demo") as site:
        participant, evaluator = new_page(site.url), new_page(site.url)
        press(participant, "Participant")
        follow(participant, "Report results")
        upload(participant, "Filled-in form", "ours.csv", FORM)
        press(participant, "Upload and check")
        for header, role in [("A1", "nominal"), ("C1", "error"), ("D1", "U")]:
            participant.get_by_label(f"{header}:").select_option(role)
        press(participant, "Read it again")
        sees(participant, "Cell C3: The cell holds the spreadsheet error")
        sees(participant, "Cell D4: An uncertainty must be above zero")
        fill(participant, {"Cell C3": "0,17", "Cell D4": "0,30"})
        press(participant, "Read it again")
        fill(participant, {"Date of calibration": "2025-01-10"})
        press(participant, "Confirm and submit")
        sees(participant, "Cell D4 was changed from “0” to “0,30”.")

        open_tab(participant, "Your results")
        follow(participant, "Upload the certificate")
        upload(participant, "Certificate", "ours.pdf", pdf())
        press(participant, "Send")

        press(evaluator, "Evaluator")
        follow(evaluator, "Check certificates")
        follow(evaluator, "Laboratory A")
        sees(evaluator, "−0.95")
        item = evaluator.get_by_role("radiogroup", name="record the temperature")
        item.get_by_label("Yes").check()
        fill(evaluator, {"Message to the laboratory": "The certificate is blank."})
        press(evaluator, "Return with a query")

        participant.goto(site.url)
        follow(participant, "Answer the query")
        sees(participant, "The certificate is blank.")
        fill(participant, {"Your answer": "The values are overleaf."})
        press(participant, "Send")

        follow(evaluator, "Laboratory A")
        sees(evaluator, "The values are overleaf.")
        press(evaluator, "The values agree")
        sees(evaluator, "Some of those examined record the temperature")
