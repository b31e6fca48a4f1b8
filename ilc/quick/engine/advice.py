"""The advice that a round's evaluator gets on the method, for all points of a table at once."""

from collections import Counter, defaultdict
from typing import NamedTuple

from documents.tables.adjustments import listed
from ilc.core.methods import METHODS
from ilc.evaluation.method_choice.advice import Advice, advice_on
from ilc.evaluation.method_choice.comparison import Outcome
from ilc.quick.engine.comparison import Comparison
from ilc.quick.engine.scoring import Point

# All that the advice rests on. The hierarchical models, which are slow, are not among them.
_ASSESSED = ("mean", "median", "algorithm-a", "weighted-mean", "largest-consistent-subset")
_FITS = ("least-squares", "least-squares-drift")


class Advised(NamedTuple):
    method: str  # its name; empty if none suits
    reason: str
    points: str  # empty where it holds for all


class TableAdvice(NamedTuple):
    method: str  # the key of the one that is advised most often
    advised: list[Advised]
    findings: list[tuple[str, list[str]]]  # by point
    cautions: list[str]


def _advice(point: Point) -> Advice:
    shown = point.shown
    keys = _ASSESSED + _FITS * bool(shown.evaluated.fit)
    assessed = {key: shown.case.under(method=key).scored() for key in keys}
    assessed[shown.rule.method] = shown.evaluated
    return advice_on(shown, {key: Outcome(key, each, []) for key, each in assessed.items()})


def advice_for(comparison: Comparison) -> TableAdvice:
    """Advise on a consensus. It never looks at the verdicts."""
    every = [(point.shown.name, _advice(point)) for point in comparison.evaluation.points]
    names: dict[tuple[str, str], list[str]] = defaultdict(list)
    for name, advice in every:
        names[advice.method, advice.reason].append(name)
    counts = Counter(advice.method for _name, advice in every if advice.method)
    # In a tie, the method for inconsistent results also suits consistent ones, and not the reverse.
    most = max(counts, key=lambda key: (counts[key], key != "weighted-mean"), default="")
    told = " ".join(comparison.cautions)
    cautions = (text for _name, advice in every for text in advice.cautions)
    return TableAdvice(
        most,
        [
            Advised(METHODS[key].name() if key else "", reason, listed(own) * (len(names) > 1))
            for (key, reason), own in names.items()
        ],
        [(name, advice.findings) for name, advice in every],
        [text for text in dict.fromkeys(cautions) if text.rstrip(".") not in told],
    )
