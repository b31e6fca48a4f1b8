"""`ringtrial moisture`: moisture and dry matter from weighings, under the published profile."""

from argparse import ArgumentParser, Namespace

from budgets.moisture.batch import Batch, Fault, Sample, calculate
from budgets.moisture.figures import batch_figures
from budgets.moisture.reading import Reading, read_weighings, weighings_kind
from documents.problems import Problem, Refused
from documents.values import quoted
from metrology.moisture import PUBLISHED
from metrology.rounding import places_for, round_half_away
from ringtrial.commands._columns import add_column_option, mapped_table
from ringtrial.commands._files import print_json, print_table, refuse, warn


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument(
        "file",
        metavar="FILE",
        help="a table with sample, m_capsule, m_wet and m_dry (then m_dry2 and so on), in grams",
    )
    add_column_option(parser)
    parser.add_argument("--percent", action="store_true", help="print the table in %%, not g/g")
    parser.add_argument("--json", action="store_true", help="print JSON")


def _named(fault: Fault, reading: Reading) -> str:
    sample = f", {quoted(fault.sample)}" if fault.sample else ""
    sheet = f"Sheet {quoted(reading.sheet)}, row" if reading.sheet else "Row"
    problems = reading.problems.get(fault.row, [])
    cause = " ".join(str(Problem(each.message, cell=each.cell)) for each in problems)
    return f"{sheet} {reading.places[fault.row - 1].row}{sample}: {cause or fault.message}"


def _line(sample: Sample, power: int) -> list[str]:
    result = sample.result
    places = places_for(result.U)
    w, U = round_half_away(result.w, places), round_half_away(result.U, places)
    u = round_half_away(result.u, places_for(result.u))
    figures = (f"{x.scaleb(power):f}" for x in (w, 1 - w, u, U))
    return [sample.name, str(len(sample.determinations)), *figures]


def run(arguments: Namespace) -> int:
    try:
        with mapped_table(arguments.file, weighings_kind(), arguments.column) as book:
            reading = read_weighings(book)
    except Refused as refused:
        return refuse(arguments.file, refused.problems)
    batch = Batch(profile_title="", profile=PUBLISHED, rows=reading.rows)
    results = calculate(batch)
    flags = [f"{quoted(s.name)}: {flag.message}" for s in results.samples for flag in s.flags]
    faults = [_named(fault, reading) for fault in results.faults]
    warn([*reading.warnings, *flags])
    if results.samples and arguments.json:
        figures = batch_figures(batch, results)
        for fault in figures["faults"]:
            fault["row"] = reading.places[fault["row"] - 1].row
        print_json(figures | {"warnings": [*reading.warnings, *flags]})
    elif results.samples:
        unit, power = ("%", 2) if arguments.percent else ("g/g", 0)
        names = [f"Moisture {unit}", f"Dry matter {unit}", f"u {unit}", f"U {unit} (k = 2)"]
        lines = [_line(sample, power) for sample in results.samples]
        print_table([["Sample", "n", *names], *lines], numeric=range(1, 6))
    return refuse(arguments.file, faults) if faults else 0
