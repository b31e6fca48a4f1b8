"""The specimens that travel in one loop, as a laboratory's forms and pages name them."""

from collections import defaultdict
from datetime import date
from uuid import UUID

from msgspec.structs import replace

from ilc.core.plan import Plan, PlannedArtefact
from ilc.models.drift import Replacement


class Specimens:
    def __init__(self, plan: Plan) -> None:
        self.plan = plan
        self.replacements: dict[tuple[str, int], list[Replacement]] = defaultdict(list)
        if plan.loops or any(each.replacements for each in plan.artefacts):
            for each in Replacement.objects.filter(artefact__round=UUID(plan.round_id)):
                self.replacements[str(each.artefact_id), each.loop].append(each)

    def _in_loop(self, artefact: PlannedArtefact, loop: int, day: date | None) -> PlannedArtefact:
        original = self.plan.artefact_in(artefact, loop)
        later = [r for r in self.replacements[artefact.id, loop] if not day or r.first_day <= day]
        return replace(original, replacements=[each.serial_numbers for each in later])

    def on(self, loop: int, day: date | None = None) -> str:
        """Give the serial numbers of what was measured on a day, or of what now travels."""
        artefacts = [self._in_loop(each, loop, day) for each in self.plan.artefacts]
        return "; ".join(
            f"{each.name}: {serials}" if len(artefacts) > 1 else serials
            for each in artefacts
            if (serials := each.specimens[-1])
        )


def plan_in(plan: Plan, loop: int | None) -> Plan:
    """Give the plan with one loop's serial numbers, or with none if the loop is not known."""
    if loop is not None or not plan.loops:
        return plan.within(loop or 0)
    unnamed = [replace(each, serial_numbers="", replacements=[]) for each in plan.artefacts]
    return replace(plan, artefacts=unnamed)
