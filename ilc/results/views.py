"""From typed or uploaded results to the receipt."""

from dataclasses import replace
from typing import Any
from uuid import UUID

from django.contrib import messages
from django.core.exceptions import ValidationError
from django.http import Http404, HttpRequest, HttpResponse, HttpResponseBase
from django.shortcuts import get_object_or_404, redirect
from django.utils.translation import gettext as _
from msgspec import structs

from documents.tables.picture import choices_in
from ilc.core.entry import Entry
from ilc.core.plan import Plan
from ilc.models.submissions import PendingSubmission
from ilc.results import asked
from ilc.results import pending as holding
from ilc.results.actions import needs_reason, why_closed
from ilc.results.checks import described, needs_date
from ilc.results.display import results_table, shown_entry
from ilc.results.forms import EntryForm
from ilc.results.laboratory_views import asked_target
from ilc.results.measurements import Measurements, Target, optional_columns
from ilc.results.prefill import Offer, fill, offer_to
from ilc.results.saved.budget import fill_from_budget, floors, meanings
from ilc.results.saved.matching import match_rows
from ilc.results.saved.origins import origin_cells, origins_of, remember_origins, shown_origins
from ilc.results.specimens import Specimens, plan_in
from ilc.results.target_form import TargetForm
from ilc.results.upload_forms import ConfirmForm
from ilc.rounds.access import SEE_SUBMISSIONS, Access
from ilc.rounds.definitions import UnitGuard
from ilc.rounds.exports import workbook_of
from ilc.rounds.pages import page, round_view
from web.pages import posted, refusals_on
from web.rate_limits import limited


def _needs_date(own: Measurements, target: Target | None) -> bool:
    return needs_date(own.round) or bool(target and own.needs_date(target))


def _budget_panel(request: HttpRequest, offer: Offer, plan: Plan) -> dict[str, Any]:
    if not (offer.is_budget and offer.results):
        return {}
    chosen = {} if request.POST.get("step") == "open" else request.POST.dict()
    return {
        "rows": match_rows(offer, plan, chosen),
        "meanings": meanings(plan).items(),
        "floors": [(key, f"{name}: {cmc}") for key, (name, cmc) in floors(offer).items()],
    }


def _type(
    request: HttpRequest,
    own: Measurements,
    target: Target | None,
    start: Entry | None,
    held: PendingSubmission | None = None,
) -> HttpResponse:
    access, participation, round = own.access, own.participation, own.round
    if request.method != "POST" and (why_closed(access, participation) or not (target or held)):
        return redirect("ilc:laboratory", round.id, participation.id)
    plan, step = plan_in(round.plan(), target.loop if target else None), request.POST.get("step")
    offer = offer_to(access, participation, plan, request.POST.get("saved_work", ""))
    initial: dict[str, Any] = {"laboratory": str(participation), "reporting_date": round.today}
    earlier = origins_of(access, held or (target.replaces if target else None))
    if step:  # a step on the way keeps what was typed, and does not judge it yet
        initial = request.POST.dict()
    elif start:
        initial = EntryForm.initial_from(start) | origin_cells(earlier)
    elif participation in access.own:
        initial |= {"contact_name": access.user.name, "contact_email": access.user.email}
    filled: list[str] = []
    refusals: list[str] = []
    if step == "fill":
        try:
            cells, filled = (fill_from_budget if offer.is_budget else fill)(initial, offer, plan)
            initial |= cells
        except ValidationError as refusal:
            refusals = refusal.messages
    data = None if step else posted(request)
    optional = optional_columns(round, own.are_numbered or bool(target and target.is_further))
    form = EntryForm(data, plan, initial, step == "widen", _needs_date(own, target), optional)
    units = UnitGuard(request, round, plan)
    if form.is_valid():
        with refusals_on(form), units.saving():
            file = held.file if held else None
            held = holding.hold_typed(access, participation, form.entry(), file, target)
            if lost := remember_origins(access, held, request.POST, plan, earlier):
                text = _(
                    "%(rows)s: the figures are kept, but the work that they came from is gone."
                )
                messages.warning(request, text % {"rows": "; ".join(lost)})
            return redirect("ilc:pending", round.id, held.id)
    return page(
        request,
        access,
        "submissions/type",
        participation=participation,
        form=form,
        units=units,
        target=target,
        advice=asked.advice(plan, form.optional),
        offer=offer,
        measurands=plan.names().items(),
        filled=filled,
        refusals=refusals,
        chosen={} if filled and not offer.is_budget else request.POST,
        origins=[each for each in (data or initial).items() if each[0].startswith("origin_")],
        **_budget_panel(request, offer, plan),
    )


@round_view(SEE_SUBMISSIONS)
def type_results(request: HttpRequest, access: Access, participation_id: UUID) -> HttpResponse:
    own = Measurements(access, access.enrolled(participation_id))
    target, _refusals = asked_target(request, own)
    start = target.replaces.entry() if target and target.replaces else None
    if not start and (last := own.participation.last_submission()):
        # The people and the equipment are most likely the same, but nothing that was measured.
        start = structs.replace(
            last.entry(),
            results=[],
            calibration_date=None,
            reporting_date=access.round.today,
            **dict.fromkeys(("comments", "room_temperature", "room_humidity"), ""),
        )
    return _type(request, own, target, start)


@round_view(SEE_SUBMISSIONS)
def edit_pending(request: HttpRequest, access: Access, pending_id: UUID) -> HttpResponse:
    held = get_object_or_404(access.pending(), id=pending_id)
    shown = holding.review(access, held)
    if shown.redefined and request.method != "POST":
        advice = _("Your figures are as you gave them, and were not converted.")
        messages.warning(request, " ".join([*shown.redefined, advice]))
    return _type(request, Measurements(access, held.participation), shown.target, shown.entry, held)


def _changes(shown: holding.Review, plan: Plan) -> list[tuple[str, str, str]]:
    if not shown.replaces:
        return []
    old, new = described(shown.replaces.entry(), plan), described(shown.entry, plan)
    names = [name for name in plan.names().values() if old.get(name) != new.get(name)]
    return [(name, old.get(name, _("left out")), new.get(name, _("left out"))) for name in names]


@round_view(SEE_SUBMISSIONS)
def pending(request: HttpRequest, access: Access, pending_id: UUID) -> HttpResponse:
    held = get_object_or_404(access.pending(), id=pending_id)
    if held.submission_id:
        return redirect("ilc:submission", access.round.id, held.submission_id)
    if held.taken_back_at:
        messages.warning(request, _("Those results were discarded, and have not been submitted."))
        return redirect("ilc:laboratory", access.round.id, held.participation_id)
    shown, plan = holding.review(access, held), access.round.plan()
    picture = holding.picture(held, shown.reading) if shown.reading else None
    if "mend" in request.POST and shown.reading and picture:
        holding.decide(held, **choices_in(request.POST, shown.reading, picture))
        if "forget" in request.POST:
            holding.forget_columns(access, held)
        return redirect(request.path)
    own, target = Measurements(access, held.participation), shown.target
    is_choosing = "choose" in request.POST
    which = TargetForm(request.POST if is_choosing else None, own, target)
    if which.is_valid() and which.target:
        holding.decide(held, target=which.target.choice)
        return redirect(request.path)
    lacks_date = _needs_date(own, target) and not shown.entry.calibration_date
    form = ConfirmForm(
        None if is_choosing else posted(request),
        missing_date=asked.details(plan)["calibration_date"] if lacks_date else "",
        needs_reason=needs_reason(access, held.participation, bool(target and target.is_further)),
    )
    if form.is_valid():
        with refusals_on(form):
            submission = holding.confirm(access, held, shown=shown, **form.cleaned_data)
            messages.success(request, _("The results are submitted. This is the receipt."))
            return redirect("ilc:submission", access.round.id, submission.id)
        # A colleague's results may have come in while this request waited for the lock.
        chosen = holding.target_form(access, held)
        own, target = chosen.own, chosen.target
        shown = replace(shown, target=target, replaces=target.replaces if target else None)
        which = TargetForm(None, own, target)
    return page(
        request,
        access,
        "submissions/pending",
        participation=held.participation,
        pending=held,
        review=shown,
        reading=shown.reading,
        picture=picture,
        changes=_changes(shown, plan),
        cautions=holding.cautions_on(own, shown, plan),
        target=target,
        which=which if not target or target.name else None,
        specimen=target
        and target.name
        and Specimens(plan).on(target.loop, shown.entry.calibration_date),
        closed=why_closed(access, held.participation),
        form=form,
        origins=shown_origins(origins_of(access, held), shown.entry, plan),
        **shown_entry(shown.entry, plan),
    )


@round_view(SEE_SUBMISSIONS)
def receipt(request: HttpRequest, access: Access, submission_id: UUID) -> HttpResponse:
    submission = get_object_or_404(access.submissions(), id=submission_id)
    own, plan = Measurements(access, submission.participation), access.round.plan()
    name, entry = own.name_of(submission.measurement, submission.loop), submission.entry()
    return page(
        request,
        access,
        "submissions/receipt",
        submission=submission,
        participation=submission.participation,
        is_current=submission in own.current.values(),
        measurement=name,
        specimen=name and Specimens(plan).on(submission.loop, submission.calibration_date),
        origins=shown_origins(origins_of(access, submission), entry, plan),
        **shown_entry(entry, plan),
    )


@round_view(SEE_SUBMISSIONS)
def original_file(request: HttpRequest, access: Access, submission_id: UUID) -> HttpResponseBase:
    if stored := get_object_or_404(access.submissions(), id=submission_id).file:
        return stored.download()
    raise Http404


@round_view(SEE_SUBMISSIONS)
@limited("document")
def workbook(request: HttpRequest, access: Access, submission_id: UUID) -> HttpResponseBase:
    submission = get_object_or_404(access.submissions(), id=submission_id)
    title = _("Results, version %(version)d") % {"version": submission.version}
    own = Measurements(access, submission.participation)
    title = ", ".join(filter(None, [title, own.name_of(submission.measurement, submission.loop)]))
    table = results_table(submission.entry(), access.round.plan(), title)
    return workbook_of(access.round, title, table)
