"""A few measurands evaluated on the spot, so that a decision shows without waiting for a job."""

from collections.abc import Callable
from functools import partial

from documents.blocks import Figure
from ilc.core.disclosure import for_staff
from ilc.core.evaluate import evaluate
from ilc.evaluation import plots
from ilc.evaluation.formatting import ShownMeasurand, shown_measurands
from ilc.evaluation.inputs import gather_inputs
from ilc.models.measurands import Measurand
from ilc.models.rounds import Round

PLOTS: dict[str, Callable[[ShownMeasurand], Figure | None]] = {
    "results": partial(plots.results, staff=True),
    "scores": plots.score_bars,
    "density": partial(plots.kernel_density, fewest=2),  # whoever asks for it gets it
    "equivalence": partial(plots.equivalence, staff=True),
}


def as_they_stand(round: Round, only: list[Measurand] | None = None) -> list[ShownMeasurand]:
    """Evaluate these measurands, or all, in the plan's order."""
    return [*shown_measurands(for_staff(evaluate(gather_inputs(round, only)))).values()]


def as_it_stands(round: Round, measurand: Measurand) -> ShownMeasurand:
    return as_they_stand(round, [measurand])[0]
