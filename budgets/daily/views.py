from collections.abc import Sequence

from django.contrib import messages
from django.contrib.auth.decorators import login_required
from django.http import HttpRequest, HttpResponseBase
from django.shortcuts import render
from django.urls import URLPattern, path
from django.utils.translation import gettext as _

from budgets.daily.forms import PeriodForm
from budgets.daily.period import Tool, results_file
from web.pages import SignedInRequest, refusals_on
from web.rate_limits import limited

_WARNINGS_SHOWN = 10


def tell(request: HttpRequest, warnings: Sequence[str], notes: Sequence[str] = ()) -> None:
    """Give the routine notes on a file as one message, so that its warnings stand out."""
    warnings = [each for each in warnings if each not in notes]
    for warning in warnings[:_WARNINGS_SHOWN]:
        messages.warning(request, warning)
    if (more := len(warnings) - _WARNINGS_SHOWN) > 0:
        messages.warning(request, _("There are %(count)d more like these.") % {"count": more})
    if notes:
        messages.info(request, " ".join(notes))


@login_required
def results(request: SignedInRequest, tool: Tool, ending: str) -> HttpResponseBase:
    """Download a period's results, or show why not."""
    form = PeriodForm(request.GET)
    if form.is_valid():
        with refusals_on(form):
            return results_file(request.user, tool, ending, **form.cleaned_data)
    context = {"period": form, "tool": tool.name, "base": f"budgets/{tool.name}/base.html"}
    return render(request, "budgets/daily/results.html", context)


def results_pages(tool: Tool) -> list[URLPattern]:
    return [
        path(
            f"{tool.name}/results/{ending}/",
            limited("document")(results),
            {"tool": tool, "ending": ending},
            name=f"{tool.name}-results-{name}",
        )
        for ending, name in [("csv", "csv"), ("xlsx", "workbook")]
    ]
