"""A budget as one document, for its page, its PDF and its workbook."""

from datetime import datetime
from itertools import combinations

from budgets.general import figures, point_figures, point_tables, wording
from budgets.general.calculation import Calculation, Result
from budgets.general.curve_inputs import curve_in_words
from budgets.general.points import Points, all_warnings, capability, points_of
from budgets.general.structs import Quantity, Source
from budgets.general.typesetting import typeset
from documents.blocks import (
    Block,
    Bullets,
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
        names = {"half_width": _("half-width"), "resolution": _("resolution")}
        amount = source.amount or _("1 digit")
        parts = [
            (names.get(source.given, source.given), amount),
            ("k", source.k),
            ("ν", source.dof),
        ]
        stated = [f"{key} = {value}" for key, value in parts if value]
        text = ", ".join([wording.distribution_names()[source.dist], *stated])
    return f"{source.label}: {text}" if source.label else text


def _quantity_as_stated(quantity: Quantity) -> str:
    lines = [curve_in_words(quantity)] if quantity.curve else []
    lines += map(_as_stated, quantity.sources)
    lines = lines or [_("constant")]
    if quantity.resolution:
        lines.append(_("A digit is %(size)s.") % {"size": quantity.resolution})
    if quantity.difference is not None:
        lines.append(
            _("Taken as a difference.") if quantity.difference else _("Taken as a temperature.")
        )
    return "\n".join(lines)


def _inputs(calculation: Calculation) -> list[Block]:
    checked, budget, rows = calculation.checked, calculation.checked.budget, []
    for each in budget.inputs:
        quantity = checked.file.inputs[each.name]
        cells = [Cell(each.name), Cell(quantity.description), wording.value_cell(each, checked)]
        rows.append(
            Row([*cells, Cell(quantity.unit_in_model), Cell(_quantity_as_stated(quantity))])
        )
    caption = _("The inputs at “%(point)s”.") % {"point": checked.point}
    caption = caption if checked.point else _("The inputs.")
    columns = [Column(_("Input")), Column(_("Description")), Column(_("Value"), numeric=True)]
    columns += [Column(_("Unit")), Column(_("Uncertainty as stated"))]
    tables: list[Block] = [Table(caption, columns, rows, sheet=_("Inputs"))] if rows else []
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
    stated = wording.statements(result, calculation)
    chosen = wording.statement_names()[calculation.checked.file.statement or "gum"]
    if stated:
        blocks.append(Facts([Fact(*stated[0])]))
    if stated and stated[0][0] != chosen:
        text = _("The chosen method, %(method)s, has given no result, so this stands in for it.")
        blocks.append(Paragraph(text % {"method": chosen}))
    disagrees = bool(result.validation and result.validation.verdict == "not validated")
    if verdict := wording.verdict(result):
        blocks.append(Paragraph(verdict))
    elif calculation.trials is None:
        blocks.append(Paragraph(_("Monte Carlo has not checked this result yet.")))
    if disagrees:
        blocks.append(Facts([Fact(*each) for each in stated[1:]]))
    is_by_trials = calculation.checked.file.reports_trials
    title = _("Result for %(name)s") % {"name": result.name}
    return Note(title, blocks, warning=disagrees and not is_by_trials)


def _workings(result: Result, calculation: Calculation, drawn: bool) -> list[Block | None]:
    return [
        figures.shares(result, calculation) if drawn else None,
        wording.methods_table(result, calculation),
        figures.histogram(result) if drawn else None,
        figures.causes(result, calculation) if drawn else None,
    ]


def _section(title: str, name: str, *blocks: Block | None) -> Section:
    return Section(title % {"name": name}, [block for block in blocks if block])


def _sections(result: Result, calculation: Calculation, drawn: bool) -> list[Section]:
    blocks = [wording.budget_table(result, calculation), *_workings(result, calculation, drawn)]
    return [_section(_("Uncertainty of %(name)s"), result.name, *blocks)]


def _sections_with_points(
    result: Result, calculation: Calculation, points: Points, drawn: bool
) -> list[Section]:
    name, checked = result.name, calculation.checked
    results, cmc = points.results[name], capability(points, name)
    plots = point_figures.plots(results, cmc) if drawn and results else []
    table = point_tables.points_table(results, cmc) if results else None
    where = Paragraph(point_tables.where_checked(checked))
    return [
        _section(_("%(name)s at each point"), name, table, *plots),
        _section(_("Budget of %(name)s at each point"), name, *point_tables.budgets(results)),
        _section(
            _("Check of %(name)s by three methods"),
            name,
            where,
            _summary(result, calculation),
            *_workings(result, calculation, drawn),
        ),
    ]


def _summary_of_points(result: Result, calculation: Calculation, points: Points) -> Note:
    results = points.results[result.name]
    facts = Facts([Fact(*each) for each in point_tables.summary(points, result.name)])
    blocks: list[Block] = [facts, Paragraph(point_tables.monte_carlo_verdict(results))]
    warns = point_tables.may_understate(results) and not calculation.checked.file.reports_trials
    return Note(_("Results for %(name)s") % {"name": result.name}, blocks, warning=warns)


def _model(calculation: Calculation) -> Section:
    checked = calculation.checked
    blocks: list[Block] = [*paragraphs(checked.file.description)]
    blocks += typeset(checked.model, _LONGEST_EQUATION)
    if checked.file.convert_units:
        blocks.append(Paragraph(_("Units are converted. A sensitivity is per unit of its input.")))
    if checked.notes:
        blocks.append(Bullets([*checked.notes]))
    given = [point_tables.values_table(checked)] if checked.points else []
    return Section(_("Model"), [*blocks, *_inputs(calculation), *given])


def compose(
    calculation: Calculation, issuer: str, identifier: str, saved_at: datetime, drawn: bool = True
) -> Document:
    file, points = calculation.checked.file, points_of(calculation)
    front: list[Block] = []
    sections = []
    for result in calculation.results:
        if points:
            front.append(_summary_of_points(result, calculation, points))
            sections += _sections_with_points(result, calculation, points, drawn)
        else:
            front.append(_summary(result, calculation))
            sections += _sections(result, calculation, drawn)
    if warnings := all_warnings(calculation, points):
        front.append(Note(_("Take note"), [Paragraph(text) for text in warnings], warning=True))
    correlations = wording.correlations_table(calculation)
    sections.append(
        Section(_("Correlation of the results"), [correlations] if correlations else [])
    )
    sections.append(_model(calculation))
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
