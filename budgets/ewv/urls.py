from django.urls import path

from budgets.daily.views import results_pages
from budgets.ewv import api as calls
from budgets.ewv import views
from budgets.ewv.flat import EWV
from documents.downloads import as_pdf, as_workbook
from web.api.operations import route
from web.rate_limits import limited

_DAY = "ewv/days/<uuid:day_id>/"
_SETTINGS = "ewv/settings/<uuid:organisation_id>/"

pages = [
    path("ewv/", views.overview, name="ewv"),
    path("ewv/days/new/", views.new_day, name="new-ewv-day"),
    path(_DAY, views.day, name="ewv-day"),
    path(_DAY + "edit/", views.edit_day, name="edit-ewv-day"),
    path(_DAY + "trace/", views.trace, name="ewv-trace"),
    path(_DAY + "components/", views.components, name="ewv-components"),
    path(_DAY + "recalculate/", views.recalculate, name="recalculate-ewv"),
    path(_DAY + "delete/", views.delete_day, name="delete-ewv-day"),
    path(_DAY + "pdf/", limited("document")(views.day), {"render_as": as_pdf}, name="ewv-pdf"),
    path(
        _DAY + "xlsx/",
        limited("document")(views.day),
        {"render_as": as_workbook},
        name="ewv-workbook",
    ),
    path(_SETTINGS, views.settings, name="ewv-settings"),
    path("ewv/settings/kept/<uuid:settings_id>/", views.kept_settings, name="ewv-kept-settings"),
    *results_pages(EWV),
]

api = [
    route("ewv/results/csv/", "ewv-results-csv", get=calls.download_ewv_results_csv),
    route("ewv/results/xlsx/", "ewv-results-workbook", get=calls.download_ewv_results_workbook),
    route(_SETTINGS, "ewv-settings", get=calls.read_ewv_settings, put=calls.replace_ewv_settings),
    route("ewv/days/", "ewv-days", get=calls.list_ewv_days, post=calls.create_ewv_day),
    route("ewv/days/upload/", "upload-ewv", post=calls.upload_ewv_day),
    route(
        _DAY,
        "ewv-day",
        get=calls.read_ewv_day,
        patch=calls.change_ewv_day,
        delete=calls.delete_ewv_day,
    ),
    route(_DAY + "trace/", "ewv-trace", post=calls.upload_ewv_trace),
    route(_DAY + "recalculate/", "recalculate-ewv", post=calls.recalculate_ewv_day),
    route(_DAY + "pdf/", "ewv-pdf", get=calls.download_ewv_pdf),
    route(_DAY + "xlsx/", "ewv-workbook", get=calls.download_ewv_workbook),
]
