"""What the individual report and the certificate of participation say."""

from django.utils.translation import gettext as _

from documents.blocks import (
    Block,
    Bullets,
    Document,
    Fact,
    Facts,
    Note,
    Paragraph,
    Section,
    numbered,
    paragraphs,
)
from ilc.core.disclosure import is_named
from ilc.core.plan import Plan, PlannedArtefact
from ilc.core.report_snapshot import ReportSnapshot
from ilc.core.wording import specimen_name
from ilc.evaluation.formatting import Measurands, absence, shown_measurands
from ilc.evaluation.measurement_table import own_measurement_table
from ilc.evaluation.naming import with_names
from ilc.evaluation.reference_tables import reference_table
from ilc.evaluation.terms import terms_of
from ilc.follow_up import chart, meaning
from ilc.follow_up.among_others import among_the_others
from ilc.follow_up.converted import converted_table
from ilc.follow_up.scores import OwnResult, coded, outcome, own_results, verdicts_of
from ilc.follow_up.tables import results_table
from ilc.models.follow_up import IndividualReport
from ilc.reports.document import draft_names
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


def _tally(individual: IndividualReport, results: list[OwnResult]) -> str:
    plan, verdicts = individual.snapshot.evaluation.inputs.plan, verdicts_of(results)
    if not (counted := outcome(verdicts, sum(each.is_contradicted for each in results))):
        return ""
    return _("%(scored)d of %(all)d %(measurands)s scored: %(verdicts)s") % {
        "scored": sum(verdicts.values()),
        "all": len(plan.measurands),
        "measurands": terms_of(plan).measurands,
        "verdicts": counted,
    }


def _artefact(plan: Plan, artefact: PlannedArtefact, loop: int, specimen: int | None) -> str:
    serials = "" if specimen is None else plan.artefact_in(artefact, loop).specimens[specimen]
    return one_line(
        specimen_name(artefact.name, specimen or 0),
        f"{artefact.make} {artefact.model}",
        serials and _("serial no. %(numbers)s") % {"numbers": serials},
    )


def _particulars(
    individual: IndividualReport, results: list[OwnResult]
) -> list[tuple[str, object]]:
    snapshot = individual.snapshot
    plan, reference = snapshot.evaluation.inputs.plan, snapshot.reference_laboratory
    measured = [(r.shown.planned.artefact, each) for r in results for each in r.measurements]
    specimens = dict.fromkeys((artefact, each.loop, each.specimen) for artefact, each in measured)
    artefacts = [
        _artefact(plan, artefact, loop, specimen)
        for artefact in plan.artefacts
        for id, loop, specimen in specimens
        if id == artefact.id
    ]
    days = sorted({each.day for _artefact_id, each in measured if each.day})
    quantities = dict.fromkeys(each.shown.planned.quantity for each in results)
    gives_reference = any("reference laboratory" in r.shown.case.method.needs for r in results)
    terms = terms_of(plan)
    dated = _("Date of calibration") if plan.reports_errors else _("Date of measurement")
    return [
        (_("Quantity"), ", ".join(filter(None, quantities))),
        ((terms.artefacts if artefacts[1:] else terms.artefact).capitalize(), "; ".join(artefacts)),
        (_("Reference laboratory"), gives_reference and reference and reference.name),
        (dated, ", ".join(map(str, days))),
        (_("Outcome"), _tally(individual, results)),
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


def _findings(
    individual: IndividualReport, measurands: Measurands, results: list[OwnResult]
) -> list[Section]:
    evaluation, own = individual.snapshot.evaluation, [each.shown for each in results]
    figures = chart.by_measurand(results) if len(results) > 1 else []
    explained: list[Block] = [Bullets([*meaning.on_verdicts(results), *meaning.on_causes(results)])]
    explained += map(Paragraph, meaning.advice(results))
    on_cmc = meaning.on_cmc(results, coded(individual).is_cmc)
    has_cmc = any(each.against_cmc or each.is_judged_by_U for each in results)
    addressee = individual.addressee
    further = own_measurement_table(own, addressee.code), converted_table(addressee, results)
    references = own[0].terms.references.capitalize()
    return [
        Section(
            _("Results"), [results_table(evaluation, results), *filter(None, further), *figures]
        ),
        Section(_("What the scores mean"), explained),
        Section(_("Uncertainty against CMC"), [Bullets(on_cmc)] if has_cmc else []),
        *with_names(among_the_others(results), evaluation),
        Section(references, [reference_table(evaluation, own)]),
        method.section(evaluation, measurands),
    ]


def _cautions(individual: IndividualReport) -> list[Block]:
    snapshot, laboratory = individual.snapshot, coded(individual)
    texts = []
    if snapshot.evaluation.provisional:
        texts.append(_("A reference calibration is still missing, so scores may change."))
    if laboratory.standing != "reported":
        why = absence(laboratory, terms_of(snapshot.evaluation.inputs.plan))
        texts.append(_("Your laboratory has no scores (%(why)s).") % {"why": why})
    return [Note(_("Please note"), [*map(Paragraph, texts)], warning=True)] if texts else []


def individual_report(individual: IndividualReport) -> Document:
    snapshot, addressee = individual.snapshot, individual.addressee
    measurands = shown_measurands(snapshot.evaluation).values()
    results = own_results(individual, measurands)
    is_final = snapshot.status == "final"
    status, stamp = (_("Final report"), "") if is_final else draft_names(snapshot)
    confidential = _(
        "This report is confidential: it ties your laboratory to its code. The common report "
        "describes the round, its %(references)s and the other results."
    )
    if is_named(snapshot.evaluation):
        confidential = _(
            "The common report describes the round and its %(references)s, and gives every "
            "laboratory’s results by name."
        )
    return Document(
        **letterhead(snapshot),
        issued_at=snapshot.issued_at,
        title=snapshot.evaluation.inputs.plan.title,
        subtitle=_("Individual report on an interlaboratory comparison"),
        identifier=individual.identifier,
        status=status,
        stamp=stamp,
        front=[
            facts(
                (_("Individual report"), individual.identifier),
                (_("Belongs to"), _basis(individual)),
                (_("Laboratory"), addressee.laboratory.name),
                (_("Code"), addressee.code),
                *_particulars(individual, results),
                (_("Authorised by") if is_final else _("Issued by"), snapshot.authorised_by),
                (_("Check this PDF at"), snapshot.check_url),
            ),
            Paragraph(confidential % terms_of(snapshot.evaluation.inputs.plan)._asdict()),
            *_cautions(individual),
            *_about_the_data(snapshot),
        ],
        sections=numbered(_findings(individual, measurands, results) if results else []),
        end_mark=_("End of report %(identifier)s") % {"identifier": individual.identifier},
    )


def certificate(individual: IndividualReport) -> Document:
    """For an individual report that `has_certificate`. It never names the code."""
    snapshot = individual.snapshot
    laboratory, identifier = individual.addressee.laboratory, individual.certificate_identifier
    assert identifier
    results = own_results(individual, shown_measurands(snapshot.evaluation).values())
    sentences = meaning.on_verdicts(results)
    if any(each.against_cmc for each in results):
        sentences += meaning.on_cmc(results, coded(individual).is_cmc)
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
            facts(*_particulars(individual, results)),
            results_table(snapshot.evaluation, results),
            Bullets(sentences),
            *_about_the_data(snapshot),
            facts(
                (_("Based on"), _basis(individual)),
                (_("Authorised by"), one_line(snapshot.authorised_by, snapshot.provider.name)),
                (_("Check this PDF at"), snapshot.check_url),
            ),
        ],
        end_mark=_("End of certificate %(identifier)s") % {"identifier": identifier},
    )
