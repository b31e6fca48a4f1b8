"""A case's own pages, which its three parties share."""

from collections.abc import Callable
from functools import partial
from typing import Any

from django import forms as django_forms
from django.contrib import messages
from django.http import Http404, HttpRequest, HttpResponse, HttpResponseBase
from django.shortcuts import redirect, render
from django.utils.translation import gettext as _
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_POST

from accounts.invitation_page import invitation_page
from accounts.invitations import invitation_by_token, unanswered
from accounts.models import User
from documents.downloads import as_pdf
from documents.models import StoredFile
from ilc.follow_up.files import pdf_of
from ilc.follow_up.scores import own_results
from ilc.follow_up.tables import results_table
from ilc.rounds.pages import ReasonForm
from provider.cases import actions, documents, forms, handlers
from provider.cases.access import (
    CONDUCT,
    DECIDE,
    MANAGE,
    READ,
    WITHDRAW,
    CaseAccess,
    acting_handler,
    case_view,
)
from provider.cases.history import is_reached_by_mail
from provider.models.cases import CaseEntry, HandlerInvitation
from web.pages import outcome, posted, refusals_on
from web.rate_limits import limited


def _page(request: HttpRequest, access: CaseAccess, name: str, **context: Any) -> HttpResponse:
    context |= {"party": access, "case": access.case, "provider": access.case.provider}
    return render(request, f"provider/cases/{name}.html", context)


def _change(
    request: HttpRequest,
    access: CaseAccess,
    act: Callable[..., object],
    form: django_forms.Form,
    done: str,
    template: str = "change",
    **words: str,
) -> HttpResponse:
    if form.is_valid():
        with refusals_on(form):
            act(access, **form.cleaned_data)
            messages.success(request, done)
            return redirect(access.case)
    return _page(request, access, template, form=form, **words)


@case_view(READ)
def case(request: HttpRequest, access: CaseAccess) -> HttpResponse:
    case, form = access.case, forms.NoteForm(posted(request), request.FILES or None)
    if not access.conducts:
        del form.fields["is_internal"]
    if form.is_valid():
        with refusals_on(form):
            actions.add_note(access, **form.cleaned_data)
            messages.success(request, _("The note is added."))
            return redirect(case)
    scores = None
    if case.appealed and (results := own_results(case.appealed)):
        scores = results_table(case.appealed.snapshot.evaluation, results)
    return _page(
        request,
        access,
        "case",
        form=form,
        entries=access.entries(),
        scores=scores,
        handler=documents.handler_name(case),
        lacks_handler=case.is_open and not acting_handler(case),
        invitation=unanswered(case.invitations.all()).first() if access.manages else None,
        is_mailed=is_reached_by_mail(case),
        may_reopen=actions.may_reopen(access),
        why_no_amendment=actions.why_no_amendment(case),
    )


@case_view(READ)
def attachment(
    request: HttpRequest, access: CaseAccess, attachment: StoredFile
) -> HttpResponseBase:
    return attachment.download()


@case_view(READ)
@limited("document")
def notice(request: HttpRequest, access: CaseAccess) -> HttpResponseBase:
    return as_pdf(documents.notice(access.case))


@case_view(READ)
@limited("document")
def appealed_report(request: HttpRequest, access: CaseAccess) -> HttpResponseBase:
    if not access.case.appealed:
        raise Http404
    return pdf_of(access.case.appealed, "individual_report").download()


@case_view(MANAGE)
def name_handler(request: HttpRequest, access: CaseAccess) -> HttpResponse:
    form = forms.HandlerForm(posted(request), access.case)
    done = _("They have been asked to handle the case.")
    return _change(request, access, handlers.name_handler, form, done, "handler")


@case_view(MANAGE)
@require_POST
def remove_handler(request: HttpRequest, access: CaseAccess) -> HttpResponse:
    with outcome(request, _("The case has no handler now.")):
        handlers.remove_handler(access)
    return redirect(access.case)


@never_cache
@limited("sign-in")
def invitation(request: HttpRequest, token: str) -> HttpResponse:
    invitation = invitation_by_token(HandlerInvitation, token)

    def accept(user: User) -> str:
        handlers.accept_case(user, invitation)
        return invitation.case.get_absolute_url()

    summary = _(
        "%(provider)s asks you to look into a case and decide it: %(case)s. By accepting, you "
        "declare that you had no part in the matter, and will keep what you learn confidential."
    ) % {"provider": invitation.case.provider, "case": invitation.case}
    return invitation_page(request, invitation, summary, accept)


@case_view(CONDUCT)
def move_deadline(request: HttpRequest, access: CaseAccess) -> HttpResponse:
    return _change(
        request,
        access,
        actions.move_deadline,
        forms.DeadlineForm(posted(request), initial={"due": access.case.due}),
        _("The deadline is moved."),
        title=_("Move the deadline"),
        explanation=_("The complainant is told the new deadline and your reason."),
    )


@case_view(DECIDE)
def decide(request: HttpRequest, access: CaseAccess) -> HttpResponse:
    return _change(
        request,
        access,
        actions.decide_case,
        forms.DecisionForm(posted(request)),
        _("The case is decided."),
        title=_("Decide the case"),
        explanation=_(
            "The complainant gets your decision and its grounds at once. If you uphold the case, "
            "the provider is asked to put the matter right."
        ),
    )


@case_view(WITHDRAW)
def withdraw(request: HttpRequest, access: CaseAccess) -> HttpResponse:
    explanation = _("It stays in the register as withdrawn, and is not decided.")
    if access.manages:
        explanation += " " + _(
            "Do this only if the complainant asks for it, or it was recorded by mistake. They are "
            "told your reason."
        )
    return _change(
        request,
        access,
        actions.withdraw_case,
        ReasonForm(posted(request)),
        _("The case is withdrawn."),
        title=_("Withdraw the case"),
        explanation=explanation,
    )


@case_view(READ)
def reopen(request: HttpRequest, access: CaseAccess) -> HttpResponse:
    if access.case.is_decided:
        access.require(DECIDE)
    return _change(
        request,
        access,
        actions.reopen_case,
        ReasonForm(posted(request)),
        _("The case is open again."),
        title=_("Reopen the case"),
        explanation=_("Its history keeps how it was closed. All its parties are told your reason."),
    )


@case_view(READ)
def take_back_note(request: HttpRequest, access: CaseAccess, entry: CaseEntry) -> HttpResponse:
    return _change(
        request,
        access,
        partial(actions.take_back_note, entry=entry),
        ReasonForm(posted(request)),
        _("The note is taken back."),
        title=_("Take back the note"),
        explanation=_(
            "The others no longer see it or its attachments in the case. The provider’s register "
            "and audit trail keep its text, and an e-mail cannot be recalled."
        ),
    )


@case_view(MANAGE)
def record_action(request: HttpRequest, access: CaseAccess) -> HttpResponse:
    return _change(
        request,
        access,
        actions.record_action,
        forms.ActionForm(posted(request), initial={"action": access.case.action}),
        _("The action is recorded."),
        title=_("Record what was done"),
        explanation=_(
            "How the matter was put right, and is kept from recurring. The complainant is told."
        ),
    )


@case_view(MANAGE)
def amend(request: HttpRequest, access: CaseAccess) -> HttpResponse:
    form = forms.AmendForm(posted(request), initial={"reason": actions.neutral_reason()})
    if form.is_valid():
        with refusals_on(form):
            actions.amend_for(access, **form.cleaned_data)
            return redirect("ilc:reports", access.case.round_id)
    explanation = _(
        "You can then correct the round, and authorise the amended report. The final report "
        "stands until then. The amended one lists the codes whose scores have changed."
    )
    return _page(
        request, access, "change", form=form, title=_("Open the amendment"), explanation=explanation
    )
