"""`ringtrial evaluate`: score a table of results against reference values or their consensus."""

from argparse import Namespace
from pathlib import Path

from documents.problems import Refused
from ilc.quick.engine.choices import Choices, Senseless
from ilc.quick.engine.comparison import compare, references_in, results_in
from ilc.quick.engine.references import References
from ilc.results.input_tables import reference_kind, results_kind
from ringtrial.commands._columns import mapped_table
from ringtrial.commands._files import print_json, refuse, warn
from ringtrial.commands.evaluate.options import add_arguments
from ringtrial.commands.evaluate.printing import print_tables

__all__ = ["add_arguments", "run"]


def _check_files(arguments: Namespace) -> None:
    """Keep a workbook of results from being overwritten by its own scores."""
    read = {Path(each).resolve() for each in (arguments.results, arguments.reference) if each}
    for path in filter(None, [arguments.pdf, arguments.xlsx]):
        if Path(path).resolve() in read:
            raise Senseless(f"{path} would be overwritten. Give the new file another name.")
        read.add(Path(path).resolve())


def run(arguments: Namespace) -> int:
    try:
        choices = Choices.of(arguments)
        _check_files(arguments)
    except Senseless as error:
        return refuse("ringtrial evaluate", [error])
    path = arguments.results
    references: References = {}
    of_results = path, results_kind()
    of_reference = (arguments.reference, reference_kind()) if arguments.reference else None
    try:
        with mapped_table(*of_results, arguments.column, of_reference) as book:
            results = results_in(book, choices)
        notes = [f"{path}: {warning}" for warning in results.warnings]
        if of_reference:
            path = arguments.reference
            with mapped_table(*of_reference, arguments.column, of_results) as book:
                references, warnings = references_in(book, results, choices)
            notes += [f"{path}: {warning}" for warning in warnings]
            path = arguments.results
        comparison = compare(results.rows, choices, references, notes)
    except Refused as refused:
        return refuse(path, refused.problems)
    if arguments.pdf or arguments.xlsx:
        from ilc.quick.engine.files import write_files  # slow to import

        try:
            write_files(comparison, arguments.title, arguments.pdf, arguments.xlsx)
        except OSError as error:
            return refuse(str(error.filename), [f"The file cannot be written: {error.strerror}."])
    warn(comparison.warnings)
    if arguments.json:
        print_json(comparison.content())
    else:
        print_tables(comparison.evaluation, choices)
    return 0
