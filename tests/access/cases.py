"""Messages, feedback and cases. What a case's handler sees is in tests/provider/test_cases.py."""

from documents.attachments import Attachment
from ilc.feedback.actions import give_feedback
from ilc.messages.actions import send_message
from provider.cases.access import case_access
from provider.cases.actions import add_note, lodge_case
from provider.cases.handlers import name_handler
from tests.access.follow_up import PARTICIPANTS, SHOWING_OWN_SCORES
from tests.access.rules import (
    INVITEE,
    MANAGER,
    OWNER,
    RULES,
    SIGNED_IN,
    STAFF,
    STAFF_AND_OWNER,
    STAFF_AND_PARTICIPANTS,
    STAFF_ROLES,
    button,
    methods,
    only,
    page,
)

# The walked message and case are the participant's. The case has no handler yet.
PARTIES = only("organiser", "participant", forbidden=[])
CASE_MANAGER = only("organiser", forbidden=["participant"])
HANDLER = only(forbidden=["organiser", "participant"])
NOTE_WRITER = only("participant", forbidden=["organiser"])
INVITATION = {"ids": {"token": "handler_token"}}

SHOWING_OWN_SCORES |= {
    "provider:case": page(PARTIES),
    "provider:individual-report-of-case": page(PARTIES),
    "api:individual-report-of-case": methods(get=PARTIES),
}
RULES |= SHOWING_OWN_SCORES | {
    "ilc:messages": page(STAFF_AND_PARTICIPANTS),
    "ilc:write-message": page(STAFF_AND_PARTICIPANTS),
    "ilc:answer-message": page(STAFF_AND_OWNER),
    "ilc:settle-message": button(STAFF),
    "ilc:take-back-message": page(OWNER),
    "ilc:message-file": page(STAFF_AND_OWNER),
    "api:messages": methods(get=STAFF_AND_PARTICIPANTS, post=STAFF_AND_PARTICIPANTS),
    "api:settle-message": methods(post=STAFF),
    "api:take-back-message": methods(post=OWNER),
    "api:message-file": methods(get=STAFF_AND_OWNER),
    "ilc:feedback": page(STAFF_AND_PARTICIPANTS),
    "ilc:give-feedback": page(OWNER),
    "ilc:withdraw-feedback": button(OWNER),
    "api:feedback": methods(get=STAFF_AND_PARTICIPANTS),
    "api:own-feedback": methods(put=OWNER, delete=OWNER),
    "provider:feedback": page(MANAGER),
    "provider:feedback-workbook": page(MANAGER),
    "api:feedback-summaries": methods(get=MANAGER),
    "provider:cases": page(MANAGER),
    "provider:cases-workbook": page(MANAGER),
    "provider:record-case": page(MANAGER),
    "provider:round-cases": page(only("organiser", *PARTICIPANTS)),
    "provider:complain": page(OWNER),
    "provider:appeal": page(OWNER),
    "provider:handler-invitation": page(INVITEE, **INVITATION),
    "provider:case-file": page(PARTIES),
    "provider:take-back-case-note": page(NOTE_WRITER),
    "provider:case-notice": page(PARTIES),
    "provider:case-handler": page(CASE_MANAGER),
    "provider:remove-handler": button(CASE_MANAGER),
    "provider:case-deadline": page(CASE_MANAGER),
    "provider:decide-case": page(HANDLER),
    "provider:withdraw-case": page(PARTIES),
    "provider:reopen-case": page(PARTIES),
    "provider:case-action": page(CASE_MANAGER),
    "provider:amend-for-case": page(CASE_MANAGER),
    "api:cases": methods(get=MANAGER, post=MANAGER),
    "api:cases-workbook": methods(get=MANAGER),
    "api:lodge-case": methods(post=OWNER),
    "api:own-cases": methods(get=SIGNED_IN),
    "api:accept-case": methods(post=INVITEE, **INVITATION),
    "api:case": methods(get=PARTIES),
    "api:case-file": methods(get=PARTIES),
    "api:case-notes": methods(post=PARTIES),
    "api:take-back-case-note": methods(post=NOTE_WRITER),
    "api:case-notice": methods(get=PARTIES),
    "api:case-handler": methods(post=CASE_MANAGER, delete=CASE_MANAGER),
    "api:case-deadline": methods(post=CASE_MANAGER),
    "api:decide-case": methods(post=HANDLER),
    "api:withdraw-case": methods(post=PARTIES),
    "api:reopen-case": methods(post=PARTIES),
    "api:case-action": methods(post=CASE_MANAGER),
    "api:amend-for-case": methods(post=CASE_MANAGER),
}


def write_message(play, role="participant", words=lambda what: what):
    files = [Attachment(b"Simulated.", words("attachment") + ".txt")]
    message = send_message(play.on(role), words("subject"), words("message"), files=files)
    play.ids |= {"message_id": message.id, "attachment_id": message.files.get().id}
    return message


def _words(play, role, known_to):
    return lambda what: play.words(f"{role}'s {what}", known_to)


def _correspond(play):
    for role in reversed(PARTICIPANTS):
        words = _words(play, role, {*STAFF_ROLES, role})
        write_message(play, role, words)
    other = play.participations["other_participant"].id
    told = play.words("message to the other", {*STAFF_ROLES, "other_participant"})
    send_message(play.on("evaluator"), "Simulated", told, other)
    told = play.words("message to all", {*STAFF_ROLES, *PARTICIPANTS, "leaver"})
    send_message(play.on("evaluator"), "Simulated", told)


def _lodge(play, role, kind):
    words, people = _words(play, role, {"organiser", role}), play.world.people
    case = lodge_case(
        play.on(role), play.participations[role], kind, words(f"{kind}'s subject"), words(kind)
    )
    return case_access(people["organiser"].user, case.id), case_access(people[role].user, case.id)


def _complain(play):
    managing, _own = _lodge(play, "other_participant", "complaint")
    name_handler(managing, play.world.people["stranger"].user.email)
    play.ids["handler_token"] = managing.case.invitations.get().token


def _appeal(play):
    managing, own = _lodge(play, "participant", "appeal")
    add_note(managing, play.words("internal note", {"organiser"}), is_internal=True)
    note = add_note(own, "Simulated.", files=[Attachment(b"Simulated.", "evidence.txt")])
    play.ids |= {"case_id": own.case.id, "entry_id": note.id, "case_file_id": note.files.get().id}


def _give_feedback(play):
    for role in PARTICIPANTS:
        comment = play.words(f"{role}'s feedback", {*STAFF_ROLES, role})
        give_feedback(play.on(role), play.participations[role], comment, overall=4)


def enrich(play, moment):
    if moment == "measured":
        _correspond(play)
        _complain(play)
    elif moment == "drafted":
        _appeal(play)
    elif moment == "final":
        _give_feedback(play)
