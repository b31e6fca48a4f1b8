from functools import partial
from uuid import UUID

from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404
from django.urls import reverse
from django.utils.translation import gettext as _

from ilc.models.submissions import Submission
from ilc.results.actions import prints_reason
from ilc.results.measurements import Measurements
from ilc.results.taking_back import discard_pending, take_back_measurement, take_back_submission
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


def _if_printed(access: Access, submission: Submission) -> str:
    printed = _(
        "A report has been issued, so the next one prints your reason beside the code. Unless the "
        "round is named, leave out names, places, dates and whatever else tells a code."
    )
    return printed if prints_reason(access.round, submission.participation) else ""


@round_view(RUN)
def take_back(request: HttpRequest, access: Access, submission_id: UUID) -> HttpResponse:
    submission = get_object_or_404(access.submissions(), id=submission_id)
    names = {"version": submission.version, "name": submission.participation}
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
        warning=_if_printed(access, submission),
        button=_("Take back"),
        done=_("The results are taken back."),
        tells_others=True,
        back=reverse("ilc:laboratory", args=[access.round.id, submission.participation_id]),
        form_class=ReasonForm,
    )


@round_view(SEE_SUBMISSIONS)
def take_back_whole(request: HttpRequest, access: Access, submission_id: UUID) -> HttpResponse:
    submission = get_object_or_404(access.submissions(), id=submission_id)
    own = Measurements(access, submission.participation)
    names = {"which": own.described(own.current[submission.measurement]), "name": own.participation}
    return ask_first(
        request,
        access,
        partial(take_back_measurement, access, submission),
        title=_("Take back a measurement of %(name)s?") % names,
        explanation=_(
            "%(which)s. This is for a measurement that was entered by mistake, such as a "
            "correction that was reported as a further one. None of its versions will count. The "
            "audit trail keeps the values and your reason."
        )
        % names,
        warning=_if_printed(access, submission),
        button=_("Take back the measurement"),
        done=_("The measurement is taken back."),
        tells_others=True,
        back=reverse("ilc:laboratory", args=[access.round.id, submission.participation_id]),
        form_class=ReasonForm,
    )
