"""A comparison as a short document, from the tables, plots and method texts of a round's report."""

import dataclasses
from collections import Counter
from collections.abc import Iterator
from datetime import datetime

from msgspec.structs import replace

from documents.blocks import (
    Block,
    Bullets,
    Column,
    Document,
    Fact,
    Facts,
    Note,
    Pair,
    Paragraph,
    Section,
    Table,
    Text,
    numbered,
)
from documents.i18n import gettext as _
from documents.tables.adjustments import listed
from ilc.core.inputs import Laboratory, code_order
from ilc.core.snapshot import Snapshot
from ilc.core.wording import SYMBOLS, grade_names, method_names, subscripted
from ilc.evaluation import plots, tables
from ilc.evaluation.formatting import ShownMeasurand
from ilc.evaluation.measurement_table import measurement_table
from ilc.evaluation.pairs import matrices
from ilc.evaluation.reference_tables import reference_table
from ilc.quick.engine.cautions import is_widened
from ilc.quick.engine.comparison import Comparison
from ilc.quick.engine.scoring import Line, Point
from ilc.quick.engine.wording import without_flags
from ilc.reports.sections import method

_LONGEST_LABEL = 24  # of a laboratory in a plot
MOST_WARNINGS = 40


def _laboratories(comparison: Comparison) -> list[Laboratory]:
    """List them as the table does, or in order if they go by numbers."""
    labs = [*dict.fromkeys(line.row.lab for line in comparison.evaluation.lines)]
    labs = sorted(labs, key=code_order) if all(map(str.isdigit, labs)) else labs
    return [
        Laboratory(
            code=lab,
            name=lab if len(lab) <= _LONGEST_LABEL else f"{lab[:14]}…{lab[-9:]}",
            is_pilot=lab == comparison.choices.pilot,
        )
        for lab in labs
    ]


def _shown(point: Point, lines: list[Line], laboratories: list[Laboratory]) -> ShownMeasurand:
    """Give a point its laboratories by name, and the verdicts that z gave in place of En."""
    by_z = {x.row.lab: x.scored for x in lines if x.point is point and _is_by_z(x)}
    scores = [by_z.get(each.code, each) for each in point.evaluated.scores]
    evaluated, snapshot = replace(point.evaluated, scores=scores), point.shown.snapshot
    inputs = replace(snapshot.inputs, laboratories=laboratories, disclosure="named")
    snapshot = replace(snapshot, inputs=inputs, measurands=[evaluated])
    return dataclasses.replace(point.shown, snapshot=snapshot, evaluated=evaluated)


def _is_by_z(line: Line) -> bool:
    return line.judged_by != line.point.evaluated.score


def _whole(measurands: list[ShownMeasurand]) -> Snapshot:
    """Join the points, each of which was evaluated by itself."""
    every = [each.snapshot.inputs for each in measurands]
    loops = max((each.plan.loops for each in every), key=len)
    plan = replace(every[0].plan, measurands=[each.planned for each in measurands], loops=loops)
    scheme = replace(every[0].scheme, measurands=[each.case.inputs for each in measurands])
    observations = [x for each in every for x in each.observations]
    inputs = replace(every[0], plan=plan, scheme=scheme, observations=observations)
    evaluated = [each.evaluated for each in measurands]
    return replace(measurands[0].snapshot, inputs=inputs, measurands=evaluated)


def _by_laboratory(table: Table) -> Table:
    headings = {_("Code"): _("Laboratory"), _("Other code"): _("Other laboratory")}
    columns = [
        Column(headings[name]) if (name := str(c.heading)) in headings else c for c in table.columns
    ]
    return replace(table, columns=columns)


def _of_point(shown: ShownMeasurand, pairs: Table | None) -> Iterator[Block]:
    table = _by_laboratory(tables.results_table(shown, staff=True, with_power=False))
    figure = plots.results(shown, staff=True)
    yield Pair(table, figure) if figure else table
    if shown.snapshot.has_loops_or_repeats:
        yield from plots.in_time(shown)
    yield from map(_by_laboratory, filter(None, [measurement_table(shown), pairs]))


def _overview(comparison: Comparison, whole: Snapshot, measurands: list[ShownMeasurand]) -> Table:
    table = _by_laboratory(tables.overview_table(whole, measurands))
    notes = [*table.notes]
    if by_z := [line.row.lab for line in comparison.evaluation.lines if _is_by_z(line)]:
        text = _("A result without an uncertainty has z in place of En: %(labs)s.")
        notes.append(text % {"labs": listed(by_z)})
    caption = _("Scores of each laboratory: %(scores)s") % {"scores": _score_names(comparison)}
    return replace(table, caption=caption, notes=notes)


def _score_names(comparison: Comparison) -> str:
    return listed(SYMBOLS[line.judged_by] for line in comparison.evaluation.lines)


def _summary(comparison: Comparison, measurands: list[ShownMeasurand]) -> Facts:
    choices, verdicts = comparison.choices, Counter[str]()
    failed: dict[str, list[str]] = {grade: [] for grade in tables.MARKS}
    for score in (score for each in measurands for score in each.evaluated.scores):
        verdicts[score.verdict or ""] += 1
        failed.get(score.verdict or "", []).append(score.code)
    basis = method_names()[choices.key]
    facts = [
        Fact(_("Compared with"), f"{basis}: {lab}" if (lab := choices.reference_lab) else basis),
        Fact(_("Verdicts by"), _score_names(comparison)),
    ]
    for grade, name in [*grade_names().items(), ("", _("without a score"))]:
        if verdicts[grade]:
            text = _("%(n)d of %(all)d") % {"n": verdicts[grade], "all": verdicts.total()}
            whose = f": {listed(failed[grade])}" if grade in failed else ""
            facts.append(Fact(name.capitalize(), text + whose))
    if widened := [each.name for each in measurands if is_widened(each)]:
        text = _(
            "The results scatter more than their uncertainties allow (χ² test at 5 %%)%(points)s. "
            "The method widens the limits for that, so a pass does not confirm a laboratory’s U."
        )
        points = f": {listed(widened)}" if len(measurands) > 1 else ""
        facts.append(Fact(_("Consistency"), text % {"points": points}))
    return Facts(facts)


def _note(title: str, texts: list[str], warning: bool) -> list[Block]:
    shown: list[Text] = [subscripted(without_flags(text)) for text in texts[:MOST_WARNINGS]]
    if (more := len(texts) - MOST_WARNINGS) > 0:
        shown.append(_("There are %(count)d more like these.") % {"count": more})
    return [Note(title, [Bullets(shown)], warning)] if shown else []


def no_report() -> str:
    return _(
        "This is a quick comparison, not a proficiency test report under ISO/IEC 17043. It holds "
        "the results as one person entered them, and no laboratory has confirmed them."
    )


def comparison_document(
    comparison: Comparison, title: str, issuer: str, made_at: datetime
) -> Document:
    evaluation, laboratories = comparison.evaluation, _laboratories(comparison)
    measurands = [_shown(point, evaluation.lines, laboratories) for point in evaluation.points]
    whole, reported = _whole(measurands), [each for each in measurands if each.scores]
    pairs = matrices(reported) if comparison.choices.pairwise else {}
    overview = [_overview(comparison, whole, reported)] if len(reported) > 1 else []
    summary = [
        _summary(comparison, measurands),
        *_note(_("Bear in mind"), comparison.cautions, warning=True),
        *_note(_("How the table was read"), comparison.notes, warning=False),
        *overview,
        reference_table(whole, measurands),
    ]
    results = [block for each in reported for block in _of_point(each, pairs.get(each.id))]
    sections = [Section(_("Summary"), summary), Section(_("Results"), results)]
    return Document(
        title=title or _("Comparison of results"),
        subtitle=_("Quick comparison"),
        issuer=issuer,
        identifier=_("Not a proficiency test report"),
        status="",
        issued_at=made_at,
        front=[Paragraph(no_report())],
        sections=numbered([*sections, method.section(whole, measurands, has_evaluator=False)]),
    )
