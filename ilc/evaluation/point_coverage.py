"""How the coverage of each U bears on En: the rule in words, and the verdicts that rest on it."""

from collections.abc import Iterable, Iterator
from dataclasses import replace as replaced
from decimal import Decimal
from itertools import product
from math import isclose
from typing import NamedTuple, TypeVar

from msgspec.structs import replace

from documents.blocks import Text, rich
from documents.i18n import gettext as _
from documents.notation import plain
from ilc.core.format1.conversion import evaluate_as_released
from ilc.core.format1.measurand_snapshot import Given, Measured
from ilc.core.format1.snapshot import CalibratedValue, CodedResult, Inputs, Snapshot
from ilc.evaluation.cases import Case
from metrology.consensus import WEIGHTED
from metrology.coverage import is_at_95
from metrology.scores import as_printed, verdict_of

Stated = TypeVar("Stated", CalibratedValue, CodedResult, Given, Measured)

# One leaves every U as it stands, and the other brings every U to k = 2.
COVERAGES = (Decimal(95), Decimal(99))


class Dependent(NamedTuple):
    code: str
    where: str
    En: float
    other: float  # with the other verdict
    whose: str  # the U that would turn it, in words


def _stated(inputs: Inputs) -> Iterator[CalibratedValue | CodedResult | Given | Measured]:
    for calibration in inputs.calibrations:
        yield from calibration.values
    for laboratory in inputs.laboratories:
        yield from laboratory.results
        yield from laboratory.measured
    for measurand in inputs.scheme.measurands if inputs.scheme else []:
        yield from measurand.given


def coverage_matters(snapshot: Snapshot) -> bool:
    """Format 1 took every result's U as reported, and brought every reference's to k = 2."""
    return snapshot.format > 1 and any(x.U and x.k != 2 for x in _stated(snapshot.inputs))


def reference_has_k2(snapshot: Snapshot) -> bool:
    values = (value for each in snapshot.inputs.calibrations for value in each.values)
    return snapshot.format < 2 or not any(v.k != 2 and is_at_95(v.k, v.coverage) for v in values)


def coverage_rule(snapshot: Snapshot) -> Text:
    text = _(
        "$E_n$ takes both uncertainties at a coverage probability of about 95\xa0%%. A $U$ is used "
        "as it stands if that coverage is stated for it, or if none is stated and its $k$ is 1.96 "
        "or more, other than exactly 3. Any other $U$ is brought to $k$\xa0=\xa02."
    )
    return rich(text) if coverage_matters(snapshot) else ""


def _restated(values: Iterable[Stated], coverage: Decimal) -> list[Stated]:
    return [replace(each, coverage=coverage) for each in values]


def if_dependent(
    code: str, where: str, En: float, others: Iterable[float | None], strict: bool
) -> Iterator[Dependent]:
    """Give the result, if one of the scores that it could have has the other verdict.

    `others` follow `product(COVERAGES, COVERAGES)`: the reference's, then the result's own.
    """
    pairs = zip(product(COVERAGES, COVERAGES), others, strict=True)
    scores = {pair: x for pair, x in pairs if x is not None}
    verdict = verdict_of(En, strict)
    turned = {pair: x for pair, x in scores.items() if verdict_of(x, strict) != verdict}
    if not turned:
        return
    # Calibrations of mixed coverage give a score that is none of the four.
    as_taken = [pair for pair, x in scores.items() if isclose(x, En)]
    by_own = any(theirs == taken for theirs, _ours in turned for taken, _own in as_taken)
    by_reference = any(ours == taken for _theirs, ours in turned for _ref, taken in as_taken)
    whose = {
        (True, True): _("its own U or the reference’s"),
        (True, False): _("its own U"),
        (False, True): _("the reference’s U"),
        (False, False): _("its own U and the reference’s"),
    }[by_own, by_reference]
    yield Dependent(code, where, En, min(turned.values(), key=lambda x: abs(x - En)), whose)


def dependent_at_points(snapshot: Snapshot) -> Iterator[Dependent]:
    if not coverage_matters(snapshot):
        return
    inputs, names = snapshot.inputs, snapshot.inputs.plan.point_names()
    calibrations = [
        [replace(each, values=_restated(each.values, p)) for each in inputs.calibrations]
        for p in COVERAGES
    ]
    laboratories = [
        [replace(each, results=_restated(each.results, p)) for each in inputs.laboratories]
        for p in COVERAGES
    ]
    others = [
        evaluate_as_released(replace(inputs, calibrations=theirs, laboratories=ours)).points
        for theirs, ours in product(calibrations, laboratories)
    ]
    for point, *alike in zip(snapshot.points, *others, strict=True):
        for score, *same in zip(point.scores, *(each.scores for each in alike), strict=True):
            scores = (each.En for each in same)
            yield from if_dependent(score.code, names[point.point], score.En, scores, inputs.strict)


def dependent_in(case: Case, name: str) -> Iterator[Dependent]:
    every: list[Given | Measured] = [*case.inputs.given, *case.measured.values()]
    is_plain_En = case.scheme.score == "En" and case.inputs.rule.method not in WEIGHTED
    if not (is_plain_En and any(each.U and each.k != 2 for each in every)):
        return
    others = [
        replaced(
            case,
            inputs=replace(case.inputs, given=_restated(case.inputs.given, theirs)),
            measured={code: replace(each, coverage=ours) for code, each in case.measured.items()},
        )
        .assessed()
        .scores
        for theirs, ours in product(COVERAGES, COVERAGES)
    ]
    for code, score, *same in zip(case.measured, case.assessed().scores, *others, strict=True):
        if score.En is not None:
            yield from if_dependent(code, name, score.En, (each.En for each in same), case.strict)


def coverage_warnings(dependent: Iterable[Dependent]) -> list[str]:
    wording = _("code %(result)s has En %(En)s, and could have %(other)s by %(whose)s")
    listed = [
        wording
        % {
            "result": f"{each.code} ({each.where})" if each.where else each.code,
            "En": plain(as_printed(each.En)),
            "other": plain(as_printed(each.other)),
            "whose": each.whose,
        }
        for each in dependent
    ]
    text = _(
        "These verdicts depend on the coverage probability of a U whose k is not 2, so check it in "
        "the certificates: %(verdicts)s."
    )
    return [text % {"verdicts": "; ".join(listed)}] if listed else []
