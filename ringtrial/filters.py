"""Template filters available on every page."""

import re
from decimal import Decimal

from django import template
from django.utils.html import conditional_escape
from django.utils.safestring import SafeString

from documents.notation import written

register = template.Library()

# Only our own symbols, so that an underscore in a user's name for something stays.
_SYMBOL = re.compile(r"\b(?:σ_pt|x_pt|s_s|U_ref)(?![^\W²])")


@register.filter
def subscripts(text: str) -> SafeString:
    """Typeset the symbols in wording that is also used as plain text. Not for attributes."""

    def typeset(found: re.Match[str]) -> str:
        base, sub = found[0].split("_")
        return f"<i>{base}</i><sub>{sub}</sub>"

    return SafeString(_SYMBOL.sub(typeset, conditional_escape(text)))


@register.filter
def number(x: Decimal | None) -> str:
    return written(x) if isinstance(x, Decimal) else "–"


@register.inclusion_tag("forms/aligned_number.html")
def aligned(x: Decimal | None) -> dict[str, str]:
    """Split a number at its decimal mark, so that a column of them lines up."""
    whole, mark, fraction = number(x).partition(".")
    return {"whole": whole, "fraction": mark + fraction}
