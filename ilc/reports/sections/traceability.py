"""The section on traceability, with the calibrations and the other values that were given."""

from collections.abc import Iterator

from documents.blocks import (
    Block,
    Cell,
    Column,
    Fact,
    Paragraph,
    Row,
    Section,
    Table,
    Text,
    number_cell,
    rich,
)
from documents.i18n import gettext as _
from documents.notation import stated_k, written
from ilc.core.history_table import history_table
from ilc.core.inputs import Calibration, Inputs
from ilc.core.observations import CALIBRATIONS, Observation
from ilc.core.plan import Plan
from ilc.core.report_snapshot import ReportSnapshot
from ilc.core.wording import capitalised, given_names, specimen_name
from ilc.evaluation.formatting import Measurands, ShownMeasurand, one_unit
from ilc.evaluation.terms import Terms, terms_of
from ilc.reports.sections.phrases import filled, named
from ilc.reports.sections.written import own_text


def _kind(calibration: Calibration) -> str:
    names = {"opening": _("Opening"), "intermediate": _("Intermediate"), "closing": _("Closing")}
    return names[calibration.role]


def _coverage(calibration: Calibration, measurands: Measurands) -> str:
    stated = {id: each.coverage for id, each in calibration.observations.items() if each.k != 2}
    texts = {id: f"{written(percent)}\xa0%" for id, percent in stated.items() if percent}
    if len(set(stated.values())) < 2:
        return next(iter(texts.values()), "")
    return "; ".join(f"{texts[each.id]} ({each.name})" for each in measurands if each.id in texts)


def _notes(made: list[Calibration], measurands: Measurands) -> list[Text]:
    notes: list[Text] = [
        _("%(kind)s calibration of %(day)s: certificate %(certificate)s.")
        % {"kind": _kind(each), "day": each.day, "certificate": each.certificate}
        for each in made
        if each.certificate
    ]
    notes += [
        _("%(kind)s calibration of %(day)s: the stated coverage probability is %(coverage)s.")
        % {"kind": _kind(each), "day": each.day, "coverage": coverage}
        for each in made
        if (coverage := _coverage(each, measurands))
    ]
    if unused := named(m for m in measurands if not _uses(m, "opening")):
        notes.append(_("They are for comparison only at: %(names)s.") % {"names": unused})
    return notes


def _calibration_table(
    caption: str, made: list[Calibration], measurands: Measurands, plan: Plan
) -> Table:
    unit = one_unit(measurands)
    several_quantities = len({each.planned.quantity for each in measurands}) > 1
    with_k = any(x.k != 2 for each in made for x in each.observations.values())
    value = _("Error $R$") if plan.reports_errors else _("Value $R$")
    columns = [Column(capitalised(terms_of(plan).measurand)), *[Column(_("Unit"))] * (unit is None)]
    for each in made:
        group = f"{_kind(each)}, {each.day}"
        columns += [Column(rich(heading), unit or "", True, group) for heading in (value, "$U$")]
        columns += [Column(rich("$k$"), "", True, group)] * with_k
    rows = []
    for shown in measurands:
        cells = [Cell(shown.planned.name), *[Cell(shown.unit)] * (unit is None)]
        for each in made:
            if x := each.observations.get(shown.id):
                cells += [shown.reported_cell(x.value), shown.reported_cell(x.U)]
                cells += [number_cell(x.k)] * with_k
            else:
                cells += [Cell()] * (2 + with_k)
        rows.append(Row(cells, group=shown.planned.quantity if several_quantities else ""))
    k_note = [] if with_k else [rich(_("$U$ is expanded, with $k$ = 2."))]
    return Table(caption, columns, rows, [*_notes(made, measurands), *k_note], _("Calibrations"))


def _calibrations(inputs: Inputs, measurands: Measurands) -> Iterator[Table]:
    """Tabulate the dated calibrations of each specimen."""
    calibrations, plan = inputs.calibrations(), inputs.plan
    for artefact in plan.artefacts:
        own = [each for each in measurands if each.planned.artefact == artefact.id]
        of_artefact = [each for each in calibrations if each.artefact == artefact.id]
        for loop, specimen in sorted({(each.loop, each.specimen) for each in of_artefact}):
            made = [each for each in of_artefact if (each.loop, each.specimen) == (loop, specimen)]
            caption = _("Reference calibrations")
            if len(plan.artefacts) > 1 or inputs.replacements or plan.loops:
                name = specimen_name(artefact.name, specimen, plan.loop_called(loop))
                caption = _("Reference calibrations: %(artefact)s") % {"artefact": name}
            yield _calibration_table(caption, made, own, plan)


def _histories(plan: Plan, measurands: Measurands) -> Iterator[Table]:
    """Tabulate the calibrations of each artefact whose history gives the reference values."""
    for artefact in plan.artefacts:
        own = [m for m in measurands if m.planned.artefact == artefact.id and m.evaluated.trend]
        caption = _("History of calibrations")
        if len(plan.artefacts) > 1:
            caption = _("History of calibrations: %(artefact)s") % {"artefact": artefact.name}
        if own:
            due = own[0].case.inputs.calibration_due
            notes = [_("The next calibration is due on %(day)s.") % {"day": due}] if due else []
            yield history_table(caption, [(m.planned, m.case.past) for m in own], notes)


def _uses(shown: ShownMeasurand, role: str) -> bool:
    need = "certified value" if role == "certified" else "reference laboratory"
    return need in shown.case.method.needs


def _source(given: Observation) -> str:
    coverage = stated_k(given.k, given.coverage) if given.coverage and given.k != 2 else ""
    return "; ".join(filter(None, [given.certificate, coverage]))


def _given_table(measurands: Measurands, terms: Terms) -> list[Block]:
    """Tabulate the given values that are no dated calibrations."""
    every = [(m, x) for m in measurands for x in m.case.given if x.role == "certified" or not x.day]
    with_source, rows = any(_source(given) for _shown, given in every), []
    for shown, given in every:
        cells = [Cell(shown.name), Cell(given_names()[given.role]), Cell(shown.unit)]
        cells += [
            shown.reported_cell(given.value),
            shown.reported_cell(given.U),
            number_cell(given.k),
        ]
        cells.append(Cell(_("yes") if _uses(shown, given.role) else _("no")))
        rows.append(Row(cells + [Cell(_source(given))] * with_source))
    columns = [Column(capitalised(terms.measurand)), Column(_("Kind")), Column(_("Unit"))]
    columns += [Column(heading, numeric=True) for heading in (_("Value"), rich("$U$"), rich("$k$"))]
    columns += [Column(_("Used")), *[Column(_("Source"))] * with_source]
    unused = not all(_uses(shown, given.role) for shown, given in every)
    notes: list[Text] = [_("A value that is not used is for comparison only.")] if unused else []
    caption = _("Values that do not come from the participants")
    return [Table(caption, columns, rows, notes, _("Given values"))] if rows else []


def _on_consensus(measurands: Measurands, terms: Terms) -> list[Block]:
    if not (agreed := [each for each in measurands if not each.case.method.is_independent]):
        return []
    which = _("These %(references)s are taken from the participants’ results: %(names)s.")
    if len(agreed) == len(measurands):
        which = _("The %(references)s are taken from the participants’ results.")
    meaning = _(
        "Such a value is traceable only as far as those results are, and a bias that the "
        "laboratories share does not show in their scores."
    )
    return [Paragraph(f"{which} {meaning}" % {"names": named(agreed), **terms._asdict()})]


def section(snapshot: ReportSnapshot, measurands: Measurands) -> Section:
    inputs = snapshot.evaluation.inputs
    blocks: list[Block] = []
    has_measured = any(each.role in CALIBRATIONS for each in inputs.observations)
    is_needed = any("reference laboratory" in each.case.method.needs for each in measurands)
    if (party := snapshot.reference_laboratory) and (has_measured or is_needed):
        name = ", ".join(filter(None, [party.name, party.country]))
        facts = [Fact(_("Reference laboratory"), name)]
        blocks += filled([*facts, Fact(_("Accreditation body"), party.accreditation_body)])
    blocks += own_text(snapshot, "traceability")
    blocks += _on_consensus(measurands, terms_of(inputs.plan))
    blocks += _calibrations(inputs, measurands)
    blocks += _histories(inputs.plan, measurands)
    return Section(_("Traceability"), blocks + _given_table(measurands, terms_of(inputs.plan)))
