from accounts.editions.actions import approve, delete_work, start_revision
from calibration.actions import change_instrument, create_instrument
from calibration.models import Instrument
from tests.access.rules import MEMBERS, RULES, SIGNED_IN, button, methods, page

_WHY = {"reason": "Checked again"}
_APPROVED, _DELETED = {"edition_id": "approved_edition_id"}, {"edition_id": "deleted_edition_id"}

RULES |= {
    "accounts:deleted-work": page(SIGNED_IN),
    "accounts:editions": page(MEMBERS),
    "accounts:approve-edition": page(MEMBERS),
    "accounts:revise-edition": page(MEMBERS, data=_WHY),
    "accounts:withdraw-approval": page(MEMBERS, ids=_APPROVED, data=_WHY),
    "accounts:go-back": page(MEMBERS, ids=_APPROVED, data=_WHY | {"latest": 2}),
    "accounts:copy-edition": button(MEMBERS),
    "accounts:restore-work": button(MEMBERS, ids=_DELETED),
    "api:deleted-work": methods(get=SIGNED_IN),
    "api:editions": methods(get=MEMBERS),
    "api:edition-differences": methods(get=MEMBERS),
    "api:approve-edition": methods(post=MEMBERS),
    "api:revise-edition": methods(post=MEMBERS),
    "api:withdraw-approval": methods(post=MEMBERS, ids=_APPROVED),
    "api:go-back": methods(post=MEMBERS, ids=_APPROVED),
    "api:copy-edition": methods(post=MEMBERS),
    "api:restore-work": methods(post=MEMBERS, ids=_DELETED),
}


def enrich(play, moment):
    """Give the provider an instrument that was approved and revised, and one that is deleted."""
    if moment != "enrolled":
        return
    person, colleague = (play.world.people[role] for role in ("organiser", "colleague"))
    user, figures = person.user, Instrument.objects.get(id=play.ids["instrument_id"]).figures()
    first, second, reason, deleted = (
        play.words(what, {"organiser", "colleague"})
        for what in ("first title", "second title", "reason for a revision", "deleted title")
    )
    work = create_instrument(user, person.organisation, first, figures)
    approve(colleague.user, work)
    play.ids["approved_edition_id"] = work.edition_id
    start_revision(user, work, reason)
    change_instrument(user, work, second, figures)
    play.ids |= {"work_id": work.id, "edition_id": work.edition_id}
    gone = create_instrument(user, person.organisation, deleted, figures)
    play.ids["deleted_edition_id"] = gone.edition_id
    delete_work(user, gone)
