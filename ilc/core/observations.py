"""A value that somebody gave for a measurand: a result, a calibration or a certified value."""

from datetime import date
from decimal import Decimal
from typing import Literal

from msgspec import Struct

from ilc.core.given import PastValue
from metrology.assignment import Censoring, Result, mean_of

# `CALIBRATIONS` are the reference laboratory's in this round, and `history` those of earlier years.
Role = Literal["participant", "opening", "intermediate", "closing", "certified", "history"]
CALIBRATIONS: tuple[Role, ...] = ("opening", "intermediate", "closing")
_SHARED_WITH_PAST = ("day", "U", "k", "coverage", "certificate")


def as_float(x: Decimal | None) -> float | None:
    return None if x is None else float(x)


class Observation(Struct, frozen=True, kw_only=True, omit_defaults=True, gc=False):
    measurand: str
    values: list[Decimal]  # the replicates, or the one result, or the limit of a censored one
    censored: Censoring = ""
    U: Decimal | None = None  # of the mean
    k: Decimal = Decimal(2)
    method: str = ""  # in a snapshot, only a name that too many share for it to tell a code
    coverage: Decimal | None = None  # of U in per cent, if stated
    dof: Decimal | None = None  # the degrees of freedom of u, if stated
    u_shared: Decimal | None = None  # the part of u that the laboratory's results share, if stated

    role: Role = "participant"
    code: str = ""  # a participant's
    measurement: int = 1  # a laboratory may measure several times, and each time counts
    loop: int = 0  # its place in the plan; like the date, it can name a laboratory
    day: date | None = None  # with the schedule this names a laboratory: never show it by code
    specimen: int | None = 0  # the loop's original, then each replacement; None if not known
    left_out: str = ""  # the evaluator's reason for keeping it out of the statistics
    is_scored: bool = True  # one that is left out may go without a score too
    certificate: str = ""
    cmc: Decimal | None = None  # the reference laboratory's

    @property
    def value(self) -> Decimal:
        return mean_of(self.values)

    @classmethod
    def of_history(cls, measurand: str, past: PastValue) -> "Observation":
        shared = {name: getattr(past, name) for name in _SHARED_WITH_PAST}
        return cls(measurand=measurand, values=[past.value], role="history", **shared)

    def as_past(self) -> PastValue:
        return PastValue(value=self.value, **{n: getattr(self, n) for n in _SHARED_WITH_PAST})

    def as_result(self) -> Result:
        """Give it as the mathematics takes it."""
        U, k, coverage = as_float(self.U), float(self.k), as_float(self.coverage)
        include, dof = not self.left_out, as_float(self.dof)
        return Result(self.value, U, k, self.censored, include, coverage, self.values, dof)
