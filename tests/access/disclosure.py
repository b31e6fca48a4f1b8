from ilc.enrolment.disclosure.actions import answer_proposal, choose_disclosure
from tests.access.rules import ON_ROUND, ORGANISER, OWNER, ROUND_ROLES, RULES, button, methods, page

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
}


def enrich(play, moment):
    """A proposal that one laboratory has declined, which stays open after the draft."""
    if moment != "enrolled":
        return
    message = play.words("message with the proposal", ROUND_ROLES)
    proposal = choose_disclosure(play.on("organiser"), "named", message)
    other = play.participations["other_participant"]
    answer_proposal(play.on("other_participant"), proposal, other, False)
    play.ids["proposal_id"] = proposal.id
