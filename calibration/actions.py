"""Every change to instruments and calibrations."""

import datetime
from typing import Any
from uuid import uuid4

from django.core.exceptions import ValidationError
from django.http import Http404
from django.utils.translation import gettext as _
from msgspec import structs, to_builtins

from accounts.models import Organisation, User
from accounts.owned import editing, own
from calibration.certificate import fault_in
from calibration.comparison import fit_of, offered
from calibration.models import Calibration, Instrument
from calibration.record import MAX_ROWS, SENSOR_EQUATIONS, Figures, Record
from documents.fields import not_future
from documents.grids import reason_left_out
from metrology.curves import FitError


def _checked_figures(figures: Figures) -> Any:
    if figures.nonlinearity and not figures.nonlinearity_is:
        message = _("Say which it is: one gives twice the uncertainty of the other.")
        raise ValidationError({"nonlinearity_is": message})
    return to_builtins(figures)


def create_instrument(
    user: User, organisation: Organisation, title: str, figures: Figures
) -> Instrument:
    if not user.organisations.filter(id=organisation.id).exists():
        raise Http404
    return Instrument.objects.create(
        organisation=organisation, title=title, saved_by=user, content=_checked_figures(figures)
    )


def change_instrument(
    user: User,
    instrument: Instrument,
    title: str,
    figures: Figures,
    edition: int | None = None,
    reason: str = "",
) -> None:
    with editing(user, instrument, edition, reason):
        instrument.title, instrument.content = title, _checked_figures(figures)


def too_many_points() -> str:
    message = _("A calibration has at most %(limit)d points. Average the replicates.")
    return message % {"limit": MAX_ROWS}


def _check_tolerance(record: Record) -> None:
    if not (tolerance := record.tolerance):
        return
    figures, message = record.figures, ""
    typed = record.certificate and record.certificate.equation
    if not (tolerance.limit or tolerance.percent):
        message = _("A decision rule needs a tolerance above zero.")
    elif "steinhart-hart" in (typed, *offered(record)):
        message = _("A thermistor has no standard curve to take its errors from.")
    elif tolerance.R0 is not None and not figures.is_resistance_thermometer:
        message = _("A nominal R0 is for an instrument with values in °C and readings in Ω.")
    elif tolerance.R0 is None and figures.is_resistance_thermometer:
        message = _("Give the nominal R0, so that a resistance indicates a temperature.")
    elif tolerance.R0 is None and not figures.has_one_unit:
        message = _("A tolerance needs readings in the unit of the values, to have an error.")
    if message:
        raise ValidationError({"tolerance": message})


def _checked(record: Record) -> Any:
    _check_tolerance(record)
    if record.certificate:
        fitted = ("points", "equation", "simplified", "includes_reference")
        if any(getattr(record, name) for name in fitted):
            message = _(
                "A calibration has points to fit or a certificate's coefficients, not both."
            )
            raise ValidationError({"certificate": message})
        if fault := fault_in(record.certificate, record.figures):
            raise ValidationError({"certificate": fault})
        return to_builtins(record)
    if len(record.points) > MAX_ROWS:
        raise ValidationError({"points": too_many_points()})
    try:
        points = record.fitted_points()
    except FitError as error:
        raise ValidationError({"points": str(error)}) from error
    if record.simplified and points.is_weighted:
        message = _("The simplified formula is for points without stated uncertainties.")
        raise ValidationError({"simplified": message})
    if record.includes_reference and not (points.is_weighted and points.Ux.any()):
        message = _("The reference values have no uncertainties that could include it.")
        raise ValidationError({"includes_reference": message})
    if record.equation in SENSOR_EQUATIONS and record.equation not in offered(record):
        message = _(
            "That equation needs reference values in °C and readings in Ω, which rise with them "
            "for platinum and fall for a thermistor. Check the points, or choose another first."
        )
        raise ValidationError({"points": message})
    if record.equation and record.equation not in offered(record):
        message = _("The equation in use goes through the origin. Keep this, or choose another.")
        raise ValidationError({"through_origin": message})
    return to_builtins(record)


def _with_true_reasons(given: dict[str, Any]) -> dict[str, Any]:
    if "points" not in given:
        return given
    points = [structs.replace(p, left_out=reason_left_out(p.left_out)) for p in given["points"]]
    return given | {"points": points}


def _check_choice(record: Record) -> None:
    if record.equation and (problem := fit_of(record, record.equation).problem):
        raise ValidationError({"equation": problem})


def create_calibration(
    user: User, instrument: Instrument, title: str, date: datetime.date, **given: Any
) -> Calibration:
    """`given` holds the fields of a Record, apart from the figures."""
    present = own(user, Instrument, instrument.id)
    record = Record(figures=present.figures(), **_with_true_reasons({"points": [], **given}))
    not_future(date, "date")
    content = _checked(record)
    _check_choice(record)
    return instrument.calibrations.create(
        id=(origin := uuid4()),
        origin=origin,
        instrument_name=present.title,
        organisation=instrument.organisation,
        title=title,
        date=date,
        saved_by=user,
        content=content,
    )


def _present_figures(saved: Calibration) -> Figures:
    kept, present = saved.record().figures, saved.instrument.figures()
    units = {name: getattr(kept, name) or getattr(present, name) for name in ("x_unit", "y_unit")}
    if not structs.replace(kept, **units).has_units_of(present):
        message = _("The instrument now has other units than these points. Calibrate it anew.")
        raise ValidationError({"renew_figures": message})
    return present


def change_calibration(
    user: User,
    saved: Calibration,
    *,
    title: str | None = None,
    date: datetime.date | None = None,
    edition: int | None = None,
    renew_figures: bool = False,
    reason: str = "",
    **changes: Any,
) -> None:
    """Change what is given. It keeps its copy of the instrument unless told to renew it."""
    with editing(user, saved, edition, reason):
        not_future(date, "date")
        if renew_figures:
            changes["figures"] = _present_figures(saved)
            saved.instrument_name = saved.instrument.title
        record = structs.replace(saved.record(), **_with_true_reasons(changes))
        content = _checked(record)
        if "equation" in changes:
            _check_choice(record)
        saved.title, saved.date, saved.content = title or saved.title, date or saved.date, content
