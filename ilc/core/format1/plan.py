"""A plan as format 1 stored it, with points and measurands apart."""

from msgspec import Struct

from ilc.core.plan import PlannedArtefact, PlannedMeasurand, PlannedPoint, Reporting, RoundKind


class Plan(Struct, frozen=True, kw_only=True):
    round_id: str = ""
    title: str = ""
    provider: str = ""
    conditions: str = ""
    artefacts: list[PlannedArtefact] = []
    points: list[PlannedPoint] = []
    # A calibration round has points, and the other kinds have measurands.
    kind: RoundKind = "calibration"
    measurands: list[PlannedMeasurand] = []
    reporting: Reporting | None = None

    def measurands_of(self, artefact: str) -> list[PlannedMeasurand]:
        return [each for each in self.measurands if each.artefact == artefact]

    def measurand_names(self) -> dict[str, str]:
        """Name each measurand by id, after its item where the round has several."""
        items = {each.id: f"{each.name}, " * (len(self.artefacts) > 1) for each in self.artefacts}
        return {each.id: items[each.artefact] + each.name for each in self.measurands}

    def points_of(self, artefact: str) -> list[PlannedPoint]:
        return [point for point in self.points if point.artefact == artefact]

    def point_names(self) -> dict[str, str]:
        """Name each point by id, adding its artefact and quantity where the round has several."""
        artefacts = {artefact.id: artefact.name for artefact in self.artefacts}
        several_quantities = len({point.quantity for point in self.points}) > 1
        names = {}
        for point in self.points:
            parts = [artefacts[point.artefact]] if len(artefacts) > 1 else []
            parts += [point.quantity] if several_quantities else []
            names[point.id] = ", ".join([*parts, point.name])
        return names
