"""Who reaches a provider's records: its managers. A plain member gets 403, and others 404."""

from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from functools import wraps
from typing import Any
from uuid import UUID

from django import forms
from django.contrib.auth.decorators import login_required
from django.db import transaction
from django.http import Http404, HttpRequest, HttpResponse, HttpResponseBase
from django.shortcuts import get_object_or_404, redirect, render

from accounts.models import Organisation, User
from accounts.organisations import own_organisation
from ilc.rounds.pages import View
from web.api.operations import Arguments, Operation, operation
from web.pages import SignedInRequest, confirmed, posted


@dataclass(frozen=True)
class ProviderAccess:
    """A user who acts on a provider's records."""

    user: User
    provider: Organisation

    @contextmanager
    def changing(self) -> Iterator[Organisation]:
        """Open a change: one transaction, with the provider locked. Lock a round only after it."""
        with transaction.atomic():
            # Without `no_key`, every new row that refers to the provider would wait as well.
            Organisation.objects.select_for_update(no_key=True).values("id").get(
                id=self.provider.id
            )
            yield self.provider


def provider_access(user: User, organisation_id: UUID | str) -> ProviderAccess:
    provider = own_organisation(user, organisation_id, manage=True)
    if not provider.is_provider:
        raise Http404
    return ProviderAccess(user, provider)


def provider_view(view: View) -> View:
    """Guard a view, and hand it `access` in place of the organisation's id."""

    @wraps(view)
    def guarded(request: SignedInRequest, organisation_id: UUID, **kwargs: Any) -> HttpResponseBase:
        return view(request, provider_access(request.user, organisation_id), **kwargs)

    return login_required(guarded)


def page(
    request: HttpRequest, access: ProviderAccess, template: str, **context: Any
) -> HttpResponse:
    return render(request, f"provider/{template}.html", {"provider": access.provider, **context})


def ask_first(
    request: HttpRequest,
    access: ProviderAccess,
    act: Callable[..., object],
    *,
    done: str,
    back: str,
    form: forms.Form | None = None,
    **words: str,
) -> HttpResponse:
    """Confirm a change as a round's pages do. `words` are `title`, `explanation` and `button`."""
    form = forms.Form(posted(request)) if form is None else form
    if confirmed(request, form, act, done):
        return redirect(back)
    context = {"provider": access.provider, "form": form, "back": back, **words}
    return render(request, "ilc/confirm.html", context)


def on_provider(
    reach: Mapping[str, Callable[[ProviderAccess], Any]] | None = None, **how: Any
) -> Callable[[Callable[..., Any]], Operation]:
    """Guard an operation, and hand it `access` and the objects in its address.

    `reach` says where to look for each id: `customer_id` reaches the function as `customer`.
    """

    def guard(request: Any, organisation_id: UUID, **ids: UUID) -> Arguments:
        access = provider_access(request.user, organisation_id)
        arguments: Arguments = {"access": access}
        for key, id in ids.items():
            name = key.removesuffix("_id")
            arguments[name] = get_object_or_404((reach or {})[name](access), id=id)
        return arguments

    return operation(guard, **how)
