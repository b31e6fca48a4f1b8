"""The command's options, and which of them go together."""

from argparse import ArgumentParser, ArgumentTypeError, Namespace
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from typing import get_args

from documents.values import BadValue, parse_typed_number
from ilc.core.methods import METHODS
from metrology import reference
from metrology.least_squares import DEFAULT_CORRELATION
from metrology.proficiency import GIVEN, CensoredPolicy, MedianScale, ScoreName
from metrology.sigma_pt import SigmaRule
from ringtrial.commands._columns import add_column_option

ROBUST = ("algorithm-a", "median", "q-hampel")
NEED_SIGMA = ("z", "z-prime", "z-or-z-prime")
NEED_U = ("zeta", "En", "equivalence")
LEAST_SQUARES = "least-squares"  # its variants are chosen by --drift and --pilot
_CONSENSUS = [
    key
    for key, method in METHODS.items()
    if not (method.is_independent or key.startswith(f"{LEAST_SQUARES}-"))
]
HISTORY = "history"
_WITH_REFERENCE = (*reference.METHODS, *GIVEN, HISTORY)


class Senseless(ValueError):
    """The options contradict each other. The message is written for the user."""


def _not_negative(text: str) -> Decimal:
    try:
        number = parse_typed_number(text)
    except BadValue as error:
        raise ArgumentTypeError(str(error)) from error
    if number < 0:
        raise ArgumentTypeError("it cannot be negative")
    return number


def _positive(text: str) -> Decimal:
    if not (number := _not_negative(text)):
        raise ArgumentTypeError("it must be above zero")
    return number


def _day(text: str) -> date:
    try:
        return date.fromisoformat(text.strip())
    except ValueError as error:
        raise ArgumentTypeError("write the date as year-month-day") from error


def _per_cent(text: str) -> Decimal:
    return _positive(text.strip().removesuffix("%"))


def _correlation(text: str) -> Decimal:
    try:
        r = parse_typed_number(text)
    except BadValue as error:
        raise ArgumentTypeError(str(error)) from error
    if not 0 <= float(r) < 1:
        raise ArgumentTypeError(f"the correlation r must be at least 0 and below 1, and is {r}")
    return r


def _sigma_pt(text: str) -> tuple[str, Decimal | None]:
    word = text.strip().casefold()
    if word in ("horwitz", "robust"):
        return word, None
    if word[:1].isalpha():
        raise ArgumentTypeError("give a number, a percentage such as 5%, horwitz or robust")
    return ("relative", _per_cent(word)) if word.endswith("%") else ("fixed", _positive(word))


def add_arguments(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add("results", metavar="RESULTS", help="table with lab and value, and perhaps point, U and k")
    add("--reference", metavar="FILE", help="table with point, date, value, U and k")
    add(
        "--method",
        choices=list(dict.fromkeys([*_CONSENSUS, *_WITH_REFERENCE])),
        metavar="NAME",
        help=f"from the participants: {', '.join(_CONSENSUS)} (default: algorithm-a). "
        f"With --reference: {', '.join(_WITH_REFERENCE)} (default: mean)",
    )
    add(
        "--drift",
        choices=["none", "linear"],
        help="of each specimen, in least-squares (default: none)",
    )
    add(
        "--correlation",
        type=_correlation,
        metavar="R",
        help="between two results of one laboratory that state no u_shared, in least-squares "
        f"(default: {DEFAULT_CORRELATION})",
    )
    add(
        "--drift-limit",
        type=_not_negative,
        metavar="D",
        help="of the drift in a year, in the unit of the values, for a history of fewer than four "
        "calibrations",
    )
    add("--next-due", type=_day, metavar="DATE", help="history refuses a result dated after it")
    add("--pilot", metavar="LAB", help="fit least-squares to this laboratory's results alone")
    add(
        "--sigma-pt",
        type=_sigma_pt,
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
    add("--tolerance", type=_per_cent, metavar="PERCENT", help="limit of the per cent difference")
    add(
        "--censored",
        choices=get_args(CensoredPolicy),
        default="leave-out",
        help="what a result such as <10 counts as (default: leave-out)",
    )
    add("--median-scale", choices=get_args(MedianScale), help="the median's s* (default: MADe)")
    add("--transport", type=_not_negative, metavar="U", help="transport uncertainty, k = 2")
    add("--strict", action="store_true", help="pass only |En| < 1.00")
    add("--pairwise", action="store_true", help="add degrees of equivalence between laboratories")
    add_column_option(parser)
    add("--json", action="store_true", help="print JSON, unrounded")


@dataclass(frozen=True)
class Choices:
    method: str
    has_reference: bool
    sigma_rule: SigmaRule
    sigma: Decimal | None
    score: ScoreName
    is_score_chosen: bool
    tolerance: Decimal | None
    censored: CensoredPolicy
    median_scale: MedianScale
    transport: float
    strict: bool
    pairwise: bool
    drifts: bool = False
    correlation: Decimal = Decimal(str(DEFAULT_CORRELATION))
    pilot: str = ""
    drift_limit: Decimal | None = None
    next_due: date | None = None

    @classmethod
    def of(cls, arguments: Namespace) -> "Choices":
        has_reference = bool(arguments.reference)
        method = arguments.method or ("mean" if has_reference else "algorithm-a")
        usual: SigmaRule = "robust" if method in ROBUST else "none"
        sigma_rule, sigma = arguments.sigma_pt or (usual, None)
        choices = cls(
            method=method,
            has_reference=has_reference,
            sigma_rule=sigma_rule,
            sigma=sigma,
            score=arguments.score or ("En" if has_reference or sigma_rule == "none" else "z"),
            is_score_chosen=bool(arguments.score),
            tolerance=arguments.tolerance,
            censored=arguments.censored,
            median_scale=arguments.median_scale or "MADe",
            transport=float(arguments.transport or 0),
            strict=arguments.strict,
            pairwise=arguments.pairwise,
            drifts=arguments.drift == "linear",
            correlation=cls.correlation if arguments.correlation is None else arguments.correlation,
            pilot=" ".join((arguments.pilot or "").split()),
            drift_limit=arguments.drift_limit,
            next_due=arguments.next_due,
        )
        if conflict := next(choices._conflicts(arguments), None):
            raise Senseless(conflict)
        return choices

    @property
    def allows_for_drift(self) -> bool:
        return self.has_reference and self.method not in (*GIVEN, HISTORY)

    @property
    def is_by_history(self) -> bool:
        return self.method == HISTORY

    @property
    def is_fitted(self) -> bool:
        return self.method == LEAST_SQUARES

    @property
    def key(self) -> str:
        """The method as the site calls it."""
        if self.allows_for_drift:
            return "reference-laboratory"
        return self.method + "-pilot" * bool(self.pilot) + "-drift" * self.drifts

    @property
    def falls_back_on_z(self) -> bool:
        """Against a reference file, z judges the results that have no uncertainty."""
        return self.has_reference and not self.is_score_chosen

    def _conflicts(self, arguments: Namespace) -> Iterator[str]:
        method = f"--method {self.method}"
        if self.has_reference and self.method not in _WITH_REFERENCE:
            yield f"{method} takes the value from the participants, so leave out --reference."
        if not self.has_reference and self.method not in _CONSENSUS:
            yield f"A reference file is needed for {method}. Give --reference FILE."
        if self.transport and not (self.allows_for_drift or self.is_fitted or self.is_by_history):
            yield (
                f"--transport needs --reference, and one of {', '.join(reference.METHODS)}. "
                f"It also goes with --method {LEAST_SQUARES} or {HISTORY}."
            )
        for option in ("drift", "correlation", "pilot"):
            if getattr(arguments, option) is not None and not self.is_fitted:
                yield f"--{option} goes with --method {LEAST_SQUARES}."
        for option, given in {"drift-limit": self.drift_limit, "next-due": self.next_due}.items():
            if given is not None and not self.is_by_history:
                yield f"--{option} goes with --method {HISTORY}."
        if arguments.pilot is not None and not self.pilot:
            yield "--pilot needs a laboratory, as the column “lab” names it."
        if arguments.median_scale and self.method != "median":
            yield "--median-scale goes with --method median."
        if self.score in NEED_SIGMA and self.sigma_rule == "none":
            yield f"--score {self.score} needs --sigma-pt."
        if self.score == "percent" and not self.tolerance:
            yield "--score percent needs --tolerance."
        if self.strict and self.score not in ("En", "equivalence"):
            yield f"--strict is a rule for En, but {self.score} gives the verdict. See --score."
