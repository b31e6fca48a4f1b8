from uuid import UUID

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST

from ilc.feedback import actions
from ilc.feedback.forms import FeedbackForm
from ilc.feedback.summary import tallies
from ilc.rounds.access import COMMENT, SEE_SUBMISSIONS, Access, enrolled
from ilc.rounds.pages import page, round_view
from web.pages import outcome, posted, refusals_on


@round_view(SEE_SUBMISSIONS)
def feedback(request: HttpRequest, access: Access) -> HttpResponse:
    is_open = access.round.stage in actions.AFTER_FINAL
    if is_open and len(access.own) == 1 and not access.is_staff:
        return redirect("ilc:give-feedback", access.round.id, access.own[0].id)
    given = list(actions.feedback_for(access))
    asked = enrolled().filter(round=access.round).count()
    summary = {"given": given, "tallies": tallies(given), "asked": asked}
    return page(request, access, "messages/feedback", is_open=is_open, **summary)


@round_view(COMMENT)
def give(request: HttpRequest, access: Access, participation_id: UUID) -> HttpResponse:
    own = access.participation(participation_id)
    given = actions.feedback_for(access).filter(participation=own).first()
    form = FeedbackForm(posted(request), given)
    if form.is_valid():
        with refusals_on(form):
            actions.give_feedback(access, own, **form.cleaned_data)
            messages.success(request, _("Thank you. Your feedback is saved."))
            return redirect(request.path)
    is_open = access.round.stage in actions.AFTER_FINAL
    return page(
        request, access, "messages/give_feedback", form=form, own=own, given=given, is_open=is_open
    )


@round_view(COMMENT)
@require_POST
def withdraw(request: HttpRequest, access: Access, participation_id: UUID) -> HttpResponse:
    own = access.participation(participation_id)
    with outcome(request, _("Your feedback is withdrawn.")):
        actions.withdraw_feedback(access, own)
    return redirect("ilc:give-feedback", access.round.id, own.id)
