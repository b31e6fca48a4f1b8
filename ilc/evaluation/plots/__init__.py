"""An evaluation's plots. Each is None where it has nothing to show.

Where a result would tell its date, only `results` and `overview` draw, and from printed figures.
"""

from ilc.evaluation.plots.density import kernel_density
from ilc.evaluation.plots.mandel import mandel_h, mandel_k
from ilc.evaluation.plots.paired import pairs, youden
from ilc.evaluation.plots.ranked import equivalence, score_bars
from ilc.evaluation.plots.result_plot import results
from ilc.evaluation.plots.score_overview import overview

__all__ = [
    "equivalence",
    "kernel_density",
    "mandel_h",
    "mandel_k",
    "overview",
    "pairs",
    "results",
    "score_bars",
    "youden",
]
