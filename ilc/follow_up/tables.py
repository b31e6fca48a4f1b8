"""The tables of one laboratory's scores: in one report, and over several."""

from collections.abc import Iterable, Sequence

from django.utils.translation import gettext as _
from msgspec.structs import replace

from documents.blocks import Cell, Column, Row, Table, Text, joined, number_cell, rich
from ilc.core.entered import EnteredResult, doubts_on
from ilc.core.snapshot import Snapshot
from ilc.core.wording import SYMBOLS, capitalised, grade_names, method_names, power_names
from ilc.evaluation.columns import Cells, alert, every_column
from ilc.evaluation.coverage import coverage_rule
from ilc.evaluation.footnotes import (
    ROUNDED,
    WEAK,
    is_weak_pass,
    rests_on_rounding,
    rounding_note,
    weak_note,
)
from ilc.evaluation.formatting import labelled, one_unit
from ilc.evaluation.reference_tables import no_reference
from ilc.evaluation.tables import laboratory_table, score_cell
from ilc.evaluation.terms import terms_of_values
from ilc.follow_up.scores import AnyResult, OwnResult, score_name
from ilc.reports.sections.scoring import criterion
from metrology.rounding import round_up
from metrology.scores import as_printed

Group = tuple[str, Sequence[AnyResult]]  # under a heading
DOUBTED = "¶"


def _cmc_columns(unit: str = "") -> dict[str, Column]:
    return {
        "cmc": Column(_("CMC"), unit, numeric=True),
        "against": Column(rich(_("$U$\xa0against CMC"))),
    }


def _cmc_cells(each: OwnResult) -> Cells:
    if not (against := each.against_cmc):
        return {}
    word = Cell({"below": _("below"), "equal": _("equal"), "above": _("above")}[against])
    return {
        "cmc": each.shown.reported_cell(each.cmc),
        "against": alert(word) if against == "below" else word,
    }


def _key(evaluation: Snapshot, results: Sequence[OwnResult]) -> list[Text]:
    terms, scheme = results[0].shown.terms._asdict(), evaluation.inputs.scheme
    scored = [each for each in results if each.score.verdict]
    is_plain_En = all(not each.shown.case.method.is_weighted for each in scored)
    symbols = [_("{x} is the {reference}, and {U} its expanded uncertainty.")]
    if scheme.score == "En" and is_plain_En:
        symbols.append("$E_n$\xa0=\xa0($x$\xa0−\xa0{x})/√($U$²\xa0+\xa0{U}²).")
    if any(is_weak_pass(each.score) for each in scored):
        symbols.append(_("The power is weak where {U}/$U$ is 1.00 or more."))
    if any(each.shown.evaluated.sigma_pt for each in scored):
        symbols.append(_("$σ_pt$ is the standard deviation for proficiency assessment."))
    if any(each.against_cmc for each in scored):
        symbols.append(
            _("CMC: the calibration and measurement capability, as stated by the laboratory.")
        )
    expanded = _("Uncertainties are expanded, with $k$\xa0=\xa02 unless another is given.")
    rule = coverage_rule(evaluation) if scheme.score == "En" and is_plain_En else ""
    notes = [
        joined(
            [
                rich(" ".join(symbols).format(**terms)),
                *criterion(evaluation.inputs, has_others=False),
            ]
        ),
        rule or rich(expanded),
    ]
    if any(each.score.U_needed and each.score.U_at_k2 for each in scored):
        notes.append(rich(_("Where $U$ was brought to $k$\xa0=\xa02, so is the $U$ to pass.")))
    return notes if scored else []


def results_table(evaluation: Snapshot, results: Sequence[OwnResult]) -> Table:
    """Measurands that were not reported would only lengthen it: the particulars count them."""
    own, code = [each.shown for each in results], results[0].score.code
    table = laboratory_table(evaluation, own, code, scores_first=False)
    if any(each.against_cmc for each in results):
        columns = _cmc_columns(one_unit(own) or "")
        rows = [
            row
            if row.remark
            else replace(row, cells=row.cells + _filled(_cmc_cells(each), columns))
            for each, row in zip(results, table.rows, strict=True)
        ]
        table = replace(table, columns=[*table.columns, *columns.values()], rows=rows)
    caption = labelled(evaluation, _("Results and scores"))
    return replace(table, caption=caption, notes=_key(evaluation, results) + table.notes, sheet="")


def _filled(cells: Cells, names: Iterable[str]) -> list[Cell]:
    return [cells.get(name, Cell()) for name in names]


def _finding(each: OwnResult) -> Cell:
    """Give the verdict, or what stands in its place."""
    if verdict := each.score.verdict:
        return Cell(grade_names()[verdict], style=score_cell(each.score).style)
    if each.is_contradicted:
        is_below = each.reported.censored == "<"
        return alert(Cell(_("false negative") if is_below else _("limit contradicted")))
    if each.shown.case.inputs.withdrawn:
        return Cell(no_reference(each.shown), style="quiet")
    return score_cell(each.score)


def _entered_verdict_cells(each: EnteredResult) -> Cells:
    score, verdict = number_cell(each.score), Cell(grade_names()[each.verdict])
    return {
        "measurand": Cell(each.name),
        "by": Cell(SYMBOLS.get(each.kind, "")),
        "score": alert(score) if each.is_signal else score,
        "verdict": alert(verdict) if each.is_signal else verdict,
    }


def _verdict_cells(each: AnyResult) -> Cells:
    if isinstance(each, EnteredResult):
        return _entered_verdict_cells(each)
    score = each.score
    return {
        "measurand": Cell(each.shown.name),
        "by": Cell(SYMBOLS[each.shown.evaluated.score]),
        "score": score_cell(score) if score.verdict else Cell(),
        "verdict": _finding(each),
        "power": Cell(power_names()[score.power] if score.power else ""),
    }


def _own(results: Iterable[AnyResult]) -> list[OwnResult]:
    return [each for each in results if isinstance(each, OwnResult)]


def _verdict_columns(results: Sequence[AnyResult]) -> dict[str, Column]:
    subjects = sorted({each.shown.terms.measurand for each in _own(results)}, reverse=True)
    if len(_own(results)) < len(results):
        subjects = [_("point"), _("measurand")]
    by_En = all(score_name(each) == "En" for each in results)
    return {
        "measurand": Column(capitalised(_(" or ").join(subjects))),
        **({} if by_En else {"by": Column(_("By"))}),
        "score": Column(rich("$E_n$") if by_En else _("Score"), numeric=True),
        "verdict": Column(_("Verdict")),
        "power": Column(_("Power")),
    }


def _table(caption: str, columns: dict[str, Column], lines: list[tuple[str, Cells]]) -> Table:
    """Build a table of the columns that some line fills. Each line comes with its group."""
    used = [n for n in columns if any(n in cells and cells[n].text for _group, cells in lines)]
    rows = [Row(_filled(cells, used), group=group) for group, cells in lines]
    return Table(caption, [columns[name] for name in used], rows)


def _signed(each: AnyResult) -> Cells:
    cells = _verdict_cells(each)
    if isinstance(each, EnteredResult):
        return cells | {"score": replace(cells["score"], mark=DOUBTED if doubts_on(each) else "")}
    if is_weak_pass(each.score):
        cells["verdict"] = replace(cells["verdict"], mark=WEAK)
    if rests_on_rounding(each.shown, each.score):
        cells["score"] = replace(cells["score"], mark=ROUNDED)
    return cells


def brief_table(caption: str, groups: Sequence[Group]) -> Table:
    columns = _verdict_columns([each for _heading, results in groups for each in results])
    del columns["power"]
    lines = [(heading, _signed(each)) for heading, results in groups for each in results]
    notes = weak_note(each.score for _heading, results in groups for each in _own(results))
    if any(cells["score"].mark == ROUNDED for _heading, cells in lines):
        notes.append(f"{rounding_note()}.")
    return replace(_table(caption, columns, lines), notes=notes + _doubt_note(lines))


def _doubt_note(lines: list[tuple[str, Cells]]) -> list[Text]:
    text = _("The score is as entered, and disagrees with the figures or the verdict beside it.")
    is_used = any(cells["score"].mark == DOUBTED for _heading, cells in lines)
    return [f"{DOUBTED}\xa0{text}"] if is_used else []


def _entered_figures(each: EnteredResult) -> Cells:
    value = number_cell(each.value)
    return {
        "unit": Cell(each.unit),
        "value": Cell(each.censored + value.text) if each.censored else value,
        "U": number_cell(each.U),
        "reference": number_cell(each.assigned),
        "U_reference": number_cell(each.U_assigned),
        "sigma_pt": number_cell(each.sigma_pt),
    }


def entered_table(caption: str, results: Sequence[EnteredResult]) -> Table:
    """Tabulate all that was entered of one round's results."""
    verdicts, figures = _verdict_columns(results), every_column("", terms_of_values())
    columns = {"measurand": verdicts["measurand"]}
    columns |= {name: figures[name] for name in _entered_figures(results[0])} | verdicts
    lines = [("", _signed(each) | _entered_figures(each)) for each in results]
    notes = _doubt_note(lines)
    if not all(each.stated_verdict for each in results):
        usual = _(
            "Where no verdict was entered, it follows from the score: $E_n$ is satisfactory up to "
            "1, and the other scores up to 2. Those are unsatisfactory from 3."
        )
        notes.append(rich(usual))
    return replace(_table(caption, columns, lines), notes=notes)


def _figures(each: OwnResult) -> Cells:
    shown, score, reported = each.shown, each.score, each.reported
    scores = {name: getattr(score, name.replace("-", "_"), None) for name in shown.score_names}
    needed = None if score.U_needed is None else round_up(score.U_needed, shown.places)
    return {
        "unit": Cell(shown.unit),
        "value": shown.result_cell(reported),
        "U": shown.reported_cell(reported.U),
        "k": number_cell(reported.U and reported.k),
        "reference": shown.cell(score.reference),
        "U_reference": shown.cell(each.U_reference),
        "sigma_pt": shown.cell(shown.evaluated.sigma_pt),
        "deviation": shown.cell(score.deviation),
        "U_deviation": shown.cell(score.U_deviation),
        **{name: number_cell(as_printed(x)) for name, x in scores.items() if x is not None},
        "U_needed": shown.reported_cell(needed),
        "origin": Cell(method_names()[shown.rule.method]),
    }


def _flat_cells(each: AnyResult) -> Cells:
    if isinstance(each, OwnResult):
        return _verdict_cells(each) | _figures(each) | _cmc_cells(each)
    cells = _verdict_cells(each) | _entered_figures(each)
    by_kind = {each.kind: number_cell(each.score)} if each.kind else {}
    return cells | by_kind | {"doubts": Cell(" ".join(doubts_on(each)))}


def flat_table(rounds: Sequence[tuple[dict[str, str], Sequence[AnyResult]]]) -> Table:
    """Give each score a row for a spreadsheet, after the words that name its round, by heading."""
    results = [each for _about, own in rounds for each in own]
    of_site = _own(results)
    terms = of_site[0].shown.terms if len(of_site) == len(results) else terms_of_values()
    verdicts = _verdict_columns(results)
    figures = dict(every_column("", terms))
    for name in ["by", "cmc", *["En"] * ("by" not in verdicts)]:
        del figures[name]
    columns = {heading: Column(heading) for heading in rounds[0][0]}
    columns |= {"quantity": Column(_("Quantity")), **verdicts}
    columns |= {name: column for name, column in figures.items() if name not in columns}
    columns |= {**_cmc_columns(), "origin": Column(_("Method")), "doubts": Column(_("To check"))}
    lines = []
    for about, own in rounds:
        for each in own:
            cells = {
                name: Cell(text) for name, text in (about | {"quantity": each.quantity}).items()
            }
            lines.append(("", cells | _flat_cells(each)))
    return replace(_table(_("Every score"), columns, lines), sheet=_("Scores"))
