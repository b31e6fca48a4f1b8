"""Enter, correct and take back the calibrations of an artefact in stock."""

from collections.abc import Sequence
from datetime import date
from typing import Any

import msgspec
from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _

from documents.fields import not_future
from documents.models import StoredFile
from ilc.core.given import CalibratedValue
from ilc.references.calibrations.actions import check_not_readings
from ilc.rounds.audit.trail import values_of
from ilc.rounds.reported import faults_in, stated
from provider.access import ProviderAccess
from provider.audit.trail import record
from provider.models.audit import ProviderAction
from provider.models.stock import StockArtefact, StockCalibration
from provider.stock.artefacts import changing, check_due
from provider.stock.uses import follow_stock

MAX_CALIBRATIONS = 200
UNCHANGED: Any = object()
File = tuple[bytes, str]  # with its name


def _described(calibration: StockCalibration | None) -> dict[str, object]:
    if not calibration:
        return {}
    found = values_of(calibration, ["date", "laboratory", "certificate"])
    found["Certificate's SHA-256"] = calibration.file and calibration.file.sha256
    values = calibration.by_point()
    for point in calibration.artefact.points.all():
        if x := values.get(str(point.id)):
            found[str(point)] = stated(x.value, x.U, x.k, point.planned(), x.coverage)
    return found


def _subject(calibration: StockCalibration) -> str:
    return f"{calibration.artefact}, {calibration.date}"


def _check_standing(calibration: StockCalibration) -> None:
    calibration.refresh_from_db(fields=["taken_back_at", "file"])
    if calibration.taken_back_at:
        raise ValidationError(_("That calibration has been corrected or taken back already."))


def _check(artefact: StockArtefact, day: date, values: list[CalibratedValue]) -> None:
    not_future(day, "date")
    others = artefact.standing_calibrations()
    if any(each.date == day for each in others):
        text = _("There is a calibration of this date already. Correct that one instead.")
        raise ValidationError({"date": text})
    if len(others) >= MAX_CALIBRATIONS:
        text = _("An artefact can have %(limit)d calibrations.") % {"limit": MAX_CALIBRATIONS}
        raise ValidationError(text)
    if not values:
        raise ValidationError(_("Give the result of at least one point."))
    if faults := faults_in(values, {str(each.id): str(each) for each in artefact.points.all()}):
        raise ValidationError(faults)


def enter_calibration(
    access: ProviderAccess,
    artefact: StockArtefact,
    date: date,
    laboratory: str,
    certificate: str,
    values: list[CalibratedValue],
    next_due: date | None = UNCHANGED,
    file: File | None = None,
    replaces: StockCalibration | None = None,
    reason: str = "",
    is_right: bool = False,
    mends: Sequence[str] = (),
) -> StockCalibration:
    """Enter a calibration, which may leave points out. `replaces` is taken back, with a reason.

    `is_right` confirms errors that look like readings. `mends` are those of the file read.
    """
    with changing(access, artefact):
        due = artefact.next_due
        if replaces:
            _check_standing(replaces)
            if not reason.strip():
                raise ValidationError({"reason": _("This replaces an earlier entry. Say why.")})
            replaces.take_back(reason)
        _check(artefact, date, values)
        if not is_right:
            check_not_readings(artefact.plan(), values)
        artefact.next_due = due if next_due is UNCHANGED else next_due
        artefact.save(update_fields=["next_due"])
        calibration = artefact.calibrations.create(
            date=date,
            laboratory=laboratory,
            certificate=certificate,
            results=msgspec.to_builtins(values),
            file=replaces.file if replaces else None,
            due_before=replaces.due_before if replaces and replaces.due_after == due else due,
            due_after=artefact.next_due,
            entered_by=access.user,
        )
        check_due(artefact)
        if file:
            calibration.file = StoredFile.keep(*file)
            calibration.save(update_fields=["file"])
        before = _described(replaces) | {"Next calibration due": due}
        after = _described(calibration) | {"Next calibration due": artefact.next_due}
        after |= {"Reason": reason, "Corrected cells": " ".join(mends)}
        record(access, ProviderAction.STOCK_CALIBRATED, _subject(calibration), before, after)
        follow_stock(access, artefact, reason)
    return calibration


def attach_certificate(access: ProviderAccess, calibration: StockCalibration, file: File) -> None:
    """Keep a file that has passed `check_certificate`, in place of any earlier one."""
    with access.changing():
        _check_standing(calibration)
        before = _described(calibration)
        calibration.file = StoredFile.keep(*file)
        calibration.save(update_fields=["file"])
        after = _described(calibration)
        record(access, ProviderAction.STOCK_CALIBRATED, _subject(calibration), before, after)


def take_back_calibration(
    access: ProviderAccess, calibration: StockCalibration, reason: str
) -> None:
    """Take back a mistaken calibration, and with it the due date that it had set."""
    with changing(access, artefact := calibration.artefact):
        _check_standing(calibration)
        before = _described(calibration) | {"Next calibration due": artefact.next_due}
        calibration.take_back(reason)
        if artefact.next_due == calibration.due_after:
            artefact.next_due = calibration.due_before or _still_due(artefact)
            artefact.save(update_fields=["next_due"])
        after = {"Next calibration due": artefact.next_due, "Reason": reason}
        record(access, ProviderAction.RETRACTED, _subject(calibration), before, after)
        follow_stock(access, artefact, reason)


def _still_due(artefact: StockArtefact) -> date | None:
    """Keep the date where none came before it, since no date would serve results for ever."""
    return artefact.next_due if artefact.standing_calibrations() else None
