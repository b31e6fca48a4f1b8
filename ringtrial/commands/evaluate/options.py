"""The command's options."""

from argparse import ArgumentParser, ArgumentTypeError
from collections.abc import Callable
from typing import Any, get_args

from ilc.quick.engine.choices import ALLOWED, CONSENSUS, WITH_REFERENCE, Senseless, parsed
from ilc.quick.engine.choices import Choices as Choices  # released under this name
from metrology.least_squares import DEFAULT_CORRELATION
from metrology.proficiency import CensoredPolicy, MedianScale, ScoreName
from ringtrial.commands._columns import add_column_option


def _type(option: str) -> Callable[[str], Any]:
    def read(text: str) -> Any:
        try:
            return parsed(option, text)
        except Senseless as error:
            raise ArgumentTypeError(str(error)) from error

    return read


def add_arguments(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add("results", metavar="RESULTS", help="table with lab and value, and perhaps point, U and k")
    add("--reference", metavar="FILE", help="table with point, date, value, U and k")
    add("--reference-lab", metavar="LAB", help="take this laboratory's rows as the reference")
    add(
        "--method",
        choices=ALLOWED["method"],
        metavar="NAME",
        help=f"from the participants: {', '.join(CONSENSUS)} (default: algorithm-a). "
        f"With --reference: {', '.join(WITH_REFERENCE)} (default: mean)",
    )
    add(
        "--drift",
        choices=["none", "linear"],
        help="of each specimen, in least-squares (default: none)",
    )
    add(
        "--correlation",
        type=_type("correlation"),
        metavar="R",
        help="between two results of one laboratory that state no u_shared, in least-squares "
        f"(default: {DEFAULT_CORRELATION})",
    )
    add(
        "--drift-limit",
        type=_type("drift_limit"),
        metavar="D",
        help="of the drift in a year, in the unit of the values, for a history of fewer than four "
        "calibrations",
    )
    add(
        "--next-due",
        type=_type("next_due"),
        metavar="DATE",
        help="history refuses a result dated after it",
    )
    add("--pilot", metavar="LAB", help="fit least-squares to this laboratory's results alone")
    add(
        "--sigma-pt",
        type=_type("sigma_pt"),
        metavar="X",
        help="standard deviation for z and z': a number, a percentage such as 5%%, horwitz or "
        "robust (default: robust for a robust method, else none)",
    )
    add(
        "--score",
        choices=get_args(ScoreName),
        metavar="NAME",
        help=f"the score that gives the verdict: {', '.join(get_args(ScoreName))}",
    )
    add(
        "--tolerance",
        type=_type("tolerance"),
        metavar="PERCENT",
        help="limit of the per cent difference",
    )
    add(
        "--censored",
        choices=get_args(CensoredPolicy),
        default="leave-out",
        help="what a result such as <10 counts as (default: leave-out)",
    )
    add("--median-scale", choices=get_args(MedianScale), help="the median's s* (default: MADe)")
    add("--transport", type=_type("transport"), metavar="U", help="transport uncertainty, k = 2")
    add("--strict", action="store_true", help="pass only |En| < 1.00")
    add("--pairwise", action="store_true", help="add degrees of equivalence between laboratories")
    add_column_option(parser)
    add("--json", action="store_true", help="print JSON, unrounded")
    add("--pdf", metavar="FILE", help="write the tables and plots as a short document")
    add("--xlsx", metavar="FILE", help="write the tables as a workbook")
    add("--title", default="", help="of the PDF and the workbook")
