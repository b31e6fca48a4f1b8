"""The tables of results and scores, for the evaluation's pages and for reports.

Only `staff=True` and a laboratory's own table show more than the disclosure allows.
"""

from collections.abc import Sequence
from decimal import Decimal

from msgspec.structs import replace

from documents.blocks import Cell, Column, Row, Table, Text, number_cell, rich
from documents.i18n import cached_by_language, ngettext
from documents.i18n import gettext as _
from ilc.core.disclosure import is_veiled, shows_dates, shows_degrees
from ilc.core.observations import Observation
from ilc.core.snapshot import Residual, Score, Snapshot
from ilc.core.wording import SYMBOLS, grade_names, part_names, power_names
from ilc.evaluation.columns import Cells, Line, alert, naming, table_of
from ilc.evaluation.footnotes import (
    ROUNDED,
    WEAK,
    is_weak_pass,
    rests_on_rounding,
    rounding_note,
    weak_note,
)
from ilc.evaluation.formatting import (
    Measurands,
    ShownMeasurand,
    absence,
    labelled,
    one_unit,
    own_row,
)
from ilc.evaluation.reference_tables import no_reference, withdrawal
from ilc.evaluation.terms import terms_of
from metrology.rounding import round_up
from metrology.scores import as_printed

MARKS = {"questionable": "?", "unsatisfactory": "*"}
MOST_ABSENT = 30  # laboratories; in a larger round only the overview lists those without a result
APART, OUTSIDE = "†", "*"
_FIELDS = {"z-prime": "z_prime"}


def score_cell(score: Score, marked: bool = False) -> Cell:
    """Give the score that the verdict rests on."""
    if score.score is None or not score.verdict:
        return Cell(_("no score"), style="quiet")
    cell = number_cell(as_printed(score.score))
    if score.verdict == "satisfactory":
        return cell
    return alert(cell, MARKS[score.verdict] if marked else "")


@cached_by_language
def _words() -> Cells:
    """Translate the verdicts and powers once for a whole table."""
    words = {key: Cell(name) for key, name in (grade_names() | power_names()).items()}
    return words | {grade: alert(words[grade]) for grade in MARKS}


def is_apart(score: Score | Residual) -> bool:
    return score.part not in ("inside", "independent", "censored")


def stated_cells(
    shown: ShownMeasurand, result: Observation, score: Score | Residual, with_k: bool
) -> Cells:
    """Give a result with its uncertainty, marked if it stands apart from the statistics."""
    value = shown.result_cell(result)
    is_marked = is_apart(score) and value.number is not None
    cells = {"value": replace(value, mark=APART) if is_marked else value}
    if result.U:
        cells["U"] = shown.reported_cell(result.U)
        cells |= {"k": number_cell(result.k)} if with_k else {}
        cells |= {"coverage": number_cell(result.coverage)} if result.k != 2 else {}
        cells |= {"dof": number_cell(result.dof)} if result.dof else {}
    return cells


def _verdict_cells(shown: ShownMeasurand, score: Score, words: Cells) -> Cells:
    if not score.verdict:
        return {"verdict": score_cell(score)}
    figure = score_cell(score)
    if rests_on_rounding(shown, score):
        figure = replace(figure, mark=ROUNDED)
    # In a quick comparison, z judges a result that has no uncertainty to give it an En.
    name = "z" if shown.evaluated.score == "En" and score.En is None else shown.evaluated.score
    return {name: figure, "verdict": words[score.verdict]}


def _sign_weak_pass(cells: Cells, score: Score) -> None:
    """Put a sign in place of the power, which beside a verdict would read as a grade."""
    if cells.pop("power", None) and is_weak_pass(score):
        cells["verdict"] = replace(cells["verdict"], mark=cells["verdict"].mark + WEAK)


def _working_cells(shown: ShownMeasurand, score: Score, words: Cells) -> Cells:
    """Give all that leads to the verdict, but for the reference value."""
    name = shown.evaluated.score
    cells = {"deviation": shown.degree_cell(score.deviation)}
    if shown.is_by_U_deviation:
        cells["U_deviation"] = shown.degree_cell(score.U_deviation)
    if score.U_at_k2 and name == "En":
        cells["U_at_k2"] = shown.cell(score.U_at_k2)
    if score.power:
        cells["power"] = words[score.power]
    if score.U_needed is not None:
        cells["U_needed"] = shown.reported_cell(round_up(score.U_needed, shown.places))
    return cells


def _other_scores(shown: ShownMeasurand, score: Score) -> Cells:
    others = (
        name for name in shown.score_names if name != shown.evaluated.score or not score.verdict
    )
    figures = {name: getattr(score, _FIELDS.get(name, name), None) for name in others}
    return {name: number_cell(as_printed(x)) for name, x in figures.items() if x is not None}


def _reference_cells(shown: ShownMeasurand, score: Score) -> Cells:
    U = shown.U_reference_of(score)
    return {"reference": shown.cell(score.reference), "U_reference": shown.cell(U)}


def _lacking(shown: ShownMeasurand, score: Score) -> str:
    """Say why a result has no reference value. Empty if it has one."""
    if score.problem:
        return _("no score: %(cause)s") % {"cause": score.problem}
    if shown.case.inputs.withdrawn:
        return _("not scored")  # a note says why
    return "" if shown.evaluated.has_reference else no_reference(shown)


def _codes(codes: Sequence[str], most: int) -> str:
    more = _(" and %(n)d more") % {"n": len(codes) - most} if len(codes) > most else ""
    wording = ngettext("code %(codes)s", "codes %(codes)s", len(codes))
    return wording % {"codes": ", ".join(codes[:most]) + more}


def _remarks_on(shown: ShownMeasurand, score: Score) -> list[str]:
    result, notes = shown.results[score.code], []
    if result.left_out:
        text = _("%(mark)s\xa0Left out of the statistics, and still scored: %(reason)s")
        if not result.is_scored:
            text = _("%(mark)s\xa0Left out, and not scored: %(reason)s")
        notes.append(text % {"mark": APART, "reason": result.left_out})
    elif score.part in ("no-uncertainty", "inconsistent"):
        words = {"mark": APART, "cause": part_names()[score.part], **shown.terms._asdict()}
        notes.append(_("%(mark)s\xa0Not in the %(reference)s: %(cause)s") % words)
    if result.censored and score.value is not None:
        is_half = shown.case.scheme.censored == "half-limit"
        notes.append(_("Counted as half the limit") if is_half else _("Counted as the limit"))
    if result.censored and score.code in shown.contradicted:
        text = _("The %(reference)s contradicts the reported limit") % shown.terms._asdict()
        notes.append(text + _(", as a false negative") * (result.censored == "<"))
    if rests_on_rounding(shown, score):
        notes.append(rounding_note())
    if not (score.verdict or score.problem or shown.evaluated.provisional):
        why = withdrawal(shown) or _("No score: %(cause)s") % {"cause": shown.why_unscored(score)}
        notes.append(why)
    return notes


def _notes(shown: ShownMeasurand, scores: Sequence[Score], lead: str = "") -> list[Text]:
    """Explain the results that stand apart, naming their codes unless a `lead` names the row."""
    by_note: dict[str, list[str]] = {}
    for score in scores:
        for note in _remarks_on(shown, score):
            by_note.setdefault(note.rstrip("."), []).append(score.code)
    # Whoever is left out is named in full, since nothing else says why.
    return [
        f"{note} ({lead or _codes(codes, len(codes) if note.startswith(APART) else 20)})."
        for note, codes in by_note.items()
    ]


def overview_table(snapshot: Snapshot, measurands: Measurands, own_code: str = "") -> Table:
    """Tabulate the score that gives the verdict, by code and measurand."""
    terms, by_En = terms_of(snapshot.inputs.plan), snapshot.inputs.scheme.score == "En"
    columns = [Column(_("Code"))] + [
        Column(each.planned.name, "" if by_En else SYMBOLS[each.evaluated.score], True, each.group)
        for each in measurands
    ]
    none, rows = Cell("–", style="quiet"), []
    for laboratory in snapshot.inputs.laboratories:
        code, highlight = laboratory.code, own_row(laboratory.code, own_code)
        if laboratory.standing == "reported":
            scores = [each.scores.get(code) for each in measurands]
            cells = [score_cell(score, marked=True) if score else none for score in scores]
            rows.append(Row([Cell(code), *cells], highlight=highlight, code=code))
        else:
            rows.append(Row([Cell(code)], absence(laboratory, terms), highlight, code=code))
    marks = {cell.mark for row in rows for cell in row.cells}
    notes: list[Text] = [
        f"{mark}\xa0{grade_names()[grade].capitalize()}."
        for grade, mark in MARKS.items()
        if mark in marks
    ]
    if any(cell is none for row in rows for cell in row.cells):
        dash = _("A dash means that the laboratory did not report the %(measurand)s.")
        notes.append(dash % terms._asdict())
    if any(not score.verdict for each in measurands for score in each.evaluated.scores):
        text = _("No score: a result was reported, and the %(measurand)s’s own table says more.")
        notes.append(text % terms._asdict())
    caption = (
        _("$E_n$ by code and %(measurand)s") if by_En else _("Scores by code and %(measurand)s")
    )
    caption_text = labelled(snapshot, rich(caption, **terms._asdict()))
    return Table(caption_text, columns, rows, notes, _("Overview"))


def _dating_cells(shown: ShownMeasurand, score: Score) -> Cells:
    if shown.snapshot.has_loops_or_repeats:  # each measurement has a row of its own elsewhere
        mean = shown.case.combinations.get(score.code)
        own = mean.measurements if mean else [shown.results[score.code]]
        loops, numbers = shown.snapshot.inputs.plan.loops, sorted({each.loop for each in own})
        cells = {"loop": Cell(", ".join(loops[n].name for n in numbers if loops))}
        count = number_cell(Decimal(len(own)))
        return cells | ({"measurements": count} if shown.evaluated.has_repeats else {})
    if not (day := shown.results[score.code].day):
        return {}
    return {"day": alert(Cell(str(day)), OUTSIDE) if score.outside else Cell(str(day))}


def _result_line(
    shown: ShownMeasurand, score: Score, words: Cells, staff: bool
) -> tuple[Cells, str]:
    snapshot, cells = shown.snapshot, Cells()
    has_result = not (is_veiled(snapshot, staff) or snapshot.has_loops_or_repeats)
    if has_result:
        cells = stated_cells(shown, shown.results[score.code], score, shown.has_other_k)
    if shows_dates(snapshot, staff):
        cells |= _dating_cells(shown, score)
    is_marked = is_apart(score) and not has_result  # which would otherwise bear the mark
    if remark := _lacking(shown, score):
        return cells, remark + APART * is_marked
    if not is_veiled(snapshot, staff):
        cells |= _working_cells(shown, score, words) | _other_scores(shown, score)
        cells |= (
            _reference_cells(shown, score) if has_result and shown.evaluated.reveals_date else {}
        )
    elif shows_degrees(snapshot):
        cells["deviation"] = shown.degree_cell(score.deviation)
        cells["U_deviation"] = shown.degree_cell(score.U_deviation)
    elif snapshot.inputs.shows_deviations and score.deviation is not None:
        cells["deviation"] = shown.reported_cell(shown.veiled_deviation(score))
    cells |= _verdict_cells(shown, score, words)
    if is_marked:
        cells["verdict"] = replace(cells["verdict"], mark=APART)
    return cells, ""


def results_table(
    shown: ShownMeasurand, own_code: str = "", staff: bool = False, with_power: bool = True
) -> Table:
    """Tabulate one measurand's results. Without the column of power, a weak pass gets a sign."""
    snapshot, words, lines = shown.snapshot, _words(), []
    laboratories = snapshot.inputs.laboratories
    lists_absent = len(laboratories) <= MOST_ABSENT or len(snapshot.measurands) == 1
    for laboratory in laboratories:
        if score := shown.scores.get(code := laboratory.code):
            cells, remark = _result_line(shown, score, words, staff)
            if not with_power:
                _sign_weak_pass(cells, score)
        elif lists_absent:
            cells, remark = {}, absence(laboratory, shown.terms)
        else:
            continue
        lines.append(
            ({"code": Cell(code)} | cells, Row([], remark, own_row(code, own_code), code=code))
        )
    notes = _notes(shown, shown.evaluated.scores)
    if not (with_power or is_veiled(snapshot, staff)):
        notes += weak_note(shown.evaluated.scores)
    if any(cells.get("day", Cell()).mark for cells, _row in lines):
        notes.append(f"{OUTSIDE}\xa0" + _("Measured outside the reference calibrations."))
    caption = _("Results: %(measurand)s") % {"measurand": shown.name}
    sheet = shown.name
    if shown.planned.nominal is not None:
        caption, sheet = _("Results at %(point)s") % {"point": shown.where}, shown.planned.name
    if snapshot.has_loops_or_repeats and shown.is_by_U_deviation and shows_degrees(snapshot, staff):
        caption = _("Degrees of equivalence: %(measurand)s") % {"measurand": shown.name}
    return table_of(labelled(snapshot, caption), sheet, shown.unit, shown.terms, lines, notes)


def laboratory_table(
    snapshot: Snapshot, measurands: Measurands, code: str, scores_first: bool = True
) -> Table:
    """Tabulate all of one laboratory's figures, for that laboratory and the staff alone.

    A phone shows only the first few columns, so the scores come first unless told otherwise.
    """
    unit, terms, words = one_unit(measurands), terms_of(snapshot.inputs.plan), _words()
    own = [each.results[code] for each in measurands if code in each.results]
    with_k = any(each.U and each.k != 2 for each in own)
    lines: list[Line] = []
    notes: list[Text] = []
    for shown in measurands:
        cells, remark = naming(shown, unit), terms.no_result
        if score := shown.scores.get(code):
            cells |= stated_cells(shown, shown.results[code], score, with_k)
            notes += _notes(shown, [score], lead=shown.name)
            if not (remark := _lacking(shown, score)):
                cells |= _working_cells(shown, score, words) | _reference_cells(shown, score)
                cells |= _verdict_cells(shown, score, words)
                _sign_weak_pass(cells, score)
                cells["sigma_pt"] = shown.cell(score.sigma_pt or shown.evaluated.sigma_pt)
        if remark and scores_first:  # a remark can only follow the cells
            cells["verdict"], remark = Cell(remark, style="quiet"), ""
        lines.append((cells, Row([], remark, group=shown.group)))
    notes += weak_note(each.scores[code] for each in measurands if code in each.scores)
    if any(code in each.case.combinations for each in measurands):
        text = _(
            "Where there are several measurements, the %(result)s and its %(reference)s are "
            "weighted means over them."
        )
        notes.insert(0, text % terms._asdict())
    return table_of(
        labelled(snapshot, _("Results of code %(code)s") % {"code": code}),
        _("Code %(code)s") % {"code": code},
        unit,
        terms,
        lines,
        notes,
        first=["measurand", *SYMBOLS, "verdict"] if scores_first else [],
    )
