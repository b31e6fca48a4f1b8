from functools import partial
from typing import Any
from uuid import UUID

from django.contrib import messages
from django.forms.models import model_to_dict
from django.http import HttpRequest, HttpResponse, HttpResponseBase
from django.shortcuts import get_object_or_404, redirect
from django.urls import reverse
from django.utils.translation import gettext as _

from ilc.models.rounds import WITH_POINTS, Artefact
from ilc.planning.artefacts import (
    ARTEFACT_FIELDS,
    POINT_FIELDS,
    described_artefact,
    remove_artefact,
    save_artefact,
)
from ilc.planning.forms import ArtefactForm, point_formset
from ilc.planning.point_table import points_table, read_points
from ilc.rounds.access import READ_PLAN, RUN, Access
from ilc.rounds.exports import workbook_of
from ilc.rounds.pages import ask_first, page, round_view
from ilc.rounds.prefill import as_initial, fill_from_file
from web.edit_guard import EditGuard
from web.pages import posted, refusals_on
from web.rate_limits import limited


def _with_ids(rows: list[dict[str, Any]], saved: list[dict[str, Any]]) -> list[dict[str, Any]]:
    """Let rows read from a file stand for the saved points that they repeat."""
    ids = {(each["nominal"], each["unit"], each["label"]): each["id"] for each in saved}
    return [
        row | {"id": ids.pop((row["nominal"], row["unit"], row["label"]), None)} for row in rows
    ]


@round_view(RUN, WITH_POINTS)
def edit(request: HttpRequest, access: Access, artefact_id: UUID | None = None) -> HttpResponse:
    artefact = get_object_or_404(access.round.artefacts, id=artefact_id) if artefact_id else None
    guard = EditGuard(request, dict)
    if artefact:
        guard = EditGuard(request, partial(described_artefact, artefact), access.round, artefact)
    saved = list(map(dict, artefact.points.values("id", *POINT_FIELDS))) if artefact else []
    details = model_to_dict(artefact or Artefact(), ARTEFACT_FIELDS)
    form, points = (
        ArtefactForm(posted(request), initial=details),
        point_formset(posted(request), saved),
    )
    upload, rows = fill_from_file(
        request, partial(read_points, artefact=request.POST.get("name", ""))
    )
    if upload.is_bound:
        typed = [as_initial(row) for row in points if row.has_changed()]
        form = ArtefactForm(initial=as_initial(form))
        points = point_formset(None, _with_ids(rows, saved) if rows else typed)
    elif all([form.is_valid(), points.is_valid()]):
        with refusals_on(form), guard.saving():
            save_artefact(access, artefact, points.points(), **form.cleaned_data)
            messages.success(request, _("The artefact and its points are saved."))
            return redirect("ilc:plan", access.round.id)
    context = {"artefact": artefact, "form": form, "points": points, "upload": upload}
    return page(request, access, "rounds/artefact", guard=guard, **context)


@round_view(RUN, WITH_POINTS)
def remove(request: HttpRequest, access: Access, artefact_id: UUID) -> HttpResponse:
    artefact = get_object_or_404(access.round.artefacts, id=artefact_id)
    return ask_first(
        request,
        access,
        partial(remove_artefact, access, artefact),
        title=_("Remove %(name)s?") % {"name": artefact},
        explanation=_("Its points are removed with it."),
        button=_("Remove"),
        done=_("The artefact is removed."),
        back=reverse("ilc:plan", args=[access.round.id]),
    )


@round_view(READ_PLAN, WITH_POINTS)
@limited("document")
def workbook(request: HttpRequest, access: Access) -> HttpResponseBase:
    return workbook_of(access.round, _("Points"), points_table(access.round))
