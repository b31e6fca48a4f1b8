from collections import Counter, defaultdict
from functools import partial
from typing import Any
from uuid import UUID

from django.contrib import messages
from django.contrib.auth.decorators import login_required
from django.core.exceptions import ValidationError
from django.http import HttpRequest, HttpResponse, HttpResponseBase
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils.translation import gettext as _

from accounts.models import Organisation
from accounts.organisations import own_organisation
from ilc.core.wording import grade_names
from ilc.evaluation.terms import terms_of
from ilc.follow_up import files, note_content, notes, record
from ilc.follow_up.cmc import carries_U, cmc_of, is_correction, state_cmc, why_fixed
from ilc.follow_up.cmc_sources import below_cmc, cmc_offer
from ilc.follow_up.entered.actions import noted_rounds
from ilc.follow_up.forms import CmcForm, NoteForm
from ilc.follow_up.kept import keep_formula
from ilc.follow_up.scores import individual_reports, outcome
from ilc.models.follow_up import IndividualReport
from ilc.results.specimens import plan_in
from ilc.rounds.access import SEE_SUBMISSIONS, Access
from ilc.rounds.pages import page, round_view
from web.edit_guard import EditGuard
from web.pages import SignedInRequest, posted, refusals_on
from web.rate_limits import limited


def _refused(request: HttpRequest, refusal: ValidationError, *back: Any) -> HttpResponse:
    messages.error(request, " ".join(refusal.messages))
    return redirect(*back)


def _verdicts(individuals: list[IndividualReport]) -> dict[UUID, dict[str, int]]:
    """Give each laboratory's counts of verdicts in the newest report, by participation."""
    counts = {each.participation_id: each.addressee.verdicts for each in individuals}
    if individuals and not any(counts.values()):  # version 0.2 kept none for calibrations
        by_code: dict[str, Counter[str]] = defaultdict(Counter)
        for score in individuals[-1].snapshot.evaluation.scores:
            by_code[score.code].update(filter(None, [score.verdict]))
        return {each.participation_id: by_code[each.addressee.code] for each in individuals}
    return counts


@round_view(SEE_SUBMISSIONS)
def follow_up(request: HttpRequest, access: Access) -> HttpResponse:
    newest = {each.participation_id: each for each in individual_reports(access)}
    verdicts = _verdicts(list(newest.values()))
    totals = {g: sum(each.get(g, 0) for each in verdicts.values()) for g in grade_names()}
    if not totals["questionable"]:  # which most scores cannot be
        del totals["questionable"]
    laboratories = [
        {
            "own": each,
            "individual": newest.get(each.id),
            "counts": [verdicts.get(each.id, {}).get(grade, 0) for grade in totals],
            "outcome": outcome(verdicts[each.id], newest[each.id].addressee.contradicted)
            if each.id in newest
            else "",
            "questionable": verdicts.get(each.id, {}).get("questionable"),
            # The page calls it only where there is no note, as after a report of format 1.
            "calls_for_action": partial(notes.calls_for_action, newest[each.id])
            if each.id in newest
            else None,
            "stated": len(cmc_of(each)),
            "has_signal": each in access.own
            and any(verdicts.get(each.id, {}).get(g) for g in ("questionable", "unsatisfactory")),
            "note": each.note_versions.last() if each in access.own else None,
            "may_write": each in access.own and bool(notes.finals_of(each)),
        }
        for each in access.participations().exclude(code="").prefetch_related("cmcs__point")
    ]
    template = "follow_up/laboratories" if access.is_staff else "follow_up/own"
    return page(
        request,
        access,
        template,
        laboratories=laboratories,
        totals={grade_names()[grade]: n for grade, n in totals.items()} if newest else {},
        has_cmc=carries_U(access) or any(each["stated"] for each in laboratories),
    )


@round_view(SEE_SUBMISSIONS)
def cmc(request: HttpRequest, access: Access, participation_id: UUID) -> HttpResponse:
    own = access.enrolled(participation_id)
    plan = plan_in(access.round.plan(), None)
    names = plan.names()
    guard = EditGuard(
        request,
        lambda: {names.get(point, point): U for point, U in cmc_of(own).items()},
        access.round,
    )
    stated = cmc_of(own)
    source = request.POST.get("source", request.GET.get("source", ""))
    offer, data = cmc_offer(access, own, plan, source), posted(request)
    form = CmcForm(data, plan, stated, access.is_staff and is_correction(access, own))
    is_filling = bool(source) and (data is None or "fill" in data)
    if is_filling or "fill" in request.POST:  # what was typed is kept, and not judged yet
        initial = request.POST.dict() if data else form.initial
        form = CmcForm(None, plan, stated, "reason" in form.fields)
        form.initial = {**initial, **{f"cmc_{id}": U for id, U in offer.figures.items()}}
    if form.is_valid():
        with refusals_on(form), guard.saving():
            state_cmc(access, own, form.cmc(), form.cleaned_data.get("reason", ""))
            if to_keep := request.POST.get("keep"):
                keep_formula(access.user, own.laboratory, to_keep)
                messages.success(request, _("The budget’s formula is kept for your later rounds."))
            messages.success(request, _("The CMC is saved. It goes into the next report."))
            if below := below_cmc(own, plan, form.cmc()):
                messages.warning(request, below)
            return redirect("ilc:follow-up", access.round.id)
    return page(
        request,
        access,
        "follow_up/cmc",
        own=own,
        form=form,
        guard=guard,
        fixed=why_fixed(access, own),
        has_lapsed=own.cmcs.count() > len(stated),
        rows=[(names[each.id], stated.get(each.id), each.result_unit) for each in plan.measurands],
        terms=terms_of(plan),
        offer=offer,
        is_filled=is_filling,
        keeps=is_filling or "keep" in request.POST,
        below=below_cmc(own, plan, offer.figures) if is_filling else "",
    )


@round_view(SEE_SUBMISSIONS)
def individual(
    request: HttpRequest,
    access: Access,
    participation_id: UUID,
    report_id: UUID,
    kind: files.Kind,
    as_pdf: bool = False,
) -> HttpResponseBase:
    issues = individual_reports(access).filter(participation=participation_id)
    shown = get_object_or_404(issues, report=report_id)
    try:
        if as_pdf:
            return files.pdf_of(shown, kind).download()
        document = files.document_of(shown, kind)
    except ValidationError as refusal:
        return _refused(request, refusal, shown)
    return page(
        request,
        access,
        "follow_up/individual",
        individual=shown,
        document=document,
        is_certificate=kind == "certificate",
        others=list(issues.exclude(id=shown.id).reverse()),
    )


@round_view(notes.OWN_NOTE)
def corrective_action(request: HttpRequest, access: Access, participation_id: UUID) -> HttpResponse:
    own = access.enrolled(participation_id)
    form = NoteForm(posted(request), notes.current_note(own))
    if form.is_valid():
        with refusals_on(form):
            if notes.save_note(access, own, **form.cleaned_data).version:
                messages.success(request, _("The note is saved."))
            return redirect(request.path)
    note, finals = notes.current_note(own), notes.finals_of(own)
    return page(
        request,
        access,
        "follow_up/note",
        own=own,
        form=form,
        note=note,
        is_overtaken=form.is_bound and form["version"].value() != str(note.version),
        finals=finals,
        table=note_content.concerned(finals),
        is_called_for=bool(finals) and notes.calls_for_action(finals[-1]),
        amendments=note_content.amendments(finals),
        edits=note_content.edits(list(own.note_versions.all()))[::-1],
    )


@round_view(notes.OWN_NOTE)
@limited("document")
def corrective_action_pdf(
    request: HttpRequest, access: Access, participation_id: UUID
) -> HttpResponseBase:
    try:
        return note_content.note_pdf(access.enrolled(participation_id))
    except ValidationError as refusal:
        back = reverse("ilc:corrective-action", args=[access.round.id, participation_id])
        return _refused(request, refusal, back)


def _entered_rounds(
    laboratory: Organisation, rounds: list[record.AnyRound]
) -> list[dict[str, object]]:
    is_closed = noted_rounds(laboratory)
    return [
        {
            "work": each.work,
            "is_closed": is_closed.get(each.work.id),
            "has_fail": any(result.calls_for_action for result in each.results),
        }
        for each in reversed(rounds)
        if isinstance(each, record.Entered)
    ]


@login_required
def scores(request: SignedInRequest, organisation_id: UUID, format: Any = "") -> HttpResponseBase:
    laboratory = own_organisation(request.user, organisation_id)
    quantity = request.GET.get("quantity", "")
    try:
        if format:
            return record.export(laboratory, quantity, format)
        everything = record.whole_record(laboratory)
        rounds = record.narrowed(everything, quantity)
    except ValidationError as refusal:
        return _refused(request, refusal, "ilc:scores", laboratory.id)
    context = {
        "laboratory": laboratory,
        "quantity": quantity,
        "quantities": record.quantities(everything),
        "rounds": rounds,
        "of_site": [each for each in rounds if isinstance(each, record.ScoredRound)],
        "entered": _entered_rounds(laboratory, rounds),
        "blocks": record.overview(rounds) if rounds else [],
    }
    return render(request, "ilc/follow_up/scores.html", context)
