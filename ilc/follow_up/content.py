"""What the individual report and the certificate of participation say."""

from typing import Any

from django.utils.translation import gettext as _
from msgspec.structs import replace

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
    Section,
    Table,
    Text,
    number_cell,
    numbered,
    paragraphs,
    rich,
)
from ilc.core.format1.conversion import upgraded
from ilc.core.format1.report import ReportSnapshot
from ilc.core.plan import PlannedArtefact
from ilc.core.wording import specimen_name
from ilc.evaluation import formatting
from ilc.evaluation.point_coverage import coverage_rule
from ilc.evaluation.point_tables import laboratory_table
from ilc.evaluation.wording import absence, labelled
from ilc.follow_up.chart import points_figure
from ilc.follow_up.meaning import on_cmc, on_verdicts
from ilc.follow_up.scores import OwnScore, against_name, coded, own_scores
from ilc.models.follow_up import IndividualReport
from ilc.reports.letterhead import letterhead
from ilc.reports.sections import method


def one_line(*parts: str) -> str:
    return ", ".join(line.strip() for part in parts for line in part.splitlines() if line.strip())


def facts(*named: tuple[str, object]) -> Facts:
    return Facts([Fact(name, str(value)) for name, value in named if value])


def own_export() -> Paragraph:
    return Paragraph(
        _(
            "This is the laboratory’s own export. No provider has issued it, so the site’s "
            "public check of files does not cover it. The check does cover the certificates of "
            "participation and the individual reports, which the laboratory can give you."
        )
    )


def cmc_columns(unit: str = "") -> list[Column]:
    return [Column(_("CMC"), unit, numeric=True), Column(rich(_("$U$\xa0against CMC")))]


def cmc_cells(each: OwnScore) -> list[Cell]:
    if each.cmc is None or each.against_cmc is None:
        return [Cell(), Cell()]
    style: Any = "alert" if each.against_cmc == "below" else ""
    return [
        number_cell(each.point.reported(each.cmc)),
        Cell(against_name(each.against_cmc), style=style),
    ]


def _results(individual: IndividualReport, scores: list[OwnScore]) -> Table:
    evaluation, laboratory = individual.snapshot.evaluation, coded(individual)
    table = laboratory_table(evaluation, laboratory.code)
    # Points left out would only lengthen the page: the particulars count them.
    reported = {result.point for result in laboratory.results}
    lines = zip(evaluation.points, table.rows, strict=True)
    rows = {point.point: row for point, row in lines if point.point in reported}
    columns = table.columns
    if any(each.cmc for each in scores):
        columns = [*columns, *cmc_columns(max(column.unit for column in columns))]
        for each in scores:
            row = rows[each.point.planned.id]
            rows[each.point.planned.id] = replace(row, cells=[*row.cells, *cmc_cells(each)])
    limit = "<" if evaluation.inputs.strict else "≤"
    key = _(
        "$E_n$\xa0=\xa0($x$\xa0−\xa0$x_ref$)/√($U$²\xa0+\xa0$U_ref$²) is satisfactory when "
        "|$E_n$|\xa0%(limit)s\xa01.00. Power follows from $U_ref$/$U$: strong up to 0.33, weak "
        "from 1.00. CMC: the calibration and measurement capability, as stated by the laboratory."
    )
    expanded = _("Uncertainties are expanded, with $k$\xa0=\xa02 unless another is given.")
    notes = [rich(key, limit=limit), coverage_rule(evaluation) or rich(expanded)]
    if any(each.failed and each.score.U_at_k2 for each in scores):
        notes.append(rich(_("Where $U$ was brought to $k$\xa0=\xa02, so is the $U$ to pass.")))
    caption = labelled(evaluation, _("Results and scores"))
    return Table(caption, columns, list(rows.values()), notes)


def _tally(scores: list[OwnScore], points: int) -> str:
    failed = sum(each.failed for each in scores)
    text = _("%(scored)d of %(points)d points scored: %(passed)d satisfactory, %(failed)d not")
    if not failed:
        text = _("%(scored)d of %(points)d points scored, with no unsatisfactory result")
    counted = {"scored": len(scores), "passed": len(scores) - failed, "failed": failed}
    return text % {**counted, "points": points}


def _artefact(artefact: PlannedArtefact, specimen: int) -> str:
    serials = artefact.specimens[specimen]
    return one_line(
        specimen_name(artefact.name, specimen),
        f"{artefact.make} {artefact.model}",
        serials and _("serial no. %(numbers)s") % {"numbers": serials},
    )


def _particulars(individual: IndividualReport, scores: list[OwnScore]) -> list[tuple[str, object]]:
    snapshot = individual.snapshot
    plan, reference = snapshot.evaluation.inputs.plan, snapshot.reference_laboratory
    measured = {each.point.planned.artefact: each.score.specimen for each in scores}
    artefacts = [
        _artefact(each, measured[each.id]) for each in plan.artefacts if each.id in measured
    ]
    return [
        (_("Quantity"), ", ".join(dict.fromkeys(each.point.planned.quantity for each in scores))),
        (_("Artefact"), "; ".join(artefacts)),
        (_("Reference laboratory"), reference and reference.name),
        (_("Date of calibration"), coded(individual).day),
        (_("Outcome"), scores and _tally(scores, len(plan.points))),
    ]


def _basis(individual: IndividualReport) -> str:
    snapshot = individual.snapshot
    values = {"report": individual.report, "day": snapshot.issued_at.date()}
    if not snapshot.amendment:
        return _("%(report)s of %(day)s") % values
    values["original"] = snapshot.amendment.original
    return _("%(report)s of %(day)s, which replaces %(original)s") % values


def _about_the_data(snapshot: ReportSnapshot) -> list[Block]:
    about = paragraphs(snapshot.texts.data_note)
    return [Note(_("About the data"), [*about])] if about else []


def _findings(individual: IndividualReport, scores: list[OwnScore]) -> list[Section]:
    results: list[Block] = [_results(individual, scores)]
    if not scores:
        return [Section(_("Results"), results)]
    verdicts: list[Block] = [Bullets(on_verdicts(scores))]
    if any(each.failed for each in scores):
        advice = _(
            "Look for the cause in the measurement and in the uncertainty budget. The uncertainty "
            "that would have passed shows the size of the problem, and is no remedy for it."
        )
        verdicts.append(Paragraph(advice))
    if any(each.score.outside for each in scores):
        text = _("Your date lies outside the reference calibrations, so the nearest were used.")
        verdicts.append(Paragraph(text))
    evaluation = individual.snapshot.evaluation
    return [
        Section(_("Results"), [*results, points_figure(evaluation, scores)]),
        Section(_("What the scores mean"), verdicts),
        Section(_("Uncertainty against CMC"), [Bullets(on_cmc(scores, coded(individual).is_cmc))]),
        method.section(new := upgraded(evaluation), formatting.shown_measurands(new).values()),
    ]


def _cautions(individual: IndividualReport) -> list[Block]:
    snapshot, laboratory = individual.snapshot, coded(individual)
    texts = []
    if snapshot.evaluation.provisional:
        text = _("A reference calibration is still missing, so scores may change.")
        is_calibration = not snapshot.evaluation.measurands
        texts.append(text if is_calibration else _("The scores are provisional, and may change."))
    if laboratory.standing != "reported":
        texts.append(_("Your laboratory has no scores (%(why)s).") % {"why": absence(laboratory)})
    return [Note(_("Please note"), [*map(Paragraph, texts)], warning=True)] if texts else []


def report_from(
    individual: IndividualReport,
    particulars: list[tuple[str, object]],
    on_common_report: str,
    sections: list[Section],
) -> Document:
    snapshot, addressee = individual.snapshot, individual.addressee
    is_final = snapshot.status == "final"
    confidential = _("This report is confidential: it ties your laboratory to its code.")
    return Document(
        **letterhead(snapshot),
        issued_at=snapshot.issued_at,
        title=snapshot.evaluation.inputs.plan.title,
        subtitle=_("Individual report on an interlaboratory comparison"),
        identifier=individual.identifier,
        status=_("Final report") if is_final else _("Draft for comment"),
        stamp="" if is_final else _("DRAFT"),
        front=[
            facts(
                (_("Individual report"), individual.identifier),
                (_("Belongs to"), _basis(individual)),
                (_("Laboratory"), addressee.laboratory.name),
                (_("Code"), addressee.code),
                *particulars,
                (_("Authorised by") if is_final else _("Issued by"), snapshot.authorised_by),
                (_("Check this PDF at"), snapshot.check_url),
            ),
            Paragraph(f"{confidential} {on_common_report}"),
            *_cautions(individual),
            *_about_the_data(snapshot),
        ],
        sections=numbered(sections),
        end_mark=_("End of report %(identifier)s") % {"identifier": individual.identifier},
    )


def individual_report(individual: IndividualReport) -> Document:
    scores, has_reported = own_scores(individual), coded(individual).standing == "reported"
    return report_from(
        individual,
        _particulars(individual, scores),
        _(
            "The common report describes the round, its reference calibrations and the other "
            "results."
        ),
        _findings(individual, scores) if has_reported else [],
    )


def certificate(individual: IndividualReport) -> Document:
    scores = own_scores(individual)
    meaning: list[Text] = on_verdicts(scores)
    meaning += on_cmc(scores, coded(individual).is_cmc) if any(s.cmc for s in scores) else []
    findings: list[Block] = [_results(individual, scores), Bullets(meaning)]
    return certificate_from(individual, _particulars(individual, scores), findings)


def certificate_from(
    individual: IndividualReport, particulars: list[tuple[str, object]], findings: list[Block]
) -> Document:
    """For an individual report that `has_certificate`. It never names the code."""
    snapshot = individual.snapshot
    laboratory, identifier = individual.addressee.laboratory, individual.certificate_identifier
    assert identifier
    title = snapshot.evaluation.inputs.plan.title
    attested = _("took part in the interlaboratory comparison “%(title)s”, with the results below.")
    where = one_line(laboratory.address, laboratory.country)
    return Document(
        **letterhead(snapshot),
        issued_at=snapshot.issued_at,
        title=_("Certificate of participation"),
        subtitle=_("Interlaboratory comparison"),
        identifier=identifier,
        status=_("Final report"),
        front=[
            Paragraph(_("%(provider)s certifies that") % {"provider": snapshot.provider.name}),
            Note(
                laboratory.name,
                [*paragraphs(where), Paragraph(attested % {"title": title})],
            ),
            facts(*particulars),
            *findings,
            *_about_the_data(snapshot),
            facts(
                (_("Based on"), _basis(individual)),
                (_("Authorised by"), one_line(snapshot.authorised_by, snapshot.provider.name)),
                (_("Check this PDF at"), snapshot.check_url),
            ),
        ],
        end_mark=_("End of certificate %(identifier)s") % {"identifier": identifier},
    )
