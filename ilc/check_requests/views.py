"""The pages for requests to check results: the staff's, and the laboratory's."""

from functools import partial
from uuid import UUID

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.urls import reverse
from django.utils.translation import gettext as _

from ilc.check_requests import actions
from ilc.check_requests.changes import changes_after
from ilc.check_requests.forms import AnswerForm, AskForm
from ilc.rounds.access import COMMENT, EVALUATE, SEE_SUBMISSIONS, Access
from ilc.rounds.pages import ReasonForm, ask_first, page, round_view
from web.pages import posted, refusals_on


@round_view(SEE_SUBMISSIONS)
def check_requests(request: HttpRequest, access: Access) -> HttpResponse:
    checks = actions.checks_for(access).prefetch_related(None)
    return page(request, access, "check_requests/list", checks=checks)


@round_view(EVALUATE)
def ask(request: HttpRequest, access: Access, participation_id: UUID) -> HttpResponse:
    laboratory = access.enrolled(participation_id)
    form = AskForm(posted(request), laboratory)
    if form.is_valid():
        with refusals_on(form):
            actions.ask_to_check(access, laboratory, form.chosen())
            done = _("%(name)s is asked to check its results.")
            messages.success(request, done % {"name": laboratory})
            return redirect("ilc:check-requests", access.round.id)
    return page(
        request,
        access,
        "check_requests/ask",
        form=form,
        laboratory=laboratory,
        text=actions.request_text(),
        refusal=actions.why_not_asked(access.round, laboratory),
    )


@round_view(SEE_SUBMISSIONS)
def check_request(request: HttpRequest, access: Access, check_id: UUID) -> HttpResponse:
    if request.method == "POST":
        access.require(COMMENT)
    round, check = access.round, get_object_or_404(actions.checks_for(access), id=check_id)
    form = AnswerForm(posted(request))
    if form.is_valid():
        with refusals_on(form):
            actions.answer_check(access, check, **form.cleaned_data)
            messages.success(request, _("Your answer has been sent."))
            return redirect(request.path)
    plan = round.plan()
    return page(
        request,
        access,
        "check_requests/request",
        check=check,
        form=form,
        names=actions.asked_about(check, plan),
        text=actions.request_text(),
        changes=changes_after([check], plan)[check.id],
        is_open=check.is_open and check.participation.is_active and round.is_under_way,
    )


@round_view(EVALUATE)
def take_back(request: HttpRequest, access: Access, check_id: UUID) -> HttpResponse:
    check = get_object_or_404(actions.checks_for(access), id=check_id)
    return ask_first(
        request,
        access,
        partial(actions.take_back_check, access, check),
        title=_("Take back the request to %(name)s?") % {"name": check.participation},
        explanation=_(
            "The laboratory is told, but not your reason. The report then leaves the request out, "
            "unless the laboratory has changed a result since."
        ),
        button=_("Take back"),
        done=_("The request is taken back."),
        tells_others=True,
        back=reverse("ilc:check-requests", args=[access.round.id]),
        form_class=ReasonForm,
    )
