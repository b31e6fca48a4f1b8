"""The report's section on repeatability and reproducibility (ISO 5725-2)."""

import math
from collections.abc import Collection, Iterator, Sequence

from msgspec.structs import replace

from documents.blocks import Block, Cell, Column, Paragraph, Row, Section, Table, Text, rich
from documents.i18n import gettext as _
from ilc.core.observations import Observation
from ilc.core.snapshot import OutlierTest, Precision
from ilc.evaluation.formatting import ShownMeasurand
from ilc.evaluation.plots import mandel_h, mandel_k
from ilc.evaluation.plots.mandel import indicators, level_of
from ilc.evaluation.plots.marks import named
from ilc.reports.sections.listing import Line, abridged, code_row, figure, fixed
from metrology.proficiency import centred
from metrology.rounding import places_for

LIMIT_FACTOR = 2.8  # 1.96·√2, as ISO 5725-6 rounds it
_STARS = ("", "*", "**")

Found = Sequence[tuple[ShownMeasurand, Precision]]


def section(measurands: Collection[ShownMeasurand], own_code: str = "") -> Section:
    title = _("Precision")
    found = [(shown, each) for shown in measurands if (each := shown.evaluated.precision)]
    if not found:
        return Section(title, [])
    overall = _(
        "The replicates give the precision by ISO 5725-2. Two results should differ by no more "
        "than $r$ within one laboratory, and $R$ between two, 19 times out of 20. Left-out, "
        "censored and single results are not in this section, and nothing else is removed "
        "automatically: an outlier stays in these figures unless the evaluator has left it out."
    )
    mandel = _(
        "Mandel’s $h$ compares a laboratory’s mean with the others’, and $k$ the spread of its "
        "replicates. An $h$ on one side throughout suggests a bias, and a high $k$ poor "
        "repeatability. By chance, 1 value in 20 passes the 5\xa0%% level; neither changes a "
        "verdict."
    )
    lacking = [shown.name for shown in measurands if not shown.evaluated.precision]
    blocks: list[Block] = [Paragraph(rich(overall)), _summary(found, lacking), *_tests(found)]
    if plots := [*filter(None, (draw(measurands, own_code) for draw in (mandel_h, mandel_k)))]:
        blocks += [Paragraph(rich(mandel)), *plots]
    return Section(title, [*blocks, *_replicates(found, own_code)])


def _places(shown: ShownMeasurand, precision: Precision) -> int:
    """Enough for two digits of the smallest standard deviation."""
    spreads = filter(None, [precision.s_r, precision.s_R, precision.robust_s_r])
    return max([shown.places, *map(places_for, spreads)])


def holds_outlier(precision: Precision | None) -> bool:
    return bool(precision and any(test.finding == "outlier" for test in precision.tests))


def _summary(found: Found, lacking: Sequence[str]) -> Table:
    rows = []
    for shown, each in found:
        limits = [LIMIT_FACTOR * each.s_r, LIMIT_FACTOR * each.s_R]
        figures = [each.m, each.s_r, each.s_R, *limits, each.robust_s_r]
        name = Cell(shown.name, mark="‡" * holds_outlier(each))
        cells = [name, Cell(shown.unit), fixed(each.p, 0), fixed(each.n, 0)]
        rows.append(Row([*cells, *(shown.cell(x, _places(shown, each)) for x in figures)]))
    columns = [Column(_("Measurand")), Column(_("Unit"))]
    columns += map(figure, ["$p$", "$n$", "$m$", "$s_r$", "$s_R$", "$r$", "$R$", _("Robust $s_r$")])
    key = _(
        "$p$ laboratories, most often with $n$ replicates, have the general mean $m$. $s_r$ and "
        "$s_R$ are the standard deviations of repeatability and reproducibility; $r$ = "
        "2.8\xa0$s_r$ and $R$ = 2.8\xa0$s_R$. The robust $s_r$ is by Algorithm S, which resists "
        "outliers."
    )
    notes: list[Text] = [rich(key)]
    if any(each.robust_s_r is None for _shown, each in found):
        notes.append(_("It is blank where too many laboratories’ replicates are identical."))
    if any(holds_outlier(each) for _shown, each in found):
        text = _(
            "‡\xa0These figures include an outlier of the tests below, so they may greatly "
            "overstate the usual scatter."
        )
        notes.append(text)
    if lacking:
        text = _("Fewer than two laboratories have replicates for: %(measurands)s.")
        notes.append(text % {"measurands": named(lacking)})
    return Table(_("Repeatability and reproducibility"), columns, rows, notes, _("Precision"))


def _test_line(shown: ShownMeasurand, test: OutlierTest) -> Line:
    names = {
        "cochran": _("Cochran, largest spread"),
        "grubbs_low": _("Grubbs, lowest mean"),
        "grubbs_high": _("Grubbs, highest mean"),
        "grubbs_double_low": _("Grubbs, two lowest"),
        "grubbs_double_high": _("Grubbs, two highest"),
    }
    findings = {
        "correct": Cell(_("passes")),
        "straggler": Cell(_("straggler"), style="alert"),
        "outlier": Cell(_("outlier"), style="alert"),
        None: Cell(_("not tested"), style="quiet"),
    }
    places = 3 if test.name in ("grubbs_low", "grubbs_high") else 4
    figures = [fixed(x, places) for x in (test.statistic, test.critical_5, test.critical_1)]
    cells = [Cell(names[test.name]), Cell(", ".join(test.subjects)), *figures]
    excess = {"straggler": 1, "outlier": 2}.get(test.finding or "", 0)
    return Line(Row([*cells, findings[test.finding]], group=shown.name), excess)


def _applicable(tests: Sequence[OutlierTest]) -> list[OutlierTest]:
    """One outlier makes any pair that it is in fail, which would accuse a sound neighbour."""
    outlying = {test.name for test in tests if test.finding == "outlier"}
    singles = {"grubbs_double_low": "grubbs_low", "grubbs_double_high": "grubbs_high"}
    return [test for test in tests if singles.get(test.name) not in outlying]


def _tests(found: Found) -> list[Block]:
    critical = _("Critical value")
    columns = [Column(_("Test")), Column(_("Code")), figure(_("Statistic"))]
    columns += [Column(level, numeric=True, group=critical) for level in ("5\xa0%", "1\xa0%")]
    note = _(
        "A straggler is beyond the 5\xa0% value, and an outlier beyond the 1\xa0% value. In the "
        "tests of two means, beyond is below. Each test is made once, on all the laboratories; "
        "Grubbs’ needs three of them, and four to test two. Two means are not tested where the "
        "further one is an outlier by itself."
    )
    columns.append(Column(_("Finding")))
    table = Table(_("Cochran’s and Grubbs’ tests"), columns, [], [note], _("Outlier tests"))
    lines = [_test_line(shown, test) for shown, each in found for test in _applicable(each.tests)]
    return abridged(table, lines, _("a straggler or an outlier"))


def _deviation(result: Observation) -> float:
    mean = result.value
    gaps = [centred(x, mean) for x in result.values]
    return math.hypot(*gaps) / math.sqrt(len(gaps) - 1)


def _mandel_cell(value: float | None, critical: list[float]) -> tuple[Cell, float]:
    cell = fixed(value, 2)
    if value is None or not (level := level_of(value, critical)):
        return cell, 0.0
    excess = abs(value) / critical[-1] if level == 2 else 0.0
    return replace(cell, style="alert", mark=_STARS[level]), excess


def _lines(shown: ShownMeasurand, precision: Precision, n: int, own_code: str) -> Iterator[Line]:
    places = _places(shown, precision)
    for_h, for_k = indicators(precision, "h"), indicators(precision, "k")
    for code, result in shown.case.retained.items():
        if len(result.values) > 1:
            score = shown.scores[code]
            (h, by_h), (k, by_k) = _mandel_cell(score.h, for_h), _mandel_cell(score.k, for_k)
            cells = [*map(shown.reported_cell, result.values), *[Cell()] * (n - len(result.values))]
            cells += [shown.result_cell(result), shown.cell(_deviation(result), places), h, k]
            yield Line(code_row(shown, code, own_code, cells), max(by_h, by_k))


def _replicates(found: Found, own_code: str) -> list[Block]:
    n = max(len(m.values) for shown, _each in found for m in shown.case.retained.values())
    columns = [Column(_("Code"))]
    columns += [figure(str(i + 1), group=_("Replicate")) for i in range(n)]
    columns += map(figure, [_("Mean"), "$s$", "$h$", "$k$"])
    key = _(
        "$s$ is the replicates’ standard deviation. *\xa0Beyond the 5\xa0%% level. **\xa0Beyond "
        "the 1\xa0%% level."
    )
    notes: list[Text] = [rich(key)]
    lines = [line for shown, each in found for line in _lines(shown, each, n, own_code)]
    if not all(cell.text for line in lines for cell in line.row.cells[-2:]):
        notes.append(rich(_("$h$ is blank where no means differ, and $k$ where no replicates do.")))
    table = Table(
        rich(_("Replicates, with Mandel’s $h$ and $k$")), columns, [], notes, _("Replicates")
    )
    return abridged(table, lines, _("beyond the 1\xa0% level"))
