"""A calibration, converted readings and drift, composed once for page, PDF and workbook."""

from collections.abc import Sequence

from django.utils.translation import gettext as _

from calibration import charts, tables, workings
from calibration.cells import amount
from calibration.comparison import Comparison
from calibration.conformity import Conformity, conformity_of, tolerance_in_words
from calibration.correction import Corrected, Expected, correction_table, expected_table
from calibration.drift import Drift
from calibration.in_use import InUse, in_use
from calibration.models import Calibration
from calibration.record import Certificate, Figures
from calibration.tables import corrections
from documents.blocks import Block, Document, Fact, Facts, Note, Paragraph, Section, numbered
from documents.notation import written


def instrument_facts(figures: Figures) -> Facts:
    maker = _("none stated")
    if figures.nonlinearity:
        is_half = figures.nonlinearity_is == "half_width"
        sense = _("a half-width") if is_half else _("a full width")
        maker = f"{amount(figures.nonlinearity, figures.y_unit)}, {sense}"
    U = f"U = {amount(figures.U_ref, figures.x_unit)}, k = {written(figures.k_ref)}"
    return Facts(
        [
            Fact(_("Resolution"), amount(figures.resolution, figures.y_unit)),
            Fact(_("Nonlinearity and repeatability"), maker),
            Fact(_("Reference standard"), "; ".join(filter(None, [figures.standard, U]))),
        ]
    )


def _certificate_facts(given: Certificate, figures: Figures) -> list[Fact]:
    unit = figures.y_unit if given.equation == "polynomial-inverse" else figures.x_unit
    ends = {"low": amount(given.low, unit), "high": amount(given.high, unit)}
    return [
        Fact(_("Certificate issued by"), given.issuer),
        Fact(_("Certified range"), _("%(low)s to %(high)s") % ends),
        Fact(
            _("Certified uncertainty"),
            f"U = {amount(given.U, figures.x_unit)}, k = {written(given.k)}",
        ),
    ]


def _facts(saved: Calibration, comparison: Comparison, used: InUse | None) -> list[Fact]:
    record, chosen = comparison.record, comparison.chosen
    *own, standard = instrument_facts(record.figures).items
    given = record.certificate
    day = saved.date.isoformat()
    equation = chosen.name if chosen else _("none chosen yet")
    if used:
        lines = [used.name, *used.formula.split("; "), _("x is the value and y the reading.")]
        equation = "\n".join(lines)
    return [
        Fact(_("Certificate number"), record.number),
        Fact(_("Customer"), record.customer),
        Fact(_("Instrument"), saved.instrument_name),
        Fact(
            _("Calibrated"),
            _("%(day)s, after adjustment") % {"day": day} if record.adjusted else day,
        ),
        *own,
        *(_certificate_facts(given, record.figures) if given else [standard]),
        Fact(_("Recommended"), "" if used else comparison.advice),
        Fact(_("Equation in use"), equation),
    ]


def _document(
    saved: Calibration,
    comparison: Comparison,
    subtitle: str,
    sections: list[Section],
    conformity: Conformity | None = None,
) -> Document:
    record, warnings = comparison.record, comparison.warnings
    facts = _facts(saved, comparison, in_use(record, comparison.chosen))
    if conformity and record.tolerance:
        facts.append(
            Fact(_("Tolerance"), tolerance_in_words(record.tolerance, record.figures.x_unit))
        )
        facts += [
            Fact(_("Decision rule"), conformity.rule),
            Fact(_("Conformity"), conformity.statement),
        ]
        warnings += conformity.warnings
    front: list[Block] = [Facts([fact for fact in facts if fact.value])]
    if warnings:
        front.append(Note(_("Take care"), [*map(Paragraph, warnings)], warning=True))
    return Document(
        title=saved.title,
        subtitle=subtitle,
        issuer=saved.organisation.name,
        identifier=(record.number or saved.instrument_name)[:60],
        status=_("Edition %(number)d") % {"number": saved.edition + 1},
        issued_at=saved.saved_at,
        front=front,
        sections=numbered(sections),
    )


def _workings(comparison: Comparison) -> list[Section]:
    record = comparison.record
    count = _("%(used)d used, %(out)d left out")
    count %= {"used": len(record.rows_used), "out": len(record.points) - len(record.rows_used)}
    facts = [Fact(_("Points"), count)]
    if comparison.chosen and comparison.chosen.curve:  # or else the advice leads the record
        facts.append(Fact(_("Recommended"), comparison.advice))
    compared: list[Block] = [Facts(facts), workings.overview(comparison)]
    for inverse in (False, True):
        if fits := [fit for fit in comparison.fits if fit.curve and fit.inverse == inverse]:
            compared.append(charts.residual_chart(record.figures, fits))
    equations: list[Block] = [workings.equation_section(comparison, f) for f in comparison.fits]
    return [
        Section(_("Comparison"), compared),
        Section(_("Equations"), equations),
        Section(_("Points"), workings.points_blocks(comparison)),
    ]


def calibration_document(saved: Calibration, comparison: Comparison) -> Document:
    record, sections, conformity = comparison.record, [], None
    if used := in_use(record, comparison.chosen):
        found = correction_table(record, used.curve)
        shown: list[Block] = [corrections(_("Single readings"), record, found)]
        if not record.figures.has_one_unit:
            expected = expected_table(record, used.curve)
            shown.append(tables.expected_readings(_("Readings at round values"), record, expected))
        sections.append(Section(_("Correction table"), shown))
        if (conformity := conformity_of(record, used.curve)) and conformity.readings:
            sections.append(Section(_("Conformity"), [tables.conformity_table(record, conformity)]))
    if not record.certificate:
        sections += _workings(comparison)
    return _document(saved, comparison, _("Calibration record"), sections, conformity)


def readings_document(
    saved: Calibration, comparison: Comparison, found: Sequence[Corrected]
) -> Document:
    title = _("Corrected readings")
    table = corrections(title, comparison.record, found)
    return _document(saved, comparison, title, [Section(title, [table])])


def values_document(
    saved: Calibration, comparison: Comparison, found: Sequence[Expected]
) -> Document:
    title = _("Expected readings")
    table = tables.expected_readings(title, comparison.record, found)
    return _document(saved, comparison, title, [Section(title, [table])])


def drift_blocks(drift: Drift, figures: Figures) -> list[Block]:
    notes: list[Block] = [*map(Paragraph, drift.notes)]
    if not drift.calibrations:
        return notes
    rates = [tables.drift_rates(drift, figures)] if drift.rates else []
    return [*rates, charts.drift_chart(drift, figures), tables.drift_values(drift, figures), *notes]
