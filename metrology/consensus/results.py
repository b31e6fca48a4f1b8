"""What every estimator takes and gives."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
MedianScale = Literal["MADe", "nIQR"]


class NoConsensus(ValueError):
    """The method gives no value for these results. The message is a clause that says why."""


class Results(NamedTuple):
    """Checked results in rising order of x, then of u, so that their given order cannot matter."""

    x: Floats
    u: Floats  # empty unless the method is weighted
    median_scale: MedianScale = "MADe"
    replicates: Sequence[Sequence[float]] = ()  # of each laboratory, in any order

    @property
    def everyone(self) -> tuple[bool, ...]:
        return (True,) * len(self.x)


@dataclass(frozen=True)
class Consensus:
    value: float
    u: float  # standard
    inside: tuple[bool, ...]  # for each result given, whether the value rests on it
    scale: float | None = None  # the robust standard deviation
    tau: float | None = None  # the standard deviation between laboratories
    # These three describe the plain weighted mean of the results inside.
    chi2: float | None = None
    p_value: float | None = None
    birge_ratio: float | None = None
    # Other consistent subsets of the same size, as the indexes left out, lowest chi2 first.
    ties: tuple[tuple[int, ...], ...] = ()
    more_ties: bool = False
