from django.urls import path

from ilc.round_documents import api, views
from web.api.operations import route

VERSIONS = "documents/<uuid:document_id>/versions/"
VERSION = "document-versions/<uuid:version_id>/"
REQUEST = "attachment-requests/<uuid:asked_id>/"
SENDING = "<uuid:asked_id>/laboratories/<uuid:participation_id>/"
SENT = "attachments/<uuid:sent_id>/"

round_pages = [
    path("documents/", views.list_documents, name="documents"),
    path("documents/new/", views.add, name="add-document"),
    path(VERSIONS + "new/", views.add, name="add-document-version"),
    path("documents/versions/<uuid:version_id>/", views.version_file, name="document-file"),
    path(
        "documents/versions/<uuid:version_id>/take-back/",
        views.take_back_version,
        name="take-back-document",
    ),
    path("attachments/", views.list_attachments, name="attachments"),
    path("attachments/ask/", views.ask, name="ask-for-attachment"),
    path(
        "attachments/requests/<uuid:asked_id>/take-back/",
        views.take_back_request,
        name="take-back-asking",
    ),
    path(f"attachments/{SENDING}", views.send, name="send-attachment"),
    path(SENT, views.sent_file, name="attachment-file"),
    path(SENT + "take-back/", views.take_back_attachment, name="take-back-attachment"),
]
round_api = [
    route("documents/", "documents", get=api.list_documents, post=api.add_document),
    route(VERSIONS, "document-versions", post=api.add_document_version),
    route(VERSION + "file/", "document-file", get=api.download_document),
    route(VERSION + "take-back/", "take-back-document", post=api.take_back_document),
    route(
        "attachment-requests/",
        "attachment-requests",
        get=api.list_attachment_requests,
        post=api.ask_for_attachment,
    ),
    route(REQUEST + "take-back/", "take-back-asking", post=api.take_back_attachment_request),
    route(f"attachment-requests/{SENDING}", "send-attachments", post=api.send_attachments),
    route("attachments/", "attachments", get=api.list_attachments),
    route(SENT + "file/", "attachment-file", get=api.download_attachment),
    route(SENT + "take-back/", "take-back-attachment", post=api.take_back_attachment),
]
