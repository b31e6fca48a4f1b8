"""The page that compares a table, and the pages of a saved comparison."""

from collections.abc import Callable
from typing import Any
from uuid import UUID

from django.contrib import messages
from django.contrib.auth.decorators import login_required
from django.core.paginator import Paginator
from django.db import transaction
from django.http import HttpResponse, HttpResponseBase
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST

from accounts.editions.views import deleted_or_told
from accounts.organisations import managed_by, register_organisation
from accounts.owned import own, owned_by, with_approval
from documents.blocks import Document
from ilc.models.quick import QuickComparison
from ilc.planning.actions import providers_of
from ilc.quick.engine.advice import advice_for
from ilc.quick.engine.document import comparison_document
from ilc.quick.forms import EXAMPLE_TITLE, ComparisonForm, RoundForm
from ilc.quick.long_table import EXAMPLE
from ilc.quick.reading import MAX_LABORATORIES, MAX_POINTS, MAX_RESULTS
from ilc.quick.saved import (
    Entered,
    change_comparison,
    create_comparison,
    saved_document,
    signed_document,
)
from ilc.quick.to_round import known_names, make_round, reports_errors, scores_agree
from web.pages import SignedInRequest, posted, refusals_on
from web.rate_limits import limited

Render = Callable[[Document], HttpResponseBase]
_LIMITS = {"results": MAX_RESULTS, "points": MAX_POINTS, "laboratories": MAX_LABORATORIES}


def _document(request: SignedInRequest, form: ComparisonForm) -> Document:
    assert form.comparison
    title = form.cleaned_data.get("title", "")
    return comparison_document(form.comparison, title, request.user.name, timezone.localtime())


def _form_page(request: SignedInRequest, form: ComparisonForm, **context: Any) -> HttpResponse:
    if comparison := form.comparison:
        context["document"] = _document(request, form)
        context["advice"] = None if comparison.choices.has_reference else advice_for(comparison)
    context |= {"form": form, "saved": form.saved, "limits": _LIMITS}
    return render(request, "ilc/quick/compare.html", context)


@transaction.atomic
def _save(request: SignedInRequest, form: ComparisonForm) -> QuickComparison:
    given, user = form.cleaned_data, request.user
    assert form.entered
    if form.lacks_organisation:
        owner = register_organisation(
            user, name=given["new_organisation"], country=given["country"]
        )
    else:
        owner = form.owner()
    return create_comparison(user, owner, given["title"], form.entered)


@login_required
@limited("calculation")
def compare(request: SignedInRequest, render_as: Render | None = None) -> HttpResponseBase:
    data, files = posted(request), request.FILES or None
    if "example" in request.POST:
        data = {"pasted": EXAMPLE, "title": str(EXAMPLE_TITLE)}
    form = ComparisonForm(data, files, request.user)
    if form.is_valid() and render_as:
        return render_as(_document(request, form))
    if form.is_valid() and form.wants_saving:
        with refusals_on(form):
            return redirect(_save(request, form))
    earlier = with_approval(owned_by(request.user, QuickComparison))
    shown = Paginator(earlier.select_related("saved_by").defer("content"), 20)
    example = [line.split("\t") for line in EXAMPLE.splitlines()]
    return _form_page(request, form, page=shown.get_page(request.GET.get("page")), example=example)


@login_required
@limited("calculation")
def edit(request: SignedInRequest, comparison_id: UUID) -> HttpResponse:
    saved = own(request.user, QuickComparison, comparison_id)
    form = ComparisonForm(posted(request), request.FILES or None, request.user, saved)
    if form.is_valid() and form.wants_saving and (entered := form.entered):
        with refusals_on(form):
            if entered.stored()["rows"] == saved.content["rows"]:
                entered.notes = saved.content["notes"]  # which tell of the table as it first came
            about = {name: form.cleaned_data[name] for name in ("edition", "reason")}
            change_comparison(request.user, saved, form.cleaned_data["title"], entered, **about)
            return redirect("ilc:quick-comparison", saved.id)
        form.allow_overwriting(saved.edition)
    return _form_page(request, form)


@login_required
@limited("calculation")
def comparison(
    request: SignedInRequest, comparison_id: UUID, render_as: Render | None = None
) -> HttpResponseBase:
    saved = own(request.user, QuickComparison, comparison_id)
    if render_as:
        return render_as(signed_document(saved))
    is_organiser = managed_by(request.user).filter(is_provider=True).exists()
    context = {"saved": saved, "document": saved_document(saved), "is_organiser": is_organiser}
    return render(request, "ilc/quick/saved.html", context)


@login_required
@require_POST
def delete(request: SignedInRequest, comparison_id: UUID) -> HttpResponse:
    saved = own(request.user, QuickComparison, comparison_id)
    return deleted_or_told(request, saved, _("The comparison is deleted."), reverse("ilc:quick"))


@login_required
@limited("calculation")
def to_round(request: SignedInRequest, comparison_id: UUID) -> HttpResponse:
    saved = own(request.user, QuickComparison, comparison_id)
    providers, entered = providers_of(request.user), Entered.of(saved)
    compared = entered.compared()
    needs_quantity = reports_errors(compared) or not entered.rows[0].point
    form = RoundForm(posted(request), providers, saved.title, needs_quantity)
    if form.is_valid():
        with refusals_on(form):
            round = make_round(request.user, entered=entered, **form.cleaned_data)
            messages.success(request, _("The round is made. The quick comparison stays as it is."))
            if not scores_agree(round, compared):
                differ = _(
                    "Some scores differ from the quick comparison’s, since a round could not take "
                    "over all of its options or dates. Check them before you issue a report."
                )
                messages.warning(request, differ)
            return redirect("ilc:evaluation", round.id)
    known = [(each, names) for each in providers if (names := known_names(each, compared))]
    context = {"form": form, "saved": saved, "known": known}
    return render(request, "ilc/quick/to_round.html", context)
