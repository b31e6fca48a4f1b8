from functools import partial
from uuid import UUID

from django.contrib import messages
from django.forms.models import model_to_dict
from django.http import HttpRequest, HttpResponse, HttpResponseBase
from django.shortcuts import get_object_or_404, redirect
from django.urls import reverse
from django.utils.text import capfirst
from django.utils.translation import gettext as _

from ilc.core import wording
from ilc.models.rounds import Artefact
from ilc.planning.columns import ITEM_FIELDS, Row, condition_names, identity
from ilc.planning.item_forms import ConditionsForm, ItemForm, measurand_grid
from ilc.planning.items import described_item, remove_item, rows_of_item, save_item
from ilc.planning.measurand_table import (
    measurands_kind,
    measurands_table,
    read_measurands,
    rule_words,
)
from ilc.planning.rules import reread_figures, sigma_figures
from ilc.planning.wording import nouns
from ilc.rounds.access import READ_PLAN, RUN, Access
from ilc.rounds.exports import workbook_of
from ilc.rounds.pages import ask_first, page, round_view
from ilc.rounds.prefill import as_initial, fill_from_file, organisation_in
from web.edit_guard import EditGuard
from web.pages import posted, refusals_on
from web.rate_limits import limited


def _with_ids(rows: list[Row], saved: list[Row]) -> list[Row]:
    """Let rows read from a file stand for the saved measurands that they repeat."""
    ids = {identity(each): each["id"] for each in saved}
    # A file may leave the quantity to the row above, or to the saved point.
    ids |= {identity(each | {"quantity": ""}): each["id"] for each in saved}
    found = [ids.get(identity(row)) for row in rows]
    return [
        row | {"id": None if id in found[:n] else id}
        for n, (row, id) in enumerate(zip(rows, found, strict=True))
    ]


@round_view(RUN)
def edit_item(
    request: HttpRequest, access: Access, artefact_id: UUID | None = None, copy: bool = False
) -> HttpResponse:
    round = access.round
    source = get_object_or_404(round.artefacts, id=artefact_id) if artefact_id else None
    item, guard = None if copy else source, EditGuard(request, dict)
    if item:
        guard = EditGuard(request, partial(described_item, item), round, item)
    saved = rows_of_item(source, with_ids=not copy) if source else []
    details = model_to_dict(source or Artefact(), ITEM_FIELDS)
    details |= {"name": "", "serial_numbers": ""} if copy else {}
    form = ItemForm(posted(request), initial=details, round=round)
    conditions = ConditionsForm(posted(request), round, condition_names(saved))
    names = conditions.wanted
    grid = measurand_grid(posted(request), round, saved, conditions.drawn)
    read = partial(
        read_measurands, round=round, item=request.POST.get("name", ""), conditions=names
    )
    upload, rows = fill_from_file(
        request, organisation_in(access), partial(measurands_kind, round, names), read
    )
    if upload.is_bound or "columns" in request.POST or names != conditions.drawn:
        typed = [conditions.carried_over(as_initial(row)) for row in grid.filled()]
        if not upload.is_bound and names != conditions.drawn:
            messages.info(request, _("The table has its new columns. Check it, then save."))
        names = condition_names(rows) if rows else names
        if rows or not conditions.errors:
            conditions = ConditionsForm(None, round, names)
        form = ItemForm(initial=as_initial(form), round=round)
        grid = measurand_grid(None, round, _with_ids(rows, saved) if rows else typed, names)
    elif all([form.is_valid(), grid.is_valid(), not conditions.errors]):
        with refusals_on(form), guard.saving():
            filled = [row.cleaned_data for row in grid.filled()]
            before = sigma_figures(item) if item else {}
            item = save_item(access, item, filled, upload.mends, **form.cleaned_data)
            for text in reread_figures(before, sigma_figures(item)):
                messages.warning(request, text)
            done = _("%(name)s is saved with its %(measurands)s.")
            messages.success(request, done % {**nouns(round), "name": item})
            if "another" in request.POST:
                return redirect("ilc:copy-item", round.id, item.id)
            return redirect("ilc:plan", round.id)
    return page(
        request,
        access,
        "planning/item",
        item=item,
        form=form,
        grid=grid,
        conditions=conditions,
        guard=guard,
        upload=upload,
        suggestions={"methods": wording.method_names(), "sigma-rules": rule_words()},
    )


@round_view(RUN)
def remove(request: HttpRequest, access: Access, artefact_id: UUID) -> HttpResponse:
    item = get_object_or_404(access.round.artefacts, id=artefact_id)
    return ask_first(
        request,
        access,
        partial(remove_item, access, item),
        title=_("Remove %(name)s?") % {"name": item},
        explanation=_("Its %(measurands)s are removed with it.") % nouns(access.round),
        button=_("Remove"),
        done=_("The %(item)s is removed.") % nouns(access.round),
        back=reverse("ilc:plan", args=[access.round.id]),
    )


@round_view(READ_PLAN)
@limited("document")
def workbook(request: HttpRequest, access: Access) -> HttpResponseBase:
    title = capfirst(nouns(access.round)["measurands"])
    return workbook_of(access.round, title, measurands_table(access.round))
