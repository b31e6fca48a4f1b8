from django.urls import path

from provider.stock import api as operations
from provider.stock import calibration_views, use_views, views
from web.api.operations import route

STOCK = "organisations/<uuid:organisation_id>/stock/"
ONE = STOCK + "<uuid:stock_id>/"
CALIBRATION = STOCK + "calibrations/<uuid:stock_calibration_id>/"
PHOTO = STOCK + "photos/<uuid:stock_photo_id>/"
USE = STOCK + "uses/<uuid:use_id>/"

urlpatterns = [
    path(STOCK, views.stock, name="stock"),
    path(STOCK + "new/", views.edit, name="new-stock"),
    path(ONE, views.artefact, name="stock-artefact"),
    path(ONE + "edit/", views.edit, name="edit-stock"),
    path(ONE + "remove/", views.remove, name="remove-stock"),
    path(ONE + "history.xlsx", views.workbook, name="stock-workbook"),
    path(ONE + "photos/new/", views.add_photo, name="add-stock-photo"),
    path(ONE + "calibrations/new/", calibration_views.calibrate, name="calibrate-stock"),
    path(PHOTO, views.photo, name="stock-photo"),
    path(PHOTO + "remove/", views.remove_photo, name="remove-stock-photo"),
    path(CALIBRATION + "correct/", calibration_views.correct, name="correct-stock-calibration"),
    path(
        CALIBRATION + "take-back/", calibration_views.take_back, name="take-back-stock-calibration"
    ),
    path(CALIBRATION + "attach/", calibration_views.attach, name="attach-stock-certificate"),
    path(CALIBRATION + "certificate/", calibration_views.certificate, name="stock-certificate"),
    path(USE + "update/", use_views.update, name="update-history"),
    path(USE + "assess/", use_views.assess, name="assess-stock-use"),
    path(USE + "return/", use_views.come_back, name="stock-return"),
    path("rounds/<uuid:round_id>/plan/stock/", use_views.take, name="take-from-stock"),
]
api = [
    route(STOCK, "stock", get=operations.list_stock, post=operations.register_artefact),
    route(
        ONE,
        "stock-artefact",
        get=operations.read_stock_artefact,
        patch=operations.change_stock_artefact,
        delete=operations.remove_stock_artefact,
    ),
    route(
        ONE + "calibrations/",
        "stock-calibrations",
        get=operations.list_stock_calibrations,
        post=operations.enter_stock_calibration,
    ),
    route(ONE + "photos/", "stock-photos", post=operations.add_stock_photo),
    route(ONE + "rounds/", "take-from-stock", post=operations.take_from_stock),
    route(
        PHOTO,
        "stock-photo",
        get=operations.download_stock_photo,
        delete=operations.remove_stock_photo,
    ),
    route(
        CALIBRATION + "take-back/",
        "take-back-stock-calibration",
        post=operations.take_back_stock_calibration,
    ),
    route(
        CALIBRATION + "certificate/",
        "stock-certificate",
        get=operations.download_stock_certificate,
        post=operations.attach_stock_certificate,
    ),
    route(USE, "stock-use", patch=operations.change_stock_use),
    route(USE + "update/", "update-history", post=operations.update_round_history),
]
