"""Translation for code that also runs from the command line, where Django is not set up."""

import sys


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
