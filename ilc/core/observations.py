"""A value that somebody gave for a measurand: a result, a calibration or a certified value."""

from datetime import date
from decimal import Decimal
from typing import Literal

from msgspec import Struct

from metrology.assignment import Censoring, Result, mean_of

# The three in the middle are the reference laboratory's.
Role = Literal["participant", "opening", "intermediate", "closing", "certified"]
CALIBRATIONS: tuple[Role, ...] = ("opening", "intermediate", "closing")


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

    role: Role = "participant"
    code: str = ""  # a participant's
    day: date | None = None  # with the schedule this names a laboratory: never show it by code
    specimen: int | None = 0  # the original, then each replacement; None if a date would tell
    left_out: str = ""  # the evaluator's reason for keeping it out of the statistics
    is_scored: bool = True  # one that is left out may go without a score too
    certificate: str = ""
    cmc: Decimal | None = None  # the reference laboratory's

    @property
    def value(self) -> Decimal:
        return mean_of(self.values)

    def as_result(self) -> Result:
        """Give it as the mathematics takes it."""
        U, k, coverage = as_float(self.U), float(self.k), as_float(self.coverage)
        return Result(self.value, U, k, self.censored, not self.left_out, coverage, self.values)
