from functools import partial
from uuid import UUID

from django.contrib import messages
from django.core.paginator import Paginator
from django.db.models import Q
from django.http import HttpRequest, HttpResponse, HttpResponseBase
from django.shortcuts import get_object_or_404, redirect
from django.urls import reverse
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST

from ilc.messages import actions
from ilc.messages.forms import MessageForm
from ilc.models.messages import Message
from ilc.rounds.access import EVALUATE, SEE_SUBMISSIONS, Access
from ilc.rounds.pages import ReasonForm, ask_first, page, round_view
from web.pages import outcome, posted, refusals_on

ON_A_PAGE = 30


def _message(access: Access, message_id: UUID) -> Message:
    return get_object_or_404(actions.messages_for(access), id=message_id)


@round_view(SEE_SUBMISSIONS)
def list_messages(request: HttpRequest, access: Access) -> HttpResponse:
    found, laboratories, chosen = actions.messages_for(access), [], None
    if access.is_staff:
        laboratories = list(access.participations().exclude(code=""))
        chosen = next((p for p in laboratories if str(p.id) == request.GET.get("with")), None)
        found = found.filter(Q(participation=chosen) | Q(participation=None)) if chosen else found
        found = found.order_by("-is_waiting", "-sent_at", "id")  # type: ignore[misc]
    listed = Paginator(found, ON_A_PAGE).get_page(request.GET.get("page"))
    return page(
        request,
        access,
        "messages/list",
        listed=listed,
        rows=[(each, actions.is_readable(access, each)) for each in listed],
        laboratories=laboratories,
        chosen=chosen,
    )


@round_view(SEE_SUBMISSIONS)
def write(request: HttpRequest, access: Access, message_id: UUID | None = None) -> HttpResponse:
    """Write a new message, or an answer to the one in the address."""
    answered = _message(access, message_id) if message_id else None
    if answered and not actions.is_readable(access, answered):
        return redirect("ilc:messages", access.round.id)
    to = request.GET.get("to", "")
    form = MessageForm(posted(request), request.FILES or None, access, answered, to)
    if form.is_valid():
        with refusals_on(form):
            actions.send_message(access, answers=message_id, **form.cleaned_data)
            messages.success(request, _("The message has been sent."))
            return redirect("ilc:messages", access.round.id)
    return page(request, access, "messages/write", form=form, answered=answered)


@round_view(SEE_SUBMISSIONS)
def attachment(
    request: HttpRequest, access: Access, message_id: UUID, attachment_id: UUID
) -> HttpResponseBase:
    files = actions.attachments_of(access, _message(access, message_id))
    return get_object_or_404(files, id=attachment_id).download()


@round_view(EVALUATE)
@require_POST
def settle(request: HttpRequest, access: Access, message_id: UUID) -> HttpResponse:
    message = _message(access, message_id)
    with outcome(request, _("The message is marked as needing no answer.")):
        actions.settle_message(access, message)
    return redirect("ilc:messages", access.round.id)


@round_view(SEE_SUBMISSIONS)
def take_back(request: HttpRequest, access: Access, message_id: UUID) -> HttpResponse:
    message = _message(access, message_id)
    actions.require_sender(access, message)
    return ask_first(
        request,
        access,
        partial(actions.take_back_message, access, message),
        title=_("Take back “%(subject)s”?") % {"subject": message},
        explanation=_(
            "Its recipients can no longer read it or its attachments here, and are asked to "
            "disregard it. The e-mail that they already have cannot be recalled."
        ),
        button=_("Take back"),
        done=_("The message is taken back."),
        tells_others=True,
        back=reverse("ilc:messages", args=[access.round.id]),
        form_class=ReasonForm,
    )
