"""An evaluation's plots. Each is None where it has nothing to show.

None shows more than the disclosure allows, but `in_time` is for the staff and named reports alone.
"""

from ilc.evaluation.plots.density import kernel_density
from ilc.evaluation.plots.in_time import in_time
from ilc.evaluation.plots.mandel import mandel_h, mandel_k
from ilc.evaluation.plots.paired import pairs, youden
from ilc.evaluation.plots.ranked import equivalence, score_bars
from ilc.evaluation.plots.result_plot import results
from ilc.evaluation.plots.score_overview import overview

__all__ = [
    "equivalence",
    "in_time",
    "kernel_density",
    "mandel_h",
    "mandel_k",
    "overview",
    "pairs",
    "results",
    "score_bars",
    "youden",
]
