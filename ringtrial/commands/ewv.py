"""`ringtrial ewv`: water content from one day's sequence of runs."""

from argparse import ArgumentParser, ArgumentTypeError, Namespace
from decimal import Decimal

from msgspec.structs import replace

from budgets.ewv.day import Day, Settings
from budgets.ewv.figures import day_figures
from budgets.ewv.reading import read_sequence, read_standards, runs_kind, standards_kind
from budgets.ewv.results import Sample, calculate
from documents.problems import Refused
from documents.values import BadValue, parse_typed_number
from metrology.rounding import places_for, round_half_away
from ringtrial.commands._columns import add_column_option, mapped_table
from ringtrial.commands._files import print_json, print_table, refuse, warn


def _positive(text: str) -> Decimal:
    try:
        number = parse_typed_number(text)
    except BadValue as error:
        raise ArgumentTypeError(str(error)) from error
    if not Decimal("1e-9") <= number <= 10**6:
        raise ArgumentTypeError("This must be above zero, between 1e-9 and 1e6.")
    return number


def add_arguments(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add("sequence", metavar="SEQUENCE", help="a table with kind, name, mass_g and water_ug")
    add("--standards", metavar="FILE", required=True, help="a table with name, content and U")
    add("--repeatability-ug", type=_positive, default="3", help="the instrument's (default: 3)")
    add("--u-mass-g", type=_positive, default="0.00013", help="u of a net mass (default: 0.00013)")
    add_column_option(parser)
    add("--json", action="store_true", help="print JSON")


def _line(sample: Sample) -> list[str]:
    values = [each.value if each else None for each in (sample.single, sample.regression)]
    U = sample.regression.U if sample.regression else None
    places = places_for(U) if U else 4
    figures = ["-" if x is None else f"{round_half_away(x, places):f}" for x in (*values, U)]
    return [sample.name, str(len(sample.runs)), *figures]


def run(arguments: Namespace) -> int:
    path, unread = arguments.standards, list[str]()
    of_standards, of_runs = (path, standards_kind()), (arguments.sequence, runs_kind())
    try:
        with mapped_table(*of_standards, arguments.column, of_runs) as book:
            standards = read_standards(book, unread)
        path = arguments.sequence
        with mapped_table(*of_runs, arguments.column, of_standards) as book:
            reading = read_sequence(book, [each.name for each in standards])
    except Refused as refused:
        return refuse(path, refused.problems)
    settings = Settings(
        repeatability_ug=arguments.repeatability_ug,
        u_mass_g=arguments.u_mass_g,
        standards=standards,
    )
    results = calculate(Day(settings=settings, rows=reading.rows))
    sequence = results.sequence
    # Here rows are numbered as in the file.
    for remarks in (sequence.faults, sequence.warnings):
        remarks[:] = [replace(each, row=reading.lines[each.row - 1]) for each in remarks]
    for each in sequence.runs:
        each.row = reading.lines[each.row - 1]
    warn([f"{arguments.standards}: {each}" for each in unread])
    warn([*reading.warnings, *map(str, sequence.warnings)])
    if sequence.runs and arguments.json:
        figures = day_figures(results)
        del figures["components"]  # they need several days
        print_json(figures)
    elif results.samples:
        headings = ["Sample (g/100 g)", "n", "Single point", "Multiple point", "U (k = 2)"]
        print_table([headings, *map(_line, results.samples)], numeric=range(1, 5))
    return refuse(path, sequence.faults) if sequence.faults else 0
