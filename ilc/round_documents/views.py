from collections import defaultdict
from functools import partial
from itertools import groupby
from uuid import UUID

from django.http import HttpRequest, HttpResponse, HttpResponseBase
from django.shortcuts import get_object_or_404, redirect
from django.urls import reverse
from django.utils.translation import gettext as _

from ilc.round_documents import attachments, documents
from ilc.round_documents.forms import DocumentForm, RequestForm, SendingForm, VersionForm
from ilc.rounds.access import COMMENT, EVALUATE, READ_PLAN, SEE_SUBMISSIONS, Access
from ilc.rounds.pages import ReasonForm, ask_first, page, round_view
from web.pages import confirmed, posted


@round_view(READ_PLAN)
def list_documents(request: HttpRequest, access: Access) -> HttpResponse:
    rows = []
    for document, run in groupby(documents.versions_for(access), lambda each: each.document):
        versions = list(run)
        current = next((each for each in versions if not each.taken_back_at), None)
        rows.append((document, current, [each for each in versions if each != current]))
    annexed = set(access.round.annexes.values_list("version", flat=True))
    return page(request, access, "documents/list", rows=rows, annexed=annexed)


@round_view(EVALUATE)
def add(request: HttpRequest, access: Access, document_id: UUID | None = None) -> HttpResponse:
    """Add a document, or a version of the one in the address."""
    form: DocumentForm | VersionForm = DocumentForm(posted(request), request.FILES or None)
    act, title = partial(documents.add_document, access), _("Add a document")
    if document_id:
        document = get_object_or_404(access.round.documents, id=document_id)
        form = VersionForm(posted(request), request.FILES or None)
        act = partial(documents.add_version, access, document)
        title = _("New version of “%(title)s”") % {"title": document}
    if confirmed(request, form, act, _("The document is added.")):
        return redirect("ilc:documents", access.round.id)
    explanation = _(
        "Everyone on the round can download it, and the laboratories are told. What the file "
        "holds is not checked, so make sure that it gives no laboratory’s code away."
    )
    words = {"title": title, "explanation": explanation, "button": _("Add"), "back": "documents"}
    return page(request, access, "documents/form", form=form, tells_others=True, **words)


@round_view(READ_PLAN)
def version_file(request: HttpRequest, access: Access, version_id: UUID) -> HttpResponseBase:
    return get_object_or_404(documents.versions_for(access), id=version_id).file.download()


@round_view(EVALUATE)
def take_back_version(request: HttpRequest, access: Access, version_id: UUID) -> HttpResponse:
    version = get_object_or_404(documents.versions_for(access), id=version_id)
    return ask_first(
        request,
        access,
        partial(documents.take_back_version, access, version),
        title=_("Take back “%(name)s”?") % {"name": version},
        explanation=_(
            "The laboratories can no longer download it, and are asked to delete it. They are "
            "not told the reason. Any version before it stands again."
        ),
        form_class=ReasonForm,
        tells_others=True,
        button=_("Take back"),
        done=_("The version is taken back."),
        back=reverse("ilc:documents", args=[access.round.id]),
    )


@round_view(SEE_SUBMISSIONS)
def list_attachments(request: HttpRequest, access: Access) -> HttpResponse:
    sent = defaultdict(list)
    for each in attachments.sent_for(access):
        sent[each.request_id, each.participation_id].append(each)
    laboratories, requests = list(access.participations().exclude(code="")), []
    for asked in attachments.requests_for(access):
        every = ((own, sent[asked.id, own.id]) for own in laboratories)
        rows = [(own, files) for own, files in every if files or own.is_active]
        requests.append((asked, rows, sum(bool(files) for _own, files in rows)))
    return page(request, access, "documents/attachments", requests=requests)


@round_view(EVALUATE)
def ask(request: HttpRequest, access: Access) -> HttpResponse:
    return ask_first(
        request,
        access,
        partial(attachments.ask_for_attachment, access),
        title=_("Ask for an attachment"),
        explanation=_(
            "Each laboratory is told, and has it among its next steps until it has sent a file. "
            "So does one that joins later."
        ),
        form_class=RequestForm,
        tells_others=True,
        button=_("Ask the laboratories"),
        done=_("The laboratories are asked."),
        back=reverse("ilc:attachments", args=[access.round.id]),
    )


@round_view(EVALUATE)
def take_back_request(request: HttpRequest, access: Access, asked_id: UUID) -> HttpResponse:
    asked = get_object_or_404(attachments.requests_for(access), id=asked_id)
    return ask_first(
        request,
        access,
        partial(attachments.take_back_request, access, asked),
        title=_("Stop asking for “%(title)s”?") % {"title": asked},
        explanation=_(
            "The laboratories are told. Files that they sent for it are no longer shown."
        ),
        form_class=ReasonForm,
        tells_others=True,
        button=_("Take back"),
        done=_("The request is taken back."),
        back=reverse("ilc:attachments", args=[access.round.id]),
    )


@round_view(COMMENT)
def send(
    request: HttpRequest, access: Access, asked_id: UUID, participation_id: UUID
) -> HttpResponse:
    own = access.participation(participation_id)
    asked = get_object_or_404(attachments.requests_for(access), id=asked_id)
    form = SendingForm(posted(request), request.FILES or None)
    act = partial(attachments.send_attachments, access, asked, own)
    if confirmed(request, form, act, _("Thank you. The provider has your files.")):
        return redirect("ilc:attachments", access.round.id)
    privacy = _("Only %(name)s and the provider’s staff can see what you send.") % {"name": own}
    words = {"title": asked.title, "explanation": f"{asked.details}\n\n{privacy}".strip()}
    return page(
        request, access, "documents/form", form=form, button=_("Send"), back="attachments", **words
    )


@round_view(SEE_SUBMISSIONS)
def sent_file(request: HttpRequest, access: Access, sent_id: UUID) -> HttpResponseBase:
    return get_object_or_404(attachments.sent_for(access), id=sent_id).file.download()


@round_view(COMMENT)
def take_back_attachment(request: HttpRequest, access: Access, sent_id: UUID) -> HttpResponse:
    sent = get_object_or_404(attachments.sent_for(access), id=sent_id)
    return ask_first(
        request,
        access,
        partial(attachments.take_back_attachment, access, sent),
        title=_("Take back %(name)s?") % {"name": sent.file.name},
        explanation=_("The provider’s staff can no longer download it. You can send another."),
        form_class=ReasonForm,
        button=_("Take back"),
        done=_("The file is taken back."),
        back=reverse("ilc:attachments", args=[access.round.id]),
    )
