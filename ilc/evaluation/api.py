"""The staff's evaluation, unrounded and with dates. Readers get scores from reports instead."""

from typing import Any, get_args

from django.http import FileResponse, Http404
from msgspec.structs import asdict
from rest_framework import serializers

from documents.models import download, file_stem
from ilc.circulation.date_checks import date_warnings
from ilc.core.format1.snapshot import Snapshot
from ilc.core.inputs import Standing
from ilc.evaluation import point_tables as tables
from ilc.evaluation.hints import hints
from ilc.evaluation.jobs import evaluate_round
from ilc.evaluation.measurand_tables import tally
from ilc.evaluation.method_choice.outcome_api import (
    EvaluatedMeasurandSerializer,
    evaluated_measurands,
)
from ilc.evaluation.warnings import staff_warnings
from ilc.models.evaluation import Evaluation
from ilc.models.measurands import Measurand
from ilc.rounds.access import EVALUATE, Access
from ilc.rounds.operations import JobSerializer, on_round
from jobs.queue import retry
from metrology.scores import Power, Verdict
from web.api.fields import Choice, Day, Number, Output
from web.rate_limits import limited


class CountsSerializer(Output):
    """`laboratories` are those whose results count, and `results` those that have a score."""

    def get_fields(self) -> dict[str, serializers.Field]:
        names = [*tables.Counts.__struct_fields__, "questionable"]
        return {name: serializers.IntegerField() for name in names}


def counts_of(snapshot: Snapshot) -> dict[str, int]:
    counts = asdict(tables.counts(snapshot)) | {"questionable": 0}
    if verdicts := tally(snapshot):
        counts |= {**verdicts, "results": verdicts.total() - verdicts["unscored"]}
    return counts


class CodeSerializer(Output):
    code = serializers.CharField()
    standing = Choice(get_args(Standing))
    reason = serializers.CharField(allow_blank=True, help_text="Why it was excluded.")


class ReferenceSerializer(Output):
    """The reference value between two successive calibrations, at the middle."""

    start = Day()
    end = Day(allow_null=True, help_text="Null while one calibration stands alone.")
    value = serializers.FloatField()
    U = serializers.FloatField()
    drift = serializers.FloatField(allow_null=True)
    specimen = serializers.IntegerField(help_text="0 for the original, then each replacement.")


class EvaluatedPointSerializer(Output):
    id = serializers.UUIDField()
    name = serializers.CharField()
    error_unit = serializers.CharField(help_text="Of every figure at this point.")
    references = ReferenceSerializer(many=True, help_text="Empty until the opening calibration.")


class ScoreSerializer(Output):
    code = serializers.CharField()
    point = serializers.UUIDField()
    calibration_date = Day(allow_null=True)
    outside = serializers.BooleanField(help_text="Dated outside the reference calibrations.")
    error = Number()
    U = Number()
    k = Number()
    reference = serializers.FloatField()
    U_reference = serializers.FloatField()
    deviation = serializers.FloatField()
    En = serializers.FloatField()
    zeta = serializers.FloatField()
    verdict = Choice(get_args(Verdict), help_text="Taken on En to two decimals.")
    power = Choice(get_args(Power))
    U_needed = serializers.FloatField(allow_null=True, help_text="To pass, if unsatisfactory.")


class HintSerializer(Output):
    """A likely blunder. Nothing is changed by it."""

    kind = serializers.CharField(help_text="sign, factor, swap, nominal, identical or complement.")
    codes = serializers.ListField(child=serializers.CharField())
    message = serializers.CharField()


class OutcomeSerializer(Output):
    evaluated_at = serializers.DateTimeField()
    provisional = serializers.BooleanField(help_text="A closing calibration is missing.")
    date_dependent = serializers.BooleanField(help_text="Each date has its own reference value.")
    warnings = serializers.ListField(child=serializers.CharField())
    hints = HintSerializer(many=True)
    counts = CountsSerializer()
    codes = CodeSerializer(many=True)
    points = EvaluatedPointSerializer(many=True)
    scores = ScoreSerializer(many=True)
    measurands = EvaluatedMeasurandSerializer(many=True, help_text="In place of points.")


class EvaluationSerializer(Output):
    is_current = serializers.BooleanField(help_text="The outcome includes every change so far.")
    job = JobSerializer(allow_null=True, help_text="The newest. Null until the round is published.")
    outcome = OutcomeSerializer(allow_null=True, help_text="The newest that is finished.")


def _outcome(evaluation: Evaluation) -> dict[str, object]:
    snapshot = evaluation.snapshot()
    plan, laboratories = snapshot.inputs.plan, snapshot.inputs.laboratories
    names, days = plan.point_names(), {each.code: each.day for each in laboratories}
    outcome: dict[str, Any] = {
        "evaluated_at": evaluation.created_at,
        "provisional": snapshot.provisional,
        "date_dependent": snapshot.date_dependent,
        "warnings": staff_warnings(snapshot),
        "hints": hints(snapshot),
        "counts": counts_of(snapshot),
        "codes": laboratories,
        "points": [
            asdict(planned) | {"name": names[planned.id], "references": evaluated.intervals}
            for planned, evaluated in zip(plan.points, snapshot.points, strict=True)
        ],
        "scores": [
            asdict(s) | {"point": point.point, "error": s.value, "calibration_date": days[s.code]}
            for point in snapshot.points
            for s in point.scores
        ],
    }
    outcome |= evaluated_measurands(snapshot, evaluation.round)
    return outcome | {"warnings": [*date_warnings(evaluation.round), *outcome["warnings"]]}


def _state(access: Access) -> dict[str, object]:
    # The job is read first: if it finishes in between, the script merely asks once more.
    job = evaluate_round.latest(access.round.id)
    newest = access.round.evaluations.defer("stored_figures").last()
    return {
        "is_current": bool(newest and newest.revision >= access.round.revision),
        "job": job,
        "outcome": _outcome(newest) if newest else None,
    }


@on_round(EVALUATE, gives=EvaluationSerializer)
def read_evaluation(access: Access) -> dict[str, object]:
    """Read the reference values and scores, unrounded.

    For the staff. Each change queues an evaluation: ask again until `is_current` is true or the
    job has failed.
    """
    return _state(access)


@on_round(EVALUATE, gives=EvaluationSerializer)
@limited("calculation")
def retry_evaluation(access: Access) -> dict[str, object]:
    """Queue a failed evaluation again.

    For the staff.
    """
    if job := evaluate_round.latest(access.round.id):
        retry(job)
    return _state(access)


@on_round(EVALUATE, gives="image/svg+xml")
@limited("calculation")
def download_plot(access: Access, point: Measurand) -> FileResponse:
    """Download the newest evaluation's plot of one point.

    For the staff. A point has no plot until it has a score.
    """
    newest = access.round.evaluations.last()
    if not newest or not (figure := newest.figures().get(str(point.id))):
        raise Http404
    return download(figure.svg.encode(), file_stem(f"{access.round.identifier}-{point}") + ".svg")
