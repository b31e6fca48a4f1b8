"""What the pages and documents say of an entered round and of its note."""

from django.core.exceptions import ValidationError
from django.http import FileResponse
from django.utils import timezone
from django.utils.translation import gettext as _

from documents.blocks import Table
from documents.models import download, file_stem
from documents.pdf import render_pdf
from ilc.core.entered import doubts_on
from ilc.follow_up.note_content import note_document, voluntary
from ilc.follow_up.record import entered_notice
from ilc.follow_up.tables import entered_table
from ilc.models.record import EnteredRound


def doubts(work: EnteredRound) -> list[str]:
    return [f"{each.name}: {doubt}" for each in work.results() for doubt in doubts_on(each)]


def results_table(work: EnteredRound) -> Table:
    return entered_table(_("Results and scores, entered by the laboratory itself"), work.results())


def concerned(work: EnteredRound) -> Table | None:
    signals = [each for each in work.results() if each.is_signal]
    caption = _("The results concerned, entered by the laboratory itself")
    return entered_table(caption, signals) if signals else None


def note_pdf(work: EnteredRound) -> FileResponse:
    if not (versions := list(work.note_versions.all())):
        raise ValidationError(_("There is no corrective-action note for this round."))
    source = _("Entered by the laboratory itself, edition %(number)d")
    document = note_document(
        work.organisation,
        versions,
        title=work.name,
        identifier=work.title[:40],
        issued_at=timezone.localtime(max(versions[-1].at, work.saved_at)),
        about=[
            (_("Provider"), work.provider),
            (_("Date"), work.date),
            (_("Source"), source % {"number": work.edition + 1}),
            (_("Report attached"), ", ".join(each.name for each in work.reports())),
        ],
        findings=[entered_notice(), concerned(work) or voluntary()],
    )
    return download(render_pdf(document), file_stem(document.identifier) + ".pdf")
