"""Enter and correct another provider's round, attach its report, and write its note."""

import hashlib
from collections.abc import Sequence
from datetime import date
from typing import Any
from uuid import UUID

import msgspec
from django.core.exceptions import ValidationError
from django.db import transaction
from django.http import FileResponse, Http404
from django.utils.translation import gettext as _

from accounts.models import Organisation, User
from accounts.owned import editing
from documents.attachments import MAX_ATTACHMENTS, Attachments
from documents.fields import not_future
from documents.models import StoredFile
from documents.values import quoted
from ilc.core.entered import MAX_RESULTS, EnteredResult, fault_of
from ilc.follow_up.entered.reading import too_many_results
from ilc.follow_up.notes import add_version, current_note, edit_note
from ilc.follow_up.record import standing_reports
from ilc.models.follow_up import NoteVersion
from ilc.models.record import AttachedReport, EnteredRound, name_key
from web.edit_guard import reload_locked


def row_faults(results: Sequence[EnteredResult]) -> dict[int, str]:
    """Say what is wrong with each row, by its number."""
    faults, first = {}, dict[tuple[str, str], int]()
    for number, each in enumerate(results, 1):
        earlier = first.setdefault((each.name.casefold(), each.unit), number)
        if fault := fault_of(each):
            faults[number] = fault
        elif earlier != number:
            message = _("%(name)s is in row %(row)d too. Remove one, or name them apart.")
            faults[number] = message % {"name": quoted(each.name), "row": earlier}
    return faults


def at_row(number: int, fault: str) -> str:
    return _("Row %(number)d: %(fault)s") % {"number": number, "fault": fault}


def _check_not_of_this_site(work: EnteredRound) -> None:
    names = ("provider__name", "title", "identifier")
    held = standing_reports(work.organisation).values_list(*(f"report__round__{n}" for n in names))
    for provider, title, identifier in held:
        is_named = name_key(identifier) == name_key(work.title)
        is_named |= name_key(title) in (name_key(work.title), name_key(work.name))
        if is_named and name_key(provider) == name_key(work.provider):
            message = _(
                "This site holds the round %(round)s of that provider, so it is in your record "
                "already. If you mean another round, add its year or number to its name."
            )
            raise ValidationError({"title": message % {"round": f"{quoted(title)} ({identifier})"}})


def _fill(
    work: EnteredRound,
    *,
    title: str,
    provider: str,
    date: date,
    results: Sequence[EnteredResult],
    scheme: str = "",
) -> None:
    not_future(date, "date")
    if not results:
        raise ValidationError(_("Give at least one result, with its score or its verdict."))
    if len(results) > MAX_RESULTS:
        raise ValidationError(too_many_results())
    if faults := row_faults(results):
        raise ValidationError([at_row(*each) for each in faults.items()])
    work.title, work.provider, work.scheme, work.date = title, provider, scheme, date
    work.content = {"format": 1, "results": msgspec.to_builtins(results)}
    _check_not_of_this_site(work)


def enter_round(user: User, laboratory: Organisation, **given: Any) -> EnteredRound:
    work = EnteredRound(organisation=laboratory, saved_by=user)
    _fill(work, **given)
    work.save()
    return work


def _failed(work: EnteredRound) -> set[str]:
    return {each.name for each in work.results() if each.calls_for_action}


def correct_round(
    user: User, work: EnteredRound, edition: int | None = None, reason: str = "", **given: Any
) -> None:
    """Replace what was entered. A new fail reopens a closed note, as an amended report does."""
    with editing(user, work, edition, reason):
        before = _failed(work)
        _fill(work, **given)
        if (note := current_note(work)).is_closed and _failed(work) - before:
            add_version(note, is_closed=False, user=user, by=user.name)


def attach_reports(user: User, work: EnteredRound, files: Attachments) -> None:
    with editing(user, work, reason=_("Attached a report")):
        held = work.reports()
        new = {hashlib.sha256(each.data).hexdigest(): each for each in files}
        if not new:
            raise ValidationError(_("Choose a file first."))
        if same := next((each for each in held if each.sha256 in new), None):
            raise ValidationError(_("%(name)s is attached already.") % {"name": quoted(same.name)})
        if len(held) + len(new) > MAX_ATTACHMENTS:
            message = _("A round can have up to %(limit)d files. Remove one first.")
            raise ValidationError(message % {"limit": MAX_ATTACHMENTS})
        stored = StoredFile.keep_together(new.values())
        held += [AttachedReport(each.id, each.name, each.size, each.sha256) for each in stored]
        work.files = msgspec.to_builtins(held)


def attached(work: EnteredRound, file_id: UUID) -> AttachedReport:
    for each in work.reports():
        if each.id == file_id:
            return each
    raise Http404


def report_file(report: AttachedReport) -> FileResponse:
    return StoredFile.objects.get(id=report.id).download()


def remove_report(user: User, work: EnteredRound, report: AttachedReport) -> None:
    """Take a file off the round. The earlier editions keep it."""
    with editing(user, work, reason=_("Removed a report")):
        work.files = msgspec.to_builtins([each for each in work.reports() if each != report])


@transaction.atomic
def save_entered_note(
    user: User, work: EnteredRound, version: int | None = None, **changes: Any
) -> NoteVersion:
    """Add a version to the round's note, which an approval of the entry does not lock."""
    reload_locked(work)
    return edit_note(user, current_note(work), bool(_failed(work)), version, changes)


def noted_rounds(laboratory: Organisation) -> dict[UUID, bool]:
    """Tell of each entered round that has a note whether the note is closed."""
    notes = NoteVersion.objects.filter(entered__organisation=laboratory)
    return dict(notes.values_list("entered", "is_closed"))  # by the latest version
