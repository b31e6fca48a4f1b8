"""Everything that follows from a stored day."""

from collections.abc import Iterator, Sequence
from statistics import fmean

from msgspec import Struct

from budgets.ewv.components import Component, common_components, sample_component
from budgets.ewv.day import Day, Evidence, Method, Remark, key_of
from budgets.ewv.repeats import counted_once, readings_of, repeats_within
from budgets.ewv.sequence import Run, Runs, runs_of
from documents.i18n import gettext as _
from documents.notation import written
from metrology import ewv
from metrology.curves import Curve, FitError
from metrology.rounding import significant
from metrology.scores import Score

# A replicate strays if it is this share from the middle one, and this many repeatabilities.
_STRAY_SHARE, _STRAY_REPEATABILITIES = 0.25, 10
_COARSE_WEIGHING = 0.05  # u of a net mass, over the mass


class Entry(Struct, frozen=True):
    """One row of a Kragten table."""

    input: str
    u: float
    difference: float
    share: float


class Result(Struct, frozen=True):
    value: float
    U: float | None = None
    budget: list[Entry] = []


class Sample(Struct, frozen=True):
    name: str
    runs: list[Run]
    single: Result | None  # with the Kragten budget
    multiple: Result | None  # likewise
    regression: Result | None
    is_extrapolated: bool

    def by(self, method: Method) -> Result | None:
        results = {"regression": self.regression, "kragten": self.multiple, "single": self.single}
        return results[method]

    def count(self, method: Method) -> int:
        """A replicate before the day's first standard counts only by the line."""
        return sum(method != "single" or run.constant is not None for run in self.runs)


class Results(Struct, frozen=True):
    sequence: Runs
    line: Curve | None
    samples: list[Sample]
    components: list[Component]


def compared(one: Result | None, other: Result | None) -> Score | None:
    if one and other and one.U and other.U:
        return ewv.compare(one.value, one.U, other.value, other.U)
    return None


def single_content(run: Run) -> float | None:
    return run.constant and run.constant * run.net / run.mass / ewv.PER_CONTENT


def line_content(run: Run, line: Curve) -> float:
    a0, a1 = line.coefficients
    return ewv.settled(float(a0 + a1 * run.net)) / run.mass / ewv.PER_CONTENT


def _line(day: Day, sequence: Runs) -> Curve | None:
    portions = [run.portion for run in sequence.sound("standard") if run.portion]
    tares = [run.water for run in sequence.sound("tare")]
    s_tare = ewv.pooled([tares, *([*each.tares.values()] for each in day.history)])
    if len(portions) < 2:
        cause = _("It needs at least two standards in series that are not void.")
    elif s_tare is None:
        cause = _("It needs at least two tares, or a history of them.")
    else:
        repeatability = float(day.settings.repeatability_ug)
        try:
            return ewv.fit_line(portions, len(tares), s_tare, repeatability, day.settings.u_mass)
        except FitError as error:
            cause = str(error)
    for run in (sequence.sound("sample") or sequence.runs)[:1]:
        message = _("The day has no line, so this and later runs have no multiple-point result.")
        sequence.warnings.append(Remark(run.row, run.name, f"{message} {cause}"))
    return None


def _budgeted(contents: Sequence[tuple[Run, float]], components: list[Component]) -> Result | None:
    if not contents:
        return None
    value, mass = fmean(w for _run, w in contents), fmean(run.mass for run, _w in contents)
    u = {}
    for each in components:
        if each.u is None:
            return Result(value)
        u[each.key] = each.u * (
            abs(value) * mass * ewv.PER_CONTENT / 100 if each.is_relative else 1
        )
    u["sample"] *= mass * ewv.PER_CONTENT
    u["gross"] = u["boat"] = u.pop("weighing")
    if u["boat"] >= mass:
        return Result(value)
    found = ewv.kragten_budget(value, mass, u)
    changes = {name: found.differences.get(name, 0.0) for name in u}
    budget = [
        Entry(name, u[name], d, (d / found.u) ** 2 if d else 0) for name, d in changes.items()
    ]
    return Result(value, 2 * found.u, budget)


def _strays(day: Day, contents: Sequence[tuple[Run, float]]) -> Iterator[Remark]:
    """Name gross slips, such as a wrong unit or sample. This is no test of precision."""
    if not contents:
        return
    middle, typical = sorted(contents, key=lambda each: each[1])[len(contents) // 2]
    noise = _STRAY_REPEATABILITIES * float(day.settings.repeatability_ug) / ewv.PER_CONTENT
    message = _(
        "This run gives %(content)s g/100 g, but a replicate gives %(typical)s. Both count in "
        "the mean until you correct the slip or leave it out."
    )
    for run, w in contents:
        if abs(w - typical) > max(_STRAY_SHARE * abs(typical), noise / min(run.mass, middle.mass)):
            own, other = (written(significant(x, 3)) for x in (w, typical))
            yield Remark(run.row, run.name, message % {"content": own, "typical": other})


def _sample(
    day: Day, runs: list[Run], line: Curve | None, components: list[Component], sequence: Runs
) -> Sample:
    singles = [(run, w) for run in runs if (w := single_content(run)) is not None]
    contents = [(run, line_content(run, line)) for run in runs] if line else []
    single, multiple = _budgeted(singles, components), _budgeted(contents, components)
    name, regression, is_extrapolated, notes = runs[0].name, None, False, []
    portions = [run.portion for run in sequence.sound("standard") if run.portion]
    if line and multiple:
        earlier = [[*each.contents.get(key_of(name), {}).values()] for each in day.history]
        spread = ewv.pooled_relative([[w for _run, w in contents], *earlier])
        net, mass = fmean(run.net for run in runs), fmean(run.mass for run in runs)
        u = None if spread is None else ewv.relative_u(line, net, spread, mass, day.settings.u_mass)
        regression = Result(multiple.value, u and 2 * u * abs(multiple.value))
        if u is None:
            notes.append(_("U by regression needs two replicates or a history, and net water."))
        nets = [each.net for each in portions]
        if is_extrapolated := not all(min(nets) <= run.net <= max(nets) for run in runs):
            notes.append(_("Extrapolated: a replicate's water is outside the standards' range."))
    budgeted = [each for each in (single, multiple) if each]
    if all(each.u is not None for each in components) and any(r.U is None for r in budgeted):
        notes.append(_("The mass is within the weighing's uncertainty, so there is no budget."))
    if (share := day.settings.u_mass / fmean(run.mass for run in runs)) > _COARSE_WEIGHING:
        message = _("The weighing's u is %(share).0f %% of the mass. Check that both are in grams.")
        notes.append(message % {"share": 100 * share})
    best = min((2 * each.u_content / each.content for each in portions), default=0)
    methods = [
        (_("the Kragten budget"), budgeted),
        (_("regression"), [*filter(None, [regression])]),
    ]
    for method, results in methods:
        if any(each.U and best * each.value > each.U for each in results):
            message = _(
                "The relative U by %(method)s is below the standard's own, %(U).1f %%, and may "
                "be understated."
            )
            notes.append(message % {"method": method, "U": 100 * best})
    sequence.warnings += [Remark(runs[0].row, name, note) for note in notes]
    sequence.warnings += _strays(day, contents or singles)
    return Sample(name, runs, single, multiple, regression, is_extrapolated)


def _evidence(day: Day, title: str, sequence: Runs, line: Curve | None) -> Evidence:
    contents: dict[str, dict[int, float]] = {}
    for run in sequence.sound("sample"):
        if (w := line_content(run, line) if line else single_content(run)) is not None:
            contents.setdefault(key_of(run.name), {})[run.row] = w
    tares = {run.row: run.water for run in sequence.sound("tare")}
    standards = {run.row: run.portion for run in sequence.sound("standard") if run.portion}
    return Evidence(title, day.date, tares, standards, contents)


def evidence_of(day: Day, title: str) -> Evidence:
    day = counted_once(day)[0]
    sequence = runs_of(day)
    return _evidence(day, title, sequence, _line(day, sequence))


def _repeats(day: Day) -> list[Remark]:
    counting = {n: x for n, x in readings_of(day.rows, day).items() if not day.rows[n - 1].left_out}
    if not (rows := repeats_within(counting)):
        return []
    message = _(
        "From here, %(count)d runs repeat earlier ones, and count twice. Was a file added twice?"
    )
    return [Remark(min(rows), day.rows[min(rows) - 1].name, message % {"count": len(rows)})]


def calculate(day: Day) -> Results:
    day = counted_once(day)[0]
    sequence = runs_of(day)
    sequence.warnings += _repeats(day)
    line = _line(day, sequence)
    evidence = _evidence(day, _("This day"), sequence, line)
    days = [evidence, *day.history]
    replicates: dict[str, list[Run]] = {}
    for run in sequence.sound("sample"):
        replicates.setdefault(key_of(run.name), []).append(run)
    reported = set(replicates)
    for number, row in enumerate(day.rows, 1):
        if key_of(row.kind) == "sample" and row.name and key_of(row.name) not in reported:
            reported.add(key_of(row.name))
            message = _("This sample has no result: all its runs are void, faulty or left out.")
            sequence.warnings.append(Remark(number, row.name, message))
    common, own, samples = common_components(day, days), [], []
    for key, runs in replicates.items():
        own.append(sample_component(day, days, key, runs[0].name))
        samples.append(_sample(day, runs, line, [own[-1], *common], sequence))
    return Results(sequence, line, samples, [*own, *common])
