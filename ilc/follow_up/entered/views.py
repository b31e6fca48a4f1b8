"""The pages of a round that a laboratory has entered itself."""

from uuid import UUID

from django.contrib import messages
from django.contrib.auth.decorators import login_required
from django.core.exceptions import ValidationError
from django.http import HttpResponse, HttpResponseBase
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST

from accounts.editions.views import deleted_or_told
from accounts.models import Organisation
from accounts.organisations import own_organisation
from accounts.owned import own
from ilc.core.wording import grade_names
from ilc.follow_up import note_content, notes, record
from ilc.follow_up.entered import actions, content
from ilc.follow_up.entered.forms import EnteredRoundForm, ReportsForm
from ilc.follow_up.forms import NoteForm
from ilc.follow_up.plan.status import past_rounds, quantities_in
from ilc.models.record import EnteredRound
from web.pages import SignedInRequest, outcome, posted, refusals_on
from web.rate_limits import limited

_WARNINGS_SHOWN = 10


def _suggestions(laboratory: Organisation) -> dict[str, list[str]]:
    """Offer the names in use, so that one provider or quantity keeps one spelling."""
    rounds = past_rounds(laboratory)
    schemes = {each.work.scheme for each in record.entered_by(laboratory)}
    return {
        "provider": sorted({each.provider for each in rounds if each.is_entered}),
        "scheme": sorted(schemes - {""}),
        "quantity": quantities_in(rounds),
        "kind": ["En", "z", "z′", "ζ"],
        "verdict": [*grade_names().values()],
    }


def _edit(
    request: SignedInRequest, laboratory: Organisation, saved: EnteredRound | None
) -> HttpResponse:
    user = request.user
    form = EnteredRoundForm(posted(request), request.FILES or None, user, laboratory, saved)
    is_valid = form.is_valid()
    for warning in form.warnings[:_WARNINGS_SHOWN]:
        messages.warning(request, warning)
    if (more := len(form.warnings) - _WARNINGS_SHOWN) > 0:
        messages.warning(request, _("There are %(count)d more like these.") % {"count": more})
    if is_valid:
        with refusals_on(form):
            if not saved:
                return redirect(actions.enter_round(user, laboratory, **form.given()))
            actions.correct_round(user, saved, form.cleaned_data["edition"], **form.given())
            return redirect(saved)
        if saved:
            saved.refresh_from_db()
            form.allow_overwriting(saved.edition)
    context = {"laboratory": laboratory, "form": form, "rows": form.grid(), "saved": saved}
    context["suggestions"] = _suggestions(laboratory)
    return render(request, "ilc/follow_up/edit_entered.html", context)


@login_required
def enter_round(request: SignedInRequest, organisation_id: UUID) -> HttpResponse:
    return _edit(request, own_organisation(request.user, organisation_id), None)


@login_required
def correct_round(request: SignedInRequest, entered_id: UUID) -> HttpResponse:
    saved = own(request.user, EnteredRound, entered_id)
    return _edit(request, saved.organisation, saved)


@login_required
def entered_round(request: SignedInRequest, entered_id: UUID) -> HttpResponse:
    saved = own(request.user, EnteredRound, entered_id)
    form = ReportsForm(posted(request), request.FILES or None)
    if form.is_valid():
        with refusals_on(form):
            actions.attach_reports(request.user, saved, form.cleaned_data["reports"])
            messages.success(request, _("The report is attached."))
            return redirect(saved)
    context = {
        "saved": saved,
        "laboratory": saved.organisation,
        "form": form,
        "table": content.results_table(saved),
        "doubts": content.doubts(saved),
        "note": notes.current_note(saved),
        "is_called_for": any(each.calls_for_action for each in saved.results()),
    }
    return render(request, "ilc/follow_up/entered.html", context)


@login_required
@require_POST
def delete_round(request: SignedInRequest, entered_id: UUID) -> HttpResponse:
    saved = own(request.user, EnteredRound, entered_id)
    onward = reverse("ilc:scores", args=[saved.organisation_id])
    return deleted_or_told(request, saved, _("The round is taken out of your record."), onward)


@login_required
def report(request: SignedInRequest, entered_id: UUID, file_id: UUID) -> HttpResponseBase:
    saved = own(request.user, EnteredRound, entered_id)
    return actions.report_file(actions.attached(saved, file_id))


@login_required
@require_POST
def remove_report(request: SignedInRequest, entered_id: UUID, file_id: UUID) -> HttpResponse:
    saved = own(request.user, EnteredRound, entered_id)
    with outcome(request, _("The file is removed. The earlier editions keep it.")):
        actions.remove_report(request.user, saved, actions.attached(saved, file_id))
    return redirect(saved.page_for(saved.id))


@login_required
def corrective_action(request: SignedInRequest, entered_id: UUID) -> HttpResponse:
    saved = own(request.user, EnteredRound, entered_id)
    form = NoteForm(posted(request), notes.current_note(saved))
    if form.is_valid():
        with refusals_on(form):
            if actions.save_entered_note(request.user, saved, **form.cleaned_data).version:
                messages.success(request, _("The note is saved."))
            return redirect(request.path)
    note = notes.current_note(saved)
    context = {
        "saved": saved,
        "laboratory": saved.organisation,
        "form": form,
        "note": note,
        "is_overtaken": form.is_bound and form["version"].value() != str(note.version),
        "table": content.concerned(saved),
        "is_called_for": any(each.calls_for_action for each in saved.results()),
        "edits": note_content.edits(list(saved.note_versions.all()))[::-1],
    }
    return render(request, "ilc/follow_up/entered_note.html", context)


@login_required
@limited("document")
def corrective_action_pdf(request: SignedInRequest, entered_id: UUID) -> HttpResponseBase:
    saved = own(request.user, EnteredRound, entered_id)
    try:
        return content.note_pdf(saved)
    except ValidationError as refusal:
        messages.error(request, " ".join(refusal.messages))
        return redirect("ilc:entered-note", saved.id)
