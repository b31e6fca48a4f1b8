from django.urls import path

from budgets.daily.views import results_pages
from budgets.moisture import api as calls
from budgets.moisture import profile_views, views
from budgets.moisture.flat import MOISTURE
from web.api.operations import route
from web.rate_limits import limited

_BATCH = "moisture/batches/<uuid:batch_id>/"
_SAMPLE = _BATCH + "samples/<uuid:sample_id>/"
_PROFILE = "moisture/profiles/<uuid:profile_id>/"
_HISTORY = "moisture/duplicates/<uuid:organisation_id>/"

pages = [
    path("moisture/", views.overview, name="moisture"),
    path("moisture/method/", views.method, name="moisture-method"),
    path("moisture/batches/new/", views.new_batch, name="new-moisture-batch"),
    path(_BATCH, views.batch, name="moisture-batch"),
    path(_BATCH + "edit/", views.edit_batch, name="edit-moisture-batch"),
    path(_BATCH + "copy/", views.copy_batch, name="copy-moisture-batch"),
    path(_BATCH + "delete/", views.delete_batch, name="delete-moisture-batch"),
    path(_BATCH + "recalculate/", views.recalculate, name="recalculate-moisture"),
    path(_BATCH + "pdf/", limited("document")(views.batch), views.PDF, name="moisture-pdf"),
    path(
        _BATCH + "xlsx/", limited("document")(views.batch), views.WORKBOOK, name="moisture-workbook"
    ),
    path(_BATCH + "json/", views.batch_json, name="moisture-json"),
    path(_SAMPLE, views.sample, name="moisture-sample"),
    path(
        _SAMPLE + "pdf/", limited("document")(views.sample), views.PDF, name="moisture-sample-pdf"
    ),
    path(
        _SAMPLE + "xlsx/",
        limited("document")(views.sample),
        views.WORKBOOK,
        name="moisture-sample-workbook",
    ),
    path("moisture/profiles/new/", profile_views.new_profile, name="new-moisture-profile"),
    path(_PROFILE, profile_views.profile, name="moisture-profile"),
    path(_PROFILE + "copy/", profile_views.new_profile, name="copy-moisture-profile"),
    path(_PROFILE + "delete/", profile_views.delete_profile, name="delete-moisture-profile"),
    path(_HISTORY, profile_views.precision, name="moisture-precision"),
    path(_HISTORY + "<uuid:pair_id>/", profile_views.pair, name="moisture-pair"),
    *results_pages(MOISTURE),
]

api = [
    route("moisture/results/csv/", "moisture-results-csv", get=calls.download_moisture_results_csv),
    route(
        "moisture/results/xlsx/",
        "moisture-results-workbook",
        get=calls.download_moisture_results_workbook,
    ),
    route("moisture/published-profile/", "published-profile", get=calls.read_published_profile),
    route(
        "moisture/profiles/",
        "moisture-profiles",
        get=calls.list_moisture_profiles,
        post=calls.create_moisture_profile,
    ),
    route(
        _PROFILE,
        "moisture-profile",
        get=calls.read_moisture_profile,
        put=calls.replace_moisture_profile,
        delete=calls.delete_moisture_profile,
    ),
    route(
        _PROFILE + "precision/",
        "moisture-precision",
        get=calls.read_precision,
        post=calls.adopt_precision,
    ),
    route(
        "moisture/batches/",
        "moisture-batches",
        get=calls.list_moisture_batches,
        post=calls.create_moisture_batch,
    ),
    route("moisture/batches/upload/", "upload-moisture", post=calls.upload_moisture_batch),
    route(
        _BATCH,
        "moisture-batch",
        get=calls.read_moisture_batch,
        patch=calls.change_moisture_batch,
        delete=calls.delete_moisture_batch,
    ),
    route(_BATCH + "copy/", "copy-moisture-batch", post=calls.copy_moisture_batch),
    route(_BATCH + "recalculate/", "recalculate-moisture", post=calls.recalculate_moisture_batch),
    route(_BATCH + "pdf/", "moisture-pdf", get=calls.download_moisture_pdf),
    route(_BATCH + "xlsx/", "moisture-workbook", get=calls.download_moisture_workbook),
    route(_SAMPLE + "dry-basis/", "dry-basis", post=calls.calculate_dry_basis),
    route(_SAMPLE + "leaching/", "leaching", post=calls.calculate_leaching_portion),
    route(_HISTORY, "moisture-duplicates", get=calls.read_duplicates),
    route(
        _HISTORY + "<uuid:pair_id>/left-out/",
        "moisture-pair",
        put=calls.leave_out_pair,
        delete=calls.restore_pair,
    ),
]
