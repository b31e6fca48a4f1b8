import re

from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.urls import reverse

from ilc.enrolment import listing
from ilc.follow_up.notes import save_note
from ilc.issuing.actions import answer_comment, comment_on_draft
from ilc.models.enrolment import Participation
from ilc.models.measurands import Scoring
from ilc.models.rounds import Round, Stage
from ilc.planning import catalogue_views


def another_round(scene, number, stage):
    round = Round.objects.get(id=scene.round.id)
    round.pk, round._state.adding = Round._meta.pk.get_default(), True
    round.identifier, round.title, round.stage = f"R-{number}", f"Round {number}", stage
    round.save()
    Scoring.objects.create(round=round)
    return Participation.objects.create(round=round, laboratory=scene.alpha.organisation, code="1")


def test_closed_rounds_cost_home_no_queries(scene):
    def queries():
        counts = []
        for client in (scene.organiser.client, scene.alpha.client, scene.reference.client):
            with CaptureQueriesContext(connection) as captured:
                assert "Round 0" in client.get("/").text
            counts.append(len(captured))
        return counts

    another_round(scene, 0, Stage.FINAL)
    few = queries()
    for number in range(1, 7):
        another_round(scene, number, Stage.FINAL if number % 2 else Stage.CANCELLED)
    assert queries() == few


def test_a_laboratorys_home_and_record_take_as_many_queries_at_150_rounds_as_at_15(scene):
    scene.circulate().draft()
    report, alpha = scene.final(), scene.alpha
    individual = alpha.participation.individual_reports.last()
    note = save_note(alpha.on(scene.round), alpha.participation, cause="A leak.")

    def copied(row, **changes):
        row.pk, row._state.adding = row._meta.pk.get_default(), True
        vars(row).update(changes)
        row.save()

    def queries(numbers):
        for number in numbers:
            own = another_round(scene, number, Stage.FINAL)
            copied(report, round_id=own.round_id)
            copied(individual, report_id=report.id, participation_id=own.id)
            copied(note, participation_id=own.id)
        counts, rounds = [], numbers.stop
        for url, word in [("/", "Open the note"), (record, "H-1-F1")]:
            with CaptureQueriesContext(connection) as captured:
                assert alpha.client.get(url).text.count(word) >= rounds
            counts.append(len(captured))
        return counts

    record = reverse("ilc:scores", args=[alpha.organisation.id])
    alpha.client.get("/")
    assert queries(range(1, 15)) == queries(range(15, 150))


def test_home_still_shows_what_a_final_round_asks(scene):
    scene.circulate().draft()
    alpha = scene.alpha
    comment = comment_on_draft(alpha.on(scene.round), alpha.participation, "Why?")
    scene.final()
    save_note(alpha.on(scene.round), alpha.participation, cause="A leak.")
    assert "has no answer" in scene.evaluator.client.get("/").text
    assert "Your corrective action is open" in alpha.client.get("/").text
    answer_comment(scene.staff, comment, "Because.")
    done = {"action": "Sealed.", "evidence": "Measured again.", "is_closed": True}
    save_note(alpha.on(scene.round), alpha.participation, **done)
    for person in (scene.evaluator, alpha):
        assert "Nothing is waiting for you" in person.client.get("/").text


def test_laboratories_come_a_page_at_a_time_and_can_be_found(scene, monkeypatch):
    monkeypatch.setattr(listing, "ROWS", 2)
    monkeypatch.setattr(listing, "ORPHANS", 0)
    scene.submit(scene.beta)

    def listed(**query):
        text = scene.evaluator.client.get(scene.url("laboratories"), query).text
        return re.findall(r">(\w+) Laboratory</a>", text)

    assert (listed(), listed(page=2)) == (["Alpha", "Beta"], ["Gamma"])
    assert listed(find="gämma") == listed(find=scene.gamma.participation.code) == ["Gamma"]
    assert listed(unreported="on") == ["Alpha", "Gamma"]
    assert listed(find="Omega") == listed(find="\0") == []


def test_the_catalogue_comes_a_page_at_a_time_with_open_rounds_first(scene, monkeypatch, client):
    monkeypatch.setattr(catalogue_views, "ROUNDS_ON_A_PAGE", 1)
    another_round(scene, 1, Stage.FINAL)
    first, second = (client.get("/catalogue/", {"page": n}).text for n in (1, 2))
    assert "Humidity" in first and "Round 1" not in first and "?page=2" in first
    assert "Round 1" in second
