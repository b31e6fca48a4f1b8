"""The organiser's pages for opening and dropping an amendment."""

from functools import partial

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.urls import reverse
from django.utils.translation import gettext as _

from ilc.issuing import amendments
from ilc.issuing.forms import AmendmentForm
from ilc.rounds.access import RUN, Access
from ilc.rounds.pages import ask_first, page, round_view
from web.pages import posted, refusals_on


@round_view(RUN)
def amend(request: HttpRequest, access: Access) -> HttpResponse:
    round = access.round
    form = AmendmentForm(posted(request), initial={"reason": round.amendment_reason})
    if form.is_valid():
        with refusals_on(form):
            amendments.open_amendment(access, **form.cleaned_data)
            messages.success(request, _("The reason is saved."))
            return redirect("ilc:reports", round.id)
    return page(request, access, "reports/amend", form=form)


@round_view(RUN)
def drop(request: HttpRequest, access: Access) -> HttpResponse:
    return ask_first(
        request,
        access,
        partial(amendments.drop_amendment, access),
        title=_("Drop the amendment?"),
        explanation=_(
            "The round is closed again, and its final report goes on standing. This is possible "
            "only while the round is as that report gives it."
        ),
        button=_("Drop the amendment"),
        done=_("The amendment is dropped."),
        back=reverse("ilc:reports", args=[access.round.id]),
    )
