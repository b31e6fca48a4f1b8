"""Gather what the evaluation of measurands rests on, without anything that names a laboratory."""

from collections import Counter, defaultdict
from collections.abc import Iterable
from typing import cast
from uuid import UUID

from msgspec.structs import replace

from documents.values import folded
from ilc.core.format1.measurand_snapshot import Given, MeasurandInputs, Measured, Scheme, Study
from ilc.core.wording import given_names
from ilc.models.proficiency import (
    GivenValue,
    ItemStudy,
    LeftOut,
    Measurand,
    MeasuredResult,
    measured_from,
)
from ilc.models.rounds import Round
from ilc.models.submissions import SMALLEST_GROUP
from metrology.proficiency import CensoredPolicy, MedianScale, ScoreName

# A few measurands, where the others are not wanted.
Only = list[Measurand] | None


def measured_by_submission(
    round: Round, submissions: Iterable[UUID], only: Only = None
) -> dict[UUID, list[Measured]]:
    """Give the results of these submissions, keeping only the names of common methods."""
    rows = MeasuredResult.objects.filter(submission__in=list(submissions))
    rows = rows.filter(measurand__in=only) if only else rows
    # Not as models, which takes twice as long.
    stored = rows.values_list(
        "submission", "measurand", "replicates", "censored", "U", "k", "method", "coverage"
    )
    results = [(row[0], measured_from(*row[1:])) for row in stored]
    spellings = Counter(measured.method for _id, measured in results)
    keys = {name: folded(name) for name in spellings}
    # The organiser's spelling wins, and after it the commonest.
    by_use = sorted(spellings, key=lambda name: (spellings[name], name))
    names = {folded(name): name for name in [*by_use, *round.scoring.reporting().methods]}
    sizes = Counter((measured.measurand, keys[measured.method]) for _id, measured in results)
    gathered = defaultdict(list)
    for submission, measured in results:
        key = keys[measured.method]
        name = names[key] if sizes[measured.measurand, key] >= SMALLEST_GROUP else ""
        gathered[submission].append(replace(measured, method=name))
    return gathered


def gather_scheme(round: Round, measured: dict[str, list[Measured]], only: Only = None) -> Scheme:
    """`measured` holds the results that count, by code."""
    scoring, of_round = round.scoring, {"measurand__artefact__round": round}
    chosen = (
        round.measurands.filter(id__in=[each.id for each in only]) if only else round.measurands
    )
    given: dict[UUID, list[Given]] = defaultdict(list)
    order = list(given_names())
    values = GivenValue.objects.filter(superseded=False, **of_round)
    for value in sorted(values, key=lambda value: order.index(value.kind)):
        given[value.measurand_id].append(value.given())
    studies: dict[UUID, list[Study]] = defaultdict(list)
    for study in ItemStudy.objects.filter(superseded=False, **of_round).order_by("kind"):
        studies[study.measurand_id].append(study.study())
    left_out: dict[UUID, dict[str, str]] = defaultdict(dict)
    rows = LeftOut.objects.filter(**of_round).order_by("participation__code")
    for measurand, code, reason in rows.values_list("measurand", "participation__code", "reason"):
        if any(each.measurand == str(measurand) for each in measured.get(code, [])):
            left_out[measurand][code] = reason
    measurands = []
    for each in chosen:
        rule, announced = each.rule(scoring), each.announced_rule(scoring)
        measurands.append(
            MeasurandInputs(
                measurand=str(each.id),
                rule=rule,
                announced=announced if announced != rule else None,
                reason=each.reason if announced != rule else "",
                given=given[each.id],
                studies=studies[each.id],
                left_out=left_out[each.id],
            )
        )
    return Scheme(
        score=cast(ScoreName, scoring.score),
        censored=cast(CensoredPolicy, scoring.censored),
        median_scale=cast(MedianScale, scoring.median_scale),
        measurands=measurands,
    )
