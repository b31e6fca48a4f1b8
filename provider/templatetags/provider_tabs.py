from typing import Any

from django import template
from django.urls import reverse
from django.utils.translation import gettext as _

from ilc.templatetags.round_tabs import Tab, current_tab

register = template.Library()


@register.inclusion_tag("ilc/tabs.html", takes_context=True)
def provider_tabs(context: template.Context) -> dict[str, Any]:
    routes = [
        (_("Programme"), "programme"),
        (_("Customers"), "customers"),
        (_("Orders"), "orders"),
        (_("Stock"), "stock"),
        (_("Bilaterals"), "bilaterals"),
        (_("Complaints and appeals"), "cases"),
        (_("Feedback"), "feedback"),
        (_("Standing texts"), "standing-texts"),
        (_("Audit trail"), "audit"),
    ]
    id, hidden = context["provider"].id, context["provider"].hidden_tools
    routes = [(title, route) for title, route in routes if route not in hidden]
    tabs = [Tab(title, reverse(f"provider:{route}", args=[id])) for title, route in routes]
    current = current_tab(tabs, context["request"].path)
    return {"tabs": tabs, "current": current, "label": _("Provider")}
