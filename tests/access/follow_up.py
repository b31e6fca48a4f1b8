from dataclasses import replace
from decimal import Decimal

import msgspec

from accounts.saved_results import open_work
from ilc.follow_up.cmc import state_cmc
from ilc.follow_up.files import pdf_of
from ilc.follow_up.kept import add_cmc
from ilc.follow_up.notes import save_note
from tests.access.rules import (
    OWNER,
    RULES,
    STAFF_AND_OWNER,
    STAFF_AND_PARTICIPANTS,
    STAFF_ROLES,
    button,
    methods,
    only,
    page,
)

LABORATORY = {"ids": {"organisation_id": "laboratory_id"}}
LABORATORY_MEMBERS = only("participant", forbidden=[])
# The walked round stops at its draft, so what needs a final report is asked of the other round.
FINAL = {"ids": {name: f"final_{name}" for name in ["round_id", "participation_id", "report_id"]}}

SHOWING_OWN_SCORES = {
    "ilc:individual-report": page(STAFF_AND_OWNER),
    "ilc:individual-report-pdf": page(STAFF_AND_OWNER),
    "ilc:participation-certificate": page(STAFF_AND_OWNER, **FINAL),
    "ilc:participation-certificate-pdf": page(STAFF_AND_OWNER, **FINAL),
    "ilc:corrective-action": page(OWNER, **FINAL),
    "ilc:corrective-action-pdf": page(OWNER, **FINAL),
    "ilc:budget-review": page(OWNER, **FINAL),
    "ilc:scores": page(LABORATORY_MEMBERS, **LABORATORY),
    "ilc:scores-pdf": page(LABORATORY_MEMBERS, **LABORATORY),
    "ilc:scores-workbook": page(LABORATORY_MEMBERS, **LABORATORY),
    "api:individual-report": methods(get=STAFF_AND_OWNER),
    "api:individual-report-pdf": methods(get=STAFF_AND_OWNER),
    "api:participation-certificate-pdf": methods(get=STAFF_AND_OWNER, **FINAL),
    "api:corrective-action": methods(get=OWNER, patch=OWNER, **FINAL),
    "api:corrective-action-pdf": methods(get=OWNER, **FINAL),
    "api:scores": methods(get=LABORATORY_MEMBERS, **LABORATORY),
    "api:measurand-scores": methods(get=LABORATORY_MEMBERS, **LABORATORY),
    "api:scores-pdf": methods(get=LABORATORY_MEMBERS, **LABORATORY),
    "api:scores-workbook": methods(get=LABORATORY_MEMBERS, **LABORATORY),
}
RULES |= SHOWING_OWN_SCORES | {
    "ilc:follow-up": page(STAFF_AND_PARTICIPANTS),
    "ilc:cmc": page(STAFF_AND_OWNER),
    "ilc:kept-cmcs": page(LABORATORY_MEMBERS, **LABORATORY),
    "ilc:new-cmc": page(LABORATORY_MEMBERS, **LABORATORY),
    "ilc:edit-cmc": page(LABORATORY_MEMBERS, **LABORATORY),
    "ilc:remove-cmc": button(LABORATORY_MEMBERS, **LABORATORY),
    "api:kept-cmcs": methods(get=LABORATORY_MEMBERS, post=LABORATORY_MEMBERS, **LABORATORY),
    "api:kept-cmc": methods(put=LABORATORY_MEMBERS, delete=LABORATORY_MEMBERS, **LABORATORY),
    "api:cmc": methods(get=STAFF_AND_OWNER, put=STAFF_AND_OWNER),
    "api:individual-reports": methods(get=STAFF_AND_PARTICIPANTS),
}

PARTICIPANTS = ["participant", "other_participant"]


def _state_cmcs(play):
    for role, digits in zip(PARTICIPANTS, ["0.1291", "0.1877"], strict=True):
        U = play.note(f"{role}'s CMC", f"{digits}{play.lead}", {*STAFF_ROLES, role})
        state_cmc(play.on(role), play.participations[role], {play.point: Decimal(U)})


def _keep_a_cmc(play):
    person, title = play.world.people["participant"], play.words("kept CMC", {"participant"})
    formula = {"form": "constant", "a": Decimal(7), "b": Decimal(0)}
    formula |= {"low": Decimal(0), "high": Decimal(100)}
    play.ids["cmc_id"] = add_cmc(person.user, person.organisation, title=title, **formula).id


def _remember_an_origin(play):
    """As if the last results that the participant typed had been filled in from its budget."""
    person, own = play.world.people["participant"], play.participations["participant"]
    work = open_work(person.user, person.organisation, f"budget:{play.ids['budget_id']}")
    submission = own.last_submission()
    held = own.pending.filter(submission=submission).first() or own.pending.create(
        user=person.user, source="typed", submission=submission, created_at=submission.received_at
    )
    held.origins.create(
        measurand=submission.results.first().measurand,
        work=work.key,
        caption=work.caption,
        is_draft=True,
        meaning="uncertainty",
        stored_result=msgspec.to_builtins(work.results[0]),
    )


def _hand_out(play, *kinds):
    """The first download keeps its PDF. The walk then shows that nothing else is written."""
    individual = play.participations["participant"].individual_reports.last()
    for kind in kinds:
        pdf_of(individual, kind)


def _let_the_participant_know_its_scores(play):
    """test_follow_up.py holds these to the routes above and to the reports."""
    own = [f"participant's En ({play.name})", *["participant's own reference"] * play.is_dated]
    secrets = play.world.secrets
    for n, secret in enumerate(secrets):
        if secret.what in own:
            secrets[n] = replace(secret, known_to=secret.known_to | {"participant"})
            play.world.own_scores.append(secrets[n])


def _write_notes(play):
    for role in PARTICIPANTS:
        for name in ("cause", "cause", "action", "evidence"):
            text = play.words(f"{role}'s {name}", {role})
            save_note(play.on(role), play.participations[role], **{name: text})


def _point_at_the_final(play):
    """The final round's own ids get the other round's address, to serve as foreign ids."""
    [other] = [each for each in play.world.plays if each is not play]
    final = {final: play.ids[name] for name, final in FINAL["ids"].items()}
    other.ids |= final
    play.ids |= final | {"final_round_id": other.round.id}


def enrich(play, moment):
    world = play.world
    if moment == "enrolled":
        world.plays, world.own_scores = [*getattr(world, "plays", []), play], []
        play.ids["laboratory_id"] = world.people["participant"].organisation.id
    elif moment == "measured":
        _state_cmcs(play)
        _keep_a_cmc(play)
        _remember_an_origin(play)
    elif moment == "drafted":
        _let_the_participant_know_its_scores(play)
        _hand_out(play, "individual_report")
    elif moment == "final":
        _hand_out(play, "individual_report", "certificate")
        _write_notes(play)
        _point_at_the_final(play)
