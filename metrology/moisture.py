"""Moisture and dry matter by drying to constant mass. Masses are in g, mass fractions in g/g.

>>> sludge = Determination(Decimal("43.8445"), Decimal("46.4741"), (Decimal("46.2486"),))
>>> result = moisture([sludge], PUBLISHED)
>>> round(result.w, 5), round(result.u, 5)
(0.08575, 0.00194)
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from functools import cache
from statistics import fmean, harmonic_mean
from typing import Literal, NamedTuple

from metrology.propagation import (
    DIVISORS,
    Budget,
    Component,
    Contribution,
    Estimate,
    Input,
    Model,
    parse_model,
    propagate,
)

K = 2
MAX_DETERMINATIONS = 10
SOURCES = ("m_wet", "m_dry", "m_capsule", "precision")
QUANTIFIABLE = 0.10  # the largest u/w
D2, D4 = 1.128, 3.267  # a range chart's factors for pairs

Impossibility = Literal["negative", "no_portion", "dry_above_wet", "dry_below_capsule"]


@dataclass(frozen=True)
class WorkingRange:
    upper: Decimal  # belongs to the range
    precision: Decimal  # within-laboratory reproducibility, as a standard deviation
    acceptance: Decimal  # the largest range/mean of duplicates
    source: str = ""  # of the precision


@dataclass(frozen=True, kw_only=True)
class Profile:
    """A method's figures. The balance has either a calibration function or stated uncertainties."""

    resolution: Decimal
    u_calibration: Decimal | None = None
    u_calibration_relative: Decimal | None = None
    u_wet: Decimal | None = None
    u_capsule: Decimal | None = None
    criterion: Decimal  # the most that two successive dry weighings may differ
    distribution: Literal["rectangular", "triangular", "stated"]
    u_dry: Decimal | None = None  # balance and criterion together, where that is "stated"
    portion: Decimal  # the smallest test portion
    ranges: tuple[WorkingRange, ...]  # rising; the last ends at 1

    def range_of(self, w: Fraction | float) -> WorkingRange:
        return next((each for each in self.ranges if w <= Fraction(each.upper)), self.ranges[-1])

    def components(self, source: str, mass: float) -> list[Component]:
        """List what is uncertain in a weighing. Its repeatability is already in the precision."""
        if source == "m_dry" and self.distribution == "stated":
            return [Component(float(self.u_dry or 0), label="stated")]
        if stated := self.u_capsule if source == "m_capsule" else self.u_wet:
            found = [Component(float(stated), label="balance")]
        else:
            u = float(self.u_calibration or 0) + float(self.u_calibration_relative or 0) * mass
            found = [
                Component(
                    float(self.resolution) / math.sqrt(12), "rectangular", label="resolution"
                ),
                Component(u, label="calibration"),
            ]
        if source == "m_dry" and self.distribution != "stated":
            u = float(self.criterion) / DIVISORS[self.distribution]
            found.append(Component(u, self.distribution, label="constant_mass"))
        return found


PUBLISHED = Profile(
    resolution=Decimal("0.0001"),
    u_wet=Decimal("0.00010"),
    u_capsule=Decimal("0.00015"),
    criterion=Decimal("0.005"),
    distribution="stated",
    u_dry=Decimal("0.0029"),
    portion=Decimal(2),
    ranges=(
        WorkingRange(Decimal("0.10"), Decimal("0.0016"), Decimal("0.15"), "Published study"),
        WorkingRange(Decimal(1), Decimal("0.0069"), Decimal("0.10"), "Published study"),
    ),
)


@dataclass(frozen=True)
class Determination:
    """One capsule: empty, with the wet portion, and after each drying. The last counts."""

    capsule: Decimal
    wet: Decimal
    dry: tuple[Decimal, ...]

    @property
    def impossibility(self) -> Impossibility | None:
        if min(self.capsule, self.wet, *self.dry) < 0:
            return "negative"
        if float(self.wet) - float(self.capsule) <= 1e-9 * float(self.wet):
            return "no_portion"
        if max(self.dry) > self.wet:
            return "dry_above_wet"
        return "dry_below_capsule" if min(self.dry) < self.capsule else None

    @property
    def portion(self) -> Decimal:
        return self.wet - self.capsule

    @property
    def w(self) -> Fraction:
        """Exact, so that a result on a limit falls on the same side as it does by hand."""
        return Fraction(self.wet - self.dry[-1]) / Fraction(self.portion)

    @property
    def last_change(self) -> Decimal | None:
        return abs(self.dry[-1] - self.dry[-2]) if len(self.dry) > 1 else None


@dataclass(frozen=True)
class Moisture:
    w: float
    u: float
    contributions: list[Contribution]
    working_range: WorkingRange
    portion: float  # of duplicates, the harmonic mean, since the sensitivities go as 1/m
    capsule: float
    relative_range: Fraction | None  # range/mean of duplicates

    @property
    def dry_matter(self) -> float:
        return 1 - self.w

    @property
    def U(self) -> float:
        return K * self.u

    @property
    def shares(self) -> dict[str, float]:
        return {s: sum(c.share for c in self.contributions if c.input == s) for s in SOURCES}

    @property
    def u_precision_only(self) -> float:
        return float(self.working_range.precision)

    @property
    def u_dry_and_precision(self) -> float:
        kept = (c.contribution for c in self.contributions if c.input in ("m_dry", "precision"))
        return math.hypot(*kept)


@cache
def _model(count: int) -> Model:
    """The mean of `count` determinations. The four sources are errors that they all share."""
    each = (f"(loss{i} + m_wet - m_dry)/(net{i} + m_wet - m_capsule)" for i in range(count))
    return parse_model(f"w = ({' + '.join(each)})/{count} + precision")


def _estimate(
    portions: Sequence[tuple[float, float]], capsule: float, profile: Profile, precision: Decimal
) -> Estimate:
    """`portions` holds each one's wet mass and its loss on drying."""
    wet = capsule + fmean(net for net, _loss in portions)
    dry = wet - fmean(loss for _net, loss in portions)
    masses = {"m_wet": wet, "m_dry": dry, "m_capsule": capsule}
    inputs = [Input(name, 0.0, profile.components(name, mass)) for name, mass in masses.items()]
    inputs.append(Input("precision", 0.0, [Component(float(precision), label="precision")]))
    for i, (net, loss) in enumerate(portions):
        inputs += [Input(f"net{i}", net), Input(f"loss{i}", loss)]
    return propagate(Budget(_model(len(portions)), inputs)).outputs["w"]


def moisture(determinations: Sequence[Determination], profile: Profile) -> Moisture:
    """Give the mean of a sample's determinations, with its budget.

    Nothing is divided by √n: duplicates share the balance, the drying and the day, and the
    precision is the reproducibility between days.
    """
    if not 1 <= len(determinations) <= MAX_DETERMINATIONS:
        raise ValueError(f"A sample has 1 to {MAX_DETERMINATIONS} determinations.")
    if any(each.impossibility for each in determinations):
        raise ValueError("These weighings are impossible.")
    values = [each.w for each in determinations]
    w = sum(values, Fraction()) / len(values)
    working_range = profile.range_of(w)
    portions = [(float(each.portion), float(each.wet - each.dry[-1])) for each in determinations]
    capsule = fmean(float(each.capsule) for each in determinations)
    estimate = _estimate(portions, capsule, profile, working_range.precision)
    spread = (max(values) - min(values)) / (w or 1) if len(values) > 1 else None
    portion = harmonic_mean([net for net, _loss in portions])
    return Moisture(
        float(w), estimate.u, estimate.contributions, working_range, portion, capsule, spread
    )


def uncertainty_at(
    w: float, working_range: WorkingRange, profile: Profile, portion: float, capsule: float = 0.0
) -> float:
    return _estimate([(portion, w * portion)], capsule, profile, working_range.precision).u


def limit_of_quantification(profile: Profile, portion: float, capsule: float = 0.0) -> float | None:
    """Find the lowest w at which u/w is down to 10 %, if there is one.

    >>> round(limit_of_quantification(PUBLISHED, 2), 4)
    0.0216
    """
    lower = 0.0
    for each in profile.ranges:
        w = upper = float(each.upper)
        # u hardly depends on w, so w = 10 u(w) settles in a few steps.
        for step in range(100):
            following = uncertainty_at(w, each, profile, portion, capsule) / QUANTIFIABLE
            if not step and following > upper:
                break
            before, w = w, min(max(following, lower), upper)
            if abs(w - before) <= 1e-9 * w or step == 99:
                return w
        lower = upper
    return None


def limit_from_criterion(profile: Profile, portion: float) -> float:
    """The rule of thumb: ten times the constant-mass criterion, over the test portion."""
    return 10 * float(profile.criterion) / portion


class Precision(NamedTuple):
    mean_range: float
    s: float
    upper_limit: float  # of the range chart


def precision_from(pairs: Sequence[tuple[float, float]]) -> Precision:
    mean_range = fmean(abs(first - second) for first, second in pairs)
    return Precision(mean_range, mean_range / D2, D4 * mean_range)


def _derived(formula: str, result: Moisture, *inputs: Input) -> Estimate:
    w = Input("w", result.w, [Component(result.u)])
    return propagate(Budget(parse_model(f"y = {formula}"), [w, *inputs])).outputs["y"]


def dry_basis(result: Moisture, c: float, u_c: float) -> Estimate:
    """Turn a content of the sample as received into one of its dry matter."""
    return _derived("c/(1 - w)", result, Input("c", c, [Component(u_c)]))


class Leaching(NamedTuple):
    portion: Estimate  # kg
    leachant: Estimate  # L; below zero if the portion holds too much water already


def leaching(result: Moisture, dry_mass: float = 0.1, ratio: float = 10.0) -> Leaching:
    """Plan a leaching test of `dry_mass` kg at `ratio` L/kg. Water is taken as 1 kg/L."""
    mass = Input("M", dry_mass)
    return Leaching(
        _derived("M/(1 - w)", result, mass),
        _derived("M*(ratio - w/(1 - w))", result, mass, Input("ratio", ratio)),
    )
