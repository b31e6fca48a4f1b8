"""Results such as <10 that are right, and are marked down for the number that they count as."""

from ilc.core.format1.measurand_snapshot import Scored
from ilc.evaluation.measurand_formatting import ShownMeasurand


def is_marked_down(shown: ShownMeasurand, score: Scored) -> bool:
    assigned, measured = shown.evaluated.assigned, shown.case.measured[score.code]
    is_signal = score.verdict in ("questionable", "unsatisfactory")
    is_right = bool(assigned and measured.censored == "<" and assigned.value < measured.value)
    return is_signal and is_right


def marked_down(shown: ShownMeasurand) -> list[str]:
    return [score.code for score in shown.evaluated.scores if is_marked_down(shown, score)]
