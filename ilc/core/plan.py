"""A round's artefacts and points as plain values, for snapshots, forms and file readers."""

import re
from decimal import Decimal
from typing import Literal

from msgspec import Struct

from documents.i18n import gettext as _
from documents.notation import written

MAX_POINTS = 200  # or measurands
MAX_REPLICATES = 10

RoundKind = Literal["calibration", "sequential", "simultaneous"]


class PlannedArtefact(Struct, frozen=True, kw_only=True):
    id: str
    name: str
    make: str = ""
    model: str = ""
    serial_numbers: str = ""
    description: str = ""
    replacements: list[str] = []  # the serial numbers of each in turn

    @property
    def specimens(self) -> list[str]:
        """The serial numbers of the original, and then of each replacement."""
        return [self.serial_numbers, *self.replacements]

    @property
    def serials_in_use(self) -> str:
        *earlier, latest = self.specimens
        if not any(earlier):
            return latest
        names = {"latest": latest, "earlier": "; ".join(filter(None, earlier))}
        return _("%(latest)s (replaces %(earlier)s)") % names

    @property
    def known_serials(self) -> list[str]:
        """All that a file may call it by, whichever specimen was measured."""
        return [part for each in self.specimens for part in [each, *re.split(r"[,;\n]", each)]]


class PlannedPoint(Struct, frozen=True, kw_only=True):
    id: str
    artefact: str = ""
    quantity: str = ""
    nominal: Decimal
    unit: str = ""  # of the nominal value and the measured mean
    error_unit: str = ""  # of errors and uncertainties: a 1 kg weight may be off by some mg
    label: str = ""
    U_ceiling: Decimal | None = None
    U_transport: Decimal | None = None

    @property
    def name(self) -> str:
        return " ".join(filter(None, [written(self.nominal), self.unit, self.label]))


class PlannedMeasurand(Struct, frozen=True, kw_only=True):
    id: str
    artefact: str = ""
    name: str
    unit: str = ""


class Reporting(Struct, frozen=True, kw_only=True):
    """What a laboratory is asked to give for each measurand."""

    replicates: int = 1
    U_required: bool = False
    methods: list[str] = []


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
