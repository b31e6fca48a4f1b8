"""Two loops: Alpha is in A, Gamma in B, and Beta links them."""

import pytest
from django.core.exceptions import ValidationError

from ilc.circulation.access import seen_stops
from ilc.circulation.actions import add_stop, announce_schedule, change_schedule, propose_schedule
from ilc.circulation.blocked import block_dates
from ilc.circulation.custody import record_dispatch, record_receipt
from ilc.circulation.links import clashes, gaps
from ilc.circulation.loops import add_loop, change_loop, real_dates, remove_loop, set_laboratories
from ilc.circulation.recalls import is_recalled, recall_artefacts
from ilc.circulation.route import route_of, routes_of
from ilc.circulation.steps import circulation_steps
from ilc.core.plan import MAX_LOOPS
from ilc.enrolment.actions import withdraw_laboratory
from ilc.models import Round, Submission
from ilc.models.circulation import Schedule
from ilc.overview.reminders import send_reminders
from ilc.planning.actions import change_plan, create_round
from ilc.results.measurements import Target
from ilc.results.pending import hold_typed, review
from tests.api.caller import Caller


def names(round, loop):
    return [stop.name.split()[0] for stop in route_of(round, loop).stops]


def split(scene):
    second = add_loop(scene.staff, "B", {scene.artefact: "SN-B"})
    first = change_loop(scene.staff, scene.round.loops.first(), None, {scene.artefact: "SN-A"})
    alpha, beta, gamma = (each.participation for each in scene.laboratories)
    set_laboratories(scene.staff, first, [alpha, beta])
    set_laboratories(scene.staff, second, [beta, gamma])
    return first, second


def by_least_squares(scene):
    scene.round.scoring.method = "least-squares"
    scene.round.scoring.save()


@pytest.fixture
def two(proposed):
    """A: reference 1–5, Alpha 8–12, Beta 15–19. B: reference 1–5, Beta 8–12, Gamma 15–19."""
    trip = proposed
    split(trip)
    propose_schedule(trip.staff, 1, start=trip.day(1), transit_days=1, padlock_code="PAD-B")
    for loop in (0, 1):
        announce_schedule(trip.staff, loop)
    trip.mails()
    return trip


def pass_on(trip, loop, received, sent=None):
    trip.on_day(sent or received)
    stop = route_of(trip.round, loop).current
    record_receipt(trip.staff, stop, trip.day(received), "good")
    if sent:
        record_dispatch(trip.staff, stop, trip.day(sent), "Post")


def test_the_second_loop_makes_the_first_and_removing_it_drops_both(scene):
    revision = Round.objects.get().revision
    second = add_loop(scene.staff, " Europe ", {scene.artefact.id: "SN-2"})
    assert [(x.number, x.name, x.participations.count()) for x in scene.round.loops.all()] == [
        (0, "A", 3),
        (1, "Europe", 0),
    ]
    assert scene.round.plan().within(1).artefacts[0].serial_numbers == "SN-2"
    remove_loop(scene.staff, second)
    assert not scene.round.loops.exists() and Round.objects.get().revision == revision + 2
    assert scene.round.events.filter(action="loops_changed").count() == 2


def test_bad_loops_are_refused_and_leave_nothing(scene):
    for name, serials, cause in [("a", {}, "has this name"), (" ", {}, "Give a name")]:
        with pytest.raises(ValidationError, match=cause):
            add_loop(scene.staff, name, serials)
    with pytest.raises(ValidationError, match="not the id"):
        add_loop(scene.staff, "B", {scene.round.id: "1"})
    assert not scene.round.loops.exists()
    for number in range(1, MAX_LOOPS):
        add_loop(scene.staff, str(number))
    with pytest.raises(ValidationError, match="at most 12"):
        add_loop(scene.staff, "More")


def test_a_copy_has_the_loops_and_samples_cannot(scene):
    split(scene)
    organiser = scene.organiser
    copy = create_round(organiser.user, organiser.organisation, scene.round, identifier="H-2")
    assert [copy.plan().within(n).artefacts[0].serial_numbers for n in (0, 1)] == ["SN-A", "SN-B"]
    assert not copy.loops.filter(participations__isnull=False).exists()
    with pytest.raises(ValidationError, match="Samples do not travel in loops"):
        change_plan(organiser.on(copy), kind="simultaneous")


def test_removing_the_first_loop_moves_the_later_ones_up_with_all_that_they_have(proposed):
    trip = proposed
    first, _second = split(trip)
    add_loop(trip.staff, "C", {trip.artefact: "SN-C"})
    propose_schedule(trip.staff, 1, padlock_code="PAD-B")
    calibration = trip.calibrate("opening", loop=2)
    remove_loop(trip.staff, first)
    calibration.refresh_from_db()
    plan = trip.round.plan()
    assert [each.name for each in plan.loops] == ["B", "C"] and calibration.loop == 1
    assert [plan.within(n).artefacts[0].serial_numbers for n in (0, 1)] == ["SN-B", "SN-C"]
    assert trip.round.schedule.padlock_code == "PAD-B"
    with pytest.raises(ValidationError, match="Loop C cannot be removed: it has calibrations"):
        remove_loop(trip.staff, trip.round.loops.last())
    with pytest.raises(ValidationError, match="has been removed"):
        remove_loop(trip.staff, first)


def test_back_at_one_loop_everyone_has_a_stop_and_the_cancelled_are_told(two):
    remove_loop(two.staff, two.round.loops.last())
    assert names(two.round, 0) == ["Reference", "Alpha", "Beta", "Gamma", "Reference"]
    assert "will not come to Gamma Laboratory, loop B" in two.mails()["gamma"]


def test_round_schedule_is_the_first_loops_and_raises_as_it_did(scene):
    split(scene)
    propose_schedule(scene.staff, 1)
    assert not hasattr(scene.round, "schedule")
    for kind in (Schedule.DoesNotExist, Round.schedule.RelatedObjectDoesNotExist):
        with pytest.raises(kind):
            scene.round.schedule.stops.all()
    propose_schedule(scene.staff)
    assert scene.round.schedule.loop == 0 and Round.objects.filter(schedule__loop=1).exists()


def test_the_staff_are_told_what_the_loops_lack(scene):
    by_least_squares(scene)
    first, second = split(scene)
    assert gaps(scene.round) == []
    set_laboratories(scene.staff, second, [scene.gamma.participation])
    assert [text[:27] for text in gaps(scene.round)] == ["No laboratory links loop B "]
    set_laboratories(scene.staff, first, [scene.alpha.participation])
    assert "In no loop, and so with nothing to measure: Beta Laboratory." in gaps(scene.round)
    assert "See the loops" in [step.button for step in circulation_steps(scene.staff)]
    assert "Beta Laboratory." in scene.evaluator.client.get(scene.url("loops")).text


def test_a_reference_laboratory_links_loops_by_itself(scene):
    _first, second = split(scene)
    set_laboratories(scene.staff, second, [scene.gamma.participation])
    assert gaps(scene.round) == []


def test_a_schedule_follows_its_loops_laboratories(two):
    assert names(two.round, 0) == ["Reference", "Alpha", "Beta", "Reference"]
    second = two.round.loops.last()
    set_laboratories(two.staff, second, [two.alpha.participation, two.beta.participation])
    assert names(two.round, 1) == ["Reference", "Beta", "Alpha", "Reference"]
    assert set(two.mails()) == {"alpha", "gamma"}
    pass_on(two, 1, 1, 5)
    with pytest.raises(ValidationError, match="Beta Laboratory stays in loop B: the parcel"):
        set_laboratories(two.staff, second, [])
    with pytest.raises(ValidationError, match="its parcel is out"):
        remove_loop(two.staff, second)
    with pytest.raises(ValidationError, match="not in this loop"):
        add_stop(two.staff, two.gamma.participation, loop=1)
    with pytest.raises(ValidationError, match="in another loop"):
        add_stop(two.staff, two.alpha.participation, two.stops[1], loop=1)


def test_a_laboratory_with_results_stays_in_its_loop(scene):
    scene.submit(scene.alpha)
    add_loop(scene.staff, "B")
    with pytest.raises(ValidationError, match="Alpha Laboratory stays in loop A: it has results"):
        set_laboratories(scene.staff, scene.round.loops.first(), [])


def test_each_parcel_moves_by_itself_with_its_own_padlock(two):
    before = [stop.slot for stop in two.stops]
    pass_on(two, 1, 1, 12)
    assert [stop.slot for stop in two.stops] == before
    assert route_of(two.round, 1).stops[1].start == two.day(15)
    seen = seen_stops(two.beta.on(two.round))
    assert [(s.loop, s.state, s.padlock_code) for s in seen] == [
        (0, "planned", ""),
        (1, "expected", "PAD-B"),
    ]
    assert "alpha" not in two.mails()
    calendar = two.beta.client.get(two.url("calendar")).getvalue().decode()
    assert "loop A" in calendar and "loop B" in calendar


def test_blocked_dates_and_a_withdrawal_reach_every_loop_of_a_laboratory(two):
    block_dates(two.beta.on(two.round), two.beta.participation, two.day(8), two.day(19))
    starts = [route.stops_of(two.beta.participation)[0].start for route in routes_of(two.round)]
    assert starts == [two.day(22)] * 2
    [clash] = clashes(two.round, routes_of(two.round))
    assert clash.startswith("Beta Laboratory has two parcels at once")
    stop = route_of(two.round, 1).stops[1]
    change_schedule(two.staff, lengths={stop: {"days": 10}}, loop=1)
    assert not clashes(two.round, routes_of(two.round))
    withdraw_laboratory(two.staff, two.beta.participation, "No time.")
    assert [names(two.round, loop)[1:-1] for loop in (0, 1)] == [["Alpha"], ["Gamma"]]


def test_a_link_is_reminded_of_each_loops_results(two):
    for loop in (0, 1):
        pass_on(two, loop, 1, 2)
    pass_on(two, 0, 3, 4)
    for loop in (0, 1):
        pass_on(two, loop, 8)
    Submission.objects.create(
        participation=two.beta.participation, version=1, entered_by=two.beta.user, loop=1
    )
    two.on_day(30)
    two.mails()
    send_reminders()
    mails = two.mails()
    assert "Beta Laboratory, loop A: report your results" in mails["beta"]
    assert "loop B: report" not in mails["beta"]
    assert all(f"loop {x}: enter the opening" in mails["reference"] for x in "AB")


def test_a_recall_is_of_one_loop(two):
    for loop in (0, 1):
        two.calibrate("opening", loop=loop)
        pass_on(two, loop, 1, 5)
    recall_artefacts(two.staff, "Dropped.", loop=1)
    assert (is_recalled(two.round, 0), is_recalled(two.round, 1)) == (False, True)
    assert names(two.round, 1) == ["Reference", "Beta", "Reference", "Gamma", "Reference"]
    assert "intermediate/?loop=1" in two.mails()["reference"]
    [step] = [s for s in circulation_steps(two.reference.on(two.round)) if s.route == "calibrate"]
    assert step.url.endswith("?loop=1") and step.text.startswith("Loop B: Hygrometer is recalled")


def test_the_circulation_ends_when_every_parcel_is_home_and_its_real_dates_are_known(two):
    assert real_dates(two.round) == [(None, None)] * 2
    for loop in (0, 1):
        two.calibrate("opening", loop=loop)
        pass_on(two, loop, 1 + loop, 5)
    for loop in (0, 1):
        assert two.staff.round.stage == "in_circulation"
        for days in [(8, 12), (15, 19), (22 + loop,)]:
            pass_on(two, loop, *days)
        two.calibrate("closing", two.day(22), loop=loop)
    assert Round.objects.get().stage == "in_evaluation"
    assert real_dates(two.round) == [(two.day(1), two.day(22)), (two.day(2), two.day(23))]


def test_the_pages_add_a_loop_fill_it_and_plan_it(scene):
    client = scene.organiser.client
    assert ">Loops<" not in client.get(scene.url("round")).text
    added = {"name": "B", f"serial_{scene.artefact.id}": "<SN-B>"}
    assert "&lt;SN-B&gt;" in client.post(scene.url("add-loop"), added, follow=True).text
    first, second = scene.round.loops.all()
    ticked = [(scene.alpha, first), (scene.gamma, second)]
    client.post(
        scene.url("loops"), {f"in_{p.participation.id.hex}_{x.id.hex}": "on" for p, x in ticked}
    )
    settings = {"start": "2030-01-07", "transit_days": 2, "reference_days": 5}
    page = client.post(scene.url("edit-schedule") + "?loop=1", settings, follow=True).text
    assert names(scene.round, 1)[1:-1] == ["Gamma"] and "This loop has no schedule" in page
    assert client.get(scene.url("edit-schedule") + "?loop=2").status_code == 404
    plan = scene.gamma.client.get(scene.url("plan")).text
    assert "You are in loop B." in plan and "SN-B" in plan
    assert "SN-B" not in scene.alpha.client.get(scene.url("plan")).text


def test_the_api_runs_a_loop_and_shows_a_laboratory_only_its_own(scene):
    base = f"rounds/{scene.round.id}/"
    staff, gamma = Caller(scene.organiser.user, base), Caller(scene.gamma.user, base)
    alpha, beta, own = (str(each.participation.id) for each in scene.laboratories)
    specimens = [{"artefact": str(scene.artefact.id), "serial_numbers": "SN-B"}]
    body = {"name": "B", "specimens": specimens, "participations": [beta, own]}
    assert staff.post("loops/", body, expect=201)["number"] == 1
    first = staff.get("loops/")["loops"][0]["id"]
    staff.patch(f"loops/{first}/", {"participations": [alpha, beta]})
    staff.post("schedule/", {"loop": 1}, expect=201)
    assert len(staff.post("schedule/announce/", {"loop": 1})["stops"]) == 4
    assert staff.get("schedule/")["stops"] == [] and staff.get("schedule/?loop=1")["announced_at"]
    assert "no such loop" in staff.post("schedule/", {"loop": 2}, expect=400)["fields"]["loop"][0]
    [loop] = gamma.get("loops/")["loops"]
    assert (loop["name"], loop["participations"]) == ("B", [own])
    assert [stop["loop"] for stop in gamma.get("schedule/")["stops"]] == [1]
    assert gamma.get("artefacts/")["results"][0]["serial_numbers"] == "SN-B"
    gamma.get("schedule/?loop=0", expect=404)
    gamma.get(f"loops/{first}/", expect=404)


def test_unconfirmed_results_stay_with_their_loop_when_its_number_changes(scene):
    first, _second = split(scene)
    add_loop(scene.staff, "C")
    access, entry = scene.gamma.on(scene.round), scene.entry({"10": ("0.2", "1.4")})
    held = hold_typed(access, scene.gamma.participation, entry, target=Target(loop=1))
    remove_loop(scene.staff, first)
    held.refresh_from_db()
    assert review(access, held).target.loop == scene.round.loops.get(name="B").number == 0
