"""A calculation's statements and tables, rounded for people. The command prints these too."""

from decimal import Decimal

from budgets.general.calculation import Calculation, Result
from budgets.general.checking import Checked
from budgets.general.json_values import number
from documents.blocks import Cell, Column, Row, Table, number_cell, rich
from documents.i18n import gettext as _
from documents.notation import plain, power_of_ten, shifted, written
from metrology.propagation import Estimate, Input, Simulated, coverage_factor
from metrology.propagation.first_order import Contribution
from metrology.rounding import places_for, round_half_away


def significant(x: float, digits: int = 3) -> Decimal:
    return round_half_away(x, places_for(abs(x), digits)) if x else Decimal(0)


def beside(x: float, u: float, digits: int = 2) -> Decimal:
    """Round to the last place of an uncertainty that is shown to so many digits."""
    return round_half_away(x, places_for(u, digits)) if u else Decimal(f"{x:.15g}")


def per_cent(probability: float) -> str:
    return f"{100 * probability:.6g} %"


def interval(ends: tuple[float, float]) -> str:
    # The width sets the digits, since heavy tails can make the trials' u meaningless.
    low, high = (beside(end, (ends[1] - ends[0]) / 2) for end in ends)
    return _together("[{}, {}]", low, high)


def _together(pattern: str, a: Decimal, b: Decimal) -> str:
    """Write two numbers that end at the same place, with one power of ten if they need it."""
    size = max(abs(a), abs(b)).adjusted()
    if -4 <= size <= 9 and int(b.as_tuple().exponent) <= 3:
        return pattern.format(plain(a), plain(b))
    pair = pattern.format(plain(shifted(a, size)), plain(shifted(b, size)))
    return f"{pair} × {power_of_ten(size)}"


def plus_minus(value: float, U: float) -> str:
    if not U:
        return f"({written(beside(value, 0))} ± 0)"
    return _together("({} ± {})", beside(value, U), beside(U, U))


def _trials_may_be_too_narrow(result: Result) -> bool:
    """Stated degrees of freedom widen first order's interval, but the trials draw only t's."""
    if not (result.gum and result.validation and result.monte_carlo) or result.gum.dof is None:
        return False
    (low, high), (left, right) = result.validation.interval, result.monte_carlo.symmetric
    return right - left < high - low and any(
        each.contribution and each.component.distribution != "t" and each.component.dof < 100
        for each in result.gum.contributions
    )


def _coverage(result: Result, probability: float | None) -> str:
    """A pressure is called p too, so a symbol that the result has taken is spelt out."""
    k = _("coverage factor") if result.name == "k" else "k ="
    p = _("coverage probability") if result.name == "p" else "p ="
    if not probability:
        return f"{k} {result.k:g}"
    factor = f"{k} {round_half_away(result.k, 2)}"
    if result.gum and result.gum.dof is None:
        return _("%(factor)s, coverage probability not known") % {"factor": factor}
    return f"{factor}, {p} {per_cent(probability)}"


def statement_names() -> dict[str, str]:
    return {
        "gum": _("Law of propagation"),
        "kragten": _("Kragten"),
        "monte-carlo": _("Monte Carlo"),
        "monte-carlo-shortest": _("Monte Carlo, shortest"),
    }


def _by_trials(result: Result, trials: Simulated, is_shortest: bool) -> str:
    ends, unit = trials.shortest if is_shortest else trials.symmetric, f" {result.unit}".rstrip()
    text = _("%(name)s = %(value)s, with the %(p)s coverage interval %(interval)s")
    if is_shortest:
        text = _("%(name)s = %(value)s, with the shortest %(p)s coverage interval %(interval)s")
    return text % {
        "name": result.name,
        "value": written(beside(trials.value, (ends[1] - ends[0]) / 2)) + unit,
        "p": per_cent(trials.probability),
        "interval": interval(ends) + unit,
    }


def statements(result: Result, calculation: Calculation) -> list[tuple[str, str]]:
    """Give the chosen statement first, and then those of first order and Monte Carlo."""
    found, unit = {}, f" {result.unit}".rstrip()
    chosen = calculation.checked.file.statement or "gum"
    coverage = _coverage(result, calculation.checked.probability)
    # Kragten's method borrows k from the law of propagation.
    for key, method in (("gum", result.gum), ("kragten", result.gum and result.kragten)):
        if method and key in {chosen, "gum"}:
            figures = plus_minus(method.value, result.k * method.u)
            found[key] = f"{result.name} = {figures}{unit}, {coverage}"
    if trials := result.monte_carlo:
        is_shortest = chosen == "monte-carlo-shortest"
        found[chosen if is_shortest else "monte-carlo"] = _by_trials(result, trials, is_shortest)
    names = statement_names()
    return [(names[key], found[key]) for key in sorted(found, key=lambda key: key != chosen)]


def verdict(result: Result) -> str:
    if not (validation := result.validation):
        return ""
    sentence = {
        "validated": _("Monte Carlo validates the first-order result."),
        "undecided": _("More trials are needed to tell whether the first-order result holds."),
        "not validated": _(
            "Monte Carlo does not validate the first-order result to two digits of u, so prefer "
            "the Monte Carlo interval."
        ),
    }[validation.verdict]
    if validation.verdict == "not validated" and _trials_may_be_too_narrow(result):
        sentence = _(
            "Monte Carlo does not validate the first-order result, but its narrower interval "
            "leaves out the stated degrees of freedom. Keep the wider one, or choose Student's t "
            "for those components."
        )
    figures = _("The intervals' ends differ by up to %(d)s, and the tolerance is %(tolerance)s.")
    d, tolerance = significant(validation.difference, 2), significant(validation.tolerance, 1)
    unit = f" {result.unit}".rstrip()
    return (
        f"{sentence} {figures % {'d': written(d) + unit, 'tolerance': written(tolerance) + unit}}"
    )


def dof_cell(dof: float | None) -> Cell:
    if dof is None or dof > 1e6:
        return Cell("–" if dof is None else "∞")
    return number_cell(round_half_away(dof, 0 if round(float(dof), 6).is_integer() else 1))


def methods_table(result: Result, calculation: Calculation) -> Table:
    gum, trials = result.gum, result.monte_carlo
    methods, empty = [gum, result.kragten, trials], Cell("–")

    def row(name: str, *cells: Cell | None) -> Row:
        return Row([Cell(name), *(cell or empty for cell in cells)])

    def sized(name: str, *cells: Cell | None) -> Row:
        return row(f"{name} ({result.unit})" if result.unit else name, *cells)

    values = [number_cell(beside(m.value, m.u, 3)) if m else None for m in methods[:2]]
    if trials:  # heavy tails can make u far larger than the interval
        low, high = trials.symmetric
        values.append(number_cell(beside(trials.value, min(trials.u, high - low), 3)))
    rows = [
        sized(_("Value"), *values, *([] if trials else [None])),
        sized(
            _("Standard uncertainty u"),
            *(number_cell(significant(m.u)) if m else None for m in methods),
        ),
    ]
    if gum:
        k = number_cell(round_half_away(result.k, 2))
        expanded = [number_cell(significant(result.k * m.u)) if m else None for m in methods[:2]]
        rows += [
            row(_("Effective degrees of freedom"), dof_cell(gum.dof), None, None),
            row(_("Coverage factor k"), k, k if result.kragten else None, None),
            sized(_("Expanded uncertainty U"), *expanded, None),
        ]
    notes = []
    if trials:
        p = {"p": per_cent(trials.probability)}
        first = Cell(interval(result.validation.interval)) if result.validation else None
        rows += [
            sized(_("Symmetric %(p)s interval") % p, first, None, Cell(interval(trials.symmetric))),
            sized(_("Shortest %(p)s interval") % p, first, None, Cell(interval(trials.shortest))),
        ]
        run = {"trials": f"{calculation.checked.trials:_}".replace("_", "\xa0")}
        notes = [
            _("%(trials)s trials, seed %(seed)d.") % (run | {"seed": calculation.checked.seed})
        ]
        if gum:
            k_p = round_half_away(coverage_factor(trials.probability, gum.dof), 2)
            notes.append(_("The first-order interval has k = %(k)s.") % {"k": k_p})
    names = [_("Law of propagation"), _("Kragten"), _("Monte Carlo")]
    return Table(
        _("%(name)s by three methods.") % {"name": result.name},
        [Column(_("Figure")), *(Column(name, numeric=True) for name in names)],
        rows,
        [*notes],
        sheet=_("Methods %(name)s") % {"name": result.name},
    )


def distribution_names() -> dict[str, str]:
    return {
        "normal": _("normal"),
        "t": _("Student's t"),
        "rectangular": _("rectangular"),
        "triangular": _("triangular"),
        "arcsine": _("arcsine"),
    }


def value_cell(each: Input, checked: Checked) -> Cell:
    quantity = checked.file.inputs[each.name]
    is_typed = quantity.value and not quantity.curve
    return number_cell(number(quantity.value) if is_typed else beside(each.value, each.u, 3))


def source_name(each: Contribution, gum: Estimate) -> str:
    """An input's components are told apart by their labels, or else by their numbers."""
    if each.component.label:
        return f"{each.input}: {each.component.label}"
    siblings = [other for other in gum.contributions if other.input == each.input]
    if len(siblings) == 1:
        return each.input
    place = next(i for i, other in enumerate(siblings, 1) if other is each)
    return _("%(name)s: component %(number)d") % {"name": each.input, "number": place}


def budget_rows(name: str, unit: str, gum: Estimate, checked: Checked) -> list[Row]:
    names = distribution_names()
    inputs = {each.name: each for each in checked.budget.inputs}
    rows = [
        Row(
            [
                Cell(source_name(each, gum)),
                value_cell(inputs[each.input], checked),
                number_cell(significant(each.component.u)),
                Cell(checked.file.inputs[each.input].unit_in_model),
                Cell(names[each.component.distribution]),
                dof_cell(each.component.dof),
                number_cell(significant(each.sensitivity)),
                number_cell(significant(each.contribution)),
                number_cell(round_half_away(100 * each.share, 1)),
            ]
        )
        for each in gum.contributions
    ]
    if checked.budget.correlated:
        share = number_cell(round_half_away(100 * gum.correlation_share, 1))
        rows.append(Row([Cell(_("Correlations")), *[Cell()] * 7, share]))
    total = [number_cell(beside(gum.value, gum.u, 3)), number_cell(significant(gum.u))]
    total += [Cell(unit), Cell(), dof_cell(gum.dof), Cell(), Cell(), Cell()]
    return [*rows, Row([Cell(name), *total], highlight=_("result"))]


def budget_table(result: Result, calculation: Calculation) -> Table | None:
    if not (gum := result.gum) or not gum.contributions:
        return None
    rows = budget_rows(result.name, result.unit, gum, calculation.checked)
    return table_of_budget(result.name, result.unit, rows)


def table_of_budget(name: str, unit: str, rows: list[Row]) -> Table:
    columns = [
        Column(_("Source")),
        Column(_("Value"), numeric=True),
        Column(rich("$u$"), numeric=True),
        Column(_("Unit")),
        Column(_("Distribution")),
        Column(rich("$ν$"), numeric=True),
        Column(_("Sensitivity"), numeric=True),
        Column(_("Contribution"), unit, numeric=True),
        Column(_("Share"), "%", numeric=True),
    ]
    note = _(
        "$ν$: degrees of freedom. A contribution is sensitivity × $u$; shares are of variance."
    )
    caption = _("Uncertainty budget of %(name)s.") % {"name": name}
    sheet = _("Budget %(name)s") % {"name": name}
    return Table(caption, columns, rows, [rich(note)], sheet=sheet)


def coefficient(r: float | None) -> Cell:
    return Cell("–") if r is None else number_cell(round_half_away(r, 3))


def correlations_table(calculation: Calculation) -> Table | None:
    if not calculation.correlations:
        return None
    methods = [Column(name, numeric=True) for name in (_("Law of propagation"), _("Monte Carlo"))]
    rows = [
        Row([Cell(", ".join(pair)), *map(coefficient, found)])
        for pair, found in calculation.correlations.items()
    ]
    caption = _("Correlation coefficients between the results.")
    return Table(caption, [Column(_("Results")), *methods], rows, sheet=_("Correlated results"))
