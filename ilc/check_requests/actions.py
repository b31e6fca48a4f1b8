"""Ask a laboratory to check its results, take that back, and answer it.

The request has fixed wording, so that it cannot tell the size or the sign of a discrepancy.
"""

from collections.abc import Collection
from uuid import UUID

from django.core.exceptions import ValidationError
from django.db.models import Max, QuerySet
from django.utils import timezone
from django.utils.translation import gettext as _

from accounts.mail import notify
from ilc.check_requests.changes import changes_after
from ilc.core.plan import Plan
from ilc.models.audit import Action
from ilc.models.check_requests import CheckRequest
from ilc.models.enrolment import Participation
from ilc.models.measurands import Measurand
from ilc.models.rounds import UNDER_WAY, Round
from ilc.models.submissions import Result, Submission, latest_submissions
from ilc.rounds.access import COMMENT, EVALUATE, Access, staff_of
from ilc.rounds.audit.trail import record
from web.links import site_link

Answer = CheckRequest.Answer


def checks_for(access: Access) -> QuerySet[CheckRequest]:
    """The staff see every request, and a laboratory its own."""
    checks = CheckRequest.objects.filter(participation__in=access.participations())
    related = checks.select_related("participation__laboratory", "asked_by", "answered_by")
    return related.prefetch_related("measurands")


def open_checks(round: Round) -> QuerySet[CheckRequest]:
    asked = CheckRequest.objects.filter(
        participation__round=round, participation__status=Participation.Status.ACCEPTED
    )
    return asked.filter(answer="", taken_back_at=None, until_version=None)


def request_text() -> str:
    return _(
        "Please check these results for numerical errors, such as in transcription, units, signs, "
        "corrections or the uncertainty. You are not told whether or how they differ from any "
        "other value. Then confirm them or correct them, with an explanation. The report records "
        "this request, your answer and any change."
    )


def reported_by(participation: Participation) -> QuerySet[Measurand]:
    round = participation.round
    own = latest_submissions(round).filter(participation=participation)
    results = Result.objects.filter(submission__in=own)
    return round.measurands.filter(id__in=results.values("measurand"))


def _last_version(participation_id: UUID) -> int:
    every = Submission.with_taken_back.filter(participation=participation_id)
    return every.aggregate(last=Max("version"))["last"] or 0


def why_not_asked(round: Round, participation: Participation) -> str:
    """Say why this laboratory cannot be asked now; empty if it can."""
    if round.imported_from_id:
        return _("This is a past round, so its laboratories can no longer check anything.")
    if not round.is_under_way:
        return _("A laboratory can be asked only before the first report.")
    if not participation.is_active:
        return _("%(name)s no longer takes part.") % {"name": participation}
    if not participation.submissions.exists():
        return _("%(name)s has not reported yet.") % {"name": participation}
    if participation.knows_reference:
        text = _("%(name)s has seen the reference values in a preliminary report.")
        return text % {"name": participation}
    if open_checks(round).filter(participation=participation).exists():
        text = _("%(name)s has yet to answer a request. To ask about more, take that back first.")
        return text % {"name": participation}
    return ""


def asked_about(check: CheckRequest, plan: Plan) -> list[str]:
    ids = {str(each.id) for each in check.measurands.all()}
    return [name for id, name in plan.names().items() if id in ids]


def ask_to_check(
    access: Access, participation: Participation, measurands: Collection[Measurand] = ()
) -> CheckRequest:
    """Ask about some measurands, or with none given about all that the laboratory reported."""
    with access.changing(EVALUATE) as round:
        participation = access.participation(participation.id)
        if refusal := why_not_asked(round, participation):
            raise ValidationError(refusal)
        reported = list(reported_by(participation))
        if lacking := [str(each) for each in measurands if each not in reported]:
            refusal = _("The laboratory has no result for: %(names)s.")
            raise ValidationError({"measurands": refusal % {"names": "; ".join(lacking)}})
        earlier, version = participation.check_requests, _last_version(participation.id)
        earlier.filter(until_version=None).update(until_version=version)
        check = earlier.create(number=earlier.count() + 1, version=version, asked_by=access.user)
        check.measurands.set(measurands or reported)
        names = asked_about(check, round.plan())
        record(access, Action.CHECK_REQUESTED, check, after={"Asked about": "; ".join(names)})
        notify(
            participation.laboratory.members.all(),
            "check_request",
            round,
            names=names,
            text=request_text(),
            link=site_link("ilc:check-request", round.id, check.id),
        )
    return check


def _require_open(round: Round, check: CheckRequest) -> None:
    check.refresh_from_db()
    if check.answer:
        raise ValidationError(_("This request has already been answered."))
    if not open_checks(round).filter(id=check.id).exists():
        raise ValidationError(_("This request is no longer open."))


def take_back_check(access: Access, check: CheckRequest, reason: str) -> None:
    """The laboratory is not told the reason, which could hint at a discrepancy."""
    with access.changing(EVALUATE, UNDER_WAY) as round:
        _require_open(round, check)
        check.take_back(reason)
        record(access, Action.RETRACTED, check, after={"Reason": reason})
        news = _("The request to check your results is taken back. You need not answer it.")
        link = site_link("ilc:check-requests", round.id)
        members = check.participation.laboratory.members.all()
        notify(members, "taken_back", round, news=news, link=link)


def answer_check(access: Access, check: CheckRequest, answer: str, explanation: str) -> None:
    """Confirm the results, or say that they are corrected once the new version is submitted."""
    with access.changing(COMMENT, UNDER_WAY) as round:
        access.require(COMMENT, check.participation_id)
        access.participation(check.participation_id)
        _require_open(round, check)
        if answer not in Answer.values:
            raise ValidationError({"answer": _("Say whether you confirm or correct the results.")})
        if not explanation.strip():
            raise ValidationError({"explanation": _("Say what you checked, and what you found.")})
        changes = changes_after([check], round.plan())[check.id]
        is_changed = any(not each.is_added for each in changes)
        if answer == Answer.CORRECTED and not is_changed:
            refusal = _("No result has changed since the request. Submit the corrected ones first.")
            raise ValidationError({"answer": refusal})
        if answer == Answer.CONFIRMED and is_changed:
            refusal = _("Your results have changed since the request, so answer that you did that.")
            raise ValidationError({"answer": refusal})
        check.answer, check.explanation = answer, explanation
        check.answered_by, check.answered_at = access.user, timezone.now()
        check.is_for_named_report = round.is_named
        check.save()
        after = {"Answer": check.get_answer_display(), "Explanation": explanation}
        record(access, Action.CHECK_ANSWERED, check, after=after)
        link = site_link("ilc:check-request", round.id, check.id)
        notify(staff_of(round), "check_answered", round, check=check, link=link)


def close_checks(round: Round) -> None:
    """End the requests as the first report is issued. Later changes are that report's to list."""
    for check in CheckRequest.objects.filter(participation__round=round, until_version=None):
        check.until_version = _last_version(check.participation_id)
        check.save(update_fields=["until_version"])
