"""A laboratory's record: its scores over all its rounds, of all providers."""

from collections import Counter
from collections.abc import Iterable, Sequence
from datetime import date
from typing import Any, Literal, NamedTuple

from django.core.exceptions import ValidationError
from django.http import FileResponse
from django.utils import timezone
from django.utils.translation import gettext as _
from msgspec.structs import replace

from accounts.models import Organisation
from documents.blocks import (
    Block,
    Cell,
    Column,
    Document,
    Note,
    Pair,
    Paragraph,
    Row,
    Table,
    number_cell,
    rich,
)
from documents.models import download, file_stem
from documents.pdf import render_pdf
from documents.values import quoted
from documents.workbook import render_workbook
from ilc.evaluation.wording import power_name, verdict_name
from ilc.follow_up.chart import rounds_figure
from ilc.follow_up.content import cmc_cells, cmc_columns, facts, one_line, own_export
from ilc.follow_up.measured import chart, tables
from ilc.follow_up.measured.own import OwnResult, own_part, own_results
from ilc.follow_up.scores import OwnScore, coded, own_scores
from ilc.models.follow_up import IndividualReport
from metrology.rounding import round_up
from metrology.scores import as_printed


class ScoredRound(NamedTuple):
    individual: IndividualReport
    scores: list[OwnScore]
    results: Sequence[OwnResult] = ()  # a round with measurands has these instead

    @property
    def measured(self) -> date | None:
        return coded(self.individual).day

    @property
    def day(self) -> date:
        """An imported round may have no dates of measurement, and be reported years later."""
        snapshot = self.individual.snapshot
        calibrated = [each.day for each in snapshot.evaluation.inputs.calibrations]
        return self.measured or max(calibrated, default=snapshot.issued_at.date())

    @property
    def title(self) -> str:
        return self.individual.snapshot.evaluation.inputs.plan.title


def _scored_round(individual: IndividualReport) -> ScoredRound:
    snapshot = individual.snapshot
    del individual.report.stored_snapshot
    if not snapshot.evaluation.measurands:
        return ScoredRound(individual, own_scores(individual))
    # Many rounds of a thousand laboratories would not fit in memory at once.
    evaluation = own_part(snapshot.evaluation, individual.addressee.code)
    individual.snapshot = replace(snapshot, evaluation=evaluation, laboratories=[])
    judged = [r for r in own_results(individual) if r.score.verdict or r.is_contradicted]
    return ScoredRound(individual, [], judged)


def record_of(laboratory: Organisation) -> list[ScoredRound]:
    """From the final reports that still stand, oldest round first."""
    standing = IndividualReport.objects.filter(
        participation__laboratory=laboratory, has_certificate=True, report__superseded=False
    ).order_by("report__issued_at")  # of different rounds, so their numbers tell nothing
    # One query, and one round's snapshot in memory at a time.
    rounds = map(_scored_round, standing.select_related("report").iterator(chunk_size=1))
    return sorted(rounds, key=lambda each: each.day)


def _key(quantity: str) -> str:
    return " ".join(quantity.casefold().split())


def quantities(rounds: list[ScoredRound]) -> list[str]:
    """Providers capitalise differently, so letter case makes no new quantity."""
    names = [each.point.planned.quantity for round in rounds for each in round.scores]
    names += [each.quantity for round in rounds for each in round.results]
    return sorted({_key(name): name for name in names}.values(), key=_key)


def narrowed(rounds: list[ScoredRound], quantity: str) -> list[ScoredRound]:
    if not quantity:
        return rounds
    key, kept = _key(quantity), []
    for round in rounds:
        scores = [each for each in round.scores if _key(each.point.planned.quantity) == key]
        results = [each for each in round.results if _key(each.quantity) == key]
        if scores or results:
            kept.append(ScoredRound(round.individual, scores, results))
    if not kept:
        text = _("Your laboratory has no scores for %(quantity)s.") % {"quantity": quoted(quantity)}
        raise ValidationError({"quantity": text})
    return kept


def _verdict_columns() -> list[Column]:
    return [Column(rich("$E_n$"), numeric=True), Column(_("Verdict")), Column(_("Power"))]


def _verdict_cells(each: OwnScore) -> list[Cell]:
    style: Any = "alert" if each.failed else ""
    return [
        replace(number_cell(as_printed(each.score.En)), style=style),
        Cell(verdict_name(each.score.verdict), style=style),
        Cell(power_name(each.score.power)),
    ]


def brief_table(caption: str, groups: Iterable[tuple[str, list[OwnScore]]]) -> Table:
    rows = [
        Row([Cell(each.point.name), *_verdict_cells(each)], group=heading)
        for heading, scores in groups
        for each in scores
    ]
    return Table(caption, [Column(_("Point")), *_verdict_columns()], rows)


def _figures(each: OwnScore) -> list[Cell]:
    point, score = each.point, each.score
    needed = None if score.U_needed is None else round_up(score.U_needed, point.places)
    figures = [
        *map(point.reported, [score.value, score.U]),
        score.k,
        *map(point.computed, [score.reference, score.U_reference]),
        needed and point.reported(needed),
    ]
    return [Cell(point.unit), *map(number_cell, figures)]


def _flat_table(rounds: list[ScoredRound]) -> Table:
    """One row for each score, to be sorted and filtered in a spreadsheet."""
    named = [_("Measured"), _("Provider"), _("Round"), _("Report"), _("Quantity"), _("Point")]
    figures = [_("Error\xa0$x$"), "$U$", "$k$", "$x_ref$", "$U_ref$", _("$U$\xa0to pass")]
    columns = [*map(Column, named), *_verdict_columns(), Column(_("Unit"))]
    columns += [*(Column(rich(heading), numeric=True) for heading in figures), *cmc_columns()]
    rows = []
    for round in rounds:
        snapshot = round.individual.snapshot
        about = [
            str(round.measured or ""),
            snapshot.provider.name,
            round.title,
            snapshot.identifier,
        ]
        for each in round.scores:
            names = map(Cell, [*about, each.point.planned.quantity, each.point.name])
            rows.append(Row([*names, *_verdict_cells(each), *_figures(each), *cmc_cells(each)]))
    return Table(_("Every score"), columns, rows, sheet=_("Scores"))


def _flat_tables(rounds: list[ScoredRound]) -> list[Block]:
    about = []
    for round in rounds:
        snapshot = round.individual.snapshot
        words = [str(round.day), snapshot.provider.name, round.title, snapshot.identifier]
        about.append((words, round.results))
    headings = [_("Issued"), _("Provider"), _("Round"), _("Report")]
    return [t for t in (_flat_table(rounds), tables.flat_table(headings, about)) if t.rows]


def overview(rounds: list[ScoredRound]) -> list[Block]:
    """The tables and their charts. Calibrations stand apart from measurands."""
    titles = Counter(round.title for round in rounds)

    def heading(round: ScoredRound) -> str:
        which = f" ({round.individual.report.identifier})" if titles[round.title] > 1 else ""
        return f"{round.day:%Y-%m} {round.title}{which}"

    blocks: list[Block] = []
    if some := [round for round in rounds if round.scores]:
        weak = _("A pass of weak power does not confirm the reported uncertainty.")
        table = brief_table(_("Scores by round"), [(heading(r), r.scores) for r in some])
        figure = rounds_figure([(f"{r.day:%Y-%m}", r.scores) for r in some])
        blocks.append(Pair(replace(table, notes=[weak]), figure))
    if some := [round for round in rounds if round.results]:
        blocks += chart.by_round([(f"{r.day:%Y-%m}", r.results) for r in some])
        groups = [(heading(r), r.results) for r in some]
        blocks.append(tables.brief_table(_("Scores by round and measurand"), groups))
    return blocks


def _sources(rounds: list[ScoredRound]) -> Table:
    headings = [
        _("Round"),
        _("Report"),
        _("Provider"),
        _("Measured"),
        _("Issued"),
        _("Certificate"),
    ]
    rows = []
    for round in rounds:
        snapshot, certificate = round.individual.snapshot, round.individual.certificate_identifier
        days = [round.measured or _("not stated"), snapshot.issued_at.date()]
        texts = [round.title, snapshot.identifier, snapshot.provider.name, *days, certificate]
        rows.append(Row([Cell(str(text)) for text in texts]))
    return Table(_("The final reports that the scores come from"), [*map(Column, headings)], rows)


def export(laboratory: Organisation, quantity: str, format: Literal["pdf", "xlsx"]) -> FileResponse:
    """For an assessor, so it names no code."""
    if not (rounds := narrowed(record_of(laboratory), quantity)):
        raise ValidationError(_("No final report holds scores of your laboratory yet."))
    now, scores = timezone.now(), [each for round in rounds for each in round.scores]
    results = [each for round in rounds for each in round.results]
    verdicts = Counter(each.score.verdict for each in results if each.score.verdict)
    contradicted = sum(each.is_contradicted for each in results)
    verdicts.update(each.score.verdict for each in scores)
    about: list[Block] = [
        Paragraph(f"{round.title}: {note}")
        for round in rounds
        if (note := round.individual.snapshot.texts.data_note.strip())
    ]
    document = Document(
        title=_("Scores in interlaboratory comparisons"),
        subtitle=_("From the final reports that stand on this date"),
        issuer=laboratory.name,
        issuer_lines=[one_line(laboratory.address, laboratory.get_country_display())],
        identifier=_("Scores %(day)s") % {"day": now.date()},
        status=laboratory.name,
        issued_at=now,
        front=[
            facts(
                (_("Date"), f"{now.date()} (UTC)"),
                (_("Selection"), _("One quantity only") if quantity else _("All quantities")),
                (_("Quantity"), ", ".join(quantities(rounds))),
                (_("Rounds"), len(rounds)),
                (_("Scores"), verdicts.total()),
                (_("Questionable"), results and str(verdicts["questionable"])),
                (_("Unsatisfactory"), str(verdicts["unsatisfactory"])),
                (_("Limits contradicted"), contradicted and str(contradicted)),
            ),
            own_export(),
            *([*overview(rounds), _sources(rounds)] if format == "pdf" else _flat_tables(rounds)),
            *([Note(_("About the data"), about)] if about else []),
        ],
    )
    data = render_pdf(document) if format == "pdf" else render_workbook(document)
    return download(data, f"{file_stem(document.identifier)}.{format}")
