from django import forms
from django.core.exceptions import ValidationError
from django.core.paginator import Paginator
from django.http import HttpRequest, HttpResponse, HttpResponseBase
from django.shortcuts import redirect
from django.utils.translation import gettext_lazy as _

from documents.blocks import Table
from ilc.orders.actions import mark_invoiced
from ilc.rounds.access import access_in
from provider.access import ProviderAccess, page, provider_view
from provider.exports import csv_of, workbook_of
from provider.filters import FilterForm
from provider.orders.listing import orders_of, orders_table, status_of
from web.pages import outcome
from web.rate_limits import limited

ROWS = 50


class OrderFilterForm(FilterForm):
    find = forms.CharField(label=_("Laboratory, round or number"), max_length=200)
    round = forms.UUIDField(widget=forms.HiddenInput)
    state = forms.ChoiceField(
        label=_("Invoice"),
        choices=[
            ("", _("All")),
            ("to-invoice", _("To invoice")),
            ("not-invoiced", _("Not invoiced")),
            ("invoiced", _("Invoiced")),
        ],
    )


def _mark(access: ProviderAccess, ids: list[str]) -> None:
    """Mark all that are ticked, or none."""
    with access.changing() as provider:
        ticked = orders_of(provider).filter(id__in=ids).order_by("participation__round")
        if not ticked:
            raise ValidationError(_("First tick the orders that you have invoiced."))
        for order in ticked:
            mark_invoiced(access_in(order.participation.round, access.user), order.participation)


@provider_view
def orders(request: HttpRequest, access: ProviderAccess) -> HttpResponse:
    if request.method == "POST":
        with outcome(request, _("The ticked orders are marked as invoiced today.")):
            _mark(access, request.POST.getlist("order"))
        return redirect(request.get_full_path())
    form = OrderFilterForm(request.GET)
    found = orders_of(access.provider, **form.chosen()).defer("terms")
    listed = Paginator(found, ROWS).get_page(request.GET.get("page"))
    rows = [(each, status_of(each)) for each in listed]
    id = form.chosen().get("round")
    only = access.provider.rounds.filter(id=id).first() if id else None
    return page(request, access, "orders", form=form, listed=listed, rows=rows, only=only)


def _table(request: HttpRequest, access: ProviderAccess) -> Table:
    chosen = OrderFilterForm(request.GET).chosen()
    return orders_table(orders_of(access.provider, **chosen).defer("terms").iterator(500))


@provider_view
@limited("document")
def workbook(request: HttpRequest, access: ProviderAccess) -> HttpResponseBase:
    return workbook_of(access.provider, str(_("Orders")), _table(request, access))


@provider_view
@limited("document")
def csv_file(request: HttpRequest, access: ProviderAccess) -> HttpResponseBase:
    return csv_of(access.provider, _table(request, access))
