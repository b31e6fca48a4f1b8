"""The tables of assigned values and scores, for the evaluation's pages and for reports."""

from collections import Counter
from collections.abc import Collection, Iterable, Sequence

from msgspec.structs import replace

from documents.blocks import Cell, Column, Row, Table, Text, number_cell, rich
from documents.i18n import gettext as _
from documents.i18n import ngettext
from ilc.core.format1.measurand_snapshot import Scored
from ilc.core.format1.snapshot import CodedLaboratory, Snapshot
from ilc.core.wording import SYMBOLS, grade_names, method_names, part_names
from ilc.evaluation.measurand_formatting import ShownMeasurand, result_cell
from ilc.evaluation.wording import one_unit, own_row
from metrology.scores import as_printed

MARKS = {"questionable": "?", "unsatisfactory": "*"}
_APART = "†"

Cells = dict[str, Cell]


def tally(snapshot: Snapshot) -> Counter[str]:
    """Count the results by verdict, with "unscored" for those without one."""
    return Counter(s.verdict or "unscored" for each in snapshot.measurands for s in each.scores)


def absence(laboratory: CodedLaboratory) -> str:
    if laboratory.standing == "excluded" and laboratory.reason:
        return _("excluded: %(reason)s") % {"reason": laboratory.reason}
    words = {"withdrawn": _("withdrawn"), "excluded": _("excluded")}
    return words.get(laboratory.standing, _("not reported"))


def _columns(unit: str) -> dict[str, Column]:
    def figure(heading: str, unit: str = unit) -> Column:
        return Column(rich(heading), unit, numeric=True)

    return {
        "code": Column(_("Code")),
        "measurand": Column(_("Measurand")),
        "unit": Column(_("Unit")),
        "method": Column(_("Method")),
        "results": figure("$p$", ""),
        "value": figure(_("Result\xa0$x$")),
        "U": figure("$U$"),
        "k": figure("$k$", ""),
        "coverage": figure(_("Coverage"), "%"),
        "assigned": figure("$x_pt$"),
        "U_assigned": figure("$U$($x_pt$)"),
        "scale": figure("$s$*"),
        "tau": figure("$τ$"),
        "sigma_pt": figure("$σ_pt$"),
        "deviation": figure("$d$"),
        "U_deviation": figure("$U$($d$)"),
        "percent": figure("$D$", "%"),
        "z": figure("$z$", ""),
        "z-prime": figure("$z$′", ""),
        "zeta": figure("$ζ$", ""),
        "En": figure("$E_n$", ""),
        "equivalence": figure("$d$/$U$($d$)", ""),
        "by": Column(_("Verdict by")),
        "verdict": Column(_("Verdict")),
    }


def _table(
    caption: Text,
    sheet: str,
    unit: str,
    lines: Sequence[tuple[Cells, Row]],
    notes: Iterable[Text] = (),
    first: Sequence[str] = (),
) -> Table:
    """Each line has its cells by column, and a row for the rest. An empty column is left out."""
    used = {name for cells, _row in lines for name, cell in cells.items() if cell.text}
    if any(row.remark for _cells, row in lines):
        used.add("verdict")  # so that a remark has a column to stand in
    every = _columns(unit)
    names = [name for name in dict.fromkeys([*first, *every]) if name in used]
    blank, rows = Cell(), []
    for cells, row in lines:
        filled = [cells.get(name, blank) for name in names]
        while row.remark and not filled[-1].text:
            filled.pop()
        rows.append(replace(row, cells=filled))
    return Table(caption, [every[name] for name in names], rows, [*filter(None, notes)], sheet)


def score_cell(score: Scored, marked: bool = False) -> Cell:
    """The score that gives the verdict."""
    if score.score is None or not score.verdict:
        return Cell(_("no score"), style="quiet")
    cell = number_cell(as_printed(score.score))
    if score.verdict == "satisfactory":
        return cell
    return replace(cell, style="alert", mark=MARKS[score.verdict] if marked else "")


def _result_cells(
    shown: ShownMeasurand, score: Scored, with_k: bool, grades: dict[str, str]
) -> Cells:
    measured, name = shown.case.measured[score.code], shown.evaluated.score
    value = result_cell(measured)
    is_apart = score.part not in ("inside", "independent", "censored") and value.number is not None
    figures = {"percent": score.percent, "z": score.z, "z-prime": score.z_prime}
    figures |= {"zeta": score.zeta, "En": score.En}
    cells = {key: number_cell(as_printed(x)) for key, x in figures.items() if x is not None}
    cells |= {
        "value": replace(value, mark=_APART) if is_apart else value,
        "U": number_cell(measured.U),
        "k": number_cell(measured.k if with_k and measured.U else None),
        "coverage": number_cell(measured.coverage if measured.k != 2 else None),
        "deviation": shown.degree_cell(score.deviation),
    }
    if name == "equivalence":
        cells.pop("En", None)
        cells["U_deviation"] = shown.degree_cell(score.U_deviation)
    if score.verdict:
        verdict = Cell(grades[score.verdict])
        cells[name] = score_cell(score)
        cells["verdict"] = replace(verdict, style=cells[name].style)
    else:
        cells["verdict"] = score_cell(score)
    return cells


def _codes(codes: Sequence[str], most: int) -> str:
    more = _(" and %(n)d more") % {"n": len(codes) - most} if len(codes) > most else ""
    wording = ngettext("code %(codes)s", "codes %(codes)s", len(codes))
    return wording % {"codes": ", ".join(codes[:most]) + more}


def _notes(shown: ShownMeasurand, scores: Sequence[Scored], lead: str = "") -> list[Text]:
    """Explain the results that stand apart, naming their codes unless a `lead` names the row."""
    by_note: dict[str, list[str]] = {}
    for score in scores:
        notes = []
        if reason := shown.case.inputs.left_out.get(score.code):
            text = _("%(mark)s\xa0Left out of the statistics, and still scored: %(reason)s")
            notes.append(text % {"mark": _APART, "reason": reason})
        elif score.part in ("no-uncertainty", "inconsistent"):
            text = _("%(mark)s\xa0Not in the assigned value: %(cause)s")
            notes.append(text % {"mark": _APART, "cause": part_names()[score.part]})
        if shown.case.measured[score.code].censored and score.value is not None:
            is_half = shown.case.scheme.censored == "half-limit"
            notes.append(_("Counted as half the limit") if is_half else _("Counted as the limit"))
        if score.code in shown.contradicted:
            is_below = shown.case.measured[score.code].censored == "<"
            text = _("The assigned value contradicts the reported limit")
            notes.append(text + _(", as a false negative") * is_below)
        if not score.verdict:
            notes.append(_("No score: %(cause)s") % {"cause": shown.why_unscored(score)})
        for note in notes:
            by_note.setdefault(note.rstrip("."), []).append(score.code)
    # Whoever is left out is named in full, since nothing else says why.
    return [
        f"{note} ({lead or _codes(codes, len(codes) if note.startswith(_APART) else 20)})."
        for note, codes in by_note.items()
    ]


def _naming(shown: ShownMeasurand, unit: str | None) -> Cells:
    return {"measurand": Cell(shown.name), "unit": Cell(shown.unit if unit is None else "")}


def _assigned_cells(shown: ShownMeasurand) -> Cells:
    if not (assigned := shown.evaluated.assigned):
        return {}
    return {
        "assigned": shown.cell(assigned.value),
        "U_assigned": shown.cell(2 * assigned.u),
        "sigma_pt": shown.cell(shown.evaluated.sigma_pt),
    }


def assigned_table(measurands: Collection[ShownMeasurand]) -> Table:
    unit, lines = one_unit(measurands), []
    notes: list[Text] = [
        rich(
            _("$p$ results make the assigned value $x_pt$. $U$($x_pt$) is expanded, with $k$ = 2.")
        )
    ]
    for shown in measurands:
        evaluated, assigned = shown.evaluated, shown.evaluated.assigned
        cells = _naming(shown, unit) | _assigned_cells(shown)
        cells["method"] = Cell(method_names()[shown.case.inputs.rule.method])
        cells["by"] = Cell(SYMBOLS[evaluated.score] if assigned else _("no score"))
        if assigned:
            cells["results"] = Cell(str(assigned.results or ""))
            cells |= {"scale": shown.cell(assigned.scale), "tau": shown.cell(assigned.tau)}
        if evaluated.cause:
            notes.append(f"{shown.name}: {shown.cause}.")
        if assigned and assigned.U_95:
            text = _("%(name)s: $E_n$ takes $U$($x_pt$) at 95\xa0%%, which is %(U)s.")
            notes.append(rich(text, name=shown.name, U=shown.with_unit(assigned.U_95)))
        notes += [f"{shown.name}: {caveat}." for caveat in shown.caveats()]
        lines.append((cells, Row([])))
    return _table(_("Assigned values"), _("Assigned values"), unit or "", lines, notes)


def overview_table(
    snapshot: Snapshot, measurands: Collection[ShownMeasurand], own_code: str = ""
) -> Table:
    """Tabulate the score that gives the verdict, by code and measurand."""
    items = {each.id: each.name for each in snapshot.inputs.plan.artefacts}
    columns = [Column(_("Code"))] + [
        Column(
            each.case.planned.name,
            SYMBOLS[each.evaluated.score],
            numeric=True,
            group=items[each.case.planned.artefact] if len(items) > 1 else "",
        )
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
            rows.append(Row([Cell(code)], absence(laboratory), highlight, code=code))
    marks = {cell.mark for row in rows for cell in row.cells}
    notes: list[Text] = [
        f"{mark}\xa0{grade_names()[grade].capitalize()}."
        for grade, mark in MARKS.items()
        if mark in marks
    ]
    if any(none in row.cells for row in rows):
        notes.append(_("A dash means that the laboratory did not report the measurand."))
    return Table(_("Scores by code and measurand"), columns, rows, notes, _("Overview"))


def results_table(shown: ShownMeasurand, own_code: str = "") -> Table:
    """Tabulate one measurand's results with every score. Codes without a result are left out."""
    grades = grade_names()
    lines = [
        (
            {"code": Cell(score.code)} | _result_cells(shown, score, shown.has_other_k, grades),
            Row([], highlight=own_row(score.code, own_code), code=score.code),
        )
        for score in shown.evaluated.scores
    ]
    caption = _("Results: %(measurand)s") % {"measurand": shown.name}
    return _table(caption, shown.name, shown.unit, lines, _notes(shown, shown.evaluated.scores))


def laboratory_table(measurands: Collection[ShownMeasurand], code: str) -> Table:
    """Tabulate one laboratory's results, with the score and verdict first for narrow screens."""
    unit, lines, notes = one_unit(measurands), [], []
    own = [each.case.measured[code] for each in measurands if code in each.scores]
    with_k = any(each.U and each.k != 2 for each in own)
    kept = {"value", "U", "k", "coverage", "U_deviation", "deviation", "verdict"}
    for shown in measurands:
        cells = _naming(shown, unit)
        if score := shown.scores.get(code):
            every, name = _result_cells(shown, score, with_k, grade_names()), shown.evaluated.score
            cells |= {key: every[key] for key in every.keys() & {*kept, name}}
            cells |= _assigned_cells(shown)
            notes += _notes(shown, [score], lead=shown.name)
        else:
            cells["verdict"] = Cell(_("not reported"), style="quiet")
        lines.append((cells, Row([])))
    return _table(
        _("Results of code %(code)s") % {"code": code},
        _("Code %(code)s") % {"code": code},
        unit or "",
        lines,
        notes,
        first=["measurand", *SYMBOLS, "verdict"],
    )
