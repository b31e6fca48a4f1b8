"""The demo's pressure round meets a delay, a recall, a withdrawal, a failure and an amendment."""

from datetime import date, timedelta

from playwright.sync_api import expect
from pypdf import PdfReader

from ringtrial.cli import main
from tests.browser.steps import (
    download,
    fill,
    follow,
    open_tab,
    own_code,
    paste,
    press,
    sees,
    upload,
)
from tests.processes import Site

FIRST_POINT = "0.5 MPa rising"
U_REFERENCE = ["0.04", "0.06", "0.10", "0.06", "0.04"]


def in_days(days):
    return str(date.today() + timedelta(days=days))


def as_role(new_page, site, role):
    page = new_page(site.url)
    page.get_by_role("button", name=role, exact=True).click()
    follow(page, "Gauge pressure")
    return page


def calibrate(page, link, day, errors):
    open_tab(page, "Reference")
    follow(page, link)
    fill(page, {"Date of calibration": day, "Certificate number": f"SIM-{day}"})
    paste(page.get_by_label(f"Error, {FIRST_POINT}"), zip(errors.split(), U_REFERENCE, strict=True))
    press(page, "Save the calibration")
    sees(page, "The calibration is saved.")


def with_reason(page, button, reason):
    fill(page, {"Reason": reason})
    press(page, button)


def pdf_of(page):
    path = download(page, "Download the PDF")
    return path.read_bytes(), " ".join(
        " ".join(p.extract_text() for p in PdfReader(path).pages).split()
    )


def check(page, pdf):
    page.get_by_role("contentinfo").get_by_role("link", name="Check a report").click()
    upload(page, "The file", "report.pdf", pdf)
    press(page, "Check")


def circulate(site, organiser, participant, reference):
    open_tab(organiser, "Schedule")
    organiser.locator(".timeline").get_by_role("link", name="Laboratory F").click()
    follow(organiser, "Record a delay")
    fill(organiser, {"Starts no earlier than": in_days(40)})
    with_reason(organiser, "Record", "Their standard is away for repair.")
    assert site.mail("laboratory-g@demo.example", "Gauge pressure")

    open_tab(organiser, "Laboratories")
    follow(organiser, "Laboratory G")
    follow(organiser, "Withdraw from the round")
    with_reason(organiser, "Withdraw", "The new slot does not suit them.")
    sees(organiser, "Withdrawn")

    open_tab(participant, "Schedule")
    follow(participant, "Record receipt")
    participant.get_by_role("radio").first.check()
    press(participant, "Record receipt")
    open_tab(participant, "Your results")
    follow(participant, "Type the results")
    fill(participant, {"Date of calibration": in_days(-2)})
    participant.get_by_label("Errors: the indication").check()
    rows = [[error, "0.10"] for error in ["0.10", "0.18", "0.93", "0.22", "0.13"]]
    paste(participant.get_by_label(f"Error or correction, {FIRST_POINT}"), rows)
    press(participant, "Check before submitting")
    press(participant, "Confirm and submit")
    sees(participant, "Receipt number")

    open_tab(organiser, "Drift")
    sees(organiser, "A recall looks due.")
    follow(organiser, "Recall the artefact")
    with_reason(organiser, "Recall", "Two results are outside the band.")
    open_tab(participant, "Schedule")
    expect(participant.locator("address")).to_contain_text("Demo Reference Laboratory")
    calibrate(reference, "intermediate", in_days(-1), "0.10 0.17 0.35 0.21 0.13")
    calibrate(reference, "Enter the closing", in_days(0), "0.11 0.18 0.36 0.22 0.13")


def test_a_round_with_a_delay_a_recall_a_withdrawal_a_failure_and_an_amendment(tmp_path, new_page):
    with Site(tmp_path, "--demo") as site:
        site.data /= "demo"
        roles = ["Organiser", "Participant", "Reference laboratory"]
        organiser, participant, reference = (as_role(new_page, site, role) for role in roles)
        code = own_code(participant)
        circulate(site, organiser, participant, reference)

        open_tab(organiser, "Reports")
        follow(organiser, "Issue the draft")
        press(organiser, "Issue the draft")
        open_tab(organiser, "Reports")
        follow(organiser, "Authorise the final report")
        press(organiser, "Authorise and issue")
        original, text = pdf_of(organiser)
        assert "withdrawn" in text and "not reported" in text and "Intermediate" in text

        open_tab(participant, "Follow-up")
        follow(participant, "Read your report")
        individual, text = pdf_of(participant)
        # x_ref = 0.33 and U_ref = 0.12, so En = 0.60/√(0.10² + 0.12²) and √(0.60² − 0.12²) passes.
        assert "3.84" in text and "0.588" in text
        open_tab(participant, "Follow-up")
        follow(participant, "Open the note")
        fill(participant, {"Cause": "0.39 was typed as 0.93."})
        press(participant, "Save the note")

        open_tab(organiser, "Reports")
        follow(organiser, "Amend the final report")
        with_reason(organiser, "Open the amendment", "A result was mistyped.")
        open_tab(organiser, "Laboratories")
        follow(organiser, "Laboratory A")
        follow(organiser, "Correct the results")
        organiser.get_by_label("Error or correction, 2.0 MPa").fill("0.39")
        press(organiser, "Check before submitting")
        fill(organiser, {"Reason for the change": "Two digits were swapped."})
        press(organiser, "Confirm and submit")
        open_tab(organiser, "Reports")
        follow(organiser, "Authorise")
        press(organiser, "Authorise and issue")
        amended, text = pdf_of(organiser)
        assert (
            "A result was mistyped." in text and f"Code {code}, 2.0 MPa" in text and "-F1" in text
        )
        bundle = organiser.locator("a[href$='complete-evidence.zip']").get_attribute("href")
        (path := tmp_path / "bundle.zip").write_bytes(
            organiser.request.get(site.url + bundle).body()
        )
        assert main(["verify", str(path)]) == 0

        visitor = new_page(site.url)
        for pdf, answer in [
            (original, "no longer stands"),
            (individual, "no longer stands"),
            (amended, "It is final, and it stands."),
            (amended + b"\n", "has not issued"),
        ]:
            check(visitor, pdf)
            sees(visitor, answer)
