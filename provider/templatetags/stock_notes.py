from typing import Any

from django import template

from ilc.rounds.access import Access
from provider.models.stock import StockUse
from provider.stock.drift import drift_cautions, drifts_of
from provider.stock.outings import cautions_on, outings_of
from provider.stock.uses import histories_for

register = template.Library()


def _is_behind(use: StockUse) -> bool:
    copied = use.artefact.measurands.exclude(history=None).select_related("history")
    present = histories_for(use.artefact, use.stock.histories())
    return {each.id: each.history.read() for each in copied} != present


@register.inclusion_tag("provider/stock/notes.html")
def stock_notes(access: Access) -> dict[str, Any]:
    """Tell a round's organiser what the stock knows: clashes, and later calibrations."""
    round = access.round
    own = StockUse.objects.filter(artefact__round=round).select_related("stock", "artefact")
    uses = list(own) if access.runs and round.has_schedule else []
    outings = outings_of(use.stock for use in uses) if uses else {}
    rests_on_history = uses and not round.is_closed and "history" in round.needs()
    notes = [
        {
            "use": use,
            "cautions": cautions_on(use.stock, outings[use.stock_id]).get(round.id, [])
            + (drift_cautions(drifts_of(use.stock)) if rests_on_history else []),
            "is_behind": round.is_being_amended and _is_behind(use),
        }
        for use in uses
    ]
    return {"round": round, "notes": notes}
