"""The pages of batches and samples."""

import json
from collections.abc import Callable
from typing import Any
from uuid import UUID

from django import forms
from django.contrib.auth.decorators import login_required
from django.core.paginator import Paginator
from django.http import Http404, HttpRequest, HttpResponse, HttpResponseBase
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST
from msgspec import to_builtins
from msgspec.structs import asdict

from accounts.editions.standing import signed
from accounts.editions.views import deleted_or_told
from accounts.owned import own, owned_by, with_approval
from budgets.daily.forms import PeriodForm, suggested
from budgets.daily.views import tell
from budgets.moisture import actions, calculators
from budgets.moisture.batch import Sample, calculate, sort_rows
from budgets.moisture.document import batch_document, sample_document
from budgets.moisture.figures import batch_figures
from budgets.moisture.forms import BatchForm, DryBasisForm, LeachingForm, ProfileChoiceForm
from budgets.moisture.models import MoistureBatch, MoistureProfile
from budgets.moisture.notices import batch_notices
from documents.blocks import Fact
from documents.downloads import as_pdf, as_workbook
from documents.models import download, file_stem
from web.pages import SignedInRequest, outcome, posted, refusals_on


def page(request: HttpRequest, name: str, **context: Any) -> HttpResponse:
    return render(request, f"budgets/moisture/{name}.html", context)


def method(request: HttpRequest) -> HttpResponse:
    return page(request, "method")


@login_required
def overview(request: SignedInRequest) -> HttpResponse:
    batches = owned_by(request.user, MoistureBatch).select_related("organisation", "saved_by")
    return page(
        request,
        "overview",
        batches=Paginator(with_approval(batches), 30).get_page(request.GET.get("page")),
        period=PeriodForm.for_month_to(timezone.localdate()),
        profiles=owned_by(request.user, MoistureProfile).select_related("organisation"),
        organisations=request.user.organisations.all(),
    )


def _grid_page(request: HttpRequest, form: BatchForm, saved: MoistureBatch | None) -> HttpResponse:
    faults = {fault.row: fault.message for fault in sort_rows(form.rows)[1]}
    rows = [(cells, faults.get(number)) for number, cells in enumerate(form.grid(), 1)]
    return page(request, "edit", form=form, rows=rows, saved=saved)


@login_required
def new_batch(request: SignedInRequest) -> HttpResponse:
    if not request.user.organisations.exists():
        return redirect("budgets:moisture")
    # A laboratory with a profile of its own will seldom want the published one.
    initial = {"profile": owned_by(request.user, MoistureProfile).first()}
    initial |= (about := suggested(request.user, MoistureBatch))
    form = BatchForm(posted(request), request.FILES or None, request.user, None, initial=initial)
    is_valid = form.is_valid()
    tell(request, form.warnings, form.notes)
    if is_valid:
        with refusals_on(form):
            title, source, counts = map(form.cleaned_data.get, ("title", "profile", "in_history"))
            saved = actions.create_batch(
                request.user,
                form.owner(),
                str(title),
                form.rows,
                source,
                bool(counts),
                **{name: form.cleaned_data[name] for name in about},
            )
            return redirect("budgets:moisture-batch", saved.id)
    return _grid_page(request, form, None)


@login_required
def edit_batch(request: SignedInRequest, batch_id: UUID) -> HttpResponse:
    saved = own(request.user, MoistureBatch, batch_id)
    initial = {name: getattr(saved, name) for name in ("title", "in_history", "edition")}
    initial |= asdict(saved.batch().particulars)
    form = BatchForm(posted(request), request.FILES or None, request.user, saved, initial=initial)
    is_valid = form.is_valid()
    tell(request, form.warnings, form.notes)
    if is_valid:
        with refusals_on(form):
            changes = {name: form.cleaned_data[name] for name in [*initial, "reason"]}
            actions.change_batch(request.user, saved, rows=form.rows, **changes)
            return redirect("budgets:moisture-batch", saved.id)
        form.allow_overwriting(saved.edition)
    return _grid_page(request, form, saved)


@login_required
def batch(request: SignedInRequest, batch_id: UUID, render_as: Any = None) -> HttpResponseBase:
    saved = own(request.user, MoistureBatch, batch_id)
    results = calculate(saved.batch())
    document = batch_document(saved, results)
    if render_as:
        return render_as(signed(document, saved))
    notices = batch_notices(saved)
    return page(request, "batch", saved=saved, results=results, document=document, notices=notices)


@login_required
def batch_json(request: SignedInRequest, batch_id: UUID) -> HttpResponseBase:
    saved = own(request.user, MoistureBatch, batch_id)
    stored = saved.batch()
    content = {"title": saved.title, **to_builtins(stored)}
    text = json.dumps(content | batch_figures(stored, calculate(stored)), indent=1)
    return download(text.encode(), f"{file_stem(saved.title)}.json")


@login_required
@require_POST
def copy_batch(request: SignedInRequest, batch_id: UUID) -> HttpResponse:
    copy = actions.copy_batch(request.user, own(request.user, MoistureBatch, batch_id))
    return redirect("budgets:edit-moisture-batch", copy.id)


@login_required
@require_POST
def delete_batch(request: SignedInRequest, batch_id: UUID) -> HttpResponse:
    saved = own(request.user, MoistureBatch, batch_id)
    done = _("The batch is deleted.")
    return deleted_or_told(request, saved, done, reverse("budgets:moisture"))


@login_required
def recalculate(request: SignedInRequest, batch_id: UUID) -> HttpResponse:
    saved = own(request.user, MoistureBatch, batch_id)
    form = ProfileChoiceForm(posted(request), saved.organisation, initial={"profile": saved.source})
    if form.is_valid():
        with outcome(request, _("The batch is recalculated.")):
            actions.recalculate_batch(request.user, saved, form.cleaned_data["profile"])
        return redirect("budgets:moisture-batch", saved.id)
    return page(request, "recalculate", saved=saved, form=form)


def sample_in(saved: MoistureBatch, sample_id: UUID) -> Sample:
    if not (samples := calculate(saved.batch(), only=sample_id).samples):
        raise Http404
    return samples[0]


def _calculated(form: forms.Form, facts: Callable[..., list[Fact]], sample: Sample) -> list[Fact]:
    if form.is_valid():
        with refusals_on(form):
            return facts(sample.result, **form.cleaned_data)
    return []


@login_required
def sample(
    request: SignedInRequest, batch_id: UUID, sample_id: UUID, render_as: Any = None
) -> HttpResponseBase:
    saved = own(request.user, MoistureBatch, batch_id)
    found, asked = sample_in(saved, sample_id), request.GET.dict()
    dry_basis = DryBasisForm(asked if asked.get("content") or asked.get("u") else None)
    usual = {"dry_mass": calculators.DRY_MASS, "ratio": calculators.RATIO}
    leaching = LeachingForm(usual | asked if asked.keys() & usual else None, initial=usual)
    calculated = _calculated(dry_basis, calculators.dry_basis_facts, found)
    calculated += _calculated(leaching, calculators.leaching_facts, found)
    document = sample_document(saved, found, calculated)
    if render_as:
        return render_as(signed(document, saved))
    panels = [
        (_("Content on dry basis"), _("Calculate"), dry_basis, leaching),
        (_("Leaching test"), _("Plan the test"), leaching, dry_basis),
    ]
    shown = {"sample": found, "document": document, "notices": batch_notices(saved)}
    return page(request, "sample", saved=saved, panels=panels, **shown)


PDF, WORKBOOK = {"render_as": as_pdf}, {"render_as": as_workbook}
