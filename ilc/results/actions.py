"""Accept a laboratory's results as a new version."""

from collections.abc import Sequence
from datetime import timedelta
from typing import Any

import msgspec
from django.core.exceptions import PermissionDenied, ValidationError
from django.utils import timezone
from django.utils.text import capfirst
from django.utils.translation import gettext as _

from accounts.mail import notify
from documents.fields import not_future
from documents.models import StoredFile
from documents.notation import typed, written
from ilc.circulation.stages import start_by_result
from ilc.core.plan import Plan
from ilc.enrolment.names import check_printed_reason, check_whose_form
from ilc.models.audit import Action
from ilc.models.enrolment import Participation
from ilc.models.proficiency import MeasuredResult
from ilc.models.rounds import Stage
from ilc.models.submissions import DETAILS, Result, Source, Submission
from ilc.results.entry import Entry
from ilc.results.lateness import is_late
from ilc.results.measured import rules as measurands
from ilc.rounds.access import SEE_SUBMISSIONS, Access
from ilc.rounds.audit.trail import record
from ilc.rounds.reported import faults_in, stated
from ilc.rounds.revisions import queue_evaluation
from web.links import site_link

MAX_DETAIL = 4000
# Later, the same figures may be those of a second measurement.
REPEATS_WITHIN = timedelta(minutes=10)


def why_closed(access: Access, participation: Participation) -> str:
    """Say why this user cannot enter this laboratory's results now; empty if they can."""
    round = access.round
    if not participation.is_active:
        return _("Results cannot be entered: the laboratory's status is “%(status)s”.") % {
            "status": participation.get_status_display()
        }
    if access.is_closed:
        return _("This round is closed.")
    if round.imported_from_id and not access.is_staff:
        return _("This is a past round, so only the provider can change a result.")
    if not round.is_before_draft and not access.is_staff:
        return _(
            "The draft has shown the reference values, so only the evaluator can change a "
            "result now. Say what is wrong in a comment on the draft."
        )
    if participation not in access.own and not access.runs and not participation.submissions.all():
        return _("Only the organiser can enter a laboratory's first results on its behalf.")
    return ""


def needs_reason(access: Access, participation: Participation) -> bool:
    if not access.round.is_before_draft:
        return True
    return participation not in access.own and participation.submissions.exists()


def described(entry: Entry, plan: Plan) -> dict[str, str]:
    """Each reported point in words, by the point's name."""
    if not plan.reports_errors:
        return measurands.described(entry, plan)
    points, names = {point.id: point for point in plan.points}, plan.point_names()
    results = [result for result in entry.results if result.point in points]
    return {names[r.point]: stated(r.value, r.U, r.k, points[r.point], r.coverage) for r in results}


def _audited(entry: Entry, plan: Plan) -> dict[str, object]:
    if not plan.reports_errors:
        return measurands.audited(entry, plan)
    names = plan.point_names()
    audited: dict[str, object] = {**described(entry, plan)}
    for result in entry.results:
        name = names[result.point]
        audited[f"{name}, mean"] = None if result.mean is None else written(result.mean)
        audited[f"{name}, sensor"] = result.sensor
    for name in DETAILS:
        audited[capfirst(name.replace("_", " ").replace("is cmc", "CMC"))] = getattr(entry, name)
    return audited


def _faults_at_points(entry: Entry, plan: Plan) -> list[str]:
    if entry.measured:
        return [_("This round has points, so it takes no results for measurands.")]
    if not entry.results:
        return [_("No point has a result. Give the error and its U for at least one.")]
    return faults_in(entry.results, plan.point_names())


def check_entry(entry: Entry, plan: Plan) -> None:
    faults = (measurands.faults_in if not plan.reports_errors else _faults_at_points)(entry, plan)
    texts = [str(getattr(entry, name)) for name in DETAILS] + [r.sensor for r in entry.results]
    faults += [
        _("The text that begins “%(start)s” is longer than %(limit)d characters.")
        % {"start": text[:30], "limit": MAX_DETAIL}
        for text in texts
        if len(text) > MAX_DETAIL
    ]
    if faults:
        raise ValidationError(faults)


def store_submission(
    access: Access, participation: Participation, entry: Entry, **more: Any
) -> Submission:
    """Store the next version, within a change that has checked that it may."""
    submission = participation.submissions.create(
        version=Submission.with_taken_back.filter(participation=participation).count() + 1,
        entered_by=access.user,
        on_behalf=participation not in access.own,
        **more,
        **{name: getattr(entry, name) for name in DETAILS},
    )
    Result.objects.bulk_create(
        Result(
            submission=submission,
            point_id=r.point,
            sensor=r.sensor,
            mean=r.mean,
            value=r.value,
            U=r.U,
            k=r.k,
            coverage=r.coverage,
        )
        for r in entry.results
    )
    MeasuredResult.objects.bulk_create(
        MeasuredResult(
            submission=submission,
            measurand_id=m.measurand,
            replicates=" ".join(map(typed, m.values)),
            censored=m.censored,
            U=m.U,
            k=m.k,
            coverage=m.coverage,
            method=m.method,
        )
        for m in entry.measured
    )
    return submission


def _digits(entry: Entry) -> str:
    """An entry as text, in which 0.20 is not 0.2 and the order of the rows is fixed."""
    results = sorted(entry.results, key=lambda each: each.point)
    measured = sorted(entry.measured, key=lambda each: each.measurand)
    return repr(msgspec.structs.replace(entry, results=results, measured=measured))


def _repeats(previous: Submission, access: Access, entry: Entry, reason: str) -> bool:
    """A script that got no answer sends its request again."""
    return (
        (previous.source, previous.entered_by_id) == (Source.API, access.user.id)
        and previous.reason == reason
        and timezone.now() - previous.received_at < REPEATS_WITHIN
        and _digits(previous.entry()) == _digits(entry)
    )


def accept_submission(
    access: Access,
    participation: Participation,
    entry: Entry,
    source: str = Source.TYPED,
    file: StoredFile | None = None,
    reason: str = "",
    mends: Sequence[str] = (),
) -> Submission:
    with access.changing(SEE_SUBMISSIONS) as round:
        participation.refresh_from_db()
        if participation not in access.own and not access.is_staff:
            raise PermissionDenied
        previous = participation.submissions.last()
        if previous and source == Source.API and _repeats(previous, access, entry, reason):
            return previous
        if closed := why_closed(access, participation):
            raise ValidationError(closed)
        correcting = needs_reason(access, participation)
        if correcting and not reason.strip():
            raise ValidationError({"reason": _("Say why the results are changed.")})
        if not round.is_before_draft:
            check_printed_reason(round, reason)
        if entry.calibration_date is None and not (round.imported_from_id or round.has_measurands):
            raise ValidationError({"calibration_date": _("Give the date of calibration.")})
        not_future(entry.calibration_date, "calibration_date")
        not_future(entry.reporting_date, "reporting_date")
        if participation not in access.own:
            check_whose_form(participation, entry.laboratory)
        plan = round.plan()
        check_entry(entry, plan)
        submission = store_submission(
            access,
            participation,
            entry,
            source=source,
            file=file,
            reason=reason,
            mends=list(mends),
            is_late=is_late(access, participation, entry),
        )
        action = Action.SUBMITTED_ON_BEHALF if submission.on_behalf else Action.SUBMITTED
        record(
            access,
            Action.CORRECTED if correcting else action,
            submission,
            _audited(previous.entry(), plan) if previous else {},
            _audited(entry, plan) | {"Reason": reason, "File": file, "Mends": " ".join(mends)},
        )
        if round.stage == Stage.PUBLISHED:
            start_by_result(access, participation)
        queue_evaluation(round)
        notify(
            participation.laboratory.members.all(),
            "receipt",
            round,
            submission=submission,
            results=described(entry, plan),
            link=site_link("ilc:submission", round.id, submission.id),
        )
    return submission
