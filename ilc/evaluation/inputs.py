"""Gather what an evaluation rests on. Laboratories' names go no further than here."""

from collections import defaultdict
from collections.abc import Iterable
from typing import cast
from uuid import UUID

from msgspec.structs import replace

from ilc.core.format1.snapshot import (
    ArtefactCalibration,
    CalibrationKind,
    CodedLaboratory,
    CodedResult,
    Inputs,
    Replaced,
    Standing,
    code_order,
)
from ilc.evaluation.measurand_inputs import Only, gather_scheme, measured_by_submission
from ilc.models.calibrations import current_calibrations
from ilc.models.drift import Replacement
from ilc.models.enrolment import Participation
from ilc.models.rounds import Round
from ilc.models.submissions import Result, Submission, latest_submissions
from ilc.rounds.access import enrolled


def standing_of(participation: Participation, has_reported: bool) -> Standing:
    if not participation.is_active:
        return cast(Standing, participation.status)
    return "reported" if has_reported else "not_reported"


def _results_by_submission(submissions: Iterable[Submission]) -> dict[UUID, list[CodedResult]]:
    """Read the results as plain rows, since building models takes twice as long."""
    rows = Result.objects.filter(submission__in=[each.id for each in submissions])
    results = defaultdict(list)
    stored = rows.values_list("submission", "point", "value", "U", "k", "coverage")
    for submission, point, x, U, k, p in stored:
        results[submission].append(CodedResult(point=str(point), value=x, U=U, k=k, coverage=p))
    return results


def _coded(
    participation: Participation,
    submission: Submission | None,
    results: dict[UUID, list[CodedResult]],
) -> CodedLaboratory:
    standing = standing_of(participation, submission is not None)
    if submission is None or standing != "reported":
        reason = participation.reason if standing == "excluded" else ""
        return CodedLaboratory(code=participation.code, standing=standing, reason=reason)
    return CodedLaboratory(
        code=participation.code,
        version=submission.version,
        day=submission.calibration_date,
        is_cmc=submission.is_cmc,
        results=results[submission.id],
    )


def _with_measurands(round: Round, participations: list[Participation], only: Only) -> Inputs:
    counting = latest_submissions(round).filter(participation__status=Participation.Status.ACCEPTED)
    submissions = {each.participation_id: each for each in counting}
    results = measured_by_submission(round, [each.id for each in submissions.values()], only)
    laboratories = [
        CodedLaboratory(code=each.code, version=last.version, measured=results[last.id])
        if (last := submissions.get(each.id))
        else _coded(each, None, {})
        for each in participations
    ]
    scheme = gather_scheme(round, {each.code: each.measured for each in laboratories}, only)
    plan, gathered = round.plan(), {each.measurand for each in scheme.measurands}
    plan = replace(plan, measurands=[each for each in plan.measurands if each.id in gathered])
    return Inputs(plan=plan, strict=round.strict, laboratories=laboratories, scheme=scheme)


def gather_inputs(round: Round, only: Only = None) -> Inputs:
    participations = sorted(enrolled().filter(round=round), key=lambda p: code_order(p.code))
    if round.has_measurands:
        return _with_measurands(round, participations, only)
    submissions = {each.participation_id: each for each in latest_submissions(round)}
    results = _results_by_submission(submissions.values())
    changes = list(round.method_changes.all())
    # An imported round announced nothing here that it could depart from.
    departs = bool(changes) and changes[0].before != round.method and not round.imported_from_id
    return Inputs(
        announced_method=changes[0].before if departs else "",
        method_reason=changes[-1].reason if departs else "",
        replacements=[
            Replaced(
                artefact=str(each.artefact_id),
                specimen=each.specimen,
                first_day=each.first_day,
                serial_numbers=each.serial_numbers,
                reason=each.reason,
            )
            for each in Replacement.objects.filter(artefact__round=round)
        ],
        plan=round.plan(),
        method=round.method,
        strict=round.strict,
        shows_deviations=round.shows_deviations,
        calibrations=[
            ArtefactCalibration(
                artefact=str(calibration.artefact_id),
                kind=cast(CalibrationKind, calibration.kind),
                specimen=calibration.specimen,
                day=calibration.date,
                certificate=calibration.certificate,
                values=calibration.values(),
            )
            for calibration in current_calibrations(round).prefetch_related("results")
        ],
        laboratories=[_coded(each, submissions.get(each.id), results) for each in participations],
    )
