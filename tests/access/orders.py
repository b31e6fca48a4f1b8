"""Each laboratory has an order, and the item has customs details."""

from decimal import Decimal

from ilc.orders.actions import change_order, mark_invoiced
from ilc.shipping.customs import declare
from tests.access.circulation import HANDLING_OWN, WHY
from tests.access.rules import MANAGER, ORGANISER, ORGANISER_AND_OWNER, RULES, methods, page

RULES |= {
    "ilc:order": page(ORGANISER_AND_OWNER),
    "ilc:mark-invoiced": page(ORGANISER, data={"invoiced_on": "2021-02-01"}),
    "ilc:unmark-invoiced": page(ORGANISER, data=WHY),
    "api:order": methods(get=ORGANISER_AND_OWNER, patch=ORGANISER_AND_OWNER),
    "api:mark-invoiced": methods(post=ORGANISER),
    "api:unmark-invoiced": methods(post=ORGANISER),
    "provider:orders": page(MANAGER),
    "provider:orders-workbook": page(MANAGER),
    "provider:orders-csv": page(MANAGER),
    "api:orders": methods(get=MANAGER),
    "ilc:shipping": page(ORGANISER),
    "ilc:labels": page(ORGANISER),
    "ilc:customs": page(ORGANISER),
    "ilc:laboratory-paper": page(ORGANISER),
    "ilc:stop-paper": page(HANDLING_OWN),
    "api:customs": methods(get=ORGANISER, patch=ORGANISER),
    "api:labels": methods(get=ORGANISER),
    "api:laboratory-paper": methods(get=ORGANISER),
    "api:stop-paper": methods(get=HANDLING_OWN),
}


def enrich(play, moment):
    if moment != "enrolled":
        return
    organiser = play.on("organiser")
    for role in ("participant", "other_participant"):
        names = ["order_number", "vat_number", "billing_address", "delivery_address"]
        details = {name: play.words(f"{role}'s {name}", {"organiser", role}) for name in names}
        change_order(play.on(role), play.participations[role], **details)
    invoice = play.words("invoice number", {"organiser", "participant"})
    mark_invoiced(organiser, play.participations["participant"], invoice_number=invoice)
    declare(organiser, play.artefact, description="Gauge", value=Decimal(900), currency="EUR")
