"""One laboratory's results in an issued report, each with its score and its CMC."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from datetime import date
from decimal import Decimal
from typing import Literal, NamedTuple

from django.db.models import QuerySet
from django.utils.translation import gettext as _
from django.utils.translation import ngettext
from msgspec.structs import replace

from ilc.core.entered import EnteredResult
from ilc.core.inputs import Laboratory
from ilc.core.observations import Observation
from ilc.core.snapshot import Score, Snapshot
from ilc.core.wording import grade_names
from ilc.evaluation.formatting import NEED_U, ShownMeasurand, shown_measurands
from ilc.models.follow_up import IndividualReport
from ilc.reports.sections.limits import is_marked_down
from ilc.rounds.access import Access
from metrology.scores import Grade

AgainstCmc = Literal["below", "equal", "above"]


class OwnResult(NamedTuple):
    shown: ShownMeasurand
    score: Score
    cmc: Decimal | None = None

    @property
    def reported(self) -> Observation:
        return self.shown.results[self.score.code]

    @property
    def measurements(self) -> Sequence[Observation]:
        mean = self.shown.case.combinations.get(self.score.code)
        return mean.measurements if mean else [self.reported]

    @property
    def stated_U(self) -> Decimal | None:
        """The smallest U that the laboratory itself stated. That of a mean may be smaller."""
        return min((each.U for each in self.measurements if each.U), default=None)

    @property
    def is_at_point(self) -> bool:
        return self.shown.planned.nominal is not None

    @property
    def quantity(self) -> str:
        return self.shown.planned.quantity or self.shown.planned.name

    @property
    def U_reference(self) -> float | None:
        """As the report prints it."""
        return self.shown.U_reference_of(self.score)

    @property
    def is_judged_by_U(self) -> bool:
        return bool(self.score.verdict) and self.shown.evaluated.score in NEED_U

    @property
    def verdict(self) -> Grade | None:
        return self.score.verdict

    @property
    def failed(self) -> bool:
        return self.score.verdict == "unsatisfactory"

    @property
    def is_signal(self) -> bool:
        return self.score.verdict in ("questionable", "unsatisfactory")

    @property
    def is_contradicted(self) -> bool:
        return self.score.code in self.shown.contradicted

    @property
    def is_marked_down(self) -> bool:
        """Tell whether it is a true limit, marked down for the number that it counts as."""
        return is_marked_down(self.shown, self.score)

    @property
    def calls_for_action(self) -> bool:
        return self.is_contradicted or (self.failed and not self.is_marked_down)

    @property
    def against_cmc(self) -> AgainstCmc | None:
        if self.cmc is None or not (U := self.stated_U) or not self.score.verdict:
            return None
        return "equal" if self.cmc == U else "below" if self.cmc > U else "above"


AnyResult = OwnResult | EnteredResult


def score_name(result: AnyResult) -> str:
    """Name the kind of score, which an entered verdict may lack."""
    return result.kind if isinstance(result, EnteredResult) else result.shown.evaluated.score


def individual_reports(access: Access) -> QuerySet[IndividualReport]:
    """A participant's own, and all of them for the staff."""
    within_reach = IndividualReport.objects.filter(participation__in=access.participations())
    return within_reach.select_related("report").defer("report__stored_snapshot")


def coded(individual: IndividualReport) -> Laboratory:
    laboratories = individual.snapshot.evaluation.inputs.laboratories
    return next(each for each in laboratories if each.code == individual.addressee.code)


def day_measured(individual: IndividualReport) -> date | None:
    return individual.snapshot.evaluation.inputs.days().get(individual.addressee.code)


def own_part(evaluation: Snapshot, code: str) -> Snapshot:
    """Drop the other laboratories, which may be a thousand. The statistics stay as they are."""
    inputs = evaluation.inputs
    return replace(
        evaluation,
        inputs=replace(
            inputs,
            laboratories=[each for each in inputs.laboratories if each.code == code],
            observations=[each for each in inputs.observations if each.code in ("", code)],
        ),
        measurands=[
            replace(
                each,
                scores=[score for score in each.scores if score.code == code],
                residuals=[residual for residual in each.residuals if residual.code == code],
            )
            for each in evaluation.measurands
        ],
    )


def results_of(measurands: Iterable[ShownMeasurand], code: str) -> list[OwnResult]:
    return [OwnResult(shown, score) for shown in measurands if (score := shown.scores.get(code))]


def own_results(
    individual: IndividualReport, measurands: Iterable[ShownMeasurand] | None = None
) -> list[OwnResult]:
    """Give them in the plan's order, scored or not. `measurands` brings in the other codes.

    Where no CMC is stated, the tick on the form makes U the CMC.
    """
    laboratory, stated = coded(individual), individual.addressee.cmc
    if measurands is None:
        evaluation = own_part(individual.snapshot.evaluation, laboratory.code)
        measurands = shown_measurands(evaluation).values()
    return [
        each._replace(cmc=stated.get(each.shown.id, each.stated_U if laboratory.is_cmc else None))
        for each in results_of(measurands, laboratory.code)
    ]


def every_result(evaluation: Snapshot) -> list[OwnResult]:
    measurands = shown_measurands(evaluation).values()
    return [OwnResult(shown, score) for shown in measurands for score in shown.evaluated.scores]


def verdicts_of(results: Iterable[AnyResult]) -> dict[str, int]:
    return dict(Counter(each.verdict for each in results if each.verdict))


def outcome(verdicts: Mapping[str, int], contradicted: int) -> str:
    """Give "3 satisfactory, 1 questionable", and the false negatives, which may have no verdict."""
    counted = ", ".join(
        _("%(count)d %(verdict)s") % {"count": verdicts[grade], "verdict": name}
        for grade, name in grade_names().items()
        if verdicts.get(grade)
    )
    limits = ngettext(
        "%(count)d limit that the assigned value contradicts",
        "%(count)d limits that the assigned values contradict",
        contradicted,
    ) % {"count": contradicted}
    return "; ".join(filter(None, [counted, limits if contradicted else ""]))
