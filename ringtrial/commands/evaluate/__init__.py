"""`ringtrial evaluate`: score a table of results against reference values or their consensus."""

from argparse import Namespace

from msgspec.structs import replace

from documents.problems import Problem, Refused
from documents.tables import Book
from ilc.core.methods import METHODS
from ilc.results.input_tables import (
    ResultRow,
    Rows,
    names_specimens,
    read_reference,
    read_results,
    reference_kind,
    results_kind,
)
from ringtrial.commands._columns import mapped_table
from ringtrial.commands._files import print_json, refuse, warn
from ringtrial.commands.evaluate.cautions import cautions
from ringtrial.commands.evaluate.options import Choices, Senseless, add_arguments
from ringtrial.commands.evaluate.printing import print_tables
from ringtrial.commands.evaluate.records import content_of
from ringtrial.commands.evaluate.references import reference_points
from ringtrial.commands.evaluate.scoring import evaluate

__all__ = ["add_arguments", "run"]


_ON_SPECIMENS = (
    "Only --method least-squares tells specimens apart, and takes a laboratory’s rows as "
    "separate results."
)


def _results(book: Book, choices: Choices) -> Rows[ResultRow]:
    """Read the columns that the method uses, so that a warning names the others."""
    may_be_loops = not (choices.is_fitted or choices.has_reference) and names_specimens(book)
    try:
        results = read_results(book, choices.is_fitted, METHODS[choices.key].reads_dof)
    except Refused as refused:
        if may_be_loops and any(each.key == "lab" for each in refused.problems):
            raise Refused([Problem(_ON_SPECIMENS), *refused.problems]) from refused
        raise
    return replace(results, warnings=results.warnings + [_ON_SPECIMENS] * may_be_loops)


def run(arguments: Namespace) -> int:
    try:
        choices = Choices.of(arguments)
    except Senseless as error:
        return refuse("ringtrial evaluate", [error])
    path, references = arguments.results, {}
    of_results = path, results_kind()
    of_reference = (arguments.reference, reference_kind()) if arguments.reference else None
    try:
        with mapped_table(*of_results, arguments.column, of_reference) as book:
            results = _results(book, choices)
        warnings = [f"{path}: {warning}" for warning in results.warnings]
        if of_reference:
            path = arguments.reference
            with mapped_table(*of_reference, arguments.column, of_results) as book:
                reference = read_reference(
                    book, may_be_relative=True, conditions=results.conditions
                )
            warnings += [f"{path}: {warning}" for warning in reference.warnings]
            references = reference_points(reference.rows, choices)
            path = arguments.results
        evaluation = evaluate(results.rows, references, choices)
    except Refused as refused:
        return refuse(path, refused.problems)
    warnings += [*evaluation.notes, *cautions(evaluation, choices)]
    warn(warnings)
    if arguments.json:
        print_json(content_of(evaluation, choices) | {"warnings": warnings})
    else:
        print_tables(evaluation, choices)
    return 0
