"""The sections on how the round was run: who, what, when, and against which standards."""

from documents.blocks import (
    Block,
    Cell,
    Column,
    Fact,
    Paragraph,
    Row,
    Section,
    Table,
    number_cell,
    paragraphs,
    rich,
)
from documents.i18n import gettext as _
from documents.i18n import ngettext
from documents.notation import written
from ilc.core.format1.report import ReportSnapshot
from ilc.core.format1.snapshot import ArtefactCalibration, Inputs, Snapshot
from ilc.core.plan import PlannedArtefact
from ilc.core.wording import specimen_name
from ilc.evaluation.wording import ShownPoint, shown_points
from ilc.reports.wording import filled, on_codes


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
    columns = {heading: texts for heading, texts in columns.items() if any(texts)}
    table = Table(
        _("Laboratories in alphabetical order, which is unrelated to their codes")
        if snapshot.codes_are_drawn
        else _("Laboratories in alphabetical order"),
        [Column(heading) for heading in columns],
        [Row([Cell(text) for text in row]) for row in zip(*columns.values(), strict=True)],
        sheet=_("Laboratories"),
    )
    return Section(title, [table])


def confidentiality(snapshot: ReportSnapshot) -> Section:
    texts = [
        on_codes(snapshot)
        + " "
        + _(
            "The order in which the laboratories measured, and their dates of measurement, are "
            "left out of this report."
        )
    ]
    if snapshot.evaluation.date_dependent:
        texts.append(
            _(
                "In this comparison a result’s reference value depends on its date. The common "
                "tables therefore leave out each code’s result, uncertainty and reference value. "
                "Each laboratory’s own copy gives its figures in full."
            )
        )
        texts.append(
            _(
                "The tables do show each code’s deviation, score and verdict. From these and the "
                "dated calibrations, a reader may be able to work out when a code measured. One "
                "who also knows when a laboratory had the artefact could then tell its code."
            )
            if snapshot.evaluation.inputs.shows_deviations
            else _(
                "Deviations are left out too, so that only scores and verdicts remain. A reader "
                "who knows or guesses a laboratory’s uncertainties may still be able to narrow "
                "down its code and date."
            )
        )
    return Section(_("Confidentiality"), [Paragraph(text) for text in texts])


def _artefact(inputs: Inputs, artefact: PlannedArtefact) -> list[Block]:
    plan = inputs.plan
    by_quantity: dict[str, list[str]] = {}
    for point in plan.points_of(artefact.id):
        by_quantity.setdefault(point.quantity, []).append(point.name.replace(" ", "\xa0", 1))
    points = [
        ": ".join(filter(None, [quantity, "; ".join(names)]))
        for quantity, names in by_quantity.items()
    ]
    facts = [
        Fact(_("Artefact"), artefact.name if len(plan.artefacts) == 1 else ""),
        Fact(_("Make and model"), " ".join(filter(None, [artefact.make, artefact.model]))),
        Fact(_("Serial numbers"), artefact.serial_numbers),
        *(
            Fact(
                _("Replacement %(n)d") % {"n": each.specimen},
                f"{each.serial_numbers}\n{each.reason}",
            )
            for each in inputs.replacements
            if each.artefact == artefact.id
        ),
        Fact(_("Points"), "\n".join(points)),
    ]
    return [*paragraphs(artefact.description), *filled(facts)]


def artefacts(snapshot: ReportSnapshot) -> Section:
    inputs, plan = snapshot.evaluation.inputs, snapshot.evaluation.inputs.plan
    if len(plan.artefacts) == 1:
        return Section(_("Artefact"), _artefact(inputs, plan.artefacts[0]))
    parts = [Section(each.name, _artefact(inputs, each)) for each in plan.artefacts]
    return Section(_("Artefacts"), [part for part in parts if part.blocks])


def instructions(snapshot: ReportSnapshot) -> Section:
    conditions = paragraphs(snapshot.texts.conditions or snapshot.evaluation.inputs.plan.conditions)
    given = paragraphs(snapshot.texts.instructions)
    if conditions and given:
        return Section(_("Conditions and instructions"), [*conditions, *given])
    return Section(_("Conditions") if conditions else _("Instructions"), [*conditions, *given])


def schedule(snapshot: ReportSnapshot) -> Section:
    outline = snapshot.schedule
    per_laboratory, certificate = outline.days_per_laboratory, outline.certificate_days
    due = outline.comments_due
    start, end = str(outline.circulation_start or ""), str(outline.circulation_end or "")
    kind = snapshot.evaluation.inputs.plan.kind
    if snapshot.is_imported:
        facts = []
    elif kind == "simultaneous":
        facts = [Fact(_("Items sent out"), start), Fact(_("Results due"), end)]
    else:
        days = ngettext("%(n)s working day", "%(n)s working days", per_laboratory)
        facts = [
            Fact(_("Planned start of circulation"), start),
            Fact(_("Planned end of circulation"), end),
            Fact(_("Planned time per laboratory"), days % {"n": per_laboratory}),
        ]
    if kind == "calibration" and not snapshot.is_imported:
        days = ngettext("%(n)s day after measuring", "%(n)s days after measuring", certificate)
        facts.append(Fact(_("Certificate due"), days % {"n": certificate}))
    facts += [
        Fact(_("Draft report issued"), str(outline.draft_issued or "")),
        Fact(_("Comments due"), f"{due} ({outline.time_zone})" if due else ""),
    ]
    return Section(_("Schedule"), filled(facts))


def _kind(calibration: ArtefactCalibration) -> str:
    names = {"opening": _("Opening"), "intermediate": _("Intermediate"), "closing": _("Closing")}
    return names[calibration.kind]


def _coverage(calibration: ArtefactCalibration, points: list[ShownPoint]) -> str:
    stated = {v.point: v.coverage for v in calibration.values if v.k != 2}
    texts = {id: f"{written(percent)}\xa0%" for id, percent in stated.items() if percent}
    if len(set(stated.values())) < 2:
        return next(iter(texts.values()), "")
    return "; ".join(f"{texts[p.planned.id]} ({p.name})" for p in points if p.planned.id in texts)


def _calibrations(evaluation: Snapshot, artefact: PlannedArtefact, specimen: int) -> list[Block]:
    plan = evaluation.inputs.plan
    made = [
        each
        for each in evaluation.inputs.calibrations
        if (each.artefact, each.specimen) == (artefact.id, specimen)
    ]
    if not made:
        return []
    made.sort(key=lambda each: (each.day, each.kind != "opening", each.kind == "closing"))
    points = [p for p in shown_points(evaluation).values() if p.planned.artefact == artefact.id]
    units = {point.unit for point in points}
    unit, mixed = (units.pop(), False) if len(units) == 1 else ("", True)
    several_quantities = len({point.planned.quantity for point in points}) > 1
    with_k = any(value.k != 2 for each in made for value in each.values)
    columns = [Column(_("Point")), *([Column(_("Unit"))] if mixed else [])]
    for each in made:
        group = f"{_kind(each)}, {each.day}"
        columns += [Column(rich(_("Error $R$")), unit, True, group)]
        columns += [Column(rich("$U$"), unit, True, group)]
        columns += [Column(rich("$k$"), "", True, group)] if with_k else []
    rows = []
    for point in points:
        cells = [Cell(point.planned.name), *([Cell(point.unit)] if mixed else [])]
        for each in made:
            v = next((value for value in each.values if value.point == point.planned.id), None)
            figures = [point.reported(v.value), point.reported(v.U), v.k] if v else [None] * 3
            cells += [number_cell(x) for x in figures[: 3 if with_k else 2]]
        rows.append(Row(cells, group=point.planned.quantity if several_quantities else ""))
    notes = [
        _("%(kind)s calibration of %(day)s: certificate %(certificate)s.")
        % {"kind": _kind(each), "day": each.day, "certificate": each.certificate}
        for each in made
        if each.certificate
    ]
    notes += [
        _("%(kind)s calibration of %(day)s: the stated coverage probability is %(coverage)s.")
        % {"kind": _kind(each), "day": each.day, "coverage": coverage}
        for each in made
        if (coverage := _coverage(each, points))
    ]
    caption = _("Reference calibrations")
    if len(plan.artefacts) > 1 or evaluation.inputs.replacements:
        name = specimen_name(artefact.name, specimen)
        caption = _("Reference calibrations: %(artefact)s") % {"artefact": name}
    k_note = [] if with_k else [rich(_("$U$ is expanded, with $k$ = 2."))]
    return [Table(caption, columns, rows, [*notes, *k_note], _("Calibrations"))]


def traceability(snapshot: ReportSnapshot) -> Section:
    evaluation, party = snapshot.evaluation, snapshot.reference_laboratory
    blocks: list[Block] = []
    if party:
        blocks += filled(
            [
                Fact(
                    _("Reference laboratory"), ", ".join(filter(None, [party.name, party.country]))
                ),
                Fact(_("Accreditation body"), party.accreditation_body),
            ]
        )
    blocks += paragraphs(snapshot.texts.traceability)
    for artefact in evaluation.inputs.plan.artefacts:
        for specimen in range(len(evaluation.inputs.replacements) + 1):
            blocks += _calibrations(evaluation, artefact, specimen)
    return Section(_("Traceability"), blocks)
