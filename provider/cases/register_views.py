"""The pages that list cases and receive them: the provider's register, and a round's."""

from uuid import UUID

from django.contrib import messages
from django.core.paginator import Paginator
from django.db.models import Q
from django.http import HttpRequest, HttpResponse, HttpResponseBase
from django.shortcuts import redirect, render
from django.utils import timezone
from django.utils.translation import gettext as _

from ilc.rounds.access import COMMENT, RUN, Access
from ilc.rounds.pages import round_view
from provider.access import ProviderAccess, page, provider_view
from provider.cases import actions
from provider.cases.access import all_cases
from provider.cases.documents import register_workbook
from provider.cases.forms import AppealForm, ComplaintForm, RecordForm
from provider.models.cases import Case
from web.pages import posted, refusals_on
from web.rate_limits import limited

ON_A_PAGE = 50


def _years(request: HttpRequest, access: ProviderAccess) -> tuple[list[int], int | None]:
    """Give the years that have cases, and the one that the address asks for."""
    cases = access.provider.cases.order_by("-year")
    years = list(cases.values_list("year", flat=True).distinct())
    return years, next((year for year in years if str(year) == request.GET.get("year")), None)


@provider_view
def register(request: HttpRequest, access: ProviderAccess) -> HttpResponse:
    years, year = _years(request, access)
    cases = all_cases().filter(provider=access.provider, **({"year": year} if year else {}))
    open_first = cases.alias(is_closed=~Q(status=Case.Status.OPEN))
    ordered = open_first.order_by("is_closed", "-year", "-serial")
    listed = Paginator(ordered, ON_A_PAGE).get_page(request.GET.get("page"))
    return page(request, access, "cases/register", listed=listed, years=years, year=year)


@provider_view
@limited("document")
def workbook(request: HttpRequest, access: ProviderAccess) -> HttpResponseBase:
    _all, year = _years(request, access)
    return register_workbook(access.provider, year)


@provider_view
def record(request: HttpRequest, access: ProviderAccess) -> HttpResponse:
    rounds = list(access.provider.rounds.exclude(published_at=None, imported_from=None))
    round = next((each for each in rounds if str(each.id) == request.GET.get("round")), None)
    initial = {"received_on": timezone.localdate()}
    form = RecordForm(posted(request), request.FILES or None, round=round, initial=initial)
    if form.is_valid():
        with refusals_on(form):
            details = {"kind": Case.Kind.COMPLAINT, **form.cleaned_data}
            case = actions.record_case(access, round=round.id if round else None, **details)
            messages.success(request, _("It is recorded as %(case)s.") % {"case": case})
            return redirect(case)
    is_chosen = not rounds or form.is_bound or "round" in request.GET
    context = {"form": form, "rounds": rounds, "about": round, "is_chosen": is_chosen}
    return page(request, access, "cases/record", **context)


def _round_page(request: HttpRequest, access: Access, name: str, **context: object) -> HttpResponse:
    context |= {"access": access, "round": access.round, "days": actions.DAYS_TO_DECIDE}
    return render(request, f"provider/cases/{name}.html", context)


@round_view(RUN | COMMENT)
def round_cases(request: HttpRequest, access: Access) -> HttpResponse:
    cases = all_cases().filter(round=access.round)
    listed = cases if access.runs else cases.filter(participation__in=access.own)
    return _round_page(request, access, "of_round", listed=listed)


@round_view(COMMENT)
def lodge(request: HttpRequest, access: Access, participation_id: UUID, kind: str) -> HttpResponse:
    own, is_appeal = access.participation(participation_id), kind == Case.Kind.APPEAL
    form = (AppealForm if is_appeal else ComplaintForm)(posted(request), request.FILES or None)
    if form.is_valid():
        with refusals_on(form):
            case = actions.lodge_case(access, own, kind, **form.cleaned_data)
            messages.success(request, _("It is received as %(case)s.") % {"case": case})
            return redirect(case)
    appealed = own.individual_reports.last() if is_appeal else None
    return _round_page(request, access, "lodge", form=form, is_appeal=is_appeal, appealed=appealed)
