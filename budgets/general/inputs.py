"""Read a budget's inputs: their values, and each component's standard uncertainty."""

import math
from collections.abc import Callable
from typing import cast

from budgets.general.amounts import AmountReader
from budgets.general.curve_inputs import shared_curve_warnings, through_curve
from budgets.general.json_values import number
from budgets.general.observations import doubt_about, number_cut_apart
from budgets.general.structs import BudgetFile, Quantity, Source
from documents.i18n import gettext as _
from documents.problems import Problem
from documents.values import BadValue
from metrology.propagation import (
    DIVISORS,
    BudgetError,
    Component,
    Distribution,
    Input,
    Model,
    type_a,
)

Series = tuple[float, Component]
# Points share the series that they do not replace, which can be long. The key is a Source's id.
SeriesCache = dict[int, Series]


class InputReader:
    """A number that is at fault is noted and read as NaN, so that every fault is found."""

    def __init__(self, file: BudgetFile, cache: SeriesCache, point: str = "") -> None:
        self.file, self.cache, self.point = file, cache, point
        self.problems, self.warnings, self.inputs = list[Problem](), list[str](), list[Input]()

    def fault(self, key: str, message: str) -> float:
        self.problems.append(Problem(message, key=key))
        return math.nan

    def number(
        self, key: str, text: str, allowed: Callable[[float], bool] = math.isfinite, rule: str = ""
    ) -> float:
        try:
            x = float(number(text))
        except ValueError as error:
            return self.fault(key, str(error))
        return x if allowed(x) else self.fault(key, rule)

    def k(self, key: str, text: str) -> float:
        rule = _("A coverage factor lies between 1 and 1000, and is usually 2.")
        return self.number(key, text, lambda k: 1 <= k <= 1000, rule)

    def series(self, key: str, source: Source) -> Series:
        if id(source) in self.cache:
            return self.cache[id(source)]
        values = []
        for text in source.observations:
            doubt = doubt_about(text)
            values.append(self.fault(key, doubt) if doubt else self.number(key, text))
            if math.isnan(values[-1]):
                return math.nan, Component(0)
        try:
            found = type_a(values, source.label)
        except BudgetError as error:
            return self.fault(key, str(error)), Component(0)
        if whole := number_cut_apart(source.observations):
            warning = _(
                "Among the observations of %(name)s, “%(text)s” counts as several numbers. If it "
                "is one, type the observations again without spaces in them."
            )
            self.warnings.append(warning % {"name": key.split(".")[1], "text": whole})
        else:
            self.cache[id(source)] = found
        return found

    def amount(self, key: str, text: str, reader: AmountReader) -> float:
        try:
            u = reader.read(text)
        except BadValue as error:
            return self.fault(key, str(error))
        words = {"name": key.split(".")[1], "text": text, "unit": reader.unit}
        if reader.is_share_of_zero and not self.point:
            self.fault(key, _("A percentage of the value 0 is 0. Give an absolute amount."))
        elif reader.is_share_of_zero:
            self.warnings.append(_("For %(name)s, “%(text)s” is a share of 0, which is 0.") % words)
        if reader.is_per_cent_of_per_cent and self.file.convert_units:
            warning = _(
                "For %(name)s, “%(text)s” is taken as a share of the value. Add “of value” to "
                "confirm that, or give a number alone for an amount in %(unit)s."
            )
            self.warnings.append(warning % words)
        return u

    def component(self, key: str, source: Source, reader: AmountReader) -> Component:
        is_resolution = source.given == "resolution"
        text = source.amount or ("1 digit" if is_resolution else "")
        u = self.amount(f"{key}.{source.given}", text, reader)
        if source.given == "U":
            u /= self.k(f"{key}.k", source.k)
        elif source.given in {"half_width", "resolution"}:
            u /= DIVISORS[source.dist] * (2 if is_resolution else 1)
        dof = math.inf
        if source.dof.lower() not in {"", "inf", "infinity", "∞"}:
            rule = _("Degrees of freedom are at least 1.")
            dof = self.number(f"{key}.dof", source.dof, lambda x: x >= 1, rule)
        elif source.dist == "t":
            self.fault(f"{key}.dof", _("A t-distribution needs its degrees of freedom."))
        label = source.label or (_("resolution") if is_resolution else "")
        return Component(u, cast(Distribution, source.dist), dof, label)

    def digit(self, name: str, quantity: Quantity, reader: AmountReader) -> float | None:
        """Give the input's resolution, or else that of its component of that kind."""
        if quantity.resolution:
            key = f"inputs.{name}.resolution"
            digit = self.amount(key, quantity.resolution, reader)
            return digit or self.fault(key, _("A resolution is above zero."))
        for i, source in enumerate(quantity.sources):
            if source.given == "resolution" and source.amount:
                return self.amount(f"inputs.{name}.{i}.resolution", source.amount, reader)
        return None

    def value(self, name: str, quantity: Quantity, series: dict[int, Series]) -> float:
        means = [mean for mean, _component in series.values()]
        if len(means) == 1 and not quantity.value:
            return means[0]
        value = self.number(f"inputs.{name}.value", quantity.value)
        # At a point, the input's own observations stand for its repeatability.
        if len(means) == 1 and not self.point and not math.isclose(value, means[0], rel_tol=1e-12):
            warning = _("%(name)s has its stated value, not its observations' mean, %(mean)s.")
            self.warnings.append(warning % {"name": name, "mean": f"{means[0]:.10g}"})
        return value

    def input(
        self, name: str, series: dict[int, Series], values: dict[str, tuple[float, str]]
    ) -> Input:
        quantity, value = self.file.inputs[name], values[name][0]
        reader = AmountReader(value, quantity.unit, self.file.convert_units, others=values)
        reader.digit = self.digit(name, quantity, reader)
        components = [
            series[i][1] if i in series else self.component(f"inputs.{name}.{i}", source, reader)
            for i, source in enumerate(quantity.sources)
        ]
        if quantity.curve:
            return self.converted(Input(name, value, components), quantity)
        if series and not any(each.u for each in components):
            warning = _(
                "The observations of %(name)s are all equal, so it counts as a constant. Add a "
                "component for the resolution."
            )
            self.warnings.append(warning % {"name": name})
        elif quantity.resolution and not components:
            warning = _(
                "%(name)s has a resolution but no component, so it counts as a constant. Add a "
                "component for the resolution."
            )
            self.warnings.append(warning % {"name": name})
        return Input(name, value, components)

    def converted(self, reading: Input, quantity: Quantity) -> Input:
        if math.isnan(reading.value):
            return reading
        try:
            found, warnings = through_curve(reading, quantity)
        except BadValue as error:
            return Input(reading.name, self.fault(f"inputs.{reading.name}.curve", str(error)))
        self.warnings += [f"{reading.name}: {text}" for text in warnings]
        return found

    def read_inputs(self, model: Model) -> None:
        """Read the values first, since an amount can be a share of another input."""
        series, values = {}, {}
        for name, quantity in self.file.inputs.items():
            if name in model.inputs:
                series[name] = {
                    i: self.series(f"inputs.{name}.{i}.observations", source)
                    for i, source in enumerate(quantity.sources)
                    if source.given == "observations"
                }
                values[name] = self.value(name, quantity, series[name]), quantity.unit
        # An input that the model has dropped is kept, and may be unfinished.
        self.inputs = [
            self.input(name, series[name], values) if name in values else Input(name, 0)
            for name in self.file.inputs
        ]
        self.warnings += shared_curve_warnings(self.file, model.inputs)
        order = {name: place for place, name in enumerate(self.file.inputs)}
        self.problems.sort(key=lambda problem: order[problem.key.split(".")[1]])
