"""A saved budget as a document, and as files."""

from django.core.exceptions import ValidationError
from django.http import FileResponse
from django.utils.translation import gettext as _

from accounts.editions.standing import signed
from budgets.general.calculation import Calculation, calculate
from budgets.general.checking import check, placed
from budgets.general.content import compose
from budgets.general.file import write_budget
from budgets.general.models import SavedBudget
from documents.blocks import Document
from documents.models import download, file_stem
from documents.pdf import render_pdf
from documents.problems import Refused
from documents.workbook import render_workbook


def calculation_of(budget: SavedBudget) -> Calculation:
    try:
        return calculate(check(budget.file()), budget.trials(), budget.point_trials())
    except Refused as refusal:
        faults = [_("The budget is unfinished."), *map(placed, refusal.problems)]
        raise ValidationError(faults) from refusal


def document_of(budget: SavedBudget, drawn: bool = True) -> Document:
    words = {"id": str(budget.id)[:8], "number": budget.edition + 1}
    identifier = _("Budget %(id)s, edition %(number)d") % words
    issuer = budget.organisation.name
    return compose(calculation_of(budget), issuer, identifier, budget.saved_at, drawn)


def exported(budget: SavedBudget, ending: str) -> FileResponse:
    match ending:
        case "json":
            data = write_budget(budget.file())
        case "pdf":
            data = render_pdf(signed(document_of(budget), budget))
        case "xlsx":
            data = render_workbook(signed(document_of(budget, drawn=False), budget))
    return download(data, f"{file_stem(budget.title[:80])}.{ending}")
