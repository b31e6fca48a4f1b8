import re
from datetime import date, timedelta

from django.db import connection
from django.test.utils import CaptureQueriesContext

from ilc.enrolment.actions import accept_laboratory, apply_to_round
from ilc.issuing.actions import comment_on_draft
from ilc.messages.actions import send_message
from ilc.planning.actions import cancel_round, create_round, publish_round
from ilc.results.pending import hold_file
from provider.cases.actions import decide_case, record_action
from tests.provider.test_cases import handled, lodge, party


def published(scene, name, days=None):
    """A copy of the round, with the step to invite laboratories due in so many days."""
    organiser, due = scene.organiser, days and date.today() + timedelta(days=days)
    plan = {"title": name, "identifier": name, "apply_by": due}
    round = create_round(organiser.user, organiser.organisation, scene.round, **plan)
    publish_round(organiser.on(round))
    return round


def rows(html):
    found = re.findall(r'class="step-round">(.*?)</span>\s*([^<]*)', html)
    return [f"{about}: {text.strip()}" for about, text in found]


def test_whoever_waits_comes_first_then_the_overdue_and_what_is_due_soon(scene):
    for name, days in {"Later": 15, "Soon": 14, "Late": -3, "Sooner": 2, "Undated": None}.items():
        published(scene, name, days)
    scene.circulate().draft()
    alpha = scene.alpha
    comment_on_draft(alpha.on(scene.round), alpha.participation, "We object.")
    send_message(alpha.on(scene.round), "And", "One more thing.")
    case = lodge(scene)
    shown, _fold, folded = scene.organiser.client.get("/").text.partition('<details class="rest')
    assert rows(shown)[:4] == [
        f"{case}: Late: Name a handler who had no part in the matter.",
        "Humidity: 1 comment on the draft has no answer.",
        "Humidity: 1 message from a laboratory has no answer.",
        "Late: Invite laboratories, or wait for their applications.",
    ]
    invited = [
        [row.split(":")[0] for row in rows(part) if "Invite" in row] for part in (shown, folded)
    ]
    assert invited == [["Late", "Sooner", "Soon"], ["Later", "Undated"]]
    assert '<details class="rest' not in alpha.client.get("/").text


def test_a_case_and_a_message_stay_on_home_until_they_are_dealt_with(scene):
    case = lodge(scene)
    clerk = handled(scene, case)
    cancel_round(scene.staff, "No artefact.")
    send_message(scene.beta.on(scene.round), "Fee", "Do we get it back?")
    assert rows(clerk.client.get("/").text) == [f"{case}: Late: Look into the case, and decide it."]
    decide_case(party(clerk, case), "upheld", "It was late.")
    assert "Nothing is waiting" in clerk.client.get("/").text
    assert "was upheld" in scene.organiser.client.get("/").text
    record_action(party(scene.organiser, case), "We changed carrier.")
    assert rows(scene.organiser.client.get("/").text) == [
        "Humidity: 1 message from a laboratory has no answer."
    ]


def test_rounds_in_which_nothing_has_happened_cost_no_queries_and_a_change_shows_at_once(scene):
    alpha, client = scene.alpha, scene.organiser.client

    def queries_with(names):
        for name in names:
            round = published(scene, name)
            own = apply_to_round(alpha.user, round, alpha.organisation)
            accept_laboratory(scene.organiser.on(round), own)
        first = client.get("/").text
        with CaptureQueriesContext(connection) as captured:
            assert rows(client.get("/").text) == rows(first)
        return len(captured)

    assert queries_with("ABC") == queries_with("DEF")
    round = scene.organiser.organisation.rounds.get(title="A")
    apply_to_round(scene.beta.user, round, scene.beta.organisation)
    assert "A: 1 laboratory has applied." in rows(client.get("/").text)
    assert "until you confirm" not in alpha.client.get("/").text
    table = b"Nominal value;Error;Uncertainty\n10;0.1;0.2\n"
    hold_file(alpha.on(scene.round), alpha.participation, table, "held.csv")
    assert "until you confirm" in alpha.client.get("/").text
