"""A budget as one document, for its page, its PDF and its workbook."""

from datetime import datetime
from itertools import combinations

from budgets.general import figures, wording
from budgets.general.calculation import Calculation, Result
from budgets.general.file import Source
from budgets.general.typesetting import typeset
from documents.blocks import (
    Block,
    Cell,
    Column,
    Document,
    Fact,
    Facts,
    Note,
    Paragraph,
    Row,
    Section,
    Table,
    numbered,
    paragraphs,
)
from documents.i18n import gettext as _
from metrology import __version__

_LONGEST_EQUATION = 90  # characters that fit across A4
_OBSERVATIONS_LISTED = 30


def _as_stated(source: Source) -> str:
    if source.given == "observations":
        text = _("%(count)d observations") % {"count": len(source.observations)}
        if len(source.observations) <= _OBSERVATIONS_LISTED:
            text += ": " + "; ".join(source.observations)
    else:
        name = _("half-width") if source.given == "half_width" else source.given
        parts = [(name, source.amount), ("k", source.k), ("ν", source.dof)]
        stated = [f"{key} = {value}" for key, value in parts if value]
        text = ", ".join([wording.distribution_names()[source.dist], *stated])
    return f"{source.label}: {text}" if source.label else text


def _inputs(calculation: Calculation) -> list[Block]:
    budget, rows = calculation.checked.budget, []
    for each in budget.inputs:
        quantity = calculation.checked.file.inputs[each.name]
        stated = "\n".join(map(_as_stated, quantity.sources)) or _("constant")
        cells = [Cell(each.name), Cell(quantity.description), wording.value_cell(each, calculation)]
        rows.append(Row([*cells, Cell(quantity.unit), Cell(stated)]))
    columns = [Column(_("Input")), Column(_("Description")), Column(_("Value"), numeric=True)]
    columns += [Column(_("Unit")), Column(_("Uncertainty as stated"))]
    tables: list[Block] = (
        [Table(_("The inputs."), columns, rows, sheet=_("Inputs"))] if rows else []
    )
    pairs = [
        Row([Cell(f"{budget.names[i]}, {budget.names[j]}"), wording.coefficient(float(r))])
        for i, j in combinations(budget.correlated, 2)
        if (r := budget.correlation[i, j])
    ]
    if pairs:
        columns = [Column(_("Inputs")), Column(_("Coefficient"), numeric=True)]
        caption = _("Correlations between the inputs.")
        tables.append(Table(caption, columns, pairs, sheet=_("Correlated inputs")))
    return tables


def _summary(result: Result, calculation: Calculation) -> Note:
    blocks: list[Block] = []
    if stated := wording.statements(result, calculation):
        blocks.append(Facts([Fact(method, text) for method, text in stated]))
    if verdict := wording.verdict(result):
        blocks.append(Paragraph(verdict))
    elif calculation.trials is None:
        blocks.append(Paragraph(_("Monte Carlo has not checked this result yet.")))
    return Note(_("Result for %(name)s") % {"name": result.name}, blocks)


def _section(result: Result, calculation: Calculation, drawn: bool) -> Section:
    blocks = [
        wording.methods_table(result, calculation),
        figures.histogram(result) if drawn else None,
        wording.budget_table(result, calculation),
        figures.shares(result, calculation) if drawn else None,
        figures.causes(result, calculation) if drawn else None,
    ]
    title = _("Uncertainty of %(name)s") % {"name": result.name}
    return Section(title, [block for block in blocks if block])


def compose(
    calculation: Calculation, issuer: str, identifier: str, saved_at: datetime, drawn: bool = True
) -> Document:
    file, model = calculation.checked.file, calculation.checked.budget.model
    front: list[Block] = [_summary(result, calculation) for result in calculation.results]
    if calculation.warnings:
        warnings: list[Block] = [Paragraph(text) for text in calculation.warnings]
        front.append(Note(_("Take note"), warnings, warning=True))
    equations = typeset(model, _LONGEST_EQUATION)
    correlations = wording.correlations_table(calculation)
    sections = [
        Section(_("Model"), [*paragraphs(file.description), *equations, *_inputs(calculation)]),
        *(_section(result, calculation, drawn) for result in calculation.results),
        Section(_("Correlation of the results"), [correlations] if correlations else []),
    ]
    if not drawn:  # a workbook shows no equations, so its front sheet gives them as typed
        front.append(Facts([Fact(_("Model"), file.model), Fact(_("Notes"), file.description)]))
    return Document(
        title=file.title,
        subtitle=_("Uncertainty budget"),
        issuer=issuer,
        identifier=identifier,
        status=_("Calculated by Ringtrial %(version)s") % {"version": __version__},
        issued_at=saved_at,
        front=front,
        sections=numbered(sections),
    )
