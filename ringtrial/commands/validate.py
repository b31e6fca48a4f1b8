"""`ringtrial validate`: recompute the examples that ship with Ringtrial."""

import platform
from argparse import ArgumentParser, Namespace
from datetime import UTC, datetime
from pathlib import Path

from documents.pdf import render_pdf
from ringtrial.commands._files import print_table, refuse
from ringtrial.validation.record import document_of, recompute, status_of


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("--pdf", metavar="FILE", help="also write the record to this new file")


def run(arguments: Namespace) -> int:
    outcomes = recompute()
    lines = [["Example", "Figures", "Agree"]]
    for each in outcomes:
        agreeing = sum(check.agrees for check in each.checks)
        lines.append([each.example.title, str(len(each.checks)), str(agreeing)])
    print_table(lines, numeric=range(1, 3))
    faults = [f"{each.example.title}: {each.error}" for each in outcomes if each.error]
    faults += [
        f"{check.group}: {check.what} should be {check.expected}, and is {check.obtained}"
        for each in outcomes
        for check in each.checks
        if not check.agrees
    ]
    print_table([[line] for line in ["", *faults, f"{status_of(outcomes)}."]])
    if arguments.pdf:
        pdf = render_pdf(document_of(outcomes, datetime.now(UTC), platform.node()))
        try:
            with Path(arguments.pdf).open("xb") as file:
                file.write(pdf)
        except OSError as error:
            return refuse(arguments.pdf, [f"It cannot be written: {error.strerror}."])
    return 0 if all(each.agrees for each in outcomes) else 1
