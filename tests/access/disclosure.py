from ilc.check_requests.actions import answer_check, ask_to_check
from ilc.enrolment.disclosure.actions import answer_proposal, choose_disclosure
from tests.access.rules import (
    ON_ROUND,
    ORGANISER,
    OWNER,
    ROUND_ROLES,
    RULES,
    STAFF,
    STAFF_AND_OWNER,
    STAFF_AND_PARTICIPANTS,
    STAFF_ROLES,
    button,
    methods,
    page,
)

RULES |= {
    "ilc:pilot": page(ORGANISER),
    "ilc:take-back-pilot": page(ORGANISER),
    "api:pilot": methods(post=ORGANISER),
    "api:take-back-pilot": methods(post=ORGANISER),
    "ilc:disclosure": page(ON_ROUND, post=ORGANISER),
    "ilc:withdraw-proposal": page(ORGANISER),
    "ilc:record-agreement": page(ORGANISER),
    "ilc:agree": button(OWNER),
    "ilc:disagree": button(OWNER),
    "ilc:accept-disclosure": button(OWNER),
    "api:disclosure": methods(get=ON_ROUND, post=ORGANISER),
    "api:withdraw-proposal": methods(post=ORGANISER),
    "api:record-agreement": methods(post=ORGANISER),
    "api:answer-proposal": methods(post=OWNER),
    "api:accept-disclosure": methods(post=OWNER),
    "ilc:check-requests": page(STAFF_AND_PARTICIPANTS),
    "ilc:ask-to-check": page(STAFF),
    "ilc:check-request": page(STAFF_AND_OWNER, post=OWNER),
    "ilc:take-back-check": page(STAFF),
    "api:check-requests": methods(get=STAFF_AND_PARTICIPANTS),
    "api:ask-to-check": methods(post=STAFF),
    "api:answer-check": methods(post=OWNER),
    "api:take-back-check": methods(post=STAFF),
}


def _ask_for_checks(play):
    """One request is answered, and the participant's stays open."""
    evaluator, other = play.on("evaluator"), play.participations["other_participant"]
    # A date in it keeps it out of a report that is not named.
    told = play.words("explanation", {*STAFF_ROLES, "other_participant"})
    check = ask_to_check(evaluator, other)
    answer_check(play.on("other_participant"), check, "confirmed", f"{told} of March")
    play.ids["check_id"] = ask_to_check(evaluator, play.participations["participant"]).id


def enrich(play, moment):
    if moment == "enrolled":
        _propose(play)
    elif moment == "measured":
        _ask_for_checks(play)


def _propose(play):
    """One laboratory declines, so the proposal stays open after the draft."""
    message = play.words("message with the proposal", {*ROUND_ROLES, "leaver"})
    proposal = choose_disclosure(play.on("organiser"), "named", message)
    other = play.participations["other_participant"]
    answer_proposal(play.on("other_participant"), proposal, other, False)
    play.ids["proposal_id"] = proposal.id
