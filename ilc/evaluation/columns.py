"""The columns that an evaluation's tables choose from. One that no row fills is left out."""

from collections.abc import Iterable, Mapping, Sequence

from msgspec.structs import replace

from documents.blocks import Cell, Column, Row, Table, Text, rich
from documents.i18n import cached_by_language
from documents.i18n import gettext as _
from ilc.core.wording import capitalised
from ilc.evaluation.formatting import ShownMeasurand
from ilc.evaluation.terms import Terms

Cells = dict[str, Cell]  # by column
Line = tuple[Cells, Row]  # the row holds all but the cells


@cached_by_language
def every_column(unit: str, terms: Terms) -> Mapping[str, Column]:
    def figure(heading: str, unit: str = unit) -> Column:
        return Column(rich(heading), unit, numeric=True)

    return {
        "code": Column(_("Code")),
        "measurand": Column(capitalised(terms.measurand)),
        "loop": Column(_("Loop")),
        "specimen": Column(_("Specimen")),
        "measurements": figure(_("Measurements"), ""),
        "unit": Column(_("Unit")),
        "method": Column(_("Method")),
        "results": figure("$p$", ""),
        "day": Column(_("Measured")),
        "calibrations": figure("$n$", ""),
        "calibrated": Column(_("Last calibrated")),
        "start": Column(_("From")),
        "end": Column(_("To")),
        "value": figure(f"{capitalised(terms.result)}\xa0$x$"),
        "U": figure("$U$"),
        "k": figure("$k$", ""),
        "coverage": figure(_("Coverage"), "%"),
        "u_shared": figure(_("Shared\xa0$u$")),
        "dof": figure("$ν$", ""),
        "weight": figure(_("Weight"), ""),
        "U_at_k2": figure(_("$U$\xa0at $k$\xa0=\xa02")),
        "cmc": figure(_("CMC")),
        "ceiling": figure(_("Planned $U_ref$")),
        "drift": figure(_("Drift\xa0$Δ$")),
        "transport": figure(_("Transport $U_t$")),
        "reference": figure(terms.x),
        "U_reference": figure(terms.U),
        "rate": figure(_("Drift in a year\xa0$β$")),
        "U_rate": figure("$U$($β$)"),
        "s": figure("$s$"),
        "drift_limit": figure(_("Drift limit\xa0$D$")),
        "scale": figure("$s$*"),
        "tau": figure("$τ$"),
        "sigma_pt": figure("$σ_pt$"),
        "consensus": figure(_("Consensus")),
        "U_consensus": figure(_("$U$\xa0of the consensus")),
        "difference": figure(_("Difference")),
        "deviation": figure(terms.deviation),
        "U_deviation": figure("$U$($d$)"),
        "percent": figure("$D$", "%"),
        "z": figure("$z$", ""),
        "z-prime": figure("$z$′", ""),
        "zeta": figure("$ζ$", ""),
        "En": figure("$E_n$", ""),
        "equivalence": figure("$d$/$U$($d$)", ""),
        "by": Column(_("Verdict by")),
        "verdict": Column(_("Verdict")),
        "power": Column(_("Power")),
        "U_needed": figure(_("$U$\xa0to pass")),
    }


def table_of(
    caption: Text,
    sheet: str,
    unit: str | None,
    terms: Terms,
    lines: Sequence[Line],
    notes: Iterable[Text] = (),
    first: Sequence[str] = (),
    last: str = "verdict",
) -> Table:
    """Build a table. `last` is a column that a row's remark can stand in, were there no other."""
    used = {name for cells, _row in lines for name, cell in cells.items() if cell.text}
    if any(row.remark for _cells, row in lines):
        used.add(last)
    every = every_column(unit or "", terms)
    names = [name for name in dict.fromkeys([*first, *every]) if name in used]
    blank, rows = Cell(), []
    for cells, row in lines:
        filled = [cells.get(name, blank) for name in names]
        while row.remark and not filled[-1].text:
            filled.pop()
        rows.append(replace(row, cells=filled))
    return Table(caption, [every[name] for name in names], rows, [*filter(None, notes)], sheet)


def naming(shown: ShownMeasurand, shared_unit: str | None) -> Cells:
    """Name a row's measurand, whose artefact and quantity go into the row's group."""
    unit = Cell(shown.unit if shared_unit is None else "")
    return {"measurand": Cell(shown.planned.name), "unit": unit}


def alert(cell: Cell, mark: str = "") -> Cell:
    return replace(cell, style="alert", mark=mark)
