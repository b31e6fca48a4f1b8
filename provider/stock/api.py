"""A provider's stock. All of it is for the provider's managers."""

from functools import partial
from typing import Any

from django.core.exceptions import ValidationError
from django.db.models import QuerySet
from django.http import Http404, HttpResponseBase
from django.utils.translation import gettext as _

from ilc.core.given import CalibratedValue
from ilc.rounds.operations import ReasonSerializer, in_planned_units
from provider.access import ProviderAccess, on_provider
from provider.models.stock import StockArtefact, StockCalibration, StockPhoto, StockUse
from provider.stock import artefacts, calibrations, uses
from provider.stock import serializers as shapes
from provider.stock.calibration_views import calibrations_of
from provider.stock.views import photos_of
from web.api.fields import chosen

on_stock = partial(
    on_provider,
    {
        "stock": lambda access: access.provider.stock,
        "stock_calibration": calibrations_of,
        "stock_photo": photos_of,
        "use": uses.uses_of,
    },
)
_FILE = "*/*"


@on_stock(gives=shapes.StockArtefactSerializer, paged=True)
def list_stock(access: ProviderAccess) -> QuerySet[StockArtefact]:
    """List the artefacts in a provider's stock.

    For its managers.
    """
    return access.provider.stock.prefetch_related("points")


@on_stock(takes=shapes.NewStockArtefactSerializer, gives=shapes.StockDetailSerializer, status=201)
def register_artefact(access: ProviderAccess, body: dict[str, Any]) -> StockArtefact:
    """Register an artefact in stock.

    For the provider's managers. With `reports_errors`, a point needs a quantity, a nominal value
    and a unit, and otherwise a name.
    """
    return artefacts.save_artefact(access, None, **body)


@on_stock(gives=shapes.StockDetailSerializer)
def read_stock_artefact(access: ProviderAccess, stock: StockArtefact) -> StockArtefact:
    """Read an artefact in stock, with its drift, its whereabouts and its rounds.

    For the provider's managers.
    """
    return stock


@on_stock(takes=shapes.StockChangeSerializer, gives=shapes.StockDetailSerializer)
def change_stock_artefact(access: ProviderAccess, stock: StockArtefact, body: Any) -> StockArtefact:
    """Change or retire an artefact in stock.

    For the provider's managers. Open rounds get its new drift limits and due date.
    """
    return artefacts.save_artefact(access, stock, **{"points": None} | body)


@on_stock()
def remove_stock_artefact(access: ProviderAccess, stock: StockArtefact) -> None:
    """Remove an artefact that has no calibration and no round.

    For the provider's managers.
    """
    artefacts.remove_artefact(access, stock)


@on_stock(gives=shapes.StockCalibrationSerializer, paged=True)
def list_stock_calibrations(
    access: ProviderAccess, stock: StockArtefact
) -> QuerySet[StockCalibration]:
    """List an artefact's calibrations in date order, with those that were taken back.

    For the provider's managers.
    """
    return stock.calibrations.select_related("file", "entered_by")


def _values(stock: StockArtefact, rows: list[Any]) -> list[CalibratedValue]:
    planned = {each.id: each.planned() for each in stock.points.all()}
    if unknown := [n for n, row in enumerate(rows) if row["point"] not in planned]:
        message = _("This is not the id of one of the artefact's points.")
        raise ValidationError({f"results[{n}].point": message for n in unknown})
    converted = in_planned_units(rows, [planned[row["point"]] for row in rows], "results")
    return [CalibratedValue(point=str(row.pop("point")), **row) for row in converted]


@on_stock(
    takes=shapes.NewStockCalibrationSerializer, gives=shapes.StockCalibrationSerializer, status=201
)
def enter_stock_calibration(
    access: ProviderAccess, stock: StockArtefact, body: Any
) -> StockCalibration:
    """Enter or correct a calibration of an artefact in stock.

    For the provider's managers. Open rounds get it, and final reports are held against it.
    """
    if "replaces" in body:
        refusal = _("This is not the id of one of the artefact's calibrations.")
        body["replaces"] = chosen(stock.calibrations.all(), body, "replaces", refusal)
    values = _values(stock, body.pop("results"))
    return calibrations.enter_calibration(access, stock, values=values, **body)


@on_stock(takes=ReasonSerializer, gives=shapes.StockCalibrationSerializer)
def take_back_stock_calibration(
    access: ProviderAccess, stock_calibration: StockCalibration, body: Any
) -> StockCalibration:
    """Take back a mistaken calibration of an artefact in stock.

    For the provider's managers. It is kept, and counts for nothing.
    """
    calibrations.take_back_calibration(access, stock_calibration, **body)
    return stock_calibration


@on_stock(
    takes=shapes.StockCertificateSerializer, gives=shapes.StockCalibrationSerializer, is_upload=True
)
def attach_stock_certificate(
    access: ProviderAccess, stock_calibration: StockCalibration, body: Any
) -> StockCalibration:
    """Attach a calibration's certificate, as a PDF or a DCC.

    For the provider's managers.
    """
    calibrations.attach_certificate(access, stock_calibration, **body)
    return stock_calibration


@on_stock(gives=_FILE)
def download_stock_certificate(
    access: ProviderAccess, stock_calibration: StockCalibration
) -> HttpResponseBase:
    """Download a calibration's certificate.

    For the provider's managers.
    """
    if not stock_calibration.file:
        raise Http404
    return stock_calibration.file.download()


@on_stock(
    takes=shapes.NewStockPhotoSerializer,
    gives=shapes.StockPhotoSerializer,
    status=201,
    is_upload=True,
)
def add_stock_photo(access: ProviderAccess, stock: StockArtefact, body: Any) -> StockPhoto:
    """Add a photo of an artefact in stock.

    For the provider's managers.
    """
    return artefacts.add_photo(access, stock, **body)


@on_stock(gives=_FILE)
def download_stock_photo(access: ProviderAccess, stock_photo: StockPhoto) -> HttpResponseBase:
    """Download a photo of an artefact in stock.

    For the provider's managers.
    """
    return stock_photo.file.download()


@on_stock()
def remove_stock_photo(access: ProviderAccess, stock_photo: StockPhoto) -> None:
    """Remove a photo of an artefact in stock.

    For the provider's managers.
    """
    artefacts.remove_photo(access, stock_photo)


@on_stock(takes=shapes.TakeFromStockSerializer, gives=shapes.StockUseSerializer, status=201)
def take_from_stock(access: ProviderAccess, stock: StockArtefact, body: Any) -> StockUse:
    """Put an artefact from stock in a round, with its history.

    For the provider's managers. Read the artefact afterwards to learn of a clash of dates.
    """
    refusal = _("This is not the id of one of the provider's rounds.")
    round = chosen(access.provider.rounds.filter(id=body["round"]), body, "round", refusal)
    return uses.take_from_stock(access, round, stock, body.get("points"))


@on_stock(takes=shapes.StockUseChangeSerializer, gives=shapes.StockUseSerializer)
def change_stock_use(access: ProviderAccess, use: StockUse, body: Any) -> StockUse:
    """Record an artefact's return from a round, or why a contradicted report stands.

    For the provider's managers.
    """
    with access.changing():
        if "returned_on" in body:
            uses.record_return(access, use, body["returned_on"])
        if "assessment" in body:
            uses.assess_contradiction(access, use, body["assessment"])
    return use


@on_stock(takes=shapes.HistoryUpdateSerializer, gives=shapes.StockUseSerializer)
def update_round_history(access: ProviderAccess, use: StockUse, body: Any) -> StockUse:
    """Give a round that is being amended the artefact's history as it now stands.

    For the provider's managers.
    """
    uses.update_copy(access, use, **body)
    return use
