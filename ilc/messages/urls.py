from django.urls import path

from ilc.messages import api, views
from web.api.operations import route

MESSAGE = "messages/<uuid:message_id>/"
ATTACHMENT = MESSAGE + "files/<uuid:attachment_id>/"

round_pages = [
    path("messages/", views.list_messages, name="messages"),
    path("messages/new/", views.write, name="write-message"),
    path(MESSAGE + "answer/", views.write, name="answer-message"),
    path(MESSAGE + "settle/", views.settle, name="settle-message"),
    path(MESSAGE + "take-back/", views.take_back, name="take-back-message"),
    path(ATTACHMENT, views.attachment, name="message-file"),
]
round_api = [
    route("messages/", "messages", get=api.list_messages, post=api.send_message),
    route(MESSAGE + "settle/", "settle-message", post=api.settle_message),
    route(MESSAGE + "take-back/", "take-back-message", post=api.take_back_message),
    route(ATTACHMENT, "message-file", get=api.download_message_attachment),
]
