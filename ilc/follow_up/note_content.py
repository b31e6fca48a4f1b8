"""What a corrective-action note says, for its page and its PDF."""

from datetime import datetime
from itertools import pairwise

from django.core.exceptions import ValidationError
from django.http import FileResponse
from django.utils.text import capfirst
from django.utils.timezone import get_current_timezone
from django.utils.translation import gettext as _
from msgspec.structs import replace

from accounts.models import Organisation
from documents.blocks import (
    Block,
    Bullets,
    Document,
    Paragraph,
    Section,
    Table,
    numbered,
    paragraphs,
)
from documents.models import download, file_stem
from documents.pdf import render_pdf
from ilc.core.wording import grade_names
from ilc.follow_up.content import facts, one_line, own_export
from ilc.follow_up.meaning import on_limits
from ilc.follow_up.notes import finals_of
from ilc.follow_up.scores import OwnResult, own_results
from ilc.follow_up.tables import brief_table
from ilc.models.enrolment import Participation
from ilc.models.follow_up import NOTE_TEXTS, IndividualReport, NoteVersion


def _verdict(result: OwnResult | None) -> str:
    if result and result.score.verdict:
        return grade_names()[result.score.verdict]
    return _("withdrawn") if result and result.shown.case.inputs.withdrawn else _("not scored")


def amendments(finals: list[IndividualReport]) -> list[str]:
    """Say where an amended report has given or taken back a verdict other than satisfactory."""
    sentences = []
    text = _("%(report)s changed the verdict at %(point)s from %(was)s to %(now)s.")
    for old, new in pairwise(finals):
        before, after = ({r.shown.id: r for r in own_results(each)} for each in (old, new))
        for id, each in (before | after).items():
            was, now = before.get(id), after.get(id)
            if _verdict(was) != _verdict(now) and any(r and r.is_signal for r in (was, now)):
                words = {"point": each.shown.name, "was": _verdict(was), "now": _verdict(now)}
                sentences.append(text % {"report": new.report, **words})
    return sentences


def concerned(finals: list[IndividualReport]) -> Table | None:
    """Tabulate each result that any final report found wanting, as each of them scored it."""
    issues = [(str(each.report), own_results(each)) for each in finals]
    every = (each for _name, results in issues for each in results)
    if not (ids := {each.shown.id for each in every if each.is_signal or each.is_contradicted}):
        return None
    kept = [(name, [r for r in results if r.shown.id in ids]) for name, results in issues]
    return replace(brief_table(_("The results concerned"), kept), notes=on_limits(issues[-1][1]))


def _title(name: str) -> str:
    return capfirst(str(NoteVersion._meta.get_field(name).verbose_name))  # type: ignore[union-attr]


def _signed(note: NoteVersion) -> str:
    zone = note.participation.round.zone if note.participation else get_current_timezone()
    return f"{note.at.astimezone(zone):%Y-%m-%d %H:%M} ({zone}), {note.by}"


def edits(versions: list[NoteVersion]) -> list[Block]:
    """Every version, with what it changed."""
    blocks: list[Block] = []
    for old, new in pairwise([NoteVersion(), *versions]):
        state = _("Closed") if new.is_closed else _("Opened")
        is_turn = old.is_closed != new.is_closed or new.version == 1
        changed = [name for name in NOTE_TEXTS if getattr(old, name) != getattr(new, name)]
        blocks.append(
            facts(
                (_("Version %(version)d") % {"version": new.version}, _signed(new)),
                (_("Status"), state if is_turn else ""),
                *((_title(name), getattr(new, name) or _("(emptied)")) for name in changed),
            )
        )
    return blocks


def note_document(
    laboratory: Organisation,
    versions: list[NoteVersion],
    *,
    title: str,
    identifier: str,
    issued_at: datetime,
    about: list[tuple[str, object]],
    findings: list[Block],
) -> Document:
    """Compose the note on a round of this site, or on one that the laboratory has entered."""
    note = versions[-1]
    status = _("Closed") if note.is_closed else _("Open")
    closings = [b for a, b in pairwise([NoteVersion(), *versions]) if b.is_closed > a.is_closed]
    nothing = [Paragraph(_("Nothing is written yet."))]
    return Document(
        title=title,
        subtitle=_("Corrective action after an interlaboratory comparison"),
        issuer=laboratory.name,
        issuer_lines=[one_line(laboratory.address, laboratory.get_country_display())],
        identifier=f"{identifier}-CA{note.version}",
        status=status,
        issued_at=issued_at,
        front=[
            facts(
                *about,
                (_("Status"), status),
                (_("Opened"), _signed(versions[0])),
                (_("Closed"), note.is_closed and _signed(closings[-1])),
            ),
            *findings,
        ],
        sections=numbered(
            [
                Section(
                    _("The note"),
                    [
                        Section(_title(name), [*(paragraphs(getattr(note, name)) or nothing)])
                        for name in NOTE_TEXTS
                    ],
                ),
                Section(_("Every edit"), edits(versions)),
            ]
        ),
        end_mark=_("End of the note"),
    )


def voluntary() -> Paragraph:
    return Paragraph(_("No result was unsatisfactory. The laboratory chose to open the note."))


def _document(participation: Participation, versions: list[NoteVersion]) -> Document:
    finals, round = finals_of(participation), participation.round
    last, changes = finals[-1], amendments(finals)
    findings: list[Block] = [own_export(), concerned(finals) or voluntary()]
    return note_document(
        participation.laboratory,
        versions,
        title=last.snapshot.evaluation.inputs.plan.title,
        identifier=round.identifier,
        issued_at=max(versions[-1].at, last.report.issued_at).astimezone(round.zone),
        about=[(_("Provider"), last.snapshot.provider.name), (_("Report"), last.report)],
        findings=[*findings, *([Bullets([*changes])] if changes else [])],
    )


def note_pdf(participation: Participation) -> FileResponse:
    if not (versions := list(participation.note_versions.all())):
        raise ValidationError(_("There is no corrective-action note for this round."))
    document = _document(participation, versions)
    return download(render_pdf(document), file_stem(document.identifier) + ".pdf")
