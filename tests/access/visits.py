"""A round whose item stays put. Both laboratories have booked, and one day is still free."""

from datetime import date

from ilc.circulation.visits import book_visit, offer_days
from ilc.enrolment.actions import accept_laboratory
from ilc.planning.actions import change_plan
from tests.access.circulation import SEEING
from tests.access.rules import (
    ORGANISER,
    ORGANISER_AND_OWNER,
    RULES,
    STAFF_ROLES,
    button,
    methods,
    only,
    page,
)
from tests.access.world import Play

VISIT_RULES = {
    "ilc:visits": page(SEEING, post=ORGANISER),
    # Another's days lead back to the list, as do days that do not exist.
    "ilc:book-visit": page(only("organiser", "participant", "other_participant")),
    "ilc:cancel-visit": button(ORGANISER_AND_OWNER),
    "ilc:withdraw-visit-days": button(ORGANISER),
    "api:visits": methods(get=SEEING, post=ORGANISER),
    "api:withdraw-visit-days": methods(delete=ORGANISER),
    "api:book-visit": methods(post=ORGANISER_AND_OWNER),
    "api:cancel-visit": methods(post=ORGANISER_AND_OWNER),
}
RULES |= VISIT_RULES


class VisitsPlay(Play):
    name, lead = "visits", 9

    def __init__(self, world):
        self.world, self.ids = world, dict(world.ids)
        self._plan("mean")
        staff = self.on("organiser")
        [self.free] = offer_days(staff, date(2098, 5, 5), "Hall", weekends=True)
        for month, role in enumerate(["other_participant", "participant"], 1):
            own, insiders = self._apply(role), {*STAFF_ROLES, role}
            accept_laboratory(staff, own)
            day = self.note(f"{role}'s visit", date(2098, month, 7), insiders)
            [slot] = offer_days(staff, day, "Hall", weekends=True)
            book_visit(self.on(role), own, slot)
        self.ids |= {"slot_id": slot.id, "participation_id": own.id}

    def _publish(self, **ids):
        change_plan(self.on("organiser"), stays_put=True)
        super()._publish(**ids)


def walk_on_visits(walk, ruled):
    play, own = VisitsPlay(walk.world), [route for route in ruled if route.name in VISIT_RULES]
    walk.by_the_rules("on visits", play, own)
    walk.with_other_methods("on visits", play, own)
    showing = {"home", "ilc:round", "ilc:plan", "ilc:laboratory", "api:round"}
    others = [route for route in ruled if route.name in showing]
    walk.for_what_they_can_fetch("on visits", play, others, ["participant", "other_participant"])
    showing = {"api:invitations", "api:participations", "api:audit"}
    of_staff = [route for route in ruled if route.name in showing]
    walk.for_what_they_can_fetch("on visits", play, of_staff, ["organiser"])
