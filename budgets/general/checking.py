"""Turn a budget file into what the engine takes, or say at which fields it is unfinished."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from msgspec.structs import replace

from budgets.general.inputs import InputReader, SeriesCache
from budgets.general.point_values import at_point, point_names
from budgets.general.points_table import read_points
from budgets.general.structs import BudgetFile
from budgets.general.unit_conversion import Converted, convert_model
from budgets.general.unit_warnings import unit_warnings
from documents.i18n import gettext as _
from documents.problems import Problem, Refused
from documents.values import BadValue
from metrology.propagation import (
    MAX_TRIALS,
    MIN_TRIALS,
    Budget,
    BudgetError,
    Input,
    Model,
    parse_model,
)
from metrology.propagation.monte_carlo import MAX_VALUES

TRIALS, SEED, K = 1_000_000, 1, 2.0
MAX_POINT_COMPONENTS = 5000  # points × components
_MAX_SEED = 2**53  # the largest whole number that every JSON reader keeps


@dataclass(frozen=True)
class Checked:
    file: BudgetFile
    budget: Budget
    k: float
    probability: float | None  # if stated, k follows from it
    trials: int
    seed: int
    warnings: list[str]
    model: Model  # as typed. The budget's own has the conversions written in
    units: dict[str, str]  # of the results
    notes: list[str] = field(default_factory=list)  # on how units were taken
    point: str = ""  # the point whose values `file` and `budget` hold, if any
    points: list["Checked"] = field(default_factory=list)


def placed(problem: Problem) -> str:
    """Name the field in words, for where the message does not stand beside it."""
    match problem.key.split("."):
        case ["inputs", name, "value"]:
            place = _("Value of %(name)s") % {"name": name}
        case ["inputs", name, "resolution"]:
            place = _("Resolution of %(name)s") % {"name": name}
        case ["inputs", name, "curve" | "difference"]:
            place = _("Input %(name)s") % {"name": name}
        case ["inputs", name, index, part]:
            words = {"name": name, "number": int(index) + 1, "field": part}
            place = _("Input %(name)s, component %(number)d, %(field)s") % words
        case ["correlations", index, _field]:
            place = _("Correlation %(number)d") % {"number": int(index) + 1}
        case _:
            place = problem.key
    return f"{place}: {problem.message}" if place else problem.message


class _Checker(InputReader):
    """Reads the inputs at one point, and what all points share."""

    def whole(self, key: str, text: str, least: int, most: int) -> float:
        rule = _("A whole number from %(least)d to %(most)d is needed.")
        rule %= {"least": least, "most": most}
        return self.number(key, text, lambda x: least <= x <= most and x.is_integer(), rule)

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


def _read_points(checker: _Checker, model: Model) -> list[_Checker]:
    """Read the inputs at each point. A fault that all points have is put at the input's field."""
    file, readers = checker.file, list[_Checker]()
    size = len(file.points) * sum(len(each.sources) or 1 for each in file.inputs.values())
    if size > MAX_POINT_COMPONENTS:
        message = _("The number of points times that of components is at most %(most)d.")
        raise Refused(Problem(message % {"most": MAX_POINT_COMPONENTS}, key="points"))
    names = point_names(file)
    for name, point in zip(names, file.points, strict=True):
        try:
            if names.count(name) > 1:
                raise BadValue(_("Two points have this name. Give each a name of its own."))
            readers.append(_Checker(at_point(file, point, model), checker.cache, name))
            readers[-1].read_inputs(model)
        except BadValue as error:
            checker.fault("points", _at(name, str(error)))
    if checker.problems:
        return []
    shared = [each for each in readers[0].problems if all(each in x.problems for x in readers)]
    checker.problems += shared
    for reader in readers:
        for problem in (each for each in reader.problems if each not in shared):
            checker.fault("points", _at(reader.point, placed(problem)))
    return readers


def _at(point: str, message: str) -> str:
    return _("At “%(point)s”: %(message)s") % {"point": point, "message": message}


def at_points(messages: dict[str, list[str]]) -> list[str]:
    """Say each message once, with the points that have it unless all do."""
    points: dict[str, list[str]] = {}
    for name, texts in messages.items():
        for text in dict.fromkeys(texts):
            points.setdefault(text, []).append(name)
    return [
        text if len(names) == len(messages) else _at("”, “".join(names), text)
        for text, names in points.items()
    ]


def _converted(file: BudgetFile, model: Model, rows: Sequence[Sequence[Input]]) -> Converted:
    values = {each.name: [row[i].value for row in rows] for i, each in enumerate(rows[0])}
    if file.convert_units:
        return convert_model(model, file.inputs, file.units, values)
    units = file.units | {name: file.inputs[name].unit_in_model for name in model.inputs}
    largest = {name: max(each, key=abs) for name, each in values.items()}
    return Converted(model, file.units, [], unit_warnings(model, units, largest))


def _with_pasted_points(file: BudgetFile) -> BudgetFile:
    try:
        return replace(file, points=read_points(file.unread_points, file), unread_points="")
    except BadValue as error:
        raise Refused(Problem(str(error), key="points")) from error


def check(file: BudgetFile) -> Checked:
    """Check a budget at its inputs' own values, and at each point.

    Where the points supply what the inputs lack, the first point stands for the budget.
    """
    model = _Checker(file, SeriesCache()).model()
    file = _with_pasted_points(file) if file.unread_points else file
    checker = _Checker(file, SeriesCache())
    readers = _read_points(checker, model) if file.points else []
    if unknown := [name for name in model.inputs if name not in file.inputs]:
        message = _("The model uses names that have no value: %(names)s.")
        checker.fault("model", message % {"names": ", ".join(unknown)})
    own = _Checker(file, checker.cache)
    own.read_inputs(model)
    checker.problems += [] if file.points else own.problems
    correlations, probability = checker.correlations(), checker.probability()
    k = checker.k("k", file.k) if file.k else K
    most = min(MAX_TRIALS, MAX_VALUES // len(model.outputs))
    trials = checker.whole("trials", file.trials, MIN_TRIALS, most) if file.trials else TRIALS
    seed = checker.whole("seed", file.seed, 0, _MAX_SEED - 1) if file.seed else SEED
    if file.cmc_against and file.cmc_against not in [*model.inputs, *model.outputs]:
        message = _("“%(name)s” is neither an input nor a result.")
        checker.fault("cmc_against", message % {"name": file.cmc_against})
    if checker.problems:
        raise Refused(list(dict.fromkeys(checker.problems)))
    converted = _converted(file, model, [each.inputs for each in readers or [own]])
    groups = [[name for name in group if name in model.inputs] for group in file.observed_together]

    def checked(reader: _Checker, points: list[Checked]) -> Checked:
        try:
            budget = Budget(converted.model, reader.inputs, correlations, groups)
        except BudgetError as error:
            if reader.point:
                raise Refused(Problem(_at(reader.point, str(error)), key="points")) from error
            raise Refused(str(error)) from error
        warnings = [*converted.warnings, *file.remarks, *reader.warnings, *budget.warnings]
        settings = (k, probability, int(trials), int(seed))
        units, notes = converted.units, converted.notes
        return Checked(
            reader.file, budget, *settings, warnings, model, units, notes, reader.point, points
        )

    points = [checked(reader, []) for reader in readers]
    try:
        return checked(readers[0] if own.problems else own, points)
    except Refused:
        if not readers:
            raise
        return checked(readers[0], points)
