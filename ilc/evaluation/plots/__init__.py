"""The plots of a round with assigned values. Each is None where there is nothing to draw."""

from ilc.evaluation.plots.density import kernel_density
from ilc.evaluation.plots.mandel import mandel_h, mandel_k
from ilc.evaluation.plots.paired import pairs, youden
from ilc.evaluation.plots.ranked import equivalence, ordered_results, score_bars

__all__ = [
    "equivalence",
    "kernel_density",
    "mandel_h",
    "mandel_k",
    "ordered_results",
    "pairs",
    "score_bars",
    "youden",
]
