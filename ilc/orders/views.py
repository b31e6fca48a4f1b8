from functools import partial
from uuid import UUID

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.urls import reverse
from django.utils.translation import gettext as _

from ilc.orders import actions
from ilc.orders.forms import DetailsForm, InvoiceForm
from ilc.rounds.access import RUN, Access
from ilc.rounds.audit.trail import values_of
from ilc.rounds.pages import ReasonForm, ask_first, page, round_view
from web.edit_guard import EditGuard
from web.pages import posted, refusals_on


@round_view(actions.SEE_ORDER)
def order(request: HttpRequest, access: Access, participation_id: UUID) -> HttpResponse:
    participation = access.participation(participation_id)
    saved = partial(actions.order_of, participation)
    form = DetailsForm(posted(request), access.round, instance=saved())
    guard = EditGuard(request, lambda: values_of(saved(), actions.DETAILS), access.round)
    if form.is_valid():
        with refusals_on(form), guard.saving():
            actions.change_order(access, participation, **form.details())
            messages.success(request, _("The order is saved."))
            return redirect(request.path)
    return page(request, access, "orders/order", order=saved(), form=form, guard=guard)


@round_view(RUN)
def mark_invoiced(request: HttpRequest, access: Access, participation_id: UUID) -> HttpResponse:
    participation = access.participation(participation_id)
    return ask_first(
        request,
        access,
        partial(actions.mark_invoiced, access, participation),
        title=_("Mark the order of %(name)s as invoiced?") % {"name": participation},
        explanation=_("The site sends no invoice. The laboratory sees the date and the number."),
        button=_("Mark as invoiced"),
        done=_("The order is marked as invoiced."),
        back=reverse("ilc:order", args=[access.round.id, participation.id]),
        form_class=partial(InvoiceForm, initial={"invoiced_on": access.round.today}),  # type: ignore[arg-type]
    )


@round_view(RUN)
def unmark_invoiced(request: HttpRequest, access: Access, participation_id: UUID) -> HttpResponse:
    participation = access.participation(participation_id)
    return ask_first(
        request,
        access,
        partial(actions.unmark_invoiced, access, participation),
        title=_("Mark the order of %(name)s as not invoiced?") % {"name": participation},
        explanation=_("The audit trail keeps the date and number of the invoice, and your reason."),
        button=_("Mark as not invoiced"),
        done=_("The order is no longer marked as invoiced."),
        back=reverse("ilc:order", args=[access.round.id, participation.id]),
        form_class=ReasonForm,
    )
