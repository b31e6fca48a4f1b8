"""Write what happens in a case into its history and the provider's trail, and tell its parties."""

from django.conf import settings

from accounts.mail import notify
from accounts.models import User
from accounts.organisations import managers_of
from documents.attachments import Attachments, listed
from documents.models import StoredFile
from ilc.enrolment.names import check_names_no_other
from ilc.rounds.audit.trail import Values
from provider.audit.trail import record
from provider.cases.access import CaseAccess, acting_handler
from provider.models.audit import ProviderAction
from provider.models.cases import Case, CaseEntry
from web.links import site_link


def check_for_complainant(access: CaseAccess, **texts: str) -> None:
    """Refuse the provider's words, given by field, if they name another laboratory."""
    if access.conducts and access.case.round:
        check_names_no_other(access.case.round, access.case.participation, **texts)


def members_told(case: Case) -> list[User]:
    own = case.participation
    return list(own.laboratory.members.filter(is_active=True)) if own else []


def is_reached_by_mail(case: Case) -> bool:
    return settings.HAS_MAIL_SERVER and bool(case.email or members_told(case))


def conductors(case: Case) -> set[User]:
    return {*managers_of(case.provider), *filter(None, [acting_handler(case)])}


def _tell(access: CaseAccess, entry: CaseEntry) -> None:
    case, provider = access.case, access.case.provider
    link = site_link("provider:case", case.id)
    about = {"case": case, "entry": entry, "organisation": provider}
    notify(conductors(case) - {access.user}, "case_news", link=link, **about)  # type: ignore[arg-type]
    if entry.is_internal or (entry.is_note and not access.conducts):
        return
    members = members_told(case)
    notify(members, "case_notice", link=link, **about)  # type: ignore[arg-type]
    if case.email and case.email not in {each.email for each in members}:
        notify([case.email], "case_notice", **about)  # type: ignore[arg-type]
    entry.is_mailed = is_reached_by_mail(case)
    entry.save(update_fields=["is_mailed"])


def enter(
    access: CaseAccess,
    action: ProviderAction,
    text: str = "",
    files: Attachments = (),
    is_internal: bool = False,
    before: Values | None = None,
    after: Values | None = None,
) -> CaseEntry:
    """Save the case with a new entry. Call it inside `access.changing`."""
    case, kept = access.case, StoredFile.keep_together(files)
    case.save()
    entry = case.entries.create(
        number=case.entries.count() + 1,
        action=action,
        author=access.user,
        text=text,
        is_internal=is_internal,
    )
    entry.files.set(kept)
    told = {**(after or {}), "Text": text, "Files": listed(kept)}
    record(access.to_provider, action, case, before, told)
    _tell(access, entry)
    return entry
