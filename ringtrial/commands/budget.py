"""Calculate a budget file by all three methods."""

import argparse

from budgets.general import point_tables, wording
from budgets.general.calculation import Calculation, calculate, run_point_trials, run_trials
from budgets.general.checking import check, placed
from budgets.general.file import MAX_BYTES, read_budget
from budgets.general.points import Points, all_warnings, budget_json, capability, points_of
from documents.blocks import Table
from documents.problems import Refused
from ringtrial.commands._files import print_json, print_table, read_file, refuse, warn


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", metavar="FILE.json", help="a budget, as the site exports it")
    parser.add_argument("--trials", metavar="N", help="default: the file's, or else 1000000")
    parser.add_argument("--seed", metavar="N", help="default: the file's, or else 1")
    parser.add_argument(
        "--check-points", action="store_true", help="run Monte Carlo at every point too"
    )
    parser.add_argument("--json", action="store_true", help="print unrounded figures as JSON")


def _say(*lines: str) -> None:
    print_table([[line] for line in lines])


def _show(table: Table | None) -> None:
    if table:
        _say("", str(table.caption))
        headings = [f"{c.heading} ({c.unit})" if c.unit else str(c.heading) for c in table.columns]
        rows = [
            [cell.text.replace("\xa0", " ") + cell.mark for cell in row.cells] for row in table.rows
        ]
        print_table([headings, *rows], [i for i, c in enumerate(table.columns) if c.numeric])


def _report_points(points: Points, name: str) -> None:
    _say(*(f"{what}: {text}" for what, text in point_tables.summary(points, name)))
    if results := points.results[name]:
        _show(point_tables.points_table(results, capability(points, name)))
        _say(point_tables.monte_carlo_verdict(results))


def _report(calculation: Calculation, points: Points | None) -> None:
    for result in calculation.results:
        if points:
            _report_points(points, result.name)
            _say("", point_tables.where_checked(calculation.checked))
        lines = [f"{method}: {text}" for method, text in wording.statements(result, calculation)]
        _say(*(line.replace("\xa0", " ") for line in [*lines, wording.verdict(result)]))
        _show(wording.budget_table(result, calculation))
        _show(wording.methods_table(result, calculation))
        _say("")
    _show(wording.correlations_table(calculation))


def run(arguments: argparse.Namespace) -> int:
    try:
        file = read_budget(read_file(arguments.file, MAX_BYTES))
        file.trials, file.seed = arguments.trials or file.trials, arguments.seed or file.seed
        checked = check(file)
    except Refused as refusal:
        return refuse(arguments.file, list(map(placed, refusal.problems)))
    at_points = run_point_trials(checked) if arguments.check_points or file.reports_trials else []
    calculation = calculate(checked, run_trials(checked), at_points)
    if not any(r.gum or r.kragten or r.monte_carlo for r in calculation.results):
        return refuse(arguments.file, calculation.warnings)
    points = points_of(calculation)
    warn([*all_warnings(calculation, points), *checked.notes])
    if arguments.json:
        print_json(budget_json(calculation, points))
    else:
        _report(calculation, points)
    return 0
