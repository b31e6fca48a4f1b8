"""One laboratory's results in an issued report."""

from collections import Counter, defaultdict
from collections.abc import Iterable
from typing import NamedTuple

from django.utils.translation import gettext as _
from django.utils.translation import ngettext
from msgspec.structs import replace

from ilc.core.format1.measurand_snapshot import Measured, Scored
from ilc.core.format1.snapshot import Snapshot
from ilc.core.wording import grade_names
from ilc.evaluation.measurand_formatting import ShownMeasurand, shown_measurands
from ilc.models.follow_up import Addressee, IndividualReport
from ilc.reports.sections.limits import is_marked_down


class OwnResult(NamedTuple):
    shown: ShownMeasurand
    score: Scored

    @property
    def measured(self) -> Measured:
        return self.shown.case.measured[self.score.code]

    @property
    def quantity(self) -> str:
        return self.shown.case.planned.name

    @property
    def failed(self) -> bool:
        return self.score.verdict == "unsatisfactory"

    @property
    def calls_for_action(self) -> bool:
        """A true limit that the round's rule marks down leaves no error to correct."""
        return self.is_contradicted or (self.failed and not is_marked_down(*self))

    @property
    def is_contradicted(self) -> bool:
        return self.score.code in self.shown.contradicted

    @property
    def is_signal(self) -> bool:
        return self.score.verdict in ("questionable", "unsatisfactory")


def own_part(evaluation: Snapshot, code: str) -> Snapshot:
    """Drop the other laboratories, which may be a thousand. The statistics stay as they are."""
    laboratories = [each for each in evaluation.inputs.laboratories if each.code == code]
    return replace(
        evaluation,
        inputs=replace(evaluation.inputs, laboratories=laboratories),
        measurands=[
            replace(each, scores=[score for score in each.scores if score.code == code])
            for each in evaluation.measurands
        ],
    )


def results_of(measurands: Iterable[ShownMeasurand], code: str) -> list[OwnResult]:
    return [
        OwnResult(shown, score)
        for shown in measurands
        for score in shown.evaluated.scores
        if score.code == code
    ]


def own_results(individual: IndividualReport) -> list[OwnResult]:
    """In the plan's order, with a verdict or without. A calibration round has none."""
    code = individual.addressee.code
    return results_of(
        shown_measurands(own_part(individual.snapshot.evaluation, code)).values(), code
    )


def verdicts_by_code(evaluation: Snapshot) -> dict[str, Counter[str]]:
    counts: dict[str, Counter[str]] = defaultdict(Counter)
    for each in evaluation.measurands:
        for score in each.scores:
            if score.verdict:
                counts[score.code][score.verdict] += 1
    return counts


def contradicted_by_code(evaluation: Snapshot) -> Counter[str]:
    measurands = shown_measurands(evaluation).values()
    return Counter(code for shown in measurands for code in shown.contradicted)


def failures(evaluation: Snapshot) -> set[tuple[str, str]]:
    """The code and the measurand of each result that calls for action."""
    return {
        (score.code, shown.id)
        for shown in shown_measurands(evaluation).values()
        for score in shown.evaluated.scores
        if OwnResult(shown, score).calls_for_action
    }


def in_words(verdicts: dict[str, int]) -> str:
    """Give "3 satisfactory, 1 questionable"."""
    return ", ".join(
        _("%(count)d %(verdict)s") % {"count": verdicts[grade], "verdict": name}
        for grade, name in grade_names().items()
        if verdicts.get(grade)
    )


def outcome(addressee: Addressee) -> str:
    """Give the verdicts in words, and the false negatives, which may have none."""
    limits = ngettext(
        "%(count)d limit that the assigned value contradicts",
        "%(count)d limits that the assigned values contradict",
        addressee.contradicted,
    ) % {"count": addressee.contradicted}
    parts = [in_words(addressee.verdicts), limits if addressee.contradicted else ""]
    return "; ".join(filter(None, parts))
