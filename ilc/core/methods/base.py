"""What a method of assigning reference values takes and gives."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal
from typing import Literal

from ilc.core.methods.description import Description, Use
from ilc.core.observations import Observation
from ilc.core.problems import Problem
from ilc.core.snapshot import AssignedValue, Fit, Interval, Trend
from metrology.assignment import CensoredPolicy, Part, ReferenceValue, Result, part_of
from metrology.least_squares import DEFAULT_CORRELATION
from metrology.proficiency import MedianScale

Need = Literal[
    "uncertainties", "dates", "pilot", "reference laboratory", "certified value", "history"
]
Pair = tuple[float, float]  # two laboratories' degree of equivalence, with its U at k = 2


@dataclass(frozen=True)
class Settings:
    censored: CensoredPolicy = "leave-out"
    median_scale: MedianScale = "MADe"
    drift: str = "mean"
    U_transport: float = 0.0
    specimens_in_use: Sequence[int] = (0,)  # in each loop
    loops: Sequence[str] = ()  # their names, where there are several
    correlation: float = DEFAULT_CORRELATION
    pilot: str = ""  # its code
    expects_closing: bool = False  # even before any calibration is in
    drift_limit: float | None = None  # in a year, for a history too short to show the drift
    calibration_due: date | None = None  # the last day that a history serves


@dataclass(frozen=True)
class Assignment:
    """A reference value for each participant's result, or the problem that leaves it without."""

    parts: Sequence[Part]
    references: Sequence[ReferenceValue | Problem | None]  # None shares the whole's `problem`
    assigned: AssignedValue | None = None  # where all results share one
    intervals: list[Interval] = field(default_factory=list)
    reveals_date: bool = False
    provisional: bool = False
    cmc: Decimal | None = None
    problem: Problem | None = None
    fit: Fit | None = None
    trend: Trend | None = None
    # By code, the u of the reference for the mean of its measurements, and the U of their mean d.
    of_means: Mapping[str, tuple[float, float]] = field(default_factory=dict)
    # By their codes, where a pair is not just the difference of two results.
    between: Callable[[str, str], Pair | None] | None = None


@dataclass(frozen=True)
class Method:
    key: str
    rank: int  # its place in lists
    name: Callable[[], str]
    assign: Callable[[Sequence[Observation], Settings], Assignment]
    describe: Callable[[Use], Description]  # for the report, with the equations
    needs: frozenset[Need] = frozenset()
    is_weighted: bool = False  # by the results' uncertainties, so that En is d/U(d)
    # It takes each measurement, whatever its specimen. The others get each laboratory's mean.
    tells_specimens_apart: bool = False
    advice: Callable[[], str] = str  # when to choose it, for the Scoring page
    pairs_take_tau: bool = True  # False where τ only sets the weights, and is no part of any U(d)
    reads_dof: bool = False  # a result's degrees of freedom

    @property
    def is_independent(self) -> bool:
        """Whether no participant's result has a part in the reference value."""
        return bool(self.needs & {"reference laboratory", "certified value", "history"})


def participants(observations: Sequence[Observation]) -> list[Observation]:
    return [each for each in observations if each.role == "participant"]


def unassigned(
    results: Sequence[Result],
    settings: Settings,
    problem: Problem,
    counting: Part = "inside",
    needs_U: bool = False,
) -> Assignment:
    parts = [part_of(each, settings.censored, counting, needs_U) for each in results]
    return Assignment(parts, [None] * len(parts), problem=problem)
