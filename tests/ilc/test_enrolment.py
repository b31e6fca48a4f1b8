from datetime import date

import pytest
from django.core import mail
from django.core.exceptions import ValidationError

from accounts.models import Organisation
from ilc.enrolment import actions
from ilc.enrolment.codes import draw_code
from ilc.enrolment.invitations import accept_invitation, invite
from ilc.evaluation.inputs import gather_inputs
from ilc.planning.actions import change_plan
from tests.cast import Person, run_jobs


def test_an_accepted_laboratory_gets_its_code_by_mail_and_on_its_page(scene):
    run_jobs()
    code = scene.alpha.participation.code
    assert [m.to for m in mail.outbox if f"code is {code}" in m.body] == [["alpha@example.org"]]
    assert f"<strong>{code}</strong>" in scene.alpha.client.get(scene.url("round")).text


def test_codes_follow_no_order_and_are_not_given_twice(scene):
    drawn = [draw_code(scene.round) for _ in range(40)]
    assert drawn != sorted(drawn) and len(set(drawn)) > 20
    assert not {person.participation.code for person in scene.laboratories} & set(drawn)


def test_accepting_twice_keeps_the_code(scene):
    code = scene.alpha.participation.code
    with pytest.raises(ValidationError, match="Accepted"):
        actions.accept_laboratory(scene.staff, scene.alpha.participation)
    assert scene.alpha.participation.code == code


def test_a_late_application_is_refused_and_registers_nothing(scene):
    change_plan(scene.staff, apply_by=date(2020, 1, 1))
    data = {"laboratory-name": "Late Laboratory", "laboratory-country": "NO"}
    assert "no longer takes" in Person("late").client.post(scene.url("apply"), data).text
    assert not Organisation.objects.filter(name="Late Laboratory").exists()


def test_nobody_both_takes_part_and_sees_the_reference_values(scene):
    with pytest.raises(ValidationError, match="reference laboratory cannot"):
        actions.apply_to_round(scene.reference.user, scene.round, scene.reference.organisation)
    with pytest.raises(ValidationError, match="The organiser cannot both"):
        actions.apply_to_round(scene.organiser.user, scene.round, scene.organiser.organisation)
    for role in ("evaluator", "reference"):
        invitation = invite(scene.staff, scene.alpha.user.email, role)
        with pytest.raises(ValidationError, match="The alpha cannot both"):
            accept_invitation(scene.alpha.user, invitation, scene.alpha.organisation)


def test_one_bad_address_in_a_list_is_named_and_nobody_is_invited(scene):
    before = scene.round.invitations.count()
    emails = "Desk <a@example.org>, b@example.org\nnot an address"
    answer = scene.organiser.client.post(scene.url("laboratories"), {"emails": emails})
    assert "“not an address” is not an e-mail address" in answer.text
    assert scene.round.invitations.count() == before
    scene.organiser.client.post(scene.url("laboratories"), {"emails": emails.split("\n")[0]})
    assert scene.round.invitations.count() == before + 2


def test_not_reported_withdrawn_and_excluded_stay_distinct_and_unscored(scene):
    scene.submit(scene.beta)
    scene.submit(scene.gamma)
    actions.withdraw_laboratory(
        scene.beta.on(scene.round), scene.beta.participation, "Moving house."
    )
    actions.exclude_laboratory(scene.staff, scene.gamma.participation, "The artefact was adjusted.")
    inputs = gather_inputs(scene.round)
    coded = {each.code: each for each in inputs.laboratories}
    found = [coded[person.participation.code] for person in scene.laboratories]
    assert [(each.standing, each.reason) for each in found] == [
        ("not_reported", ""),
        ("withdrawn", ""),
        ("excluded", "The artefact was adjusted."),
    ]
    assert inputs.results == []


def test_a_reason_that_the_report_prints_cannot_name_a_laboratory(scene):
    with pytest.raises(ValidationError, match="must not name Gamma Laboratory"):
        actions.exclude_laboratory(
            scene.staff, scene.gamma.participation, "GAMMA laboratory dropped it."
        )


def test_a_withdrawn_laboratory_is_shown_as_such_to_itself_alone(scene):
    actions.withdraw_laboratory(scene.beta.on(scene.round), scene.beta.participation, "Moving.")
    for url in ["/", scene.url("round")]:
        assert "Participant (withdrawn)" in scene.beta.client.get(url).text
        assert "withdrawn" not in scene.alpha.client.get(url).text


def test_a_laboratory_cannot_withdraw_a_score_that_it_has_seen(scene):
    scene.circulate().draft()
    with pytest.raises(ValidationError, match="Draft issued"):
        actions.withdraw_laboratory(scene.alpha.on(scene.round), scene.alpha.participation, "No.")


def test_joining_the_reference_laboratory_afterwards_opens_nothing_to_a_participant(scene):
    scene.reference.organisation.memberships.create(user=scene.alpha.user)
    assert scene.alpha.client.get(scene.url("calibrations")).status_code == 403
