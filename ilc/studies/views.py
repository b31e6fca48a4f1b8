from collections.abc import Sequence
from dataclasses import replace
from typing import Any
from uuid import UUID

from django.contrib import messages
from django.http import Http404, HttpRequest, HttpResponse, HttpResponseBase
from django.shortcuts import get_object_or_404, redirect
from django.urls import reverse
from django.utils.translation import gettext as _
from msgspec import structs

from ilc.core.inputs import Study
from ilc.core.wording import study_names
from ilc.models.proficiency import ItemStudy
from ilc.references.given.entries import Change, Overtaken, current_entries, first_of
from ilc.rounds.access import EVALUATE, Access
from ilc.rounds.definitions import UnitGuard
from ilc.rounds.exports import workbook_of
from ilc.rounds.features import allows_studies
from ilc.rounds.pages import ReasonForm, ask_first, page, round_view
from ilc.rounds.prefill import as_initial
from ilc.studies.actions import check_studies, labels_of, save_studies
from ilc.studies.advice import advise
from ilc.studies.export import studies_table
from ilc.studies.forms import ConfirmForm, StudyForm, UploadForm, cells_of
from ilc.studies.outcome import fails
from ilc.studies.standing import outcomes_of
from ilc.studies.tables import homogeneity_table, stability_table
from web.pages import posted, refusals_on
from web.rate_limits import limited

_FOLDED_FROM = 7  # measurands, from which only those that fail are opened
_PREVIEWED = 200  # items


@round_view(EVALUATE, where=allows_studies)
def studies(request: HttpRequest, access: Access) -> HttpResponse:
    outcomes, names = outcomes_of(access.round), access.round.plan().measurand_names()
    current, panels = current_entries(ItemStudy, access.round), []
    for each in outcomes:
        has_failed = fails(each.homogeneity) or fails(each.stability)
        panels.append(
            {
                "outcome": each,
                "advice": advise(each),
                "verdicts": [each.verdict(c) for c in (each.homogeneity, each.stability) if c],
                "entries": [
                    current[key] for k in study_names() if (key := (each.id, k)) in current
                ],
                "has_failed": has_failed,
                "is_open": has_failed or len(outcomes) < _FOLDED_FROM,
            }
        )
    return page(
        request,
        access,
        "studies/list",
        tables=[homogeneity_table(outcomes), stability_table(outcomes)] if outcomes else [],
        panels=sorted(panels, key=lambda panel: not panel["has_failed"]),
        unstudied=[(id, name) for id, name in names.items() if (id, "homogeneity") not in current],
    )


def _saved(request: HttpRequest, access: Access, count: int) -> HttpResponse:
    done = {0: _("Nothing was changed."), 1: _("The study is saved.")}
    messages.success(request, done.get(count, _("The studies are saved.")))
    return redirect("ilc:studies", access.round.id)


@round_view(EVALUATE, where=allows_studies)
def enter(request: HttpRequest, access: Access, measurand_id: UUID, kind: str) -> HttpResponse:
    measurand = get_object_or_404(access.round.measurands, id=measurand_id)
    entry = measurand.studies.filter(kind=kind, superseded=False).first()
    initial = cells_of(entry.study()) | {"was": entry.id} if entry else {}
    form = StudyForm(posted(request), kind, measurand.unit, initial=initial)
    plan = access.round.plan()
    units = UnitGuard(
        request, access.round, structs.replace(plan, measurands=[measurand.planned()])
    )
    if "widen" in request.POST:
        initial = as_initial(form) | {"portions": form.width + 1}
        form = StudyForm(None, kind, measurand.unit, initial=initial)
    elif form.is_valid():
        change = Change(str(measurand.id), kind, form.study, form.cleaned_data["was"])
        with refusals_on(form), units.saving():
            try:
                saved = save_studies(access, [change], form.cleaned_data["reason"])
            except Overtaken as refusal:
                form.catch_up(refusal, {"was": refusal.current[change.key]})
            else:
                return _saved(request, access, len(saved))
    title = labels_of(plan)[str(measurand.id), kind]
    context = {"form": form, "title": title, "measurand": measurand, "entry": entry}
    return page(request, access, "studies/enter", units=units, **context)


def _changes_read(access: Access, form: UploadForm) -> list[Change[Study]]:
    current, changes = current_entries(ItemStudy, access.round), []
    for key, study in form.studies.items():
        entry = current.get(key)
        note = study.note or form.common_note or (entry.note if entry else "")
        changes.append(Change(*key, structs.replace(study, note=note), entry.id if entry else None))
    return changes


def _preview(
    request: HttpRequest,
    access: Access,
    form: ConfirmForm,
    units: UnitGuard,
    changes: Sequence[Change[Study]],
    warnings: Sequence[str] = (),
) -> HttpResponse:
    plan = access.round.plan()
    labels = labels_of(plan)
    table = studies_table(plan, {c.key: c.content for c in changes if c.content})
    context: dict[str, Any] = {
        "form": form,
        "units": units,
        "warnings": first_of(warnings),
        "table": structs.replace(table, rows=table.rows[:_PREVIEWED]),
        "more": max(len(table.rows) - _PREVIEWED, 0),
        "count": len(changes),
        "replaced": [labels[c.key] for c in changes if c.replaces and c.key in labels],
    }
    return page(request, access, "studies/confirm", **context)


def _confirm(request: HttpRequest, access: Access) -> HttpResponse:
    form = ConfirmForm(request.POST)
    is_valid = form.is_valid()
    if not (changes := form.cleaned_data.get("changes")):
        messages.error(request, _("Upload the file again."))
        return redirect("ilc:upload-studies", access.round.id)
    units = UnitGuard(request, access.round, access.round.plan())
    if is_valid:
        with refusals_on(form), units.saving():
            try:
                reason, mends = form.cleaned_data["reason"], form.cleaned_data["mends"]
                saved = save_studies(access, changes, reason, mends)
            except Overtaken as refusal:
                now = refusal.current
                changes = [replace(c, replaces=now.get(c.key, c.replaces)) for c in changes]
                form.catch_up(refusal, {"changes": form.packed(changes)})
            else:
                return _saved(request, access, len(saved))
    return _preview(request, access, form, units, changes)


@round_view(EVALUATE, where=allows_studies)
def upload(request: HttpRequest, access: Access) -> HttpResponse:
    if "changes" in request.POST:
        return _confirm(request, access)
    plan = access.round.plan()
    if not plan.measurands:
        raise Http404
    form = UploadForm(
        posted(request), request.FILES or None, access, plan, initial=request.GET.dict()
    )
    if form.is_valid():
        with refusals_on(form):
            if not (changes := check_studies(access.round, _changes_read(access, form))):
                return _saved(request, access, 0)
            mends = ConfirmForm.packed_mends(form.upload.mends_with_name)
            confirm = ConfirmForm(initial={"changes": ConfirmForm.packed(changes), "mends": mends})
            units = UnitGuard(request, access.round, plan)
            return _preview(request, access, confirm, units, changes, form.warnings)
        form.upload.show()
    return page(request, access, "studies/upload", form=form)


@round_view(EVALUATE, where=allows_studies)
def withdraw(request: HttpRequest, access: Access, study_id: UUID) -> HttpResponse:
    study = get_object_or_404(ItemStudy, id=study_id, measurand__artefact__round=access.round)
    change: Change[Study] = Change(str(study.measurand_id), study.kind, None, study.id)
    return ask_first(
        request,
        access,
        lambda reason: save_studies(access, [change], reason),
        title=_("Withdraw: %(study)s") % {"study": labels_of(access.round.plan())[change.key]},
        explanation=_(
            "The study will no longer count, but stays in the audit trail. After a draft, the "
            "next report prints the reason."
        ),
        button=_("Withdraw the study"),
        done=_("The study is withdrawn."),
        back=reverse("ilc:studies", args=[access.round.id]),
        form_class=ReasonForm,
    )


@round_view(EVALUATE, where=allows_studies)
@limited("document")
def workbook(request: HttpRequest, access: Access) -> HttpResponseBase:
    current = current_entries(ItemStudy, access.round)
    table = studies_table(access.round.plan(), {key: e.study() for key, e in current.items()})
    return workbook_of(access.round, _("Studies"), table)
