from collections.abc import Sequence
from typing import Any
from uuid import UUID

from django.contrib import messages
from django.contrib.auth.decorators import login_required
from django.core.exceptions import ValidationError
from django.core.paginator import Paginator
from django.http import Http404, HttpRequest, HttpResponse, HttpResponseBase
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST
from django_htmx.http import HttpResponseClientRefresh

from accounts.editions.views import deleted_or_told
from accounts.owned import own, owned_by, with_approval, with_edition
from budgets.general import actions, curve_standing
from budgets.general.editor import Editor
from budgets.general.editor_reading import typed_file
from budgets.general.examples import examples
from budgets.general.exports import document_of, exported
from budgets.general.forms import ImportForm, OwnerForm
from budgets.general.models import SavedBudget
from budgets.general.structs import BudgetFile
from budgets.general.unit_preview import has_units, preview_of
from documents.problems import Problem
from metrology.propagation.operations import FUNCTIONS
from web.pages import SignedInRequest, posted, refusals_on
from web.rate_limits import limited


def _page(request: HttpRequest, name: str, **context: Any) -> HttpResponse:
    return render(request, f"budgets/general/{name}.html", context)


def _editor(
    request: SignedInRequest,
    file: BudgetFile,
    budget: SavedBudget | None = None,
    problems: Sequence[Problem] = (),
) -> Editor:
    owners = [budget.organisation] if budget else request.user.organisations.all()
    return Editor(file, problems, curve_standing.choices(request.user, owners))


def _onward(request: HttpRequest, budget: SavedBudget) -> HttpResponse:
    if not actions.problems_of(budget.file()):
        return redirect("budgets:budget", budget.id)
    messages.info(request, _("Saved as unfinished work."))
    return redirect("budgets:edit", budget.id)


@login_required
def budget_list(request: SignedInRequest) -> HttpResponse:
    form = ImportForm(request.user, posted(request), request.FILES or None)
    if form.is_valid():
        with refusals_on(form):
            budget = actions.create_budget(request.user, **form.cleaned_data)
            for remark in form.cleaned_data["file"].remarks:
                messages.warning(request, remark)
            return _onward(request, budget)
    saved = with_edition(with_approval(owned_by(request.user, SavedBudget))).select_related(
        "organisation", "saved_by"
    )
    page = Paginator(saved.defer("content", "simulation"), 50).get_page(request.GET.get("page"))
    outdated = curve_standing.outdated_among([each.id for each in page])
    return _page(
        request, "list", form=form, page=page, outdated=outdated, examples=examples().items()
    )


def method(request: HttpRequest) -> HttpResponse:
    return _page(request, "method", functions=", ".join(FUNCTIONS))


@login_required
def new(request: SignedInRequest) -> HttpResponse:
    form = OwnerForm(request.user, posted(request))
    if not form.organisations:
        return redirect("budgets:list")
    if form.is_bound:
        file = typed_file(request.POST)
    elif not (key := request.GET.get("example")):
        file = BudgetFile(convert_units=True)
    elif key in examples():
        file = examples()[key]
    else:
        raise Http404
    if form.is_valid():
        with refusals_on(form):
            budget = actions.create_budget(request.user, form.cleaned_data["organisation"], file)
            return _onward(request, budget)
    return _page(request, "edit", editor=_editor(request, file), form=form)


def _opened(request: SignedInRequest, budget: SavedBudget) -> HttpResponse:
    """Open the editor. A link can ask for units to be converted, or for calibrations renewed."""
    file = budget.file()
    file.convert_units |= "convert" in request.GET
    problems = actions.problems_of(file)
    outdated = curve_standing.outdated_curves(budget.organisation, file)
    if "renew" in request.GET:
        file = curve_standing.renewed(file, outdated)
    editor = _editor(request, file, budget, problems)
    context = {"outdated": outdated, "is_renewed": "renew" in request.GET}
    return _page(request, "edit", editor=editor, budget=budget, edition=budget.edition, **context)


@login_required
def edit(request: SignedInRequest, budget_id: UUID) -> HttpResponse:
    budget = own(request.user, SavedBudget, budget_id)
    if request.method != "POST":
        return _opened(request, budget)
    file, edition = typed_file(request.POST), request.POST.get("edition", "")
    started_from = int(edition) if edition.isdecimal() and len(edition) < 10 else -1
    reason = request.POST.get("reason", "")
    try:
        if "copy" in request.POST:
            return _onward(request, actions.copy_budget(request.user, budget, file))
        if request.POST.get("replace") == str(budget.edition):
            started_from = budget.edition
        actions.save_budget(request.user, budget, file, started_from, reason)
    except ValidationError as refusal:
        context = {"refusal": refusal.messages, "is_stale": started_from != budget.edition}
        typed = {"editor": _editor(request, file, budget), "edition": edition, "reason": reason}
        return _page(request, "edit", budget=budget, **typed, **context)
    return _onward(request, budget)


@login_required
@require_POST
@limited("preview")
def preview(request: SignedInRequest) -> HttpResponse:
    return _page(request, "typed", editor=_editor(request, typed_file(request.POST)))


@login_required
def results(request: SignedInRequest, budget_id: UUID) -> HttpResponse:
    budget = own(request.user, SavedBudget, budget_id)
    try:
        document = document_of(budget)
    except ValidationError as unfinished:
        if not budget.is_past:
            return redirect("budgets:edit", budget.id)
        return _page(request, "results", budget=budget, faults=unfinished.messages)
    job = actions.unfinished_job(budget)
    file = budget.file()
    context = {
        "outdated": curve_standing.outdated_curves(budget.organisation, file),
        "has_labels": not file.convert_units and has_units(file),
    }
    return _page(request, "results", budget=budget, document=document, job=job, **context)


@login_required
def units(request: SignedInRequest, budget_id: UUID) -> HttpResponse:
    """Show what converting a budget's units would change, and do it when asked."""
    budget, refusal = own(request.user, SavedBudget, budget_id), []
    if budget.file().convert_units:
        return redirect(budget)
    if request.method == "POST":
        try:
            actions.convert_units(request.user, budget)
        except ValidationError as error:
            refusal = error.messages
        else:
            messages.success(
                request, _("Units are now converted. The history keeps the old figures.")
            )
            return redirect("budgets:budget", budget.id)
    preview = preview_of(budget.file())
    return _page(request, "units", budget=budget, preview=preview, refusal=refusal)


@login_required
@limited("preview")
def progress(request: SignedInRequest, budget_id: UUID) -> HttpResponse:
    budget = own(request.user, SavedBudget, budget_id)
    if not (job := actions.unfinished_job(budget)):
        return HttpResponseClientRefresh()
    return _page(request, "progress", budget=budget, job=job)


@login_required
def export(request: SignedInRequest, budget_id: UUID, ending: str) -> HttpResponseBase:
    budget = own(request.user, SavedBudget, budget_id)
    try:
        return exported(budget, ending)
    except ValidationError:
        return redirect("budgets:edit", budget.id)


@login_required
@require_POST
def retry(request: SignedInRequest, budget_id: UUID) -> HttpResponse:
    actions.retry_trials(own(request.user, SavedBudget, budget_id))
    return redirect("budgets:budget", budget_id)


@login_required
@require_POST
def copy(request: SignedInRequest, budget_id: UUID) -> HttpResponse:
    made = actions.copy_budget(request.user, own(request.user, SavedBudget, budget_id))
    messages.success(request, _("This is the copy."))
    return redirect("budgets:edit", made.id)


@login_required
@require_POST
def delete(request: SignedInRequest, budget_id: UUID) -> HttpResponse:
    budget = own(request.user, SavedBudget, budget_id)
    done = _("The budget is deleted.")
    return deleted_or_told(request, budget, done, reverse("budgets:list"))
