"""The days on which an item that stays put can be visited."""

from functools import partial
from typing import Any
from uuid import UUID

from django import forms
from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.urls import reverse
from django.utils.translation import gettext, ngettext
from django.utils.translation import gettext_lazy as _
from django.views.decorators.http import require_POST

from documents.fields import DayField, text_area
from ilc.circulation import visits
from ilc.circulation.access import SEE_STOPS
from ilc.circulation.forms import ObjectChoice
from ilc.rounds.access import RUN, Access
from ilc.rounds.features import stays_put
from ilc.rounds.pages import ask_first, page, round_view
from web.pages import outcome, posted, refusals_on

MAX_VISIT_DAYS = 30


class OfferForm(forms.Form):
    first = DayField(label=_("First day"))
    last = DayField(label=_("Last day"), required=False)
    days = forms.IntegerField(label=_("Days for each visit"), min_value=1, max_value=MAX_VISIT_DAYS)
    weekends = forms.BooleanField(label=_("Saturdays and Sundays too"), required=False)
    place = forms.CharField(label=_("Place and hours"), max_length=500, widget=text_area(2))


class BookingForm(forms.Form):
    is_further = forms.BooleanField(
        label=_("A further visit, beside any that the laboratory has"), required=False
    )

    def __init__(self, data: Any, access: Access) -> None:
        super().__init__(data)
        laboratories = access.participations() if access.runs else access.own
        whose: dict[Any, object] = {each: each for each in laboratories if each.is_active}
        field = self.fields["participation"] = ObjectChoice(whose, label=_("Laboratory"))
        if not access.runs:
            del self.fields["is_further"]
            if len(whose) == 1:
                field.widget, field.initial = forms.HiddenInput(), next(iter(field.objects))
        self.order_fields(["participation"])


@round_view(SEE_STOPS, where=stays_put)
def visit_days(request: HttpRequest, access: Access) -> HttpResponse:
    if request.method == "POST":
        access.require(RUN)
    round, slots = access.round, list(visits.slots_for(access))
    place = slots[-1].place if slots else f"{round.provider}\n{round.provider.address}".strip()
    form = OfferForm(posted(request), initial={"days": 1, "place": place})
    if form.is_valid():
        with refusals_on(form):
            count = len(visits.offer_days(access, **form.cleaned_data))
            done = ngettext("%(count)d visit is offered.", "%(count)d visits are offered.", count)
            messages.success(request, done % {"count": count})
            return redirect(request.path)
    is_open = round.stage in visits.BOOKING
    return page(
        request,
        access,
        "circulation/visits",
        form=form,
        slots=slots,
        booked=[each for each in slots if each.stop],
        has_one_place=len({each.place for each in slots}) == 1,
        is_open=is_open,
        may_book=is_open and (access.runs or any(each.is_active for each in access.own)),
        unbooked=visits.unbooked(round) if access.is_staff and is_open else [],
    )


@round_view(visits.BOOK, where=stays_put)
def book(request: HttpRequest, access: Access, slot_id: UUID) -> HttpResponse:
    back = reverse("ilc:visits", args=[access.round.id])
    # One that another laboratory has just taken is out of sight, as is one that was withdrawn.
    if not (slot := visits.slots_for(access).filter(id=slot_id).first()):
        messages.error(request, _("These days are no longer free. Choose others."))
        return redirect(back)
    return ask_first(
        request,
        access,
        partial(visits.book_visit, access, slot=slot),
        title=_("Book a visit on %(days)s?") % {"days": slot},
        explanation=gettext(
            "It takes the place of any visit that the laboratory has booked and not reported "
            "from. No other laboratory is told whose it is."
        ),
        button=gettext("Book"),
        done=gettext("The visit is booked."),
        back=back,
        form_class=partial(BookingForm, access=access),  # type: ignore[arg-type]
    )


@round_view(visits.BOOK, where=stays_put)
@require_POST
def cancel(request: HttpRequest, access: Access, slot_id: UUID) -> HttpResponse:
    slot = get_object_or_404(visits.slots_for(access), id=slot_id)
    with outcome(request, _("The visit is cancelled, and its days are free again.")):
        visits.cancel_visit(access, slot)
    return redirect("ilc:visits", access.round.id)


@round_view(RUN, where=stays_put)
@require_POST
def withdraw(request: HttpRequest, access: Access, slot_id: UUID) -> HttpResponse:
    slot = get_object_or_404(visits.slots_for(access), id=slot_id)
    with outcome(request, _("The days are no longer on offer.")):
        visits.withdraw_days(access, slot)
    return redirect("ilc:visits", access.round.id)
