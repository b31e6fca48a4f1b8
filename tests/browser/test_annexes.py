"""A provider hands out its protocol, collects a budget, and issues a report with annexes."""

from io import BytesIO

from pypdf import PdfReader

from ringtrial.cli import main
from tests.browser import steps
from tests.browser.steps import download, fill, follow, open_tab, press, sees, upload
from tests.browser.test_bilateral import ask, measure, register_and_offer, send
from tests.documents.samples import picture
from tests.documents.test_annexes import typeset
from tests.processes import Site


def protocol(version):
    return typeset(f'#set page("a4")\n= Simulated protocol {version}\n#lorem(900)')


def hand_out_and_ask(page):
    open_tab(page, "Documents")
    follow(page, "Add a document")
    fill(page, {"Title": "Technical protocol"})
    upload(page, "File", "protocol.pdf", protocol(1))
    press(page, "Add")
    follow(page, "Add a new version")
    upload(page, "File", "protocol-2.pdf", protocol(2))
    fill(page, {"What has changed": "The wait at each point is longer."})
    press(page, "Add")
    sees(page, "Version 2")
    open_tab(page, "Attachments")
    follow(page, "Ask for an attachment")
    fill(page, {"What to send": "Uncertainty budget"})
    press(page, "Ask the laboratories")
    sees(page, "0 of 1")


def fetch_and_send(page):
    open_tab(page, "Documents")
    fetched = PdfReader(download(page, "protocol-2.pdf"))
    assert "protocol 2" in fetched.pages[0].extract_text()
    follow(page, "Home")
    follow(page, "Send the file")
    upload(page, "Files", "budget.csv", b"Simulated")
    press(page, "Send")
    sees(page, "budget.csv")


def annex(page):
    open_tab(page, "Attachments")
    sees(page, "1 of 1")
    open_tab(page, "Documents")
    press(page, "Make it an annex")
    upload(page, "File", "cut.pdf", protocol(1)[:900])
    press(page, "Add the annex")
    sees(page, "cut.pdf: The PDF is damaged")
    upload(page, "File", "The set-up.jpg", picture((3000, 2000), format="JPEG"))
    press(page, "Add the annex")
    sees(page, "Annex 2: The set-up")


def test_a_report_with_annexes_passes_the_public_check_and_verify(tmp_path, new_page):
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
        hand_out_and_ask(organiser)
        fetch_and_send(laboratory)
        annex(organiser)
        follow(organiser, "Home")
        follow(organiser, "Review")
        press(organiser, "Authorise and issue")
        pdf = download(organiser, "Download the PDF").read_bytes()
        assert "Annex 2" in PdfReader(BytesIO(pdf)).pages[-1].extract_text()
        assert len(PdfReader(download(organiser, "Annex 1: Technical protocol")).pages) == 2
        steps.unfold(organiser)
        assert main(["verify", str(download(organiser, "Complete bundle"))]) == 0
        visitor = new_page(site.url + "/check/")
        upload(visitor, "The file", "report.pdf", pdf)
        press(visitor, "Check")
        sees(visitor, "This site issued this file. It is final, and it stands.")
