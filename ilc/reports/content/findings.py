"""The sections on what came out. Every count in them is taken from the evaluation."""

from msgspec.structs import replace

from documents.blocks import (
    Block,
    Bullets,
    Cell,
    Column,
    Pair,
    Paragraph,
    Row,
    Section,
    Table,
    Text,
    joined,
    paragraphs,
    rich,
)
from documents.i18n import gettext as _
from documents.i18n import ngettext
from ilc.core.format1.report import ReportSnapshot
from ilc.core.format1.snapshot import Snapshot
from ilc.core.report_snapshot import Change, causes_first
from ilc.evaluation.point_plots import overview_figure, point_figure
from ilc.evaluation.point_tables import (
    Counts,
    above_ceiling,
    counts,
    overview_table,
    point_table,
    reference_table,
)
from ilc.evaluation.sizes import MOST_CHANGES, MOST_IN_OVERVIEW, MOST_TABULATED, is_large
from ilc.evaluation.wording import ShownPoint, shown_points
from ilc.reports.sections.results import verdicts_table
from ilc.reports.wording import absences, counted


def _participation(evaluation: Snapshot, n: Counts) -> list[Text]:
    points, results = len(evaluation.points), n.results + n.unscored
    parts = {
        "laboratories": ngettext("%(n)s laboratory", "%(n)s laboratories", n.laboratories)
        % {"n": n.laboratories},
        "results": ngettext("%(n)s result", "%(n)s results", results) % {"n": results},
        "points": ngettext("%(n)s point", "%(n)s points", points) % {"n": points},
    }
    return [
        _("The comparison has %(points)s. This report covers %(results)s from %(laboratories)s.")
        % parts,
        absences(n),
    ]


def _verdicts(n: Counts) -> list[Text]:
    unscored = counted(
        ngettext(
            "%(n)s result has no reference value, and so no score.",
            "%(n)s results have no reference value, and so no score.",
            n.unscored,
        ),
        n.unscored,
    )
    if not n.results:
        return [unscored]
    if n.unsatisfactory:
        verdicts = _("The verdicts are %(passed)s satisfactory and %(failed)s unsatisfactory.") % {
            "passed": n.satisfactory,
            "failed": n.unsatisfactory,
        }
    else:
        verdicts = ngettext(
            "The %(n)s score is satisfactory.", "All %(n)s scores are satisfactory.", n.results
        ) % {"n": n.results}
    powers = _(
        "The power of the test is strong for %(strong)s, limited for %(limited)s and weak for "
        "%(weak)s."
    ) % {"strong": n.strong, "limited": n.limited, "weak": n.weak}
    return [unscored, verdicts, powers]


def _ceiling(evaluation: Snapshot) -> Text:
    if names := above_ceiling(evaluation):
        return rich(_("$U_ref$ is larger than planned at %(points)s."), points="; ".join(names))
    planned = zip(evaluation.inputs.plan.points, evaluation.points, strict=True)
    if evaluation.points and all(p.U_ceiling and e.intervals for p, e in planned):
        return rich(_("$U_ref$ is within its planned ceiling at every point."))
    return ""


def summary(snapshot: ReportSnapshot) -> Section:
    evaluation, n = snapshot.evaluation, counts(snapshot.evaluation)
    text = joined([*_participation(evaluation, n), *_verdicts(n), _ceiling(evaluation)])
    return Section(_("Summary"), [Paragraph(text), *paragraphs(snapshot.texts.summary)])


def reference_values(evaluation: Snapshot) -> Section:
    if not evaluation.points:
        return Section(_("Reference values"), [])
    outside = counts(evaluation).outside
    ceiling = _ceiling(evaluation) if above_ceiling(evaluation) else ""
    digits = _(
        "Reference values are printed to three significant digits of $U_ref$; the scores use "
        "them unrounded."
    )
    dated_outside = ngettext(
        "%(n)s result is dated outside the reference calibrations.",
        "%(n)s results are dated outside the reference calibrations.",
        outside,
    )
    text = joined([rich(digits), ceiling, counted(dated_outside, outside)])
    return Section(_("Reference values"), [Paragraph(text), reference_table(evaluation)])


def _point(evaluation: Snapshot, point: ShownPoint, number: int, own_code: str) -> Section:
    title = _("Point %(number)s: %(point)s") % {"number": number, "point": point.name}
    evaluated = point.evaluated
    lead: list[Text] = []
    if not evaluated.intervals:
        lead.append(_("This point has no reference value yet."))
    elif not evaluation.date_dependent:
        (interval,) = evaluated.intervals
        wording = (
            _("Provisional reference value: %(value)s.")
            if evaluation.provisional
            else _("Reference value: %(value)s.")
        )
        lead.append(wording % {"value": point.with_unit(interval.value, interval.U)})
    if not evaluated.scores and not evaluated.unscored:
        lead.append(_("No laboratory has a result at this point."))
        return Section(title, [Paragraph(joined(lead))])
    table = replace(point_table(evaluation, evaluated, own_code), in_print=not is_large(evaluation))
    if not evaluated.scores:
        return Section(title, [Paragraph(joined(lead)), table] if lead else [table])
    passed = sum(score.verdict == "satisfactory" for score in evaluated.scores)
    lead.append(
        _("Satisfactory: %(passed)s of %(all)s.") % {"passed": passed, "all": len(evaluated.scores)}
    )
    pair = Pair(table, point_figure(evaluation, evaluated, own_code))
    return Section(title, [Paragraph(joined(lead)), pair])


def _large_overview(evaluation: Snapshot, own_code: str) -> list[Block]:
    text = _(
        "This round has more than %(most)s results, so the table of each point’s results and "
        "scores is in the report’s workbook, which is part of the report."
    )
    table = overview_table(evaluation, own_code)
    blocks: list[Block] = [overview_figure(evaluation, own_code)] if evaluation.scores else []
    if len(table.rows) * len(evaluation.points) <= MOST_IN_OVERVIEW:
        blocks.append(replace(table, dense=True))
    else:
        counted_here = _(
            "A table of scores by code and point would have more than %(most)s cells, so it is in "
            "the report’s workbook. Each code’s verdicts are counted here."
        )
        blocks.append(Paragraph(counted_here % {"most": MOST_IN_OVERVIEW}))
        blocks += [replace(table, in_print=False), verdicts_table(evaluation, own_code)]
    return [Paragraph(text % {"most": MOST_TABULATED}), Section(_("Overview"), blocks)]


def results(evaluation: Snapshot, own_code: str) -> Section:
    if not evaluation.inputs.laboratories or not evaluation.points:
        return Section(_("Results"), [Paragraph(_("There are no results."))])
    shown = enumerate(shown_points(evaluation).values(), start=1)
    points = [_point(evaluation, point, number, own_code) for number, point in shown]
    if is_large(evaluation):
        return Section(_("Results"), [*_large_overview(evaluation, own_code), *points])
    if len(points) == 1 and evaluation.scores:  # an overview would only repeat it
        return Section(_("Results"), [*points])
    table = overview_table(evaluation, own_code)
    overview = Pair(table, overview_figure(evaluation, own_code)) if evaluation.scores else table
    return Section(_("Results"), [Section(_("Overview"), [overview]), *points])


def weak_results(evaluation: Snapshot) -> Section:
    title, n = _("Results of weak power"), counts(evaluation)
    if not n.results:
        return Section(title, [])
    if not n.weak:
        return Section(title, [Paragraph(_("No result is of weak power."))])
    how_many = ngettext(
        "For %(n)s result of %(all)s, the reference uncertainty is as large as the laboratory’s "
        "own, or larger.",
        "For %(n)s results of %(all)s, the reference uncertainty is as large as the laboratory’s "
        "own, or larger.",
        n.weak,
    ) % {"n": n.weak, "all": n.results}
    meaning = _(
        "A pass of weak power shows agreement with the reference value, but does not confirm the "
        "uncertainty that the laboratory claims. That takes a comparison with a smaller $U_ref$."
    )
    blocks: list[Block] = [Paragraph(joined([how_many, rich(meaning)]))]
    if not evaluation.date_dependent and is_large(evaluation):
        blocks.append(Paragraph(_("The workbook’s table of each point gives each result’s power.")))
    elif not evaluation.date_dependent:
        lines: list[Text] = []
        for point in shown_points(evaluation).values():
            if codes := [score.code for score in point.evaluated.scores if score.power == "weak"]:
                wording = ngettext(
                    "%(point)s: code %(codes)s", "%(point)s: codes %(codes)s", len(codes)
                )
                lines.append(wording % {"point": point.name, "codes": ", ".join(codes)})
        blocks.append(Bullets(lines))
    return Section(title, blocks)


def certificates(snapshot: ReportSnapshot) -> Section:
    text = snapshot.texts.certificates.strip() or _(
        "No comments have been made on the certificates."
    )
    return Section(_("Comments on the certificates"), [*paragraphs(text)])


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


def changes(snapshot: ReportSnapshot) -> Section:
    previous = {"report": snapshot.previous}
    caption = _("Changes since %(report)s") % previous if snapshot.previous else _("Changes")
    blocks: list[Block] = []
    if len(snapshot.changes) > MOST_CHANGES and is_large(snapshot.evaluation):
        blocks += _abridged_changes(snapshot.changes, caption)
    elif snapshot.changes:
        blocks.append(_changes_table(snapshot.changes, caption))
    elif snapshot.previous:
        blocks.append(Paragraph(_("No result has changed since %(report)s.") % previous))
    return Section(_("Changes"), [*blocks, *paragraphs(snapshot.texts.changes)])


def _advice() -> list[Text]:
    advice = [
        _(
            "$E_n$ compares a deviation with the uncertainty of that deviation. Its sign tells "
            "whether the result lies above or below the reference value."
        ),
        _(
            "A score nearer to zero does not mean a better laboratory: a large stated uncertainty "
            "also makes it small. Scores do not rank laboratories."
        ),
        _(
            "Even with sound uncertainties, up to about one score in twenty falls outside the "
            "limit by chance. An unsatisfactory score still calls for a search for its cause, in "
            "the measurement and in the uncertainty budget."
        ),
        _(
            "Scores of one sign at every point may point to a systematic effect, even when each "
            "of them is satisfactory."
        ),
    ]
    return [rich(text) for text in advice]


def conclusions(snapshot: ReportSnapshot, advice: list[Text] | None = None) -> Section:
    """The advice is on En, unless other is given."""
    bullets = Bullets(advice or _advice())
    if written := paragraphs(snapshot.texts.conclusions):
        return Section(_("Conclusions"), [*written, Section(_("Reading the scores"), [bullets])])
    return Section(_("Reading the scores"), [bullets])
