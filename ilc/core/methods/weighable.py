"""What the weighted methods with a module of their own share."""

from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal

import msgspec

from ilc.core.methods.base import Settings, participants
from ilc.core.observations import Observation
from ilc.core.snapshot import AssignedValue
from metrology.assignment import Part, ReferenceValue, Result, centred_values, estimated, part_of
from metrology.consensus import Consensus


@dataclass(frozen=True)
class Weighable:
    """The participants' results, and which of them can be weighted."""

    results: list[Result]
    parts: list[Part]
    centre: Decimal
    inside: list[int]  # their places among the results
    x: list[float]  # of those inside, less the centre
    u: list[float]

    @classmethod
    def of(cls, observations: Sequence[Observation], settings: Settings) -> "Weighable":
        results = [each.as_result() for each in participants(observations)]
        parts = [part_of(each, settings.censored, "inside", needs_U=True) for each in results]
        centre, xs = centred_values(results, settings.censored)
        inside = [i for i, part in enumerate(parts) if part == "inside"]
        x, u = [xs[i] or 0.0 for i in inside], [results[i].u or 0.0 for i in inside]
        return cls(results, parts, centre, inside, x, u)

    def assigned(self, found: Consensus) -> AssignedValue:
        return msgspec.convert(vars(found) | vars(estimated(found, self.centre)), AssignedValue)

    def reference(self, found: Consensus) -> ReferenceValue:
        """Give what a result is compared with that has no part in the value."""
        value = estimated(found, self.centre).value
        return ReferenceValue(
            value, found.u, 2 * found.u, self.centre, found.value, is_weighted=True
        )
