from functools import partial
from uuid import UUID

from django import forms
from django.contrib import messages
from django.core.exceptions import ValidationError
from django.http import HttpRequest, HttpResponse, HttpResponseBase
from django.shortcuts import get_object_or_404, redirect
from django.urls import reverse
from django.utils.translation import gettext as _

from ilc.preliminary import actions
from ilc.preliminary.readiness import why_none
from ilc.preliminary.steps import standings
from ilc.rounds.access import EVALUATE, SEE_SUBMISSIONS, Access
from ilc.rounds.pages import ReasonForm, ask_first, page, round_view
from web.pages import posted, refusals_on
from web.rate_limits import limited


class PreviewedForm(forms.Form):
    previewed = forms.CharField(widget=forms.HiddenInput)


@round_view(SEE_SUBMISSIONS)
def preliminary_reports(request: HttpRequest, access: Access) -> HttpResponse:
    if access.is_staff:
        context = {"standings": standings(access), "closed": why_none(access.round)}
        return page(request, access, "preliminary/laboratories", **context)
    return page(request, access, "preliminary/own", reports=actions.preliminary_for(access))


@round_view(EVALUATE)
@limited("preview")
def issue(request: HttpRequest, access: Access, participation_id: UUID) -> HttpResponse:
    own, form = access.enrolled(participation_id), PreviewedForm(posted(request))
    if form.is_valid():
        with refusals_on(form):
            actions.issue_preliminary_report(access, own, **form.cleaned_data)
            done = _("%(name)s has its preliminary report, and its results are locked.")
            messages.success(request, done % {"name": own})
            return redirect("ilc:preliminary-reports", access.round.id)
    try:
        prepared = actions.prepare(access, own)
    except ValidationError as refusal:
        return page(request, access, "preliminary/issue", own=own, refusals=refusal.messages)
    context = {"prepared": prepared, "document": prepared.document}
    return page(request, access, "preliminary/issue", own=own, form=form, **context)


@round_view(SEE_SUBMISSIONS)
def report(request: HttpRequest, access: Access, preliminary_id: UUID) -> HttpResponse:
    shown = get_object_or_404(actions.preliminary_for(access), id=preliminary_id)
    verdicts = {score.verdict for each in shown.evaluation().measurands for score in each.scores}
    has_signal = shown.participation in access.own and verdicts - {None, "satisfactory"}
    context = {"report": shown, "document": shown.document(), "has_signal": has_signal}
    return page(request, access, "preliminary/report", **context)


@round_view(SEE_SUBMISSIONS)
@limited("document")
def pdf(request: HttpRequest, access: Access, preliminary_id: UUID) -> HttpResponseBase:
    return get_object_or_404(actions.preliminary_for(access), id=preliminary_id).pdf.download()


@round_view(EVALUATE)
def take_back(request: HttpRequest, access: Access, preliminary_id: UUID) -> HttpResponse:
    shown = get_object_or_404(actions.preliminary_for(access), id=preliminary_id)
    return ask_first(
        request,
        access,
        partial(actions.take_back_preliminary_report, access, shown),
        title=_("Take back %(name)s?") % {"name": shown},
        explanation=_(
            "The laboratory can no longer open it, and is asked to disregard it. It may have seen "
            "the reference values, so its results stay locked, and the reports still count it."
        ),
        button=_("Take back"),
        done=_("The preliminary report is taken back."),
        tells_others=True,
        back=reverse("ilc:preliminary-reports", args=[access.round.id]),
        form_class=ReasonForm,
    )
