from decimal import Decimal

from django.http import HttpRequest, HttpResponse, HttpResponseBase
from django.utils.translation import gettext as _

from documents.blocks import Cell, Column, Row, Table, number_cell
from ilc.models.messages import QUESTIONS, Feedback
from provider.access import ProviderAccess, page, provider_view
from provider.exports import workbook_of
from provider.feedback.years import summaries
from web.rate_limits import limited


@provider_view
def feedback(request: HttpRequest, access: ProviderAccess) -> HttpResponse:
    """Show every year's sums, and the rounds of one year."""
    found = summaries(access.provider)
    years = [each.year for each in found]
    year = next((y for y in years if str(y) == request.GET.get("year")), max(years, default=0))
    rows = [each for each in found if not each.round or each.year == year]
    return page(request, access, "feedback", rows=rows, year=year, questions=QUESTIONS.values())


def _numbers(*numbers: int | Decimal | None) -> list[Cell]:
    return [number_cell(None if each is None else Decimal(each)) for each in numbers]


@provider_view
@limited("document")
def workbook(request: HttpRequest, access: ProviderAccess) -> HttpResponseBase:
    questions = [Column(str(each), numeric=True) for each in QUESTIONS.values()]
    counts = [Column(heading, numeric=True) for heading in (_("Asked"), _("Answered"))]
    rows = [
        Row(
            [
                Cell(str(each.year)),
                Cell(each.round.identifier if each.round else _("All rounds")),
                *_numbers(each.asked, each.answered, *(tally.mean for tally in each.tallies)),
            ]
        )
        for each in summaries(access.provider)
    ]
    columns = [Column(_("Year")), Column(_("Round")), *counts, *questions]
    means = Table(_("Mean ratings, from 1 to 5"), columns, rows, sheet=_("Means"))
    given = Feedback.objects.filter(participation__round__provider=access.provider)
    rows = [
        Row(
            [
                Cell(each.participation.round.identifier),
                Cell(str(each.participation)),
                *_numbers(*(getattr(each, key) for key in QUESTIONS)),
                Cell(each.comment),
            ]
        )
        for each in given.select_related("participation__round", "participation__laboratory")
    ]
    columns = [Column(_("Round")), Column(_("Laboratory")), *questions, Column(_("Comment"))]
    answers = Table(_("Every answer"), columns, rows, sheet=_("Answers"))
    return workbook_of(access.provider, _("Feedback"), means, answers)
