"""Two simulated gauge blocks shrink while they go round two loops, to a named final report."""

import csv
import re
from datetime import date
from pathlib import Path

import numpy as np
from playwright.sync_api import expect
from pypdf import PdfReader

import ringtrial
from tests.browser import steps
from tests.browser.steps import download, fill, follow, open_tab, paste, press, sees, unfold
from tests.browser.test_circulation import check
from tests.processes import Site

NAMES = {"PILOT": "Test Provider", "LINK": "Institute L", "A1": "Institute A", "B1": "Institute B"}
LOOPS = {"PILOT": "AB", "LINK": "AB", "A1": "A", "B1": "B"}
TABLE = Path(ringtrial.__file__).parent / "demo" / "gauge-blocks" / "results.csv"
# Without the pilot's measurements of January, to keep the test short.
ROWS = [
    row
    for row in csv.DictReader(TABLE.read_text(encoding="utf-8").splitlines())
    if row["lab"] in NAMES and not row["date"].startswith("2026-01")
]
LINK_SHARED = 9  # nm. The pilot states none, so its results have r = 0.5.
MISTYPED = "194.1"  # What B1 reports until it is asked to check.


def least_squares():
    """Each specimen's (value, U, drift, U) and each laboratory's (d, U), by the textbook."""
    lab, specimen = (np.array([row[key] for row in ROWS]) for key in ("lab", "specimen"))
    y, U = (np.array([float(row[key]) for row in ROWS]) for key in ("value", "U"))
    days = np.array([date.fromisoformat(row["date"]).toordinal() for row in ROWS])
    t = (days - days.min()) / 365.25
    shared = np.where(lab == "LINK", LINK_SHARED, 0.5**0.5 * U / 2)
    V = np.outer(shared, shared) * (lab[:, None] == lab)
    np.fill_diagonal(V, (U / 2) ** 2)
    X = np.column_stack([(specimen == name) * t**power for name in "AB" for power in (0, 1)])
    W = np.linalg.inv(V)
    C = np.linalg.inv(X.T @ W @ X)
    fitted = C @ X.T @ W @ y
    specimens = np.column_stack([fitted, 2 * np.sqrt(np.diag(C))]).reshape(2, 4)
    degrees = {}
    for name in NAMES:
        a = W @ (lab == name)
        a /= a.sum()
        degrees[name] = a @ (y - X @ fitted), 2 * np.sqrt(a @ (V - X @ C @ X.T) @ a)
    return dict(zip("AB", specimens, strict=True)), degrees


def printed(*figures):
    return " ".join(f"{figure:.1f}" for figure in figures).replace("-", "−")


def check_on_a_phone(page):
    size = page.viewport_size
    page.set_viewport_size({**size, "width": 375})
    check(page)
    page.set_viewport_size(size)


def plan_and_publish(page):
    follow(page, "New round")
    unfold(page)
    page.get_by_label("Comparison among peers").check()
    expect(page.get_by_label("Call the drafts Draft A and Draft B")).to_be_checked()
    method = "Least squares with linear drift"
    page.get_by_label("What are the results compared").select_option(label=method)
    fill(page, {"Title": "Gauge blocks", "Identifier": "L-K1", "Description": "Simulated."})
    press(page, "Create the round")
    follow(page, "Add item")
    fill(page, {"Name": "Gauge block", "Serial numbers": "GB-A"})
    paste(page.get_by_label("Measurand, row 1", exact=True), [["Length", "nm"]])
    press(page, "Save the item")
    sees(page, method)

    follow(page, "Disclosure")
    page.get_by_label("Named: names, dates and full results").check()
    check_on_a_phone(page)
    press(page, "Save")
    open_tab(page, "Plan")
    follow(page, "Pilot laboratory")
    press(page, "Name the pilot")
    sees(page, "Test Provider is the pilot.")
    check_on_a_phone(page)
    open_tab(page, "Plan")
    follow(page, "Loops")
    follow(page, "Add a loop")
    fill(page, {"Serial numbers of its Gauge block": "GB-B"})
    press(page, "Add the loop")
    open_tab(page, "Plan")
    follow(page, "Publish")
    press(page, "Publish")


def submit(page, fields):
    fill(page, fields)
    press(page, "Check before submitting")
    press(page, "Confirm and submit")
    sees(page, "Receipt number")


def report(page, row):
    open_tab(page, "Your results")
    if len(LOOPS[row["lab"]]) > 1:
        page.get_by_label("Measured in").select_option(label=f"Loop {row['specimen']}")
        press(page, re.compile("Report a (further )?measurement"))
    follow(page, "Type the results")
    sees(page, f"GB-{row['specimen']}")
    fields = {
        "Date of measurement": row["date"],
        "Result, Length": MISTYPED if row["lab"] == "B1" else row["value"],
        "Uncertainty U, Length": row["U"],
    }
    if row["lab"] == "LINK":
        fields["Shared part of u, Length"] = str(LINK_SHARED)
    submit(page, fields)


def ask_to_check(site, pilot, laboratory):
    open_tab(pilot, "Evaluation")
    sees(pilot, "4 results scored")
    follow(pilot, "Length")
    expect(pilot.get_by_role("row").filter(has_text=NAMES["B1"])).to_contain_text("unsatisfactory")
    follow(pilot, NAMES["B1"])
    follow(pilot, "Ask it to check its results")
    press(pilot, "Send the request")
    sees(pilot, "Awaiting an answer")
    check_on_a_phone(pilot)

    request = steps.link_in(site.mail("b1@example.org", "check your results"))
    laboratory.goto(request)
    sees(laboratory, "You are not told whether or how they differ")
    check(laboratory)
    follow(laboratory, "Go to your results")
    follow(laboratory, "Correct the results")
    submit(laboratory, {"Result, Length": "144.1"})
    laboratory.goto(request)
    laboratory.get_by_label("We have submitted corrected results").check()
    fill(laboratory, {"What you checked, and what you found": "A digit was mistyped."})
    press(laboratory, "Send the answer")
    sees(laboratory, "Your answer has been sent.")


def test_two_loops_with_a_pilot_and_a_link_come_to_a_named_final_report(tmp_path, new_page):
    with Site(tmp_path) as site:
        pilot = new_page(site.setup_link)
        steps.set_up_site(pilot)
        plan_and_publish(pilot)
        addresses = {lab: f"{lab.lower()}@example.org" for lab in NAMES if lab != "PILOT"}
        open_tab(pilot, "Laboratories")
        fill(pilot, {"E-mail addresses": "\n".join(addresses.values())})
        press(pilot, "Invite")
        pages = {"PILOT": pilot}
        for lab, address in addresses.items():
            pages[lab] = new_page(steps.link_in(site.mail(address, "Invitation")), 375)
            sees(pages[lab], "accepts this disclosure: Named.")
            sees(pages[lab], "takes part as the pilot")
            steps.accept_invitation(pages[lab], f"Desk {lab}", NAMES[lab])
        open_tab(pilot, "Loops")
        for lab, loops in LOOPS.items():
            for loop in loops:
                pilot.get_by_label(f"{NAMES[lab]} is in loop {loop}").check()
        press(pilot, "Save")
        sees(pilot, "laboratories are saved")
        check_on_a_phone(pilot)

        for row in ROWS:
            report(pages[row["lab"]], row)
        link = pages["LINK"]
        follow(link, "All measurements and versions")
        sees(link, "All the measurements that were expected are in.")
        check(link)
        ask_to_check(site, pilot, pages["B1"])

        open_tab(pilot, "Reports")
        follow(pilot, "Issue Draft A")
        press(pilot, "Issue the draft")
        link.goto(steps.link_in(site.mail(addresses["LINK"], "Draft")))
        sees(link, "Draft A, for comment")
        open_tab(pilot, "Reports")
        follow(pilot, "Authorise the final report")
        press(pilot, "Authorise and issue")

        link.goto(steps.link_in(site.mail(addresses["LINK"], "Final report")))
        final = PdfReader(download(link, "Download the PDF"))
        text = " ".join(word for page in final.pages for word in page.extract_text().split())
        specimens, degrees = least_squares()
        for name, figures in specimens.items():
            assert f"Loop {name} Least squares with linear drift {printed(*figures)}" in text
        for lab, figures in degrees.items():
            count = sum(row["lab"] == lab for row in ROWS)
            assert f"{NAMES[lab]} {', '.join(LOOPS[lab])} {count} {printed(*figures)}" in text
        for words in (
            "1 Graph of equivalence",
            "A GB-A 2025-06-02 2026-10-15 B GB-B 2025-06-04 2026-10-17",
            "measured in more than one loop: Institute L; Test Provider.",
            "2 were entered before it could see another laboratory’s results",
            "A digit was mistyped.",
            f"{MISTYPED} ± 24.0 nm (k = 2) 144.1 ± 24.0 nm (k = 2)",
            "No result has changed since L-K1-Draft-A.",
        ):
            assert words in text
        assert "ERROR" not in site.output
