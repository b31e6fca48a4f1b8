"""Do what docs/tutorial.md says. `python -m tests.browser.tutorial` renews its pictures."""

import shutil
import tempfile
from io import BytesIO
from pathlib import Path

from PIL import Image
from playwright.sync_api import expect, sync_playwright

from tests.browser import steps
from tests.browser.steps import download, fill, follow, open_tab, paste, press, sees
from tests.processes import Site

PICTURES = Path(__file__).parents[2] / "docs/pictures"
POINTS = ["0", "50", "100"]
# Simulated: the error at each point, and U, in °C.
OPENING = ["0.02", "0.05", "0.09"], "0.02"
CLOSING = ["0.02", "0.07", "0.11"], "0.02"
RESULTS = {
    "A": (["0.03", "0.05", "0.12"], "0.05"),
    "B": (["0.00", "0.09", "0.07"], "0.08"),
    "C": (["0.04", "0.10", "0.21"], "0.04"),
}


class Tutorial:
    def __init__(self, site, new_page, folder):
        self.site, self.new_page, self.folder = site, new_page, folder
        self.organiser = new_page(site.setup_link)

    def picture(self, name, page=None, height=760):
        page = page or self.organiser
        page.wait_for_load_state("networkidle")
        page.evaluate("document.activeElement.blur(); scrollTo({top: 0, behavior: 'instant'})")
        box = page.locator("main").bounding_box()
        clip = {"x": 0, "y": 0, "width": page.viewport_size["width"]}
        clip["height"] = min(height, page.evaluate(_CONTENT_ENDS), box["y"] + box["height"])
        shot = Image.open(BytesIO(page.screenshot(full_page=True, clip=clip))).convert("RGB")
        shot.quantize(256, dither=Image.Dither.NONE).save(
            self.folder / f"{name}.png", optimize=True
        )

    def plan(self):
        page = self.organiser
        steps.set_up_site(page)
        follow(page, "New round")
        fill(page, {"Title": "Thermometer comparison", "Identifier": "T-1"})
        self.picture("new-round")
        press(page, "Create the round")
        follow(page, "Add artefact")
        fill(page, {"Name": "Digital thermometer"})
        rows = [["Temperature", point, "°C"] for point in POINTS]
        paste(page.get_by_label("Quantity, row 1", exact=True), rows)
        self.picture("artefact", height=930)
        press(page, "Save the artefact")
        follow(page, "Edit the plan")
        fill(page, {"Description": "One thermometer at three points. The data are simulated."})
        press(page, "Save the plan")
        follow(page, "Publish")
        press(page, "Publish")
        sees(page, "published in the catalogue")

    def calibrate(self, figures, day, certificate):
        page, (errors, U) = self.organiser, figures
        open_tab(page, "Overview")
        follow(page, "Enter calibration")
        fill(page, {"Date of calibration": day, "Certificate number": certificate})
        paste(page.get_by_label("Error, 0 °C"), [[error, U, "2"] for error in errors])
        if figures is OPENING:
            self.picture("calibration", height=680)
        press(page, "Save the calibration")
        sees(page, certificate)

    def invite(self):
        page, self.laboratories = self.organiser, {}
        open_tab(page, "Team")
        press(page, "We are the reference laboratory")
        open_tab(page, "Laboratories")
        addresses = {name: f"{name.lower()}@example.org" for name in RESULTS}
        fill(page, {"E-mail addresses": "\n".join(addresses.values())})
        press(page, "Invite")
        links = {n: page.get_by_label(f"Link for {a}").input_value() for n, a in addresses.items()}
        self.picture("invitations")
        for name, link in links.items():
            self.laboratories[name] = self.new_page(link)
            steps.accept_invitation(self.laboratories[name], f"Desk {name}", f"Laboratory {name}")

    def report_results(self, name):
        page, (errors, U) = self.laboratories[name], RESULTS[name]
        page.reload()
        follow(page, "Report results")
        follow(page, "Type the results")
        fill(page, {"Date of calibration": "2025-03-10"})
        page.get_by_label("Errors: the indication").check()
        paste(page.get_by_label("Error or correction, 0 °C"), [[error, U] for error in errors])
        press(page, "Check before submitting")
        sees(page, "Confirm and submit")
        if name == "A":
            self.picture("confirm", page)
        press(page, "Confirm and submit")
        sees(page, "Receipt number")

    def issue(self):
        page = self.organiser
        open_tab(page, "Evaluation")
        sees(page, "9 results scored")
        expect(page.locator("main")).not_to_contain_text("Provisional")
        self.picture("evaluation", height=820)
        open_tab(page, "Overview")
        follow(page, "Write the report")
        fill(page, {"Conclusions": "One result, at 100 °C, is unsatisfactory."})
        press(page, "Save and preview")
        follow(page, "Issue the draft")
        self.picture("checklist", height=1200)
        press(page, "Issue the draft")
        sees(page, "Download the PDF")
        open_tab(page, "Overview")
        follow(page, "Review")
        press(page, "Authorise and issue")
        sees(page, "Download the PDF")

    def read(self):
        page = self.laboratories["C"]
        page.goto(steps.link_in(self.site.mail("c@example.org", "Final report")))
        sees(page, "Your results")
        self.picture("report", page, height=1130)
        return download(page, "Download the PDF")

    def run(self):
        """Give the final report's file."""
        self.plan()
        self.invite()
        self.calibrate(OPENING, "2025-02-03", "REF-1")
        for name in RESULTS:
            self.report_results(name)
        self.calibrate(CLOSING, "2025-04-07", "REF-2")
        self.issue()
        return self.read()


_CONTENT_ENDS = """Math.max(...[...document.querySelector("main").children]
    .map(each => each.getBoundingClientRect().bottom)) + 20"""


def main():
    expect.set_options(timeout=30_000)
    with tempfile.TemporaryDirectory() as data, Site(Path(data)) as site, sync_playwright() as tool:
        browser = tool.chromium.launch(executable_path=shutil.which("chromium"))

        def new_page(url):
            page = browser.new_page(viewport={"width": 1000, "height": 600})
            page.goto(url)
            return page

        Tutorial(site, new_page, PICTURES).run()


if __name__ == "__main__":
    main()
