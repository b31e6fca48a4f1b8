"""The pages that every kind of saved work shares."""

from collections.abc import Callable
from typing import Any
from uuid import UUID

from django import forms
from django.contrib import messages
from django.contrib.auth.decorators import login_required
from django.core.exceptions import ValidationError
from django.core.paginator import Paginator
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy
from django.views.decorators.http import require_POST

from accounts.editions import actions
from accounts.editions.history import changes_since, entries
from accounts.editions.models import MAX_REASON
from accounts.editions.standing import last_approved
from accounts.owned import Owned
from web.pages import SignedInRequest, confirmed, outcome, posted


class ReasonForm(forms.Form):
    reason = forms.CharField(label=gettext_lazy("Why"), max_length=MAX_REASON)


class GoBackForm(ReasonForm):
    latest = forms.IntegerField(widget=forms.HiddenInput)


def _page(request: HttpRequest, name: str, **context: Any) -> HttpResponse:
    return render(request, f"accounts/editions/{name}.html", context)


def _ask_first(
    request: SignedInRequest,
    work: Owned,
    form: forms.Form,
    act: Callable[..., None],
    done: str,
    **context: Any,
) -> HttpResponse:
    back = work.get_absolute_url()
    if confirmed(request, form, lambda **given: act(request.user, work, **given), done):
        return redirect(work.page_for(work.id))
    return _page(request, "confirm", work=work, form=form, back=back, **context)


def deleted_or_told(request: SignedInRequest, work: Owned, done: str, onward: str) -> HttpResponse:
    """Delete work for a tool's own button, and go on, or go back with the refusal."""
    try:
        actions.delete_work(request.user, work)
    except ValidationError as refusal:
        messages.error(request, " ".join(refusal.messages))
        return redirect(work.page_for(work.id))
    messages.success(
        request, f"{done} " + _("It can be restored from “Deleted work”, under Tools.")
    )
    return redirect(onward)


@login_required
def history(request: SignedInRequest, work_id: UUID) -> HttpResponse:
    work = actions.any_work(request.user, work_id)
    editions = actions.editions_of(request.user).filter(work_id=work.id)
    page = Paginator(editions, 10).get_page(request.GET.get("page"))
    context = {"page": page, "entries": entries(work, list(page)), "latest": work.page_for(work.id)}
    return _page(request, "history", work=work, **context)


@login_required
def approve(request: SignedInRequest, edition_id: UUID) -> HttpResponse:
    work = actions.any_work(request.user, edition_id)
    before = last_approved(work)
    changes = changes_since(work, before, work.kept) if before else ([], False)
    return _ask_first(
        request,
        work,
        forms.Form(posted(request)),
        actions.approve,
        _("The edition is approved and locked."),
        title=_("Approve edition %(number)d") % {"number": work.edition + 1},
        explanation=_(
            "Your name goes on its documents, and it is locked. Later changes make a new edition, "
            "and work that has been approved can never be deleted."
        ),
        obstacle=actions.approval_obstacle(request.user, work),
        before=before,
        differences=changes[0],
        has_more=changes[1],
        button=_("Approve"),
    )


@login_required
def revise(request: SignedInRequest, edition_id: UUID) -> HttpResponse:
    return _ask_first(
        request,
        actions.any_work(request.user, edition_id),
        ReasonForm(posted(request)),
        actions.start_revision,
        _("This is the new edition, which you can change."),
        title=_("Start a revision"),
        explanation=_(
            "The approved edition stays as it is, and holds until a later one is approved. "
            "You get a draft with the same content."
        ),
        button=_("Start the revision"),
    )


@login_required
def withdraw(request: SignedInRequest, edition_id: UUID) -> HttpResponse:
    work = actions.any_work(request.user, edition_id)
    return _ask_first(
        request,
        work,
        ReasonForm(posted(request)),
        actions.withdraw_approval,
        _("The approval is withdrawn."),
        title=_("Withdraw the approval of edition %(number)d") % {"number": work.edition + 1},
        explanation=_(
            "Do this if it was approved by mistake or has proved wrong. The edition is kept, and "
            "its documents will say that it is withdrawn. Tell whoever has a copy."
        ),
        button=_("Withdraw the approval"),
    )


@login_required
def go_back(request: SignedInRequest, edition_id: UUID) -> HttpResponse:
    work = actions.any_work(request.user, edition_id)
    latest = work.editions[0]
    form = GoBackForm(posted(request), initial={"latest": latest.edition})
    if form.is_valid():  # if it is refused, the page comes back with the newer differences
        form.data = {"reason": form.cleaned_data["reason"], "latest": latest.edition}
    changes = changes_since(work, latest, work.kept)
    return _ask_first(
        request,
        work,
        form,
        actions.go_back,
        _("The earlier content is now the latest edition."),
        title=_("Go back to edition %(number)d") % {"number": work.edition + 1},
        explanation=_("Its content is saved as a new draft. The editions since then are kept."),
        before=latest,
        differences=changes[0],
        has_more=changes[1],
        button=_("Save as a new edition"),
    )


@login_required
@require_POST
def copy(request: SignedInRequest, edition_id: UUID) -> HttpResponse:
    work = actions.any_work(request.user, edition_id)
    with outcome(request, _("This is the copy.")):
        work = actions.copy_work(request.user, work)
    return redirect(work)


@login_required
def deleted(request: SignedInRequest) -> HttpResponse:
    page = Paginator(actions.deleted_work(request.user), 50).get_page(request.GET.get("page"))
    rows = [(each, actions.model_of(each).KIND) for each in page]
    return _page(request, "deleted", page=page, rows=rows)


@login_required
@require_POST
def restore(request: SignedInRequest, edition_id: UUID) -> HttpResponse:
    last = actions.own_edition(request.user, edition_id)
    with outcome(request, _("It is restored.")):
        actions.restore_work(last)
    return redirect(actions.model_of(last).page_for(last.work_id))
