"""Gather what an evaluation rests on. Names go no further than here, unless it is named."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from decimal import Decimal
from itertools import product
from typing import cast
from uuid import UUID

from msgspec.structs import replace

from documents.values import folded
from ilc.core.entry import SMALLEST_GROUP
from ilc.core.given import PointHistory
from ilc.core.inputs import (
    Disclosure,
    Inputs,
    Laboratory,
    MeasurandInputs,
    Replaced,
    Scheme,
    Standing,
    code_order,
    specimen_on,
)
from ilc.core.methods import METHODS
from ilc.core.observations import Observation, Role
from ilc.core.plan import Plan
from ilc.core.wording import given_names
from ilc.models.artefact_history import MeasurandHistory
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


def _laboratory(participation: Participation, own: list[Submission], named: bool) -> Laboratory:
    standing = standing_of(participation, bool(own))
    laboratory = Laboratory(
        code=participation.code,
        standing=standing,
        reason=participation.reason if standing == "excluded" else "",
        is_pilot=participation.is_pilot,
        name=participation.laboratory.name if named else "",
    )
    if standing != "reported":
        return laboratory
    last = max(own, key=lambda each: each.version)
    return replace(laboratory, version=last.version, is_cmc=last.is_cmc)


def _stored_results(
    submissions: list[UUID], measurands: list[UUID]
) -> dict[UUID, list[Observation]]:
    """Read the results as plain rows, since building models takes twice as long."""
    found = defaultdict(list)
    rows = Result.objects.filter(submission__in=submissions, measurand__in=measurands)
    names = "replicates", "censored", "U", "k", "coverage", "dof", "u_shared", "method"
    for submission, id, xs, censored, U, k, p, dof, u_shared, method in rows.values_list(
        "submission", "measurand", *names
    ):
        found[submission].append(
            Observation(
                measurand=str(id),
                values=[Decimal(x) for x in xs.split()],
                censored=censored,
                U=U,
                k=k,
                coverage=p,
                dof=dof,
                u_shared=u_shared,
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
    round: Round, plan: Plan, submissions: dict[str, list[Submission]], replacements: list[Replaced]
) -> Iterator[Observation]:
    """`submissions` are those that count, by code."""
    first_days = defaultdict(list)
    for each, replaced in product(plan.measurands, replacements):
        if replaced.artefact == each.artefact:
            first_days[each.id, replaced.loop].append(replaced.first_day)
    every = [(code, each) for code, own in submissions.items() for each in own]
    ids = [UUID(each.id) for each in plan.measurands]
    stored = _stored_results([each.id for _code, each in every], ids)
    # A laboratory counts once towards a group, however often it measured.
    firsts = (each for own in submissions.values() for each in stored[own[0].id])
    methods = _common_methods(firsts, plan)
    rows = LeftOut.objects.filter(measurand__artefact__round=round)
    left_out = {
        (str(measurand), code, number): (reason, is_scored)
        for measurand, code, number, reason, is_scored in rows.values_list(
            "measurand", "participation__code", "measurement", "reason", "is_scored"
        )
    }
    for code, submission in every:
        # Where everyone measures at once, a date explains nothing and could still name someone.
        day = submission.calibration_date if plan.has_schedule else None
        number, loop = submission.measurement, submission.loop
        for result in stored[submission.id]:
            id = result.measurand
            reason, is_scored = (
                left_out.get((id, code, 0)) or left_out.get((id, code, number)) or ("", True)
            )
            yield replace(
                result,
                code=code,
                measurement=number,
                loop=loop,
                day=day,
                specimen=specimen_on(day, first_days[id, loop]),
                method=methods.get((id, result.method), ""),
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
            loop=made.loop,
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


def _histories(round: Round, measurands: list[Measurand]) -> dict[UUID, PointHistory]:
    """Read them only where the method asks, since they would tell a stock artefact's values."""
    scoring = round.scoring
    using = [
        each.id
        for each in measurands
        for rule in (each.rule(scoring), each.announced_rule(scoring))
        if "history" in METHODS[rule.method].needs
    ]
    stored = MeasurandHistory.objects.in_bulk(using)
    return {id: stored[id].read() for id in dict.fromkeys(using) if id in stored}


def _scheme(
    round: Round, measurands: list[Measurand], histories: dict[UUID, PointHistory]
) -> Scheme:
    scoring, studies = round.scoring, defaultdict(list)
    entered = ItemStudy.objects.filter(superseded=False, measurand__in=measurands)
    for study in entered.order_by("kind"):
        studies[study.measurand_id].append(study.study())

    def own(each: Measurand) -> MeasurandInputs:
        rule, announced = each.rule(scoring), each.announced_rule(scoring)
        history = histories.get(each.id, PointHistory(values=[]))
        return MeasurandInputs(
            measurand=str(each.id),
            rule=rule,
            announced=announced if announced != rule else None,
            reason=each.reason if announced != rule else "",
            studies=studies[each.id],
            withdrawn=each.withdrawal_reason,
            drift_limit=history.drift_limit,
            calibration_due=history.due,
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
        correlation=scoring.correlation,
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
        loop=each.loop,
    )


def gather_inputs(
    round: Round, only: list[Measurand] | None = None, with_results: bool = True
) -> Inputs:
    """Gather the whole round, or with `only` just those measurands."""
    plan, chosen = round.plan(), round.measurands
    measurands = list(chosen.filter(id__in=[each.id for each in only]) if only else chosen)
    ids = {str(each.id) for each in measurands}
    plan = replace(plan, measurands=[each for each in plan.measurands if each.id in ids])
    named = round.is_named
    everyone = enrolled().select_related("laboratory") if named else enrolled()
    taking_part = everyone.filter(round=round) if with_results else []
    participations = sorted(taking_part, key=lambda each: code_order(each.code))
    if named:
        participations.sort(key=lambda each: folded(each.laboratory.name))
    latest = defaultdict(list)
    for each in latest_submissions(round).order_by("measurement") if with_results else []:
        latest[each.participation_id].append(each)
    counting = {p.code: latest[p.id] for p in participations if p.is_active and latest[p.id]}
    replacements = [*map(_replaced, Replacement.objects.filter(artefact__round=round))]
    histories = _histories(round, measurands)
    past = [Observation.of_history(str(id), x) for id, own in histories.items() for x in own.values]
    return Inputs(
        plan=plan,
        scheme=_scheme(round, measurands, histories),
        disclosure=cast(Disclosure, round.disclosure),
        shows_deviations=round.shows_deviations,
        replacements=replacements,
        laboratories=[
            _laboratory(each, latest[each.id], each.is_named_in(round)) for each in participations
        ],
        observations=[
            *_given(round, measurands),
            *past,
            *_results(round, plan, counting, replacements),
        ],
    )
