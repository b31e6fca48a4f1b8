from datetime import date

from ilc.evaluation.drift.actions import change_method
from ilc.references.replacements.actions import replace_artefact
from tests.access.rules import (
    ORGANISER,
    RULES,
    STAFF,
    STAFF_AND_REFERENCE,
    STAFF_ROLES,
    methods,
    page,
)

RULES |= {
    "ilc:stability": page(STAFF),
    "ilc:methods": page(STAFF),
    "ilc:deviations": page(STAFF),
    "api:deviations": methods(get=STAFF, post=STAFF),
    "ilc:replace": page(ORGANISER),
    "ilc:mend-replacement": page(ORGANISER),
    "ilc:take-back-replacement": page(ORGANISER),
    "api:take-back-replacement": methods(post=ORGANISER),
    "api:stability": methods(get=STAFF),
    "api:stability-chart": methods(get=STAFF),
    "api:methods": methods(get=STAFF, post=STAFF),
    "api:replacements": methods(get=STAFF_AND_REFERENCE, post=ORGANISER),
    "api:latest-replacement": methods(patch=ORGANISER),
}


def enrich(play, moment):
    if moment != "measured" or not play.is_dated:
        return
    for method in ("mean", "linear"):
        change_method(play.on("evaluator"), method, "There and back.")
    insiders = {*STAFF_ROLES, "reference"}
    reason = play.words("reason for replacing", insiders, printed=True)
    # After everyone had measured, so that the results keep their reference values.
    day = play.note("day of replacing", date(2021, 12, 22), insiders)
    replace_artefact(play.on("organiser"), play.artefact, day, "S-2", reason)
