"""The staff's pages for a report's sections."""

from functools import partial
from uuid import UUID

from django import forms
from django.contrib import messages
from django.db import transaction
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.urls import reverse
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST

from ilc.core.outline import BEFORE_OWN_SECTIONS
from ilc.issuing import section_actions as actions
from ilc.models.writing import OwnSection
from ilc.rounds.access import EVALUATE, Access
from ilc.rounds.pages import ask_first, page, round_view
from ilc.writing.forms import SectionForm, places, preview_response, previewed
from ilc.writing.outline import outline
from web.pages import outcome, posted, refusals_on
from web.rate_limits import limited


def _overview(access: Access) -> str:
    return reverse("ilc:report-sections", args=[access.round.id])


def _arrange(request: HttpRequest, access: Access) -> HttpResponse:
    """Each button says where its section is to be, so pressing it twice does no more."""
    key, asked = request.POST.get("key", ""), request.POST
    after = asked.get("up", asked.get("down", asked.get("after")))
    is_hidden = asked["hide"] == "yes" if "hide" in asked else None
    done = _("The section is hidden.") if is_hidden else _("The section is shown.")
    with outcome(request, _("The section is moved.") if is_hidden is None else done):
        entry = actions.arrange_section(access, key, after, is_hidden)
        pressed = next((name for name in ("up", "down", "hide") if name in asked), "up")
        return redirect(f"{_overview(access)}?focus={pressed}-{entry.key}")
    return redirect(_overview(access))


@round_view(EVALUATE)
def sections(request: HttpRequest, access: Access) -> HttpResponse:
    if request.method == "POST":
        return _arrange(request, access)
    entries = outline(access.round)
    movable = [each for each in entries if each.is_movable]
    keys = ["", *(each.key for each in movable)]
    rows = [
        {
            "entry": each,
            "up": keys[n - 1] if each.is_movable and n else None,
            "down": keys[n + 2] if n + 2 < len(keys) else None,
        }
        for n, each in enumerate(entries)
    ]
    return page(
        request,
        access,
        "reports/sections",
        rows=rows,
        movable=movable,
        places=places((each.key, each.title) for each in movable),
        standing=access.round.provider.standing_texts.all(),
        focus=request.GET.get("focus", ""),
    )


def _save(access: Access, form: SectionForm, section: OwnSection | None) -> OwnSection:
    given = form.cleaned_data
    with transaction.atomic():
        text = form.with_picture(given["text"], partial(actions.add_picture, access))
        if not section:
            return actions.add_section(access, given["title"], text, given["after"])
        return actions.change_section(
            access, section, given["edition"], title=given["title"], text=text
        )


@round_view(EVALUATE)
def edit(request: HttpRequest, access: Access, section_id: UUID | None = None) -> HttpResponse:
    round = access.round
    theirs: list[tuple[str, str]] = []
    section = round.own_sections.filter(id=section_id).first() if section_id else None
    is_gone = section_id is not None and not section
    if is_gone and "edition" not in request.POST:
        raise Http404
    form = SectionForm(
        {**request.POST.dict(), "after": BEFORE_OWN_SECTIONS} if is_gone else posted(request),
        request.FILES or None,
        initial=vars(section) if section else {"after": BEFORE_OWN_SECTIONS},
        after=[(each.key, each.title) for each in outline(round) if each.is_movable],
    )
    if is_gone:
        form.add_error(None, _("Someone has removed this section. Save to add it again."))
    elif form.is_valid():
        with refusals_on(form):
            saved = _save(access, form, section)
            messages.success(request, _("The section is saved."))
            if "stay" in request.POST:
                return redirect("ilc:report-section", round.id, saved.id)
            return redirect(_overview(access))
        theirs = form.overtaken_by(section and round.own_sections.filter(id=section.id).first())
    shown = previewed(round, form["text"].value() or "")
    return page(
        request, access, "reports/section", form=form, section=section, theirs=theirs, shown=shown
    )


@round_view(EVALUATE)
def remove(request: HttpRequest, access: Access, section_id: UUID) -> HttpResponse:
    section = get_object_or_404(access.round.own_sections, id=section_id)
    return ask_first(
        request,
        access,
        partial(actions.remove_section, access, section),
        title=_("Remove “%(title)s”") % {"title": section},
        explanation=_("Only the audit trail keeps its text. To keep it at hand, hide it instead."),
        button=_("Remove the section"),
        done=_("The section is removed."),
        back=_overview(access),
    )


@round_view(EVALUATE)
@require_POST
def insert(request: HttpRequest, access: Access) -> HttpResponse:
    choice = forms.ModelChoiceField(access.round.provider.standing_texts.all())
    with outcome(request, _("The standing text is inserted. This round has its own copy.")):
        if standing := choice.clean(request.POST.get("standing_text")):
            actions.insert_standing_text(access, standing)
    return redirect(_overview(access))


@round_view(EVALUATE)
@require_POST
@limited("preview")
def preview_text(request: HttpRequest, access: Access) -> HttpResponse:
    return preview_response(request, access.round)
