"""The tables of degrees of equivalence between laboratories."""

from collections.abc import Sequence

from msgspec.structs import replace

from documents.blocks import Cell, Column, Row, Table, Text, number_cell, rich
from documents.i18n import gettext as _
from ilc.evaluation.formatting import Measurands, ShownMeasurand
from metrology.scores import as_printed, verdict_of

# All pairs are tabulated for so many laboratories, and for the larger number up to so many pairs.
ALWAYS_PAIRED, MOST_PAIRED, MOST_PAIRS = 30, 100, 200_000


def has_degrees(shown: ShownMeasurand) -> bool:
    """Tell whether the round asks for degrees of equivalence here, and some result has one."""
    is_wanted = shown.case.method.is_weighted or shown.evaluated.score == "equivalence"
    return is_wanted and any(score.U_deviation for score in shown.evaluated.scores)


def judged(shown: ShownMeasurand, d: float, U: float, places: int) -> tuple[list[Cell], float]:
    """Give the cells of d, U(d) and their ratio, and the ratio's size if it fails."""
    ratio = number_cell(as_printed(d / U))
    fails = verdict_of(d / U, shown.case.scheme.strict) != "satisfactory"
    ratio = replace(ratio, style="alert", mark="*") if fails else ratio
    return [shown.cell(d, places), shown.cell(U, places), ratio], abs(d / U) * fails


def degree_columns(unit: str = "") -> list[Column]:
    units = {"$d$": unit, "$U$($d$)": unit, "$d$/$U$($d$)": ""}
    return [Column(rich(heading), each, numeric=True) for heading, each in units.items()]


def _notes(shown: ShownMeasurand, rows: Sequence[Row]) -> list[Text]:
    is_marked = any(cell.mark for row in rows for cell in row.cells)
    notes: list[Text] = [_("*\xa0The two are not equivalent.")] * is_marked
    if shown.case.tau_in_pairs(shown.evaluated):
        notes.append(rich(_("The uncertainty takes in $τ$ for each of the two.")))
    if len(shown.comparable) < len(shown.scores):
        notes.append(
            _("Results that are censored, not scored or without an uncertainty have no pairs.")
        )
    return notes


def _matrix(shown: ShownMeasurand, own_code: str) -> Table:
    rows, places, codes = [], shown.pair_places, shown.comparable
    for code in codes:
        differences, uncertainties = [Cell(code), Cell("d")], [Cell(), Cell("U")]
        for other in codes:
            d = U = Cell()
            if other != code and (pair := shown.between(code, other)):
                (d, U, ratio), _excess = judged(shown, *pair, places)
                d = replace(d, style=ratio.style, mark=ratio.mark)
            differences.append(d)
            uncertainties.append(replace(U, style="quiet"))
        you = _("you") * (code == own_code)
        rows += [Row(differences, highlight=you, tied=True, code=code), Row(uncertainties)]
    columns = [Column(_("Code")), Column("", shown.unit)]
    columns += [Column(code, numeric=True) for code in codes]
    names = {"measurand": shown.name}
    caption = _("Degrees of equivalence between codes: %(measurand)s") % names
    return Table(caption, columns, rows, _notes(shown, rows), _("Pairs, %(measurand)s") % names)


def paired(measurands: Measurands) -> list[ShownMeasurand]:
    return [each for each in measurands if has_degrees(each) and len(each.comparable) > 1]


def matrices(measurands: Measurands, own_code: str = "") -> dict[str, Table]:
    """Tabulate all pairs, by measurand, wherever the laboratories are not too many."""
    every = paired(measurands)
    is_small = sum(len(each.comparable) ** 2 for each in every) <= MOST_PAIRS
    most = MOST_PAIRED if is_small else ALWAYS_PAIRED
    chosen = (each for each in every if len(each.comparable) <= most)
    return {each.id: _matrix(each, own_code) for each in chosen}


def own_pairs_table(shown: ShownMeasurand, code: str) -> Table | None:
    """Compare one code with each of the others, where there are degrees of equivalence."""
    if not (paired([shown]) and code in shown.comparable):
        return None
    rows = [
        Row([Cell(other), *judged(shown, *pair, shown.pair_places)[0]])
        for other in shown.comparable
        if other != code and (pair := shown.between(code, other))
    ]
    names = {"code": code, "measurand": shown.name}
    key = _("$d$ is code %(code)s’s result less the other’s, with $U$($d$) at $k$\xa0=\xa02.")
    if shown.evaluated.fit:
        key = _(
            "$d$ is code %(code)s’s deviation less the other’s, with $U$($d$) at $k$\xa0=\xa02."
        )
    return Table(
        _("Code %(code)s against each other code: %(measurand)s") % names,
        [Column(_("Other code")), *degree_columns(shown.unit)],
        rows,
        [rich(key, **names), *_notes(shown, rows)],
        _("Pairs, %(measurand)s") % names,
    )
