from django import template

from ilc.circulation.access import loops_for
from ilc.rounds.access import Access

register = template.Library()


@register.simple_tag
def known_loops(access: Access | str) -> dict[str, object] | None:
    """Give the loops that the reader may know, and their specimens. None for a single loop."""
    if not (isinstance(access, Access) and access.round.loops.exists()):
        return None
    plan, loops = access.round.plan(), list(loops_for(access))
    specimens = [
        (artefact.id, loop, serials)
        for artefact in plan.artefacts
        for loop in loops
        if (serials := plan.artefact_in(artefact, loop.number).serials_in_use)
    ]
    return {"names": [loop.name for loop in loops], "specimens": specimens}
