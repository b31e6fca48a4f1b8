"""Water in solids by evolved water vapour. Water is in µg, mass in g and content in g/100 g."""

import math
import statistics
from collections.abc import Iterable, Mapping, Sequence
from functools import cache
from typing import NamedTuple

import numpy as np

from metrology.curves import Curve, Points, Polynomial, fit_curve
from metrology.propagation import (
    Budget,
    Component,
    Input,
    KragtenResult,
    Model,
    kragten,
    parse_model,
)
from metrology.reference import Reference
from metrology.scores import Score, score_result

M_WATER, FARADAY = 18.015, 96485.33
PER_CONTENT = 10_000  # µg of water in 1 g at 1 g/100 g
CONSTANT_LIMITS, REGENERATION = (0.8, 1.3), 0.05
# Far below what any analyser resolves, and above what arithmetic and the line's iteration leave.
_NOISE, _NOISE_UG = 1e-10, 1e-7


def water_from(charge: float) -> float:
    """Apply Faraday's law to a charge in mC.

    >>> round(water_from(1000), 3)
    93.356
    """
    return 1000 * charge * M_WATER / (2 * FARADAY)


def hydrate_content(molar_mass: float, waters: float) -> float:
    return 100 * waters * M_WATER / molar_mass


class Integral(NamedTuple):
    charge: float  # mC
    end: int  # the index of the last reading that counts
    rises_again: bool


def integrate(
    times: Sequence[float], currents: Sequence[float], baseline: float, threshold: float
) -> Integral | None:
    """Integrate mA over s until, after its peak, the current is within `threshold` of baseline.

    A trace that stops before then has no integral.
    """
    above = np.array(currents) - baseline
    peak = int(above.argmax())
    if above[peak] < threshold:  # as a dry tare may be
        end = len(above) - 1
    elif (under := np.flatnonzero(above[peak:] < threshold)).size:
        end = peak + int(under[0])
    else:
        return None
    areas = np.diff(times[: end + 1]) * (above[:end] + above[1 : end + 1]) / 2
    return Integral(float(areas.sum()), end, bool((above[end:] > 2 * threshold).any()))


def settled(water: float) -> float:
    """Give 0 for a difference in µg that is only the noise of binary arithmetic."""
    return water if abs(water) > _NOISE_UG else 0.0


def _scatters(values: Sequence[float]) -> bool:
    return max(values) - min(values) > _NOISE * max(map(abs, values))


def pooled(series: Iterable[Sequence[float]]) -> float | None:
    """Pool standard deviations by their degrees of freedom.

    >>> pooled([[9.9, 0.99 / 0.1, 9.9]])
    0.0
    """
    usable = [each for each in series if len(each) > 1]
    squares = sum(float(np.var(each)) * len(each) for each in usable if _scatters(each))
    return math.sqrt(squares / sum(len(each) - 1 for each in usable)) if usable else None


def pooled_relative(series: Iterable[Sequence[float]]) -> float | None:
    means = [(each, statistics.fmean(each)) for each in series if each]
    return pooled([x / mean for x in each] for each, mean in means if mean > 0)


def u_weighing(resolution: float, tolerance: float) -> float:
    return math.hypot(resolution / math.sqrt(12), tolerance / math.sqrt(3))


class Portion(NamedTuple):
    """A measured portion of a standard."""

    material: str
    net: float
    mass: float
    content: float
    u_content: float

    @property
    def reference(self) -> float:
        return PER_CONTENT * self.content * self.mass

    @property
    def u_certificate(self) -> float:
        return PER_CONTENT * self.u_content * self.mass


def u_bias(portions: Sequence[Portion]) -> float:
    difference = statistics.fmean(each.net - each.reference for each in portions)
    certificate = statistics.fmean(each.u_certificate for each in portions)
    return math.hypot(difference / math.sqrt(3), certificate)


def fit_line(
    portions: Sequence[Portion], tares: int, s_tare: float, repeatability: float, u_mass: float
) -> Curve:
    """Fit reference water to net water, with each tare at the origin. It takes two portions."""
    spread = pooled_relative([[each.reference / each.net for each in portions]]) or 0.0
    shared = np.array([0.0] * tares + [each.u_certificate for each in portions])
    materials = np.array([""] * tares + [each.material for each in portions])
    own = [repeatability] * tares + [PER_CONTENT * each.content * u_mass for each in portions]
    points = Points(
        [0.0] * tares + [each.net for each in portions],
        [0.0] * tares + [each.reference for each in portions],
        u_x=[s_tare] * tares + [spread * each.net for each in portions],
        Uy=np.outer(shared, shared) * (materials[:, None] == materials) + np.diag(np.square(own)),
    )
    return fit_curve(points, Polynomial(1))


def relative_u(line: Curve, net: float, spread: float, mass: float, u_mass: float) -> float | None:
    """Give a content's relative u by the regression. `spread` is its replicates' relative s."""
    [water], [u_line] = line.at(np.array([net]))
    if settled(water) <= 0:
        return None
    u_water = math.hypot(u_line, line.coefficients[1] * net * spread)
    return math.hypot(u_water / water, u_mass / mass)


@cache
def _model() -> Model:
    water = "water + bias + reproducibility + sample - tare"
    return parse_model(f"w = ({water}) / (gross - boat) / {PER_CONTENT}")


def kragten_budget(content: float, mass: float, u: Mapping[str, float]) -> KragtenResult:
    """`u` has sample, bias, reproducibility and tare in µg, and gross and boat in g."""
    # Only the difference of the two weighings counts, so the boat may be taken as zero.
    inputs = [Input(name, mass if name == "gross" else 0.0, [Component(u[name])]) for name in u]
    return kragten(Budget(_model(), [Input("water", PER_CONTENT * content * mass), *inputs]))["w"]


def compare(one: float, U_one: float, other: float, U_other: float) -> Score:
    """Score `other` against `one`, as if they were independent."""
    return score_result(other, U_other, Reference(one, U_one))
