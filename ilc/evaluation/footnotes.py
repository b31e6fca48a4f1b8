"""The signs that qualify a verdict without being a part of it."""

from collections.abc import Iterable
from decimal import Decimal

from documents.blocks import Text
from documents.i18n import gettext as _
from ilc.core.snapshot import Score
from ilc.evaluation.formatting import ShownMeasurand
from metrology.scores import as_printed

WEAK, ROUNDED = "‡", "§"


def is_weak_pass(score: Score) -> bool:
    return score.power == "weak" and score.verdict == "satisfactory"


def weak_note(scores: Iterable[Score]) -> list[Text]:
    text = _("A pass of weak power, which does not confirm the stated uncertainty.")
    return [f"{WEAK}\xa0{text}"] if any(map(is_weak_pass, scores)) else []


def rests_on_rounding(shown: ShownMeasurand, score: Score) -> bool:
    """Tell whether the unrounded score lies on the other side of a limit than its verdict."""
    if score.score is None or not score.verdict or score.code in shown.contradicted:
        return False
    # To nine places, since a score of exactly 1 can come out a last bit above or below it.
    size, printed = Decimal(f"{abs(score.score):.9f}"), abs(as_printed(score.score))
    name, passes = shown.evaluated.score, score.verdict == "satisfactory"
    if name == "percent":
        limit = shown.rule.tolerance
        return bool(limit and (size <= limit) != (printed <= limit))
    if name in ("En", "equivalence"):
        return printed == 1 and (size > 1 if passes else size < 1)
    return (printed == 2 and size > 2) or (printed == 3 and size < 3)


def rounding_note() -> str:
    text = _("The verdict follows the score as printed; unrounded, it would be another")
    return f"{ROUNDED}\xa0{text}"
