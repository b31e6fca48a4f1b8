"""The pages on which a round takes an artefact, and on which that use is followed up."""

from functools import partial
from uuid import UUID

from django import forms
from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils import timezone
from django.utils.translation import gettext as _

from ilc.core.period import Period
from ilc.rounds.access import RUN, Access
from ilc.rounds.pages import round_view
from provider.access import ProviderAccess, ask_first, provider_view
from provider.stock import outings, uses
from provider.stock.forms import AssessmentForm, ReturnForm, UpdateForm
from web.pages import posted, refusals_on


@round_view(RUN)
def take(request: HttpRequest, access: Access) -> HttpResponse:
    round = access.round
    kept = round.provider.stock.filter(is_retired=False)
    form = forms.Form(posted(request))
    form.fields["stock"] = forms.ModelChoiceField(kept)
    if form.is_valid():
        with refusals_on(form):
            stock = form.cleaned_data["stock"]
            uses.take_from_stock(ProviderAccess(access.user, round.provider), round, stock)
            done = _("%(name)s is in the round. Edit it there to leave points out.")
            messages.success(request, done % {"name": stock})
            return redirect("ilc:plan", round.id)
    found, first = outings.outings_of(kept), round.circulation_start or round.circulation_end
    period = first and Period(first, round.circulation_end or first)
    rows = [
        {
            "artefact": each,
            "where": outings.whereabouts(each, found[each.id]),
            "refusal": uses.why_not_for(each, round),
            "is_taken": any(outing.round == round for outing in found[each.id]),
            "clashes": outings.clashes_with(period, found[each.id], round.id) if period else [],
        }
        for each in kept
    ]
    context = {"access": access, "round": round, "form": form, "rows": rows, "period": period}
    context["uses_history"] = "history" in round.needs()
    return render(request, "provider/stock/take.html", context)


@provider_view
def update(request: HttpRequest, access: ProviderAccess, use_id: UUID) -> HttpResponse:
    use = get_object_or_404(uses.uses_of(access), id=use_id)
    round = use.artefact.round
    return ask_first(
        request,
        access,
        partial(uses.update_copy, access, use),
        title=_("Give %(round)s the history as it now stands?") % {"round": round.identifier},
        explanation=_("Its results are scored again, and its next report lists the changes."),
        button=_("Update the history"),
        done=_("The round has the present history."),
        back=round.get_absolute_url(),
        form=UpdateForm(posted(request)),
    )


@provider_view
def assess(request: HttpRequest, access: ProviderAccess, use_id: UUID) -> HttpResponse:
    use = get_object_or_404(uses.uses_of(access), id=use_id)
    return ask_first(
        request,
        access,
        partial(uses.assess_contradiction, access, use),
        title=_("Let the report of %(round)s stand?") % {"round": use.artefact.round.identifier},
        explanation=" ".join(use.contradictions),
        button=_("Save"),
        done=_("The assessment is saved."),
        back=use.stock.get_absolute_url(),
        form=AssessmentForm(posted(request), initial={"assessment": use.assessment}),
    )


@provider_view
def come_back(request: HttpRequest, access: ProviderAccess, use_id: UUID) -> HttpResponse:
    use = get_object_or_404(uses.uses_of(access), id=use_id)
    words = {"name": use.stock, "round": use.artefact.round.identifier}
    return ask_first(
        request,
        access,
        partial(uses.record_return, access, use),
        title=_("%(name)s is back from %(round)s") % words,
        explanation=_("For a round whose schedule has no record of the parcel’s return."),
        button=_("Save"),
        done=_("The return is saved."),
        back=use.stock.get_absolute_url(),
        form=ReturnForm(
            posted(request), initial={"returned_on": use.returned_on or timezone.localdate()}
        ),
    )
