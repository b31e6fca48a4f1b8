"""A batch and a sample as documents, composed once for page, PDF and workbook."""

from decimal import Decimal

from django.utils.translation import gettext as _

from budgets.moisture import charts
from budgets.moisture.batch import Results, Sample
from budgets.moisture.models import MoistureBatch
from budgets.moisture.words import component_name, distribution_name, range_name, source_name
from documents.blocks import (
    Block,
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
from documents.notation import plain, shifted, written
from metrology.moisture import (
    PUBLISHED,
    SOURCES,
    K,
    Moisture,
    Profile,
    limit_from_criterion,
    limit_of_quantification,
)
from metrology.rounding import places_for, round_half_away, significant


def _number(heading: str, unit: str = "", group: str = "") -> Column:
    return Column(rich(heading), unit, numeric=True, group=group)


def _digits(x: float, digits: int = 2) -> Cell:
    return number_cell(significant(x, digits))


def _share(share: float) -> Cell:
    return number_cell(round_half_away(100 * share, 2))


def _fixed(x: float, places: int) -> Cell:
    """Without a power of ten, so that a small term looks small beside the others."""
    number = round_half_away(x, places)
    return Cell(plain(number), number)


def reported(result: Moisture) -> tuple[Decimal, Decimal, Decimal]:
    """Round moisture, dry matter and U, so that the first two still add up to 1."""
    w = round_half_away(result.w, places_for(result.U))
    return w, 1 - w, significant(result.U)


def per_cent(x: Decimal) -> Decimal:
    return shifted(x, -2) + 0


def _results(samples: list[Sample]) -> Table:
    columns = [
        Column(_("Sample")),
        _number("$n$"),
        *(
            _number(n, unit)
            for unit in ("g/g", "%")
            for n in (_("Moisture"), _("Dry matter"), "$U$")
        ),
        Column(_("Flags")),
    ]
    rows = [
        Row(
            [
                Cell(sample.name, style="alert" if sample.flags else ""),
                number_cell(Decimal(len(sample.determinations))),
                *map(number_cell, reported(sample.result)),
                *map(number_cell, map(per_cent, reported(sample.result))),
                Cell(" ".join(flag.message for flag in sample.flags), style="alert"),
            ]
        )
        for sample in samples
    ]
    notes = [
        _("$U$ has $k$ = 2, and holds for moisture and dry matter alike."),
        _("A result is the mean of $n$ determinations. $U$ is not divided by √$n$."),
    ]
    return Table(_("Results"), columns, rows, [*map(rich, notes)], sheet=_("Results"))


def _shares(samples: list[Sample]) -> Table:
    standard, share = _("Standard uncertainty"), _("Share of the variance")
    columns = [
        Column(_("Sample")),
        *(_number(name, "g/g", standard) for name in (_("Full"), _("Two terms"), _("One term"))),
        *(_number(source_name(source), "%", share) for source in SOURCES),
    ]
    rows = []
    for sample in samples:
        result = sample.result
        us = (result.u, result.u_dry_and_precision, result.u_precision_only)
        cells = [*(_digits(u, 3) for u in us), *map(_share, result.shares.values())]
        rows.append(Row([Cell(sample.name), *cells]))
    note = _("The simplified models keep the dry mass and the precision, or the precision alone.")
    return Table(_("Budgets"), columns, rows, [note], sheet=_("Budgets"))


def _weighings(samples: list[Sample]) -> Table:
    found = [(sample, each) for sample in samples for each in sample.determinations]
    count = max(len(each.dry) for _sample, each in found)
    columns = [Column(_("Sample")), _number(_("Capsule"), "g"), _number(_("Wet"), "g")]
    columns += [_number(_("Dry %(n)d") % {"n": n}, "g") for n in range(1, count + 1)]
    rows = []
    for sample, each in found:
        w = round_half_away(float(each.w), places_for(sample.result.U) + 1)
        masses = [each.capsule, each.wet, *each.dry, *[None] * (count - len(each.dry))]
        rows.append(Row([Cell(sample.name), *map(number_cell, [*masses, w])]))
    note = _("Masses include the capsule. The last dry weighing counts.")
    if any(len(each.dry) == 1 for _sample, each in found):
        note += " " + _("Where there is only one, constant mass could not be checked.")
    columns.append(_number(_("Moisture"), "g/g"))
    return Table(_("Weighings"), columns, rows, [note], sheet=_("Weighings"))


def _budget(result: Moisture) -> Table:
    columns = [
        Column(_("Source")),
        Column(_("Distribution")),
        _number("$u$"),
        Column(_("Unit")),
        _number(_("Sensitivity")),
        _number(_("Contribution"), "g/g"),
        _number(_("Share"), "%"),
    ]
    rows = [
        Row(
            [
                Cell(f"{source_name(each.input)}: {component_name(each.component.label)}"),
                Cell(distribution_name(each.component.distribution)),
                _digits(each.component.u),
                Cell("g/g" if each.input == "precision" else "g"),
                _digits(each.sensitivity, 3),
                _fixed(abs(each.contribution), places_for(result.u, 4)),
                _fixed(100 * each.share, 4),
            ]
        )
        for each in sorted(result.contributions, key=lambda each: SOURCES.index(each.input))
    ]
    total = number_cell(significant(result.u, 4))
    rows.append(Row([Cell(_("Combined")), *[Cell()] * 4, total, _fixed(100, 4)]))
    note = _("A mass's sensitivity is in 1/g.")
    return Table(_("Uncertainty budget"), columns, rows, [note], sheet=_("Budget"))


def _models(result: Moisture) -> Table:
    boundary = PUBLISHED.ranges[0].upper
    models = {
        _("Full model"): result.u,
        _("Dry mass and precision"): result.u_dry_and_precision,
        _("Precision alone"): result.u_precision_only,
    }
    rows = [
        Row([Cell(name), _digits(u, 3), _digits(K * u), _share(u / result.u)])
        for name, u in models.items()
    ]
    columns = [Column(_("Model")), _number("$u$", "g/g"), _number("$U$", "g/g")]
    note = _(
        "The published study keeps the dry mass and the precision up to %(w)s g/g, and the "
        "precision alone above. Results here always use the full model."
    ) % {"w": written(boundary)}
    columns.append(_number(_("Of the full model's"), "%"))
    return Table(_("Simplified models"), columns, rows, [note], sheet=_("Models"))


def _limits(profile: Profile, portion: float, capsule: float = 0.0) -> Table:
    limit = limit_of_quantification(profile, portion, capsule)
    by_model = Cell(_("not reached")) if limit is None else _digits(limit, 3)
    by_rule = _digits(limit_from_criterion(profile, portion))
    rows = [
        Row([Cell(_("From the model, where u/w is 10 %")), by_model]),
        Row([Cell(_("Ten times the constant-mass criterion, over the portion")), by_rule]),
    ]
    caption = _("Limit of quantification for a test portion of %(mass)s g")
    return Table(
        caption % {"mass": written(significant(portion, 3))},
        [Column(_("Basis")), _number(_("Moisture"), "g/g")],
        rows,
        [_("A sample is flagged by the model's limit for its own test portion.")],
        sheet=_("Limits"),
    )


def _profile(title: str, profile: Profile) -> list[Block]:
    figures = [
        (_("Resolution of the balance"), profile.resolution, "g"),
        (_("Calibration, constant part of u"), profile.u_calibration, "g"),
        (
            _("Calibration, part of u proportional to the load"),
            profile.u_calibration_relative,
            "g/g",
        ),
        (_("Stated u of the wet mass"), profile.u_wet, "g"),
        (_("Stated u of the dry mass"), profile.u_dry, "g"),
        (_("Stated u of the capsule's mass"), profile.u_capsule, "g"),
        (_("Constant-mass criterion"), profile.criterion, "g"),
        (_("Smallest test portion"), profile.portion, "g"),
    ]
    rows = [Row([Cell(name), number_cell(x), Cell(unit)]) for name, x, unit in figures if x]
    notes = []
    if profile.distribution != "stated":
        note = _("The constant-mass term is taken as %(distribution)s.")
        notes.append(note % {"distribution": distribution_name(profile.distribution)})
    lowers = [Decimal(0), *(each.upper for each in profile.ranges)]
    ranges = [
        Row(
            [
                Cell(range_name(lower, each.upper)),
                number_cell(each.precision),
                number_cell(per_cent(each.acceptance)),
                Cell(each.source),
            ]
        )
        for lower, each in zip(lowers, profile.ranges, strict=False)
    ]
    columns = [Column(_("Figure")), _number(_("Value")), Column(_("Unit"))]
    by_range = [Column(_("Moisture")), _number(_("Precision"), "g/g")]
    by_range += [_number(_("Range/mean allowed"), "%"), Column(_("Source of the precision"))]
    return [
        Table(title, columns, rows, [*notes], sheet=_("Profile")),
        Table(_("Working ranges"), by_range, ranges, sheet=_("Working ranges")),
    ]


def _document(
    saved: MoistureBatch, title: str, front: list[Block], sections: list[Section]
) -> Document:
    batch = saved.batch()
    method = Section(_("Method profile"), _profile(batch.profile_title, batch.profile))
    return Document(
        title=title,
        subtitle=_("Moisture and dry matter"),
        issuer=saved.organisation.name,
        identifier=saved.title[:60],
        status=_("Edition %(number)d") % {"number": saved.edition + 1},
        issued_at=saved.saved_at,
        front=[*([Facts(facts)] if (facts := batch.particulars.facts()) else []), *front],
        sections=numbered([*sections, method]),
    )


def batch_document(saved: MoistureBatch, results: Results) -> Document:
    profile, samples = saved.batch().profile, results.samples
    front: list[Block] = []
    if results.faults:
        faults: list[Block] = [Paragraph(str(fault)) for fault in results.faults]
        front.append(Note(_("Rows that could not be calculated"), faults, warning=True))
    if not samples:
        return _document(saved, saved.title, front, [])
    portion = float(profile.portion)
    chart = charts.relative_chart(profile, portion, [sample.result for sample in samples])
    sections = [
        Section(_("Results"), [_results(samples), _weighings(samples)]),
        Section(_("Uncertainty"), [_shares(samples), chart, _limits(profile, portion)]),
    ]
    return _document(saved, saved.title, front, sections)


def _stated(x: Decimal, U: Decimal) -> str:
    in_per_cent = f"({written(per_cent(x))} ± {written(per_cent(U))})\xa0%"
    return f"({written(x)} ± {written(U)}) g/g = {in_per_cent}, k\xa0=\xa0{K}"


def sample_document(saved: MoistureBatch, sample: Sample, calculated: list[Fact]) -> Document:
    """`calculated` is what the calculators gave."""
    profile, result = saved.batch().profile, sample.result
    w, dry_matter, U = reported(result)
    facts = [Fact(_("Moisture"), _stated(w, U)), Fact(_("Dry matter"), _stated(dry_matter, U))]
    facts += calculated
    front: list[Block] = [Facts(facts)]
    if sample.flags:
        front.append(Note(_("Flags"), [Paragraph(f.message) for f in sample.flags], warning=True))
    budget: list[Block] = [_weighings([sample]), _budget(result), charts.onion_chart(result)]
    chart = charts.relative_chart(profile, result.portion, [result], result.capsule)
    sections = [
        Section(_("Budget"), [*budget, charts.causes_chart(), _models(result)]),
        Section(_("Quantification"), [chart, _limits(profile, result.portion, result.capsule)]),
    ]
    return _document(saved, sample.name, front, sections)
