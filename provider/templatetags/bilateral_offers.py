from typing import Any

from django import template

from provider.bilaterals.access import listed_offers

register = template.Library()


@register.inclusion_tag("provider/bilaterals/cards.html")
def bilateral_offers() -> dict[str, Any]:
    return {"offers": listed_offers()}
