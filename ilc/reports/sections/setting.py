"""The sections on how the round was run: the items, the dates, and the values that were given."""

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
    paragraphs,
    rich,
)
from documents.i18n import gettext as _
from documents.i18n import ngettext
from documents.notation import stated_k
from ilc.core.format1.measurand_snapshot import Given
from ilc.core.format1.plan import Plan
from ilc.core.format1.report import ReportSnapshot
from ilc.core.plan import PlannedArtefact
from ilc.core.wording import given_names
from ilc.reports.sections.phrases import Measurands, named
from ilc.reports.wording import filled, on_codes
from metrology.proficiency import GIVEN


def confidentiality(snapshot: ReportSnapshot, measurands: Measurands) -> Section:
    texts = [on_codes(snapshot), _("Dates of measurement are left out of this report.")]
    if any(result.method for each in measurands for result in each.case.measured.values()):
        texts.append(
            _(
                "The workbook and the evidence bundle give a code’s method of measurement, but "
                "only where at least three laboratories share it."
            )
        )
    return Section(_("Confidentiality"), [Paragraph(" ".join(texts))])


def _item(plan: Plan, item: PlannedArtefact) -> list[Block]:
    names = [f"{m.name} ({m.unit})" if m.unit else m.name for m in plan.measurands_of(item.id)]
    facts = [
        Fact(_("Item"), item.name if len(plan.artefacts) == 1 else ""),
        Fact(_("Make and model"), " ".join(filter(None, [item.make, item.model]))),
        Fact(_("Identification"), item.serial_numbers),
        Fact(ngettext("Measurand", "Measurands", len(names)), "; ".join(names)),
    ]
    return [*paragraphs(item.description), *filled(facts)]


def items(plan: Plan) -> Section:
    texts = [
        _("Each laboratory received its own sample of each item, all at the same time.")
        if plan.kind == "simultaneous"
        else _("Each item travelled from one laboratory to the next.")
    ]
    if asked := plan.reporting:
        wording = ngettext(
            "The laboratories were asked for %(n)s value of each measurand.",
            "The laboratories were asked for %(n)s replicates of each measurand.",
            asked.replicates,
        )
        texts.append(wording % {"n": asked.replicates})
        texts.append(
            _("An uncertainty was required.")
            if asked.U_required
            else _("An uncertainty was optional.")
        )
    blocks: list[Block] = [Paragraph(" ".join(texts))]
    if len(plan.artefacts) == 1:
        return Section(_("Item and measurands"), blocks + _item(plan, plan.artefacts[0]))
    blocks += [Section(each.name, _item(plan, each)) for each in plan.artefacts]
    return Section(_("Items and measurands"), blocks)


def _source(given: Given) -> str:
    coverage = stated_k(given.k, given.coverage) if given.coverage and given.k != 2 else ""
    return "; ".join(filter(None, [given.certificate, coverage]))


def _given_table(measurands: Measurands) -> list[Block]:
    rows, unused = [], False
    for shown in measurands:
        method = shown.case.inputs.rule.method
        for given in shown.case.inputs.given:
            is_used = method in GIVEN and (given.kind == "certified") == (method == "certified")
            unused |= not is_used
            cells = [Cell(shown.name), Cell(given_names()[given.kind]), Cell(shown.unit)]
            cells += [number_cell(x) for x in (given.value, given.U, given.k)]
            rows.append(Row([*cells, Cell(_("yes") if is_used else _("no")), Cell(_source(given))]))
    columns = [Column(_("Measurand")), Column(_("Kind")), Column(_("Unit"))]
    columns += [Column(heading, numeric=True) for heading in (_("Value"), rich("$U$"), rich("$k$"))]
    columns += [Column(_("Used")), Column(_("Source"))]
    if not any(row.cells[-1].text for row in rows):
        columns, rows = columns[:-1], [Row(row.cells[:-1]) for row in rows]
    notes: list[Text] = [_("A value that is not used is for comparison only.")] if unused else []
    caption = _("Values that do not come from the participants")
    return [Table(caption, columns, rows, notes, _("Given values"))] if rows else []


def traceability(snapshot: ReportSnapshot, measurands: Measurands) -> Section:
    blocks: list[Block] = []
    if party := snapshot.reference_laboratory:
        name = ", ".join(filter(None, [party.name, party.country]))
        facts = [Fact(_("Reference laboratory"), name)]
        blocks += filled([*facts, Fact(_("Accreditation body"), party.accreditation_body)])
    blocks += paragraphs(snapshot.texts.traceability)
    if agreed := [each for each in measurands if each.case.inputs.rule.method not in GIVEN]:
        which = (
            _("The assigned values are taken from the participants’ results.")
            if len(agreed) == len(measurands)
            else _("These assigned values are taken from the participants’ results: %(names)s.")
            % {"names": named(agreed)}
        )
        meaning = _(
            "Such a value is traceable only as far as those results are, and a bias that the "
            "laboratories share does not show in their scores."
        )
        blocks.append(Paragraph(f"{which} {meaning}"))
    return Section(_("Traceability"), blocks + _given_table(measurands))
