from django.urls import path

from provider.bilaterals import api as operations
from provider.bilaterals import catalogue_views, views
from web.api.operations import route

OWN = "organisations/<uuid:organisation_id>/bilaterals/"
OFFER = OWN + "offers/<uuid:offer_id>/"
ONE = OWN + "<uuid:bilateral_id>/"
LISTED = "bilaterals/<uuid:offer_id>/"

urlpatterns = [
    path(LISTED, catalogue_views.offer, name="offer"),
    path(LISTED + "request/", catalogue_views.ask, name="request-bilateral"),
    path(
        "bilaterals/requests/<uuid:bilateral_id>/withdraw/",
        catalogue_views.withdraw,
        name="withdraw-bilateral",
    ),
    path(OWN, views.bilaterals, name="bilaterals"),
    path(OWN + "offers/new/", views.edit_offer, name="new-offer"),
    path(OFFER, views.edit_offer, name="edit-offer"),
    path(OFFER + "remove/", views.remove_offer, name="remove-offer"),
    path(ONE, views.bilateral, name="bilateral"),
    path(ONE + "decline/", views.decline, name="decline-bilateral"),
    path(ONE + "reopen/", views.reopen, name="reopen-bilateral"),
]
api = [
    route("bilaterals/", "bilateral-offers", get=operations.list_bilateral_offers),
    route(LISTED + "request/", "request-bilateral", post=operations.request_bilateral),
    route("me/bilaterals/", "own-bilaterals", get=operations.list_own_bilaterals),
    route(
        "me/bilaterals/<uuid:bilateral_id>/withdraw/",
        "withdraw-bilateral",
        post=operations.withdraw_bilateral,
    ),
    route(OWN + "offers/", "offers", get=operations.list_offers, post=operations.add_offer),
    route(OFFER, "offer", patch=operations.change_offer, delete=operations.remove_offer),
    route(OWN, "bilaterals", get=operations.list_bilaterals),
    route(ONE, "bilateral", get=operations.read_bilateral),
    route(ONE + "start/", "start-bilateral", post=operations.start_bilateral),
    route(ONE + "decline/", "decline-bilateral", post=operations.decline_bilateral),
    route(ONE + "reopen/", "reopen-bilateral", post=operations.reopen_bilateral),
]
