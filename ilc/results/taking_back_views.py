from functools import partial
from uuid import UUID

from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404
from django.urls import reverse
from django.utils.translation import gettext as _

from ilc.results.taking_back import discard_pending, take_back_submission
from ilc.rounds.access import RUN, SEE_SUBMISSIONS, Access
from ilc.rounds.pages import ReasonForm, ask_first, round_view


@round_view(SEE_SUBMISSIONS)
def discard(request: HttpRequest, access: Access, pending_id: UUID) -> HttpResponse:
    held = get_object_or_404(access.pending(), id=pending_id)
    return ask_first(
        request,
        access,
        partial(discard_pending, access, held),
        title=_("Discard the results that are not confirmed?"),
        explanation=_(
            "They will not be submitted, and you are no longer asked to confirm them. Any "
            "submitted version stands. The organiser can read your reason, but not the results."
        ),
        button=_("Discard"),
        done=_("The results that were not confirmed are discarded."),
        back=reverse("ilc:laboratory", args=[access.round.id, held.participation_id]),
        form_class=ReasonForm,
    )


@round_view(RUN)
def take_back(request: HttpRequest, access: Access, submission_id: UUID) -> HttpResponse:
    submission = get_object_or_404(access.submissions(), id=submission_id)
    names = {"version": submission.version, "name": submission.participation}
    printed = _(
        "A report has been issued, so the next one prints your reason beside the code. Leave out "
        "names, places and dates."
    )
    return ask_first(
        request,
        access,
        partial(take_back_submission, access, submission),
        title=_("Take back version %(version)d of the results of %(name)s?") % names,
        explanation=_(
            "For results that were entered by mistake, as for the wrong laboratory. Any version "
            "before counts again. The audit trail keeps the values. The laboratory is told, but "
            "not your reason."
        ),
        warning="" if access.round.is_before_draft else printed,
        button=_("Take back"),
        done=_("The results are taken back."),
        tells_others=True,
        back=reverse("ilc:laboratory", args=[access.round.id, submission.participation_id]),
        form_class=ReasonForm,
    )
