"""The provider keeps an artefact in stock, which its unpublished round has taken.

It offers a bilateral with it, and the participant has asked for one.
"""

from datetime import date
from decimal import Decimal

from ilc.circulation.photos import check_photo
from ilc.core.given import CalibratedValue
from provider.access import provider_access
from provider.bilaterals.offers import save_offer
from provider.bilaterals.requests import request_bilateral
from provider.stock.artefacts import add_photo, save_artefact
from provider.stock.calibrations import enter_calibration
from provider.stock.uses import take_from_stock
from tests.access.rules import (
    ANYONE,
    MANAGER,
    ORGANISER,
    RULES,
    SIGNED_IN,
    button,
    methods,
    only,
    page,
)
from tests.certificates import printed_pdf
from tests.documents.samples import picture

ASKER = only("participant", forbidden=[])
_BOTH = {"organiser", "participant"}
_PAGES = [
    *["stock", "new-stock", "stock-artefact", "edit-stock", "remove-stock", "stock-workbook"],
    *["add-stock-photo", "stock-photo", "remove-stock-photo", "calibrate-stock"],
    *["correct-stock-calibration", "attach-stock-certificate", "stock-certificate"],
    *["update-history", "assess-stock-use", "stock-return"],
    *["bilaterals", "new-offer", "edit-offer", "remove-offer", "bilateral", "reopen-bilateral"],
]
RULES |= {f"provider:{name}": page(MANAGER) for name in _PAGES} | {
    "provider:take-back-stock-calibration": page(MANAGER, data={"reason": "A slip."}),
    "provider:take-from-stock": page(ORGANISER),
    "api:stock": methods(get=MANAGER, post=MANAGER),
    "api:stock-artefact": methods(get=MANAGER, patch=MANAGER, delete=MANAGER),
    "api:stock-calibrations": methods(get=MANAGER, post=MANAGER),
    "api:stock-photos": methods(post=MANAGER),
    "api:stock-photo": methods(get=MANAGER, delete=MANAGER),
    "api:take-from-stock": methods(post=MANAGER),
    "api:take-back-stock-calibration": methods(post=MANAGER),
    "api:stock-certificate": methods(get=MANAGER, post=MANAGER),
    "api:stock-use": methods(patch=MANAGER),
    "api:update-history": methods(post=MANAGER),
    "provider:offer": page(ANYONE),
    "provider:request-bilateral": page(SIGNED_IN),
    "provider:withdraw-bilateral": button(ASKER),
    "provider:decline-bilateral": page(MANAGER, data={"reason": "No time."}),
    "api:bilateral-offers": methods(get=ANYONE),
    "api:request-bilateral": methods(post=SIGNED_IN),
    "api:own-bilaterals": methods(get=SIGNED_IN),
    "api:withdraw-bilateral": methods(post=ASKER),
    "api:offers": methods(get=MANAGER, post=MANAGER),
    "api:offer": methods(patch=MANAGER, delete=MANAGER),
    "api:bilaterals": methods(get=MANAGER),
    "api:bilateral": methods(get=MANAGER),
    **{f"api:{x}-bilateral": methods(post=MANAGER) for x in ("start", "decline", "reopen")},
}


def furnish(world):
    organiser = world.people["organiser"]
    access = provider_access(organiser.user, organiser.organisation.id)

    def kept(what, text):
        return world.note(f"a stock artefact's {what}", text, {"organiser"})

    point = {"quantity": "Pressure", "nominal": Decimal(200), "unit": "kPa", "error_unit": "Pa"}
    details = {"serial_numbers": kept("serial", "SN-stocked"), "kept_at": kept("place", "Cellar 9")}
    gauge = save_artefact(
        access, None, [point | {"drift_limit": Decimal(1)}], name="Spare", **details
    )
    point_id = gauge.points.get().id
    value = CalibratedValue(
        point=str(point_id), value=Decimal(kept("value", "3.27719")), U=Decimal(1)
    )
    calibration = enter_calibration(
        access,
        gauge,
        date(2021, 1, 4),
        kept("calibrator", "Hidden Institute"),
        kept("certificate", "K-stocked"),
        [value],
        file=(printed_pdf(), "certificate.pdf"),
    )
    photo = add_photo(access, gauge, check_photo(picture()), kept("caption", "Seen from behind"))
    instructions = world.note("a bilateral's instructions", "Keep it upright", _BOTH)
    offer = save_offer(
        access,
        None,
        stock=gauge,
        title="On request",
        description="Simulated.",
        instructions=instructions,
    )
    asker = world.people["participant"]
    message = world.note("a request's message", "Before our audit", _BOTH)
    order = {"delivery_address": world.note("a request's address", "Loading bay 3", _BOTH)}
    asked = request_bilateral(asker.user, offer, asker.organisation, message, order=order)
    world.ids |= {
        "offer_id": offer.id,
        "bilateral_id": asked.id,
        "stock_id": gauge.id,
        "stock_point_id": point_id,
        "stock_calibration_id": calibration.id,
        "stock_photo_id": photo.id,
        "use_id": take_from_stock(access, world.unpublished, gauge).id,
    }
