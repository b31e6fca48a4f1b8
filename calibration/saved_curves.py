"""Offer calibrations to the other apps, through `accounts.saved_curves`."""

import hashlib
from collections.abc import Sequence
from contextlib import suppress
from uuid import UUID

import numpy as np
from django.core.exceptions import ValidationError
from django.db.models import QuerySet
from django.utils.translation import gettext as _

from accounts.models import Organisation
from accounts.saved_curves import DriftRate, Listed, SavedCurve, Source, Standing, StoredEquation
from calibration.drift import rate_at
from calibration.history import Entry, counted
from calibration.in_use import InUse, in_use
from calibration.models import Calibration
from metrology.curves import FitError

_DRIFT_READINGS = 21


def _calibrations(organisation: Organisation) -> QuerySet[Calibration]:
    return Calibration.objects.filter(organisation=organisation).select_related("instrument")


def _listed(organisation: Organisation) -> list[Listed]:
    found, latest = [], dict[UUID, Calibration]()
    for saved in _calibrations(organisation).order_by("instrument__title", "instrument", "-date"):
        if (record := saved.record()).has_equation:
            is_latest = latest.setdefault(saved.instrument_id, saved).date == saved.date
            names = saved.instrument.title, saved.title
            units = record.figures.x_unit, record.figures.y_unit
            found.append(Listed(saved.id, *names, saved.date, *units, is_latest))
    return found


def _earlier(own: Entry, siblings: Sequence[Calibration]) -> list[Entry]:
    """List the other measurements that a calibration's drift rests on."""
    if own.record.adjusted:
        return []
    before = [each for each in siblings if each.date < own.saved.date]
    return [each for each in counted(before, own.record.figures)[0] if not own.repeats(each)]


def _fingerprint(entries: Sequence[Entry]) -> str:
    return hashlib.sha256(" ".join(sorted(e.fingerprint for e in entries)).encode()).hexdigest()


def _rates(saved: Calibration, used: InUse, earlier: Sequence[Entry]) -> list[DriftRate]:
    """Find the rate across the range, each from the calibrations that reach that reading."""
    curves = [(each.saved, other) for each in earlier if (other := in_use(each.record))]
    rates: list[DriftRate] = []
    for reading in np.linspace(*used.readings, _DRIFT_READINGS).tolist():
        # The same points give slightly other readings each year.
        margin = 0.02 * (used.readings[1] - used.readings[0])
        near = [
            c for c in curves if c[1].readings[0] - margin <= reading <= c[1].readings[1] + margin
        ]
        with suppress(FitError):
            rates += filter(None, [rate_at([*near, (saved, used)], reading)])
    return rates


def _copied(organisation: Organisation, calibration_id: UUID) -> SavedCurve:
    if not (saved := _calibrations(organisation).filter(id=calibration_id).first()):
        raise ValidationError(_("That calibration is deleted or withdrawn. Choose another."))
    record = saved.record()
    if not (used := in_use(record)):
        raise ValidationError(_("That calibration has no equation in use. Choose one there first."))
    own, siblings = Entry(saved, record), _calibrations(organisation)
    earlier = _earlier(own, list(siblings.filter(instrument=saved.instrument_id)))
    doubt = _("The equation in use: %(verdict)s.") % {"verdict": used.fit.verdict}
    return SavedCurve(
        id=saved.id,
        edition=saved.edition + 1,
        title=saved.title,
        number=record.number,
        instrument_id=saved.instrument_id,
        instrument=record.instrument_name or saved.instrument.title,
        date=saved.date,
        x_unit=record.figures.x_unit,
        y_unit=record.figures.y_unit,
        low=used.readings[0],
        high=used.readings[1],
        equation_name=used.name,
        formula=used.formula,
        equation=StoredEquation.of(used.equation),
        simplified=record.simplified,
        is_typed=record.certificate is not None,
        u_reference=record.u_reference,
        u_nonlinearity=record.figures.u_nonlinearity,
        u_resolution=record.figures.u_resolution,
        drift=_rates(saved, used, earlier),
        warnings=[doubt] if used.fit.curve and not used.fit.is_adequate else [],
        fingerprint=own.fingerprint,
        history_fingerprint=_fingerprint(earlier),
    )


def _standing(copy: SavedCurve, siblings: Sequence[Calibration]) -> Standing:
    names = {"instrument": copy.instrument, "title": copy.title}
    entries = [Entry(each, each.record()) for each in siblings]
    own = next((each for each in entries if each.saved.id == copy.id), None)
    others = [each for each in entries if each is not own and not (own and own.repeats(each))]
    successor = next((each.saved.id for each in others if each.record.has_equation), None)
    if not own:
        message = _("The calibration “%(title)s” of %(instrument)s has been deleted.")
        return Standing("deleted", message % names, successor)
    when = own.saved.date, own.record.adjusted
    if later := [each for each in others if (each.saved.date, each.record.adjusted) > when]:
        message = _("%(instrument)s was recalibrated on %(date)s.")
        successor = next((each.saved.id for each in later if each.record.has_equation), None)
        names["date"] = later[0].saved.date.isoformat()
        return Standing("recalibrated", message % names, successor)
    if own.fingerprint != copy.fingerprint:
        message = _("The calibration “%(title)s” of %(instrument)s has been changed.")
        return Standing("changed", message % names, copy.id)
    if _fingerprint(_earlier(own, siblings)) != copy.history_fingerprint:
        message = _(
            "The earlier calibrations of %(instrument)s, which give its drift, have changed."
        )
        return Standing("changed", message % names, copy.id)
    return Standing("current")


def _standings(organisation: Organisation, copies: Sequence[SavedCurve]) -> list[Standing]:
    found = _calibrations(organisation).filter(instrument__in={c.instrument_id for c in copies})
    return [_standing(c, [s for s in found if s.instrument_id == c.instrument_id]) for c in copies]


SOURCE = Source(_listed, _copied, _standings)
