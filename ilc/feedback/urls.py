from django.urls import path

from ilc.feedback import api, views
from web.api.operations import route

OWN = "messages/feedback/<uuid:participation_id>/"

round_pages = [
    path("messages/feedback/", views.feedback, name="feedback"),
    path(OWN, views.give, name="give-feedback"),
    path(OWN + "withdraw/", views.withdraw, name="withdraw-feedback"),
]
round_api = [
    route("feedback/", "feedback", get=api.list_feedback),
    route(
        "participations/<uuid:participation_id>/feedback/",
        "own-feedback",
        put=api.give_feedback,
        delete=api.withdraw_feedback,
    ),
]
