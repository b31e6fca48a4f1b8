import pytest
from django.core.exceptions import ValidationError
from django.test import Client
from django.urls import reverse

from accounts.models import Organisation
from ilc.enrolment import actions
from ilc.enrolment.disclosure.actions import (
    accept_disclosure,
    answer_proposal,
    choose_disclosure,
    record_agreement,
    withdraw_proposal,
)
from ilc.enrolment.invitations import accept_invitation, invite
from ilc.evaluation.drift.actions import change_method, show_deviations
from ilc.issuing.assemble import assemble
from ilc.issuing.readiness import cautions
from ilc.models import Round
from ilc.planning.actions import create_round
from tests.api.caller import Caller
from tests.cast import Person, Scene
from tests.ilc.conduct.steps import mails_to, printed, widen
from tests.ilc.test_history import bring_in, one_table

RISK = "a reader who knows the schedule could work out a code"


def disclosure_of(scene):
    scene.round.refresh_from_db()
    return scene.round.disclosure


def answer(scene, person, proposal, agrees=True):
    answer_proposal(person.on(scene.round), proposal, person.participation, agrees)


@pytest.mark.parametrize(
    ("disclosure", "method", "in_effect", "words"),
    [
        ("", "mean", "coded", "they give scores only"),
        ("", "linear", "scores-only", "only a deviation, a score and a verdict"),
        ("coded", "linear", "coded", f"depends on the date, so {RISK}"),
        ("scores-only", "mean", "scores-only", "only a score and a verdict"),
        ("named", "linear", "named", "each laboratory’s name with its dates"),
    ],
)
def test_every_way_into_a_round_says_what_is_disclosed(db, disclosure, method, in_effect, words):
    scene, newcomer = Scene(method=method, disclosure=disclosure), Person("delta", "Delta")
    invitation = invite(scene.staff, newcomer.user.email, "participant")
    pages = [scene.url("announcement"), scene.url("apply"), invitation.link]
    for text in [*(newcomer.client.get(each).text for each in pages), mails_to(scene.alpha)]:
        assert words in text
    assert ("confidential code" in mails_to(scene.alpha)) == (in_effect != "named")
    announced = Caller().get(f"catalogue/{scene.round.id}/")["disclosure"]
    assert announced["in_effect"] == in_effect and words in announced["statement"]
    accept_invitation(newcomer.user, invitation, newcomer.organisation)
    accepted = scene.round.events.filter(action="disclosure_accepted")
    assert accepted.count() == 4 and all(words in each.changes[0]["after"] for each in accepted)


def test_a_round_made_on_the_pages_has_no_deviations_and_one_made_by_a_program_is_as_released(
    scene,
):
    client, new = scene.organiser.client, reverse("ilc:new-round")
    data = {field.name: field.value() for field in client.get(new).context["form"] if field.value()}
    client.post(
        new, data | {"title": "T", "identifier": "N-1", "organiser": scene.round.provider_id}
    )
    made = Round.objects.get(identifier="N-1")
    assert (made.disclosure, made.shows_deviations, made.lettered_drafts) == ("", False, False)
    assert (scene.round.disclosure, scene.round.shows_deviations) == ("", True)


def test_before_anyone_has_joined_any_choice_holds_at_once_and_a_copy_keeps_it(scene):
    user, provider = scene.organiser.user, scene.round.provider
    round = create_round(user, provider, title="T", identifier="N-1")
    assert choose_disclosure(scene.organiser.on(round), "named") is None
    assert create_round(user, provider, round, title="T", identifier="N-2").is_named


def test_narrowing_holds_at_once_until_a_report_and_the_switch_adds_the_deviations(scene):
    assert choose_disclosure(scene.staff, "scores-only") is None
    assert not scene.round.shows_deviations and "narrowed" in mails_to(scene.alpha)
    scene.circulate()
    show_deviations(scene.staff, True)
    text, _rows = printed(scene.draft().read(), "Confidentiality")
    assert "discloses scores only" in text and "do show each code’s deviation" in text
    assert "depends on its date" not in text
    widen(scene, "coded")
    with pytest.raises(ValidationError, match="cannot be taken back"):
        choose_disclosure(scene.staff, "scores-only")


def test_widening_waits_for_every_laboratory_and_none_sees_anothers_answer(scene):
    api = Caller(scene.organiser.user, f"rounds/{scene.round.id}/")
    id = api.post("disclosure/", {"disclosure": "named", "message": "For the KCDB."})["proposal"][
        "id"
    ]
    assert "For the KCDB." in mails_to(scene.gamma)
    assert "Agree or decline" in scene.alpha.client.get("/").text
    scene.alpha.client.post(scene.url("agree", scene.alpha.participation.id, id))
    assert "Agree or decline" not in scene.alpha.client.get("/").text
    scene.beta.client.post(scene.url("disagree", scene.beta.participation.id, id))
    gamma = Caller(scene.gamma.user, api.base)
    path = f"participations/{scene.gamma.participation.id}/disclosure/{id}/answer/"
    [own] = gamma.post(path, {"agrees": True})["proposal"]["answers"]
    assert own["agrees"] and "Beta" not in scene.gamma.client.get(scene.url("disclosure")).text
    assert disclosure_of(scene) == "" and "Beta Laboratory does not" in mails_to(scene.organiser)
    assert "does not apply" in str(cautions(scene.round, assemble(scene.round, "draft"), False))
    scene.beta.client.post(scene.url("agree", scene.beta.participation.id, id))
    assert disclosure_of(scene) == "named" and "now wider" in mails_to(scene.alpha)
    gamma.post(path, {"agrees": False}, expect=400)


def test_answers_to_a_withdrawn_proposal_count_for_no_other(scene):
    first = choose_disclosure(scene.staff, "named")
    answer(scene, scene.alpha, first)
    answer(scene, scene.beta, first)
    withdraw_proposal(scene.staff, first, "Too soon.")
    assert "withdrawn its proposal" in mails_to(scene.alpha) and "soon" not in mails_to(scene.alpha)
    with pytest.raises(ValidationError, match="no longer open"):
        answer(scene, scene.gamma, first)
    answer(scene, scene.gamma, second := choose_disclosure(scene.staff, "named"))
    assert disclosure_of(scene) == ""
    choose_disclosure(scene.staff, "scores-only")
    with pytest.raises(ValidationError, match="no longer open"):
        answer(scene, scene.alpha, second)


def test_a_laboratory_that_joins_meanwhile_is_asked_and_an_applicant_must_apply_again(scene):
    joiner, applicant = Person("delta", "Delta"), Person("epsilon", "Epsilon")
    proposal = choose_disclosure(scene.staff, "named")
    for person in (joiner, applicant):
        person.participation = actions.apply_to_round(person.user, scene.round, person.organisation)
    actions.accept_laboratory(scene.staff, joiner.participation)
    for person in scene.laboratories:
        answer(scene, person, proposal)
    assert disclosure_of(scene) == "" and "Your agreement is asked for" in mails_to(joiner)
    answer(scene, joiner, proposal)
    with pytest.raises(ValidationError, match="must first accept"):
        actions.accept_laboratory(scene.staff, applicant.participation)
    assert "Apply again" in applicant.client.get(scene.url("announcement")).text
    api, path = Caller(applicant.user), f"catalogue/{scene.round.id}/apply/"
    assert "wider than the one" in str(api.post(path, {"disclosure": "automatic"}, expect=400))
    api.post(path, {"disclosure": "named"})
    actions.accept_laboratory(scene.staff, applicant.participation)


def test_a_laboratory_that_withdraws_holds_nobody_up_and_is_never_named(scene):
    scene.circulate()
    proposal, leaver = choose_disclosure(scene.staff, "named"), scene.gamma.participation
    for person in scene.laboratories:
        answer(scene, person, proposal, agrees=person != scene.gamma)
    actions.withdraw_laboratory(scene.gamma.on(scene.round), leaver, "Not by name.")
    assert disclosure_of(scene) == "named"
    snapshot = assemble(scene.round, "preview")
    assert "Alpha" in repr(snapshot) and "Gamma" not in repr(snapshot)
    assert "has only its code" in printed(snapshot, "Disclosure")[0]
    with pytest.raises(ValidationError, match="must first accept"):
        actions.reinstate_laboratory(scene.staff, leaver, "Back.")
    accept_disclosure(scene.gamma.on(scene.round), leaver)
    actions.reinstate_laboratory(scene.staff, leaver, "Back.")
    assert "Gamma" in repr(assemble(scene.round, "preview"))


def test_after_a_draft_a_withdrawn_laboratory_must_agree_too(scene):
    scene.circulate().draft()
    proposal = choose_disclosure(scene.staff, "named")
    answer(scene, scene.alpha, proposal)
    answer(scene, scene.beta, proposal)
    actions.withdraw_laboratory(scene.staff, scene.gamma.participation, "It asked to.")
    assert disclosure_of(scene) == ""
    scene.final()
    with pytest.raises(ValidationError, match="no longer open"):
        answer(scene, scene.gamma, proposal)


def test_the_organiser_answers_only_for_laboratories_without_accounts(scene):
    absent = Organisation.objects.create(name="Stand-in")
    scene.round.participations.create(laboratory=absent, status="accepted", code="7")
    proposal = choose_disclosure(scene.staff, "coded")
    scene.organiser.client.post(
        scene.url("record-agreement", proposal.id), {"reason": "By letter."}
    )
    assert [each.participation.code for each in proposal.answers.all()] == ["7"]
    with pytest.raises(ValidationError, match="can answer for itself"):
        record_agreement(scene.staff, proposal, "And the rest.")
    widen(scene, "coded")
    assert disclosure_of(scene) == "coded"


def test_a_reason_may_name_a_laboratory_only_while_the_round_is_named(db):
    scene = Scene(disclosure="named").circulate()
    actions.exclude_laboratory(scene.staff, scene.gamma.participation, "Gamma Laboratory was late.")
    assert "holds a laboratory" not in str(
        cautions(scene.round, assemble(scene.round, "draft"), False)
    )
    choose_disclosure(scene.staff, "coded")
    with pytest.raises(ValidationError, match="names that laboratory"):
        scene.draft()


def test_a_named_round_has_no_dates_to_hide_and_its_names_go_public_only_with_a_tick(db):
    scene = Scene(disclosure="named").circulate()
    scene.draft()
    change_method(scene.staff, "linear", "The hygrometer drifted steadily.")
    final = scene.final()
    _text, rows = printed(final.read(), "Participating laboratories")
    assert (rows[0][0], rows[0][-1]) == ("Alpha Laboratory", scene.alpha.participation.code)
    page, client = scene.url("make-public", final.id), scene.organiser.client
    assert "each laboratory’s name with its dates" in client.post(page).text
    assert Client().get(final.get_absolute_url()).status_code == 302
    client.post(page, {"is_meant": "on"})
    assert Client().get(final.get_absolute_url()).status_code == 200
    assert "The report is public" in mails_to(scene.beta)


def test_a_past_round_is_widened_only_by_agreement_and_never_to_names_that_it_lacks(scene):
    staff = scene.organiser.on(bring_in(scene, **one_table()))
    with pytest.raises(ValidationError, match="nobody to name"):
        choose_disclosure(staff, "named")
    proposal = choose_disclosure(staff, "coded")
    assert staff.round.disclosure == ""
    record_agreement(staff, proposal, "They published these results.")
    assert staff.round.disclosure == "coded"
