from django.urls import path

from ilc.references.replacements import api, views
from web.api.operations import route

round_pages = [
    path("drift/<uuid:artefact_id>/replace/", views.replace, name="replace"),
    path(
        "drift/<uuid:artefact_id>/replacement/",
        views.replace,
        {"mend": True},
        name="mend-replacement",
    ),
    path(
        "drift/<uuid:artefact_id>/replacement/take-back/",
        views.take_back,
        name="take-back-replacement",
    ),
]
round_api = [
    route(
        "artefacts/<uuid:artefact_id>/replacements/",
        "replacements",
        get=api.list_replacements,
        post=api.replace_artefact,
    ),
    route(
        "artefacts/<uuid:artefact_id>/replacements/latest/",
        "latest-replacement",
        patch=api.mend_replacement,
    ),
    route(
        "artefacts/<uuid:artefact_id>/replacements/latest/take-back/",
        "take-back-replacement",
        post=api.take_back_replacement,
    ),
]
