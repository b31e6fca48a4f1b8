"""What the pages of a round share."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import wraps
from typing import Any
from uuid import UUID

from django import forms
from django.contrib.auth.views import redirect_to_login
from django.http import Http404, HttpRequest, HttpResponse, HttpResponseBase
from django.shortcuts import redirect, render
from django.utils.translation import gettext_lazy as _
from django_htmx.http import HttpResponseClientRefresh

from accounts.models import User
from documents.fields import text_area
from ilc.core.wording import loop_name
from ilc.models.loops import loop_names
from ilc.models.rounds import Round
from ilc.rounds.access import Access, Right, access_to
from ilc.rounds.features import Feature
from ilc.rounds.next_step import loop_query
from web.pages import confirmed, posted

View = Callable[..., HttpResponseBase]


def round_view(right: Right, where: Feature | None = None) -> Callable[[View], View]:
    """Guard a view with a right, and hand it the user's `access` in place of the round's id."""

    def decorate(view: View) -> View:
        @wraps(view)
        def guarded(request: HttpRequest, round_id: UUID, **kwargs: Any) -> HttpResponseBase:
            if not isinstance(request.user, User):
                if request.headers.get("HX-Request"):
                    return HttpResponseClientRefresh()
                return redirect_to_login(request.get_full_path())
            access = access_to(request.user, round_id, where)
            access.require(right, kwargs.get("participation_id"))
            return view(request, access, **kwargs)

        return guarded

    return decorate


def page(request: HttpRequest, access: Access, template: str, **context: Any) -> HttpResponse:
    context = {"access": access, "round": access.round, **context}
    return render(request, f"ilc/{template}.html", context)


@dataclass(frozen=True)
class PageLoop:
    """The loop that a page, or a part of one, is about."""

    number: int
    name: str  # empty in a round with a single loop

    @property
    def title(self) -> str:
        return loop_name(self.name)

    @property
    def query(self) -> str:
        return loop_query(self.number)

    def heading(self, text: str) -> str:
        return f"{self.title}: {text}" if self.name else text


def page_loops(round: Round) -> list[PageLoop]:
    return [PageLoop(*each) for each in enumerate(loop_names(round))]


def asked_loop(request: HttpRequest, access: Access) -> PageLoop:
    """Find the loop in a page's address, as `?loop=1`. Without one it is the first."""
    for loop in page_loops(access.round):
        if str(loop.number) == request.GET.get("loop", "0"):
            return loop
    raise Http404


class ReasonForm(forms.Form):
    reason = forms.CharField(label=_("Reason"), max_length=2000, widget=text_area())


def ask_first(
    request: HttpRequest,
    access: Access,
    act: Callable[..., object],
    *,
    title: str,
    explanation: str,
    button: str,
    done: str,
    back: str,
    form_class: type[forms.Form] = forms.Form,
    warning: str = "",
    tells_others: bool = False,
) -> HttpResponse:
    """Confirm a change on a page of its own, and pass the form's fields to `act`."""
    form = form_class(posted(request))
    if confirmed(request, form, act, done):
        return redirect(back)
    words = {"title": title, "explanation": explanation, "button": button, "warning": warning}
    return page(
        request, access, "confirm", form=form, back=back, tells_others=tells_others, **words
    )
