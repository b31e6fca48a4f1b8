"""The options of a comparison, and which of them go together."""

from argparse import Namespace
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from typing import Any, get_args

from documents.values import BadValue, parse_typed_number
from ilc.core.methods import METHODS
from metrology import reference
from metrology.least_squares import DEFAULT_CORRELATION
from metrology.proficiency import GIVEN, CensoredPolicy, MedianScale, ScoreName
from metrology.sigma_pt import SigmaRule

ROBUST = ("algorithm-a", "median", "q-hampel")
NEED_SIGMA = ("z", "z-prime", "z-or-z-prime")
NEED_U = ("zeta", "En", "equivalence")
LEAST_SQUARES = "least-squares"  # its variants are chosen by --drift and --pilot
CONSENSUS = [
    key
    for key, method in METHODS.items()
    if not (method.is_independent or key.startswith(f"{LEAST_SQUARES}-"))
]
HISTORY = "history"
WITH_REFERENCE = (*reference.METHODS, *GIVEN, HISTORY)


class Senseless(ValueError):
    """The options contradict each other. The message is written for the user."""


def _not_negative(text: str) -> Decimal:
    try:
        number = parse_typed_number(text)
    except BadValue as error:
        raise Senseless(str(error)) from error
    if number < 0:
        raise Senseless("it cannot be negative")
    return number


def _positive(text: str) -> Decimal:
    if not (number := _not_negative(text)):
        raise Senseless("it must be above zero")
    return number


def _day(text: str) -> date:
    try:
        return date.fromisoformat(text.strip())
    except ValueError as error:
        raise Senseless("write the date as year-month-day") from error


def _per_cent(text: str) -> Decimal:
    return _positive(text.strip().removesuffix("%"))


def _correlation(text: str) -> Decimal:
    try:
        r = parse_typed_number(text)
    except BadValue as error:
        raise Senseless(str(error)) from error
    if not 0 <= float(r) < 1:
        raise Senseless(f"the correlation r must be at least 0 and below 1, and is {r}")
    return r


def _sigma_pt(text: str) -> tuple[str, Decimal | None]:
    word = text.strip().casefold()
    if word in ("horwitz", "robust"):
        return word, None
    if word[:1].isalpha():
        raise Senseless("give a number, a percentage such as 5%, horwitz or robust")
    return ("relative", _per_cent(word)) if word.endswith("%") else ("fixed", _positive(word))


_PARSERS: dict[str, Callable[[str], Any]] = {
    "correlation": _correlation,
    "drift_limit": _not_negative,
    "next_due": _day,
    "sigma_pt": _sigma_pt,
    "tolerance": _per_cent,
    "transport": _not_negative,
    "pilot": str,
    "reference_lab": str,
}
ALLOWED: dict[str, Sequence[str]] = {
    "method": [*dict.fromkeys([*CONSENSUS, *WITH_REFERENCE])],
    "drift": ["none", "linear"],
    "score": get_args(ScoreName),
    "censored": get_args(CensoredPolicy),
    "median_scale": get_args(MedianScale),
}
_SWITCHES = ("strict", "pairwise")
OPTIONS = (*ALLOWED, *_PARSERS, *_SWITCHES)


def parsed(option: str, text: str) -> Any:
    """Read the text of one option, or raise Senseless."""
    if option not in ALLOWED:
        return _PARSERS[option](text)
    if text not in ALLOWED[option]:
        raise Senseless(f"choose one of {', '.join(ALLOWED[option])}")
    return text


def choices_from(options: Mapping[str, object], has_reference_table: bool = False) -> "Choices":
    """Read options that are named as the command's are, or raise Senseless."""
    read: dict[str, Any] = dict.fromkeys(OPTIONS) | {"censored": "leave-out"}
    read |= {name: bool(options.get(name)) for name in _SWITCHES}
    for name, given in options.items():
        if name not in OPTIONS:
            raise Senseless(f"There is no option {name}. The options are {', '.join(OPTIONS)}.")
        try:
            if given not in (None, "") and name not in _SWITCHES:
                read[name] = parsed(name, str(given))
        except Senseless as error:
            raise Senseless(f"--{name.replace('_', '-')}: {str(error).rstrip('.')}.") from error
    return Choices.of(Namespace(reference=has_reference_table, **read))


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
    reference_lab: str = ""  # whose rows among the results are the reference values

    @classmethod
    def of(cls, arguments: Namespace) -> "Choices":
        reference_lab = " ".join((arguments.reference_lab or "").split())
        has_reference = bool(arguments.reference or reference_lab)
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
            reference_lab=reference_lab,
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
        if arguments.reference and self.reference_lab:
            yield "Give either --reference or --reference-lab."
        if self.has_reference and self.method not in WITH_REFERENCE:
            flag = "--reference-lab" if self.reference_lab else "--reference"
            yield f"{method} takes the value from the participants, so leave out {flag}."
        if not self.has_reference and self.method not in CONSENSUS:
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
