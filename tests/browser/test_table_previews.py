"""Unknown columns are mapped and a cell is mended, and the next table needs neither."""

from playwright.sync_api import expect

from tests.browser.steps import fill, follow, press, sees, set_up_site, upload
from tests.browser.test_planning import check
from tests.processes import Site

WEIGHINGS = "Näyte;Kuppi;Märkä;Kuiva\nSoil;40,0000;43,0000;42,0000\nSand;41,0000;44,OOOO;43,5000\n"
PAST = "Osallistuja;A;B;C\nPiste;10;10;10\nVirhe;0,5;O,7;0,6\nEpävarmuus;0,3;0,3;0,4\n"


def choose(page, roles):
    for header, role in roles.items():
        page.get_by_label(header).select_option(label=role)


def test_a_tool_and_a_round_remember_what_was_mapped(tmp_path, new_page):
    with Site(tmp_path) as site:
        page = new_page(site.setup_link)
        set_up_site(page)
        in_a_tool(page)
        in_a_round(page, site.url)


def new_batch(page, text):
    press(page, "Tools")
    follow(page, "Moisture")
    follow(page, "New batch")
    fill(page, {"Title": "Simulated"})
    upload(page, "Add rows from a file", "ours.csv", text.encode())
    press(page, "Calculate and save")


def in_a_tool(page):
    new_batch(page, WEIGHINGS)
    sees(page, "ours.csv needs your attention")
    choose(page, {"A1: Näyte": "Sample", "B1: Kuppi": "Empty capsule"})
    choose(page, {"C1: Märkä": "Wet, with capsule"})
    choose(page, {"D1: Kuiva": "Dry 1, with capsule"})
    press(page, "Read it again")
    expect(page.get_by_label("Cell C3")).to_have_attribute("aria-invalid", "true")
    check(page)
    fill(page, {"Cell C3": "44,0000"})
    press(page, "Use this table")
    sees(page, "Cell C3 was changed from “44,OOOO” to “44,0000”.")
    sees(page, "0.16")  # Sand: 0.5 g of 3 g

    new_batch(page, WEIGHINGS.replace("44,OOOO", "43,5500"))
    expect(page.get_by_text("Remembered", exact=True)).to_have_count(4)
    check(page)
    press(page, "Use this table")
    sees(page, "The column “Kuppi” was read as: Empty capsule. This was remembered.")


def read_past_round(page, url, identifier, text):
    page.goto(url)
    follow(page, "Import a past round")
    fill(page, {"Title": "Simulated", "Identifier": identifier, "Artefact or item": "Gauge"})
    page.get_by_label("Quantity").fill("Pressure")
    page.get_by_label("Unit").fill("kPa")
    page.get_by_label("Codes, which are kept").check()
    upload(page, "Table of results", "past.csv", text.encode())
    press(page, "Read the table")


def in_a_round(page, url):
    read_past_round(page, url, "P-1", PAST)
    page.get_by_label("At the start of each row").check()
    press(page, "Read it again")
    choose(page, {"A1: Osallistuja": "Laboratory", "A2: Piste": "Point or nominal value"})
    choose(page, {"A3: Virhe": "Value", "A4: Epävarmuus": "Expanded uncertainty U"})
    press(page, "Read it again")
    sees(page, "Cell C3: “O,7”")
    check(page)
    fill(page, {"Cell C3": "0,7"})
    press(page, "Read it again")
    sees(page, "0.7 ± 0.3")
    press(page, "Import the round")
    sees(page, "The round is imported.")

    read_past_round(page, url, "P-2", PAST.replace("O,7", "0,8"))
    sees(page, "0.8 ± 0.3")
    sees(page, "The column “Virhe” was read as: Value. This was remembered.")
    check(page)
