"""`ilc.rounds.plan` as released, where a plan took its points apart from its measurands."""

from msgspec.structs import force_setattr

from ilc.core import plan
from ilc.core.plan import (  # noqa: F401
    MAX_POINTS,
    MAX_REPLICATES,
    PlannedArtefact,
    PlannedMeasurand,
    PlannedPoint,
    Reporting,
    RoundKind,
)


class Plan(plan.Plan, frozen=True, kw_only=True):
    points: list[PlannedPoint] = []

    def __post_init__(self) -> None:
        if self.points:
            force_setattr(self, "measurands", self.points)
        elif self.measurands and self.reports_errors:
            force_setattr(self, "kind", "simultaneous")
        if self.reporting is None:
            force_setattr(self, "reporting", plan.Plan().reporting)
