"""The parcel has been to the other participant and the leaver, and is now with the participant."""

from datetime import date

from documents.models import StoredFile
from ilc.circulation.actions import announce_schedule, change_schedule, delay_stop, propose_schedule
from ilc.circulation.blocked import block_dates
from ilc.circulation.custody import close_damage, record_dispatch, record_receipt
from ilc.circulation.recalls import recall_artefacts
from ilc.models.circulation import Stop
from tests.access.rules import (
    ON_ROUND,
    ORGANISER,
    RULES,
    STAFF,
    STAFF_ROLES,
    button,
    methods,
    only,
    page,
)

LABORATORIES = ["reference", "participant", "other_participant"]
OTHERS = ["reference", "other_participant"]
SEEING = only(*STAFF_ROLES, *LABORATORIES)
HANDLING = only("organiser", *LABORATORIES)
SEEING_OWN = only(*STAFF_ROLES, "participant", hidden=OTHERS)
HANDLING_OWN = only("organiser", "participant", hidden=OTHERS)
IN_LOOP = only(*STAFF_ROLES, "reference", "adviser", "participant", hidden=["other_participant"])
WHY = {"reason": "Simulated."}

RULES |= {
    "ilc:loops": page(STAFF, post=ORGANISER),
    "ilc:add-loop": page(ORGANISER, data={"name": "Another"}),
    "ilc:edit-loop": page(ORGANISER, data={"name": "Renamed"}),
    "ilc:remove-loop": page(ORGANISER),
    "ilc:make-star": page(ORGANISER, data={"every": 2}),
    "api:loops": methods(get=ON_ROUND, post=ORGANISER),
    "api:loop": methods(get=IN_LOOP, patch=ORGANISER, delete=ORGANISER),
    "api:make-star": methods(post=ORGANISER),
    "ilc:schedule": page(SEEING, post=HANDLING),
    "ilc:edit-schedule": page(ORGANISER),
    "ilc:announce-schedule": page(ORGANISER),
    "ilc:recall": page(ORGANISER),
    "ilc:take-back-recall": page(ORGANISER, data=WHY),
    "ilc:damage-photo": page(SEEING_OWN),
    "ilc:calendar": page(SEEING),
    "ilc:schedule-workbook": page(STAFF),
    "ilc:add-stop": page(ORGANISER),
    "ilc:unblock": button(HANDLING_OWN),
    "ilc:stop": page(SEEING_OWN),
    "ilc:receive": page(HANDLING_OWN),
    "ilc:dispatch": page(HANDLING_OWN),
    "ilc:stop-photo": page(SEEING_OWN),
    "ilc:delay": page(ORGANISER),
    "ilc:drop-stop": page(ORGANISER, data=WHY),
    "ilc:undo-record": page(ORGANISER, data=WHY),
    "ilc:close-damage": page(ORGANISER, data=WHY),
    "api:schedule": methods(get=SEEING, post=ORGANISER, patch=ORGANISER),
    "api:announce-schedule": methods(post=ORGANISER),
    "api:recall": methods(post=ORGANISER),
    "api:take-back-recall": methods(post=ORGANISER),
    "api:damage-photo": methods(get=SEEING_OWN),
    "api:calendar": methods(get=SEEING),
    "api:block": methods(post=HANDLING),
    "api:unblock": methods(delete=HANDLING_OWN),
    "api:add-stop": methods(post=ORGANISER),
    "api:stop": methods(get=SEEING_OWN, patch=ORGANISER),
    "api:receive": methods(post=HANDLING_OWN),
    "api:dispatch": methods(post=HANDLING_OWN),
    "api:stop-photo": methods(get=SEEING_OWN),
    "api:delay": methods(post=ORGANISER),
    "api:drop-stop": methods(post=ORGANISER),
    "api:undo-record": methods(post=ORGANISER),
    "api:close-damage": methods(post=ORGANISER),
}


def enrich(play, moment):
    """Add this subject's ids and secrets at "enrolled", "measured", "drafted" and "final"."""
    if moment != "enrolled":
        return
    organiser = play.on("organiser")
    # Each round has a year of its own, which no other secret has.
    year = 2005 + play.lead
    padlock = play.words("padlock code", {"organiser", "participant"})
    propose_schedule(organiser, start=date(year, 1, 6), padlock_code=padlock)
    opening, own, other, leaver, closing = Stop.objects.filter(schedule__round=play.round)
    change_schedule(organiser, order=[s.id for s in (opening, other, leaver, own, closing)])
    announce_schedule(organiser)
    visits = {
        "reference": opening,
        "other_participant": other,
        "leaver": leaver,
        "participant": own,
    }
    following = dict(zip(visits, list(visits)[1:], strict=False))
    for month, (role, stop) in enumerate(visits.items(), start=1):
        access, insiders = play.on(role), {*STAFF_ROLES, role}
        play.note(f"{role}'s stop id", stop.id, insiders)
        closed = play.note(f"{role}'s blocked date", date(year - 1, month, 9), insiders)
        play.ids["blocked_id"] = block_dates(access, stop.participation, closed).id
        received = play.note(f"{role}'s day of receipt", date(year, 2 * month, 3), insiders)
        note = play.words(f"{role}'s note on the parcel", insiders)
        record_receipt(access, stop, received, "packaging_damaged", note)
        if role in following:
            tracking = play.words(f"{role}'s tracking number", {*insiders, following[role]})
            record_dispatch(access, stop, date(year, 2 * month, 25), "Carrier", tracking)
    delay_stop(
        organiser, own, play.words("reason for a delay", STAFF_ROLES), until=date(year, 9, 1)
    )
    if play.round.reports_errors:
        recall_artefacts(organiser, play.words("reason for the recall", STAFF_ROLES))
    # Words in place of a picture, so that the search can find it.
    photo = play.words("photo", {*STAFF_ROLES, "participant"})
    stored = StoredFile.keep(photo.encode(), "photo.jpg")
    Stop.objects.filter(id=own.id).update(photo=stored)
    own.damage_reports.update(photo=stored)
    play.ids["damage_id"] = own.damage_reports.get().id
    close_damage(organiser, other, play.words("decision on damage", STAFF_ROLES))
    play.ids["stop_id"] = own.id
