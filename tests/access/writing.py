"""The staff keep a hidden section with a picture, and the provider a standing text."""

from documents.pictures import prepared_picture
from ilc.issuing.section_actions import add_picture, add_section, arrange_section
from provider.access import ProviderAccess
from provider.standing_texts.actions import save_standing_text
from tests.access.rules import MANAGER, RULES, STAFF, STAFF_ROLES, button, methods, page
from tests.documents.samples import picture

# The other kinds of round have no section of their own to open.
_OWN = {"ids": {"section_id": "section_id"}}
RULES |= {
    "ilc:report-sections": page(STAFF),
    "ilc:new-report-section": page(STAFF),
    "ilc:report-section": page(STAFF, **_OWN),
    "ilc:remove-report-section": page(STAFF, **_OWN),
    "ilc:insert-standing-text": button(STAFF),
    "ilc:preview-report-text": button(STAFF),
    "api:report-sections": methods(get=STAFF, post=STAFF),
    "api:report-section": methods(get=STAFF, patch=STAFF, delete=STAFF, **_OWN),
    "api:arrange-report-section": methods(post=STAFF),
    "api:insert-standing-text": methods(post=STAFF),
    "api:report-pictures": methods(get=STAFF, post=STAFF),
    "provider:standing-texts": page(MANAGER),
    "provider:new-standing-text": page(MANAGER),
    "provider:standing-text": page(MANAGER),
    "provider:remove-standing-text": page(MANAGER),
    "provider:preview-standing-text": button(MANAGER),
    "api:standing-texts": methods(get=MANAGER, post=MANAGER),
    "api:standing-text": methods(get=MANAGER, patch=MANAGER, delete=MANAGER),
    "api:standing-text-pictures": methods(post=MANAGER),
}


def enrich(play, moment):
    if moment != "enrolled":
        return
    staff, organiser = play.on("organiser"), play.world.people["organiser"]
    name = add_picture(staff, prepared_picture(picture())).name
    text = f"{play.words('hidden section', STAFF_ROLES)}\n\n![Simulated]({name})"
    section = add_section(staff, "Not for this report", text)
    arrange_section(staff, section.key, is_hidden=True)
    access = ProviderAccess(organiser.user, organiser.organisation)
    text = play.words("standing text", {"organiser"})
    standing = save_standing_text(access, None, title=f"Terms {section.key[:8]}", text=text)
    play.ids |= {"section_id": section.id, "standing_text_id": standing.id}
