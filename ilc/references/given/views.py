from functools import partial
from typing import Any

from django.contrib import messages
from django.http import Http404, HttpRequest, HttpResponse, HttpResponseBase
from django.shortcuts import redirect
from django.utils.translation import gettext as _

from ilc.core.wording import given_names
from ilc.references.given.actions import give_values
from ilc.references.given.entries import Overtaken
from ilc.references.given.forms import ValuesForm, cells_of
from ilc.references.given.reading import read_values, values_kind
from ilc.references.given.tables import kinds_seen, values_seen, values_table
from ilc.rounds.access import CALIBRATE, RUN, SEE_CALIBRATIONS, Access
from ilc.rounds.definitions import UnitGuard
from ilc.rounds.exports import workbook_of
from ilc.rounds.pages import page, round_view
from ilc.rounds.prefill import as_initial, fill_from_file, organisation_in
from web.pages import posted, refusals_on
from web.rate_limits import limited


def _shown(access: Access, kind: str) -> dict[str, Any]:
    initial: dict[str, Any] = {}
    for (measurand, entered), value in values_seen(access).items():
        if entered == kind:
            initial |= cells_of(measurand, value.given()) | {f"was_{measurand}": value.id}
    return initial


@round_view(CALIBRATE)
def enter(request: HttpRequest, access: Access, kind: str) -> HttpResponse:
    if kind == "certified":
        access.require(RUN)
    plan = access.round.plan()
    if not plan.measurands:
        raise Http404
    form = ValuesForm(posted(request), plan, kind, initial=_shown(access, kind))
    units = UnitGuard(request, access.round, plan)
    read = partial(read_values, plan=plan, kind=kind)
    upload, filled = fill_from_file(
        request, organisation_in(access), partial(values_kind, plan), read
    )
    if upload.is_bound:
        initial = as_initial(form)
        for measurand, given in (filled or {}).items():
            initial |= {name: x for name, x in cells_of(measurand, given).items() if x != ""}
        form = ValuesForm(None, plan, kind, initial=initial)
    elif form.is_valid():
        with refusals_on(form), units.saving():
            try:
                give_values(access, form.changes, form.cleaned_data["reason"], upload.mends)
            except Overtaken as refusal:
                form.catch_up(refusal, {f"was_{m}": id for (m, _k), id in refusal.current.items()})
            else:
                done = _("The values are saved.") if form.changes else _("Nothing was changed.")
                messages.success(request, done)
                return redirect("ilc:given-values", access.round.id)
    context = {"form": form, "upload": upload, "units": units, "title": given_names()[kind]}
    return page(request, access, "references/give", **context)


@round_view(SEE_CALIBRATIONS)
@limited("document")
def workbook(request: HttpRequest, access: Access) -> HttpResponseBase:
    table = values_table(access.round.plan(), values_seen(access), kinds_seen(access))
    return workbook_of(access.round, _("Given values"), table)
