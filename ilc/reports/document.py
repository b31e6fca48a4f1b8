"""What a round's report says, decided once for its PDF, its workbook and its page."""

from documents.blocks import (
    Block,
    Document,
    Fact,
    Facts,
    Note,
    Paragraph,
    joined,
    numbered,
    paragraphs,
)
from documents.i18n import gettext as _
from ilc.core.disclosure import is_named
from ilc.core.report_snapshot import ReportSnapshot
from ilc.evaluation import plots
from ilc.evaluation.formatting import Measurands, absence, shown_measurands
from ilc.evaluation.naming import with_names
from ilc.evaluation.tables import laboratory_table
from ilc.evaluation.terms import terms_of
from ilc.reports.letterhead import letterhead
from ilc.reports.sections import annexes, provider, summary
from ilc.reports.sections.contents import sections
from ilc.reports.sections.phrases import listed_codes

MOST_CODES_LISTED = 30


def draft_names(snapshot: ReportSnapshot) -> tuple[str, str]:
    """Give a draft's status, and the stamp on its pages."""
    if not snapshot.draft_letter:
        return _("Draft for comment"), _("DRAFT")
    letter = {"letter": snapshot.draft_letter}
    return _("Draft %(letter)s, for comment") % letter, _("DRAFT %(letter)s") % letter


def compose(snapshot: ReportSnapshot, own_code: str = "") -> Document:
    """Put the whole report together. `own_code` makes it that one laboratory's copy."""
    evaluation = snapshot.evaluation
    status, stamp = {
        "preview": (_("Preview, not issued"), _("PREVIEW")),
        "draft": draft_names(snapshot),
        "final": (_("Amended final report") if snapshot.amendment else _("Final report"), ""),
    }[snapshot.status]
    if evaluation.provisional:
        status = _("%(status)s; provisional evaluation") % {"status": status}
    shown = shown_measurands(evaluation).values()
    return Document(
        title=evaluation.inputs.plan.title,
        subtitle=_("Report on an interlaboratory comparison"),
        **letterhead(snapshot),
        mark=snapshot.accreditation.mark if snapshot.accreditation else b"",
        identifier=snapshot.identifier,
        status=status,
        stamp=stamp,
        issued_at=snapshot.issued_at,
        front=[
            _particulars(snapshot, status),
            *_amendment(snapshot),
            *_warnings(snapshot),
            *_outcome(snapshot, shown, own_code),
            *_own_results(snapshot, shown, own_code),
        ],
        sections=numbered(
            [
                *with_names(sections(snapshot, shown, own_code), evaluation),
                annexes.section(snapshot),
            ]
        ),
        annexes=annexes.annex_pages(snapshot),
        end_mark=_("End of report %(identifier)s") % {"identifier": snapshot.identifier},
    )


def _particulars(snapshot: ReportSnapshot, status: str) -> Facts:
    preview, due = snapshot.status == "preview", snapshot.schedule.comments_due
    deadline = f"{due} ({snapshot.schedule.time_zone})" if due else ""
    facts = [
        Fact(_("Report"), snapshot.identifier),
        Fact(_("Status"), status),
        Fact(_("Replaces"), snapshot.amendment.original if snapshot.amendment else ""),
        Fact(_("Date") if preview else _("Date of issue"), str(snapshot.issued_at.date())),
        Fact(_("Comments due"), deadline if snapshot.status == "draft" else ""),
        Fact(_("Accreditation"), provider.accreditation(snapshot)),
        Fact(_("Coordinator"), snapshot.coordinator),
        Fact(_("Evaluated by"), ", ".join(snapshot.evaluators)),
        Fact(
            _("Issued by") if snapshot.status == "draft" else _("Authorised by"),
            snapshot.authorised_by,
        ),
    ]
    return Facts([fact for fact in facts if fact.value])


def _amendment(snapshot: ReportSnapshot) -> list[Block]:
    if not (amendment := snapshot.amendment):
        return []
    lead = _("This report replaces %(report)s of %(date)s in full.") % {
        "report": amendment.original,
        "date": amendment.original_issued,
    }
    scores = amendment.scores_changed
    # One correction can move a reference value, and with it nearly every score.
    is_long = len(scores) > MOST_CODES_LISTED
    many = _("Those of %(n)s codes") % {"n": len(scores)}
    facts = [
        Fact(_("Reason"), amendment.reason),
        Fact(_("Changed scores"), many if is_long else listed_codes(scores)),
        Fact(_("Changed verdicts"), listed_codes(amendment.verdicts_changed)),
    ]
    details = _("The section “Changes” gives the details.") if snapshot.changes else ""
    return [Note(_("Amendment"), [Paragraph(joined([lead, details])), Facts(facts)], warning=True)]


def _warnings(snapshot: ReportSnapshot) -> list[Block]:
    notes: list[Block] = []
    if snapshot.evaluation.provisional:
        text = _(
            "A reference calibration is still missing, so the drift is not fully known. "
            "Reference values, scores and verdicts may change."
        )
        notes.append(Note(_("Provisional evaluation"), [Paragraph(text)], warning=True))
    if about := paragraphs(snapshot.texts.data_note):
        notes.append(Note(_("About the data"), [*about]))
    return notes


def _outcome(snapshot: ReportSnapshot, shown: Measurands, own_code: str) -> list[Block]:
    if not (figure := plots.overview(snapshot.evaluation, shown, own_code)):
        return []
    return [Note(_("Outcome"), [summary.outcome(snapshot.evaluation, shown)]), figure]


def _own_note(code: str, block: Block) -> list[Block]:
    warning = _("This copy is marked for code %(code)s. Whoever you give it to learns your code.")
    return [Note(_("Your results"), [block, Paragraph(warning % {"code": code})])]


def not_evaluated(code: str) -> list[Block]:
    """Stand in for the own results of a code that the report does not have."""
    text = _("Code %(code)s is not part of this evaluation.") % {"code": code}
    return _own_note(code, Paragraph(text))


def _own_results(snapshot: ReportSnapshot, shown: Measurands, own_code: str) -> list[Block]:
    if not own_code:
        return []
    evaluation = snapshot.evaluation
    own = next((each for each in evaluation.inputs.laboratories if each.code == own_code), None)
    if own is None:
        return not_evaluated(own_code)
    if own.standing != "reported":
        why = absence(own, terms_of(evaluation.inputs.plan))
        text = _("Your laboratory has no scores (%(why)s).") % {"why": why}
        return _own_note(own_code, Paragraph(text))
    table = laboratory_table(evaluation, shown, own_code)
    return (
        [Note(_("Your results"), [table])] if is_named(evaluation) else _own_note(own_code, table)
    )


def own_results_by_code(snapshot: ReportSnapshot) -> dict[str, list[Block]]:
    """Give what each laboratory's copy adds to the first page. It is for that laboratory alone."""
    shown = shown_measurands(snapshot.evaluation).values()
    codes = [each.code for each in snapshot.evaluation.inputs.laboratories]
    return {code: _own_results(snapshot, shown, code) for code in codes}
