"""A laboratory's next steps after its results are in."""

from collections.abc import Iterator, Sequence

from django.utils.translation import gettext as _
from django.utils.translation import ngettext

from ilc.follow_up.cmc import cmc_of, why_fixed
from ilc.follow_up.scores import outcome
from ilc.models.enrolment import Participation
from ilc.models.follow_up import IndividualReport, NoteVersion
from ilc.rounds.access import Access
from ilc.rounds.next_step import Step


def _on_verdicts(individual: IndividualReport) -> str:
    counts = outcome(individual.addressee.verdicts, individual.addressee.contradicted)
    return " " + _("Your results: %(counts)s.") % {"counts": counts} if counts else ""


def _open_note(access: Access, own: Participation) -> Step:
    text = _("Your corrective action is open. Record the cause, the action and its effect.")
    return Step(access.round, text, _("Open the note"), "corrective-action", (own.id,))


def open_notes(accesses: Sequence[Access]) -> list[Step]:
    """Give the step for each corrective action that is open, by one query for all rounds."""
    owned = [(access, own) for access in accesses for own in access.own]
    notes = NoteVersion.objects.filter(participation__in=[own for _access, own in owned])
    is_closed = dict(notes.values_list("participation", "is_closed"))  # by the latest version
    return [_open_note(access, own) for access, own in owned if not is_closed.get(own.id, True)]


def _steps(access: Access, own: Participation) -> Iterator[Step]:
    round, note, individual = access.round, None, None
    if not round.is_before_draft:
        note = own.note_versions.last()
        individual = own.individual_reports.last()
    if note and not note.is_closed:
        yield _open_note(access, own)
    if individual:
        text = _("Your individual report is ready.")
        if individual.has_certificate:
            text = _("Your individual report and certificate of participation are ready.")
        ids = own.id, individual.report_id
        text += _on_verdicts(individual)
        yield Step(round, text, _("Read your report"), "individual-report", ids, waiting=True)
        doubtful = individual.addressee.verdicts.get("questionable")
        may_start = individual.has_certificate and not note
        # Any other unsatisfactory result has opened a note.
        if may_start and individual.addressee.verdicts.get("unsatisfactory"):
            text = _(
                "A limit that you gave is right, but the round's rule marks it down. That calls "
                "for no corrective action. You can record your review in a note."
            )
            yield Step(round, text, _("Start a note"), "corrective-action", (own.id,), waiting=True)
        elif may_start and doubtful:
            text = ngettext(
                "%(count)d result is questionable. You can record your review in a note.",
                "%(count)d results are questionable. You can record your review in a note.",
                doubtful,
            ) % {"count": doubtful}
            yield Step(round, text, _("Start a note"), "corrective-action", (own.id,), waiting=True)
    elif own.is_active and not why_fixed(access, own):
        last = own.last_submission()
        if last and not last.is_cmc and round.scoring.U_required and not cmc_of(own):
            text = _("If you state your CMC, your individual report compares your U with it.")
            yield Step(round, text, _("State your CMC"), "cmc", (own.id,), waiting=True)


def steps(access: Access) -> Iterator[Step]:
    for own in access.own:
        yield from _steps(access, own)
