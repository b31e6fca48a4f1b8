from django.urls import URLPattern, path

from ilc.planning import item_api as api
from ilc.planning import item_views as views
from web.api.operations import route

ITEM = "plan/items/<uuid:artefact_id>/"

round_pages: list[URLPattern] = [
    path("plan/scoring/", views.scoring, name="scoring"),
    path("plan/measurands.xlsx", views.workbook, name="measurands-workbook"),
    path("plan/items/new/", views.edit_item, name="new-item"),
    path(ITEM, views.edit_item, name="item"),
    path(ITEM + "copy/", views.edit_item, {"copy": True}, name="copy-item"),
    path(ITEM + "remove/", views.remove, name="remove-item"),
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
]
