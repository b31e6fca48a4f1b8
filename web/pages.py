"""Helpers that keep views thin."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any

from django.contrib import messages
from django.core.exceptions import ValidationError
from django.forms import BaseForm
from django.http import HttpRequest

if TYPE_CHECKING:
    from django.contrib.auth.models import _User  # the site's own model, to the type checker


class SignedInRequest(HttpRequest):
    user: "_User"


def posted(request: HttpRequest) -> Any:
    """The data to bind a form to: None on a GET. An empty POST still binds."""
    return request.POST if request.method == "POST" else None


@contextmanager
def refusals_on(form: BaseForm) -> Iterator[None]:
    """Show a refused change on the form, which keeps what was typed."""
    try:
        yield
    except ValidationError as refusal:
        by_field = (
            refusal.message_dict if hasattr(refusal, "error_dict") else {"": refusal.messages}
        )
        for field, texts in by_field.items():
            form.add_error(field if field in form.fields else None, ValidationError(texts))


@contextmanager
def outcome(request: HttpRequest, success: object) -> Iterator[None]:
    """Tell the user how a change made with a single button went."""
    try:
        yield
    except ValidationError as refusal:
        messages.error(request, " ".join(refusal.messages))
    else:
        messages.success(request, str(success))


def confirmed(request: HttpRequest, form: BaseForm, act: Callable[..., object], done: str) -> bool:
    """Pass a valid form's fields to `act`, and tell whether that went through."""
    if form.is_valid():
        with refusals_on(form):
            act(**form.cleaned_data)
            messages.success(request, done)
            return True
    return False
