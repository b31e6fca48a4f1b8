"""The provider's offers and requests, and the one page from a request to its parcel's label."""

from functools import partial
from typing import Any
from uuid import UUID

from django.contrib import messages
from django.core.paginator import Paginator
from django.db.models import Q
from django.forms.models import model_to_dict
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.urls import reverse
from django.utils.translation import gettext as _

from ilc.circulation.forms import DispatchForm
from ilc.models.orders import Order
from ilc.rounds.audit.trail import values_of
from ilc.rounds.pages import ReasonForm
from provider.access import ProviderAccess, ask_first, page, provider_view
from provider.bilaterals import offers, requests, starting
from provider.bilaterals.access import requests_to
from provider.bilaterals.forms import OfferForm, StartForm
from provider.bilaterals.seen import seen_before
from provider.models.bilaterals import BilateralOffer, BilateralRequest
from provider.models.stock import StockArtefact
from provider.stock import outings
from provider.stock.drift import drift_cautions, drifts_of
from web.edit_guard import EditGuard
from web.pages import confirmed, posted, refusals_on

_ON_A_PAGE = 50


def _list_url(access: ProviderAccess) -> str:
    return reverse("provider:bilaterals", args=[access.provider.id])


@provider_view
def bilaterals(request: HttpRequest, access: ProviderAccess) -> HttpResponse:
    is_open = Q(status=BilateralRequest.Status.OPEN)
    every = requests_to(access).alias(waits=is_open).order_by("-waits", "-requested_at", "id")
    own = access.provider.offers.prefetch_related("stock__points", "stock__calibrations")
    return page(
        request,
        access,
        "bilaterals/list",
        listed=Paginator(every, _ON_A_PAGE).get_page(request.GET.get("page")),
        offers=[(each, each.takes_requests and offers.why_unfit(each.stock)) for each in own],
        has_stock=access.provider.stock.filter(is_retired=False).exists(),
    )


@provider_view
def edit_offer(
    request: HttpRequest, access: ProviderAccess, offer_id: UUID | None = None
) -> HttpResponse:
    offer = get_object_or_404(access.provider.offers, id=offer_id) if offer_id else None
    guard = EditGuard(request, dict)
    if offer:
        guard = EditGuard(request, partial(values_of, offer, offers.FIELDS), offer)
    stock = access.provider.stock.filter(Q(is_retired=False) | Q(id=offer and offer.stock_id))
    initial = model_to_dict(offer or BilateralOffer(), offers.FIELDS)
    initial["stock"] = initial["stock"] or request.GET.get("stock")
    form = OfferForm(posted(request), stock, initial=initial)
    if form.is_valid():
        with refusals_on(form), access.changing(), guard.saving():
            offers.save_offer(access, offer, **form.cleaned_data)
            messages.success(request, _("The offer is saved."))
            return redirect(_list_url(access))
    return page(request, access, "bilaterals/edit", offer=offer, form=form, guard=guard)


@provider_view
def remove_offer(request: HttpRequest, access: ProviderAccess, offer_id: UUID) -> HttpResponse:
    offer = get_object_or_404(access.provider.offers, id=offer_id)
    return ask_first(
        request,
        access,
        partial(offers.remove_offer, access, offer),
        title=_("Remove %(name)s?") % {"name": offer},
        explanation=_("Its artefact stays in your stock."),
        button=_("Remove"),
        done=_("The offer is removed."),
        back=_list_url(access),
    )


def _candidates(access: ProviderAccess, asked: BilateralRequest) -> list[dict[str, Any]]:
    """List the offer's artefact, and then any other that measures the same."""

    def measures(artefact: StockArtefact) -> set[str]:
        return {(each.quantity or each.name).casefold() for each in artefact.points.all()}

    kept = access.provider.stock.filter(is_retired=False).prefetch_related("points", "calibrations")
    wanted = measures(asked.offer.stock)
    alike = [each for each in kept if measures(each) & wanted]
    alike.sort(key=lambda each: each.id != asked.offer.stock_id)
    seen, away = seen_before(asked.laboratory, alike), outings.outings_of(alike)
    return [
        {
            "artefact": each,
            "where": outings.whereabouts(each, away[each.id]),
            "booked": list(outings.bookings(away[each.id])),
            "seen": seen[each.id],
            "faults": (faults := offers.why_unfit(each)),
            "doubts": [] if faults else drift_cautions(drifts_of(each)),
        }
        for each in alike
    ]


def _to_start(
    request: HttpRequest, access: ProviderAccess, asked: BilateralRequest
) -> HttpResponse:
    initial = {
        "stock": asked.offer.stock_id,
        "identifier": starting.next_identifier(access.provider),
        "send_on": starting.first_day(asked),
        "days": asked.offer.days,
        "transit_days": starting.TRANSIT_DAYS,
    }
    form = StartForm(posted(request), access.provider.stock.all(), initial=initial)
    done = _("The bilateral has started, and the parcel’s papers are ready.")
    if confirmed(request, form, partial(starting.start_bilateral, access, asked), done):
        return redirect(asked)
    asked.refresh_from_db()
    candidates = _candidates(access, asked)
    context = {"asked": asked, "order": Order(**asked.order), "form": form}
    context["is_doubted"] = form["is_meant"].errors or form["is_meant"].value()
    return page(request, access, "bilaterals/start", candidates=candidates, **context)


@provider_view
def bilateral(request: HttpRequest, access: ProviderAccess, bilateral_id: UUID) -> HttpResponse:
    asked = get_object_or_404(requests_to(access), id=bilateral_id)
    if asked.is_open:
        return _to_start(request, access, asked)
    if "identifier" in request.POST:
        messages.warning(request, _("This request had been answered or withdrawn meanwhile."))
        return redirect(asked)
    context: dict[str, Any] = {"asked": asked, "order": Order(**asked.order)}
    if (round := asked.round) and not asked.is_cancelled and (home := starting.first_stop(round)):
        form = DispatchForm(posted(request), initial={"date": round.today})
        done = _("The parcel is on its way, and the laboratory is told.")
        if confirmed(request, form, partial(starting.send_parcel, access, home), done):
            return redirect(asked)
        own = round.participations.filter(laboratory=asked.laboratory)
        context |= {"round": round, "home": home, "form": form, "participation": own.first()}
        context["away"] = home.schedule.stops.filter(participation__in=own).first()
        context["has_results"] = own.filter(submissions__isnull=False).exists()
    return page(request, access, "bilaterals/answered", **context)


@provider_view
def decline(request: HttpRequest, access: ProviderAccess, bilateral_id: UUID) -> HttpResponse:
    asked = get_object_or_404(requests_to(access), id=bilateral_id)
    return ask_first(
        request,
        access,
        partial(requests.decline_request, access, asked),
        title=_("Decline the request of %(name)s?") % {"name": asked.laboratory},
        explanation=_("The laboratory is told, with your reason."),
        button=_("Decline"),
        done=_("The request is declined."),
        back=asked.get_absolute_url(),
        form=ReasonForm(posted(request)),
    )


@provider_view
def reopen(request: HttpRequest, access: ProviderAccess, bilateral_id: UUID) -> HttpResponse:
    asked = get_object_or_404(requests_to(access), id=bilateral_id)
    return ask_first(
        request,
        access,
        partial(requests.reopen_request, access, asked),
        title=_("Open the request of %(name)s again?") % {"name": asked.laboratory},
        explanation=_("The laboratory is told that it awaits your answer once more."),
        button=_("Open it again"),
        done=_("The request is open again."),
        back=asked.get_absolute_url(),
    )
