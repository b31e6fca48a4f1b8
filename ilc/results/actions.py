"""Accept a laboratory's results as a new version."""

from collections.abc import Sequence
from datetime import timedelta
from typing import Any

from django.core.exceptions import PermissionDenied, ValidationError
from django.utils import timezone
from django.utils.translation import gettext as _

from accounts.mail import notify
from documents.fields import not_future
from documents.models import StoredFile
from ilc.circulation.stages import start_by_result
from ilc.core.entry import Entry
from ilc.core.plan import Plan
from ilc.enrolment.names import check_printed_reason, check_whose_form
from ilc.enrolment.pilot import pilot_sees_others
from ilc.models.audit import Action
from ilc.models.enrolment import Participation
from ilc.models.rounds import Round, Stage
from ilc.models.submissions import DETAILS, Result, Source, Submission
from ilc.results import asked
from ilc.results.checks import audited, check_entry, described, needs_date
from ilc.results.covariance import check_covariance
from ilc.results.lateness import is_late
from ilc.results.measurements import Measurements, Target
from ilc.rounds.access import SEE_SUBMISSIONS, Access
from ilc.rounds.audit.trail import record
from ilc.rounds.revisions import queue_evaluation
from web.links import site_link

# Later, the same figures may be those of a second measurement.
REPEATS_WITHIN = timedelta(minutes=10)


def why_closed(access: Access, participation: Participation) -> str:
    """Say why this user cannot enter this laboratory's results now; empty if they can."""
    round = access.round
    if not participation.is_active:
        return _("Results cannot be entered: the laboratory's status is “%(status)s”.") % {
            "status": participation.get_status_display()
        }
    if round.stage == Stage.PLANNED:
        return _("Results can be entered once the round is published.")
    if access.is_closed:
        return _("This round is closed.")
    if round.imported_from_id and not access.is_staff:
        return _("This is a past round, so only the provider can change a result.")
    if not round.is_before_draft and not access.is_staff:
        return _(
            "The draft has shown the reference values, so only the evaluator can change a "
            "result now. Say what is wrong in a comment on the draft."
        )
    if round.gives_preliminary and not access.is_staff and participation.knows_reference:
        return _(
            "Your preliminary report has shown the reference values, so only the provider can "
            "change a result now. Say what is wrong in a message."
        )
    if participation not in access.own and not access.runs and not participation.submissions.all():
        return _("Only the organiser can enter a laboratory's first results on its behalf.")
    return ""


def prints_reason(round: Round, participation: Participation) -> bool:
    """Tell whether the laboratory has seen scores, so that reports list a change of its results."""
    return not round.is_before_draft or (round.gives_preliminary and participation.knows_reference)


def needs_reason(access: Access, participation: Participation, is_further: bool = False) -> bool:
    if prints_reason(access.round, participation):
        return True
    return not is_further and participation not in access.own and participation.submissions.exists()


def store_submission(
    access: Access, participation: Participation, entry: Entry, **more: Any
) -> Submission:
    """Store the next version, within a change that has checked that it may."""
    submission = participation.submissions.create(
        version=Submission.with_taken_back.filter(participation=participation).count() + 1,
        entered_by=access.user,
        on_behalf=participation not in access.own,
        pilot_saw_others=pilot_sees_others(access.round, participation),
        **more,
        **{name: getattr(entry, name) for name in DETAILS},
    )
    Result.objects.bulk_create(Result.holding(each, submission) for each in entry.results)
    return submission


def _digits(entry: Entry) -> str:
    """An entry as text, in which 0.20 is not 0.2 and the order of the rows is fixed."""
    results = sorted(entry.results, key=lambda each: each.measurand)
    return repr((results, [getattr(entry, name) for name in DETAILS]))


def _repeats(previous: Submission, access: Access, entry: Entry, reason: str) -> bool:
    """A script that got no answer sends its request again."""
    return (
        (previous.source, previous.entered_by_id) == (Source.API, access.user.id)
        and previous.reason == reason
        and timezone.now() - previous.received_at < REPEATS_WITHIN
        and _digits(previous.entry()) == _digits(entry)
    )


def _sent_before(own: Measurements, measurement: int | None, loop: int | None) -> Submission | None:
    """Find the version that a request with this measurement and loop would last have made."""
    named = [each for each in own.current.values() if measurement in (None, each.measurement)]
    last = max(named, key=lambda each: each.version, default=None)
    return last if last and loop in (None, last.loop) else None


def _check(own: Measurements, target: Target, entry: Entry, plan: Plan) -> None:
    if entry.calibration_date is None and own.needs_date(target):
        message = _("Give the date. Each of a laboratory’s several measurements needs its own.")
        raise ValidationError({"calibration_date": message})
    if entry.calibration_date is None and needs_date(own.round):
        raise ValidationError({"calibration_date": asked.missing_date(plan)})
    not_future(entry.calibration_date, "calibration_date")
    not_future(entry.reporting_date, "reporting_date")
    if own.access.is_staff:  # who handle others' forms, even as the pilot
        check_whose_form(own.participation, entry.laboratory)
    check_entry(entry, plan)
    if target.is_further:
        own.check_further(target, entry.calibration_date)
    check_covariance(own.round, plan, entry, own.others(target))


def _audited(
    own: Measurements, submission: Submission, entry: Entry, plan: Plan
) -> dict[str, object]:
    return {"Loop": own.loop_names.get(submission.loop)} | audited(entry, plan)


def accept_submission(
    access: Access,
    participation: Participation,
    entry: Entry,
    source: str = Source.TYPED,
    file: StoredFile | None = None,
    reason: str = "",
    mends: Sequence[str] = (),
    measurement: int | None = None,
    loop: int | None = None,
) -> Submission:
    """Store results as the newest version of one of the laboratory's measurements.

    `measurement` is the number of one to correct, or the next number for a further one. It and
    `loop` can be left out only where they can mean one thing.
    """
    with access.changing(SEE_SUBMISSIONS) as round:
        participation.refresh_from_db()
        if participation not in access.own and not access.is_staff:
            raise PermissionDenied
        own = Measurements(access, participation)
        sent = _sent_before(own, measurement, loop) if source == Source.API else None
        if sent and _repeats(sent, access, entry, reason):
            return sent
        if closed := why_closed(access, participation):
            raise ValidationError(closed)
        target = own.target(measurement, loop)
        previous, correcting = (
            target.replaces,
            needs_reason(access, participation, target.is_further),
        )
        if correcting and not reason.strip():
            raise ValidationError({"reason": _("Say why the results are changed.")})
        if prints_reason(round, participation):
            check_printed_reason(round, reason)
        plan = round.plan()
        _check(own, target, entry, plan)
        submission = store_submission(
            access,
            participation,
            entry,
            measurement=target.measurement,
            loop=target.loop,
            source=source,
            file=file,
            reason=reason,
            mends=list(mends),
            is_late=is_late(own, target, entry),
        )
        action = Action.SUBMITTED_ON_BEHALF if submission.on_behalf else Action.SUBMITTED
        record(
            access,
            Action.CORRECTED if correcting else action,
            own.subject_of(submission),
            _audited(own, previous, previous.entry(), plan) if previous else {},
            _audited(own, submission, entry, plan)
            | {"Reason": reason, "File": file, "Corrected cells": " ".join(mends)},
        )
        if round.stage == Stage.PUBLISHED:
            start_by_result(access, participation)
        queue_evaluation(round)
        notify(
            participation.laboratory.members.all(),
            "receipt",
            round,
            submission=submission,
            measurement=own.described(submission) if target.name else "",
            results=described(entry, plan),
            link=site_link("ilc:submission", round.id, submission.id),
        )
    return submission
