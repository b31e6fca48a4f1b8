from django.urls import path

from provider.standing_texts import api as operations
from provider.standing_texts import views
from web.api.operations import route

ALL = "organisations/<uuid:organisation_id>/standing-texts/"
ONE = ALL + "<uuid:standing_text_id>/"

urlpatterns = [
    path(ALL, views.standing_texts, name="standing-texts"),
    path(ALL + "new/", views.edit, name="new-standing-text"),
    path(ALL + "preview/", views.preview_text, name="preview-standing-text"),
    path(ONE, views.edit, name="standing-text"),
    path(ONE + "remove/", views.remove, name="remove-standing-text"),
]
api = [
    route(
        ALL, "standing-texts", get=operations.list_standing_texts, post=operations.add_standing_text
    ),
    route(ALL + "pictures/", "standing-text-pictures", post=operations.add_standing_picture),
    route(
        ONE,
        "standing-text",
        get=operations.read_standing_text,
        patch=operations.change_standing_text,
        delete=operations.remove_standing_text,
    ),
]
