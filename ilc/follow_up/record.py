"""A laboratory's record: its scores over all its rounds, of all providers."""

from collections import Counter
from collections.abc import Iterator, Sequence
from datetime import date
from typing import Any, Literal, NamedTuple, TypeVar

from django.core.exceptions import ValidationError
from django.db.models import QuerySet
from django.http import FileResponse
from django.utils import timezone
from django.utils.translation import gettext as _
from msgspec.structs import replace

from accounts.models import Organisation
from accounts.owned import with_approval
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
from ilc.core.entered import EnteredResult
from ilc.evaluation.plots.scale import score_limits, usual_limits
from ilc.follow_up import chart, tables
from ilc.follow_up.content import facts, one_line, own_export
from ilc.follow_up.scores import (
    AnyResult,
    OwnResult,
    day_measured,
    own_part,
    own_results,
    verdicts_of,
)
from ilc.models.follow_up import IndividualReport
from ilc.models.record import EnteredRound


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


class Entered(NamedTuple):
    """A round of another provider, with all its results or with those of one quantity."""

    work: EnteredRound
    results: list[EnteredResult]

    @property
    def day(self) -> date:
        return self.work.date

    @property
    def title(self) -> str:
        return self.work.name


AnyRound = ScoredRound | Entered
Kept = TypeVar("Kept", bound=AnyRound)


def _scored_round(individual: IndividualReport) -> ScoredRound:
    snapshot = individual.snapshot
    del individual.report.stored_snapshot
    # Many rounds of a thousand laboratories would not fit in memory at once.
    evaluation = own_part(snapshot.evaluation, individual.addressee.code)
    individual.snapshot = replace(snapshot, evaluation=evaluation, laboratories=[])
    judged = [r for r in own_results(individual) if r.score.verdict or r.is_contradicted]
    return ScoredRound(individual, judged)


def standing_reports(laboratory: Organisation) -> QuerySet[IndividualReport]:
    return IndividualReport.objects.filter(
        participation__laboratory=laboratory, has_certificate=True, report__superseded=False
    ).order_by("report__issued_at")  # of different rounds, so their numbers tell nothing


def scored_rounds(standing: QuerySet[IndividualReport]) -> Iterator[ScoredRound]:
    """Read them by one query, with one round's snapshot in memory at a time."""
    return map(_scored_round, standing.select_related("report").iterator(chunk_size=1))


def record_of(laboratory: Organisation) -> list[ScoredRound]:
    """From this site's final reports that still stand, oldest round first."""
    return sorted(scored_rounds(standing_reports(laboratory)), key=lambda each: each.day)


def entered_by(laboratory: Organisation) -> list[Entered]:
    found = with_approval(EnteredRound.objects.filter(organisation=laboratory))
    return [Entered(work, work.results()) for work in found]


def whole_record(laboratory: Organisation) -> list[AnyRound]:
    """Give the rounds of this site and those that the laboratory has entered, oldest first."""
    rounds: list[AnyRound] = [*record_of(laboratory), *entered_by(laboratory)]
    return sorted(rounds, key=lambda each: each.day)


def quantity_key(quantity: str) -> str:
    return " ".join(quantity.casefold().split())


def quantities(rounds: Sequence[AnyRound]) -> list[str]:
    """Providers capitalise differently, so letter case makes no new quantity."""
    names = [each.quantity for round in rounds for each in round.results]
    return sorted({quantity_key(name): name for name in names}.values(), key=quantity_key)


def narrowed(rounds: list[Kept], quantity: str) -> list[Kept]:
    if not quantity:
        return rounds
    key, kept = quantity_key(quantity), list[Any]()
    for round in rounds:
        results: list[Any] = [each for each in round.results if quantity_key(each.quantity) == key]
        if results:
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


def _origin(round: AnyRound, is_mixed: bool) -> dict[str, str]:
    """Name a round in a workbook. `is_mixed` says that some round there is an entered one."""
    if isinstance(round, ScoredRound):
        return _about(round) | {_("Source"): _("Issued on this site") if is_mixed else ""}
    return {
        _("Round"): round.title,
        _("Report"): ", ".join(each.name for each in round.work.reports()),
        _("Provider"): round.work.provider,
        _("Measured"): str(round.day),
        _("Issued"): "",
        _("Source"): _("Entered by the laboratory itself"),
    }


def _of_site(rounds: Sequence[AnyRound]) -> list[ScoredRound]:
    return [each for each in rounds if isinstance(each, ScoredRound)]


def overview(rounds: Sequence[AnyRound]) -> list[Block]:
    """Give the table of scores, and a chart for each kind of score."""
    titles = Counter(round.title for round in rounds)

    def heading(round: AnyRound) -> str:
        if isinstance(round, Entered):
            text = _("%(provider)s; entered by the laboratory itself")
            which = f" ({text % {'provider': round.work.provider}})"
        else:
            which = f" ({round.individual.report.identifier})" if titles[round.title] > 1 else ""
        return f"{round.day:%Y-%m} {round.title}{which}"

    table = tables.brief_table(_("Scores by round"), [(heading(r), r.results) for r in rounds])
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


def _entered_sources(rounds: list[Entered]) -> Table:
    headings, rows = [_("Round"), _("Provider"), _("Date"), _("Report attached"), _("Entry")], []
    for work, _results in rounds:
        is_approved = vars(work)["approved"]
        entry = _("Edition %(n)d, approved") if is_approved else _("Edition %(n)d, not approved")
        attached = ", ".join(each.name for each in work.reports()) or _("none")
        texts = [work.name, work.provider, str(work.date), attached]
        rows.append(Row([*map(Cell, texts), Cell(entry % {"n": work.edition + 1})]))
    return Table(_("The rounds entered by the laboratory itself"), [*map(Column, headings)], rows)


def entered_notice() -> Paragraph:
    return Paragraph(
        _(
            "What is marked as entered by the laboratory itself was copied by it from another "
            "provider’s report. The site has not compared it with that report, so ask the "
            "laboratory for the report."
        )
    )


def _is_graded(result: AnyResult) -> bool:
    """Tell whether the result is of a kind that can be questionable."""
    if isinstance(result, EnteredResult):
        return len(usual_limits(result.kind)) > 1 or result.verdict == "questionable"
    return len(score_limits(result.shown)) > 1


def export(laboratory: Organisation, quantity: str, format: Literal["pdf", "xlsx"]) -> FileResponse:
    """For an assessor, so it names no code."""
    if not (rounds := narrowed(whole_record(laboratory), quantity)):
        raise ValidationError(_("No final report holds scores of your laboratory yet."))
    of_site, entered = _of_site(rounds), [each for each in rounds if isinstance(each, Entered)]
    now, results = timezone.now(), [each for round in rounds for each in round.results]
    verdicts = Counter(verdicts_of(results))
    contradicted = sum(each.is_contradicted for round in of_site for each in round.results)
    is_graded = any(map(_is_graded, results))
    if format == "pdf":
        scores = overview(rounds)
        scores += [_sources(of_site)] if of_site else []
        scores += [_entered_sources(entered)] if entered else []
    else:
        scores = [tables.flat_table([(_origin(r, bool(entered)), r.results) for r in rounds])]
    about: list[Block] = [
        Paragraph(f"{round.title}: {note}")
        for round in of_site
        if (note := round.individual.snapshot.texts.data_note.strip())
    ]
    document = Document(
        title=_("Scores in interlaboratory comparisons"),
        subtitle=_("From final reports, and from the laboratory’s own entries")
        if entered
        else _("From the final reports that stand on this date"),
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
                (_("Of those, entered by the laboratory itself"), len(entered)),
                (_("Scores"), verdicts.total()),
                (_("Questionable"), is_graded and str(verdicts["questionable"])),
                (_("Unsatisfactory"), str(verdicts["unsatisfactory"])),
                (_("Limits contradicted"), contradicted and str(contradicted)),
            ),
            own_export(),
            *([entered_notice()] if entered else []),
            *scores,
            *([Note(_("About the data"), about)] if about else []),
        ],
    )
    data = render_pdf(document) if format == "pdf" else render_workbook(document)
    return download(data, f"{file_stem(document.identifier)}.{format}")
