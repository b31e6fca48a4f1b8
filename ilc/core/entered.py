"""Results that a laboratory copies from another provider's report, and checks of the copy."""

import math
from decimal import Decimal
from typing import Literal

from msgspec import Struct

from documents.i18n import gettext as _
from documents.notation import written
from ilc.core.wording import SYMBOLS, grade_names
from metrology.scores import Grade, as_printed, grade_of, verdict_of

MAX_RESULTS = 200
LONGEST = {"name": 200, "quantity": 100, "unit": 30}
LARGEST_SCORE = 10**9
FIGURES = ("value", "U", "assigned", "U_assigned", "sigma_pt", "score")

Kind = Literal["En", "z", "z-prime", "zeta"]
Span = tuple[float, float]

# The figures under each score's root, with what each is divided by. U is taken to be at k = 2.
_SPREADS: dict[str, dict[str, int]] = {
    "En": {"U": 1, "U_assigned": 1},
    "zeta": {"U": 2, "U_assigned": 2},
    "z": {"sigma_pt": 1},
    "z-prime": {"sigma_pt": 1, "U_assigned": 2},
}


class EnteredResult(Struct, frozen=True, kw_only=True):
    """One line of a report, with its digits. Add fields with defaults, and never remove one."""

    name: str
    stated_quantity: str = ""  # where the name says more than that
    unit: str = ""
    censored: Literal["", "<", ">"] = ""
    value: Decimal | None = None
    U: Decimal | None = None
    assigned: Decimal | None = None
    U_assigned: Decimal | None = None
    sigma_pt: Decimal | None = None
    kind: Kind | Literal[""] = ""
    score: Decimal | None = None
    stated_verdict: Grade | Literal[""] = ""

    @property
    def quantity(self) -> str:
        return self.stated_quantity or self.name

    @property
    def verdict(self) -> Grade:
        """The report's own verdict, or else that of its score by the usual limits."""
        return self.stated_verdict or _usual_verdict(self.kind, float(self.score or 0))

    @property
    def is_signal(self) -> bool:
        return self.verdict != "satisfactory"

    @property
    def calls_for_action(self) -> bool:
        return self.verdict == "unsatisfactory"


def _usual_verdict(kind: str, score: float) -> Grade:
    return verdict_of(score) if kind == "En" else grade_of(score)


def fault_of(result: EnteredResult) -> str:
    """Say why a result cannot be kept, if it cannot."""
    if not result.name:
        return _("Name the measurand or point.")
    texts = {"name": result.name, "quantity": result.stated_quantity, "unit": result.unit}
    for key, text in texts.items():
        if len(text) > LONGEST[key] or "\0" in text:
            message = _("“%(start)s…” is not plain text of at most %(limit)d characters.")
            return message % {"start": text[:20].replace("\0", ""), "limit": LONGEST[key]}
    if result.score is None and not result.stated_verdict:
        return _("Give the score or the verdict that the report gives.")
    if result.score is not None and not result.kind:
        return _("Say which kind of score this is: En, z, z′ or ζ.")
    if result.score is not None and abs(result.score) >= LARGEST_SCORE:
        return _("This is too large to be a score.")
    if any(x is not None and x <= 0 for x in (result.U, result.sigma_pt)):
        return _("U and σ_pt must be above zero.")
    if result.U_assigned is not None and result.U_assigned < 0:
        return _("An uncertainty cannot be negative.")
    if result.censored and result.value is None:
        return _("A limit needs its number.")
    return ""


def _half_step(x: Decimal) -> float:
    return 0.5 * 10.0 ** int(x.as_tuple().exponent)


def _unrounded(x: Decimal | None) -> Span:
    """Give the sizes that a rounded figure can stand for. A missing one can be of any size."""
    if x is None:
        return 0.0, math.inf
    return max(abs(float(x)) - _half_step(x), 0.0), abs(float(x)) + _half_step(x)


def _possible_scores(result: EnteredResult, value: Decimal, assigned: Decimal) -> Span:
    """Give the least and the greatest score that the figures allow, each being rounded."""
    parts = [
        [x / divisor for x in _unrounded(getattr(result, name))]
        for name, divisor in _SPREADS[result.kind].items()
    ]
    spreads = [max(math.hypot(*ends), 1e-200) for ends in zip(*parts, strict=True)]
    deviation, play = float(value - assigned), _half_step(value) + _half_step(assigned)
    scores = [d / spread for d in (deviation - play, deviation + play) for spread in spreads]
    return min(scores), max(scores)


def _doubt_on_score(result: EnteredResult, score: Decimal) -> str:
    if result.value is None or result.assigned is None or result.censored:
        return ""
    low, high = _possible_scores(result, result.value, result.assigned)
    play = _half_step(score) * (1 + 1e-9)
    if low - play <= float(score) <= high + play:
        return ""
    words = {"kind": SYMBOLS[result.kind], "score": written(score)}
    if low - play <= -float(score) <= high + play:
        message = _("%(kind)s = %(score)s has the opposite sign to result minus assigned value.")
        return message % words
    figures = [(getattr(result, name), by) for name, by in _SPREADS[result.kind].items()]
    if any(x is None for x, _by in figures):
        message = _("%(kind)s = %(score)s is larger than the figures beside it allow.")
        return message % words
    spread = math.hypot(*(float(x) / by for x, by in figures))
    words["own"] = written(as_printed(float(result.value - result.assigned) / spread))
    if result.kind in ("zeta", "z-prime"):
        message = _("%(kind)s is entered as %(score)s, but the figures give %(own)s at k = 2.")
        return message % words
    return _("%(kind)s is entered as %(score)s, but the figures give %(own)s.") % words


def _doubt_on_verdict(result: EnteredResult, score: Decimal) -> str:
    # A score that is printed at a limit may have been on either side of it.
    low, high = _unrounded(score)
    sizes = [low, abs(float(score)), high]
    if result.verdict in {_usual_verdict(result.kind, size) for size in sizes}:
        return ""
    message = _("The verdict is entered as %(stated)s, but %(kind)s = %(score)s is %(usual)s.")
    return message % {
        "stated": grade_names()[result.verdict],
        "kind": SYMBOLS[result.kind],
        "score": written(score),
        "usual": grade_names()[_usual_verdict(result.kind, float(score))],
    }


def doubts_on(result: EnteredResult) -> list[str]:
    """Say where the score disagrees with its figures or its verdict, beyond their rounding."""
    if (score := result.score) is None:
        return []
    return [*filter(None, [_doubt_on_score(result, score), _doubt_on_verdict(result, score)])]
