"""Two people act at the same moment, or one clicks twice."""

import re
from functools import partial

import pytest

from tests.faults.conftest import both_families
from tests.faults.rounds import add_applicant, new_round
from tests.faults.users import Form, User, at_once, is_accepted, statuses, words

pytestmark = pytest.mark.processes


def versions(site, round):
    return site.rows("ilc.Submission", "version", participation=round.alpha)


def loser_of(answers):
    [loser] = [answer for answer in answers if not is_accepted(answer)]
    return loser


def clicked_twice(form, **typed):
    answers = at_once(*[partial(form.send, **typed)] * 2)
    assert all(map(is_accepted, answers)) and answers[0].url == answers[1].url
    assert sum("sent twice" in answer.text for answer in answers) == 1


def test_results_confirmed_in_two_tabs_make_one_version_with_one_receipt(site):
    round, alpha = site.inside(new_round), User(site, "alpha")
    form = alpha.typed_results(round, "Twice")
    first, second = at_once(form.send, alpha.form(form.url, "seen").send)
    assert first.url == second.url and "/submissions/" in first.url
    assert versions(site, round) == [1, 2]
    site.settle()
    assert site.mail.told("Receipt for your results", round) == ["alpha", "alpha-colleague"]


@both_families
def test_of_two_colleagues_who_confirm_the_second_is_told_and_can_confirm_again(site, family):
    round = site.inside(new_round, family)
    forms = [User(site, name).typed_results(round, name) for name in ("alpha", "alpha-colleague")]
    answers = at_once(*(form.send for form in forms))
    loser = loser_of(answers)
    assert "have changed. Check them again" in words(loser)
    assert versions(site, round) == [1, 2]
    assert is_accepted(Form(forms[answers.index(loser)].user, loser, "seen").send())
    assert versions(site, round) == [1, 2, 3]


@both_families
def test_a_script_that_repeats_its_submission_gets_the_same_receipt(site, family):
    round, alpha = site.inside(new_round, family, "published"), User(site, "alpha")
    first, second = at_once(*[partial(alpha.submit, round, "8.50")] * 2)
    assert statuses([first, second]) == [201, 201] and first.json() == second.json()
    others = at_once(partial(alpha.submit, round, "8.5"), partial(alpha.submit, round, "8.6"))
    assert sorted(answer.json()["version"] for answer in others) == [2, 3]


@pytest.mark.parametrize(
    ("family", "stage", "page", "refusal"),
    [
        ("points", "circulated", "issue-draft", "Nothing has changed since"),
        ("measurands", "draft", "issue-final", "has already issued"),
        ("points", "amending", "issue-final", "has already issued"),
    ],
)
def test_of_two_who_issue_a_report_one_does_and_one_is_told(site, family, stage, page, refusal):
    round = site.inside(new_round, family, stage)
    before = site.rows("ilc.Report", round=round.id)
    staff = [User(site, name) for name in ("organiser", "first-colleague")]
    forms = [each.form(f"{round.path}reports/{page}/", "previewed") for each in staff]
    assert refusal in words(loser_of(at_once(*(form.send for form in forms))))
    superseded = site.rows("ilc.Report", "superseded", round=round.id)
    assert superseded == [True] * len(before) + [False]


def test_a_submission_that_races_the_draft_is_either_in_it_or_refused(site):
    round = site.inside(new_round)
    submitted, issued = at_once(
        partial(User(site, "alpha").submit, round, "0.777"),
        partial(User(site, "evaluator").api, f"{round.path}reports/issue-draft/"),
    )
    assert issued.status_code == 201
    [snapshot] = site.rows("ilc.Report", "stored_snapshot", round=round.id)
    if submitted.ok:
        assert '"0.777"' in snapshot
    else:
        assert "The draft has shown" in submitted.json()["detail"] and versions(site, round) == [1]


def test_a_laboratory_that_is_accepted_twice_gets_one_code_and_one_mail(site):
    round = site.inside(new_round, stage="published")
    path = f"{round.path}participations/{site.inside(add_applicant, round.id)}/accept/"
    staff = [User(site, name) for name in ("organiser", "first-colleague")]
    assert statuses(at_once(*(partial(each.api, path) for each in staff))) == [200, 400]
    site.settle()
    assert site.mail.told("You are taking part", round) == ["applicant"]


def test_an_invitation_that_is_used_twice_makes_one_account(site):
    round = site.inside(new_round, stage="published")
    invitation = {"email": f"{round.title}@example.org", "role": "adviser"}
    assert User(site, "organiser").api(f"{round.path}invitations/", **invitation).ok
    site.settle()
    [mail] = [each for each in site.mail.messages if each["To"] == invitation["email"]]
    form = User(site).form(re.search(r"/invitations/\S+", mail.get_content())[0], "password")
    answers = at_once(*[partial(form.send, name="Invited", password="correct horse")] * 2)
    [loser] = [answer for answer in answers if not answer.history]
    assert loser.status_code == 410 or "already an account" in words(loser)
    assert len(site.rows("ilc.Appointment", user__email=invitation["email"])) == 1


def test_a_double_click_creates_one_round_and_one_organisation(site):
    name = site.inside(new_round, stage="published").title + "-next"
    organiser = User(site, "organiser")
    clicked_twice(organiser.form("/rounds/new/", "title"), title=name, identifier=name)
    assert len(site.rows("ilc.Round", title=name)) == 1
    form = User(site, "adviser").form("/organisations/new/", "country")
    clicked_twice(form, name=name, country="SE")
    assert len(site.rows("accounts.Organisation", name=name)) == 1


def test_two_rounds_cannot_get_one_identifier(site):
    rounds = [site.inside(new_round, stage="published") for _ in range(2)]
    rename = partial(User(site, "organiser").api, method="PATCH", identifier=rounds[0].title + "-x")
    assert statuses(at_once(*(partial(rename, each.path) for each in rounds))) == [200, 400]


def test_a_comment_that_is_sent_twice_is_made_once(site):
    round, alpha = site.inside(new_round, stage="draft"), User(site, "alpha")
    clicked_twice(alpha.form(f"{round.path}comments/", "text"), text="By the page")
    comment = partial(alpha.api, f"{round.path}comments/", text="By a script")
    assert statuses(at_once(comment, comment)) == [201, 400]
    made = site.rows("ilc.Comment", "text", participation=round.alpha)
    assert made == ["By the page", "By a script"]


def test_the_same_form_counts_again_after_something_else_was_sent(site):
    site.inside(new_round, stage="published")
    form = User(site, "gamma").form("/account/", "name")
    for name in ("One", "Another", "One"):
        assert "sent twice" not in form.send(name=name).text
    assert site.rows("accounts.User", "name", email="gamma@example.org") == ["One"]
