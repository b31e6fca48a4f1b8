from django.urls import path

from calibration import api as calls
from calibration import conversion_views, views
from documents.downloads import as_pdf, as_workbook
from web.api.operations import route
from web.rate_limits import all_limited, limited

app_name = "calibration"

_INSTRUMENT = "instruments/<uuid:instrument_id>/"
_CURVE = "curves/<uuid:curve_id>/"

_pages = [
    path("instruments/", views.instruments, name="instruments"),
    path("instruments/new/", views.edit_instrument, name="new-instrument"),
    path(_INSTRUMENT, views.instrument, name="instrument"),
    path(_INSTRUMENT + "edit/", views.edit_instrument, name="edit-instrument"),
    path(_INSTRUMENT + "delete/", views.delete_instrument, name="delete-instrument"),
    path(_INSTRUMENT + "calibrate/", views.new_calibration, name="new-calibration"),
    path(_INSTRUMENT + "certificate/", views.new_certificate, name="new-certificate"),
    path("curves/method/", views.method, name="method"),
    path(_CURVE, views.calibration, name="calibration"),
    path(_CURVE + "edit/", views.edit_calibration, name="edit-calibration"),
    path(_CURVE + "equation/", views.choose_equation, name="choose-equation"),
    path(_CURVE + "delete/", views.delete_calibration, name="delete-calibration"),
    path(_CURVE + "readings/", conversion_views.readings, name="readings"),
    path(_CURVE + "values/", conversion_views.values, name="values"),
    path(
        _CURVE + "pdf/", limited("document")(views.calibration), {"render_as": as_pdf}, name="pdf"
    ),
    path(
        _CURVE + "xlsx/",
        limited("document")(views.calibration),
        {"render_as": as_workbook},
        name="workbook",
    ),
    path(_CURVE + "json/", views.calibration_json, name="json"),
]

_operations = [
    route("instruments/", "instruments", get=calls.list_instruments, post=calls.create_instrument),
    route(
        _INSTRUMENT,
        "instrument",
        get=calls.read_instrument,
        put=calls.replace_instrument,
        delete=calls.delete_instrument,
    ),
    route(_INSTRUMENT + "drift/", "instrument-drift", get=calls.read_instrument_drift),
    route(_INSTRUMENT + "curves/", "curves", get=calls.list_curves, post=calls.create_curve),
    route(_INSTRUMENT + "curves/upload/", "upload-curve", post=calls.upload_curve),
    route(
        _CURVE, "curve", get=calls.read_curve, patch=calls.change_curve, delete=calls.delete_curve
    ),
    route(_CURVE + "readings/", "curve-readings", post=calls.correct_readings),
    route(_CURVE + "values/", "curve-values", post=calls.find_expected_readings),
    route(_CURVE + "pdf/", "curve-pdf", get=calls.download_curve_pdf),
    route(_CURVE + "xlsx/", "curve-workbook", get=calls.download_curve_workbook),
]

urlpatterns, api = all_limited("calculation", _pages), all_limited("calculation", _operations)
