"""Bring the figures of one typed or posted result to its measurand's units."""

from collections.abc import Sequence
from decimal import Decimal

from documents.values import BadValue
from ilc.core.figures import AsReported, Figure, Part, converted, doubt_about, is_doubtful, kept
from ilc.core.plan import PlannedMeasurand
from metrology.proficiency import mean_of


class RowConversion:
    """Values come first, as an uncertainty may be relative to their mean.

    A figure that cannot be converted gives None, and its fault is kept under its name.
    """

    def __init__(self, measurand: PlannedMeasurand, is_limit: bool = False) -> None:
        self.measurand, self.is_limit = measurand, is_limit
        self.faults: dict[str, str] = {}
        self._values: list[Figure] = []
        self._others: dict[str, Figure] = {}
        self._mean: Decimal | None = None

    def _converted(self, name: str, figure: Figure, part: Part) -> Decimal | None:
        try:
            return converted(figure, self.measurand, part, self._mean)
        except BadValue as error:
            self.faults[name] = str(error)
            return None

    def values(self, figures: Sequence[tuple[str, Figure]]) -> list[Decimal]:
        self._values = [figure for _name, figure in figures]
        found = [self._converted(name, figure, "result") for name, figure in figures]
        numbers = [x for x in found if x is not None]
        self._mean = mean_of(numbers) if numbers and not self.is_limit else None
        return numbers

    def uncertainty(self, name: str, figure: Figure | None) -> Decimal | None:
        if figure is None:
            return None
        self._others[name] = figure
        if is_doubtful(figure, self._values, self.measurand):
            self.faults[name] = doubt_about(figure)
            return None
        # A value's own fault is enough to tell.
        lacks_value = self._mean is None and self.faults
        return None if lacks_value else self._converted(name, figure, "uncertainty")

    def reading(self, figure: Figure | None) -> Decimal | None:
        if figure is None:
            return None
        self._others["mean"] = figure
        return self._converted("mean", figure, "reading")

    def as_reported(self) -> AsReported | None:
        values = self._values[:1] if self.is_limit else self._values
        return kept(AsReported(values=values, **self._others), self.measurand)
