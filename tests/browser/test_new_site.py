import pytest
from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect

from tests.accounts.smtp import PASSWORD, MailServer
from tests.browser.steps import fill, follow, press, sees, set_up_site
from tests.processes import Site

pytestmark = pytest.mark.processes


@pytest.fixture
def server():
    server = MailServer()
    server.controller.start()
    yield server
    server.controller.stop()


def is_accessible(page):
    found = Axe().run(page).response["violations"]
    assert not [each["id"] for each in found if each["impact"] in ("serious", "critical")]
    assert page.evaluate("document.documentElement.scrollWidth <= innerWidth")


def test_the_checklist_leads_to_mail_that_outlasts_a_restart(tmp_path, new_page, server):
    with Site(tmp_path) as site:
        set_up_site(page := new_page(site.setup_link, width=375))
        sees(page, "Set up your site")
        is_accessible(page)
        follow(page, "Set up mail")
        sees(page, "Mail can wait")
        fill(
            page, {"Outgoing mail server (SMTP)": "127.0.0.1", "Port": str(server.controller.port)}
        )
        page.get_by_label("Encryption").select_option("none")
        page.get_by_label("User name").fill("site")
        page.get_by_label("Password").fill("wrong")
        press(page, "Test and save")
        sees(page, "refused the user name or the password")
        is_accessible(page)
        page.get_by_label("Password").fill(PASSWORD)
        press(page, "Test and save")
        sees(page, "Mail is set up")
    with Site(tmp_path) as site:
        page.goto(site.url)
        follow(page, "Test the mail")
        press(page, "Send me a test message")
        sees(page, "took a test message")
        is_accessible(page)
        assert len(server.to("organiser@example.org")) == 2
        page.goto(site.url)
        press(page, "Hide this checklist")
        expect(page.get_by_role("heading", name="Set up your site")).to_have_count(0)
        sees(page, "Start by creating a round")
