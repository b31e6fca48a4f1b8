"""Turn a budget file into what the engine takes, or say at which fields it is unfinished."""

import math
import re
from collections.abc import Callable
from dataclasses import dataclass
from typing import cast

from budgets.general.file import BudgetFile, Quantity, Source, number
from budgets.general.observations import doubt_about, number_cut_apart
from budgets.general.unit_warnings import unit_warnings
from documents.i18n import gettext as _
from documents.problems import Problem, Refused
from metrology.propagation import (
    DIVISORS,
    MAX_TRIALS,
    MIN_TRIALS,
    Budget,
    BudgetError,
    Component,
    Distribution,
    Input,
    Model,
    parse_model,
    type_a,
)
from metrology.propagation.monte_carlo import MAX_VALUES

TRIALS, SEED, K = 1_000_000, 1, 2.0
_MAX_SEED = 2**53  # the largest whole number that every JSON reader keeps
_WITH_UNIT = re.compile(r"[0-9.,]+([eE][+-]?[0-9]+)?\s*(?![eEx])([^\W\d_]|°)\D*")


@dataclass(frozen=True)
class Checked:
    file: BudgetFile
    budget: Budget
    k: float
    probability: float | None  # if stated, k follows from it
    trials: int
    seed: int
    warnings: list[str]


def placed(problem: Problem) -> str:
    """Name the field in words, for where the message does not stand beside it."""
    match problem.key.split("."):
        case ["inputs", name, "value"]:
            place = _("Value of %(name)s") % {"name": name}
        case ["inputs", name, index, field]:
            words = {"name": name, "number": int(index) + 1, "field": field}
            place = _("Input %(name)s, component %(number)d, %(field)s") % words
        case ["correlations", index, _field]:
            place = _("Correlation %(number)d") % {"number": int(index) + 1}
        case _:
            place = problem.key
    return f"{place}: {problem.message}" if place else problem.message


class _Checker:
    """A number that is at fault is noted and read as NaN, so that every fault is found."""

    def __init__(self, file: BudgetFile) -> None:
        self.file, self.problems, self.warnings = file, list[Problem](), list(file.remarks)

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

    def whole(self, key: str, text: str, least: int, most: int) -> float:
        rule = _("A whole number from %(least)d to %(most)d is needed.")
        rule %= {"least": least, "most": most}
        return self.number(key, text, lambda x: least <= x <= most and x.is_integer(), rule)

    def k(self, key: str, text: str) -> float:
        rule = _("A coverage factor lies between 1 and 1000, and is usually 2.")
        return self.number(key, text, lambda k: 1 <= k <= 1000, rule)

    def series(self, key: str, source: Source) -> tuple[float, Component]:
        values = []
        for text in source.observations:
            doubt = doubt_about(text)
            values.append(self.fault(key, doubt) if doubt else self.number(key, text))
            if math.isnan(values[-1]):
                return math.nan, Component(0)
        if whole := number_cut_apart(source.observations):
            warning = _(
                "Among the observations of %(name)s, “%(text)s” counts as several numbers. If it "
                "is one, type the observations again without spaces in them."
            )
            self.warnings.append(warning % {"name": key.split(".")[1], "text": whole})
        try:
            return type_a(values, source.label)
        except BudgetError as error:
            return self.fault(key, str(error)), Component(0)

    def amount(self, key: str, text: str, unit: str) -> float:
        """Told only to drop the unit, someone would turn 45 mg into 45 g."""
        if not _WITH_UNIT.fullmatch(text):
            return self.number(key, text, lambda x: x >= 0, _("An uncertainty cannot be negative."))
        message = _(
            "Units are not converted. Give “%(text)s” as a number alone, in %(unit)s, or as a "
            "percentage of the value (1 ppm is 0.0001 %%)."
        )
        return self.fault(key, message % {"text": text, "unit": unit or _("the value's unit")})

    def component(self, key: str, source: Source, value: float, unit: str) -> Component:
        at, text = f"{key}.{source.given}", source.amount.removesuffix("%")
        u = self.amount(at, text, unit)
        if text != source.amount:
            if u > 0 and value == 0:
                self.fault(at, _("A percentage of the value 0 is 0. Give an absolute amount."))
            u *= abs(value) / 100
        if source.given == "U":
            u /= self.k(f"{key}.k", source.k)
        elif source.given == "half_width":
            u /= DIVISORS[source.dist]
        dof = math.inf
        if source.dof.lower() not in {"", "inf", "infinity", "∞"}:
            rule = _("Degrees of freedom are at least 1.")
            dof = self.number(f"{key}.dof", source.dof, lambda x: x >= 1, rule)
        elif source.dist == "t":
            self.fault(f"{key}.dof", _("A t-distribution needs its degrees of freedom."))
        return Component(u, cast(Distribution, source.dist), dof, source.label)

    def input(self, name: str, quantity: Quantity) -> Input:
        key = f"inputs.{name}"
        series = {
            i: self.series(f"{key}.{i}.observations", source)
            for i, source in enumerate(quantity.sources)
            if source.given == "observations"
        }
        means = [mean for mean, _component in series.values()]
        if len(means) == 1 and not quantity.value:
            [value] = means
        else:
            value = self.number(f"{key}.value", quantity.value)
            if len(means) == 1 and not math.isclose(value, means[0], rel_tol=1e-12):
                warning = _("%(name)s has its stated value, not its observations' mean, %(mean)s.")
                self.warnings.append(warning % {"name": name, "mean": f"{means[0]:.10g}"})
        components = [
            series[i][1]
            if i in series
            else self.component(f"{key}.{i}", source, value, quantity.unit)
            for i, source in enumerate(quantity.sources)
        ]
        if series and not any(each.u for each in components):
            warning = _(
                "The observations of %(name)s are all equal, so it counts as a constant. Add a "
                "component for the resolution."
            )
            self.warnings.append(warning % {"name": name})
        return Input(name, value, components)

    def model(self) -> Model:
        key = "model"
        try:
            parse_model(self.file.model)
            key = "results"
            return parse_model(self.file.model, self.file.results)
        except BudgetError as error:
            raise Refused(Problem(str(error), key=key)) from error

    def named(self, key: str, name: str) -> None:
        if name not in self.file.inputs:
            self.fault(key, _("“%(name)s” is not an input.") % {"name": name})

    def correlations(self) -> list[tuple[str, str, float]]:
        found, rule = [], _("A correlation coefficient lies between −1 and 1.")
        for i, (a, b, r) in enumerate(self.file.correlations):
            key = f"correlations.{i}"
            self.named(f"{key}.a", a)
            self.named(f"{key}.b", b)
            found.append((a, b, self.number(f"{key}.r", r, lambda x: abs(x) <= 1, rule)))
        for group in self.file.observed_together:
            for name in group:
                self.named("observed_together", name)
        return found

    def probability(self) -> float | None:
        if not (text := self.file.probability):
            return None
        if self.file.k:
            self.fault("probability", _("Give k or a coverage probability, not both."))
        whole = 100 if text.endswith("%") else 1
        rule = _("Give a probability from 50 % to 99.99 %, written as 95 % or as 0.95.")
        bare = text.removesuffix("%")
        return self.number("probability", bare, lambda p: 0.5 <= p / whole < 0.99991, rule) / whole


def check(file: BudgetFile) -> Checked:
    checker = _Checker(file)
    model = checker.model()
    if unknown := [name for name in model.inputs if name not in file.inputs]:
        message = _("The model uses names that have no value: %(names)s.")
        checker.fault("model", message % {"names": ", ".join(unknown)})
    # An input that the model has dropped is kept, and may be unfinished.
    inputs = [
        checker.input(name, quantity) if name in model.inputs else Input(name, 0)
        for name, quantity in file.inputs.items()
    ]
    correlations, probability = checker.correlations(), checker.probability()
    k = checker.k("k", file.k) if file.k else K
    most = min(MAX_TRIALS, MAX_VALUES // len(model.outputs))
    trials = checker.whole("trials", file.trials, MIN_TRIALS, most) if file.trials else TRIALS
    seed = checker.whole("seed", file.seed, 0, _MAX_SEED - 1) if file.seed else SEED
    if checker.problems:
        raise Refused(checker.problems)
    groups = [[name for name in group if name in model.inputs] for group in file.observed_together]
    try:
        budget = Budget(model, inputs, correlations, groups)
    except BudgetError as error:
        raise Refused(str(error)) from error
    units = file.units | {name: file.inputs[name].unit for name in model.inputs}
    warnings = [*unit_warnings(model, units, budget.values), *checker.warnings, *budget.warnings]
    return Checked(file, budget, k, probability, int(trials), int(seed), warnings)
