"""The sections on how the round was run: who, what and when."""

from collections import defaultdict

from documents.blocks import Block, Cell, Column, Fact, Paragraph, Row, Section, Table, paragraphs
from documents.i18n import gettext as _
from documents.i18n import ngettext
from ilc.core.disclosure import shows_dates
from ilc.core.inputs import Inputs
from ilc.core.observations import CALIBRATIONS
from ilc.core.plan import Plan, PlannedArtefact
from ilc.core.report_snapshot import ReportSnapshot
from ilc.core.wording import capitalised, with_loop
from ilc.evaluation.naming import names_of
from ilc.evaluation.terms import terms_of
from ilc.reports.sections.phrases import filled
from ilc.reports.sections.written import own_text


def purpose(snapshot: ReportSnapshot) -> Section:
    return Section(_("Purpose"), [*paragraphs(snapshot.texts.purpose)])


def advisory_group(snapshot: ReportSnapshot) -> Section:
    return Section(_("Advisory group"), [*paragraphs(snapshot.texts.advisory_group)])


def laboratories(snapshot: ReportSnapshot) -> Section:
    title, parties = _("Participating laboratories"), snapshot.laboratories
    if not parties:
        return Section(title, [])
    columns = {
        _("Laboratory"): [party.name for party in parties],
        _("Country"): [party.country for party in parties],
        _("Accreditation body"): [party.accreditation_body for party in parties],
    }
    if names := names_of(snapshot.evaluation):
        codes = defaultdict(list)
        for code, name in names.items():
            codes[name].append(code)
        columns[_("Its code")] = [", ".join(codes[party.name]) for party in parties]
    columns = {heading: texts for heading, texts in columns.items() if any(texts)}
    table = Table(
        _("Laboratories in alphabetical order, which is unrelated to their codes")
        if snapshot.codes_are_drawn and not names
        else _("Laboratories in alphabetical order"),
        [Column(heading) for heading in columns],
        [Row([Cell(text) for text in row]) for row in zip(*columns.values(), strict=True)],
        sheet=_("Laboratories"),
    )
    return Section(title, [table])


def _measurand_names(plan: Plan, artefact: PlannedArtefact) -> str:
    """List the measurands, with a line for each quantity."""
    by_quantity = defaultdict(list)
    for each in plan.measurands_of(artefact.id):
        if each.nominal is None:
            name = f"{each.name} ({each.unit})" if each.unit else each.name
        else:
            name = each.name.replace(" ", "\xa0", 1)
        by_quantity[each.quantity].append(name)
    return "\n".join(
        ": ".join(filter(None, [quantity, "; ".join(names)]))
        for quantity, names in by_quantity.items()
    )


def _artefact(inputs: Inputs, artefact: PlannedArtefact) -> list[Block]:
    plan, terms = inputs.plan, terms_of(inputs.plan)
    facts = [
        Fact(capitalised(terms.artefact), artefact.name if len(plan.artefacts) == 1 else ""),
        Fact(_("Make and model"), " ".join(filter(None, [artefact.make, artefact.model]))),
        Fact(
            _("Serial numbers") if plan.has_schedule else _("Identification"),
            "" if plan.loops else artefact.serial_numbers,  # the table of loops has them
        ),
        *(
            Fact(
                with_loop(
                    _("Replacement %(n)d") % {"n": each.specimen}, plan.loop_called(each.loop)
                ),
                f"{each.serial_numbers}\n{each.reason}",
            )
            for each in inputs.replacements
            if each.artefact == artefact.id
        ),
        Fact(capitalised(terms.measurands), _measurand_names(plan, artefact)),
    ]
    return [*paragraphs(artefact.description), *filled(facts)]


def _asked(plan: Plan) -> list[Block]:
    """Say where the round differs from one travelling artefact, measured once with a U."""
    texts, replicates = [], plan.reporting.replicates
    if not plan.has_schedule:
        texts.append(
            _("Each laboratory received its own sample of each item, all at the same time.")
        )
    if replicates > 1:
        text = _("The laboratories were asked for %(n)s replicates of each %(measurand)s.")
        texts.append(text % {"n": replicates, **terms_of(plan)._asdict()})
    if not plan.reporting.U_required:
        texts.append(_("An uncertainty was optional."))
    elif texts:
        texts.append(_("An uncertainty was required."))
    return [Paragraph(" ".join(texts))] if texts else []


def artefacts(snapshot: ReportSnapshot) -> Section:
    inputs = snapshot.evaluation.inputs
    plan, terms = inputs.plan, terms_of(inputs.plan)
    asked = [] if snapshot.is_imported else _asked(plan)  # nobody recorded what a past round asked
    if len(plan.artefacts) == 1:
        blocks = _artefact(inputs, plan.artefacts[0])
        return Section(capitalised(terms.artefact), [*asked, *blocks])
    parts = [Section(each.name, _artefact(inputs, each)) for each in plan.artefacts]
    return Section(capitalised(terms.artefacts), [*asked, *(part for part in parts if part.blocks)])


def instructions(snapshot: ReportSnapshot) -> Section:
    conditions = paragraphs(snapshot.texts.conditions or snapshot.evaluation.inputs.plan.conditions)
    given = paragraphs(snapshot.texts.instructions)
    if conditions and given:
        return Section(_("Conditions and instructions"), [*conditions, *given])
    return Section(_("Conditions") if conditions else _("Instructions"), [*conditions, *given])


def _span(first: str, last: str) -> str:
    return first if first == last else _("%(first)s to %(last)s") % {"first": first, "last": last}


def _as_it_ran(snapshot: ReportSnapshot) -> list[Fact]:
    inputs = snapshot.evaluation.inputs
    names = {"circulation": _("Actual circulation"), "results": _("Results received")}
    facts = [Fact(names[each.of], _span(each.first, each.last)) for each in snapshot.periods]
    dated = {
        _("Reference calibrations"): [x for x in inputs.observations if x.role in CALIBRATIONS],
        _("Measurements"): inputs.results if shows_dates(snapshot.evaluation) else [],
    }
    for name, observations in dated.items():
        if days := [str(each.day) for each in observations if each.day]:
            facts.append(Fact(name, _span(min(days), max(days))))
    return facts


def schedule(snapshot: ReportSnapshot) -> Section:
    outline = snapshot.schedule
    per_laboratory, certificate = outline.days_per_laboratory, outline.certificate_days
    due = outline.comments_due
    start, end = str(outline.circulation_start or ""), str(outline.circulation_end or "")
    plan = snapshot.evaluation.inputs.plan
    if snapshot.is_imported:
        facts = []
    elif not plan.has_schedule:
        facts = [Fact(_("Items sent out"), start), Fact(_("Results due"), end)]
    elif outline.stays_put:
        facts = [
            Fact(_("Place of measurement"), _("The laboratories came to where the items stood.")),
            Fact(_("Planned start of visits"), start),
            Fact(_("Results due"), end),
        ]
    else:
        days = ngettext("%(n)s working day", "%(n)s working days", per_laboratory)
        facts = [
            Fact(_("Planned start of circulation"), start),
            Fact(_("Planned end of circulation"), end),
            Fact(_("Planned time per laboratory"), days % {"n": per_laboratory}),
        ]
    if plan.asks_certificates and not snapshot.is_imported:
        days = ngettext("%(n)s day after measuring", "%(n)s days after measuring", certificate)
        facts.append(Fact(_("Certificate due"), days % {"n": certificate}))
    facts += [
        *_as_it_ran(snapshot),
        Fact(_("Draft report issued"), str(outline.draft_issued or "")),
        Fact(_("Comments due"), f"{due} ({outline.time_zone})" if due else ""),
    ]
    return Section(_("Schedule"), filled(facts))


def certificates(snapshot: ReportSnapshot) -> Section:
    is_asked = snapshot.evaluation.inputs.plan.asks_certificates
    return Section(
        _("Comments on the certificates"), own_text(snapshot, "certificates") if is_asked else []
    )


def checking(snapshot: ReportSnapshot) -> Section:
    text = _(
        "The page %(address)s tells whether a PDF is this report exactly as it was issued, and "
        "whether the report still stands. The provider keeps an evidence bundle from which the "
        "scores can be recomputed."
    )
    blocks: list[Block] = [Paragraph(text % {"address": snapshot.check_url})]
    return Section(_("Checking this report"), blocks if snapshot.check_url else [])
