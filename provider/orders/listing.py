"""Find a provider's orders, and set them out for invoicing. They never show a code."""

from collections.abc import Iterable
from uuid import UUID

from django.db.models import Q, QuerySet
from django.utils.translation import gettext as _

from accounts.models import Organisation
from documents.blocks import Cell, Column, Row, Table, number_cell
from ilc.models.orders import Order
from ilc.models.rounds import Stage

STATES = {
    "to-invoice": Q(invoiced_on=None, fee__regex="[1-9]")
    & ~Q(participation__code="")
    & ~Q(participation__round__stage=Stage.CANCELLED),
    "not-invoiced": Q(invoiced_on=None),
    "invoiced": ~Q(invoiced_on=None),
}
_SEARCHED = ["participation__laboratory__name", "participation__round__identifier"]
_SEARCHED += ["order_number", "vat_number", "invoice_number"]


def orders_of(
    provider: Organisation, find: str = "", round: UUID | None = None, state: str = ""
) -> QuerySet[Order]:
    orders = Order.objects.filter(STATES.get(state, Q()), participation__round__provider=provider)
    if round:
        orders = orders.filter(participation__round=round)
    if find:
        matches = [(f"{name}__icontains", find) for name in _SEARCHED]
        orders = orders.filter(Q(*matches, _connector=Q.OR))
    # Joined, thousands of whole rounds would be sorted to give one page.
    return orders.prefetch_related("participation__laboratory", "participation__round")


def status_of(order: Order) -> str:
    if order.participation.round.stage == Stage.CANCELLED:
        return _("Round cancelled")
    return order.participation.get_status_display()


def _row(order: Order) -> Row:
    round, laboratory = order.participation.round, order.participation.laboratory
    consignee = order.participation.consignee
    placed = order.accepted_at or order.participation.applied_at
    texts = [
        *[round.identifier, round.title, laboratory.name, laboratory.country, status_of(order)],
        *[str(placed.astimezone(round.zone).date()), order.accepted_by],
        *[order.order_number, order.vat_number, order.billing_address or laboratory.address],
        *[consignee.address, consignee.country],
    ]
    rest = [order.currency, str(order.invoiced_on or ""), order.invoice_number]
    return Row([*map(Cell, texts), number_cell(order.fee), *map(Cell, rest)])


def orders_table(orders: Iterable[Order]) -> Table:
    headings = [
        *[_("Round"), _("Title"), _("Laboratory"), _("Country"), _("Status")],
        *[_("Ordered on"), _("Ordered by")],
        *[_("Order number"), _("VAT number"), _("Billing address")],
        *[_("Delivery address"), _("Country of delivery")],
    ]
    rest = [_("Currency"), _("Invoiced on"), _("Invoice number")]
    columns = [*map(Column, headings), Column(_("Fee"), numeric=True), *map(Column, rest)]
    return Table(_("Orders"), columns, [_row(each) for each in orders], sheet=_("Orders"))
