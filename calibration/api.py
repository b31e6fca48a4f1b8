"""Instruments, their calibration curves, and corrected readings."""

from collections.abc import Sequence
from typing import Any
from uuid import UUID

from django.core.exceptions import ValidationError
from django.db.models import QuerySet
from django.http import FileResponse
from django.utils.translation import gettext as _
from msgspec import structs

from accounts.api.owned import owner_in
from accounts.editions.actions import delete_work
from accounts.editions.standing import signed
from accounts.models import User
from accounts.owned import own, owned_by
from calibration import actions
from calibration import serializers as shapes
from calibration.comparison import Comparison
from calibration.correction import Reading, correct, expect
from calibration.document import calibration_document
from calibration.drift import Drift, drift_of
from calibration.in_use import InUse, in_use
from calibration.models import Calibration, Instrument
from calibration.reading import points_kind, read_points
from calibration.record import Certificate, Figures, Point, Tolerance
from calibration.results import calibration_results, corrected_results, expected_results
from documents.downloads import as_pdf, as_workbook
from web.api.operations import Arguments, operation
from web.api.tables import adjusted, refused_as
from web.rate_limits import limited


def _own_instrument(request: Any, instrument_id: UUID) -> Arguments:
    return {"user": request.user, "instrument": own(request.user, Instrument, instrument_id)}


def _own_curve(request: Any, curve_id: UUID) -> Arguments:
    return {"user": request.user, "saved": own(request.user, Calibration, curve_id)}


def _figures(body: Any) -> Figures:
    return Figures(**{name: body[name] for name in Figures.__struct_fields__ if name in body})


def _given(body: Any) -> dict[str, Any]:
    given = dict(body)
    if "points" in body:
        given["points"] = [Point(**each) for each in body["points"]]
    for name, kind in (("certificate", Certificate), ("tolerance", Tolerance)):
        if body.get(name):
            given[name] = kind(**body[name])
    return given


def _in_use(saved: Calibration) -> tuple[InUse, list[str]]:
    comparison = Comparison(saved.record())
    if not (used := in_use(comparison.record, comparison.chosen)):
        raise ValidationError(_("Choose an equation that can be fitted first."))
    return used, comparison.warnings


def _results(saved: Calibration, warnings: Sequence[str] = ()) -> dict[str, Any]:
    record = saved.record()
    results = calibration_results(Comparison(record))
    results["warnings"] += warnings
    return vars(saved) | results | structs.asdict(record)


@operation(gives=shapes.InstrumentSerializer, paged=True)
def list_instruments(user: User) -> QuerySet[Instrument]:
    """List your organisations' instruments."""
    return owned_by(user, Instrument)


@operation(takes=shapes.NewInstrumentSerializer, gives=shapes.InstrumentSerializer, status=201)
def create_instrument(user: User, body: Any) -> Instrument:
    """Save an instrument.

    `resolution` and `nonlinearity` are in `y_unit`, that of the readings; `U_ref` is in `x_unit`.
    """
    return actions.create_instrument(user, owner_in(user, body), body["title"], _figures(body))


@operation(_own_instrument, gives=shapes.InstrumentSerializer)
def read_instrument(user: User, instrument: Instrument) -> Instrument:
    """Read an instrument."""
    return instrument


@operation(
    _own_instrument, takes=shapes.InstrumentChangeSerializer, gives=shapes.InstrumentSerializer
)
def replace_instrument(user: User, instrument: Instrument, body: Any) -> Instrument:
    """Replace an instrument's figures. Its calibrations keep their own copy."""
    actions.change_instrument(
        user, instrument, body["title"], _figures(body), body.get("edition"), body.get("reason", "")
    )
    return instrument


@operation(_own_instrument)
def delete_instrument(user: User, instrument: Instrument) -> None:
    """Delete an instrument with all its calibrations."""
    delete_work(user, instrument)


@operation(_own_instrument, gives=shapes.InstrumentDriftSerializer)
def read_instrument_drift(user: User, instrument: Instrument) -> Drift:
    """Read how the corrected value of the same readings has moved, and its rate in a year."""
    return drift_of(instrument)


@operation(_own_instrument, gives=shapes.CurveSerializer, paged=True)
def list_curves(user: User, instrument: Instrument) -> QuerySet[Calibration]:
    """List an instrument's calibrations, the latest first."""
    return instrument.calibrations.defer("content")


_NEW: dict[str, Any] = {"gives": shapes.CurveResultsSerializer, "status": 201}


@operation(_own_instrument, takes=shapes.NewCurveSerializer, **_NEW)
def create_curve(user: User, instrument: Instrument, body: Any) -> dict[str, Any]:
    """Save a calibration and compare its equations. x is the reference value, y the reading.

    In place of `points`, `certificate` takes coefficients by name.
    """
    return _results(actions.create_calibration(user, instrument, **_given(body)))


@operation(_own_instrument, takes=shapes.CurveUploadSerializer, is_upload=True, **_NEW)
def upload_curve(user: User, instrument: Instrument, body: Any) -> dict[str, Any]:
    """Save a calibration from a table with x and y."""
    book, mends = adjusted(body["file"].content, points_kind(), body)
    with refused_as("file"):
        table = read_points(book, instrument.figures())
    given = {name: x for name, x in body.items() if name not in ("file", "columns", "mends")}
    saved = actions.create_calibration(user, instrument, points=table.points, **given)
    return _results(saved, mends + table.warnings)


@operation(_own_curve, gives=shapes.CurveResultsSerializer)
def read_curve(user: User, saved: Calibration) -> dict[str, Any]:
    """Read a calibration with its equations and correction table, unrounded."""
    return _results(saved)


@operation(_own_curve, takes=shapes.CurveChangeSerializer, gives=shapes.CurveResultsSerializer)
def change_curve(user: User, saved: Calibration, body: Any) -> dict[str, Any]:
    """Change a calibration, or choose its equation."""
    actions.change_calibration(user, saved, **_given(body))
    return _results(saved)


@operation(_own_curve)
def delete_curve(user: User, saved: Calibration) -> None:
    """Delete a calibration."""
    delete_work(user, saved)


@operation(_own_curve, takes=shapes.NewReadingsSerializer, gives=shapes.CorrectedReadingsSerializer)
def correct_readings(user: User, saved: Calibration, body: Any) -> dict[str, Any]:
    """Correct readings with the equation in use. One that is refused has a `problem`."""
    used, warnings = _in_use(saved)
    readings = [Reading(each.pop("reading"), **each) for each in body["readings"]]
    found = [corrected_results(correct(used.record, used.curve, each)) for each in readings]
    return {"readings": found, "warnings": warnings}


@operation(_own_curve, takes=shapes.CurveValuesSerializer, gives=shapes.ExpectedReadingsSerializer)
def find_expected_readings(user: User, saved: Calibration, body: Any) -> dict[str, Any]:
    """Give the reading at each value. One that is refused has a `problem`."""
    used, warnings = _in_use(saved)
    found = [expected_results(expect(used.record, used.curve, x)) for x in body["values"]]
    return {"values": found, "warnings": warnings}


@operation(_own_curve, gives="application/pdf")
@limited("document")
def download_curve_pdf(user: User, saved: Calibration) -> FileResponse:
    """Download a calibration's record as PDF."""
    return as_pdf(signed(calibration_document(saved, Comparison(saved.record())), saved))


@operation(_own_curve, gives="application/vnd.openxmlformats-officedocument.spreadsheetml.sheet")
@limited("document")
def download_curve_workbook(user: User, saved: Calibration) -> FileResponse:
    """Download a calibration's record as a workbook."""
    return as_workbook(signed(calibration_document(saved, Comparison(saved.record())), saved))
