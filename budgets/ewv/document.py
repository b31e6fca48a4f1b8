"""A day's results, composed once for the page, the PDF and the workbook."""

from collections.abc import Sequence

from msgspec.structs import replace

from budgets.diagrams import contribution_chart
from budgets.ewv import charts
from budgets.ewv.components import Component, label_of
from budgets.ewv.day import Day, Remark
from budgets.ewv.models import EwvDay
from budgets.ewv.repeats import counted_once
from budgets.ewv.result_tables import CONTENT, digits, methods_compared, to_report
from budgets.ewv.results import (
    Results,
    Sample,
    calculate,
    line_content,
    single_content,
)
from budgets.ewv.sequence import integral_of, measured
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
    number_cell,
    numbered,
    rich,
)
from documents.blocks import fixed as _fixed
from documents.i18n import gettext as _
from documents.notation import written
from documents.values import BadValue, parse_typed_number
from metrology.rounding import places_for


def _as_typed(text: str) -> Cell:
    try:
        return number_cell(parse_typed_number(text))
    except BadValue:
        return Cell(text)


def _runs(day: Day, results: Results) -> Table:
    sequence, line, rows, group = results.sequence, results.line, [], ""
    runs = {run.row: run for run in sequence.runs}
    for number, row in enumerate(day.rows, 1):
        cells = [_fixed(number, 0), Cell(", ".join(filter(None, [row.kind, row.name])))]
        mass, water = measured(row, day)
        cells += [
            _as_typed(row.mass_g) if row.mass_g else number_cell(mass),
            _as_typed(row.water_ug) if row.water_ug else _fixed(water, 1),
        ]
        if not (run := runs.get(number)):
            why = _("Left out: %(reason)s") % {"reason": row.left_out}
            rows.append(Row(cells, why if row.left_out else _("Not calculated"), group=group))
            continue
        group = _("Series %(number)d") % {"number": run.series} if run.series else group
        is_tare, counts = run.kind == "tare", run.kind == "sample" and not run.is_void
        cells += [
            _fixed(None if is_tare else run.net, 1),
            _fixed(run.constant if run.portion else None, 4),
            digits(single_content(run) if counts else None, 4),
            digits(line_content(run, line) if counts and line else None, 4),
        ]
        rows.append(Row(cells, highlight=_("void") if run.is_void else "", group=group))
    figures = [(_("Mass"), "g"), (_("Water"), "µg"), (_("Net"), "µg"), (_("Cell constant"), "")]
    figures += [(_("Single point"), CONTENT), (_("Multiple point"), CONTENT)]
    columns = [Column(_("Row")), Column(_("Run")), *(Column(*each, True) for each in figures)]
    return Table(_("The day's runs."), columns, rows, sheet=_("Runs"))


def _line(results: Results) -> list[Block]:
    if not (line := results.line):
        return []
    rows = [
        Row([Cell(name), _fixed(float(a), places_for(float(u))), digits(float(u))])
        for name, a, u in zip(
            [_("Intercept (µg)"), _("Slope")], line.coefficients, line.u, strict=True
        )
    ]
    columns = [
        Column(_("Coefficient")),
        Column(_("Value"), "", True),
        Column(rich("$u$"), "", True),
    ]
    note = _(
        "Their covariance is %(covariance)s µg. χ² is %(chi2)s, with %(dof)d degrees of freedom."
    )
    # To the digits of the largest that it could be, since it may be zero but for noise.
    covariance = _fixed(float(line.covariance[0, 1]), places_for(float(line.u.prod()), 3)).text
    chi2 = _fixed(line.chi2, 2).text
    note %= {"covariance": covariance, "chi2": chi2, "dof": line.dof}
    caption = _("Reference water against net water, by generalised Gauss–Markov regression.")
    return [Table(caption, columns, rows, [note], _("Line")), *charts.line_charts(line)]


def _named(component: Component) -> str:
    return ": ".join(filter(None, [label_of(component.key), component.sample]))


def _components(components: list[Component]) -> Table:
    columns = [Column(_("Component")), Column(rich("$u$"), numeric=True), Column(_("Unit"))]
    rows = [
        Row([Cell(_named(each)), digits(each.u, 3), Cell(each.unit), Cell("; ".join(each.basis))])
        for each in components
    ]
    caption = _("The components, and what each rests on or still needs.")
    return Table(caption, [*columns, Column(_("Basis"))], rows, sheet=_("Components"))


def _budget(sample: Sample, number: int) -> list[Block]:
    named = [(_("Single point"), sample.single), (_("Multiple point"), sample.multiple)]
    if not (budgets := [(name, each.budget) for name, each in named if each and each.budget]):
        return []
    columns = [Column(_("Input"))]
    rows = [
        Row([Cell(f"{label_of(each.input)} ({'g' if each.input in ('gross', 'boat') else 'µg'})")])
        for each in budgets[0][1]
    ]
    for group, budget in budgets:
        columns += [
            Column(rich("$u$"), "", True, group),
            Column(_("Change"), CONTENT, True, group),
        ]
        columns.append(Column(_("Share"), "%", True, group))
        places = places_for(max(abs(each.difference) for each in budget) or 1, 3)
        for row, each in zip(rows, budget, strict=True):
            row.cells.extend(
                [digits(each.u, 3), _fixed(each.difference, places), _fixed(100 * each.share, 1)]
            )
    caption = _("%(name)s: the change in content when each input is raised by its u.")
    note = _("The chart shows the shares for: %(calibration)s.") % {"calibration": budgets[-1][0]}
    sheet = _("Kragten %(number)d") % {"number": number}
    table = Table(caption % {"name": sample.name}, columns, rows, [note], sheet)
    chart = contribution_chart([(label_of(each.input), each.share) for each in budgets[-1][1]])
    return [Section(sample.name, [table, chart])]


def _method(day: Day) -> list[Block]:
    settings = day.settings
    facts = [
        Fact(_("Repeatability"), f"{written(settings.repeatability_ug)} µg"),
        Fact(_("u of a net mass"), f"{digits(settings.u_mass, 3).text} g"),
        Fact(_("A trace's threshold"), f"{written(settings.threshold_mA)} mA"),
    ]
    for each in settings.standards:
        content = written(each.content) if each.content else digits(each.value, 4).text
        facts.append(Fact(each.name, f"({content} ± {written(each.U)}) {CONTENT}, k = 2"))
    text = _(
        "Net water is a run's water less the latest tare. The single-point calibration multiplies "
        "it by the latest standard's cell constant; the multiple-point one reads it off the day's "
        "line. A sample's content is the mean of its replicates. The method follows “Calibration "
        "and Uncertainty Estimation for Water Content Measurement in Solids”, Int. J. Thermophys. "
        "42, 42 (2021)."
    )
    return [Facts(facts), Paragraph(text)]


def _note(title: str, remarks: Sequence[Remark | str]) -> list[Block]:
    return [Note(title, [Bullets([*map(str, remarks)])], warning=True)] if remarks else []


def repeats(day: Day) -> list[str]:
    """Name the days of the history whose runs are another day's too."""
    message = _("%(day)s has the same runs as %(other)s. They count once.")
    return [
        message % {"day": each.name, "other": other.name if other else _("this day")}
        for each, other in counted_once(day)[1]
    ]


def day_document(saved: EwvDay) -> Document:
    day = saved.day()
    results = calculate(day)
    sequence, samples = results.sequence, results.samples
    standards = [run for run in sequence.runs if run.portion]
    series: list[Block] = [charts.constants_chart(standards)] if standards else []
    traces: list[Block] = [
        charts.trace_chart(number, trace, integral_of(trace, day.settings.threshold_mA))
        for number, row in enumerate(day.rows, 1)
        if (trace := day.traces.get(row.trace))
    ]
    budgets = [block for n, each in enumerate(samples, 1) for block in _budget(each, n)]
    remarks = _note(_("Warnings"), [*sorted(sequence.warnings, key=lambda w: w.row), *repeats(day)])
    if samples and any(each.u is None for each in results.components):
        text = _(
            "The Kragten budget is not complete. Its section says what is still to be measured, "
            "unless the components are typed in."
        )
        remarks.append(Paragraph(text))
    sections = [
        Section(_("Results"), [*to_report(day, results), *remarks]),
        Section(_("The methods compared"), methods_compared(samples)),
        Section(_("Series"), [*series, _runs(day, results)]),
        Section(_("Calibration line"), _line(results)),
        Section(_("Kragten budget"), [_components(results.components), *budgets]),
        Section(_("Traces"), traces),
        Section(_("Settings and method"), _method(day)),
    ]
    return Document(
        title=saved.title,
        subtitle=_("Water content by evolved water vapour"),
        issuer=saved.organisation.name,
        identifier=saved.title[:60],
        status=_("Edition %(number)d") % {"number": saved.edition + 1},
        issued_at=saved.saved_at,
        front=[
            Facts(replace(day.particulars, date=saved.date).facts()),
            *_note(_("Rows that could not be calculated"), sequence.faults),
        ],
        sections=numbered(sections),
    )
