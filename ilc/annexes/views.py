from functools import partial
from uuid import UUID

from django.http import HttpRequest, HttpResponse, HttpResponseBase
from django.shortcuts import get_object_or_404, redirect
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST

from documents.models import download
from ilc.annexes import actions
from ilc.annexes.forms import AnnexForm, NewAnnexForm
from ilc.models.documents import Annex
from ilc.round_documents.documents import versions_for
from ilc.rounds.access import EVALUATE, Access
from ilc.rounds.pages import page, round_view
from web.pages import confirmed, outcome, posted
from web.rate_limits import limited


def _annex(access: Access, annex_id: UUID) -> Annex:
    return get_object_or_404(actions.annexes_of(access.round), id=annex_id)


def _back(access: Access) -> HttpResponse:
    return redirect("ilc:annexes", access.round.id)


@round_view(EVALUATE)
def annexes(request: HttpRequest, access: Access) -> HttpResponse:
    form = NewAnnexForm(posted(request), request.FILES or None)
    if confirmed(request, form, partial(actions.add_annex, access), _("The annex is added.")):
        return _back(access)
    listed = list(actions.annexes_of(access.round))
    return page(request, access, "documents/annexes", form=form, annexes=listed)


@round_view(EVALUATE)
@limited("document")
def change(request: HttpRequest, access: Access, annex_id: UUID) -> HttpResponse:
    annex = _annex(access, annex_id)
    form = AnnexForm(posted(request), initial=vars(annex))
    if not annex.original.name.lower().endswith(".pdf") and not annex.keeps_text:
        del form.fields["keeps_text"]
    act = partial(actions.change_annex, access, annex)
    if confirmed(request, form, act, _("The annex is saved.")):
        return _back(access)
    title = _("Annex %(number)d") % {"number": annex.number}
    return page(
        request, access, "documents/form", form=form, title=title, button=_("Save"), back="annexes"
    )


@round_view(EVALUATE)
@require_POST
def move_up(request: HttpRequest, access: Access, annex_id: UUID) -> HttpResponse:
    annex = _annex(access, annex_id)
    with outcome(request, _("The annex is moved.")):
        actions.change_annex(access, annex, number=max(annex.number - 1, 1))
    return _back(access)


@round_view(EVALUATE)
@require_POST
def remove(request: HttpRequest, access: Access, annex_id: UUID) -> HttpResponse:
    with outcome(request, _("The annex is removed. Reports that were issued keep theirs.")):
        actions.remove_annex(access, _annex(access, annex_id))
    return _back(access)


@round_view(EVALUATE)
@limited("document")
def annex_file(request: HttpRequest, access: Access, annex_id: UUID) -> HttpResponseBase:
    annex = _annex(access, annex_id)
    return download(annex.file.read(), f"annex-{annex.number}.pdf")


@round_view(EVALUATE)
@require_POST
@limited("document")
def annex_document(request: HttpRequest, access: Access, version_id: UUID) -> HttpResponse:
    version = get_object_or_404(versions_for(access), id=version_id)
    with outcome(request, _("The document is an annex of the report.")):
        actions.annex_document(access, version)
    return _back(access)
