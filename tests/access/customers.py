"""The provider has a note on the participant, as its customer."""

from provider.access import ProviderAccess
from provider.customers.actions import save_customer
from tests.access.rules import MANAGER, RULES, button, methods, page

RULES |= {
    "provider:customers": page(MANAGER),
    "provider:customers-workbook": page(MANAGER),
    "provider:new-customer": page(MANAGER),
    "provider:import-customers": page(MANAGER),
    "provider:invite-customers": button(MANAGER),
    "provider:customer": page(MANAGER),
    "provider:edit-customer": page(MANAGER),
    "provider:remove-customer": button(MANAGER),
    "provider:separate-customer": button(MANAGER),
    "api:customers": methods(get=MANAGER, post=MANAGER),
    "api:import-customers": methods(post=MANAGER),
    "api:invite-customers": methods(post=MANAGER),
    "api:customer": methods(get=MANAGER, patch=MANAGER, delete=MANAGER),
    "api:customer-rounds": methods(get=MANAGER),
    "api:separate-customer": methods(post=MANAGER),
    "provider:programme": page(MANAGER),
    "provider:programme-workbook": page(MANAGER),
    "api:programme": methods(get=MANAGER),
}


def enrich(play, moment):
    if moment != "enrolled":
        return
    organiser, participant = play.world.people["organiser"], play.world.people["participant"]
    customer = organiser.organisation.customers.get(laboratory=participant.organisation)
    access = ProviderAccess(organiser.user, organiser.organisation)
    save_customer(access, customer, note=play.words("note on a customer", {"organiser"}))
    play.ids["customer_id"] = customer.id
