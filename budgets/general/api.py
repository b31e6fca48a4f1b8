from typing import Any
from uuid import UUID

from django.core.exceptions import ValidationError
from django.db.models import QuerySet
from django.http import FileResponse
from django.utils.translation import gettext as _
from drf_spectacular.utils import extend_schema_field
from rest_framework import serializers
from rest_framework.request import Request

from accounts.api.owned import why
from accounts.editions.actions import delete_work
from accounts.models import User
from accounts.owned import own, owned_by
from budgets.general import actions
from budgets.general.checking import placed
from budgets.general.curve_standing import outdated_curves
from budgets.general.exports import calculation_of, exported
from budgets.general.file import BudgetFile, as_json, from_json
from budgets.general.models import SavedBudget
from budgets.general.points import budget_json, points_of
from documents.problems import Refused
from web.api.fields import Input, Output, chosen
from web.api.operations import Arguments, operation
from web.rate_limits import limited


def _own(request: Request, budget_id: UUID) -> Arguments:
    user: Any = request.user
    return {"user": user, "budget": own(user, SavedBudget, budget_id)}


@extend_schema_field({"type": "object", "description": "A budget file: see the manual."})
class _File(serializers.Field):
    def to_internal_value(self, data: Any) -> BudgetFile:
        try:
            return from_json(data)
        except Refused as refusal:
            raise serializers.ValidationError(str(refusal)) from refusal

    def to_representation(self, value: BudgetFile) -> dict[str, Any]:
        return as_json(value)


class NewBudgetSerializer(Input):
    organisation = serializers.UUIDField(required=False, help_text="Needed if you have several.")
    file = _File()


class BudgetChangeSerializer(Input):
    edition = serializers.IntegerField(required=False, help_text="Refuse if it has moved on.")
    reason = why()
    file = _File()


class ListedBudgetSerializer(Output):
    id = serializers.UUIDField()
    organisation = serializers.UUIDField(source="organisation_id")
    title = serializers.CharField()
    edition = serializers.IntegerField()
    saved_at = serializers.DateTimeField()


class BudgetSerializer(ListedBudgetSerializer):
    file = _File()
    problems = serializers.SerializerMethodField(help_text="What is still to be finished.")

    def get_problems(self, budget: SavedBudget) -> list[str]:
        return list(map(placed, actions.problems_of(budget.file())))


class BudgetResultsSerializer(Output):
    edition = serializers.IntegerField()
    monte_carlo_status = serializers.CharField(help_text="queued, running, failed or done.")
    results = serializers.ListField(child=serializers.DictField())
    correlations = serializers.ListField(child=serializers.DictField())
    warnings = serializers.ListField(child=serializers.CharField())
    points = serializers.ListField(child=serializers.DictField(), help_text="The first result's.")
    cmc = serializers.DictField(allow_null=True, help_text="The formula that covers those points.")
    outdated = serializers.ListField(
        child=serializers.CharField(), help_text="Calibrations that changed since they were copied."
    )


@operation(gives=ListedBudgetSerializer, paged=True)
def list_budgets(user: User) -> QuerySet[SavedBudget]:
    """List your organisations' uncertainty budgets."""
    return owned_by(user, SavedBudget).defer("content", "simulation")


@operation(takes=NewBudgetSerializer, gives=BudgetSerializer, status=201)
def create_budget(user: User, body: Arguments) -> SavedBudget:
    """Save an uncertainty budget, finished or not."""
    refusal = _("You are not a member of such an organisation.")
    organisation = chosen(user.organisations.all(), body, "organisation", refusal)
    return actions.create_budget(user, organisation, body["file"])


@operation(_own, gives=BudgetSerializer)
def read_budget(user: User, budget: SavedBudget) -> SavedBudget:
    """Read a budget."""
    return budget


@operation(_own, takes=BudgetChangeSerializer, gives=BudgetSerializer)
def change_budget(user: User, budget: SavedBudget, body: Arguments) -> SavedBudget:
    """Replace a budget's file as a whole."""
    if "file" not in body:
        raise ValidationError({"file": _("This field is required.")})
    actions.save_budget(user, budget, body["file"], body.get("edition"), body.get("reason", ""))
    return budget


@operation(_own)
def delete_budget(user: User, budget: SavedBudget) -> None:
    """Delete a budget."""
    delete_work(user, budget)


@operation(_own, gives=BudgetResultsSerializer)
def read_budget_results(user: User, budget: SavedBudget) -> dict[str, Any]:
    """Read a budget's results, as `ringtrial budget --json` gives them.

    Each result's `monte_carlo` is null until the trials are done.
    """
    job = actions.unfinished_job(budget)
    # A job that ended after the budget was read has its result in the next answer.
    status = "done" if not job else "running" if job.status == "done" else job.status
    state = {"edition": budget.edition, "monte_carlo_status": status}
    calculation = calculation_of(budget)
    outdated = [each.message for each in outdated_curves(budget.organisation, budget.file())]
    figures = budget_json(calculation, points_of(calculation))
    return {"points": [], "cmc": None} | figures | state | {"outdated": outdated}


@operation(_own)
def retry_budget_trials(user: User, budget: SavedBudget) -> None:
    """Run a failed Monte Carlo job again."""
    actions.retry_trials(budget)


@operation(_own, gives="application/pdf")
@limited("document")
def download_budget_pdf(user: User, budget: SavedBudget) -> FileResponse:
    """Download a budget as a PDF."""
    return exported(budget, "pdf")


@operation(_own, gives="*/*")
@limited("document")
def download_budget_xlsx(user: User, budget: SavedBudget) -> FileResponse:
    """Download a budget as a workbook."""
    return exported(budget, "xlsx")
