"""An evaluation's tables and counts, for its page and for reports.

A `point` is an EvaluatedPoint or its id. Only `staff=True` shows anything that dates a code.
"""

from collections import Counter
from collections.abc import Iterable
from decimal import Decimal
from typing import get_args

from msgspec import Struct
from msgspec.structs import replace

from documents.blocks import Cell, Column, Row, Table, Text, number_cell, rich
from documents.i18n import gettext as _
from ilc.core.format1.snapshot import (
    CodedLaboratory,
    CodedResult,
    EvaluatedPoint,
    ScoredResult,
    Snapshot,
)
from ilc.core.wording import specimen_name
from ilc.evaluation.point_coverage import reference_has_k2
from ilc.evaluation.wording import (
    ShownPoint,
    absence,
    is_veiled,
    labelled,
    one_unit,
    own_row,
    power_name,
    shown_point,
    shown_points,
    verdict_name,
)
from metrology.rounding import round_half_away, round_up
from metrology.scores import Power, Verdict, as_printed

_MARK = "*"


class Counts(Struct, frozen=True, kw_only=True):
    enrolled: int
    laboratories: int  # those whose results count
    not_reported: int
    withdrawn: int
    excluded: int
    results: int  # those with a score
    unscored: int
    satisfactory: int
    unsatisfactory: int
    strong: int
    limited: int
    weak: int
    weak_passes: int
    outside: int  # results dated outside the reference calibrations


def counts(snapshot: Snapshot) -> Counts:
    scores = snapshot.scores
    standings = Counter(each.standing for each in snapshot.inputs.laboratories)
    verdicts = Counter(score.verdict for score in scores)
    powers = Counter(score.power for score in scores)
    return Counts(
        enrolled=standings.total(),
        laboratories=standings["reported"],
        not_reported=standings["not_reported"],
        withdrawn=standings["withdrawn"],
        excluded=standings["excluded"],
        results=len(scores),
        unscored=sum(len(point.unscored) for point in snapshot.points),
        satisfactory=verdicts["satisfactory"],
        unsatisfactory=verdicts["unsatisfactory"],
        strong=powers["strong"],
        limited=powers["limited"],
        weak=powers["weak"],
        weak_passes=sum(s.power == "weak" and s.verdict == "satisfactory" for s in scores),
        outside=sum(score.outside for score in scores),
    )


# A row by column name. A column that no row names is left out.
Cells = dict[str, Cell]


def _columns(unit: str) -> dict[str, Column]:
    def measured(heading: str) -> Column:
        return Column(rich(heading), unit, numeric=True)

    return {
        "code": Column(_("Code")),
        "point": Column(_("Point")),
        "unit": Column(_("Unit")),
        "day": Column(_("Measured")),
        "start": Column(_("From")),
        "end": Column(_("To")),
        "value": measured(_("Error\xa0$x$")),
        "U": measured("$U$"),
        "k": Column(rich("$k$"), numeric=True),
        "coverage": Column(_("Coverage"), "%", numeric=True),
        "U_at_k2": measured(_("$U$\xa0at $k$\xa0=\xa02")),
        "cmc": measured(_("CMC")),
        "ceiling": measured(_("Planned $U_ref$")),
        "drift": measured(_("Drift\xa0$Δ$")),
        "transport": measured(_("Transport $U_t$")),
        "reference": measured("$x_ref$"),
        "U_reference": measured("$U_ref$"),
        "deviation": measured(_("Deviation")),
        "En": Column(rich("$E_n$"), numeric=True),
        "verdict": Column(_("Verdict")),
        "power": Column(_("Power")),
        "U_needed": measured(_("$U$\xa0to pass")),
    }


class _Line(Struct):
    cells: Cells
    remark: str = ""
    highlight: str = ""
    group: str = ""
    code: str = ""


def _table(
    caption: Text,
    sheet: str,
    unit: str,
    always: str,
    lines: list[_Line],
    notes: Iterable[Text],
    first: str = "",
) -> Table:
    used = {*always.split(), *(name for line in lines for name in line.cells)}
    columns = {name: column for name, column in _columns(unit).items() if name in used}
    columns = {name: columns[name] for name in first.split()} | columns
    rows, blank = [], Cell()
    for line in lines:
        names = list(columns)
        if line.remark:
            names = names[: max(map(names.index, line.cells)) + 1]
        cells = [line.cells.get(name, blank) for name in names]
        rows.append(Row(cells, line.remark, line.highlight, line.group, code=line.code))
    return Table(caption, list(columns.values()), rows, list(filter(None, notes)), sheet)


def _point_cells(point: ShownPoint, shared_unit: str | None) -> Cells:
    unit = {"unit": Cell(point.unit)} if shared_unit is None else {}
    return {"point": Cell(point.planned.name), **unit}


def _exceeds(point: ShownPoint, U: float) -> bool:
    # Judged as printed, so that 2.00 is never marked as above 2.
    ceiling = point.planned.U_ceiling
    return ceiling is not None and round_half_away(U, point.places) > ceiling


def above_ceiling(snapshot: Snapshot) -> list[str]:
    """Name the points at which a U_ref came out larger than planned."""
    return [
        point.name
        for point in shown_points(snapshot).values()
        if any(_exceeds(point, interval.U) for interval in point.evaluated.intervals)
        or any(_exceeds(point, score.U_reference) for score in point.evaluated.scores)
    ]


def _reference_lines(point: ShownPoint, shared_unit: str | None, dated: bool) -> list[_Line]:
    named = _point_cells(point, shared_unit)
    stated: dict[str, Decimal | None] = {
        "cmc": point.evaluated.cmc,
        "ceiling": point.planned.U_ceiling,
        "transport": point.planned.U_transport,
    }
    known = named | {name: number_cell(point.reported(x)) for name, x in stated.items() if x}
    lines = []
    for interval in point.evaluated.intervals:
        U = number_cell(point.computed(interval.U))
        cells = known | {
            "reference": number_cell(point.computed(interval.value)),
            "U_reference": _alert(U, _MARK) if _exceeds(point, interval.U) else U,
            "drift": Cell(_("unknown"), style="quiet")
            if interval.drift is None
            else number_cell(point.computed(interval.drift)),
        }
        if dated:
            cells |= {"start": Cell(str(interval.start)), "end": Cell(str(interval.end or ""))}
        if interval.specimen:
            cells["point"] = Cell(specimen_name(point.planned.name, interval.specimen))
        lines.append(_Line(cells, group=point.group))
    return lines or [_Line(known, _("no reference value yet"), group=point.group)]


def reference_table(snapshot: Snapshot) -> Table:
    points = shown_points(snapshot).values()
    unit, dated = one_unit(points), snapshot.date_dependent
    lines = [line for point in points for line in _reference_lines(point, unit, dated)]
    at_95, at_k2 = (
        _("$U_ref$ is expanded, to about 95\xa0%%."),
        _("$U_ref$ is expanded, with $k$ = 2."),
    )
    notes: list[Text] = [rich(at_k2 if reference_has_k2(snapshot) else at_95)]
    if any("cmc" in line.cells for line in lines):
        notes.append(_("CMC: the reference laboratory’s calibration and measurement capability."))
    if dated and snapshot.inputs.method == "linear":
        notes.append(rich(_("$x_ref$ and $U_ref$ are given for the middle of each interval.")))
    if any(cell.mark for line in lines for cell in line.cells.values()):
        notes.append(f"{_MARK}\xa0" + _("Larger than planned."))
    return _table(
        labelled(snapshot, _("Reference values")),
        _("Reference values"),
        unit or "",
        "point drift reference U_reference",
        lines,
        notes,
    )


def _alert(cell: Cell, mark: str = "") -> Cell:
    return replace(cell, style="alert", mark=mark)


def _En_cell(score: ScoredResult, mark: str = "") -> Cell:
    cell = number_cell(as_printed(score.En))
    return _alert(cell, mark) if score.verdict == "unsatisfactory" else cell


def overview_table(snapshot: Snapshot, own_code: str = "") -> Table:
    """Tabulate En by code and point."""
    columns = [Column(_("Code"))] + [
        Column(point.planned.name, numeric=True, group=point.group)
        for point in shown_points(snapshot).values()
    ]
    left_out, unscored = Cell("–", style="quiet"), Cell(_("no score"), style="quiet")
    by_point = [
        {each.code: unscored for each in point.unscored}
        | {score.code: _En_cell(score, _MARK) for score in point.scores}
        for point in snapshot.points
    ]
    rows = []
    for laboratory in snapshot.inputs.laboratories:
        code, highlight = laboratory.code, own_row(laboratory.code, own_code)
        if laboratory.standing == "reported":
            cells = [scores.get(code, left_out) for scores in by_point]
            rows.append(Row([Cell(code), *cells], highlight=highlight, code=code))
        else:
            rows.append(Row([Cell(code)], absence(laboratory), highlight, code=code))
    shown = {cell for row in rows for cell in row.cells[1:]}
    notes: list[Text] = []
    if any(cell.mark for cell in shown):
        notes.append(f"{_MARK}\xa0" + _("Unsatisfactory."))
    if left_out in shown:
        notes.append(_("A dash means that the laboratory left the point out."))
    if unscored in shown:
        notes.append(_("No score: a result was reported, but it has no reference value."))
    caption = labelled(snapshot, rich(_("$E_n$ by code and point")))
    return Table(caption, columns, rows, notes, _("Overview"))


def _stated_cells(point: ShownPoint, result: CodedResult | ScoredResult, with_k: bool) -> Cells:
    return {
        "value": number_cell(point.reported(result.value)),
        "U": number_cell(point.reported(result.U)),
        **({"k": number_cell(result.k)} if with_k else {}),
        **({"coverage": number_cell(result.coverage)} if result.coverage and result.k != 2 else {}),
    }


def _words() -> Cells:
    """The verdicts and powers, translated once for a whole table."""
    words = {name: Cell(verdict_name(name)) for name in get_args(Verdict)}
    words["unsatisfactory"] = _alert(words["unsatisfactory"])
    return words | {name: Cell(power_name(name)) for name in get_args(Power)}


def _verdict_cells(score: ScoredResult, words: Cells) -> Cells:
    return {"En": _En_cell(score), "verdict": words[score.verdict]}


def _score_cells(
    point: ShownPoint, score: ScoredResult, words: Cells, with_reference: bool
) -> Cells:
    cells = _verdict_cells(score, words) | {
        "deviation": number_cell(point.computed(score.deviation)),
        "power": words[score.power],
    }
    if score.U_at_k2:
        cells["U_at_k2"] = number_cell(point.computed(score.U_at_k2))
    if with_reference:
        cells["reference"] = number_cell(point.computed(score.reference))
        cells["U_reference"] = number_cell(point.computed(score.U_reference))
    if score.U_needed is not None:
        cells["U_needed"] = number_cell(point.reported(round_up(score.U_needed, point.places)))
    return cells


def _result_at(laboratory: CodedLaboratory, point: ShownPoint) -> CodedResult | None:
    if laboratory.standing != "reported":
        return None
    id = point.planned.id
    return next((each for each in laboratory.results if each.point == id), None)


def _no_score(point: ShownPoint, code: str) -> str:
    if not point.evaluated.intervals:
        return _("no reference value yet")
    cause = next(each.cause for each in point.evaluated.unscored if each.code == code)
    return _("no score: %(cause)s") % {"cause": cause}


def point_table(
    snapshot: Snapshot, point: EvaluatedPoint | str, own_code: str = "", staff: bool = False
) -> Table:
    shown, veiled = shown_point(snapshot, point), is_veiled(snapshot, staff)
    scores = {score.code: score for score in shown.evaluated.scores}
    results = {each.code: _result_at(each, shown) for each in snapshot.inputs.laboratories}
    with_k = any(result.k != 2 for result in results.values() if result)
    lines, words = [], _words()
    for laboratory in snapshot.inputs.laboratories:
        code = laboratory.code
        result, score = results[code], scores.get(code)
        line = _Line({"code": Cell(code)}, highlight=own_row(code, own_code), code=code)
        lines.append(line)
        if result is None:
            line.remark = absence(laboratory)
            continue
        if not veiled:
            line.cells |= _stated_cells(shown, result, with_k)
        if staff and laboratory.day:
            day = Cell(str(laboratory.day))
            line.cells["day"] = _alert(day, _MARK) if score and score.outside else day
        if score is None:
            line.remark = _no_score(shown, code)
        elif veiled:
            line.cells |= _verdict_cells(score, words)
            if snapshot.inputs.shows_deviations:
                line.cells["deviation"] = number_cell(shown.reported(shown.veiled_deviation(score)))
        else:
            line.cells |= _score_cells(shown, score, words, snapshot.date_dependent)
    outside = staff and any(score.outside for score in scores.values())
    return _table(
        labelled(snapshot, _("Results at %(point)s") % {"point": shown.where}),
        shown.planned.name,
        shown.unit,
        "code En verdict" + ("" if veiled else " value U deviation power"),
        lines,
        [f"{_MARK}\xa0" + _("Measured outside the reference calibrations.")] if outside else [],
    )


def laboratory_table(snapshot: Snapshot, code: str, scores_first: bool = False) -> Table:
    """Tabulate all of one laboratory's figures. For that laboratory and the staff alone."""
    laboratory = next(each for each in snapshot.inputs.laboratories if each.code == code)
    points = shown_points(snapshot).values()
    unit = one_unit(points)
    with_k = any(result.k != 2 for result in laboratory.results)
    lines, words = [], _words()
    for point in points:
        line = _Line(_point_cells(point, unit), group=point.group)
        lines.append(line)
        result = _result_at(laboratory, point)
        score = next((each for each in point.evaluated.scores if each.code == code), None)
        if result:
            line.cells |= _stated_cells(point, result, with_k)
        if score:
            line.cells |= _score_cells(point, score, words, with_reference=True)
        else:
            line.remark = _no_score(point, code) if result else absence(laboratory)
    return _table(
        labelled(snapshot, _("Results of code %(code)s") % {"code": code}),
        _("Code %(code)s") % {"code": code},
        unit or "",
        "point En verdict power value U reference U_reference deviation",
        lines,
        [],
        first="point En verdict" if scores_first else "",
    )
