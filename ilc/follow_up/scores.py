"""One laboratory's scores in an issued report, each beside its CMC."""

from decimal import Decimal
from typing import Literal, NamedTuple

from django.db.models import QuerySet
from django.utils.translation import gettext as _

from ilc.core.format1.snapshot import CodedLaboratory, ScoredResult
from ilc.evaluation.wording import ShownPoint, shown_points
from ilc.models.follow_up import IndividualReport
from ilc.rounds.access import Access

AgainstCmc = Literal["below", "equal", "above"]


class OwnScore(NamedTuple):
    point: ShownPoint
    score: ScoredResult
    cmc: Decimal | None

    @property
    def failed(self) -> bool:
        return self.score.verdict == "unsatisfactory"

    @property
    def against_cmc(self) -> AgainstCmc | None:
        if self.cmc is None:
            return None
        U = self.score.U
        return "equal" if self.cmc == U else "below" if self.cmc > U else "above"


def against_name(against: AgainstCmc) -> str:
    return {"below": _("below"), "equal": _("equal"), "above": _("above")}[against]


def individual_reports(access: Access) -> QuerySet[IndividualReport]:
    """A participant's own, and all of them for the staff."""
    within_reach = IndividualReport.objects.filter(participation__in=access.participations())
    return within_reach.select_related("report").defer("report__stored_snapshot")


def coded(individual: IndividualReport) -> CodedLaboratory:
    laboratories = individual.snapshot.evaluation.inputs.laboratories
    return next(each for each in laboratories if each.code == individual.addressee.code)


def own_scores(individual: IndividualReport) -> list[OwnScore]:
    """In the plan's order. Where no CMC is stated, the tick on the form makes U the CMC."""
    laboratory, stated = coded(individual), individual.addressee.cmc
    return [
        OwnScore(point, score, stated.get(id, score.U if laboratory.is_cmc else None))
        for id, point in shown_points(individual.snapshot.evaluation).items()
        for score in point.evaluated.scores
        if score.code == laboratory.code
    ]
