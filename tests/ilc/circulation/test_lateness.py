from datetime import UTC, date, datetime

from ilc.circulation import actions
from ilc.models import Submission
from ilc.planning.actions import change_plan
from tests.proficiency import ProficiencyScene


def marks(person):
    return list(person.participation.submissions.values_list("is_late", flat=True))


def test_an_extension_clears_the_mark_and_lifting_it_does_not_bring_it_back(trip):
    trip.receive(trip.alpha, 8)
    trip.on_day(16)
    trip.submit(trip.alpha)
    trip.on_day(18)
    trip.submit(trip.alpha)
    stop = trip.stop(trip.alpha)
    actions.delay_stop(trip.staff, stop, "Too short", until=trip.day(15))
    assert marks(trip.alpha) == [True, True]
    actions.delay_stop(trip.staff, stop, "Their oven broke", until=trip.day(16))
    assert marks(trip.alpha) == [False, False]
    assert "2027-03-16" in str(trip.round.events.get(action="late_cleared").changes)
    actions.delay_stop(trip.staff, stop, "Lifted")
    trip.submit(trip.alpha)
    assert marks(trip.alpha) == [False, False, False]


def test_a_second_stop_neither_clears_the_first_ones_mark_nor_makes_its_results_late(trip):
    trip.receive(trip.alpha, 8)
    trip.submit(trip.alpha, day=trip.day(8))
    trip.send(trip.alpha, 12)
    trip.receive(trip.beta, 15)
    trip.send(trip.beta, 19)
    trip.on_day(21)
    trip.submit(trip.beta, day=trip.day(15))
    for person in (trip.alpha, trip.beta):
        actions.add_stop(trip.staff, person.participation)
    for person, first in [(trip.gamma, 22), (trip.alpha, 29), (trip.beta, 36)]:
        trip.receive(person, first)
        trip.send(person, first + 4)
    trip.submit(trip.alpha, day=trip.day(8))
    trip.submit(trip.alpha, day=trip.day(29))
    assert (marks(trip.alpha), marks(trip.beta)) == ([False, False, True], [True])


def test_a_later_due_date_clears_only_those_that_it_covers_and_an_earlier_one_marks_none(db):
    scene = ProficiencyScene(laboratories=2)
    change_plan(scene.staff, circulation_end=date(2024, 3, 12))
    for person, day in [(scene.alpha, 14), (scene.beta, 16)]:
        submitted = Submission.objects.filter(id=scene.report(person, "8.5 8.6").id)
        submitted.update(received_at=datetime(2024, 3, day, 12, tzinfo=UTC))
    for due in (15, 1):
        change_plan(scene.staff, circulation_end=date(2024, 3, due))
        assert (marks(scene.alpha), marks(scene.beta)) == ([False], [True])
    assert not scene.report(scene.alpha, "8.5 8.7").is_late
