from functools import partial
from typing import Any
from uuid import UUID

from django import forms
from django.contrib import messages
from django.db import transaction
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.urls import reverse
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy
from django.views.decorators.http import require_POST

from ilc.core.outline import BEFORE_OWN_SECTIONS
from ilc.models.writing import OwnSection
from ilc.writing.forms import SectionForm, preview_response, previewed
from ilc.writing.outline import built_in_before, place_name
from provider.access import ProviderAccess, ask_first, page, provider_view
from provider.standing_texts import actions
from web.pages import posted, refusals_on
from web.rate_limits import limited


class StandingTextForm(SectionForm):
    starts_rounds = forms.BooleanField(
        label=gettext_lazy("Every new round starts with this text"), required=False
    )


def _source(request: HttpRequest, access: ProviderAccess) -> OwnSection | None:
    """Find the round's section that is being kept as a standing text, if one is."""
    if "section" not in request.GET:
        return None
    try:
        id = UUID(request.GET["section"])
    except ValueError:
        raise Http404 from None
    return get_object_or_404(OwnSection, round__provider=access.provider, id=id)


@provider_view
def standing_texts(request: HttpRequest, access: ProviderAccess) -> HttpResponse:
    titles, every = actions.followable(), access.provider.standing_texts.defer("text")
    rows = [(each, place_name(titles.get(each.after, ""))) for each in every]
    return page(request, access, "standing_texts/list", rows=rows)


@provider_view
def edit(
    request: HttpRequest, access: ProviderAccess, standing_text_id: UUID | None = None
) -> HttpResponse:
    provider, source = access.provider, _source(request, access)
    theirs: list[tuple[str, str]] = []
    every = provider.standing_texts
    standing = every.filter(id=standing_text_id).first() if standing_text_id else None
    is_gone = standing_text_id is not None and not standing
    if is_gone and "edition" not in request.POST:
        raise Http404
    initial: dict[str, Any] = vars(standing) if standing else {"after": BEFORE_OWN_SECTIONS}
    if source:
        initial = {"title": source.title, "text": source.text, "after": built_in_before(source)}
    form = StandingTextForm(
        posted(request), request.FILES or None, initial=initial, after=actions.followable().items()
    )
    if is_gone:
        form.add_error(None, _("Someone has removed this text. Save to add it again."))
    elif form.is_valid():
        with refusals_on(form), transaction.atomic():
            given = {name: form.cleaned_data[name] for name in [*actions.FIELDS, "edition"]}
            given["text"] = form.with_picture(given["text"], partial(actions.add_picture, access))
            given["pictures_from"] = source.round if source else None
            saved = actions.save_standing_text(access, standing, **given)
            messages.success(request, _("The standing text is saved."))
            if "stay" in request.POST:
                return redirect("provider:standing-text", provider.id, saved.id)
            return redirect("provider:standing-texts", provider.id)
        theirs = form.overtaken_by(standing and every.filter(id=standing.id).first())
    shown = previewed(source.round if source else provider, form["text"].value() or "")
    context = {"standing": standing, "source": source, "theirs": theirs, "shown": shown}
    return page(request, access, "standing_texts/edit", form=form, **context)


@provider_view
def remove(request: HttpRequest, access: ProviderAccess, standing_text_id: UUID) -> HttpResponse:
    standing = get_object_or_404(access.provider.standing_texts, id=standing_text_id)
    return ask_first(
        request,
        access,
        partial(actions.remove_standing_text, access, standing),
        title=_("Remove “%(title)s”") % {"title": standing},
        explanation=_("Rounds that have this text keep their copies."),
        button=_("Remove the standing text"),
        done=_("The standing text is removed."),
        back=reverse("provider:standing-texts", args=[access.provider.id]),
    )


@provider_view
@require_POST
@limited("preview")
def preview_text(request: HttpRequest, access: ProviderAccess) -> HttpResponse:
    return preview_response(request, access.provider)
