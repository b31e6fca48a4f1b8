"""What the individual report and the certificate say of a round with measurands."""

from collections.abc import Collection

from django.utils.translation import gettext as _
from msgspec.structs import replace

from documents.blocks import Block, Bullets, Document, Paragraph, Section, Table, joined, rich
from ilc.core.format1.conversion import upgraded
from ilc.core.format1.snapshot import Snapshot
from ilc.evaluation import formatting
from ilc.evaluation import old_plots as plots
from ilc.evaluation.measurand_formatting import ShownMeasurand, shown_measurands
from ilc.evaluation.measurand_tables import assigned_table, laboratory_table
from ilc.follow_up.content import certificate_from, report_from
from ilc.follow_up.measured import chart, meaning
from ilc.follow_up.measured.own import OwnResult, outcome, own_results, results_of
from ilc.models.follow_up import IndividualReport
from ilc.reports.sections import scoring
from ilc.reports.sections.equivalence import own_pairs_table

MOST_DETAILED = 12  # measurands that each get a plot and their pairs
MOST_PAIRS = 240  # rows, which is about six pages


def _particulars(
    individual: IndividualReport, results: list[OwnResult]
) -> list[tuple[str, object]]:
    plan, verdicts = individual.snapshot.evaluation.inputs.plan, individual.addressee.verdicts
    measured = {each.shown.case.planned.artefact for each in results}
    summary = _("%(scored)d of %(all)d measurands scored: %(verdicts)s") % {
        "scored": sum(verdicts.values()),
        "all": len(plan.measurands),
        "verdicts": outcome(individual.addressee),
    }
    return [
        (_("Items"), "; ".join(each.name for each in plan.artefacts if each.id in measured)),
        (_("Outcome"), outcome(individual.addressee) and summary),
    ]


def _results(results: list[OwnResult]) -> Table:
    """Measurands not reported would only lengthen it: the particulars count them."""
    table = laboratory_table([each.shown for each in results], results[0].score.code)
    key = _(
        "$d$ is the result’s deviation from the assigned value $x_pt$. Uncertainties are expanded: "
        "$U$ is as reported, and the others have $k$\xa0=\xa02."
    )
    if any(each.shown.evaluated.sigma_pt for each in results):
        key += " " + _("$σ_pt$ is the standard deviation for proficiency assessment.")
    return replace(
        table, caption=_("Results and scores"), notes=[rich(key), *table.notes], sheet=""
    )


def _pairs(detailed: list[OwnResult], evaluation: Snapshot) -> list[Block]:
    new = formatting.shown_measurands(upgraded(evaluation))
    tables = [t for each in detailed if (t := own_pairs_table(new[each.shown.id], each.score.code))]
    if sum(len(table.rows) for table in tables) <= MOST_PAIRS:
        return [*tables]
    most, blocks = MOST_PAIRS // len(tables), []
    text = _(
        "Of %(all)d other codes, %(apart)d are not equivalent to yours. Only the %(most)d with the "
        "largest $d$/$U$($d$) are printed; the API gives every pair."
    )
    for table in tables:
        if len(table.rows) > most:
            apart = sum(bool(row.cells[-1].mark) for row in table.rows)
            rows = sorted(table.rows, key=lambda row: -abs(float(row.cells[-1].number or 0)))[:most]
            note = rich(text, all=len(table.rows), apart=apart, most=most)
            table = replace(table, rows=rows, notes=[note, *table.notes])
        blocks.append(table)
    return [*blocks]


def _among_the_others(results: list[OwnResult], evaluation: Snapshot) -> list[Section]:
    chosen = {each.shown.id for each in meaning.worst_first(results)[:MOST_DETAILED]}
    detailed = [each for each in results if each.shown.id in chosen]
    text = _("This covers %(some)d of your %(all)d measurands, those with the worst verdicts.") % {
        "some": len(detailed),
        "all": len(results),
    }
    lead: list[Block] = [Paragraph(text)] * (len(detailed) < len(results))
    figures = filter(
        None, (plots.ordered_results(each.shown, each.score.code) for each in detailed)
    )
    pairs = _pairs(detailed, evaluation)
    return [
        Section(_("Your results among the others"), [*lead, *figures]),
        Section(_("Degrees of equivalence with the others"), pairs and [*lead, *pairs]),
    ]


def _findings(
    evaluation: Snapshot, measurands: Collection[ShownMeasurand], results: list[OwnResult]
) -> list[Section]:
    assert evaluation.inputs.scheme
    sentences = [*meaning.on_verdicts(results), *meaning.on_causes(results)]
    explained: list[Block] = [Bullets(sentences), *map(Paragraph, meaning.advice(results))]
    own = [each.shown for each in results]
    figures = chart.by_measurand(results) if len(results) > 1 else []
    return [
        Section(_("Results"), [_results(results), *figures]),
        Section(_("What the scores mean"), explained if sentences else []),
        *_among_the_others(results, evaluation),
        Section(_("Assigned values"), [assigned_table(own)]),
        scoring.section(new := upgraded(evaluation), formatting.shown_measurands(new).values()),
    ]


def individual_report(individual: IndividualReport) -> Document:
    evaluation = individual.snapshot.evaluation
    measurands = shown_measurands(evaluation).values()
    results = results_of(measurands, individual.addressee.code)
    return report_from(
        individual,
        _particulars(individual, results),
        _("The common report describes the round, its assigned values and the other results."),
        _findings(evaluation, measurands, results) if results else [],
    )


def certificate(individual: IndividualReport) -> Document:
    results, evaluation = own_results(individual), individual.snapshot.evaluation
    assert evaluation.inputs.scheme
    criterion = scoring.criterion(upgraded(evaluation).inputs, has_others=True)
    findings: list[Block] = [_results(results), Paragraph(joined(criterion))]
    findings += map(Paragraph, meaning.on_limits(results))
    return certificate_from(individual, _particulars(individual, results), findings)
