from datetime import date
from decimal import Decimal
from uuid import uuid4

from documents.attachments import Attachment
from ilc.core.entered import EnteredResult
from ilc.follow_up.entered.actions import attach_reports, enter_round, save_entered_note
from ilc.follow_up.plan.actions import save_area
from ilc.models.record import Area
from tests.access.follow_up import LABORATORY, LABORATORY_MEMBERS
from tests.access.rules import RULES, button, methods, page

OWN = LABORATORY_MEMBERS
_PAGES = [
    *["enter-round", "entered-round", "correct-entered-round", "entered-report", "entered-note"],
    *["entered-note-pdf", "participation-plan", "new-area", "edit-area"],
    *["participation-plan-edition", "participation-plan-pdf", "participation-plan-workbook"],
]
_BUTTONS = ["delete-entered-round", "remove-entered-report", "remove-area"]

RULES |= {f"ilc:{name}": page(OWN, **LABORATORY) for name in _PAGES}
RULES |= {f"ilc:{name}": button(OWN, **LABORATORY) for name in _BUTTONS}
RULES |= {
    "api:entered-rounds": methods(get=OWN, post=OWN, **LABORATORY),
    "api:upload-entered-round": methods(post=OWN, **LABORATORY),
    "api:entered-round": methods(get=OWN, put=OWN, delete=OWN),
    "api:entered-reports": methods(post=OWN),
    "api:entered-report": methods(get=OWN, delete=OWN),
    "api:entered-note": methods(get=OWN, patch=OWN),
    "api:entered-note-pdf": methods(get=OWN),
    "api:participation-plan": methods(get=OWN, put=OWN, **LABORATORY),
    "api:participation-plan-pdf": methods(get=OWN),
    "api:participation-plan-workbook": methods(get=OWN),
}


def keep_record(person, words):
    """Give a person's organisation an entered round with a report and a note, and a plan."""
    user, laboratory = person.user, person.organisation
    results = [EnteredResult(name=words("entered measurand"), kind="z", score=Decimal(4))]
    about = {"title": words("entered round"), "provider": words("other provider")}
    work = enter_round(user, laboratory, date=date(2020, 2, 3), results=results, **about)
    attach_reports(user, work, [Attachment(b"Simulated.", words("other report") + ".txt")])
    save_entered_note(user, work, cause=words("entered cause"))
    area = Area(id=uuid4(), name=words("planned area"), months=12, also_counted=[work.id])
    plan = save_area(user, laboratory, area)
    file_id = work.reports()[0].id
    return {"entered_id": work.id, "file_id": file_id, "plan_id": plan.id, "area_id": area.id}


def enrich(play, moment):
    if moment == "enrolled":
        person = play.world.people["participant"]
        play.ids |= keep_record(person, lambda what: play.words(what, {"participant"}))
