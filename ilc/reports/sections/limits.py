"""Results such as <10 that are right, and are marked down for the number that they count as."""

from ilc.core.snapshot import Score
from ilc.evaluation.formatting import ShownMeasurand


def is_marked_down(shown: ShownMeasurand, score: Score) -> bool:
    reference, result = score.reference, shown.results[score.code]
    is_signal = score.verdict in ("questionable", "unsatisfactory")
    is_right = result.censored == "<" and reference is not None and reference < result.value
    return is_signal and is_right


def marked_down(shown: ShownMeasurand) -> list[str]:
    return [score.code for score in shown.evaluated.scores if is_marked_down(shown, score)]
