"""What is typed survives a stray click, an ended session and the work's deletion."""

from playwright.sync_api import expect

from tests.browser.steps import fill, follow, press, sees
from tests.processes import Site


def test_typing_is_not_lost(tmp_path, new_page):
    with Site(tmp_path, "--demo") as site:
        page, other = new_page(site.url), new_page(site.url)
        for each in (page, other):
            each.get_by_role("button", name="Participant", exact=True).click()
        other.goto(f"{site.url}/budgets/new/")
        other.get_by_role("heading", level=1).click()
        other.locator("[name=statement]").select_option("kragten")
        with other.expect_event("dialog") as asked:
            other.get_by_role("link", name="Catalogue").evaluate("a => setTimeout(() => a.click())")
        asked.value.accept()
        other.wait_for_url("**/catalogue/")

        page.goto(f"{site.url}/instruments/new/")
        title = page.locator("[name=title]")
        title.click()
        title.fill("Simulated probe")
        for name in ("resolution", "U_ref"):
            page.locator(f"[name={name}]").fill("0.1")

        with page.expect_event("dialog") as asked:
            page.get_by_role("link", name="Catalogue").evaluate("a => setTimeout(() => a.click())")
        assert asked.value.type == "beforeunload"
        asked.value.dismiss()
        expect(title).to_have_value("Simulated probe")

        page.context.clear_cookies(name="ringtrial-demo")
        press(page, "Save the instrument")
        sees(page, "This tab holds it")
        page.goto(site.url)
        page.get_by_role("button", name="Participant", exact=True).click()
        press(page, "Send it again")
        expect(page.get_by_role("heading", level=1)).to_have_text("Simulated probe")

        other.goto(page.url)
        page.get_by_role("link", name="Edit", exact=True).click()
        title.fill("Simulated probe 2")
        fill(page, {"Why you are changing it": "It has a twin"})
        other.once("dialog", lambda question: question.accept())
        press(other, "Delete")
        sees(other, "is deleted")
        press(page, "Save the instrument")
        sees(page, "Your changes are not saved yet")
        press(page, "Restore")
        press(page, "Send it again")
        expect(page.get_by_role("heading", level=1)).to_have_text("Simulated probe 2")
        follow(page, "All editions")
        sees(page, "It has a twin")
        expect(page.get_by_role("button", name="Send it again")).to_have_count(0)
