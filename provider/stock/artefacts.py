"""Register, change and remove an artefact in stock, with its points and photos."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _

from documents.models import StoredFile
from documents.notation import written
from ilc.circulation.photos import Photo
from ilc.core.plan import MAX_POINTS
from ilc.planning.column_names import condition_faults
from ilc.planning.columns import ITEM_FIELDS, Row
from ilc.planning.items import definition_of, repeated, tidy_conditions
from ilc.rounds.audit.trail import differences, values_of
from provider.access import ProviderAccess
from provider.audit.trail import record
from provider.models.audit import ProviderAction
from provider.models.stock import StockArtefact, StockPhoto, StockPoint
from provider.stock.uses import follow_stock
from web.edit_guard import reload_locked

DETAILS = [*ITEM_FIELDS, "kept_at", "next_due", "is_retired"]
MAX_PHOTOS = 12


@contextmanager
def changing(access: ProviderAccess, artefact: StockArtefact) -> Iterator[None]:
    """Open a change, with the artefact read afresh."""
    with access.changing():
        reload_locked(artefact)
        yield


def point_fields(artefact: StockArtefact) -> list[str]:
    if artefact.reports_errors:
        return ["quantity", "nominal", "unit", "label", "conditions", "error_unit"]
    return ["name", "unit", "conditions"]


def described(artefact: StockArtefact) -> dict[str, object]:
    found = values_of(artefact, DETAILS)
    for point in StockPoint.objects.filter(artefact=artefact):
        unit = point.planned().result_unit
        limit = "none" if point.drift_limit is None else written(point.drift_limit)
        found[str(point)] = f"results in {unit or 'no unit'}; drift limit in a year: {limit}"
    return found


def _point(artefact: StockArtefact, position: int, row: Row) -> StockPoint:
    point = StockPoint(artefact=artefact, position=position, drift_limit=row.get("drift_limit"))
    point.id = row.get("id") or point.id
    for name in row.keys() & point_fields(artefact):
        setattr(point, name, row[name])
    tidy_conditions(measurand := point.as_measurand())
    point.conditions, place = measurand.conditions, {"row": position + 1}
    if artefact.reports_errors and (point.nominal is None or not (point.quantity and point.unit)):
        raise ValidationError(
            _("Row %(row)d needs a quantity, a nominal value and a unit.") % place
        )
    if not measurand.planned().bare_name:
        raise ValidationError(_("Row %(row)d needs a name.") % place)
    return point


def _faults(
    artefact: StockArtefact, saved: list[StockPoint], points: list[StockPoint]
) -> list[str]:
    faults = repeated([each.as_measurand() for each in points])
    if not 0 < len(points) <= MAX_POINTS:
        faults.append(_("Give the artefact from 1 to %(limit)d points.") % {"limit": MAX_POINTS})
    kept = {each.id: definition_of(each.as_measurand()) for each in points}
    calibrated = {x.point for each in artefact.standing_calibrations() for x in each.values()}
    text = _("%(name)s has been calibrated, so it cannot be removed or redefined.")
    return faults + [
        text % {"name": old}
        for old in saved
        if str(old.id) in calibrated and kept.get(old.id) != definition_of(old.as_measurand())
    ]


def _save_points(artefact: StockArtefact, rows: list[Row]) -> None:
    saved = list(artefact.points.all())
    ids = [row["id"] for row in rows if row.get("id")]
    if len(set(ids)) < len(ids) or set(ids) - {each.id for each in saved}:
        raise ValidationError(_("A row has an id that is repeated, or is not this artefact's."))
    points = [_point(artefact, position, row) for position, row in enumerate(rows)]
    if faults := _faults(artefact, saved, points):
        raise ValidationError(faults)
    artefact.points.all().delete()
    StockPoint.objects.bulk_create(points)
    plan = artefact.plan()
    if plan.condition_names and (faults := condition_faults(plan.condition_names, plan)):
        raise ValidationError(faults)


def check_due(artefact: StockArtefact) -> None:
    made = artefact.standing_calibrations()
    if made and artefact.next_due and artefact.next_due <= made[-1].date:
        text = _("Give a day after the last calibration, which is of %(date)s.")
        raise ValidationError({"next_due": text % {"date": made[-1].date}})


def save_artefact(
    access: ProviderAccess,
    artefact: StockArtefact | None,
    points: list[Row] | None,
    reports_errors: bool = True,
    **details: Any,
) -> StockArtefact:
    """Add or change an artefact. `points` is its whole list; those with an `id` are kept.

    `reports_errors` is for a new one alone.
    """
    with access.changing() as provider:
        if artefact:
            reload_locked(artefact)
        before = described(artefact) if artefact else {}
        artefact = artefact or StockArtefact(provider=provider, reports_errors=reports_errors)
        for name, value in details.items():
            setattr(artefact, name, value)
        if provider.stock.filter(name__iexact=artefact.name).exclude(id=artefact.id).exists():
            raise ValidationError({"name": _("Another artefact in your stock has this name.")})
        artefact.save()
        check_due(artefact)
        if points is not None:
            _save_points(artefact, points)
        if differences(before, after := described(artefact)):
            record(access, ProviderAction.STOCK_SAVED, artefact, before, after)
            follow_stock(access, artefact)
    return artefact


def remove_artefact(access: ProviderAccess, artefact: StockArtefact) -> None:
    """Remove one that was registered by mistake."""
    with changing(access, artefact):
        if artefact.calibrations.exists() or artefact.uses.exists() or artefact.offers.exists():
            raise ValidationError(_("It has a calibration, a round or an offer. Retire it."))
        record(access, ProviderAction.STOCK_REMOVED, artefact, before=described(artefact))
        artefact.delete()


def _of_photo(photo: StockPhoto) -> dict[str, object]:
    return {"Caption": photo.caption, "Photo's SHA-256": photo.file.sha256}


def add_photo(
    access: ProviderAccess, artefact: StockArtefact, photo: Photo, caption: str = ""
) -> StockPhoto:
    with changing(access, artefact):
        if artefact.photos.count() >= MAX_PHOTOS:
            text = _("An artefact can have %(limit)d photos. Remove one first.")
            raise ValidationError({"photo": text % {"limit": MAX_PHOTOS}})
        added = artefact.photos.create(file=StoredFile.keep(*photo), caption=caption)
        record(access, ProviderAction.STOCK_SAVED, artefact, after=_of_photo(added))
    return added


def remove_photo(access: ProviderAccess, photo: StockPhoto) -> None:
    with access.changing():
        reload_locked(photo)
        record(access, ProviderAction.STOCK_SAVED, photo.artefact, before=_of_photo(photo))
        photo.delete()
