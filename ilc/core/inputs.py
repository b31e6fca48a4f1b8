"""All that an evaluation rests on. It knows laboratories by code, and names them only if named.

Stored snapshots must keep opening: add fields with defaults, and never rename or remove one.
"""

from collections.abc import Iterable
from datetime import date
from decimal import Decimal
from typing import Literal

from msgspec import Struct

from ilc.core.observations import CALIBRATIONS, Observation, Role
from ilc.core.plan import Plan
from metrology.proficiency import CensoredPolicy, MedianScale, ScoreName
from metrology.sigma_pt import SigmaRule

Standing = Literal["reported", "not_reported", "withdrawn", "excluded"]
# Blank is coded, but scores only wherever the reference depends on the date.
Disclosure = Literal["", "named", "coded", "scores-only"]
StudyKind = Literal["homogeneity", "stability"]


def code_order(code: str) -> tuple[int, str]:
    """Sort 2 before 10."""
    return len(code), code


def specimen_on(day: date | None, first_days: Iterable[date]) -> int | None:
    """Tell which specimen was in use, from the first day of each replacement."""
    if not (days := list(first_days)):
        return 0
    return sum(day >= first for first in days) if day else None


class Rule(Struct, frozen=True, kw_only=True):
    method: str
    sigma_rule: SigmaRule
    sigma: Decimal | None = None  # in the measurand's unit if fixed, in per cent if relative
    tolerance: Decimal | None = None  # the limit of the per cent difference
    widened: bool = False  # σ_pt takes in the items' s_s


class StudiedItem(Struct, frozen=True, kw_only=True):
    name: str
    values: list[Decimal]


class Study(Struct, frozen=True, kw_only=True):
    kind: StudyKind
    items: list[StudiedItem]
    note: str = ""  # method, storage and dates


class MeasurandInputs(Struct, frozen=True, kw_only=True):
    measurand: str
    rule: Rule
    announced: Rule | None = None  # where it differs
    reason: str = ""  # for the difference
    studies: list[Study] = []
    withdrawn: str = ""  # the reason why it is not scored
    # Where the artefact's history gives the reference value.
    drift_limit: Decimal | None = None  # in a year
    calibration_due: date | None = None


class Scheme(Struct, frozen=True, kw_only=True):
    """The rules that hold for the whole round, and each measurand's own."""

    score: ScoreName = "En"
    strict: bool = False
    censored: CensoredPolicy = "leave-out"
    median_scale: MedianScale = "MADe"
    drift: str = "mean"  # how the reference laboratory's calibrations allow for it
    announced_drift: str = ""  # where it differs
    drift_reason: str = ""
    correlation: Decimal = Decimal("0.5")  # r, between two results of one laboratory
    check: str = ""  # a consensus that is shown beside each independent reference value
    measurands: list[MeasurandInputs] = []  # in the plan's order


class Replaced(Struct, frozen=True, kw_only=True):
    artefact: str
    specimen: int
    first_day: date  # with the schedule this tells where it broke: reports leave it out
    serial_numbers: str
    reason: str
    loop: int = 0


class Laboratory(Struct, frozen=True, kw_only=True):
    code: str
    standing: Standing = "reported"
    reason: str = ""  # why it was excluded
    version: int = 0
    is_cmc: bool = False
    is_pilot: bool = False  # a report says so only if it is named
    name: str = ""  # only where the disclosure is named


class Calibration(Struct, frozen=True, kw_only=True):
    """The reference laboratory's observations of one specimen on one day."""

    artefact: str
    specimen: int
    role: Role
    day: date
    certificate: str
    observations: dict[str, Observation]  # by measurand
    loop: int = 0


class Inputs(Struct, frozen=True, kw_only=True):
    plan: Plan
    scheme: Scheme
    disclosure: Disclosure = ""
    shows_deviations: bool = True  # of other codes, beside scores only
    replacements: list[Replaced] = []
    laboratories: list[Laboratory] = []  # in code order, or by name if they are named
    observations: list[Observation] = []  # the given ones, then the results in that order

    @property
    def results(self) -> list[Observation]:
        return [each for each in self.observations if each.role == "participant"]

    @property
    def pilot(self) -> str:
        """The pilot laboratory's code, if there is one."""
        return next((each.code for each in self.laboratories if each.is_pilot), "")

    @property
    def has_repeats(self) -> bool:
        """Whether any laboratory has made more than one measurement."""
        return any(each.measurement > 1 for each in self.observations)

    def days(self) -> dict[str, date | None]:
        """Give the date of the last measurement of each code that has a result."""
        return {each.code: each.day for each in self.results}

    def calibrations(self) -> list[Calibration]:
        """Group the reference laboratory's dated observations, in the order they were made."""
        artefacts = {each.id: each.artefact for each in self.plan.measurands}
        found: dict[tuple[str, int, Role, date, int], Calibration] = {}
        for each in self.observations:
            if each.role in CALIBRATIONS and each.day:
                key = artefacts[each.measurand], each.specimen or 0, each.role, each.day, each.loop
                found[key] = found.get(key) or Calibration(
                    artefact=key[0],
                    specimen=key[1],
                    role=each.role,
                    day=each.day,
                    certificate=each.certificate,
                    observations={},
                    loop=each.loop,
                )
                found[key].observations[each.measurand] = each
        return sorted(found.values(), key=lambda c: (c.day, CALIBRATIONS.index(c.role)))
