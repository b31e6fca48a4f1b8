"""The appendix: the reporting form as the laboratories got it, blank."""

from documents.blocks import (
    Block,
    Cell,
    Column,
    Fact,
    Facts,
    Paragraph,
    Row,
    Section,
    Table,
    number_cell,
    rich,
)
from documents.i18n import gettext as _
from ilc.core.plan import Plan, PlannedArtefact


def _fields(*names: str) -> Facts:
    return Facts([Fact(name) for name in names], blank=True)


def _points(plan: Plan, artefact: PlannedArtefact) -> Table:
    points, blank = plan.points_of(artefact.id), Cell(style="blank")
    units = {(point.unit, point.error_unit) for point in points}
    mixed = len(units) > 1
    unit, error_unit = ("", "") if mixed else units.pop()
    columns: list[tuple[Column, list[Cell] | None]] = [
        (Column(_("Nominal value"), unit, numeric=True), [number_cell(p.nominal) for p in points]),
    ]
    described = {
        _("Unit"): [point.unit if mixed else "" for point in points],
        _("Quantity"): [p.quantity for p in points] * (len({p.quantity for p in points}) > 1),
        _("Label"): [point.label for point in points],
        **{name: [point.condition(name) for point in points] for name in plan.condition_names},
    }
    columns += [(Column(h), [*map(Cell, texts)]) for h, texts in described.items() if any(texts)]
    columns += [
        (Column(_("Sensor")), None),
        (Column(_("Measured mean"), unit, numeric=True), None),
        (Column(_("Stated error"), error_unit, numeric=True), None),
        (Column(rich(_("Uncertainty $U$")), error_unit, numeric=True), None),
    ]
    if mixed:
        heading = rich(_("Unit of error and $U$"))
        columns.append((Column(heading), [Cell(point.error_unit) for point in points]))
    columns.append((Column(rich(_("Coverage factor\xa0$k$")), numeric=True), None))
    columns += [(Column(each.name), None) for each in plan.reporting.further_fields]
    rows = [
        Row([cells[i] if cells else blank for _c, cells in columns]) for i in range(len(points))
    ]
    return Table(artefact.name, [column for column, _c in columns], rows)


def reporting_form(plan: Plan) -> Section:
    """Only the form for errors at nominal values fits on a page."""
    blocks: list[Block] = [
        Paragraph(_("The laboratories fill in the green fields. Points may be left out.")),
        _fields(
            _("Laboratory"),
            _("Contact person"),
            _("E-mail"),
            _("Date of calibration"),
            _("Date of reporting"),
        ),
        *(_points(plan, each) for each in plan.artefacts if plan.points_of(each.id)),
        _fields(
            _("The uncertainty is our CMC (yes or no)"),
            _("Comments"),
            _("Reference equipment"),
            _("Uncertainty of the working standard"),
            _("Traceability"),
            _("Room temperature"),
            _("Room humidity"),
        ),
    ]
    return Section(_("Appendix: the reporting form"), blocks if plan.points else [], appendix=True)
