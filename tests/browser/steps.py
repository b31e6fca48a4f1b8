"""What people do on the pages, by the words that they see."""

import re

from playwright.sync_api import expect

PASSWORD = "a long enough password"


def press(page, name):
    page.get_by_role("button", name=name).first.click()


def follow(page, name):
    page.get_by_role("link", name=name).first.click()


def open_tab(page, name):
    """Open a round's page, looking for it under each tab if it is not one itself."""
    tabs = page.get_by_role("navigation", name="Round").get_by_role("link")
    pages = page.get_by_role("navigation", name="Pages of this tab").get_by_role("link")
    tabs.first.wait_for()
    if name in tabs.all_inner_texts():
        tabs.filter(has_text=name).click()
        return
    for address in tabs.evaluate_all("links => links.map(each => each.href)"):
        if name in pages.all_inner_texts():
            break
        page.goto(address)
    pages.filter(has_text=name).click()


def fill(page, fields):
    for label, value in fields.items():
        page.get_by_label(label, exact=True).fill(value)


def sees(page, text):
    expect(page.locator("main")).to_contain_text(text)


def paste(field, rows):
    field.evaluate(
        """(field, text) => {
            const clipboardData = new DataTransfer();
            clipboardData.setData("text/plain", text);
            field.dispatchEvent(new ClipboardEvent("paste", {clipboardData, bubbles: true}));
        }""",
        "".join("\t".join(row) + "\r\n" for row in rows),
    )


def download(page, name):
    with page.expect_download() as started:
        follow(page, name)
    return started.value.path()


def upload(page, label, name, data):
    page.get_by_label(label).set_input_files({"name": name, "mimeType": "", "buffer": data})


def link_in(mail):
    return re.search(r"http://\S+", mail)[0]


def set_up_site(page):
    fill(page, {"Your name": "The organiser", "Your e-mail": "organiser@example.org"})
    fill(page, {"Choose a password": PASSWORD, "Name of the organisation": "Test Provider"})
    page.get_by_label("Country").select_option("SE")
    press(page, "Create the account")


def describe_laboratory(page, name):
    fill(page, {"Name of the laboratory": name, "Accreditation body": "Test body"})
    page.get_by_label("Country", exact=True).select_option("FI")


def accept_invitation(page, person, laboratory=None):
    fill(page, {"Your name": person, "Choose a password": PASSWORD})
    if laboratory:
        describe_laboratory(page, laboratory)
    press(page, "Accept the invitation")
    sees(page, "Next step")


def invite_to_team(page, address, role):
    """Invite someone, and copy their link from the page."""
    open_tab(page, "Team")
    fill(page, {"E-mail": address})
    page.get_by_label("Role").select_option(label=role)
    press(page, "Invite")
    return page.get_by_label(f"Link for {address}").input_value()


def own_code(page):
    return page.locator(".own-code strong").inner_text()


def unfold(page):
    """Open all that a page has folded away."""
    page.locator("details").first.wait_for()
    for summary in page.locator("details:not([open]) > summary").element_handles():
        summary.click()
