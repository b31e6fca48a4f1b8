"""A laboratory's record: its scores over all its rounds, of all providers."""

from collections import Counter
from datetime import date
from typing import Literal, NamedTuple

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
)
from documents.models import download, file_stem
from documents.pdf import render_pdf
from documents.values import quoted
from documents.workbook import render_workbook
from ilc.evaluation.plots.scale import score_limits
from ilc.follow_up import chart, tables
from ilc.follow_up.content import facts, one_line, own_export
from ilc.follow_up.scores import OwnResult, day_measured, own_part, own_results, verdicts_of
from ilc.models.follow_up import IndividualReport


class ScoredRound(NamedTuple):
    individual: IndividualReport
    results: list[OwnResult]

    @property
    def measured(self) -> date | None:
        return day_measured(self.individual)

    @property
    def day(self) -> date:
        """An imported round may have no dates of measurement, and be reported years later."""
        snapshot = self.individual.snapshot
        calibrated = [each.day for each in snapshot.evaluation.inputs.calibrations()]
        return self.measured or max(calibrated, default=snapshot.issued_at.date())

    @property
    def title(self) -> str:
        return self.individual.snapshot.evaluation.inputs.plan.title


def _scored_round(individual: IndividualReport) -> ScoredRound:
    snapshot = individual.snapshot
    del individual.report.stored_snapshot
    # Many rounds of a thousand laboratories would not fit in memory at once.
    evaluation = own_part(snapshot.evaluation, individual.addressee.code)
    individual.snapshot = replace(snapshot, evaluation=evaluation, laboratories=[])
    judged = [r for r in own_results(individual) if r.score.verdict or r.is_contradicted]
    return ScoredRound(individual, judged)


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
    names = [each.quantity for round in rounds for each in round.results]
    return sorted({_key(name): name for name in names}.values(), key=_key)


def narrowed(rounds: list[ScoredRound], quantity: str) -> list[ScoredRound]:
    if not quantity:
        return rounds
    key, kept = _key(quantity), []
    for round in rounds:
        if results := [each for each in round.results if _key(each.quantity) == key]:
            kept.append(round._replace(results=results))
    if not kept:
        text = _("Your laboratory has no scores for %(quantity)s.") % {"quantity": quoted(quantity)}
        raise ValidationError({"quantity": text})
    return kept


def _about(round: ScoredRound) -> dict[str, str]:
    snapshot = round.individual.snapshot
    return {
        _("Round"): round.title,
        _("Report"): snapshot.identifier,
        _("Provider"): snapshot.provider.name,
        _("Measured"): str(round.measured or ""),
        _("Issued"): str(snapshot.issued_at.date()),
    }


def overview(rounds: list[ScoredRound]) -> list[Block]:
    """Give the table of scores, and a chart for each kind of score."""
    titles = Counter(round.title for round in rounds)

    def heading(round: ScoredRound) -> str:
        which = f" ({round.individual.report.identifier})" if titles[round.title] > 1 else ""
        return f"{round.day:%Y-%m} {round.title}{which}"

    table = tables.brief_table(_("Scores by round"), [(heading(r), r.results) for r in rounds])
    if any(each.score.power for round in rounds for each in round.results):
        weak = _("A pass of weak power does not confirm the reported uncertainty.")
        table = replace(table, notes=[weak])
    figures = chart.by_round([(f"{round.day:%Y-%m}", round.results) for round in rounds])
    if [figure.width for figure in figures] == [chart.BESIDE]:
        return [Pair(table, figures[0])]
    return [*figures, table]


def _sources(rounds: list[ScoredRound]) -> Table:
    headings, rows = [*_about(rounds[0]), _("Certificate")], []
    for round in rounds:
        texts = [*_about(round).values(), round.individual.certificate_identifier]
        rows.append(Row([Cell(text or _("not stated")) for text in texts]))
    return Table(_("The final reports that the scores come from"), [*map(Column, headings)], rows)


def export(laboratory: Organisation, quantity: str, format: Literal["pdf", "xlsx"]) -> FileResponse:
    """For an assessor, so it names no code."""
    if not (rounds := narrowed(record_of(laboratory), quantity)):
        raise ValidationError(_("No final report holds scores of your laboratory yet."))
    now, results = timezone.now(), [each for round in rounds for each in round.results]
    verdicts = Counter(verdicts_of(results))
    contradicted = sum(each.is_contradicted for each in results)
    is_graded = any(len(score_limits(each.shown)) > 1 for each in results)
    if format == "pdf":
        scores = [*overview(rounds), _sources(rounds)]
    else:
        scores = [tables.flat_table([(_about(round), round.results) for round in rounds])]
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
                (_("Questionable"), is_graded and str(verdicts["questionable"])),
                (_("Unsatisfactory"), str(verdicts["unsatisfactory"])),
                (_("Limits contradicted"), contradicted and str(contradicted)),
            ),
            own_export(),
            *scores,
            *([Note(_("About the data"), about)] if about else []),
        ],
    )
    data = render_pdf(document) if format == "pdf" else render_workbook(document)
    return download(data, f"{file_stem(document.identifier)}.{format}")
