"""Quick comparisons. Their figures have the keys of `ringtrial evaluate --json`."""

from typing import Any
from uuid import UUID

from django.core.exceptions import ValidationError
from django.db.models import QuerySet
from django.http import FileResponse
from rest_framework import serializers

from accounts.api.owned import NewWork, SavedWork, owner_in
from accounts.editions.actions import delete_work
from accounts.models import User
from accounts.owned import own, owned_by
from documents.downloads import as_pdf, as_workbook
from documents.fields import TableField
from ilc.models.quick import QuickComparison
from ilc.quick.engine.choices import ALLOWED, CONSENSUS, Senseless
from ilc.quick.reading import laboratories_of, read_comparison
from ilc.quick.saved import Entered, create_comparison, signed_document
from ilc.results.input_tables import results_kind
from metrology import reference
from web.api.fields import Choice, Upload
from web.api.operations import Arguments, operation
from web.api.tables import TableInput, adjusted, refused_as
from web.rate_limits import limited

_XLSX = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"
_OPTIONS = ("method", "reference_lab", "score", "sigma_pt", "tolerance", "censored", "transport")


class NewQuickComparisonSerializer(NewWork, TableInput):
    """The options are those of `ringtrial evaluate`. Without a method, the advised one is taken."""

    file = Upload(TableField)
    method = Choice([*CONSENSUS, *reference.METHODS, "reference-laboratory"], required=False)
    reference_lab = serializers.CharField(required=False, max_length=200)
    score = Choice(ALLOWED["score"], required=False)
    sigma_pt = serializers.CharField(required=False, max_length=40)
    tolerance = serializers.CharField(required=False, max_length=40)
    censored = Choice(ALLOWED["censored"], required=False)
    transport = serializers.CharField(required=False, max_length=40)
    strict = serializers.BooleanField(required=False)
    pairwise = serializers.BooleanField(required=False)


class QuickComparisonSerializer(SavedWork):
    options = serializers.DictField()
    outcome = serializers.DictField(help_text="As `ringtrial evaluate --json` prints it.")


def _own(request: Any, comparison_id: UUID) -> Arguments:
    return {"user": request.user, "saved": own(request.user, QuickComparison, comparison_id)}


def _shown(saved: QuickComparison) -> dict[str, Any]:
    entered = Entered.of(saved)
    return vars(saved) | {"options": entered.options, "outcome": entered.compared().content()}


@operation(gives=SavedWork, paged=True)
def list_quick_comparisons(user: User) -> QuerySet[QuickComparison]:
    """List your organisations' quick comparisons."""
    return owned_by(user, QuickComparison).defer("content")


@operation(
    takes=NewQuickComparisonSerializer, gives=QuickComparisonSerializer, status=201, is_upload=True
)
def upload_quick_comparison(user: User, body: Any) -> dict[str, Any]:
    """Compare a long or wide table of results, and save it."""
    owner, (book, mends) = (
        owner_in(user, body),
        adjusted(body["file"].content, results_kind(), body),
    )
    options = {name: body.get(name) for name in (*_OPTIONS, "strict", "pairwise")}
    try:
        with refused_as("file"):
            entered, _comparison = read_comparison(book, options, laboratories_of(book), mends)
    except Senseless as error:
        raise ValidationError(str(error)) from error
    return _shown(create_comparison(user, owner, body["title"], entered))


@operation(_own, gives=QuickComparisonSerializer)
@limited("calculation")
def read_quick_comparison(user: User, saved: QuickComparison) -> dict[str, Any]:
    """Read a quick comparison with its figures, unrounded."""
    return _shown(saved)


@operation(_own)
def delete_quick_comparison(user: User, saved: QuickComparison) -> None:
    """Delete a quick comparison of which no edition was approved."""
    delete_work(user, saved)


@operation(_own, gives="application/pdf")
@limited("document")
def download_quick_comparison_pdf(user: User, saved: QuickComparison) -> FileResponse:
    """Download a quick comparison's tables and plots."""
    return as_pdf(signed_document(saved))


@operation(_own, gives=_XLSX)
@limited("document")
def download_quick_comparison_workbook(user: User, saved: QuickComparison) -> FileResponse:
    """Download a quick comparison's tables."""
    return as_workbook(signed_document(saved))
