"""Template filters available on every page."""

from decimal import Decimal

from django import template

from documents.notation import written

register = template.Library()


@register.filter
def number(x: Decimal | None) -> str:
    return written(x) if isinstance(x, Decimal) else "–"


@register.inclusion_tag("forms/aligned_number.html")
def aligned(x: Decimal | None) -> dict[str, str]:
    """Split a number at its decimal mark, so that a column of them lines up."""
    whole, mark, fraction = number(x).partition(".")
    return {"whole": whole, "fraction": mark + fraction}
