from datetime import date, timedelta
from decimal import Decimal

import pytest
from django.core.exceptions import PermissionDenied, ValidationError
from django.test import Client
from django.urls import reverse

from accounts.models import Membership
from ilc.circulation.actions import announce_schedule, propose_schedule
from ilc.enrolment.actions import accept_laboratory, apply_to_round, withdraw_laboratory
from ilc.enrolment.invitations import accept_invitation, act_as_reference_laboratory, invite
from ilc.enrolment.pilot import appoint_pilot, take_back_pilot
from ilc.enrolment.removal import change_management
from ilc.evaluation.inputs import gather_inputs
from ilc.follow_up.cmc import state_cmc
from ilc.issuing.actions import issue_draft_report
from ilc.issuing.assemble import assemble
from ilc.models import Round, Submission
from ilc.planning.actions import change_plan, create_round, publish_round
from ilc.planning.items import save_item
from ilc.planning.scoring import change_scoring
from ilc.results.actions import accept_submission
from ilc.results.pending import hold_file
from ilc.results.taking_back import take_back_submission
from tests.api.caller import Caller
from tests.cast import Person, run_jobs
from tests.ilc.conduct.steps import mails_to, printed, widen

SAYS = "takes part as the pilot"


def colleague_of(scene):
    colleague = Person("colleague")
    Membership.objects.create(organisation=scene.round.provider, user=colleague.user)
    return colleague


@pytest.fixture
def piloted(scene):
    scene.organiser.participation = appoint_pilot(scene.staff, scene.round.provider)
    return scene


def measure(scene, month, number=None, reason="", pilot=None):
    pilot, entry = (
        pilot or scene.organiser,
        scene.entry({"10": ("0.2", "1.4")}, date(2024, month, 1)),
    )
    by = scene.staff if reason else pilot.on(scene.round)
    return accept_submission(by, pilot.participation, entry, measurement=number, reason=reason)


def planned(scene, **rules):
    plan = {"title": "Blocks", "identifier": "K-1", "description": "Simulated."}
    round = create_round(scene.organiser.user, scene.round.provider, kind="sequential", **plan)
    staff = scene.organiser.on(round)
    save_item(staff, None, [{"name": "Length", "unit": "nm"}], name="Block")
    change_scoring(staff, **rules)
    return staff


def test_the_organiser_reports_the_pilots_results_as_its_own_and_gets_its_report(piloted):
    own = piloted.organiser.participation
    assert (
        own.code and piloted.staff.own == (own,) and piloted.evaluator.on(piloted.round).own == ()
    )
    assert not measure(piloted, 9).on_behalf
    piloted.circulate()
    assert gather_inputs(piloted.round).pilot == own.code
    draft = piloted.draft()
    home = piloted.organiser.client.get(piloted.url("round")).text
    assert piloted.url("individual-report", own.id, draft.id) in home


def test_a_plain_member_of_the_pilot_is_a_participant_and_no_more(piloted):
    access = colleague_of(piloted).on(piloted.round)
    assert access.roles == {"participant"}
    assert list(access.participations()) == [piloted.organiser.participation]


def test_the_pilots_staff_have_a_participants_rights_for_the_pilot_alone(piloted):
    member = Membership.objects.create(
        organisation=piloted.round.provider, user=piloted.evaluator.user
    )
    other, own = piloted.alpha.participation, piloted.organiser.participation
    with pytest.raises(PermissionDenied):
        withdraw_laboratory(piloted.evaluator.on(piloted.round), other, "Not mine to say.")
    client = piloted.organiser.client
    assert client.get(piloted.url("corrective-action", other.id)).status_code == 403
    assert client.get(piloted.url("corrective-action", own.id)).status_code == 200
    Caller(piloted.organiser.user).get(
        f"rounds/{piloted.round.id}/participations/{other.id}/corrective-action/", expect=403
    )
    change_management(piloted.organiser.user, member, True)


def test_the_provider_takes_part_in_no_other_way_and_is_not_also_the_reference(scene):
    with pytest.raises(ValidationError, match="cannot both"):
        apply_to_round(scene.organiser.user, scene.round, scene.round.provider)
    staff = planned(scene)
    act_as_reference_laboratory(staff)
    with pytest.raises(ValidationError, match="reference laboratory cannot also"):
        appoint_pilot(staff, scene.round.provider)
    appoint_pilot(scene.staff, scene.round.provider)
    with pytest.raises(ValidationError, match="cannot both"):
        act_as_reference_laboratory(scene.staff)


def test_another_laboratory_as_pilot_gains_no_rights_and_is_not_named_in_public(scene):
    appoint_pilot(scene.staff, scene.alpha.organisation)
    assert not scene.alpha.on(scene.round).is_staff
    with pytest.raises(ValidationError, match="cannot both"):
        accept_invitation(
            scene.alpha.user, invite(scene.staff, scene.alpha.user.email, "evaluator")
        )
    with pytest.raises(ValidationError, match="already the pilot"):
        appoint_pilot(scene.staff, scene.round.provider)
    for text in (Client().get(scene.url("announcement")).text, mails_to(scene.beta)):
        assert "is the pilot" in text and "Alpha" not in text
    take_back_pilot(scene.staff, "The wrong one.")
    assert scene.alpha.on(scene.round).own[0].is_active and not gather_inputs(scene.round).pilot
    with pytest.raises(ValidationError, match="one that takes part"):
        appoint_pilot(scene.staff, scene.reference.organisation)


def test_a_pilot_named_after_publication_is_announced(piloted):
    assert SAYS in mails_to(piloted.beta)
    assert SAYS in Client().get(piloted.url("announcement")).text
    assert SAYS in Caller().get(f"catalogue/{piloted.round.id}/")["pilot"]


def test_an_early_pilot_counts_from_publication(scene):
    colleague, staff = colleague_of(scene), planned(scene)
    pilot = appoint_pilot(staff, scene.round.provider)
    assert not colleague.on(staff.round).roles and not mails_to(colleague)
    assert "Blocks" not in colleague.client.get("/").text
    with pytest.raises(ValidationError, match="once the round is published"):
        accept_submission(staff, pilot, scene.entry({}))
    publish_round(staff)
    assert colleague.on(staff.round).own == (pilot,) and pilot.code in mails_to(colleague)


def test_the_pilot_is_taken_back_with_its_stop_until_it_has_measured(scene):
    api = Caller(scene.organiser.user, f"rounds/{scene.round.id}/")
    assert api.post("pilot/", {})["is_pilot"]
    propose_schedule(scene.staff, start=scene.round.today + timedelta(days=30))
    announce_schedule(scene.staff)
    api.post("pilot/take-back/", {"reason": "A mistake."})
    assert scene.round.participations.count() == 3 and not scene.staff.own
    assert "no longer has a pilot" in mails_to(scene.alpha)
    scene.organiser.client.post(scene.url("pilot"), {"laboratory": scene.round.provider_id})
    [scene.organiser.participation] = scene.staff.own
    measure(scene, 9)
    with pytest.raises(ValidationError, match="already measured"):
        take_back_pilot(scene.staff, "Too late.")


def test_the_report_goes_by_the_order_of_entry_and_the_version_that_counts(piloted):
    measure(piloted, 8)
    measure(piloted, 9, 2)
    piloted.circulate()
    measure(piloted, 12, 3)
    measure(piloted, 10, 2)
    # A clock that was set back changes nothing.
    own = Submission.objects.filter(participation=piloted.organiser.participation)
    own.update(received_at=piloted.round.created_at)
    coded = assemble(piloted.round, "preview")
    text, rows = printed(coded, "Pilot laboratory")
    assert "1 were entered before" in text and "2 afterwards" in text
    assert not rows and not coded.pilot.measurements
    widen(piloted, "named")
    piloted.round.refresh_from_db()
    _text, rows = printed(assemble(piloted.round, "preview"), "Pilot laboratory")
    assert [(day, entered.split()[0]) for _number, day, entered in rows] == [
        ("2024-08-01", "Before"),
        ("2024-10-01", "After"),
        ("2024-12-01", "After"),
    ]


def test_results_that_were_taken_back_have_still_been_seen(piloted):
    misplaced = piloted.submit(piloted.alpha, by=piloted.organiser)
    take_back_submission(piloted.staff, misplaced, "Another's.")
    assert measure(piloted, 9).pilot_saw_others


def test_a_file_that_the_staff_hold_for_another_has_been_seen_but_not_its_own_draft(piloted):
    table, other = b"Nominal value;Error;Uncertainty\n10;0.2;1.4\n", piloted.alpha.participation
    hold_file(piloted.alpha.on(piloted.round), other, table, "own.csv")
    assert not measure(piloted, 9).pilot_saw_others
    hold_file(piloted.staff, other, table, "theirs.csv")
    assert measure(piloted, 10, 2).pilot_saw_others


def test_a_pilot_that_is_not_the_provider_sees_others_from_the_first_report(scene):
    appoint_pilot(scene.staff, scene.gamma.organisation)
    scene.circulate()
    assert "Every measurement" in printed(scene.draft().read(), "Pilot laboratory")[0]
    assert measure(scene, 11, 1, "A slip.", scene.gamma).pilot_saw_others


def test_a_method_is_checked_for_its_pilot_and_offered_only_where_items_travel(scene):
    staff = planned(scene, method="least-squares-pilot-drift")
    plan = reverse("ilc:plan", args=[staff.round.id])
    assert "needs a pilot" in scene.organiser.client.get(plan).text
    page = reverse("ilc:scoring", args=[staff.round.id])
    assert 'value="least-squares-drift"' in scene.organiser.client.get(page).text
    appoint_pilot(staff, scene.round.provider)
    assert "tells its code" in scene.organiser.client.get(page.removesuffix("scoring/")).text
    change_plan(staff, kind="simultaneous")
    assert 'value="least-squares-drift"' not in scene.organiser.client.get(page).text
    with pytest.raises(ValidationError, match="for items that travel"):
        publish_round(staff)


def test_a_round_is_published_before_its_outside_pilot_is_named(scene):
    staff, client = planned(scene, method="least-squares-pilot"), scene.organiser.client
    publish_round(staff)
    scene.round = round = Round.objects.get(id=staff.round.id)
    scene.points = {"L": str(round.measurands.get().id)}
    for person, value in [(scene.alpha, "1.0"), (scene.beta, "1.3")]:
        person.participation = apply_to_round(person.user, round, person.organisation)
        accept_laboratory(scene.staff, person.participation)
        scene.submit(person, {"L": (value, "0.4")})
    run_jobs()
    assert "The method needs a pilot" in client.get(scene.url("round")).text
    assert "no laboratory is the pilot" in client.get(scene.url("evaluation")).text
    checklist = client.get(scene.url("issue-draft")).text
    assert "No pilot is named" in checklist and scene.url("pilot") in checklist
    with pytest.raises(ValidationError, match="No pilot is named"):
        issue_draft_report(scene.staff)
    appoint_pilot(scene.staff, scene.alpha.organisation)
    assert "The method needs a pilot" not in client.get(scene.url("round")).text
    evaluation = issue_draft_report(scene.staff).read().evaluation
    assert sum(each.verdict is not None for each in evaluation.scores) == 1
    assert not any(each.announced for each in evaluation.inputs.scheme.measurands)


def test_the_correlation_is_asked_and_announced_where_it_matters_and_then_fixed(scene):
    staff, client = planned(scene), scene.organiser.client
    page, api = reverse("ilc:scoring", args=[staff.round.id]), Caller(scene.organiser.user)
    assert 'name="correlation"' not in client.get(page).text
    assert "Correlation" not in Client().get(scene.url("announcement")).text
    appoint_pilot(staff, scene.round.provider)
    assert 'name="correlation"' in client.get(page).text
    path = f"rounds/{staff.round.id}/scoring/"
    assert "correlation" in api.refused("PATCH", path, {"correlation": "1"})
    assert api.patch(path, {"correlation": "0.35"})["correlation"] == "0.35"
    publish_round(staff)
    assert "0.35" in Client().get(reverse("ilc:announcement", args=[staff.round.id])).text
    api.patch(path, {"correlation": "0.1"}, expect=400)


def test_the_key_comparison_preset_offers_the_pilot_and_letters_the_drafts(scene):
    client, new = scene.organiser.client, reverse("ilc:new-round")
    assert "own_pilot" not in client.get(new).text
    form = client.post(new, {"kind": "sequential", "refit": "1"}).context["form"]
    data = {field.name: field.value() for field in form if field.value() not in (None, False)}
    chosen = {"own_pilot": "on", "disclosure": "named", "organiser": scene.round.provider_id}
    client.post(new, data | chosen | {"title": "Blocks", "identifier": "K-2"})
    round = Round.objects.get(identifier="K-2")
    assert round.is_named and round.lettered_drafts and round.participations.get().is_pilot


def test_the_pilot_states_its_own_cmc_but_cannot_enter_anothers_form_as_its_own(piloted):
    own, cmc = piloted.organiser.participation, {piloted.points["10"]: Decimal(1)}
    state_cmc(piloted.staff, own, cmc)
    with pytest.raises(ValidationError, match="Say why"):
        state_cmc(piloted.staff, piloted.alpha.participation, cmc)
    with pytest.raises(ValidationError, match="This form is from Alpha"):
        piloted.submit(piloted.organiser, laboratory="Alpha Laboratory")
