"""A round of two loops: the other participant has the first parcel, the participant the second."""

from datetime import date
from decimal import Decimal

from ilc.circulation.actions import announce_schedule, change_schedule, propose_schedule
from ilc.circulation.custody import record_dispatch, record_receipt
from ilc.circulation.loops import add_loop, change_loop, set_laboratories
from ilc.circulation.route import route_of
from ilc.core.given import CalibratedValue
from ilc.enrolment.actions import accept_laboratory
from ilc.planning.actions import create_round
from ilc.planning.items import save_item
from ilc.references.calibrations.actions import enter_calibration
from ilc.references.replacements.actions import replace_artefact
from tests.access.measurands import is_of_measurands
from tests.access.rules import RULES, STAFF_ROLES
from tests.access.world import LABORATORIES, Play
from tests.cast import run_jobs

ROLES = ["other_participant", "participant"]  # in the order of their loops


class LoopsPlay(Play):
    """The leaver links the loops, and has sent both parcels on."""

    name = "loops"

    def __init__(self, world):
        self.world, self.ids = world, {**world.ids, "kind": "opening"}
        organiser = world.people["organiser"]
        plan = {"title": "The round of loops", "identifier": self.name, "description": "Simulated."}
        self.round = create_round(organiser.user, organiser.organisation, **plan)
        point = {"quantity": "Pressure", "nominal": Decimal(100), "unit": "kPa"}
        self.artefact = save_item(self.on("organiser"), None, [point], name="Gauge")
        self.point = str(self.round.points.get().id)
        self._publish(point_id=self.point)
        self.participations = {role: self._apply(role) for role in LABORATORIES}
        for participation in self.participations.values():
            accept_laboratory(self.on("organiser"), participation)
        add_loop(self.on("organiser"), "B")
        for loop, role in zip(self.round.loops.all(), ROLES, strict=True):
            self._plan_loop(loop, role)
        for loop, role in enumerate(ROLES):
            self._circulate(loop, role)
        self.ids["participation_id"] = self.participations["participant"].id
        run_jobs()

    def _of_loop(self, what, role):
        return self.words(f"{what} of {role}'s loop", self._knowing(role))

    @staticmethod
    def _knowing(role):
        return {*STAFF_ROLES, "reference", "adviser", "leaver", role}

    def _plan_loop(self, loop, role):
        staff, serials = self.on("organiser"), {self.artefact: self._of_loop("serial", role)}
        change_loop(staff, loop, self._of_loop("name", role), serials)
        set_laboratories(staff, loop, [self.participations[r] for r in (role, "leaver")])
        self.ids["loop_id"] = self.note(f"id of {role}'s loop", loop.id, self._knowing(role))

    def _circulate(self, loop, role):
        staff, year = self.on("organiser"), 1991 + loop
        padlock = self.words(f"padlock code of {role}'s loop", {"organiser", role})
        propose_schedule(staff, loop, start=date(year, 1, 7), padlock_code=padlock)
        opening, own, link, closing = route_of(self.round, loop).stops
        change_schedule(staff, [each.id for each in (opening, link, own, closing)], loop=loop)
        announce_schedule(staff, loop)
        values = [CalibratedValue(point=self.point, value=Decimal(1), U=Decimal(1))]
        self.ids["calibration_id"] = enter_calibration(
            self.on("reference"), self.artefact, "opening", opening.start, "C", values, loop=loop
        ).id
        for month, (holder, stop) in enumerate({"reference": opening, "leaver": link}.items(), 1):
            record_receipt(self.on(holder), stop, date(year, month, 8), "good")
            record_dispatch(self.on(holder), stop, date(year, month, 20), "Carrier")
        self.note(f"link's stop in {role}'s loop", link.id, {*STAFF_ROLES, "leaver"})
        self.ids["stop_id"] = self.note(f"{role}'s stop", own.id, {*STAFF_ROLES, role})
        day = self.note(f"{role}'s day of receipt", date(year, 3, 13), {*STAFF_ROLES, role})
        record_receipt(self.on(role), own, day, "good")
        serial = self._of_loop("replacement", role)
        replace_artefact(staff, self.artefact, date(year, 2, 25), serial, "Broken.", loop=loop)


def walk_in_loops(walk, ruled, other):
    """A laboratory of one loop finds nothing of the other: name, specimens, stops or members."""
    play = LoopsPlay(walk.world)
    own = [route for route in ruled if "loop_id" in route.ids]
    walk.by_the_rules("in loops", play, own)
    walk.with_other_methods("in loops", play, own)
    walk.with_foreign_ids("in another round", play, play.ids | {"round_id": other.round.id}, own)
    reached = [
        route
        for route in ruled
        if "round_id" in route.ids and set(route.ids) <= set(play.ids) and route not in own
        if not (is_of_measurands(route) or RULES[route.name].ids or "photo" in route.name)
    ]
    for route in (each for each in reached if "GET" in RULES[each.name].methods):
        for role in ("participant", "other_participant", "reference", "adviser"):
            walk.visit("in loops", play, route, "GET", role, RULES[route.name].methods["GET"][role])
    showing = {"api:invitations", "api:participations", "api:audit", "ilc:schedule", "ilc:loops"}
    of_staff = [route for route in ruled if route.name in showing]
    walk.for_what_they_can_fetch("in loops", play, of_staff, ["organiser"])
