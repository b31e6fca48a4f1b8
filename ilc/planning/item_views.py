from functools import partial
from typing import Any
from uuid import UUID

from django.contrib import messages
from django.forms.models import model_to_dict
from django.http import HttpRequest, HttpResponse, HttpResponseBase
from django.shortcuts import get_object_or_404, redirect
from django.urls import reverse
from django.utils.translation import gettext as _

from ilc.core import wording
from ilc.models.measurands import Scoring
from ilc.models.rounds import WITH_MEASURANDS, Artefact
from ilc.planning.actions import change_plan
from ilc.planning.artefacts import ARTEFACT_FIELDS
from ilc.planning.item_forms import ItemForm, ScoringForm, measurand_formset
from ilc.planning.items import described_item, remove_item, rows_of_item, save_item
from ilc.planning.measurand_table import measurands_table, read_measurands, rule_words
from ilc.planning.rules import reread_figures, sigma_figures
from ilc.planning.scoring import SCORING_FIELDS, change_scoring, following_figures
from ilc.rounds.access import READ_PLAN, RUN, Access
from ilc.rounds.audit.trail import values_of
from ilc.rounds.exports import workbook_of
from ilc.rounds.pages import ask_first, page, round_view
from ilc.rounds.prefill import as_initial, fill_from_file
from web.edit_guard import EditGuard
from web.pages import posted, refusals_on
from web.rate_limits import limited


@round_view(RUN, WITH_MEASURANDS)
def scoring(request: HttpRequest, access: Access) -> HttpResponse:
    round = access.round
    form = ScoringForm(posted(request), round)
    guard = EditGuard(
        request,
        lambda: values_of(round.scoring, SCORING_FIELDS) | values_of(round, ["strict"]),
        round,
    )
    if form.is_valid():
        with refusals_on(form), guard.saving():
            rules = dict(form.cleaned_data)
            strict = rules.pop("strict")
            figures = following_figures(Scoring.objects.get(round=round)).count()
            change_scoring(access, **rules)
            if figures and "sigma_rule" in form.changed_data:
                text = _(
                    "The measurands’ figures for σₚₜ belonged to the earlier rule, so they are "
                    "removed. Give new ones with each item. The audit trail has the old ones."
                )
                messages.warning(request, text)
            change_plan(access, strict=strict)
            messages.success(request, _("The scoring is saved."))
            return redirect("ilc:plan", access.round.id)
    return page(request, access, "proficiency/planning/scoring", form=form, guard=guard)


def _with_ids(rows: list[dict[str, Any]], saved: list[dict[str, Any]]) -> list[dict[str, Any]]:
    """Let rows read from a file stand for the saved measurands that they repeat."""
    ids = {each["name"].casefold(): each["id"] for each in saved}
    return [row | {"id": ids.pop(row["name"].casefold(), None)} for row in rows]


@round_view(RUN, WITH_MEASURANDS)
def edit_item(
    request: HttpRequest, access: Access, artefact_id: UUID | None = None, copy: bool = False
) -> HttpResponse:
    round = access.round
    source = get_object_or_404(round.artefacts, id=artefact_id) if artefact_id else None
    item, guard = None if copy else source, EditGuard(request, dict)
    if item:
        guard = EditGuard(request, partial(described_item, item), round, item)
    saved = rows_of_item(source, with_ids=not copy) if source else []
    details = model_to_dict(source or Artefact(), ARTEFACT_FIELDS)
    details |= {"name": "", "serial_numbers": ""} if copy else {}
    form = ItemForm(posted(request), initial=details, round=round)
    grid = measurand_formset(posted(request), saved)
    read = partial(read_measurands, round=round, item=request.POST.get("name", ""))
    upload, rows = fill_from_file(request, read)
    if upload.is_bound:
        typed = [as_initial(row) for row in grid if row.has_changed()]
        form = ItemForm(initial=as_initial(form), round=round)
        grid = measurand_formset(None, _with_ids(rows, saved) if rows else typed)
    elif all([form.is_valid(), grid.is_valid()]):
        with refusals_on(form), guard.saving():
            filled = [row.cleaned_data for row in grid if row.has_changed()]
            before = sigma_figures(item) if item else {}
            item = save_item(access, item, filled, **form.cleaned_data)
            for text in reread_figures(before, sigma_figures(item)):
                messages.warning(request, text)
            messages.success(request, _("%(name)s is saved with its measurands.") % {"name": item})
            if "another" in request.POST:
                return redirect("ilc:copy-item", round.id, item.id)
            return redirect("ilc:plan", round.id)
    return page(
        request,
        access,
        "proficiency/planning/item",
        item=item,
        form=form,
        grid=grid,
        guard=guard,
        upload=upload,
        suggestions={"methods": wording.method_names(), "sigma-rules": rule_words()},
    )


@round_view(RUN, WITH_MEASURANDS)
def remove(request: HttpRequest, access: Access, artefact_id: UUID) -> HttpResponse:
    item = get_object_or_404(access.round.artefacts, id=artefact_id)
    return ask_first(
        request,
        access,
        partial(remove_item, access, item),
        title=_("Remove %(name)s?") % {"name": item},
        explanation=_("Its measurands are removed with it."),
        button=_("Remove"),
        done=_("The item is removed."),
        back=reverse("ilc:plan", args=[access.round.id]),
    )


@round_view(READ_PLAN, WITH_MEASURANDS)
@limited("document")
def workbook(request: HttpRequest, access: Access) -> HttpResponseBase:
    return workbook_of(access.round, _("Measurands"), measurands_table(access.round))
