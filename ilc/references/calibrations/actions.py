"""Enter, correct and take back reference calibrations."""

from collections.abc import Sequence
from datetime import date

from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _

from documents.fields import not_future
from documents.notation import written
from ilc.circulation.route import announced_routes
from ilc.circulation.stages import move_to
from ilc.circulation.visits import visits_to_come
from ilc.core.given import CalibratedValue
from ilc.core.plan import Plan
from ilc.enrolment.names import check_printed_reason
from ilc.models.audit import Action
from ilc.models.calibrations import (
    ReferenceCalibration,
    ReferenceResult,
    artefacts_lacking,
    current_calibrations,
)
from ilc.models.loops import checked_loop
from ilc.models.rounds import BEFORE_FINAL, Artefact, Round, Stage
from ilc.rounds.access import CALIBRATE, Access
from ilc.rounds.audit.trail import record, values_of
from ilc.rounds.nominal import look_like_readings
from ilc.rounds.reported import faults_in, stated
from ilc.rounds.revisions import queue_evaluation

Kind = ReferenceCalibration.Kind
Calibrations = list[ReferenceCalibration]


def described_calibration(calibration: ReferenceCalibration | None) -> dict[str, object]:
    if calibration is None:
        return {}
    described = values_of(calibration, ["kind", "date", "certificate"])
    for result in calibration.results.select_related("point"):
        text = stated(result.value, result.U, result.k, result.point.planned(), result.coverage)
        cmc = f", CMC {written(result.cmc)}" if result.cmc else ""
        described[f"{result.point.quantity} {result.point}".strip()] = text + cmc
    return described


def _check_order(kind: str, day: date, others: list[ReferenceCalibration]) -> None:
    if kind != Kind.OPENING and not any(other.kind == Kind.OPENING for other in others):
        raise ValidationError(_("Enter the opening calibration first."))
    rank = Kind.values.index
    for other in others:
        names = {"other": other.get_kind_display().lower(), "date": other.date}
        if rank(other.kind) < rank(kind) and day < other.date:
            raise ValidationError({"date": _("This is before the %(other)s, %(date)s.") % names})
        if rank(other.kind) > rank(kind) and day > other.date:
            raise ValidationError({"date": _("This is after the %(other)s, %(date)s.") % names})
        # Drift is read from the order of the dates, so each calibration needs its own.
        if day == other.date and (Kind.INTERMEDIATE in {kind, other.kind} or _is_linear(other)):
            raise ValidationError({"date": _("This is the date of the %(other)s too.") % names})


def _is_linear(calibration: ReferenceCalibration) -> bool:
    return calibration.artefact.round.method == "linear"


def _check_values(artefact: Artefact, values: list[CalibratedValue]) -> None:
    names = {str(point.id): str(point) for point in artefact.measurands.all()}
    given = {value.point for value in values}
    missing = _("%(point)s is missing: a reference calibration covers every point.")
    faults = faults_in(values, names)
    faults += [missing % {"point": name} for point, name in names.items() if point not in given]
    if faults:
        raise ValidationError(faults)


def _check_takes_calibrations(round: Round, artefact: Artefact) -> None:
    if not round.has_schedule:
        raise ValidationError(_("Samples are not calibrated. Enter a reference value for them."))
    undated = artefact.measurands.filter(given__kind="opening", given__superseded=False)
    if first := undated.first():
        refusal = _(
            "%(name)s has a reference value without a date, and cannot have both. Withdraw the "
            "undated values of %(item)s under Reference, then enter them as calibrations."
        )
        raise ValidationError(refusal % {"name": first, "item": artefact})


def check_not_readings(plan: Plan, values: list[CalibratedValue]) -> None:
    if look_like_readings({each.point: each.value for each in values}, plan):
        refusal = _(
            "Nothing is saved yet: the errors are about as large as the nominal values. Were "
            "nominal values or readings given in their place? Correct them, or confirm that this "
            "is right."
        )
        raise ValidationError({"is_right": refusal})


def _is_over(round: Round) -> bool:
    is_out = any(route.to_come for route in announced_routes(round)) or visits_to_come(round)
    return not (is_out or artefacts_lacking(round, Kind.CLOSING))


def _check_new_kind(kind: str, replaces: ReferenceCalibration, current: Calibrations) -> None:
    if Kind.OPENING in {kind, replaces.kind}:
        refusal = _("Only an intermediate and a closing calibration can be taken for each other.")
        raise ValidationError({"kind": refusal})
    if kind == Kind.CLOSING and any(each.kind == kind for each in current):
        refusal = _("There is a closing calibration already. Take that one back first.")
        raise ValidationError({"kind": refusal})


def reopens_circulation(calibration: ReferenceCalibration, round: Round) -> bool:
    """Whether the round is in circulation again without this calibration."""
    is_in_use = calibration.specimen == len(calibration.artefact.replaced_by(calibration.loop))
    has_ended = round.stage == Stage.IN_EVALUATION and not round.imported_from_id
    return calibration.kind == Kind.CLOSING and is_in_use and has_ended


def enter_calibration(
    access: Access,
    artefact: Artefact,
    kind: str,
    date: date,
    certificate: str,
    values: list[CalibratedValue],
    reason: str = "",
    replaces: ReferenceCalibration | None = None,
    specimen: int | None = None,
    is_right: bool = False,
    loop: int | None = None,
    mends: Sequence[str] = (),
) -> ReferenceCalibration:
    """Enter a calibration. A second opening or closing one replaces the first, with a reason.

    It is of the first loop's specimen in use, unless `loop`, `specimen` or `replaces` differs.
    `replaces` can be of another kind, where that was the mistake.
    `is_right` confirms errors that look like readings. `mends` are those of the file read.
    """
    with access.changing(CALIBRATE, BEFORE_FINAL) as round:
        _check_takes_calibrations(round, artefact)
        if replaces and loop not in {None, replaces.loop}:
            raise ValidationError({"loop": _("The calibration to correct is of another loop.")})
        checked_loop(round, loop := replaces.loop if replaces else loop or 0)
        in_use = artefact.replacements.filter(loop=loop).count()
        specimen = replaces.specimen if replaces else in_use if specimen is None else specimen
        if specimen > in_use:
            raise ValidationError({"specimen": _("The artefact has no such replacement.")})
        is_added = not replaces or replaces.kind != kind
        if kind == Kind.INTERMEDIATE and is_added and round.has_dates_to_hide:
            raise ValidationError(
                _(
                    "After a draft, no intermediate calibration can be added: the two reports "
                    "side by side would give away when each code measured."
                )
            )
        current = list(artefact.calibrations.filter(loop=loop, specimen=specimen, superseded=False))
        if replaces and replaces not in current:
            raise ValidationError(_("That calibration has been replaced meanwhile."))
        if replaces and replaces.kind != kind:
            _check_new_kind(kind, replaces, current)
        elif kind != Kind.INTERMEDIATE:
            replaces = next((each for each in current if each.kind == kind), None)
        if replaces and not reason.strip():
            raise ValidationError({"reason": _("This replaces an earlier entry. Say why.")})
        not_future(date, "date")
        _check_order(kind, date, [each for each in current if each != replaces])
        _check_values(artefact, values)
        # Before a draft it is not printed, and a refusal would tell the writer who takes part.
        if not round.is_before_draft:
            check_printed_reason(round, reason)
        if not is_right:
            check_not_readings(round.plan(), values)
        if replaces:
            replaces.superseded = True
            replaces.save(update_fields=["superseded"])
        calibration = artefact.calibrations.create(
            loop=loop,
            specimen=specimen,
            kind=kind,
            date=date,
            certificate=certificate,
            reason=reason,
            entered_by=access.user,
        )
        ReferenceResult.objects.bulk_create(
            ReferenceResult(
                calibration=calibration,
                point_id=v.point,
                value=v.value,
                U=v.U,
                k=v.k,
                cmc=v.cmc,
                coverage=v.coverage,
            )
            for v in values
        )
        after = described_calibration(calibration) | {"Reason": reason}
        action = Action.CALIBRATION_CORRECTED if replaces else Action.CALIBRATION_ENTERED
        after = {**after, "Corrected cells": " ".join(mends)}
        record(access, action, calibration.full_name, described_calibration(replaces), after)
        if round.stage == Stage.IN_CIRCULATION and _is_over(round):
            move_to(access, Stage.IN_EVALUATION)
        elif replaces and replaces.kind != kind and reopens_circulation(replaces, round):
            move_to(access, Stage.IN_CIRCULATION, reason)
        queue_evaluation(round)
    return calibration


def set_aside(access: Access, calibration: ReferenceCalibration, reason: str) -> None:
    """Take a calibration back, within a change that has checked that it may."""
    calibration.take_back(reason)
    if not calibration.superseded:
        calibration.superseded = True
        calibration.save(update_fields=["superseded"])
        before = described_calibration(calibration)
        record(access, Action.RETRACTED, calibration.full_name, before, {"Reason": reason})


def take_back_calibration(access: Access, calibration: ReferenceCalibration, reason: str) -> None:
    """Take back a calibration that was never made, or not of this artefact."""
    with access.changing(CALIBRATE, BEFORE_FINAL) as round:
        calibration.refresh_from_db()
        if calibration.superseded:
            raise ValidationError(_("That calibration has been replaced or taken back already."))
        own = current_calibrations(round).filter(
            artefact=calibration.artefact, loop=calibration.loop, specimen=calibration.specimen
        )
        if calibration.kind == Kind.OPENING and own.count() > 1:
            raise ValidationError(
                _("Later calibrations rest on this one. Correct it, or take them back first.")
            )
        if not round.is_before_draft:
            check_printed_reason(round, reason)
        set_aside(access, calibration, reason)
        if reopens_circulation(calibration, round):
            move_to(access, Stage.IN_CIRCULATION, reason)
        queue_evaluation(round)
