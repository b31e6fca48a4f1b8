"""Profiles, batches, calculators and precision."""

from collections.abc import Sequence
from typing import Any
from uuid import UUID

from django.db.models import QuerySet
from django.http import FileResponse
from django.shortcuts import get_object_or_404
from django.utils.translation import gettext as _
from msgspec.structs import asdict

from accounts.api.owned import owner_in
from accounts.editions.actions import delete_work
from accounts.editions.standing import signed
from accounts.models import Organisation, User
from accounts.owned import own, owned_by
from budgets.daily.period import results_file
from budgets.daily.serializers import PeriodSerializer
from budgets.moisture import actions, calculators
from budgets.moisture import serializers as shapes
from budgets.moisture.batch import Row, Sample, calculate
from budgets.moisture.document import batch_document
from budgets.moisture.figures import batch_figures
from budgets.moisture.flat import MOISTURE
from budgets.moisture.history import history_of
from budgets.moisture.models import MoistureBatch, MoistureProfile
from budgets.moisture.notices import batch_notices, profile_notices
from budgets.moisture.reading import read_weighings, weighings_kind
from budgets.moisture.views import sample_in
from documents.downloads import as_pdf, as_workbook
from documents.notation import typed
from metrology.moisture import PUBLISHED, Leaching, Profile, WorkingRange
from metrology.propagation import Estimate
from web.api.fields import chosen
from web.api.operations import Arguments, operation
from web.api.tables import adjusted, refused_as
from web.rate_limits import limited

_XLSX = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"


def _own_profile(request: Any, profile_id: UUID) -> Arguments:
    return {"user": request.user, "saved": own(request.user, MoistureProfile, profile_id)}


def _own_batch(request: Any, batch_id: UUID) -> Arguments:
    return {"user": request.user, "saved": own(request.user, MoistureBatch, batch_id)}


def _own_sample(request: Any, batch_id: UUID, sample_id: UUID) -> Arguments:
    return {"sample": sample_in(own(request.user, MoistureBatch, batch_id), sample_id)}


def _member(request: Any, organisation_id: UUID, **ids: UUID) -> Arguments:
    organisation = get_object_or_404(request.user.organisations, id=organisation_id)
    return {"user": request.user, "organisation": organisation, **ids}


def _source(user: User, body: Any) -> MoistureProfile | None:
    if "profile" not in body:
        return None
    return chosen(owned_by(user, MoistureProfile), body, "profile", _("There is no such profile."))


def _profile(method: Any) -> Profile:
    return Profile(**{**method, "ranges": tuple(WorkingRange(**r) for r in method["ranges"])})


def _rows(rows: Any) -> list[Row]:
    return [
        Row(r["sample"], typed(r["m_capsule"]), typed(r["m_wet"]), [*map(typed, r["m_dry"])])
        for r in rows
    ]


def _results(saved: MoistureBatch, warnings: Sequence[str] = ()) -> dict[str, Any]:
    batch = saved.batch()
    stored = {"profile_title": batch.profile_title, "method": batch.profile, "rows": batch.rows}
    stored |= asdict(batch.particulars) | {"notices": batch_notices(saved)}
    return vars(saved) | stored | batch_figures(batch, calculate(batch)) | {"warnings": warnings}


@operation(gives=shapes.MoistureMethodSerializer)
def read_published_profile(user: User) -> Profile:
    """Read the published method profile, which is the default."""
    return PUBLISHED


@operation(gives=shapes.MoistureProfileSerializer, paged=True)
def list_moisture_profiles(user: User) -> QuerySet[MoistureProfile]:
    """List your organisations' method profiles."""
    return owned_by(user, MoistureProfile)


@operation(
    takes=shapes.NewMoistureProfileSerializer, gives=shapes.MoistureProfileSerializer, status=201
)
def create_moisture_profile(user: User, body: Any) -> MoistureProfile:
    """Save a method profile."""
    return actions.create_profile(
        user, owner_in(user, body), body["title"], _profile(body["method"])
    )


@operation(_own_profile, gives=shapes.CheckedMoistureProfileSerializer)
def read_moisture_profile(user: User, saved: MoistureProfile) -> dict[str, Any]:
    """Read a method profile."""
    return vars(saved) | {"profile": saved.profile(), "notices": profile_notices(saved)}


@operation(
    _own_profile,
    takes=shapes.MoistureProfileChangeSerializer,
    gives=shapes.MoistureProfileSerializer,
)
def replace_moisture_profile(user: User, saved: MoistureProfile, body: Any) -> MoistureProfile:
    """Replace a method profile. Saved batches keep their own copy."""
    profile = _profile(body["method"])
    actions.change_profile(
        user, saved, body["title"], profile, body.get("edition"), body.get("reason", "")
    )
    return saved


@operation(_own_profile)
def delete_moisture_profile(user: User, saved: MoistureProfile) -> None:
    """Delete a method profile. Saved batches keep their own copy."""
    delete_work(user, saved)


@operation(gives=shapes.MoistureBatchSerializer, paged=True)
def list_moisture_batches(user: User) -> QuerySet[MoistureBatch]:
    """List your organisations' batches."""
    return owned_by(user, MoistureBatch)


def _create(user: User, body: Any, rows: list[Row]) -> MoistureBatch:
    owner, source = owner_in(user, body), _source(user, body)
    given = {n: body[n] for n in ("in_history", "date", "analyst", "balance") if n in body}
    return actions.create_batch(user, owner, body["title"], rows, source, **given)


@operation(
    takes=shapes.NewMoistureBatchSerializer, gives=shapes.MoistureResultsSerializer, status=201
)
def create_moisture_batch(user: User, body: Any) -> dict[str, Any]:
    """Save and calculate a batch of weighings, in grams.

    Rows with the same sample name are duplicates. An impossible row is kept, and is in `faults`.
    """
    return _results(_create(user, body, _rows(body["rows"])))


@operation(
    takes=shapes.MoistureUploadSerializer,
    gives=shapes.MoistureResultsSerializer,
    status=201,
    is_upload=True,
)
def upload_moisture_batch(user: User, body: Any) -> dict[str, Any]:
    """Save and calculate a batch from a table with sample, m_capsule, m_wet and m_dry."""
    book, mends = adjusted(body["file"].content, weighings_kind(), body)
    with refused_as("file"):
        reading = read_weighings(book)
    body = asdict(reading.particulars) | dict(body)
    return _results(_create(user, body, reading.rows), mends + reading.remarks())


@operation(_own_batch, gives=shapes.MoistureResultsSerializer)
def read_moisture_batch(user: User, saved: MoistureBatch) -> dict[str, Any]:
    """Read a batch with its results, unrounded and in g/g."""
    return _results(saved)


@operation(
    _own_batch, takes=shapes.MoistureBatchChangeSerializer, gives=shapes.MoistureResultsSerializer
)
def change_moisture_batch(user: User, saved: MoistureBatch, body: Any) -> dict[str, Any]:
    """Change a batch. It keeps the profile that it was calculated with."""
    rows = {"rows": _rows(body["rows"])} if "rows" in body else {}
    actions.change_batch(user, saved, **{**body, **rows})
    return _results(saved)


@operation(_own_batch)
def delete_moisture_batch(user: User, saved: MoistureBatch) -> None:
    """Delete a batch."""
    delete_work(user, saved)


@operation(_own_batch, gives=shapes.MoistureResultsSerializer, status=201)
def copy_moisture_batch(user: User, saved: MoistureBatch) -> dict[str, Any]:
    """Copy a batch."""
    return _results(actions.copy_batch(user, saved))


@operation(_own_batch, takes=shapes.RecalculationSerializer, gives=shapes.MoistureResultsSerializer)
def recalculate_moisture_batch(user: User, saved: MoistureBatch, body: Any) -> dict[str, Any]:
    """Recalculate a batch with a profile as it stands now."""
    actions.recalculate_batch(user, saved, _source(user, body))
    return _results(saved)


@operation(_own_batch, gives="application/pdf")
@limited("document")
def download_moisture_pdf(user: User, saved: MoistureBatch) -> FileResponse:
    """Download a batch as PDF."""
    return as_pdf(signed(batch_document(saved, calculate(saved.batch())), saved))


@operation(_own_batch, gives=_XLSX)
@limited("document")
def download_moisture_workbook(user: User, saved: MoistureBatch) -> FileResponse:
    """Download a batch as a workbook."""
    return as_workbook(signed(batch_document(saved, calculate(saved.batch())), saved))


@operation(_own_sample, takes=shapes.ContentSerializer, gives=shapes.DerivedValueSerializer)
def calculate_dry_basis(sample: Sample, body: Any) -> Estimate:
    """Turn a content as received, with its standard uncertainty, into one on dry basis."""
    return calculators.on_dry_basis(sample.result, body["content"], body["u"])


@operation(_own_sample, takes=shapes.LeachingTestSerializer, gives=shapes.LeachingPortionSerializer)
def calculate_leaching_portion(sample: Sample, body: Any) -> Leaching:
    """Calculate the portion to weigh in, in kg, and the leachant to add, in L."""
    dry_mass = body.get("dry_mass", calculators.DRY_MASS)
    return calculators.leaching_test(sample.result, dry_mass, body.get("ratio", calculators.RATIO))


@operation(_member, gives=shapes.PrecisionHistorySerializer)
def read_duplicates(user: User, organisation: Organisation) -> dict[str, Any]:
    """Read an organisation's duplicates and their precision, in the published working ranges."""
    return {"ranges": history_of(organisation, PUBLISHED)}


@operation(_own_profile, gives=shapes.PrecisionHistorySerializer)
def read_precision(user: User, saved: MoistureProfile) -> dict[str, Any]:
    """Read the organisation's duplicates and their precision, in a profile's working ranges."""
    return {"ranges": history_of(saved.organisation, saved.profile())}


@operation(
    _own_profile, takes=shapes.PrecisionChoiceSerializer, gives=shapes.MoistureProfileSerializer
)
def adopt_precision(user: User, saved: MoistureProfile, body: Any) -> MoistureProfile:
    """Put the precision of one working range's duplicates into the profile."""
    return actions.adopt_precision(
        user, saved.organisation, saved, body["range"], body["precision"]
    )


@operation(_member, takes=shapes.LeavingOutSerializer)
def leave_out_pair(user: User, organisation: Organisation, pair_id: UUID, body: Any) -> None:
    """Leave a pair of duplicates out of the precision."""
    actions.leave_out_pair(user, organisation, pair_id, body["reason"])


@operation(_member)
def restore_pair(user: User, organisation: Organisation, pair_id: UUID) -> None:
    """Count a pair of duplicates again."""
    actions.restore_pair(user, organisation, pair_id)


@operation(filters=PeriodSerializer, gives="text/csv")
@limited("document")
def download_moisture_results_csv(user: User, filters: Any) -> FileResponse:
    """Download a row for each sample of your batches, with its edition and approval, as CSV."""
    return results_file(user, MOISTURE, "csv", **filters)


@operation(filters=PeriodSerializer, gives=_XLSX)
@limited("document")
def download_moisture_results_workbook(user: User, filters: Any) -> FileResponse:
    """Download a row for each sample of your batches, with its edition and approval, as xlsx."""
    return results_file(user, MOISTURE, "xlsx", **filters)
