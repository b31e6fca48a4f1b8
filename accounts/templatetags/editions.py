from typing import Any

from django import template

from accounts.editions.standing import last_approved, standing_of
from accounts.owned import Owned

register = template.Library()


@register.inclusion_tag("accounts/editions/bar.html", takes_context=True)
def edition_bar(context: Any, work: Owned) -> dict[str, Any]:
    """Say which edition a page shows, and offer what can be done with it."""
    kept, approved = work.kept, last_approved(work)
    return {
        "work": work,
        "kept": kept,
        "standing": standing_of(kept, approved),
        "is_own": kept.saved_by_id == context["user"].id,
        "latest": work.page_for(work.id),
        "approved": approved if approved and approved.edition < kept.edition else None,
        "approved_page": approved and work.page_for(approved.id),
    }
