"""`ringtrial evaluate`: score a table of results against reference values or their consensus."""

from argparse import Namespace

from documents.problems import Refused
from ilc.results.input_tables import read_reference, read_results
from ringtrial.commands._files import open_book, print_json, refuse, warn
from ringtrial.commands.evaluate.cautions import cautions
from ringtrial.commands.evaluate.options import Choices, Senseless, add_arguments
from ringtrial.commands.evaluate.printing import print_tables
from ringtrial.commands.evaluate.records import content_of
from ringtrial.commands.evaluate.references import reference_points
from ringtrial.commands.evaluate.scoring import evaluate

__all__ = ["add_arguments", "run"]


def run(arguments: Namespace) -> int:
    try:
        choices = Choices.of(arguments)
    except Senseless as error:
        return refuse("ringtrial evaluate", [error])
    path, references = arguments.results, {}
    try:
        results = read_results(open_book(path))
        warnings = [f"{path}: {warning}" for warning in results.warnings]
        if arguments.reference:
            path = arguments.reference
            reference = read_reference(open_book(path), may_be_relative=True)
            warnings += [f"{path}: {warning}" for warning in reference.warnings]
            references = reference_points(reference.rows, choices)
            path = arguments.results
        evaluation = evaluate(results.rows, references, choices)
    except Refused as refused:
        return refuse(path, refused.problems)
    warnings += cautions(evaluation, choices)
    warn(warnings)
    if arguments.json:
        print_json(content_of(evaluation, choices) | {"warnings": warnings})
    else:
        print_tables(evaluation, choices)
    return 0
