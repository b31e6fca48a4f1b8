"""The stock's list, an artefact's page, and its details, points and photos."""

from functools import partial
from typing import Any
from uuid import UUID

from django.contrib import messages
from django.core.paginator import Paginator
from django.db.models import Max, Q, QuerySet
from django.forms.models import model_to_dict
from django.http import HttpRequest, HttpResponse, HttpResponseBase
from django.shortcuts import get_object_or_404, redirect
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext as _

from ilc.core.history_table import history_table
from ilc.planning.columns import condition_names
from ilc.planning.item_forms import ConditionsForm
from ilc.rounds.prefill import as_initial
from provider.access import ProviderAccess, ask_first, page, provider_view
from provider.exports import workbook_of
from provider.models.stock import DUE_SOON, StockArtefact, StockPhoto
from provider.stock import artefacts, outings
from provider.stock.drift import Drift, drift_cautions, drift_figure, drift_table, drifts_of
from provider.stock.forms import ArtefactForm, PhotoForm, point_grid
from web.edit_guard import EditGuard
from web.pages import posted, refusals_on
from web.rate_limits import limited

_ON_A_PAGE, _MOST_PLOTTED = 50, 24


def photos_of(access: ProviderAccess) -> QuerySet[StockPhoto]:
    return StockPhoto.objects.filter(artefact__provider=access.provider)


def _state(artefact: StockArtefact, own: list[outings.Outing]) -> dict[str, Any]:
    today, due = timezone.localdate(), None if artefact.is_retired else artefact.next_due
    return {
        "artefact": artefact,
        "where": outings.whereabouts(artefact, own),
        "is_overdue": due and due < today,
        "is_due_soon": due and due <= today + DUE_SOON,
        "cautions": outings.cautions_on(artefact, own),
        "doubted": [each.use for each in own if each.use.is_in_doubt],
    }


@provider_view
def stock(request: HttpRequest, access: ProviderAccess) -> HttpResponse:
    last = Max("calibrations__date", filter=Q(calibrations__taken_back_at=None))
    every = access.provider.stock.annotate(calibrated=last).order_by("is_retired", "name", "id")
    listed = Paginator(every, _ON_A_PAGE).get_page(request.GET.get("page"))
    found = outings.outings_of(listed)
    rows = [_state(each, found[each.id]) | {"rounds": len(found[each.id])} for each in listed]
    return page(request, access, "stock/list", listed=listed, rows=rows)


def _with_history(access: ProviderAccess, stock_id: UUID) -> StockArtefact:
    fetched = access.provider.stock.prefetch_related("points", "calibrations__file", "photos")
    return get_object_or_404(fetched, id=stock_id)


def _history(drifts: list[Drift]) -> Any:
    return history_table(_("Every value"), [(each.point, each.past.values) for each in drifts])


@provider_view
def artefact(request: HttpRequest, access: ProviderAccess, stock_id: UUID) -> HttpResponse:
    artefact = _with_history(access, stock_id)
    drifts, today = drifts_of(artefact), timezone.localdate()
    own = outings.outings_of([artefact])[artefact.id]
    state, plotted = _state(artefact, own), [each for each in drifts if each.past.values]
    listed = Paginator(own, _ON_A_PAGE).get_page(request.GET.get("page"))
    return page(
        request,
        access,
        "stock/artefact",
        **state,
        away=outings.away_with(own),
        warnings=drift_cautions(drifts),
        drift=drift_table(drifts, today),
        figures=[drift_figure(each, today) for each in plotted[:_MOST_PLOTTED]],
        is_cut=len(plotted) > _MOST_PLOTTED,
        history=_history(drifts),
        calibrations=artefact.standing_calibrations()[::-1],
        taken_back=[each for each in artefact.calibrations.all() if each.taken_back_at],
        listed=listed,
        outings=[(each, state["cautions"].get(each.round.id, [])) for each in listed],
    )


@provider_view
@limited("document")
def workbook(request: HttpRequest, access: ProviderAccess, stock_id: UUID) -> HttpResponseBase:
    drifts = drifts_of(artefact := _with_history(access, stock_id))
    tables = drift_table(drifts, timezone.localdate()), _history(drifts)
    return workbook_of(access.provider, artefact.name, *tables)


@provider_view
def edit(
    request: HttpRequest, access: ProviderAccess, stock_id: UUID | None = None
) -> HttpResponse:
    saved = get_object_or_404(access.provider.stock, id=stock_id) if stock_id else None
    shown = saved or StockArtefact(reports_errors=request.GET.get("results") != "values")
    guard = EditGuard(request, dict)
    if saved:
        guard = EditGuard(request, partial(artefacts.described, saved), saved)
    points = saved.points.all() if saved else []
    rows = [each.row() | {"id": each.id, "drift_limit": each.drift_limit} for each in points]
    form = ArtefactForm(posted(request), initial=model_to_dict(shown, artefacts.DETAILS))
    conditions = ConditionsForm(posted(request), shown, condition_names(rows))
    grid = point_grid(posted(request), shown, rows, conditions.drawn)
    if "columns" in request.POST or conditions.wanted != conditions.drawn:
        names, typed = (
            conditions.wanted,
            [conditions.carried_over(as_initial(r)) for r in grid.filled()],
        )
        if not conditions.errors:
            messages.info(request, _("The table has its new columns. Check it, then save."))
            conditions = ConditionsForm(None, shown, names)
        form, grid = ArtefactForm(initial=as_initial(form)), point_grid(None, shown, typed, names)
    elif all([form.is_valid(), grid.is_valid(), not conditions.errors]):
        with refusals_on(form), access.changing(), guard.saving():
            filled = [row.cleaned_data for row in grid.filled()]
            done = artefacts.save_artefact(
                access, saved, filled, shown.reports_errors, **form.cleaned_data
            )
            messages.success(request, _("%(name)s is saved.") % {"name": done})
            return redirect(done)
    context = {"form": form, "grid": grid, "conditions": conditions, "guard": guard}
    return page(request, access, "stock/edit", artefact=saved, shown=shown, **context)


@provider_view
def remove(request: HttpRequest, access: ProviderAccess, stock_id: UUID) -> HttpResponse:
    artefact = get_object_or_404(access.provider.stock, id=stock_id)
    return ask_first(
        request,
        access,
        partial(artefacts.remove_artefact, access, artefact),
        title=_("Remove %(name)s?") % {"name": artefact},
        explanation=_("For an artefact that was registered by mistake. Its photos go with it."),
        button=_("Remove"),
        done=_("The artefact is removed."),
        back=reverse("provider:stock", args=[access.provider.id]),
    )


@provider_view
def add_photo(request: HttpRequest, access: ProviderAccess, stock_id: UUID) -> HttpResponse:
    artefact = get_object_or_404(access.provider.stock, id=stock_id)
    return ask_first(
        request,
        access,
        partial(artefacts.add_photo, access, artefact),
        title=_("Add a photo of %(name)s") % {"name": artefact},
        explanation=_("Only your managers see it."),
        button=_("Add the photo"),
        done=_("The photo is added."),
        back=artefact.get_absolute_url(),
        form=PhotoForm(posted(request), request.FILES or None),
    )


@provider_view
def photo(request: HttpRequest, access: ProviderAccess, stock_photo_id: UUID) -> HttpResponseBase:
    return get_object_or_404(photos_of(access), id=stock_photo_id).file.download()


@provider_view
def remove_photo(
    request: HttpRequest, access: ProviderAccess, stock_photo_id: UUID
) -> HttpResponse:
    photo = get_object_or_404(photos_of(access), id=stock_photo_id)
    return ask_first(
        request,
        access,
        partial(artefacts.remove_photo, access, photo),
        title=_("Remove this photo?"),
        explanation=str(photo),
        button=_("Remove"),
        done=_("The photo is removed."),
        back=photo.artefact.get_absolute_url(),
    )
