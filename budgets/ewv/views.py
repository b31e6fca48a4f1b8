"""The pages of days and settings."""

from typing import Any
from uuid import UUID

from django.contrib import messages
from django.contrib.auth.decorators import login_required
from django.core.paginator import Paginator
from django.http import HttpRequest, HttpResponse, HttpResponseBase
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST

from accounts.editions.standing import signed
from accounts.editions.views import deleted_or_told
from accounts.models import Organisation
from accounts.owned import own, owned_by, with_approval
from budgets.daily.forms import PeriodForm, suggested
from budgets.daily.views import tell
from budgets.ewv import actions
from budgets.ewv.day import Row
from budgets.ewv.document import day_document
from budgets.ewv.forms import ComponentsForm, DayForm, SettingsForm, TraceForm, cells_of
from budgets.ewv.history import notices_for
from budgets.ewv.models import EwvDay, EwvSettings, settings_of
from budgets.ewv.sequence import KINDS, runs_of
from web.pages import SignedInRequest, outcome, posted, refusals_on


def _page(request: HttpRequest, name: str, **context: Any) -> HttpResponse:
    return render(request, f"budgets/ewv/{name}.html", context)


@login_required
def overview(request: SignedInRequest) -> HttpResponse:
    days = owned_by(request.user, EwvDay).select_related("organisation", "saved_by")
    shown = Paginator(with_approval(days).defer("content"), 30).get_page(request.GET.get("page"))
    period, organisations = (
        PeriodForm.for_month_to(timezone.localdate()),
        request.user.organisations,
    )
    return _page(request, "overview", days=shown, period=period, organisations=organisations.all())


def _is_valid(request: HttpRequest, form: DayForm | TraceForm) -> bool:
    is_valid = form.is_valid()
    tell(request, form.warnings, form.notes if isinstance(form, DayForm) else ())
    return is_valid


def _names(request: SignedInRequest, saved: EwvDay | None) -> list[str]:
    """Give the standards' names, which a run must spell in full."""
    if saved:
        known = [saved.day().settings]
    else:
        known = [settings_of(each)[0] for each in request.user.organisations.all()]
    return sorted({standard.name for each in known for standard in each.standards})


def _grid_page(request: SignedInRequest, form: DayForm, saved: EwvDay | None) -> HttpResponse:
    faults = {}
    if saved and not form.is_bound:
        faults = {each.row: each.message for each in runs_of(saved.day()).faults}
    shown = form.rows + [Row()] * max(4 - len(form.rows), 1)
    # A trace is added on a page of its own, so until then its column only takes room.
    with_trace = any(row.trace for row in form.rows + (saved.day().rows if saved else []))
    rows = [(cells_of(row, with_trace), faults.get(n)) for n, row in enumerate(shown, 1)]
    suggestions = {"kind": KINDS, "name": _names(request, saved)}
    return _page(request, "edit", form=form, rows=rows, suggestions=suggestions, saved=saved)


@login_required
def new_day(request: SignedInRequest) -> HttpResponse:
    if not request.user.organisations.exists():
        return redirect("budgets:ewv")
    initial = suggested(request.user, EwvDay)
    form = DayForm(posted(request), request.FILES or None, request.user, None, initial=initial)
    if _is_valid(request, form):
        with refusals_on(form):
            given = {name: form.cleaned_data[name] for name in ("title", "in_history", *initial)}
            saved = actions.create_day(request.user, form.owner(), rows=form.rows, **given)
            return redirect("budgets:ewv-day", saved.id)
    return _grid_page(request, form, None)


@login_required
def edit_day(request: SignedInRequest, day_id: UUID) -> HttpResponse:
    saved = own(request.user, EwvDay, day_id)
    initial = {name: getattr(saved, name) for name in ("title", "date", "in_history", "edition")}
    initial |= {name: saved.content.get(name, "") for name in ("analyst", "balance")}
    form = DayForm(posted(request), request.FILES or None, request.user, saved, initial=initial)
    if _is_valid(request, form):
        with refusals_on(form):
            changes = {name: form.cleaned_data[name] for name in [*initial, "reason"]}
            actions.change_day(request.user, saved, rows=form.rows, **changes)
            return redirect("budgets:ewv-day", saved.id)
        form.allow_overwriting(saved.edition)
    return _grid_page(request, form, saved)


@login_required
def day(request: SignedInRequest, day_id: UUID, render_as: Any = None) -> HttpResponseBase:
    saved = own(request.user, EwvDay, day_id)
    document = day_document(saved)
    if render_as:
        return render_as(signed(document, saved))
    return _page(request, "day", saved=saved, document=document, notices=notices_for(saved))


@login_required
def trace(request: SignedInRequest, day_id: UUID) -> HttpResponse:
    saved = own(request.user, EwvDay, day_id)
    form = TraceForm(posted(request), request.FILES or None, request.user, saved)
    if _is_valid(request, form):
        with refusals_on(form):
            row, edition = form.cleaned_data["row"], form.cleaned_data["edition"]
            actions.attach_trace(request.user, saved, row, form.trace, edition)
            return redirect("budgets:ewv-day", saved.id)
        form.allow_overwriting(saved.edition)
        form.upload.show()
    return _page(request, "trace", saved=saved, form=form)


@login_required
def components(request: SignedInRequest, day_id: UUID) -> HttpResponse:
    saved = own(request.user, EwvDay, day_id)
    form = ComponentsForm(posted(request), saved.day(), saved.edition)
    if form.is_valid():
        with refusals_on(form):
            about = {name: form.cleaned_data[name] for name in ("edition", "reason")}
            actions.change_day(request.user, saved, typed=form.typed(), **about)
            return redirect("budgets:ewv-day", saved.id)
        form.allow_overwriting(saved.edition)
    return _page(request, "components", saved=saved, form=form)


@login_required
@require_POST
def recalculate(request: SignedInRequest, day_id: UUID) -> HttpResponse:
    saved = own(request.user, EwvDay, day_id)
    with outcome(request, _("The day is recalculated.")):
        actions.recalculate_day(request.user, saved)
    return redirect("budgets:ewv-day", saved.id)


@login_required
@require_POST
def delete_day(request: SignedInRequest, day_id: UUID) -> HttpResponse:
    saved = own(request.user, EwvDay, day_id)
    done = _("The day is deleted.")
    return deleted_or_told(request, saved, done, reverse("budgets:ewv"))


@login_required
def settings(request: SignedInRequest, organisation_id: UUID) -> HttpResponse:
    organisation = get_object_or_404(request.user.organisations, id=organisation_id)
    saved = EwvSettings.objects.filter(organisation=organisation).first()
    return _settings_page(request, organisation, saved)


@login_required
def kept_settings(request: SignedInRequest, settings_id: UUID) -> HttpResponse:
    saved = own(request.user, EwvSettings, settings_id)
    return _settings_page(request, saved.organisation, saved)


def _settings_page(
    request: SignedInRequest, organisation: Organisation, saved: EwvSettings | None
) -> HttpResponse:
    shown = (saved.settings(), saved.edition) if saved else settings_of(organisation)
    form = SettingsForm(posted(request), *shown)
    if form.is_valid():
        with refusals_on(form):
            edition, reason = form.cleaned_data["edition"], form.cleaned_data["reason"]
            actions.save_settings(request.user, organisation, form.settings(), edition, reason)
            messages.success(request, _("The settings are saved. Saved days keep their own."))
            return redirect("budgets:ewv")
        form.allow_overwriting(settings_of(organisation)[1])
    return _page(request, "settings", form=form, saved=saved)
