from django.urls import path

from ilc.evaluation.drift import api, views
from web.api.operations import route

round_pages = [
    path("drift/", views.stability, name="stability"),
    path("drift/methods/", views.compare_methods, name="methods"),
    path("drift/deviations/", views.deviations, name="deviations"),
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
    route("stability/", "stability", get=api.read_stability),
    route("stability/<uuid:point_id>.svg", "stability-chart", get=api.download_stability_chart),
    route("methods/", "methods", get=api.compare_methods, post=api.change_method),
    route("deviations/", "deviations", get=api.read_deviations, post=api.show_deviations),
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
