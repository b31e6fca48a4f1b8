"""An offer's public page, and the laboratory's request."""

from uuid import UUID

from django.contrib import messages
from django.contrib.auth.decorators import login_required
from django.db import transaction
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST

from accounts.forms import LaboratoryChoiceForm
from accounts.models import User
from ilc.enrolment.disclosure.wording import bilateral_statement
from ilc.orders.forms import OrderForm
from provider.bilaterals import requests
from provider.bilaterals.access import listed_offers, offers_for, requests_by
from provider.bilaterals.forms import RequestForm
from web.pages import SignedInRequest, outcome, posted, refusals_on


def offer(request: HttpRequest, offer_id: UUID) -> HttpResponse:
    shown, user = get_object_or_404(offers_for(request.user), id=offer_id), request.user
    own = requests_by(user).filter(offer=shown) if isinstance(user, User) else []
    context = {"offer": shown, "own": own, "on_names": bilateral_statement()}
    return render(request, "provider/bilaterals/offer.html", context)


@login_required
def ask(request: SignedInRequest, offer_id: UUID) -> HttpResponse:
    offer = get_object_or_404(listed_offers(), id=offer_id)
    choice, form = LaboratoryChoiceForm(posted(request), request.user), RequestForm(posted(request))
    order = OrderForm(posted(request), offer, choice.offered(request.GET))
    if all([choice.is_valid(), form.is_valid(), order.is_valid()]):
        with refusals_on(form), transaction.atomic():
            laboratory = choice.laboratory_of(request.user)
            requests.request_bilateral(
                request.user, offer, laboratory, order=order.details(), **form.cleaned_data
            )
            messages.success(request, _("Your request has been sent to the provider."))
            return redirect(offer)
    context = {"offer": offer, "choice": choice, "form": form, "order": order}
    return render(
        request, "provider/bilaterals/ask.html", context | {"on_names": bilateral_statement()}
    )


@login_required
@require_POST
def withdraw(request: SignedInRequest, bilateral_id: UUID) -> HttpResponse:
    asked = get_object_or_404(requests_by(request.user), id=bilateral_id)
    with outcome(request, _("Your request is withdrawn. You can make another at any time.")):
        requests.withdraw_request(request.user, asked)
    return redirect(asked.offer)
