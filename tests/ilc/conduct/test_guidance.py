"""What the pages tell an organiser to do next."""

from django.urls import reverse

from accounts.organisations import register_organisation
from ilc.circulation.actions import announce_schedule, propose_schedule
from ilc.enrolment.pilot import appoint_pilot
from ilc.overview.steps import next_steps
from ilc.planning.actions import change_plan, create_round
from ilc.planning.items import save_item
from ilc.planning.scoring import change_scoring
from tests.cast import run_jobs
from tests.proficiency import ProficiencyScene


def steps_of(scene):
    """Say of each step's route whether it is asked for, or only offered."""
    return {step.route: "offered" if step.waiting else "asked" for step in next_steps(scene.staff)}


def test_draft_B_comes_between_draft_A_and_the_final_report(scene):
    change_plan(scene.circulate().staff, lettered_drafts=True)
    for expected in ("issue-draft", "issue-final"):
        scene.draft()
        run_jobs()
        assert steps_of(scene).keys() & {"issue-draft", "issue-final"} == {expected}


def test_a_key_comparison_is_offered_a_pilot_until_it_has_one(db):
    scene = ProficiencyScene("sequential", laboratories=2, publish=False)
    change_plan(scene.staff, lettered_drafts=True)
    scene.round.stage = "published"
    scene.round.save(update_fields=["stage"])
    assert steps_of(scene)["pilot"] == "offered"
    appoint_pilot(scene.staff, scene.round.provider)
    assert "pilot" not in steps_of(scene)


def test_a_proposed_schedule_takes_the_place_of_starting_by_hand(scene):
    assert steps_of(scene)["start"] == "asked"
    propose_schedule(scene.staff, start=scene.round.today)
    assert (steps_of(scene)["schedule"], steps_of(scene)["start"]) == ("asked", "offered")
    announce_schedule(scene.staff)
    assert "start" not in steps_of(scene)


def test_the_plan_says_why_it_cannot_be_published_yet(scene):
    plan = {"title": "Sludge", "identifier": "S-1", "kind": "simultaneous"}
    round = create_round(scene.organiser.user, scene.round.provider, **plan)
    staff, link = scene.organiser.on(round), reverse("ilc:publish", args=[round.id])

    def reason():
        page = scene.organiser.client.get(reverse("ilc:plan", args=[round.id])).text
        assert "Publish…" in page and (link in page) != ('id="unpublishable"' in page)
        return page.partition('id="unpublishable"')[2]

    assert "Add an item with at least one measurand" in reason()
    save_item(staff, None, [{"name": "Moisture", "unit": "%"}], name="Sample")
    assert "Write a description" in reason()
    change_plan(staff, description="Simulated.")
    assert not reason()
    change_scoring(staff, sigma_rule="fixed")
    assert "needs a figure" in reason()


def test_a_manager_of_two_providers_finds_both_under_provider(scene):
    second = register_organisation(
        scene.organiser.user, name="Second Provider", country="SE", is_provider=True
    )
    page = scene.organiser.client.get("/").text
    menu = page.partition(">Provider</button>")[2].partition("</ul>")[0]
    for provider in (scene.round.provider, second):
        assert reverse("provider:programme", args=[provider.id]) in menu
