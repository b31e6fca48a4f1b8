from typing import Any

from django import forms
from django.core.paginator import Paginator
from django.http import HttpRequest, HttpResponse, HttpResponseBase
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from ilc.models.rounds import Stage
from provider.access import ProviderAccess, page, provider_view
from provider.exports import workbook_of
from provider.filters import FilterForm
from provider.programme import listing
from web.rate_limits import limited

ROWS = 50


class ProgrammeFilterForm(FilterForm):
    find = forms.CharField(label=_("Identifier or title"), max_length=200)
    year = forms.IntegerField(label=_("Year"), min_value=1, max_value=9999, widget=forms.Select)
    stage = forms.ChoiceField(
        label=_("Stage"), choices=[("", _("All")), ("open", _("Not finished")), *Stage.choices]
    )

    def __init__(self, query: Any, entries: list[listing.Entry]) -> None:
        super().__init__(query)
        years = sorted({year for each in entries for year in each.years}, reverse=True)
        self.fields["year"].widget.choices = [("", _("All")), *((n, str(n)) for n in years)]


@provider_view
def programme(request: HttpRequest, access: ProviderAccess) -> HttpResponse:
    entries, today = listing.entries_of(access.provider), timezone.localdate()
    form = ProgrammeFilterForm(request.GET, entries)
    found = listing.matching(entries, **form.chosen())
    listed = Paginator(found, ROWS).get_page(request.GET.get("page"))
    year = form.chosen().get("year", today.year)
    months, lines = listing.year_timeline(found, year, today)
    return page(
        request,
        access,
        "programme",
        form=form,
        has_any=bool(entries),
        listed=listed,
        entries=listing.with_counts(listed),
        year=str(year),
        months=months,
        lines=lines,
    )


@provider_view
@limited("document")
def workbook(request: HttpRequest, access: ProviderAccess) -> HttpResponseBase:
    entries = listing.entries_of(access.provider)
    found = listing.matching(entries, **ProgrammeFilterForm(request.GET, entries).chosen())
    table = listing.programme_table(listing.with_counts(found))
    return workbook_of(access.provider, str(_("Programme")), table)
