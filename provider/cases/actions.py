"""Receive a case, take it to its decision, and act on that."""

from datetime import date, timedelta
from typing import Any
from uuid import UUID

from django.core.exceptions import ValidationError
from django.db.models import Max
from django.utils.translation import gettext as _

from documents.attachments import Attachments
from documents.fields import not_future
from ilc.enrolment.names import check_tells_no_laboratory
from ilc.issuing.amendments import open_amendment
from ilc.models.enrolment import Participation
from ilc.models.rounds import Stage
from ilc.rounds.access import COMMENT, Access, access_in, enrolled
from provider.access import ProviderAccess
from provider.audit.trail import record
from provider.cases.access import CONDUCT, DECIDE, MANAGE, READ, WITHDRAW, CaseAccess, Party
from provider.cases.handlers import check_uninvolved, end_invitations, require_open
from provider.cases.history import check_for_complainant, enter
from provider.models.audit import ProviderAction
from provider.models.cases import Case, CaseEntry

DAYS_TO_DECIDE = 30
LONGEST_EXTENSION = timedelta(days=180)


def _receive(
    access: ProviderAccess, party: Party, case: Case, text: str, files: Attachments
) -> Case:
    own, cases = case.participation, access.provider.cases
    if case.kind == Case.Kind.APPEAL:
        if not own:
            raise ValidationError({"participation": _("Say which laboratory appeals.")})
        case.appealed = own.individual_reports.last()
        if not case.appealed:
            raise ValidationError(
                _("No report is out yet, so there is no score to appeal against.")
            )
    case.subject = " ".join(case.subject.split())
    alike = {"kind": case.kind, "round": case.round, "complainant": case.complainant}
    for earlier in cases.filter(status=Case.Status.OPEN, subject=case.subject, **alike):
        if earlier.text == text:
            raise ValidationError(
                _("This has already been received, as %(case)s.") % {"case": earlier}
            )
    case.provider, case.year = access.provider, case.received_on.year
    case.serial = (cases.filter(year=case.year).aggregate(n=Max("serial"))["n"] or 0) + 1
    case.due = case.received_on + timedelta(days=DAYS_TO_DECIDE)
    after = {
        "Round": case.round and case.round.identifier,
        "From": case.complainant,
        "Received": f"{case.received_on}, {case.get_channel_display().lower()}",
        "Subject": case.subject,
        "Deadline": case.due,
    }
    standing = CaseAccess(access.user, case, frozenset({party}))
    enter(standing, ProviderAction.CASE_RECEIVED, text, files, after=after)
    return case


def lodge_case(
    access: Access,
    participation: Participation,
    kind: str,
    subject: str,
    text: str,
    files: Attachments = (),
) -> Case:
    """Take a laboratory's own complaint or appeal, at any stage of the round."""
    access.require(COMMENT, participation.id)
    own, round = access.participation(participation.id), access.round
    case = Case(
        kind=kind,
        round=round,
        participation=own,
        complainant=str(own),
        channel=Case.Channel.SITE,
        subject=subject,
        received_on=round.today,
    )
    to_provider = ProviderAccess(access.user, round.provider)
    with to_provider.changing():
        return _receive(to_provider, "complainant", case, text, files)


def record_case(
    access: ProviderAccess,
    text: str,
    round: UUID | None = None,
    participation: UUID | None = None,
    files: Attachments = (),
    **details: Any,
) -> Case:
    """Record a case that came in some other way than on the site."""
    with access.changing() as provider:
        case = Case(**details)
        not_future(case.received_on, "received_on")
        case.round = provider.rounds.filter(id=round).first() if round else None
        if round and not case.round:
            raise ValidationError({"round": _("This is none of your rounds.")})
        if participation:
            case.participation = enrolled().filter(round=round, id=participation).first()
            if not case.participation:
                raise ValidationError({"participation": _("This laboratory is not in that round.")})
        names = [case.complainant, str(case.participation or "")]
        case.complainant = ", ".join(dict.fromkeys(filter(None, names)))
        if not case.complainant:
            raise ValidationError({"complainant": _("Say whom it came from, or “Anonymous”.")})
        case.email = case.email.lower()
        return _receive(access, "manager", case, text, files)


def add_note(
    access: CaseAccess, text: str, is_internal: bool = False, files: Attachments = ()
) -> CaseEntry:
    """Add to a case. After it is closed, only the provider's side can."""
    with access.changing(READ) as case:
        if not access.conducts:
            require_open(case)
            if is_internal:
                raise ValidationError(
                    {"is_internal": _("Only the provider writes internal notes.")}
                )
        if not is_internal:
            check_for_complainant(access, text=text, files=" ".join(each.name for each in files))
        last = access.entries().filter(taken_back_at=None).last()
        if last and not files and (last.text, last.is_internal) == (text, is_internal):
            raise ValidationError(_("This note has already been added."))
        after = {"Internal": is_internal}
        return enter(access, ProviderAction.CASE_NOTED, text, files, is_internal, after=after)


def take_back_note(access: CaseAccess, entry: CaseEntry, reason: str) -> None:
    with access.changing(READ) as case:
        entry.refresh_from_db()
        access.require_writer(entry)
        if entry.taken_back_at:
            raise ValidationError(_("This note has already been taken back."))
        entry.take_back(reason)
        subject = f"{case}, entry {entry.number}"
        record(access.to_provider, ProviderAction.RETRACTED, subject, after={"Reason": reason})


def move_deadline(access: CaseAccess, due: date, reason: str) -> None:
    with access.changing(CONDUCT) as case:
        require_open(case)
        if due == case.due:
            raise ValidationError({"due": _("This is the deadline already.")})
        latest = case.today + LONGEST_EXTENSION
        if not case.today <= due <= latest:
            raise ValidationError({"due": _("Give a day from today to %(day)s.") % {"day": latest}})
        check_for_complainant(access, reason=reason)
        text = _("The decision is now due by %(new)s, instead of %(old)s.")
        text %= {"new": due, "old": case.due}
        before, case.due, case.reminded_on = {"Deadline": case.due}, due, None
        told = f"{text}\n\n{reason}"
        enter(access, ProviderAction.CASE_POSTPONED, told, before=before, after={"Deadline": due})


def _close(access: CaseAccess, action: ProviderAction, status: str, grounds: str) -> None:
    case = access.case
    case.status, case.grounds, case.closed_on = status, grounds, case.today
    end_invitations(case)
    text = f"{case.get_status_display()}.\n\n{grounds}" if case.is_decided else grounds
    enter(access, action, text, after={"Status": case.get_status_display()})


def decide_case(access: CaseAccess, outcome: str, grounds: str) -> None:
    """Decide, and give notice. Whoever has worked on the round since being named cannot."""
    with access.changing(DECIDE) as case:
        require_open(case)
        check_uninvolved(case, access.user)
        check_for_complainant(access, grounds=grounds)
        case.last_report = case.round.reports.count() if case.round else 0
        _close(access, ProviderAction.CASE_DECIDED, outcome, grounds)


def withdraw_case(access: CaseAccess, reason: str) -> None:
    with access.changing(WITHDRAW) as case:
        require_open(case)
        check_for_complainant(access, reason=reason)
        _close(access, ProviderAction.CASE_WITHDRAWN, Case.Status.WITHDRAWN, reason)


def may_reopen(access: CaseAccess) -> bool:
    """A decision is its handler's to take back, and a withdrawal the other parties'."""
    case = access.case
    return not case.is_open and (access.decides if case.is_decided else access.may_withdraw)


def reopen_case(access: CaseAccess, reason: str) -> None:
    with access.changing(READ) as case:
        if case.is_open:
            raise ValidationError(_("This case is open."))
        access.require(DECIDE if case.is_decided else WITHDRAW)
        if case.is_upheld and not case.awaits_action:
            raise ValidationError(_("The decision has been acted on, so it stands."))
        check_for_complainant(access, reason=reason)
        before = {"Status": case.get_status_display()}
        case.status, case.grounds, case.closed_on = Case.Status.OPEN, "", None
        after = {"Status": case.get_status_display()}
        enter(access, ProviderAction.CASE_REOPENED, reason, before=before, after=after)


def record_action(access: CaseAccess, action: str) -> None:
    """Say what was done about an upheld case, or correct what was said."""
    with access.changing(MANAGE) as case:
        if not case.is_upheld:
            raise ValidationError(_("An action is recorded once the case has been upheld."))
        if action == case.action:
            raise ValidationError({"action": _("This is recorded already.")})
        check_for_complainant(access, action=action)
        case.action = action
        enter(access, ProviderAction.CASE_ACTED_ON, action)


def neutral_reason() -> str:
    """Give a reason for an amendment that does not even tell that anyone appealed."""
    return _("A review of the evaluation found an error, which this report corrects.")


def why_no_amendment(case: Case) -> str:
    if not (case.round and case.appealed_id and case.is_upheld):
        return _("Only an appeal that was upheld leads to an amendment.")
    if case.round.is_being_amended:
        return _("An amendment is open already. Make this correction in it.")
    if case.round.stage == Stage.CANCELLED:
        return _("The round was cancelled, so there is no report to amend.")
    if case.round.stage != Stage.FINAL:
        return _("There is no final report yet. Make the correction, and the next report lists it.")
    return ""


def amend_for(access: CaseAccess, reason: str) -> None:
    """Open the round's amendment for an upheld appeal. Every reader of the report gets `reason`."""
    with access.changing(MANAGE) as case:
        if refusal := why_no_amendment(case):
            raise ValidationError(refusal)
        assert case.round and case.participation
        check_tells_no_laboratory(case.participation, reason)
        open_amendment(access_in(case.round, access.user), reason)
        enter(access, ProviderAction.CASE_AMENDING, reason)
