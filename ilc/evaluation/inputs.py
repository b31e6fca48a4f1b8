"""Gather what an evaluation rests on. Laboratories' names go no further than here."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from decimal import Decimal
from typing import cast
from uuid import UUID

from msgspec.structs import replace

from documents.values import folded
from ilc.core.entry import SMALLEST_GROUP
from ilc.core.inputs import (
    Inputs,
    Laboratory,
    MeasurandInputs,
    Replaced,
    Scheme,
    Standing,
    code_order,
    specimen_on,
)
from ilc.core.observations import Observation, Role
from ilc.core.plan import Plan
from ilc.core.wording import given_names
from ilc.models.calibrations import ReferenceResult, current_calibrations
from ilc.models.drift import Replacement
from ilc.models.enrolment import Participation
from ilc.models.measurands import Measurand
from ilc.models.proficiency import GivenValue, ItemStudy, LeftOut
from ilc.models.rounds import Round
from ilc.models.submissions import Result, Submission, latest_submissions
from ilc.rounds.access import enrolled
from metrology.proficiency import CensoredPolicy, MedianScale, ScoreName


def standing_of(participation: Participation, has_reported: bool) -> Standing:
    if not participation.is_active:
        return cast(Standing, participation.status)
    return "reported" if has_reported else "not_reported"


def _laboratory(participation: Participation, submission: Submission | None) -> Laboratory:
    standing = standing_of(participation, submission is not None)
    if submission is None or standing != "reported":
        reason = participation.reason if standing == "excluded" else ""
        return Laboratory(code=participation.code, standing=standing, reason=reason)
    return Laboratory(code=participation.code, version=submission.version, is_cmc=submission.is_cmc)


def _stored_results(
    submissions: list[UUID], measurands: list[UUID]
) -> dict[UUID, list[Observation]]:
    """Read the results as plain rows, since building models takes twice as long."""
    found = defaultdict(list)
    rows = Result.objects.filter(submission__in=submissions, measurand__in=measurands)
    for submission, id, xs, censored, U, k, p, method in rows.values_list(
        "submission", "measurand", "replicates", "censored", "U", "k", "coverage", "method"
    ):
        found[submission].append(
            Observation(
                measurand=str(id),
                values=[Decimal(x) for x in xs.split()],
                censored=censored,
                U=U,
                k=k,
                coverage=p,
                method=method,
            )
        )
    return found


def _common_methods(results: Iterable[Observation], plan: Plan) -> dict[tuple[str, str], str]:
    """Name each spelling of a method by measurand, where too many share it to tell a code."""
    used = Counter((each.measurand, each.method) for each in results if each.method)
    spellings, sizes = Counter[str](), Counter[tuple[str, str]]()
    for (measurand, method), count in used.items():
        spellings[method] += count
        sizes[measurand, folded(method)] += count
    # The organiser's spelling wins, and after it the commonest.
    by_use = sorted(spellings, key=lambda name: (spellings[name], name))
    names = {folded(name): name for name in [*by_use, *plan.reporting.methods]}
    return {
        (measurand, method): names[folded(method)]
        for measurand, method in used
        if sizes[measurand, folded(method)] >= SMALLEST_GROUP
    }


def _results(
    round: Round, plan: Plan, submissions: dict[str, Submission], replacements: list[Replaced]
) -> Iterator[Observation]:
    """`submissions` are those that count, by code."""
    first_days = {
        each.id: [r.first_day for r in replacements if r.artefact == each.artefact]
        for each in plan.measurands
    }
    stored = _stored_results([each.id for each in submissions.values()], [*map(UUID, first_days)])
    methods = _common_methods((each for own in stored.values() for each in own), plan)
    rows = LeftOut.objects.filter(measurand__artefact__round=round)
    left_out = {
        (str(measurand), code): (reason, is_scored)
        for measurand, code, reason, is_scored in rows.values_list(
            "measurand", "participation__code", "reason", "is_scored"
        )
    }
    for code, submission in submissions.items():
        # Where everyone measures at once, a date explains nothing and could still name someone.
        day = submission.calibration_date if plan.has_schedule else None
        for each in stored[submission.id]:
            reason, is_scored = left_out.get((each.measurand, code), ("", True))
            yield replace(
                each,
                code=code,
                day=day,
                specimen=specimen_on(day, first_days[each.measurand]),
                method=methods.get((each.measurand, each.method), ""),
                left_out=reason,
                is_scored=is_scored,
            )


def _given(round: Round, measurands: list[Measurand]) -> Iterator[Observation]:
    calibrations = {each.id: each for each in current_calibrations(round)}
    rows = ReferenceResult.objects.filter(calibration__in=list(calibrations), point__in=measurands)
    place = {id: n for n, id in enumerate(calibrations)}
    for row in sorted(rows, key=lambda row: place[row.calibration_id]):
        made = calibrations[row.calibration_id]
        yield Observation(
            measurand=str(row.point_id),
            values=[row.value],
            U=row.U,
            k=row.k,
            coverage=row.coverage,
            role=cast(Role, made.kind),
            day=made.date,
            specimen=made.specimen,
            certificate=made.certificate,
            cmc=row.cmc,
        )
    order, places = list(given_names()), {each.id: n for n, each in enumerate(measurands)}
    values = GivenValue.objects.filter(superseded=False, measurand__in=measurands)
    for each in sorted(values, key=lambda v: (places[v.measurand_id], order.index(v.kind))):
        yield Observation(
            measurand=str(each.measurand_id),
            values=[each.value],
            U=each.U,
            k=each.k,
            coverage=each.coverage,
            role=cast(Role, each.kind),
            certificate=each.certificate,
        )


def _scheme(round: Round, measurands: list[Measurand]) -> Scheme:
    scoring, studies = round.scoring, defaultdict(list)
    entered = ItemStudy.objects.filter(superseded=False, measurand__in=measurands)
    for study in entered.order_by("kind"):
        studies[study.measurand_id].append(study.study())

    def own(each: Measurand) -> MeasurandInputs:
        rule, announced = each.rule(scoring), each.announced_rule(scoring)
        return MeasurandInputs(
            measurand=str(each.id),
            rule=rule,
            announced=announced if announced != rule else None,
            reason=each.reason if announced != rule else "",
            studies=studies[each.id],
            withdrawn=each.withdrawal_reason,
        )

    changes = list(round.method_changes.all())
    # An imported round announced nothing here that it could depart from.
    departs = bool(changes) and changes[0].before != round.method and not round.imported_from_id
    return Scheme(
        score=cast(ScoreName, scoring.score),
        strict=round.strict,
        censored=cast(CensoredPolicy, scoring.censored),
        median_scale=cast(MedianScale, scoring.median_scale),
        drift=round.method,
        announced_drift=changes[0].before if departs else "",
        drift_reason=changes[-1].reason if departs else "",
        check=scoring.check_method,
        measurands=[*map(own, measurands)],
    )


def _replaced(each: Replacement) -> Replaced:
    return Replaced(
        artefact=str(each.artefact_id),
        specimen=each.specimen,
        first_day=each.first_day,
        serial_numbers=each.serial_numbers,
        reason=each.reason,
    )


def gather_inputs(
    round: Round, only: list[Measurand] | None = None, with_results: bool = True
) -> Inputs:
    """Gather the whole round, or with `only` just those measurands."""
    plan, chosen = round.plan(), round.measurands
    measurands = list(chosen.filter(id__in=[each.id for each in only]) if only else chosen)
    ids = {str(each.id) for each in measurands}
    plan = replace(plan, measurands=[each for each in plan.measurands if each.id in ids])
    taking_part = enrolled().filter(round=round) if with_results else []
    participations = sorted(taking_part, key=lambda each: code_order(each.code))
    submissions = latest_submissions(round) if with_results else []
    latest = {each.participation_id: each for each in submissions}
    counting = {p.code: latest[p.id] for p in participations if p.is_active and p.id in latest}
    replacements = [*map(_replaced, Replacement.objects.filter(artefact__round=round))]
    return Inputs(
        plan=plan,
        scheme=_scheme(round, measurands),
        shows_deviations=round.shows_deviations,
        replacements=replacements,
        laboratories=[_laboratory(each, latest.get(each.id)) for each in participations],
        observations=[*_given(round, measurands), *_results(round, plan, counting, replacements)],
    )
