from budgets.moisture import actions
from budgets.moisture.batch import Row, id_for
from budgets.moisture.history import pairs_of
from metrology.moisture import PUBLISHED
from tests.access.rules import ANYONE, MEMBERS, RULES, SIGNED_IN, button, methods, page

_IDS = {"ids": {name: f"moisture_{name}" for name in ("batch_id", "profile_id", "sample_id")}}
_PAGES = [
    *["moisture-batch", "edit-moisture-batch", "recalculate-moisture"],
    *["moisture-pdf", "moisture-workbook", "moisture-json"],
    *["moisture-sample", "moisture-sample-pdf", "moisture-sample-workbook"],
    *["moisture-profile", "copy-moisture-profile", "moisture-precision", "moisture-pair"],
]

RULES |= {f"budgets:{name}": page(MEMBERS, **_IDS) for name in _PAGES} | {
    "budgets:moisture": page(SIGNED_IN),
    "budgets:moisture-results-csv": page(SIGNED_IN),
    "budgets:moisture-results-workbook": page(SIGNED_IN),
    "api:moisture-results-csv": methods(get=SIGNED_IN),
    "api:moisture-results-workbook": methods(get=SIGNED_IN),
    "budgets:moisture-method": page(ANYONE),
    "budgets:new-moisture-batch": page(SIGNED_IN),
    "budgets:new-moisture-profile": page(SIGNED_IN),
    "budgets:copy-moisture-batch": button(MEMBERS, **_IDS),
    "budgets:delete-moisture-batch": button(MEMBERS, **_IDS),
    "budgets:delete-moisture-profile": button(MEMBERS, **_IDS),
    "api:published-profile": methods(get=SIGNED_IN),
    "api:moisture-profiles": methods(get=SIGNED_IN, post=SIGNED_IN),
    "api:moisture-profile": methods(get=MEMBERS, put=MEMBERS, delete=MEMBERS, **_IDS),
    "api:moisture-precision": methods(get=MEMBERS, post=MEMBERS, **_IDS),
    "api:moisture-batches": methods(get=SIGNED_IN, post=SIGNED_IN),
    "api:upload-moisture": methods(post=SIGNED_IN),
    "api:moisture-batch": methods(get=MEMBERS, patch=MEMBERS, delete=MEMBERS, **_IDS),
    "api:copy-moisture-batch": methods(post=MEMBERS, **_IDS),
    "api:recalculate-moisture": methods(post=MEMBERS, **_IDS),
    "api:moisture-pdf": methods(get=MEMBERS, **_IDS),
    "api:moisture-workbook": methods(get=MEMBERS, **_IDS),
    "api:dry-basis": methods(post=MEMBERS, **_IDS),
    "api:leaching": methods(post=MEMBERS, **_IDS),
    "api:moisture-duplicates": methods(get=MEMBERS),
    "api:moisture-pair": methods(put=MEMBERS, delete=MEMBERS),
}


def enrich(play, moment):
    """Give the provider a profile, and a batch with a pair of duplicates that is left out."""
    if moment != "enrolled":
        return
    person, members = play.world.people["organiser"], {"organiser", "colleague"}
    whose = person.user, person.organisation
    profile = actions.create_profile(*whose, play.words("moisture profile", members), PUBLISHED)
    name = play.words("sample", members)
    wet = play.note("a wet mass", f"46.47{play.lead}19", members)
    rows = [Row(name, "43.8445", wet, [f"{dry}{play.lead}"]) for dry in ("46.2486", "46.2511")]
    batch = actions.create_batch(*whose, play.words("moisture batch", members), rows, profile)
    [pair] = [each for each in pairs_of(person.organisation) if each.sample == name]
    actions.leave_out_pair(*whose, pair.id, play.words("reason for leaving out", members))
    play.ids |= {
        "moisture_batch_id": batch.id,
        "moisture_profile_id": profile.id,
        "moisture_sample_id": id_for(name),
        "pair_id": pair.id,
    }
