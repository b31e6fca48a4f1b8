"""What a user's menu offers. A tool that is hidden keeps its work and its addresses."""

from collections.abc import Collection
from typing import NamedTuple

from django.utils.translation import gettext_lazy as _

from accounts.models import Organisation, User
from accounts.organisations import own_organisation


class Tool(NamedTuple):
    title: object
    route: str = ""  # none for one of a provider's tabs


TOOLS = {
    "quick": Tool(_("Quick comparison"), "ilc:quick"),
    "budgets": Tool(_("Uncertainty budgets"), "budgets:list"),
    "moisture": Tool(_("Moisture and dry matter"), "budgets:moisture"),
    "ewv": Tool(_("Water by evolved vapour"), "budgets:ewv"),
    "curves": Tool(_("Calibration curves"), "calibration:instruments"),
    "customers": Tool(_("Customers")),
    "orders": Tool(_("Orders")),
    "stock": Tool(_("Stock")),
    "bilaterals": Tool(_("Bilaterals")),
}


class Menu(NamedTuple):
    organisations: list[Organisation]
    providers: list[Organisation]  # that the user manages
    tools: list[Tool]


def menu_of(user: User) -> Menu:
    """Offer each tool that any of the user's organisations uses."""
    memberships = user.memberships.select_related("organisation").order_by("organisation__name")
    own = [(each.organisation, each.is_manager) for each in memberships]
    hidden = set.intersection(*(set(each.hidden_tools) for each, _manages in own)) if own else set()
    return Menu(
        [each for each, _manages in own],
        [each for each, manages in own if manages and each.is_provider],
        [tool for key, tool in TOOLS.items() if tool.route and key not in hidden],
    )


def choose_tools(user: User, organisation: Organisation, used: Collection[str]) -> None:
    """Store those that are hidden, so that a new tool shows until it is hidden too."""
    own_organisation(user, organisation.id, manage=True)
    organisation.hidden_tools = [key for key in TOOLS if key not in used]
    organisation.save(update_fields=["hidden_tools"])
