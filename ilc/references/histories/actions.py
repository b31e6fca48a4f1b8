"""Give a round its copy of an artefact's history."""

from collections.abc import Mapping
from uuid import UUID

import msgspec
from django.core.exceptions import ValidationError
from django.utils import timezone
from django.utils.translation import gettext as _

from documents.notation import written
from ilc.core.given import PointHistory
from ilc.enrolment.names import check_printed_reason
from ilc.models.artefact_history import MeasurandHistory
from ilc.models.audit import Action
from ilc.models.rounds import BEFORE_FINAL, Artefact
from ilc.rounds.access import RUN, Access
from ilc.rounds.audit.trail import differences, record
from ilc.rounds.reported import stated
from ilc.rounds.revisions import queue_evaluation

Histories = Mapping[UUID, PointHistory]  # by measurand


def _stored(artefact: Artefact) -> list[MeasurandHistory]:
    return list(MeasurandHistory.objects.filter(measurand__artefact=artefact))


def _described(artefact: Artefact, histories: Histories) -> dict[str, object]:
    described: dict[str, object] = {}
    for measurand in artefact.measurands.filter(id__in=histories):
        history, point = histories[measurand.id], measurand.planned()
        name = f"{point.quantity} {point.name}".strip()
        described["Next calibration due"] = history.due
        if history.drift_limit is not None:
            limit = f"{written(history.drift_limit)} {point.result_unit}"
            described[f"{name}, drift limit"] = limit
        for x in history.values:
            figures = stated(x.value, x.U, x.k, point, x.coverage)
            described[f"{name}, {x.day}"] = f"{figures}, {x.certificate}"
    return described


def set_history(access: Access, artefact: Artefact, histories: Histories, reason: str = "") -> bool:
    """Replace the copy, and tell whether that changed it. The next report prints `reason`."""
    with access.changing(RUN, BEFORE_FINAL) as round:
        if not round.has_schedule:
            raise ValidationError(_("Samples have no history of calibrations."))
        if histories.keys() - set(
            round.measurands.filter(artefact=artefact).values_list("id", flat=True)
        ):
            raise ValidationError(_("The history has a point that the artefact lacks."))
        stored = _stored(artefact)
        before = _described(artefact, {each.pk: each.read() for each in stored})
        after = _described(artefact, histories)
        if not differences(before, after) and {each.pk for each in stored} == histories.keys():
            return False
        if not round.is_before_draft:
            check_printed_reason(round, reason)
        issued = round.reports.values_list("issued_at", flat=True).last()
        unprinted = [each.reason for each in stored if issued and each.changed_at >= issued]
        reasons = " ".join(filter(None, dict.fromkeys([*unprinted, reason])))
        MeasurandHistory.objects.filter(measurand__artefact=artefact).delete()
        MeasurandHistory.objects.bulk_create(
            MeasurandHistory(
                measurand_id=id,
                calibrations=msgspec.to_builtins(each.values),
                drift_limit=each.drift_limit,
                calibration_due=each.due,
                reason=reasons,
                changed_at=timezone.now(),
            )
            for id, each in histories.items()
        )
        record(access, Action.HISTORY_COPIED, artefact, before, after | {"Reason": reason})
        queue_evaluation(round)
    return True
