"""The humidity comparison, from an empty site to the final PDF, with every role in a browser."""

import re
from contextlib import ExitStack
from io import BytesIO

import openpyxl
import pytest
from playwright.sync_api import expect
from pypdf import PdfReader

from tests import humidity
from tests.browser import steps
from tests.browser.steps import download, fill, follow, open_tab, paste, press, sees, unfold, upload
from tests.processes import Process, Site, services


@pytest.fixture(params=["one process", "PostgreSQL, Redis and a worker"])
def site(request, tmp_path):
    with ExitStack() as stack:
        if request.param == "one process":
            yield stack.enter_context(Site(tmp_path))
            return
        variables = stack.enter_context(services())
        site = stack.enter_context(Site(tmp_path, "--no-worker", **variables))
        stack.enter_context(Process(tmp_path, "worker", RINGTRIAL_SITE_URL=site.url, **variables))
        yield site
        assert not list(site.data.glob("*.sqlite3"))


def plan_and_publish(page):
    follow(page, "New round")
    unfold(page)
    fill(page, {"Title": "Humidity 2024", "Identifier": "HUM-1", "Description": "One hygrometer."})
    press(page, "Create the round")
    follow(page, "Add artefact")
    fill(page, {"Name": "Hygrometer", "Make": "Testo", "Model": "440", "Serial numbers": "SN-1"})
    rows = [["Relative humidity", point, "%RH", "", "", "2"] for point in humidity.POINTS]
    paste(page.get_by_label("Quantity, row 1", exact=True), rows)
    press(page, "Save the artefact")
    follow(page, "Publish")
    press(page, "Publish")
    sees(page, "published in the catalogue")


def apply_from_catalogue(page, lab):
    follow(page, "Humidity 2024")
    follow(page, "Register and apply")
    page.get_by_label("Your name").fill(f"Desk {lab}")
    page.get_by_label("Email").fill(f"lab{lab}@example.org")
    page.get_by_label("Password").fill(steps.PASSWORD)
    press(page, "Sign Up")
    steps.describe_laboratory(page, name_of(lab))
    press(page, "Send the application")
    sees(page, "has applied")


def name_of(lab):
    return f"Laboratory {chr(ord('A') + int(lab) * 5 % 12)}"


def calibrate(page, day, certificate):
    open_tab(page, "Overview")
    follow(page, "Enter calibration")
    fill(page, {"Date of calibration": day, "Certificate number": certificate})
    rows = [
        [r["value"], r["U"], r["k"], r["U"]]
        for r in humidity.rows(humidity.REFERENCE)
        if r["date"] == day
    ]
    paste(page.get_by_label("Error, 10 %RH"), rows)
    press(page, "Save the calibration")
    sees(page, certificate)


def results_of(lab):
    return {
        r["point"]: (r["value"], r["U"]) for r in humidity.rows(humidity.RESULTS) if r["lab"] == lab
    }


def type_results(page, results):
    follow(page, "Type the results")
    fill(page, {"Date of calibration": "2024-10-01"})
    page.get_by_label("Errors: the indication").check()
    for point, (value, U) in results.items():
        page.get_by_label(f"Error or correction, {point} %RH").fill(value.replace(".", ","))
        page.get_by_label(f"Uncertainty U, {point} %RH").fill(U)
    press(page, "Check before submitting")


def upload_results(page, results):
    book = openpyxl.load_workbook(
        BytesIO(download(page, "Download the reporting form").read_bytes())
    )
    sheet = book.worksheets[0]
    cells = {str(cell.value).casefold(): cell for row in sheet.iter_rows() for cell in row}

    def find(words):
        return next(cell for text, cell in cells.items() if text.startswith(words))

    label = find("date of calibration")
    green = next(cell for cell in sheet[label.row] if not cell.protection.locked)
    green.value = "2024-10-02"
    for row in range(find("nominal").row, sheet.max_row):
        if numbers := results.get(str(sheet.cell(row, find("nominal").column).value)):
            sheet.cell(row, find("stated error").column).value = float(numbers[0])
            sheet.cell(row, find("stated error").column + 1).value = float(numbers[1])
    book.save(filled := BytesIO())
    upload(page, "Filled-in form", "ours.xlsx", filled.getvalue())
    press(page, "Upload and check")
    sees(page, "This is what was read from ours.xlsx")


def confirm(page):
    press(page, "Confirm and submit")
    sees(page, "Receipt number")


def scores_in(text, codes):
    """Read the overview, which has a line for each code with a score or a dash for each point."""
    found = {}
    for lab, code in codes.items():
        line = re.search(rf"^\s*{code}((?:\s+(?:−?\d\.\d\d|–)){{5}})\s*$", text, re.MULTILINE)
        scores = zip(humidity.POINTS, line[1].split(), strict=True)
        found |= {(lab, point): score.lstrip("−") for point, score in scores if score != "–"}
    return found


def test_all_roles_take_the_humidity_round_from_an_empty_site_to_the_final_pdf(site, new_page):
    organiser = new_page(site.setup_link)
    steps.set_up_site(organiser)
    plan_and_publish(organiser)
    assert new_page(site.setup_link).title().startswith("Page not found")

    team = {}
    for role in ("Reference laboratory", "Evaluator", "Adviser"):
        team[role] = new_page(
            steps.invite_to_team(organiser, f"{role[:3]}@example.org".lower(), role)
        )
        steps.accept_invitation(team[role], f"The {role}", "Ref Lab" if "lab" in role else None)
    reference, evaluator, adviser = team.values()

    labs = {"1": new_page(site.url)}
    apply_from_catalogue(labs["1"], "1")
    open_tab(organiser, "Laboratories")
    press(organiser, f"Accept {name_of('1')}")
    fill(
        organiser,
        {"E-mail addresses": "\n".join(f"lab{n}@example.org" for n in humidity.CODES[1:])},
    )
    press(organiser, "Invite")
    labs["1"].goto(steps.link_in(site.mail("lab1@example.org", "You are taking part")))
    for lab in humidity.CODES[1:]:
        labs[lab] = new_page(steps.link_in(site.mail(f"lab{lab}@example.org", "Invitation")))
        steps.accept_invitation(labs[lab], f"Desk {lab}", name_of(lab))
    codes = {lab: steps.own_code(page) for lab, page in labs.items()}
    assert f"code is {codes['7']}" in site.mail("lab7@example.org", "You are taking part")

    calibrate(reference, "2024-08-12", "CERT-1")
    open_tab(evaluator, "Evaluation")
    for lab in humidity.CODES[:-1]:
        follow(labs[lab], "Report results")
        slip = {"50": ("-1.75", "1.80")} if lab == "3" else {}
        (upload_results if int(lab) % 2 == 0 else type_results)(labs[lab], results_of(lab) | slip)
        confirm(labs[lab])
    open_tab(organiser, "Laboratories")
    follow(organiser, name_of("12"))
    type_results(organiser, results_of("12"))
    confirm(organiser)
    assert "on your behalf" in site.mail("lab12@example.org", "Receipt")
    # The evaluator has not touched the page since before the first result.
    sees(evaluator, "56 results scored")
    sees(evaluator, "Provisional")
    calibrate(reference, "2025-01-31", "CERT-2")
    expect(evaluator.locator("main")).not_to_contain_text("Provisional")
    sees(evaluator, "1 unsatisfactory")

    open_tab(evaluator, "Overview")
    follow(evaluator, "Write the report")
    fill(evaluator, {"Conclusions": "The laboratories agree. #let x = *not* <b>markup</b>"})
    press(evaluator, "Save and preview")
    follow(evaluator, "Issue the draft")
    press(evaluator, "Issue the draft")
    draft = PdfReader(download(evaluator, "Download the PDF"))
    assert all("DRAFT" in page.extract_text() for page in draft.pages)

    labs["3"].goto(steps.link_in(site.mail("lab3@example.org", "Draft report")))
    expect(labs["3"].get_by_role("note").filter(has_text="Your results")).to_contain_text(
        codes["3"]
    )
    follow(labs["3"], "Comment on the draft")
    fill(labs["3"], {"Your comment": "Our error at 50 %RH is +1.75."})
    press(labs["3"], "Send the comment")
    evaluator.goto(steps.link_in(site.mail("eva@example.org", "Comment on the draft")))
    follow(evaluator, "Correct this laboratory's results")
    evaluator.get_by_label("Error or correction, 50 %RH").fill("1.75")
    press(evaluator, "Check before submitting")
    fill(evaluator, {"Reason for the change": "The certificate has the opposite sign."})
    confirm(evaluator)
    open_tab(evaluator, "Comments")
    follow(evaluator, "Answer")
    fill(evaluator, {"Your answer": "Corrected."})
    press(evaluator, "Send the answer")
    assert "Corrected." in site.mail("lab3@example.org", "Answer")

    open_tab(organiser, "Overview")
    follow(organiser, "Review")
    sees(organiser, f"Code {codes['3']}, 50 %RH")
    press(organiser, "Authorise and issue")
    open_tab(organiser, "Audit trail")
    sees(organiser, "Entered results on a laboratory's behalf")

    adviser.goto(steps.link_in(site.mail("adv@example.org", "Final report")))
    final = PdfReader(download(adviser, "Download the PDF"))
    text = "\n".join(page.extract_text() for page in final.pages)
    assert scores_in(text, codes) == humidity.PUBLISHED_EN
    prose = " ".join(text.split())
    assert "All 56 scores are satisfactory" in prose
    assert "The certificate has the opposite sign." in prose
    # The stars are Markdown's emphasis. What is Typst or HTML stays text.
    assert "#let x = not <b>markup</b>" in prose
    assert "DRAFT" not in prose
    assert "ERROR" not in site.output
