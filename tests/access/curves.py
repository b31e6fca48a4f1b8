from tests.access.rules import ANYONE, MEMBERS, RULES, SIGNED_IN, button, methods, page
from tests.calibration.saved import save_curve

_PAGES = [
    *["instrument", "edit-instrument", "new-calibration", "new-certificate"],
    *["calibration", "edit-calibration", "readings", "values", "pdf", "workbook", "json"],
]
_BUTTONS = ["delete-instrument", "delete-calibration", "choose-equation"]

RULES |= {f"calibration:{name}": page(MEMBERS) for name in _PAGES}
RULES |= {f"calibration:{name}": button(MEMBERS) for name in _BUTTONS}
RULES |= {
    "calibration:instruments": page(SIGNED_IN),
    "calibration:new-instrument": page(SIGNED_IN),
    "calibration:method": page(ANYONE),
    "api:instruments": methods(get=SIGNED_IN, post=SIGNED_IN),
    "api:instrument": methods(get=MEMBERS, put=MEMBERS, delete=MEMBERS),
    "api:instrument-drift": methods(get=MEMBERS),
    "api:curves": methods(get=MEMBERS, post=MEMBERS),
    "api:upload-curve": methods(post=MEMBERS),
    "api:curve": methods(get=MEMBERS, patch=MEMBERS, delete=MEMBERS),
    "api:curve-readings": methods(post=MEMBERS),
    "api:curve-values": methods(post=MEMBERS),
    "api:curve-pdf": methods(get=MEMBERS),
    "api:curve-workbook": methods(get=MEMBERS),
}


def enrich(play, moment):
    """Give the provider an instrument, and a calibration with a point that is left out."""
    if moment == "enrolled":
        person, members = play.world.people["organiser"], {"organiser", "colleague"}
        secrets = [play.words(what, members) for what in ("instrument", "curve", "bad point")]
        # Few figures, and none that begins like a score of the round and would pass for a leak.
        pairs = ["0 0", "300 600", "600 1200"]
        saved = save_curve(person.user, person.organisation, *secrets, pairs)
        play.ids |= {"instrument_id": saved.instrument_id, "curve_id": saved.id}
