"""The organiser splits the demo's circulating round into two loops."""

from playwright.sync_api import expect

from tests.browser.steps import fill, follow, open_tab, press, sees
from tests.browser.test_circulation import check
from tests.processes import Site


def test_a_second_loop_is_added_filled_planned_and_announced(tmp_path, new_page):
    with Site(tmp_path, "--demo") as site:
        desk, phone = new_page(site.url), new_page(site.url, 375)
        press(phone, "Participant")
        follow(phone, "Record receipt")
        schedule = phone.url
        press(desk, "Organiser")
        desk.goto(schedule)
        follow(desk, "Circulate in several loops")
        follow(desk, "Add a loop")
        fill(desk, {"Serial numbers of its Pressure gauge": "SECOND-1"})
        check(desk)
        press(desk, "Add the loop")
        sees(desk, "Loop B has no laboratory.")
        desk.get_by_label("Laboratory G is in loop A").uncheck()
        for name in "AG":
            desk.get_by_label(f"Laboratory {name} is in loop B").check()
        press(desk, "Save")
        check(desk)
        open_tab(desk, "Schedule")
        follow(desk, "Plan the schedule")
        press(desk, "Propose slots")
        follow(desk, "Announce")
        sees(desk, "Loop B: Announce the schedule?")
        press(desk, "Announce")
        expect(desk.locator(".timeline")).to_have_count(2)
        check(desk)
        phone.reload()
        sees(phone, "Laboratory A, loop B")
        open_tab(phone, "Plan")
        sees(phone, "You are in the loops A, B")
        sees(phone, "SECOND-1")
        check(phone)
