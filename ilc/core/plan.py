"""A round's artefacts and measurands as plain values, for snapshots, forms and file readers."""

import re
from decimal import Decimal
from typing import TYPE_CHECKING, Literal, Protocol, cast

from msgspec import Struct
from msgspec.structs import force_setattr, replace

from documents.i18n import gettext as _
from documents.notation import written
from documents.values import folded
from ilc.core.conditions import Condition, distinct_names, in_name

MAX_POINTS = 200  # or measurands
MAX_REPLICATES = 10
MAX_LOOPS = 12
MAX_MEASUREMENTS = 40  # by one laboratory, such as the pilot of a star

# The presets. Each is one way for the items to travel, with one form of result.
RoundKind = Literal["calibration", "sequential", "simultaneous"]


def has_schedule(kind: str) -> bool:
    """Tell whether one item travels from laboratory to laboratory."""
    return kind != "simultaneous"


def reports_errors(kind: str) -> bool:
    """Tell whether a result is an error at a nominal value, and not the value itself."""
    return kind == "calibration"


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


class PlannedLoop(Struct, frozen=True, kw_only=True):
    """One of several circulations, each with its own specimen of every artefact."""

    name: str
    serial_numbers: dict[str, str] = {}  # of its original specimens, by artefact
    replacements: dict[str, list[str]] = {}  # likewise; the first loop's are the artefacts' own


def point_name(nominal: Decimal, unit: str, label: str) -> str:
    return " ".join(filter(None, [written(nominal), unit, label]))


class PlannedMeasurand(Struct, frozen=True, kw_only=True):
    """What is measured in one artefact. A point is a measurand with a nominal value."""

    id: str
    artefact: str = ""
    name: str = ""  # ends with the conditions; a point's begins with nominal value, unit and label
    unit: str = ""  # at a point, of the nominal value and the measured mean
    quantity: str = ""
    nominal: Decimal | None = None
    error_unit: str = ""  # of errors and uncertainties: a 1 kg weight may be off by some mg
    label: str = ""
    U_ceiling: Decimal | None = None
    U_transport: Decimal | None = None
    conditions: tuple[Condition, ...] = ()

    def __post_init__(self) -> None:
        name = self.bare_name
        if self.nominal is not None:
            name = point_name(self.nominal, self.unit, self.label)
        force_setattr(self, "name", name + in_name(self.conditions))

    @property
    def bare_name(self) -> str:
        """The name without the conditions, for a table that has columns for them."""
        return self.name.removesuffix(in_name(self.conditions))

    def condition(self, name: str) -> str:
        """Give the value of a condition, or nothing if it has none of that name."""
        return next(
            (each.value for each in self.conditions if folded(each.name) == folded(name)), ""
        )

    @property
    def result_unit(self) -> str:
        """The unit of results and their uncertainties."""
        return self.unit if self.nominal is None else self.error_unit


if TYPE_CHECKING:

    class PlannedPoint(PlannedMeasurand, frozen=True, kw_only=True):
        nominal: Decimal

else:
    PlannedPoint = PlannedMeasurand


class FurtherField(Struct, frozen=True):
    """A text that is asked for with each result. What is answered never enters a snapshot."""

    name: str
    required: bool = False


class Reporting(Struct, frozen=True, kw_only=True):
    """What a laboratory is asked to give for each measurand."""

    replicates: int = 1
    U_required: bool = False
    methods: list[str] = []
    further_fields: list[FurtherField] = []


class Plan(Struct, frozen=True, kw_only=True):
    round_id: str = ""
    title: str = ""
    provider: str = ""
    conditions: str = ""
    artefacts: list[PlannedArtefact] = []
    kind: RoundKind = "calibration"
    measurands: list[PlannedMeasurand] = []
    reporting: Reporting = Reporting(U_required=True)
    asks_certificates: bool = False
    is_key_comparison: bool = False  # which speaks of a reference value, not an assigned one
    loops: list[PlannedLoop] = []  # empty where there is only one

    @property
    def has_schedule(self) -> bool:
        return has_schedule(self.kind)

    @property
    def reports_errors(self) -> bool:
        return reports_errors(self.kind)

    @property
    def points(self) -> list[PlannedPoint]:
        return [cast(PlannedPoint, each) for each in self.measurands if each.nominal is not None]

    @property
    def condition_names(self) -> list[str]:
        return distinct_names(each.name for m in self.measurands for each in m.conditions)

    def loop_called(self, loop: int) -> str:
        """Give a loop's name, or nothing where there is only one."""
        return self.loops[loop].name if self.loops else ""

    def artefact_in(self, artefact: PlannedArtefact, loop: int) -> PlannedArtefact:
        """Give an artefact with the serial numbers of one loop's specimens."""
        if not loop:
            return artefact
        own = self.loops[loop]
        serials, later = own.serial_numbers.get(artefact.id, ""), own.replacements.get(artefact.id)
        return replace(artefact, serial_numbers=serials, replacements=later or [])

    def within(self, loop: int) -> "Plan":
        """Give the plan as if this loop were the only one."""
        artefacts = [self.artefact_in(each, loop) for each in self.artefacts]
        return replace(self, artefacts=artefacts, loops=[])

    def measurands_of(self, artefact: str) -> list[PlannedMeasurand]:
        return [each for each in self.measurands if each.artefact == artefact]

    def points_of(self, artefact: str) -> list[PlannedPoint]:
        return [point for point in self.points if point.artefact == artefact]

    def names(self) -> dict[str, str]:
        """Name each measurand by id, after its artefact and quantity where there are several."""
        artefacts = {artefact.id: artefact.name for artefact in self.artefacts}
        several_quantities = len({each.quantity for each in self.measurands}) > 1
        names = {}
        for each in self.measurands:
            parts = [artefacts[each.artefact]] if len(artefacts) > 1 else []
            parts += [each.quantity] if several_quantities else []
            names[each.id] = ", ".join([*parts, each.name])
        return names

    # Released names.
    point_names = measurand_names = names


class Planned(Protocol):
    """A round, or an artefact in stock."""

    def plan(self) -> Plan: ...
