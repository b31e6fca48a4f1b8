from django.urls import URLPattern, path

from ilc.planning import item_api as api
from ilc.planning import item_views as views
from ilc.planning.views import scoring
from web.api.operations import route

ITEM = "plan/items/<uuid:artefact_id>/"
ARTEFACT = "plan/artefacts/<uuid:artefact_id>/"

round_pages: list[URLPattern] = [
    path("plan/scoring/", scoring, name="scoring"),
    path("plan/measurands.xlsx", views.workbook, name="measurands-workbook"),
    path("plan/items/new/", views.edit_item, name="new-item"),
    path(ITEM, views.edit_item, name="item"),
    path(ITEM + "copy/", views.edit_item, {"copy": True}, name="copy-item"),
    path(ITEM + "remove/", views.remove, name="remove-item"),
    # The same pages, at their released addresses for a round with points.
    path("plan/points.xlsx", views.workbook, name="points-workbook"),
    path("plan/artefacts/new/", views.edit_item, name="new-artefact"),
    path(ARTEFACT, views.edit_item, name="artefact"),
    path(ARTEFACT + "remove/", views.remove, name="remove-artefact"),
]

round_api: list[URLPattern] = [
    route("scoring/", "scoring", get=api.read_scoring, patch=api.change_scoring),
    route("items/", "items", get=api.list_items, post=api.add_item),
    route(
        "items/<uuid:artefact_id>/",
        "item",
        get=api.read_item,
        patch=api.change_item,
        delete=api.remove_item,
    ),
    route("artefacts/", "artefacts", get=api.list_artefacts, post=api.add_artefact),
    route(
        "artefacts/<uuid:artefact_id>/",
        "artefact",
        get=api.read_artefact,
        patch=api.change_artefact,
        delete=api.remove_artefact,
    ),
]
