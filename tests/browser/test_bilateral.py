"""A laboratory goes from its request to a certificate, and through an appeal to an amendment.

The hygrometer and its history are simulated. At 50 %RH its last error is mistyped, 2.3 for 0.3.
"""

from datetime import date, timedelta
from io import BytesIO

from playwright.sync_api import expect
from pypdf import PdfReader

from tests.browser import steps
from tests.browser.steps import download, fill, follow, open_tab, paste, press, sees, upload
from tests.documents.samples import picture
from tests.processes import Site

TODAY = date.today()
# Four years of 365.25 days ago, so that U_ref is 2·√(0.15² + (0.05·4)²/3) = 0.379 %RH.
LAST = TODAY - timedelta(1461)


def open_provider(page, tab):
    follow(page, "Home")
    follow(page, "Test Provider")
    page.get_by_role("navigation", name="Provider").get_by_role("link", name=tab).click()


def register_and_offer(page):
    open_provider(page, "Stock")
    follow(page, "Register an artefact")
    fill(page, {"Name": "Hygrometer 2", "Serial numbers": "SN-2", "Place": "Cabinet 4"})
    rows = [["Relative humidity", point, "%RH", "", "", "0,05"] for point in ("20", "50")]
    paste(page.get_by_label("Quantity, row 1", exact=True), rows)
    sees(page, "drift limit")
    press(page, "Save the artefact")
    for day, errors in [(LAST - timedelta(700), ["0,0", "0,2"]), (LAST, ["0,1", "2,3"])]:
        follow(page, "Enter a calibration")
        fill(page, {"Date of calibration": str(day), "Calibrated by": "Test Institute"})
        fill(page, {"Certificate number": f"K-{day.year}"})
        fill(page, {"Next calibration due": str(TODAY + timedelta(200))})
        paste(page.get_by_label("Error, 20 %RH"), [[error, "0,3"] for error in errors])
        sees(page, "A calibration of Hygrometer 2")
        press(page, "Save the calibration")
    follow(page, "Add a photo")
    upload(page, "Photo", "front.png", picture())
    press(page, "Add the photo")
    sees(page, "50 %RH: the calibrations show more drift than the limit allows")
    photo = page.get_by_role("img", name="Hygrometer 2", exact=True)
    photo.scroll_into_view_if_needed()
    assert photo.evaluate("image => image.decode().then(() => image.naturalWidth)")
    follow(page, "Offer as a bilateral")
    fill(page, {"Title": "Humidity on request", "Description": "Two points.", "Fee": "750"})
    fill(page, {"Currency": "EUR", "Terms": "Payable within 30 days."})
    sees(page, "nothing of its calibrations")
    press(page, "Save the offer")


def ask(page):
    follow(page, "Humidity on request")
    sees(page, "750 EUR")
    follow(page, "Register and request")
    page.get_by_label("Your name").fill("Quality desk")
    page.get_by_label("Email").fill("desk@example.org")
    page.get_by_label("Password").fill(steps.PASSWORD)
    press(page, "Sign Up")
    steps.describe_laboratory(page, "Alpha Laboratory")
    fill(page, {"Order number": "PO-17", "Delivery address": "Gate 4\nExample Town"})
    page.get_by_label("accepts the fee and terms").check()
    sees(page, "Payable within 30 days.")
    press(page, "Send the request")
    sees(page, "It awaits the provider’s answer")


def text_of(path):
    pages = PdfReader(BytesIO(path.read_bytes())).pages
    return " ".join(" ".join(each.extract_text() for each in pages).split())


def send(page):
    follow(page, "Home")
    sees(page, "Alpha Laboratory asks for")
    follow(page, "Answer")
    sees(page, "PO-17")
    press(page, "Accept, and get the label")
    sees(page, "papers are ready")
    assert "Gate 4" in text_of(download(page, "Address label"))
    fill(page, {"Carrier": "Post"})
    press(page, "Record that it is sent")
    sees(page, "The parcel was sent")


def measure(page):
    follow(page, "Home")
    follow(page, "Record receipt")
    follow(page, "Record receipt")
    page.get_by_label("In good order").check()
    press(page, "Record")
    open_tab(page, "Overview")
    sees(page, "Calibrate the artefact")
    follow(page, "Report results")
    follow(page, "Type the results")
    fill(page, {"Date of calibration": str(TODAY)})
    page.get_by_label("Errors: the indication").check()
    for point, error in [("20", "0,3"), ("50", "0,6")]:
        page.get_by_label(f"Error or correction, {point} %RH").fill(error)
        page.get_by_label(f"Uncertainty U, {point} %RH").fill("0,8")
    press(page, "Check before submitting")
    press(page, "Confirm and submit")
    sees(page, "Receipt number")


def issued_pdf(page):
    expect(page.get_by_role("link", name="PDF").first).to_be_visible()
    return text_of(download(page, "PDF"))


def certificate_of(page):
    open_tab(page, "Follow-up")
    follow(page, "See your certificate")
    sees(page, "certifies that")
    return issued_pdf(page)


def appeal(page):
    open_tab(page, "Messages")
    follow(page, "Complaints and appeals")
    follow(page, "Appeal against a score")
    page.get_by_label("Which scores").fill("50 %RH")
    page.get_by_label("Why they are wrong").fill("The last calibration there looks mistyped.")
    press(page, "Send the appeal")
    sees(page, "Decision due")
    return page.url


def uphold(organiser, case, new_page):
    organiser.goto(case)
    follow(organiser, "Name the handler")
    organiser.get_by_label("someone from outside").fill("handler@example.org")
    press(organiser, "Name the handler")
    handler = new_page(organiser.get_by_label("Link for handler@example.org").input_value())
    fill(handler, {"Your name": "The handler", "Choose a password": steps.PASSWORD})
    press(handler, "Accept the invitation")
    follow(handler, "Decide the case")
    handler.get_by_label("Upheld", exact=True).check()
    fill(handler, {"Grounds": "The certificate says 0.3."})
    press(handler, "Decide the case")
    sees(handler, "The case is decided")


def amend(page, case):
    open_provider(page, "Stock")
    sees(page, "At Alpha Laboratory")
    follow(page, "Hygrometer 2")
    follow(page, f"Correct : Calibration of {LAST}")
    page.get_by_label("Error, 50 %RH").fill("0,3")
    page.get_by_label("Why the earlier entry is replaced").fill("Mistyped.")
    press(page, "Save the calibration")
    sees(page, "was found unsatisfactory, and would now be satisfactory")
    page.goto(case)
    follow(page, "Open the amendment")
    press(page, "Open the amendment")
    sees(page, "now contradict the final report")
    follow(page, "Use the present history")
    fill(page, {"Reason": "A calibration was mistyped."})
    press(page, "Update the history")
    open_tab(page, "Reports")
    follow(page, "Authorise the amended report")
    sees(page, "History of Hygrometer 2")
    press(page, "Authorise and issue")


def test_a_bilateral_from_request_to_certificate_and_through_an_appeal(tmp_path, new_page):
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
        # En is 0.2/√(0.8² + 0.379²) = 0.23, and −1.7/0.885 = −1.92.
        sees(organiser, "−1.92")
        press(organiser, "Authorise and issue")
        report = issued_pdf(organiser)
        assert all(x in report for x in ("Alpha Laboratory", "0.23", "0.379", "Test Institute"))
        assert "losing" not in report and "Draft" not in report
        assert "−1.92" in certificate_of(laboratory)
        visitor = new_page(site.url)
        follow(visitor, "Catalogue")
        sees(visitor, "Bilaterals on request")
        expect(visitor.locator("main")).not_to_contain_text("BIL-")

        case = appeal(laboratory)
        uphold(organiser, case, new_page)
        amend(organiser, case)
        assert "A calibration was mistyped." in issued_pdf(organiser)
        follow(laboratory, "Home")
        follow(laboratory, "Humidity on request")
        amended = certificate_of(laboratory)
        assert "0.34" in amended and "−1.92" not in amended and "which replaces" in amended
