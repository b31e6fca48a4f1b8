from django.urls import path

from documents.downloads import as_pdf, as_workbook
from ilc.quick import api, views
from web.api.operations import route
from web.rate_limits import limited

_NEW, _SAVED = "quick-comparisons/", "quick-comparisons/<uuid:comparison_id>/"
_unsaved, _saved = (limited("document")(view) for view in (views.compare, views.comparison))

site_pages = [
    path(_NEW, views.compare, name="quick"),
    path(_NEW + "pdf/", _unsaved, {"render_as": as_pdf}, name="unsaved-quick-pdf"),
    path(_NEW + "xlsx/", _unsaved, {"render_as": as_workbook}, name="unsaved-quick-workbook"),
    path(_SAVED, views.comparison, name="quick-comparison"),
    path(_SAVED + "edit/", views.edit, name="edit-quick"),
    path(_SAVED + "delete/", views.delete, name="delete-quick"),
    path(_SAVED + "round/", views.to_round, name="quick-to-round"),
    path(_SAVED + "pdf/", _saved, {"render_as": as_pdf}, name="quick-pdf"),
    path(_SAVED + "xlsx/", _saved, {"render_as": as_workbook}, name="quick-workbook"),
]

site_api = [
    route(_NEW, "quick-comparisons", get=api.list_quick_comparisons),
    route(_NEW + "upload/", "upload-quick", post=api.upload_quick_comparison),
    route(
        _SAVED,
        "quick-comparison",
        get=api.read_quick_comparison,
        delete=api.delete_quick_comparison,
    ),
    route(_SAVED + "pdf/", "quick-pdf", get=api.download_quick_comparison_pdf),
    route(_SAVED + "xlsx/", "quick-workbook", get=api.download_quick_comparison_workbook),
]
