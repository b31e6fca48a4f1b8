"""A round's documents, the attachments that it asks for, and its report's annexes."""

from documents.attachments import Attachment
from ilc.annexes.actions import add_annex
from ilc.round_documents.attachments import ask_for_attachment, send_attachments
from ilc.round_documents.documents import add_document, add_version, take_back_version
from tests.access.rules import (
    ON_ROUND,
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
from tests.documents.samples import picture

RULES |= {
    "ilc:documents": page(ON_ROUND),
    "ilc:add-document": page(STAFF),
    "ilc:add-document-version": page(STAFF),
    "ilc:document-file": page(ON_ROUND),
    "ilc:take-back-document": page(STAFF),
    "api:documents": methods(get=ON_ROUND, post=STAFF),
    "api:document-versions": methods(post=STAFF),
    "api:document-file": methods(get=ON_ROUND),
    "api:take-back-document": methods(post=STAFF),
    "ilc:attachments": page(STAFF_AND_PARTICIPANTS),
    "ilc:ask-for-attachment": page(STAFF),
    "ilc:take-back-asking": page(STAFF),
    "ilc:send-attachment": page(OWNER),
    "ilc:attachment-file": page(STAFF_AND_OWNER),
    "ilc:take-back-attachment": page(OWNER),
    "api:attachment-requests": methods(get=STAFF_AND_PARTICIPANTS, post=STAFF),
    "api:take-back-asking": methods(post=STAFF),
    "api:send-attachments": methods(post=OWNER),
    "api:attachments": methods(get=STAFF_AND_PARTICIPANTS),
    "api:attachment-file": methods(get=STAFF_AND_OWNER),
    "api:take-back-attachment": methods(post=OWNER),
    "ilc:annexes": page(STAFF),
    "ilc:change-annex": page(STAFF),
    "ilc:move-annex": button(STAFF),
    "ilc:remove-annex": button(STAFF),
    "ilc:annex-file": page(STAFF),
    "ilc:annex-document": button(STAFF),
    "ilc:report-annex": page(ON_ROUND, is_report=True),
    "api:annexes": methods(get=STAFF, post=STAFF),
    "api:annex": methods(patch=STAFF, delete=STAFF),
    "api:annex-file": methods(get=STAFF),
    "api:annex-document": methods(post=STAFF),
    "api:report-annex": methods(get=ON_ROUND, is_report=True),
}


def furnish(play, words=lambda what, known_to, printed=False: "Simulated"):
    staff = play.on("evaluator")
    file = Attachment(picture(colour="navy"), "protocol.png")
    version = add_document(staff, words("document's title", ROUND_ROLES), file)
    mistaken = add_version(staff, version.document, Attachment(b"Simulated.", "mistaken.txt"))
    take_back_version(staff, mistaken, words("reason against a version", STAFF_ROLES))
    asked = ask_for_attachment(staff, "Uncertainty budget")
    for role in ("other_participant", "participant"):
        name = words(f"{role}'s budget", {*STAFF_ROLES, role}) + ".txt"
        files = [Attachment(name.encode(), name)]
        [sent] = send_attachments(play.on(role), asked, play.participations[role], files)
    photo = Attachment(picture(format="PDF"), words("annex's file name", STAFF_ROLES) + ".pdf")
    annex = add_annex(staff, photo, words("annex's title", STAFF_ROLES, printed=True))
    play.ids |= {"document_id": version.document_id, "version_id": version.id}
    play.ids |= {"asked_id": asked.id, "sent_id": sent.id, "annex_id": annex.id, "annex_number": 1}


def enrich(play, moment):
    if moment == "measured":
        furnish(play, play.words)
