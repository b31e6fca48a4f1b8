from django.urls import path

from ilc.check_requests import api, views
from web.api.operations import route

CHECK = "check-requests/<uuid:check_id>/"

round_pages = [
    path("check-requests/", views.check_requests, name="check-requests"),
    path("laboratories/<uuid:participation_id>/ask-to-check/", views.ask, name="ask-to-check"),
    path(CHECK, views.check_request, name="check-request"),
    path(CHECK + "take-back/", views.take_back, name="take-back-check"),
]
round_api = [
    route("check-requests/", "check-requests", get=api.list_check_requests),
    route(
        "participations/<uuid:participation_id>/ask-to-check/",
        "ask-to-check",
        post=api.ask_to_check,
    ),
    route(CHECK + "answer/", "answer-check", post=api.answer_check_request),
    route(CHECK + "take-back/", "take-back-check", post=api.take_back_check_request),
]
