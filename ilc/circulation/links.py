"""What keeps a round's loops from making one comparison. It names laboratories: for the staff."""

from collections import defaultdict
from collections.abc import Iterator
from itertools import combinations

from django.utils.translation import gettext as _

from ilc.circulation.planner import working_days_after
from ilc.circulation.route import Route
from ilc.core.methods import METHODS
from ilc.core.wording import loop_name
from ilc.models.circulation import Stop
from ilc.models.enrolment import Participation
from ilc.models.loops import Loop
from ilc.models.rounds import Round

Members = dict[Loop, set[Participation]]


def _unlinked(members: Members) -> list[Loop]:
    """Find the loops that no chain of shared laboratories joins to the largest group of loops."""
    groups: list[tuple[list[Loop], set[Participation]]] = []
    for loop, own in members.items():
        joined = [group for group in groups if group[1] & own]
        groups = [group for group in groups if group not in joined]
        loops = [each for earlier, _own in joined for each in earlier]
        groups.append(([*loops, loop], own.union(*(others for _loops, others in joined))))
    largest = max((loops for loops, _own in groups), key=len, default=[])
    return [loop for loop in members if loop not in largest]


def _on_links(round: Round, members: Members) -> Iterator[str]:
    for loop in (loop for loop, own in members.items() if not own):
        yield _("%(loop)s has no laboratory.") % {"loop": loop}
    members, methods = {loop: own for loop, own in members.items() if own}, round.methods()
    needs = [METHODS[key].needs for key in methods]
    if any("pilot" in each for each in needs):
        text = _("The pilot is not in loop %(name)s, so nothing gives its reference value.")
        lacking = [loop for loop, own in members.items() if not any(p.is_pilot for p in own)]
        yield from (text % {"name": loop.name} for loop in lacking)
    elif not all("reference laboratory" in each for each in needs):
        text = _(
            "No laboratory links loop %(name)s to the others, so its laboratories cannot be "
            "compared with theirs. Put one laboratory or more in both."
        )
        yield from (text % {"name": loop.name} for loop in _unlinked(members))


def _on_methods(round: Round) -> Iterator[str]:
    text = _(
        "The method “%(method)s” gives one value, which cannot serve several loops. Choose least "
        "squares or a reference laboratory, under Scoring."
    )
    for key in sorted(round.methods()):
        if not METHODS[key].tells_specimens_apart or "history" in METHODS[key].needs:
            yield text % {"method": METHODS[key].name()}
    if round.has_undated_reference:
        yield _(
            "The reference laboratory’s undated values cannot serve several loops. Withdraw them "
            "under Reference, and enter a calibration for each loop."
        )


def gaps(round: Round) -> list[str]:
    """Say what the loops lack. A round with a single loop lacks nothing."""
    if not (loops := list(round.loops.prefetch_related("participations"))):
        return []
    accepted = round.participations.filter(status=Participation.Status.ACCEPTED)
    active = list(accepted.select_related("laboratory"))
    members = {loop: set(loop.participations.all()) & set(active) for loop in loops}
    found = []
    if outside := [each for each in active if not any(each in own for own in members.values())]:
        text = _("In no loop, and so with nothing to measure: %(names)s.")
        found.append(text % {"names": ", ".join(map(str, outside))})
    return [*found, *(_on_links(round, members) if active else []), *_on_methods(round)]


def _is_squeezed(one: Stop, other: Stop, days: int) -> bool:
    """Whether two slots overlap so far that they leave too few days for both measurements."""
    if one.schedule == other.schedule or not one.slot.meets(other.slot):
        return False
    first, last = min(one.slot.first, other.slot.first), max(one.slot.last, other.slot.last)
    return last < working_days_after(first, 2 * days - 1)


def clashes(round: Round, routes: list[Route]) -> list[str]:
    """Point out a linking laboratory that has two parcels at once. A pilot is used to that."""
    coming = defaultdict(list)
    for stop in (stop for route in routes for stop in route.stops if not stop.dispatched_on):
        if stop.participation and not stop.participation.is_pilot:
            coming[stop.participation].append(stop)
    text = _(
        "%(name)s has two parcels at once, with too few days for both: %(one)s, and %(other)s. "
        "Give it more days, or move one stop."
    )

    def slot(stop: Stop) -> str:
        return f"{loop_name(stop.schedule.loop_name)}, {stop.slot}"

    return [
        text % {"name": participation, "one": slot(one), "other": slot(other)}
        for participation, stops in coming.items()
        for one, other in combinations(stops, 2)
        if _is_squeezed(one, other, round.days_per_laboratory)
    ]
