from django.urls import path

from ilc.shipping import api, views
from web.api.operations import route

STOP = "schedule/stops/<uuid:stop_id>/"

round_pages = [
    path("laboratories/shipping/", views.shipping, name="shipping"),
    path("laboratories/shipping/labels.pdf", views.labels, name="labels"),
    path("laboratories/shipping/<uuid:artefact_id>/", views.declare, name="customs"),
    path(
        "laboratories/<uuid:participation_id>/paper.pdf",
        views.laboratory_paper,
        name="laboratory-paper",
    ),
    path(STOP + "paper.pdf", views.stop_paper, name="stop-paper"),
]
round_api = [
    route(
        "customs/<uuid:artefact_id>/",
        "customs",
        get=api.read_customs_details,
        patch=api.change_customs_details,
    ),
    route("labels.pdf", "labels", get=api.download_address_labels),
    route(
        "participations/<uuid:participation_id>/paper.pdf",
        "laboratory-paper",
        get=api.download_paper_to_laboratory,
    ),
    route(STOP + "paper.pdf", "stop-paper", get=api.download_paper_from_stop),
]
