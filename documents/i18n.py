"""Translation for code that also runs from the command line, where Django is not set up."""

import sys
from collections.abc import Callable
from functools import lru_cache, wraps
from typing import Any, TypeVar, cast

F = TypeVar("F", bound=Callable[..., Any])


def site_is_running() -> bool:
    registry = sys.modules.get("django.apps")
    return registry is not None and registry.apps.ready


def gettext(message: str) -> str:
    if not site_is_running():
        return message
    from django.utils import translation

    return translation.gettext(message)


def ngettext(singular: str, plural: str, count: int) -> str:
    if not site_is_running():
        return singular if count == 1 else plural
    from django.utils import translation

    return translation.ngettext(singular, plural, count)


def _language() -> str | None:
    if not site_is_running():
        return None
    from django.utils import translation

    return translation.get_language()


def cached_by_language(words: F) -> F:
    """Keep what a function translates, for one that is called for each of a thousand tables.

    Its arguments must be hashable, and nobody may change what it gives.
    """
    kept = lru_cache(maxsize=256)(lambda _language, *arguments: words(*arguments))
    return cast(F, wraps(words)(lambda *arguments: kept(_language(), *arguments)))
