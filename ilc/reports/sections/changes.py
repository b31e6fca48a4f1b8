"""The section on what has changed since the report before."""

from msgspec.structs import replace

from documents.blocks import Block, Cell, Column, Paragraph, Row, Section, Table
from documents.i18n import gettext as _
from documents.i18n import ngettext
from ilc.core.report_snapshot import Change, ReportSnapshot, causes_first
from ilc.evaluation.sizes import MOST_CHANGES, is_large
from ilc.reports.sections.written import own_text


def _changes_table(changes: list[Change], caption: str) -> Table:
    reasons = any(change.reason for change in changes)
    headings = [_("Subject"), _("Before"), _("After"), _("Reason")][: 4 if reasons else 3]
    rows = [
        Row([Cell(text) for text in (c.subject, c.before, c.after, c.reason)][: len(headings)])
        for c in changes
    ]
    return Table(caption, [Column(each) for each in headings], rows, sheet=_("Changes"))


def _abridged_changes(changes: list[Change], caption: str) -> list[Block]:
    """One corrected calibration moves every score of a large round."""
    kept = [change for change in causes_first(changes) if not change.is_slight]
    texts = [_("The full table of %(n)d changes is in the workbook.") % {"n": len(changes)}]
    if slight := len(changes) - len(kept):
        text = ngettext(
            "%(n)d score moves with its reference value and keeps its verdict, and is not printed.",
            "%(n)d scores move with their reference values and keep their verdicts, and are not "
            "printed.",
            slight,
        )
        texts.append(text % {"n": slight})
    if len(kept) > MOST_CHANGES:
        text = _("Of %(n)d further changes the first %(most)d are printed, causes before effects.")
        text = text if slight else _("The first %(most)d are printed, causes before effects.")
        texts.append(text % {"most": MOST_CHANGES, "n": len(kept)})
    printed = [replace(_changes_table(kept[:MOST_CHANGES], caption), sheet="")] if kept else []
    whole = replace(_changes_table(changes, caption), in_print=False)
    return [Paragraph(" ".join(texts)), *printed, whole]


def _on_texts(changes: list[Change]) -> Paragraph:
    listed = "; ".join(f"{each.subject} ({each.after})" for each in changes)
    return Paragraph(f"{listed}.")


def section(snapshot: ReportSnapshot) -> Section:
    previous = {"report": snapshot.previous}
    caption = _("Changes since %(report)s") % previous if snapshot.previous else _("Changes")
    blocks: list[Block] = []
    changes = [each for each in snapshot.changes if not each.is_wording]
    if len(changes) > MOST_CHANGES and is_large(snapshot.evaluation):
        blocks += _abridged_changes(changes, caption)
    elif changes:
        blocks.append(_changes_table(changes, caption))
    elif snapshot.previous:
        blocks.append(Paragraph(_("No result has changed since %(report)s.") % previous))
    if worded := [each for each in snapshot.changes if each.is_wording]:
        blocks.append(_on_texts(worded))
    return Section(_("Changes"), [*blocks, *own_text(snapshot, "changes")])
