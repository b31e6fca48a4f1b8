"""The register for an assessor, and the notice that a complainant can keep."""

from collections.abc import Iterable, Sequence

from django.db.models import Prefetch, QuerySet
from django.http import FileResponse
from django.utils import timezone
from django.utils.translation import gettext as _

from accounts.models import Organisation
from documents.blocks import (
    Block,
    Cell,
    Column,
    Document,
    Paragraph,
    Row,
    Section,
    Table,
    numbered,
    paragraphs,
)
from ilc.follow_up.content import facts
from ilc.reports.letterhead import letterhead_of
from provider.cases.access import all_cases
from provider.exports import workbook_of
from provider.models.cases import Case, CaseEntry


def _register(provider: Organisation, year: int | None) -> QuerySet[Case]:
    entries = CaseEntry.objects.select_related("author").prefetch_related("files")
    cases = all_cases().filter(provider=provider).prefetch_related(Prefetch("entries", entries))
    return cases.filter(year=year) if year else cases


def handler_name(case: Case) -> str:
    if case.handler and case.handler_is_external:
        return _("%(name)s, from outside") % {"name": case.handler}
    return str(case.handler or "")


def _table(title: str, sheet: str, headings: Sequence[str], rows: Iterable[list[object]]) -> Table:
    cells = [Row([Cell(str(value or "")) for value in row]) for row in rows]
    return Table(title, [Column(heading) for heading in headings], cells, sheet=sheet)


def register_workbook(provider: Organisation, year: int | None = None) -> FileResponse:
    cases = list(_register(provider, year).reverse())
    headings = [_("Number"), _("Kind"), _("Round"), _("Against report"), _("From"), _("Received")]
    headings += [_("How"), _("Subject"), _("Text"), _("Handler"), _("Deadline"), _("Status")]
    headings += [_("Closed"), _("In time"), _("Grounds"), _("Action"), _("Next report")]
    rows: list[list[object]] = [
        [
            *(case.number, case.get_kind_display(), case.round and case.round.identifier),
            *(case.appealed and case.appealed.report.identifier, case.complainant),
            *(case.received_on, case.get_channel_display(), case.subject, case.text),
            *(handler_name(case), case.due, case.get_status_display(), case.closed_on),
            case.closed_on and (_("yes") if case.closed_on <= case.due else _("no")),
            *(case.grounds, case.action, case.next_report and case.next_report.identifier),
        ]
        for case in cases
    ]
    register = _table(_("Complaints and appeals"), _("Register"), headings, rows)
    headings = [_("Number"), _("When"), _("Who"), _("What"), _("Text"), _("Attachments")]
    headings += [_("Internal"), _("Mailed to the complainant"), _("Taken back because")]
    rows = [
        [
            *(case.number, entry.at.isoformat(" ", "seconds"), entry.author, entry, entry.text),
            "; ".join(each.name for each in entry.files.all()),
            *(entry.is_internal and _("yes"), entry.is_mailed and _("yes")),
            entry.taken_back_reason,
        ]
        for case in cases
        for entry in case.entries.all()
    ]
    history = _table(_("History of each case"), _("History"), headings, rows)
    title = f"{register.caption} {year or ''}".strip()
    return workbook_of(provider, title, register, history)


def notice(case: Case) -> Document:
    """Compose the receipt while a case is open, and the notice of its end afterwards."""
    status = _("Receipt") if case.is_open else _("Notice")
    front: list[Block] = [
        facts(
            (_("From"), case.complainant),
            (_("Received"), f"{case.received_on}, {case.get_channel_display().lower()}"),
            (_("Round"), case.round and f"{case.round} ({case.round.identifier})"),
            (_("Against"), case.appealed and case.appealed.report),
            (_("Handler"), handler_name(case)),
            (_("Decision due by"), case.is_open and f"{case.due} ({case.time_zone})"),
            (_("Outcome"), case.closed_on and f"{case.get_status_display()}, {case.closed_on}"),
            (_("Report issued since"), case.next_report),
        )
    ]
    if case.is_open:
        text = _("Someone who had no part in the matter decides it, and you get notice of that.")
        front.append(Paragraph(text))
    texts = {
        _("What was received"): case.text,
        _("Grounds") if case.is_decided else _("Reason for the withdrawal"): case.grounds,
        _("What was done"): case.action,
    }
    return Document(
        **letterhead_of(case.provider),
        title=f"{status}: {case}",
        subtitle=case.subject,
        identifier=str(case),
        status=status,
        issued_at=timezone.now().astimezone(case.round.zone if case.round else None),
        front=front,
        sections=numbered(Section(title, [*paragraphs(text)]) for title, text in texts.items()),
    )
