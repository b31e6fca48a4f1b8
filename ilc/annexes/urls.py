from django.urls import path

from ilc.annexes import api, views
from web.api.operations import route

ANNEX = "annexes/<uuid:annex_id>/"
OF_VERSION = "document-versions/<uuid:version_id>/annex/"

round_pages = [
    path("reports/annexes/", views.annexes, name="annexes"),
    path(f"reports/{ANNEX}", views.change, name="change-annex"),
    path(f"reports/{ANNEX}up/", views.move_up, name="move-annex"),
    path(f"reports/{ANNEX}remove/", views.remove, name="remove-annex"),
    path(f"reports/{ANNEX}annex.pdf", views.annex_file, name="annex-file"),
    path(OF_VERSION, views.annex_document, name="annex-document"),
]
round_api = [
    route("annexes/", "annexes", get=api.list_annexes, post=api.add_annex),
    route(ANNEX, "annex", patch=api.change_annex, delete=api.remove_annex),
    route(ANNEX + "file/", "annex-file", get=api.download_annex),
    route(OF_VERSION, "annex-document", post=api.annex_document),
]
