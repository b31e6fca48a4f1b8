"""The pages of method profiles, and of precision from an organisation's own duplicates."""

from typing import Any
from uuid import UUID

from django.contrib import messages
from django.contrib.auth.decorators import login_required
from django.http import Http404, HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.urls import reverse
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST

from accounts.editions.views import deleted_or_told
from accounts.models import Organisation
from accounts.owned import own
from budgets.moisture import actions
from budgets.moisture.charts import range_chart
from budgets.moisture.forms import AdoptionForm, LeaveOutForm, ProfileChoiceForm, ProfileForm
from budgets.moisture.history import RangeHistory, history_of, pairs_of
from budgets.moisture.models import MoistureProfile
from budgets.moisture.notices import profile_notices
from budgets.moisture.views import page
from budgets.moisture.words import range_name
from documents.notation import written
from metrology.moisture import PUBLISHED
from metrology.rounding import round_half_away, significant
from web.pages import SignedInRequest, outcome, posted, refusals_on


@login_required
def new_profile(request: SignedInRequest, profile_id: UUID | None = None) -> HttpResponse:
    """Start from the published profile, or from a copy of a saved one."""
    source = own(request.user, MoistureProfile, profile_id) if profile_id else None
    if not request.user.organisations.exists():
        return redirect("budgets:moisture")
    title = actions.copy_title(source.title) if source else ""
    start = source.profile() if source else PUBLISHED
    form = ProfileForm(posted(request), request.user, start, is_new=True, title=title)
    if form.is_valid():
        with refusals_on(form):
            title = form.cleaned_data["title"]
            actions.create_profile(
                request.user, form.owner(), title, form.profile(), source.bases() if source else []
            )
            messages.success(request, _("The profile is saved."))
            return redirect("budgets:moisture")
    return page(request, "profile", form=form)


@login_required
def profile(request: SignedInRequest, profile_id: UUID) -> HttpResponse:
    saved = own(request.user, MoistureProfile, profile_id)
    shown = {"title": saved.title, "edition": saved.edition}
    form = ProfileForm(posted(request), request.user, saved.profile(), False, **shown)
    if form.is_valid():
        with refusals_on(form):
            title, edition, reason = (form.cleaned_data[x] for x in ("title", "edition", "reason"))
            actions.change_profile(request.user, saved, title, form.profile(), edition, reason)
            messages.success(request, _("The profile is saved. Saved batches are not changed."))
            return redirect("budgets:moisture")
        form.allow_overwriting(saved.edition)
    return page(request, "profile", form=form, saved=saved, notices=profile_notices(saved))


@login_required
@require_POST
def delete_profile(request: SignedInRequest, profile_id: UUID) -> HttpResponse:
    saved = own(request.user, MoistureProfile, profile_id)
    done = _("The profile is deleted. Saved batches keep their copy of it.")
    return deleted_or_told(request, saved, done, reverse("budgets:moisture"))


def _whose(
    request: SignedInRequest, organisation_id: UUID
) -> tuple[Organisation, MoistureProfile | None]:
    organisation = get_object_or_404(request.user.organisations, id=organisation_id)
    form = ProfileChoiceForm(request.GET, organisation)
    if not form.is_valid():
        raise Http404
    return organisation, form.cleaned_data["profile"]


def _history_page(organisation: Organisation, source: MoistureProfile | None) -> HttpResponse:
    address = reverse("budgets:moisture-precision", args=[organisation.id])
    return redirect(f"{address}?profile={source.id if source else ''}")


def _shown(history: RangeHistory) -> dict[str, Any]:
    precision, rows = history.precision, []
    for pair in history.pairs:
        figures = [written(round_half_away(x, 5)) for x in (pair.first, pair.second, pair.range)]
        is_beyond = precision and not pair.left_out and pair.range > precision.upper_limit
        rows.append((pair, figures, is_beyond))
    return {
        "name": range_name(history.lower, history.working_range.upper),
        "history": history,
        "rows": rows,
        "beyond": sum(bool(is_beyond) for _pair, _figures, is_beyond in rows),
        "edited": sum(any(c.id != pair.id for c in pair.copies) for pair in history.pairs),
        "figures": precision and [written(significant(x, 3)) for x in precision],
        "chart": precision and range_chart(history, precision),
        "offered": history.offered and written(history.offered),
        "in_use": written(history.working_range.precision),
    }


@login_required
def precision(request: SignedInRequest, organisation_id: UUID) -> HttpResponse:
    organisation, source = _whose(request, organisation_id)
    adoption = AdoptionForm(posted(request))
    if adoption.is_valid():
        with outcome(request, _("The profile has this precision now. Saved batches keep theirs.")):
            number, seen = adoption.cleaned_data["range"], adoption.cleaned_data["precision"]
            source = actions.adopt_precision(request.user, organisation, source, number, seen)
        return _history_page(organisation, source)
    return page(
        request,
        "precision",
        organisation=organisation,
        source=source,
        notices=source and profile_notices(source),
        choice=ProfileChoiceForm(request.GET, organisation),
        ranges=[_shown(each) for each in history_of(organisation, actions.profile_of(source))],
    )


@login_required
def pair(request: SignedInRequest, organisation_id: UUID, pair_id: UUID) -> HttpResponse:
    organisation, source = _whose(request, organisation_id)
    found = next((each for each in pairs_of(organisation) if each.id == pair_id), None)
    if found is None:
        raise Http404
    if "restore" in request.POST:
        actions.restore_pair(request.user, organisation, pair_id)
        return _history_page(organisation, source)
    form = LeaveOutForm(posted(request))
    if form.is_valid():
        with refusals_on(form):
            actions.leave_out_pair(request.user, organisation, pair_id, form.cleaned_data["reason"])
            return _history_page(organisation, source)
    return page(request, "pair", organisation=organisation, pair=found, form=form)
