from django.urls import URLPattern, path

from budgets.general import api as operations
from budgets.general import views
from web.api.operations import route
from web.rate_limits import limited

ONE = "budgets/<uuid:budget_id>/"

pages: list[URLPattern] = [
    path("budgets/", views.budget_list, name="list"),
    path("budgets/method/", views.method, name="method"),
    path("budgets/new/", views.new, name="new"),
    path("budgets/preview/", views.preview, name="preview"),
    path(ONE, views.results, name="budget"),
    path(ONE + "edit/", views.edit, name="edit"),
    path(ONE + "units/", views.units, name="units"),
    path(ONE + "progress/", views.progress, name="progress"),
    path(ONE + "retry/", views.retry, name="retry"),
    path(ONE + "copy/", views.copy, name="copy"),
    path(ONE + "delete/", views.delete, name="delete"),
    path(ONE + "budget.pdf", limited("document")(views.export), {"ending": "pdf"}, name="pdf"),
    path(ONE + "budget.xlsx", limited("document")(views.export), {"ending": "xlsx"}, name="xlsx"),
    path(ONE + "budget.json", views.export, {"ending": "json"}, name="json"),
]
api: list[URLPattern] = [
    route("budgets/", "budgets", get=operations.list_budgets, post=operations.create_budget),
    route(
        ONE,
        "budget",
        get=operations.read_budget,
        patch=operations.change_budget,
        delete=operations.delete_budget,
    ),
    route(ONE + "results/", "budget-results", get=operations.read_budget_results),
    route(ONE + "retry/", "retry-budget", post=operations.retry_budget_trials),
    route(ONE + "pdf/", "budget-pdf", get=operations.download_budget_pdf),
    route(ONE + "xlsx/", "budget-xlsx", get=operations.download_budget_xlsx),
]
