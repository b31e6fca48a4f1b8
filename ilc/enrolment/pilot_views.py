"""The organiser's pages for the pilot laboratory."""

from functools import partial
from typing import Any

from django import forms
from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.urls import reverse
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from accounts.models import Organisation
from ilc.enrolment.pilot import appoint_pilot, pilot_of, take_back_pilot, why_pilot_stays
from ilc.models.enrolment import Participation
from ilc.models.rounds import Round
from ilc.rounds.access import RUN, Access
from ilc.rounds.pages import ReasonForm, ask_first, page, round_view
from web.pages import posted, refusals_on


class PilotForm(forms.Form):
    laboratory = forms.ChoiceField(label=gettext_lazy("Pilot laboratory"))

    def __init__(self, data: Any, round: Round) -> None:
        super().__init__(data)
        accepted = round.participations.filter(status=Participation.Status.ACCEPTED)
        own = (round.provider_id, _("%(name)s (our own laboratory)") % {"name": round.provider})
        self.fields["laboratory"].choices = [  # type: ignore[attr-defined]
            *([] if round.imported_from_id else [own]),
            *accepted.values_list("laboratory", "laboratory__name"),
        ]


@round_view(RUN)
def pilot(request: HttpRequest, access: Access) -> HttpResponse:
    round = access.round
    form = PilotForm(posted(request), round)
    if form.is_valid():
        with refusals_on(form):
            laboratory = get_object_or_404(Organisation, id=form.cleaned_data["laboratory"])
            named = appoint_pilot(access, laboratory)
            messages.success(request, _("%(name)s is the pilot.") % {"name": named})
            return redirect(request.path)
    present = pilot_of(round)
    stays = why_pilot_stays(round, present) if present else ""
    return page(request, access, "enrolment/pilot", form=form, pilot=present, stays=stays)


@round_view(RUN)
def take_back(request: HttpRequest, access: Access) -> HttpResponse:
    round, present = access.round, pilot_of(access.round)
    explanation = _("It stays in the round as an ordinary participant.")
    if present and present.laboratory_id == round.provider_id:
        explanation = _("Your laboratory then no longer takes part.")
    if round.published_at:
        explanation += " " + _("The laboratories are told, but not your reason.")
    needed = _("The method needs a pilot, and gives no scores until you name another.")
    return ask_first(
        request,
        access,
        partial(take_back_pilot, access),
        title=_("Take back the choice of %(name)s?") % {"name": present or _("the pilot")},
        explanation=explanation,
        warning=needed if "pilot" in round.needs() else "",
        button=_("Take back"),
        done=_("The round has no pilot now."),
        tells_others=bool(round.published_at),
        back=reverse("ilc:pilot", args=[round.id]),
        form_class=ReasonForm,
    )
