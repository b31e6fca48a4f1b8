from django.urls import path

from provider.feedback import views
from provider.feedback.api import list_feedback_summaries
from web.api.operations import route

FEEDBACK = "organisations/<uuid:organisation_id>/feedback"

urlpatterns = [
    path(FEEDBACK + "/", views.feedback, name="feedback"),
    path(FEEDBACK + ".xlsx", views.workbook, name="feedback-workbook"),
]
api = [route(FEEDBACK + "/", "feedback-summaries", get=list_feedback_summaries)]
