"""The plots of a round with assigned values. Each is None where there is nothing to draw."""

from ilc.evaluation.old_plots.density import kernel_density
from ilc.evaluation.old_plots.mandel import mandel_h, mandel_k
from ilc.evaluation.old_plots.paired import pairs, youden
from ilc.evaluation.old_plots.ranked import equivalence, ordered_results, score_bars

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
