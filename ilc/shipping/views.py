from uuid import UUID

from django.contrib import messages
from django.core.exceptions import ValidationError
from django.core.paginator import Paginator
from django.http import HttpRequest, HttpResponse, HttpResponseBase
from django.shortcuts import get_object_or_404, redirect
from django.utils.translation import gettext as _

from ilc.circulation.access import HANDLE, stops_for
from ilc.circulation.route import routes_of
from ilc.models.customs import CustomsDeclaration
from ilc.models.enrolment import Participation
from ilc.rounds.access import RUN, Access
from ilc.rounds.audit.trail import values_of
from ilc.rounds.features import has_parcels, travels
from ilc.rounds.pages import page, round_view
from ilc.shipping import customs
from ilc.shipping.forms import DeclarationForm
from ilc.shipping.legs import leg_from, leg_to, legs_to_all
from ilc.shipping.papers import download_labels, download_paper
from web.edit_guard import EditGuard
from web.pages import posted, refusals_on
from web.rate_limits import limited

ROWS = 50


@round_view(RUN, where=has_parcels)
def shipping(request: HttpRequest, access: Access) -> HttpResponse:
    """List each item's declaration, and the papers of every leg."""
    declared = [(each, customs.declaration_of(each)) for each in customs.items_of(access.round)]
    items = [(item, each, customs.is_complete(each)) for item, each in declared]
    routes = routes_of(access.round)
    legs = [pair for route in routes for pair in zip(route.stops, route.stops[1:], strict=False)]
    taking_part = access.participations().filter(status=Participation.Status.ACCEPTED)
    laboratories = Paginator(taking_part.select_related("order"), ROWS)
    listed = None if legs else laboratories.get_page(request.GET.get("page"))
    return page(request, access, "shipping/shipping", items=items, legs=legs, listed=listed)


@round_view(RUN, where=has_parcels)
def declare(request: HttpRequest, access: Access, artefact_id: UUID) -> HttpResponse:
    def saved() -> CustomsDeclaration:
        return customs.declaration_of(get_object_or_404(access.round.artefacts, id=artefact_id))

    form = DeclarationForm(posted(request), instance=saved())
    artefact = form.instance.artefact
    guard = EditGuard(request, lambda: values_of(saved(), customs.FIELDS), access.round)
    if form.is_valid():
        with refusals_on(form), guard.saving():
            customs.declare(access, artefact, **form.cleaned_data)
            messages.success(request, _("The customs details are saved."))
            return redirect("ilc:shipping", access.round.id)
    return page(request, access, "shipping/declare", form=form, guard=guard, artefact=artefact)


@round_view(HANDLE, where=travels)
@limited("document")
def stop_paper(request: HttpRequest, access: Access, stop_id: UUID) -> HttpResponseBase:
    try:
        leg = leg_from(access, get_object_or_404(stops_for(access), id=stop_id))
    except ValidationError as refusal:
        messages.error(request, " ".join(refusal.messages))
        return redirect("ilc:schedule", access.round.id)
    return download_paper(leg, request.GET.get("paper", "label"))


@round_view(RUN, where=has_parcels)
@limited("document")
def laboratory_paper(
    request: HttpRequest, access: Access, participation_id: UUID
) -> HttpResponseBase:
    leg = leg_to(access, access.enrolled(participation_id))
    return download_paper(leg, request.GET.get("paper", "label"))


@round_view(RUN, where=has_parcels)
@limited("document")
def labels(request: HttpRequest, access: Access) -> HttpResponseBase:
    return download_labels(legs_to_all(access))
