"""A provider issues a report with a section of its own, a photo and an annex. All is simulated."""

from playwright.sync_api import expect

from ringtrial.cli import main
from tests.browser import steps
from tests.browser.steps import download, fill, follow, open_tab, press, sees, upload
from tests.browser.test_annexes import protocol
from tests.browser.test_bilateral import ask, measure, register_and_offer, send
from tests.documents.samples import pages, picture
from tests.processes import Site

TEXT = """The **generator** gives *U*~ref~, as [the protocol](https://example.org) says.

# Steps
1. Purge the chamber
   - for 2 h
2. Read the hygrometer

Table: Flows through the chamber
| Point | Flow in dm^3^/min |
| --- | --- |
| 20 %RH | 1.5 |
| 50 %RH | 12.25 |"""


def write_section(page):
    open_tab(page, "Reports")
    follow(page, "Sections")
    follow(page, "Add a section")
    page.get_by_label("Heading").fill("The set-up")
    page.locator("textarea[name=text]").fill(TEXT)
    expect(page.locator("#preview-text sub")).to_have_text("ref")
    page.locator("input[name=picture]").set_input_files(
        {"name": "a.jpg", "mimeType": "image/jpeg", "buffer": picture((1800, 900), format="JPEG")}
    )
    fill(page, {"Caption": "The bench"})
    press(page, "Save and add the picture")
    expect(page.get_by_role("img", name="The bench")).to_be_visible()
    sees(page, "The section is saved.")
    follow(page, "Go back")
    up = page.get_by_role("button", name="Move The set-up up")
    up.press("Enter")
    sees(page, "The section is moved.")
    expect(up).to_be_focused()
    follow(page, "Keep as a standing text")
    press(page, "Save the standing text")
    sees(page, "The standing text is saved.")


def test_a_report_of_the_providers_own_passes_the_public_check_and_verify(tmp_path, new_page):
    with Site(tmp_path) as site:
        organiser = new_page(site.setup_link)
        steps.set_up_site(organiser)
        register_and_offer(organiser)
        laboratory = new_page(site.url)
        ask(laboratory)
        send(organiser)
        measure(laboratory)
        follow(organiser, "Home")
        follow(organiser, "Review")
        issue_page = organiser.url
        write_section(organiser)
        organiser.goto(issue_page.replace("issue-final", "annexes"))
        upload(organiser, "File", "Protocol.pdf", protocol(1))
        press(organiser, "Add the annex")
        sees(organiser, "Annex 1: Protocol")
        organiser.goto(issue_page)
        press(organiser, "Authorise and issue")
        pdf = download(organiser, "Download the PDF").read_bytes()
        text = " ".join(pages(pdf))
        assert all(x in text for x in ("Purge the chamber", "12.25", "The bench", "Annex 1"))
        assert text.index("The set-up") < text.index("Reading the scores")
        steps.unfold(organiser)
        assert main(["verify", str(download(organiser, "Complete bundle"))]) == 0
        visitor = new_page(site.url + "/check/")
        upload(visitor, "The file", "report.pdf", pdf)
        press(visitor, "Check")
        sees(visitor, "This site issued this file. It is final, and it stands.")
