from django.urls import path

from ilc.evaluation.drift import api, views
from web.api.operations import route

round_pages = [
    path("drift/", views.stability, name="stability"),
    path("drift/methods/", views.compare_methods, name="methods"),
    path("drift/deviations/", views.deviations, name="deviations"),
]
round_api = [
    route("stability/", "stability", get=api.read_stability),
    route("stability/<uuid:point_id>.svg", "stability-chart", get=api.download_stability_chart),
    route("methods/", "methods", get=api.compare_methods, post=api.change_method),
    route("deviations/", "deviations", get=api.read_deviations, post=api.show_deviations),
]
