"""One measurand evaluated on the spot, so that a decision shows without waiting for a job."""

from collections.abc import Callable

from documents.blocks import Figure
from ilc.core.format1.conversion import released_inputs
from ilc.evaluation import old_plots as plots
from ilc.evaluation.cases import cases
from ilc.evaluation.inputs import gather_inputs
from ilc.evaluation.measurand_formatting import ShownMeasurand
from ilc.models.measurands import Measurand
from ilc.models.rounds import Round

PLOTS: dict[str, Callable[[ShownMeasurand], Figure | None]] = {
    "results": plots.ordered_results,
    "scores": plots.score_bars,
    "density": plots.kernel_density,
    "equivalence": plots.equivalence,
}


def as_they_stand(round: Round, measurands: list[Measurand]) -> list[ShownMeasurand]:
    """In the plan's order."""
    inputs = released_inputs(gather_inputs(round, only=measurands))
    names = inputs.plan.measurand_names()
    return [ShownMeasurand(c, c.evaluated(), names[c.planned.id]) for c in cases(inputs)]


def as_it_stands(round: Round, measurand: Measurand) -> ShownMeasurand:
    return as_they_stand(round, [measurand])[0]
