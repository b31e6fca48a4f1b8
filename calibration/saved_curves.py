"""Offer calibrations to the other apps, through `accounts.saved_curves`."""

import hashlib
from collections.abc import Sequence
from contextlib import suppress
from uuid import UUID

import numpy as np
from django.core.exceptions import ValidationError
from django.db.models import QuerySet
from django.utils.translation import gettext as _

from accounts.curve_copies import DriftRate, SavedCurve, StoredEquation
from accounts.editions.models import Edition
from accounts.models import Organisation
from accounts.owned import with_approval
from accounts.saved_curves import Listed, Source, Standing
from calibration.certificate import doubts_about
from calibration.drift import rate_at
from calibration.history import Entry, counted
from calibration.in_use import InUse, in_use
from calibration.models import Calibration
from metrology.curves import FitError

_DRIFT_READINGS = 21


def _calibrations(organisation: Organisation) -> QuerySet[Calibration]:
    own = Calibration.objects.filter(organisation=organisation)
    return with_approval(own.select_related("instrument"))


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
        raise ValidationError(_("That calibration has been deleted. Choose another."))
    record = saved.record()
    if not (used := in_use(record)):
        raise ValidationError(_("That calibration has no equation in use. Choose one there first."))
    own, siblings = Entry(saved, record), _calibrations(organisation)
    earlier = _earlier(own, list(siblings.filter(instrument=saved.instrument_id)))
    doubt = _("The equation in use: %(verdict)s.") % {"verdict": used.fit.verdict}
    doubts = doubts_about(record.certificate) if record.certificate else []
    return SavedCurve(
        id=saved.id,
        edition=saved.edition + 1,
        is_approved=saved.kept.is_approved,
        title=saved.title,
        number=record.number,
        instrument_id=saved.instrument_id,
        instrument=saved.instrument_name,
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
        warnings=[doubt] if used.fit.curve and not used.fit.is_adequate else doubts,
        fingerprint=own.fingerprint,
        history_fingerprint=_fingerprint(earlier),
    )


def _standing(copy: SavedCurve, siblings: Sequence[Calibration], is_withdrawn: bool) -> Standing:
    names = {"instrument": copy.instrument, "title": copy.title}
    entries = [Entry(each, each.record()) for each in siblings]
    own = next((each for each in entries if each.saved.id == copy.id), None)
    others = [each for each in entries if each is not own and not (own and own.repeats(each))]
    successor = next((each.saved.id for each in others if each.record.has_equation), None)
    if not own:
        message = _("The calibration “%(title)s” of %(instrument)s has been deleted.")
        return Standing("deleted", message % names, successor)
    if is_withdrawn:
        message = _("The approval of the calibration “%(title)s” of %(instrument)s was withdrawn.")
        return Standing("withdrawn", message % names, copy.id)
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
    editions = Edition.objects.filter(organisation=organisation, work_id__in={c.id for c in copies})
    withdrawn = set(editions.exclude(withdrawn_at=None).values_list("work_id", "edition"))
    return [
        _standing(
            copy,
            [each for each in found if each.instrument_id == copy.instrument_id],
            (copy.id, copy.edition - 1) in withdrawn,
        )
        for copy in copies
    ]


SOURCE = Source(_listed, _copied, _standings)
