"""A laboratory's corrective-action note. It is its own, so none of this is audited."""

from typing import Any

from django.core.exceptions import PermissionDenied, ValidationError
from django.db.models import prefetch_related_objects
from django.utils.translation import gettext as _

from accounts.mail import notify
from accounts.models import User
from ilc.follow_up.scores import own_results
from ilc.models.enrolment import Participation
from ilc.models.follow_up import NOTE_TEXTS, IndividualReport, NoteVersion
from ilc.models.record import EnteredRound
from ilc.models.reports import Report
from ilc.rounds.access import COMMENT, Access
from web.links import site_link

OWN_NOTE = COMMENT  # participants alone: the provider's staff never read a note
_FIELDS = [*NOTE_TEXTS, "is_closed"]


def finals_of(participation: Participation) -> list[IndividualReport]:
    """The laboratory's part of each final report, oldest first."""
    finals = participation.individual_reports.filter(report__kind=Report.Kind.FINAL)
    return list(finals.select_related("report"))


def calls_for_action(individual: IndividualReport) -> bool:
    return any(each.calls_for_action for each in own_results(individual))


def current_note(subject: Participation | EnteredRound) -> NoteVersion:
    """The newest version; an empty, unsaved version 0 if there is no note."""
    whose = "entered" if isinstance(subject, EnteredRound) else "participation"
    return subject.note_versions.last() or NoteVersion(version=0, **{whose: subject})


def _values(note: NoteVersion) -> dict[str, Any]:
    return {name: getattr(note, name) for name in _FIELDS}


def add_version(note: NoteVersion, **changes: Any) -> NoteVersion:
    whose = {"participation_id": note.participation_id, "entered_id": note.entered_id}
    return NoteVersion.objects.create(version=note.version + 1, **whose, **_values(note) | changes)


def call_for_notes(report: Report, participations: list[Participation]) -> None:
    """Open these laboratories' notes, and tell them. What a note already says is kept."""
    prefetch_related_objects(participations, "note_versions", "laboratory__members")
    opened = []
    for participation in participations:
        blank = NoteVersion(participation=participation, version=0)
        *_earlier, note = blank, *participation.note_versions.all()
        if note.is_closed or not note.version:
            values = _values(note) | {"is_closed": False, "by": str(report)}
            opened += [NoteVersion(participation=participation, version=note.version + 1, **values)]
        if not report.round.imported_from_id:
            link = site_link("ilc:corrective-action", report.round_id, participation.id)
            members = participation.laboratory.members.all()
            notify(members, "corrective_action", report.round, report=report, link=link)
    NoteVersion.objects.bulk_create(opened)


def save_note(
    access: Access, participation: Participation, version: int | None = None, **changes: Any
) -> NoteVersion:
    """Add a version. `version` is the one that the writer started from, if known.

    A laboratory may also start a note of its own accord, on a round that it passed.
    """
    with access.changing(OWN_NOTE):
        if participation not in access.own:
            raise PermissionDenied
        if not (finals := finals_of(participation)):
            raise ValidationError(_("A corrective action follows the final report."))
        is_called_for = calls_for_action(finals[-1])
        return edit_note(access.user, current_note(participation), is_called_for, version, changes)


def edit_note(
    user: User, note: NoteVersion, is_called_for: bool, version: int | None, changes: dict[str, Any]
) -> NoteVersion:
    """Follow the newest version by another, under the lock of the round that it is about."""
    values = _values(note) | changes
    for name in NOTE_TEXTS:
        values[name] = values[name].replace("\r\n", "\n")
    if values == _values(note):
        return note
    if version not in {None, note.version}:
        raise ValidationError(
            _("The note has changed since you opened it. Yours is not saved yet.")
        )
    empty = [name for name in NOTE_TEXTS if not values[name].strip()]
    if values["is_closed"] and empty and is_called_for:
        raise ValidationError(dict.fromkeys(empty, _("This is needed to close the note.")))
    if not note.version and empty == NOTE_TEXTS:
        raise ValidationError(_("Write something to start the note."))
    return add_version(note, **values, user=user, by=user.name)
